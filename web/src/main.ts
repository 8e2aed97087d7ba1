// Puts the page together.

import { Address } from "./address.ts";
import { fill, h } from "./dom.ts";
import { masthead } from "./masthead.ts";
import { grammarPane } from "./panes/grammar.ts";
import { InputPane } from "./panes/input.ts";
import { weightedPanes } from "./panes/weighted.ts";
import { tabs } from "./tabs.ts";
import { automatonView } from "./views/automaton.ts";
import { derivativeView } from "./views/derivative.ts";
import { diffView } from "./views/diff.ts";
import { generateView } from "./views/generate.ts";
import { railroadView } from "./views/railroad.ts";
import { treeView } from "./views/tree.ts";
import { weightedView } from "./views/weighted.ts";

const toast = h("div", { class: "toast", role: "alert" });
const say = (message: string) => void fill(toast, h("p", {}, message));

const address = await Address.open(say);
const { store } = address;
const grammar = grammarPane(store, "grammar", "Grammar");
const other = grammarPane(store, "other", "Second grammar");
const input = new InputPane(store);
const weighted = weightedPanes(store);

// This comes before the views, so that one which opens can light the input up again.
store.watch(
  ({ view }) => [view],
  ({ view }) => {
    grammar.hidden = input.element.hidden = view === "weighted";
    weighted.expression.hidden = weighted.words.hidden = view !== "weighted";
    other.hidden = view !== "diff";
    input.editor.light(undefined);
  },
);

const results = tabs(store, {
  tree: treeView(store, input),
  derivative: derivativeView(store, input.editor),
  railroad: railroadView(store),
  generate: generateView(store, input),
  diff: diffView(store, input),
  automaton: automatonView(store),
  weighted: weightedView(store, weighted),
});

const left = h("div", { class: "side" }, grammar, other, weighted.expression);
const right = h("div", { class: "side" }, input.element, weighted.words, results);
fill(document.body, masthead(address, say), h("main", {}, left, right), toast);
