// The tree of the input, and two readings if it has several.
//
// Invariant: the tree is shown at once. The search for other readings is slower, and follows it.

import { button, fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import type { InputPane, Parsed } from "../panes/input.ts";
import type { Readings, Span } from "../protocol.ts";
import { Rows } from "../rows.ts";
import { pause, type Store } from "../state.ts";
import { badge, failure, notice, reasons, specimen } from "../wording.ts";
import { Outline } from "./outline.ts";

/** The search waits for a pause in the typing. */
const PAUSE_MS = 120;

export function treeView(store: Store, input: InputPane) {
  const light = (span: Span | undefined, scroll: boolean) => input.editor.light(span, scroll);
  const whole = new Outline("whole", "Parse tree", light);
  const readings = ["First reading", "Second reading"].map((title, index) => {
    const outline = new Outline(`reading${index}`, title, light);
    return { outline, element: h("div", { class: "reading" }, h("h3", {}, title), outline.element) };
  });
  const pair = h("div", { class: "readings" }, ...readings.map(({ element }) => element));
  const summary = h("div", { class: "summary" });
  const message = h("div", { class: "scroll" });
  let [hasTree, isAmbiguous, wantsWhole] = [false, false, false];
  const turn = button({}, () => {
    wantsWhole = !wantsWhole;
    arrange();
  });
  const bar = h("div", { class: "bar" }, summary, turn);
  const element = h("div", {}, bar, whole.element, pair, message);

  function arrange() {
    bar.hidden = !hasTree;
    message.hidden = hasTree;
    turn.hidden = !isAmbiguous;
    turn.textContent = wantsWhole ? "Show both readings" : "Show the whole tree";
    pair.hidden = !hasTree || !isAmbiguous || wantsWhole;
    whole.element.hidden = !hasTree || !pair.hidden;
  }
  arrange();

  function show(parsed: Parsed) {
    hasTree = "value" in parsed && parsed.value instanceof Rows;
    if (!hasTree) isAmbiguous = false;
    arrange();
    if ("error" in parsed) fill(message, failure(parsed.error));
    else if (parsed.value instanceof Rows) whole.set(parsed.value);
    else {
      const { place, span } = parsed.value;
      const go = button({}, () => input.editor.select(span), "Go there");
      fill(message, notice("bad", `Rejected at ${place}`, [reasons(parsed.value)], [go]));
    }
  }

  store.watchIn("tree", element, ["grammar", "input"], async (_, signal) => {
    const parsed = await input.parsed;
    signal.throwIfAborted();
    light(undefined, false);
    show(parsed);
  });

  store.watchIn("tree", summary, ["grammar", "input"], async ({ grammar }, signal) => {
    const parsed = await input.parsed;
    if ("error" in parsed || !(parsed.value instanceof Rows)) return void fill(summary);
    const { text } = parsed.value;
    await pause(PAUSE_MS, signal);
    const outcome = await ask("readings", { source: grammar, input: text }, signal);
    const found = "value" in outcome ? outcome.value : null;
    isAmbiguous = found !== null;
    arrange();
    if (found) {
      for (const [index, tree] of found.trees.entries()) readings[index]?.outline.set(new Rows(tree, text));
      fill(summary, ...describe(found, text));
    } else if ("error" in outcome) {
      fill(summary, badge("warn", "Unknown"), `There may be other trees: the search ${outcome.error}.`);
    } else fill(summary, badge("plain", "One tree"), "This input has no other reading.");
  });

  input.onPoint = (offset, isCursor) => {
    if (store.state.view !== "tree" || !hasTree) return;
    const outlines = pair.hidden ? [whole] : readings.map(({ outline }) => outline);
    light(outlines.map((outline) => outline.point(offset, isCursor))[0], false);
  };
  return element;
}

function describe({ count, rule, span }: Readings, text: string) {
  const many = count === "infinite" ? "Endless trees" : count ? `${count} trees` : "Ambiguous";
  const part = specimen(text.slice(...span), 40);
  return [badge("warn", many), h("span", {}, h("code", {}, rule), " can read ", part, " in more than one way.")];
}
