// A weighted expression, and the words for its tapes. The weighted view fills in what is found.

import { EditorView, placeholder } from "@codemirror/view";
import { menu } from "../controls.ts";
import { h } from "../dom.ts";
import { Editor } from "../editor.ts";
import { coloured } from "../highlight.ts";
import { semirings, supports } from "../protocol.ts";
import type { Store } from "../state.ts";
import { pane } from "./pane.ts";

const cribs: [syntax: string, meaning: string][] = [
  ["a + b", "either, with the sum of their weights"],
  ["<2>a", "a weight"],
  ["a|x", "one tape beside another"],
  ["a* a{+} a?", "repetition"],
  ["[a-z] [^] \\e", "a class, any letter, the empty word"],
  ["a{=}", "the same word on two tapes"],
  ["Max(a*, b)", "also Min, Mean, ExtDist, And and Not"],
];

export function weightedPanes(store: Store) {
  const editor = new Editor(
    store,
    "Expression",
    (state) => state.expression,
    (expression) => store.update({ expression }),
    EditorView.lineWrapping,
  );
  editor.setLanguage("weighted");
  const words = new Editor(
    store,
    "Words",
    (state) => state.words,
    (words) => store.update({ words }),
    [EditorView.lineWrapping, placeholder("The empty word")],
  );
  const problems = h("div", { class: "problems" });
  const controls = [
    menu(
      store,
      "Weights",
      semirings,
      (state) => state.weights,
      (weights) => store.update({ weights }),
    ),
    menu(
      store,
      "Support",
      supports,
      (state) => state.support,
      (support) => store.update({ support }),
    ),
  ];
  const crib = cribs.flatMap(([syntax, meaning]) => [h("dt", {}, coloured(syntax, "weighted")), h("dd", {}, meaning)]);
  const hint = h(
    "div",
    { class: "status" },
    "A line for each tape gives a weight. Leave the last out for its outputs.",
  );
  return {
    editor,
    problems,
    expression: pane(
      "expression",
      "Expression",
      controls,
      editor.element,
      problems,
      h("dl", { class: "crib" }, ...crib),
    ),
    words: pane("words", "Words", [], words.element, hint),
  };
}
