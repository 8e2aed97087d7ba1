// The editors, links, limits, and the page as a whole.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { dist, editor, launch, link, paste, press, rows, settled, text, texts, write } from "./browser.ts";

const { visit, close } = await launch();
after(close);

const views = ["Tree", "Derivative", "Railroad", "Generate", "Diff", "Automaton", "Weighted"];

test("every example has an answer", () =>
  visit("", async (page) => {
    const menu = page.getByRole("combobox", { name: "Examples" });
    const names = await menu.locator("optgroup option").evaluateAll((all) => all.map((it) => it.getAttribute("value")));
    assert.ok(names.length >= 14);
    for (const name of names) {
      await menu.selectOption(name);
      await page.waitForURL(new RegExp(`#example=${name}$`));
      await settled(page);
      // Lua's grammar has a token that is there only to be rejected, which earns a warning.
      assert.match(
        await text(page, "#grammar .status"),
        name === "lua" ? /^(No problems|1 warning)/ : /^No problems/,
        `${name}`,
      );
      assert.match(await text(page, "#input .status"), /^Accepted/, `${name}`);
      assert.deepEqual(await texts(page, ".view:not([hidden]) .notice.warn"), [], `${name}`);
    }
  }));

test("an undefined name is underlined in each notation", () =>
  visit("", async (page) => {
    const grammars = {
      fixre: 's = "🦀" gone',
      ABNF: "; 🦀\ns = 1*%x61 gone",
      "W3C EBNF": "/* 🦀 */ s ::= #x61 gone",
      "ISO EBNF": '(* 🦀 *) s = "a", {gone};',
      GBNF: 'root ::= "🦀" gone',
      BNF: '<s> ::= "🦀" <gone>',
      ANTLR: "grammar G;\ns : '🦀' gone ;",
      Yacc: "/* 🦀 */\n%%\ns : 'a' gone ;",
      Lark: 'start: "🦀" gone',
    };
    for (const [notation, grammar] of Object.entries(grammars)) {
      await page.locator("#grammar select").first().selectOption({ label: notation });
      await write(page, "Grammar", grammar);
      assert.match(await text(page, "#grammar .status"), new RegExp(`^1 errorRead as ${notation}`));
      assert.equal(await text(page, "#grammar .cm-lintRange-error"), notation === "BNF" ? "<gone>" : "gone");
    }
  }));

test("a warning is underlined and listed, and the start rule can be chosen", () =>
  visit(link({ grammar: { text: '\uFEFFs = "a"\r\nt = "🦀"  u = t' }, input: "🦀" }), async (page) => {
    assert.equal(await text(page, "#grammar .cm-lintRange-warning"), "u");
    assert.equal(await text(page, "#grammar .problem b"), "warning 2:10");
    await page.locator("#grammar").getByLabel("Start").fill("u");
    await settled(page);
    assert.deepEqual(await rows(page), ["u 🦀", " t 🦀"]);
  }));

test("lines can end in CRLF", () =>
  visit(link({ grammar: { text: "lines = 1*(ALPHA CRLF)" }, input: "a\n" }), async (page) => {
    assert.match(await text(page, "#tree-view .notice"), /the grammar wants CRLF/);
    await page.getByLabel("CRLF").check();
    await editor(page, "Input").press("ControlOrMeta+End");
    await page.keyboard.type("b\n");
    await settled(page);
    assert.equal(await text(page, "#input .status"), "Accepted6 characters");
  }));

test("a link gives the same page to someone else", async () => {
  let fragment = "";
  const task = { permissions: ["clipboard-read", "clipboard-write"] };
  await visit(
    "",
    async (page) => {
      await write(page, "Grammar", 's = "é🦀"+ "#&%"');
      await write(page, "Input", "é🦀é🦀#&%");
      await press(page, "Derivative", "tab");
      await press(page, "Next step");
      await press(page, "Copy link");
      await page.getByText("The link is copied.").waitFor();
      fragment = new URL(await page.evaluate(() => navigator.clipboard.readText())).hash;

      await page.getByRole("combobox", { name: "Examples" }).selectOption("json");
      await page.waitForURL(/#example=json$/);
      await page.goBack();
      await editor(page, "Input").getByText("é🦀é🦀#&%").waitFor();
    },
    task,
  );
  await visit(fragment, async (page) => {
    assert.equal(await editor(page, "Grammar").textContent(), 's = "é🦀"+ "#&%"');
    assert.equal(await text(page, "#derivative-view .position"), "1 of 7");
    assert.equal(await text(page, "#derivative-view .next .term"), '"🦀"');
  });
});

test("a damaged link says so", async () => {
  const cut = link({ input: "1+2" }).slice(0, -6);
  for (const fragment of [
    cut,
    "#what",
    link({ view: "constructor" }),
    link({ input: 1 }),
    link({ input: "1".repeat(5 << 20) }),
  ]) {
    await visit(fragment, async (page) => {
      assert.match(await text(page, ".toast"), /This link is damaged/);
      assert.match(await text(page, "#input .status"), /^Accepted/);
    });
  }
});

test("markup in a literal, a name or an input stays text in every view", () => {
  const markup = "</text></svg><img id=planted src=x>&amp;]]>";
  const state = {
    grammar: { text: `s = "${markup}"` },
    other: { text: 's = "a" & "b"' },
    input: markup,
    expression: markup.replace(/\W/g, "\\$&"),
    words: markup,
  };
  return visit(link(state), async (page) => {
    for (const view of views) {
      await press(page, view, "tab");
      assert.ok((await text(page, ".view:not([hidden])")).includes(markup), view);
      assert.equal(await page.locator("#planted").count(), 0, view);
    }
    await press(page, "Tree", "tab");
    await page.locator("#grammar").getByLabel("Start").fill(markup);
    await settled(page);
    assert.match(await text(page, "#grammar .problems"), /<img id=planted src=x>&amp;/);
    assert.equal(await page.locator("#planted").count(), 0);
  });
});

test("a grammar that hits a limit gets no verdict, and the page goes on", () =>
  visit(link({ view: "automaton", grammar: { text: '.* "a" .{30}' } }), async (page) => {
    assert.match(
      await text(page, "#automaton-view .notice"),
      /^No automatonGave up at the state limit of 10000 states/,
    );
    await write(page, "Grammar", '"a"{200}');
    assert.match(await text(page, "#automaton-view .notice"), /has 201 states, and at most 100 are drawn/);

    await press(page, "Tree", "tab");
    await write(page, "Grammar", 's = s s | "x"');
    await write(page, "Input", "x".repeat(3_000));
    assert.match(await text(page, "#tree-view"), /gave up at the (work|memory) limit/i);
    await write(page, "Input", "xx");
    assert.deepEqual(await rows(page), ["s xx", " s x", " s x"]);
  }));

test("work that never ends leaves the page alive, and is ended when stale or at the time limit", () =>
  visit("#example=edit", async (page) => {
    // No real question is sure to be still running, so the worker is made to hang on one.
    const hang = `addEventListener("message", ({ data }) => {
      if (data.request.diff?.right.text === "'hang'") for (console.log("hanging"); ; );
    });`;
    const body = `${hang}\n${await readFile(new URL("workers/engine.js", dist))}`;
    await page.route("**/workers/engine.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
    await page.clock.install();
    await page.reload();
    await settled(page);
    const startHanging = () => Promise.all([page.waitForEvent("console"), paste(page, "Second grammar", "'hang'")]);

    await startHanging();
    await paste(page, "Input", "[1,]");
    await page.locator("#input").getByText("Rejected").waitFor();
    const ended = Promise.any(page.workers().map((worker) => worker.waitForEvent("close")));
    await write(page, "Second grammar", "'[]'");
    await ended;
    assert.match(await text(page, ".witness"), /^\[\d\]$/);

    await startHanging();
    await page.clock.fastForward(20_000);
    await settled(page);
    assert.match(await text(page, "#diff-view .notice"), /^No answerGave up at the time limit of 20 seconds/);
  }));

test("a module that cannot be loaded gives no answer, and is tried again", () =>
  visit("#example=json", async (page) => {
    await page.route("**/views.wasm", (route) => route.fulfill({ body: "cut short" }), { times: 1 });
    await press(page, "Railroad", "tab");
    assert.match(await text(page, "#railroad-view .notice"), /^No diagramThe engine could not be loaded/);
    await write(page, "Grammar", 's = "a"');
    assert.deepEqual(await texts(page, ".railroad text"), ["s", '"a"']);
  }));

test("a deep tree and half a surrogate pair do no harm", () =>
  visit(
    link({ grammar: { text: 's = "(" s ")" | .' }, input: `${"(".repeat(20_000)}\uD83E${")".repeat(20_000)}` }),
    async (page) => {
      assert.match(await text(page, "#input .status"), /^Accepted/);
      assert.ok((await rows(page)).length < 60);
      await page.getByRole("tree").press("End");
      assert.equal(await text(page, '.row[aria-selected="true"]'), ")");
    },
  ));

test("the keyboard alone reaches the tabs and the tree", () =>
  visit("", async (page) => {
    await editor(page, "Input").focus();
    await page.keyboard.press("Tab");
    await page.keyboard.press("ArrowLeft");
    assert.equal(await text(page, '[role="tab"][aria-selected="true"]:focus'), "Weighted");
    for (const key of ["ArrowRight", "Tab", "ArrowDown", "ArrowLeft"]) await page.keyboard.press(key);
    assert.deepEqual(await rows(page), ["expr sum 1+2*(3-4)^2"]);
    for (const key of ["ArrowRight", "End"]) await page.keyboard.press(key);
    assert.equal(await text(page, "#input .lit"), "2");
  }));

test("no view overflows a narrow screen, and the dark page can be made light", () =>
  visit(
    "#example=json",
    async (page) => {
      for (const view of views) {
        await press(page, view, "tab");
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, view);
      }
      const colour = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      assert.equal(await colour(), "rgb(15, 17, 23)");
      await press(page, "Light or dark");
      assert.equal(await colour(), "rgb(241, 242, 246)");
    },
    { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
  ));
