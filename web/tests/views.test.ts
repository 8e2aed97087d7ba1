// Each view, as a reader would use it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { choose, editor, launch, link, press, rows, settled, text, texts, write } from "./browser.ts";

const { visit, fetched, close } = await launch();
after(close);

test("the tree obeys precedence, and follows the typing", () =>
  visit("", async (page) => {
    await write(page, "Input", "1+2");
    await page.keyboard.type("*3");
    await settled(page);
    assert.deepEqual(await rows(page), [
      "expr sum 1+2*3",
      " expr 1",
      "  number 1",
      " +",
      " expr product 2*3",
      "  expr 2",
      "   number 2",
      "  *",
      "  expr 3",
      "   number 3",
    ]);
    assert.match(await text(page, "#tree-view .summary"), /^One tree/);
    await write(page, "Input", "1+*");
    assert.match(await text(page, "#input .status"), /^Rejected1:3: expected expr, found "\*"/);
    assert.equal(await text(page, "#input .cm-lintRange-error"), "*");
    assert.deepEqual(await rows(page), []);
  }));

test("a node and its text light each other up, past U+FFFF too", () =>
  visit("#example=json", async (page) => {
    await write(page, "Input", '["🦀🦀", 25, true]');
    await page.getByRole("treeitem", { name: /^number/ }).hover();
    assert.equal(await text(page, "#input .lit"), "25");
    await page.locator("#input .tok-keyword").hover();
    assert.equal(await text(page, ".row.pointed"), "booleantrue");
    await page.keyboard.press("Home");
    for (let count = 0; count < 6; count++) await page.keyboard.press("ArrowRight");
    await page.keyboard.press("ArrowRight");
    assert.equal(await text(page, '.row[aria-selected="true"]'), "number25");
    await write(page, "Input", '["🦀🦀", 🦞]');
    assert.equal(await text(page, "#input .cm-lintRange-error"), "🦞");
    assert.match(await text(page, "#input .status"), /^Rejected1:8:/);
  }));

test("an ambiguous input has two readings, and a count", () =>
  visit("#example=ambiguous", async (page) => {
    const both = [await rows(page, "First reading"), await rows(page, "Second reading")];
    const tops = both.map((reading) => reading.filter((row) => /^ \S/.test(row)).join(""));
    assert.deepEqual(tops.sort(), [" expr 1 + expr 2*3", " expr 1+2 * expr 3"]);
    await write(page, "Input", Array(41).fill("1").join("+"));
    // The fortieth Catalan number is past 64 bits.
    assert.match(await text(page, "#tree-view .summary"), /^2622127042276492108820 trees/);
    await press(page, "Show the whole tree");
    assert.match((await rows(page))[0] ?? "", /^expr 1\+1\+1\+1/);
  }));

test("the derivative steps symbol by symbol", () =>
  visit("#example=anbn", async (page) => {
    const term = () => text(page, "#derivative-view .card > .term");
    await write(page, "Input", "aabbb");
    await press(page, "First step");
    const terms = [await term()];
    for (let count = 0; count < 5; count++) {
      await press(page, "Next step");
      terms.push(await term());
    }
    const shared = 'let x = fix x = ε | "a" x "b" in\n';
    assert.deepEqual(terms, [
      'fix x = ε | "a" x "b"',
      `${shared}x "b"`,
      `${shared}let x_a = x "b" in\nx_a "b"`,
      '"b"',
      "ε",
      "∅",
    ]);
    await press(page, "Previous step");
    assert.equal(await text(page, "#input .lit"), "aabb");
    assert.equal(await text(page, "#derivative-view .badge.good"), "Member");
    await press(page, "Play");
    await page.getByText("Dead", { exact: true }).waitFor();
    await page.getByRole("button", { name: "Play" }).waitFor();
  }));

test("a grammar with tokens is stepped by its matcher", () =>
  visit(
    link({ view: "derivative", grammar: { text: 's = "(" N ")"  @token N = [0-9]+' }, input: "(1)", step: 2 }),
    async (page) => {
      assert.equal(await text(page, "#derivative-view .next .term"), "[)0-9]");
      assert.equal(await text(page, "#derivative-view .expected .term"), '")"');
    },
  ));

test("a railroad diagram links its names, and leaves the address alone", () =>
  visit("#example=abnf", async (page) => {
    assert.deepEqual((await texts(page, ".railroad text[font-weight]")).slice(0, 3), ["moment", "date", "month"]);
    await page.locator(".railroad a", { hasText: "minute" }).click();
    assert.match(await text(page, ".railroad :focus"), /minute/);
    assert.match(page.url(), /#example=abnf$/);
  }));

test("generated texts are members, and near misses are not", () =>
  visit("#example=anbn", async (page) => {
    const isMember = (word: string) => /^a*b*$/.test(word) && word.lastIndexOf("a") + 1 === word.length / 2;
    await press(page, "Generate", "tab");
    const [members, misses] = [await texts(page, "#members .specimen"), await texts(page, "#misses .specimen")];
    assert.ok(members.length > 3 && members.every(isMember), `${members}`);
    assert.ok(misses.length > 3 && !misses.some(isMember), `${misses}`);
    await press(page, "Draw again");
    assert.notDeepEqual(await texts(page, "#misses .specimen"), misses);
    await page.locator("#misses button").last().click();
    await settled(page);
    assert.match(await text(page, "#input .status"), /^Rejected/);
    await choose(page, "Members", "shortest");
    assert.deepEqual((await texts(page, "#members button")).slice(0, 3), ["the empty text", "ab", "aabb"]);
    await choose(page, "Members", "cover");
    assert.match(await text(page, "#members p"), /^Covers (\d+) of \1 /);
  }));

test("a diff gives a witness that opens as the input, a proof, or neither", () =>
  visit("#example=edit", async (page) => {
    const verdict = () => text(page, "#diff-view h3");
    assert.equal(await verdict(), "Different");
    const witness = await text(page, ".witness");
    assert.match(witness, /^\[\d,\]$/);
    await press(page, "Open as the input");
    assert.equal(await editor(page, "Input").textContent(), witness);
    assert.match(await text(page, "#input .status"), /^Rejected1:4/);
    await press(page, "Swap them");
    assert.match(await text(page, "#input .status"), /^Accepted/);

    await write(page, "Grammar", 's = N ("," N)*  @token N = [0-9]+');
    await write(page, "Second grammar", 's = INT | s "," INT  @token INT = [0-9] [0-9]*');
    assert.equal(await verdict(), "Equivalent");
    await write(page, "Grammar", 's = "" | "a" s "a" s "b" s | "a" s "b" s "a" s | "b" s "a" s "a" s');
    await write(page, "Second grammar", 's = "" | s s | "aa" s "b" | "b" s "aa" | "a" s "b" s "a"');
    assert.equal(await verdict(), "Undecided");
  }));

test("an automaton is drawn, and only then is its code fetched", () =>
  visit(link({ grammar: { text: '[ab]* "abb"' }, input: "bab" }), async (page) => {
    const late = () => ["views.wasm", "workers/layout.js"].map((file) => fetched.has(file));
    assert.deepEqual(late(), [false, false]);
    await press(page, "Automaton", "tab");
    assert.deepEqual(late(), [true, true]);
    assert.deepEqual(await texts(page, ".state .name"), ["0", "1", "2", "3"]);
    assert.equal(await page.locator(".automaton .edge").count(), 8);
    assert.equal(await text(page, ".state.reached title"), '"b" | [ab]* "abb"');
    assert.equal(await text(page, ".state:has(circle) .name"), "3");
    await choose(page, "Construction", "nfa");
    assert.deepEqual(await texts(page, ".state.reached title"), ['[ab]* "abb"', '"b"']);
    await choose(page, "Construction", "thompson");
    await write(page, "Input", "babb");
    assert.equal(await page.locator(".state.reached:has(circle)").count(), 1);
    await write(page, "Grammar", 's = "(" s* ")"');
    assert.match(await text(page, "#automaton-view .notice"), /Rule s is self-embedding/);
  }));

test("a weighted expression gives a weight or outputs, and its automaton", () =>
  visit("#example=tapes", async (page) => {
    assert.equal(await text(page, ".weight"), "4");
    assert.equal(await page.locator("#weighted-view .state").count(), 4);
    await write(page, "Words", "bce");
    assert.deepEqual(await texts(page, "#result td"), ["xy", "6"]);
    await write(page, "Expression", "🦀 + b|c");
    assert.equal(await text(page, "#expression .cm-lintRange-error"), "b|c");

    await write(page, "Expression", "ExtDist(a*b* + b*a*, b*a*b*, a*b*a*)");
    await write(page, "Words", "aaa");
    assert.equal(await text(page, ".weight"), "3");
    assert.match(await text(page, "#weighted-view .notice"), /Gave up at the state limit/);
    await choose(page, "Support", "graded");
    assert.match(await text(page, ".state.call"), /ExtDist/);

    await write(page, "Expression", "(<1/2>a)*");
    await choose(page, "Weights", "rat");
    assert.equal(await text(page, ".weight"), "1/8");
  }));
