// The weight that an expression gives its words, or their outputs, and its automaton.

import { fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import { problemLine } from "../panes/pane.ts";
import type { weightedPanes } from "../panes/weighted.ts";
import type { Outcome, Weighing } from "../protocol.ts";
import type { Store } from "../state.ts";
import { failure, sentence, specimen } from "../wording.ts";
import { drawn } from "./graph.ts";

const LONGEST_SHOWN = 200;

export function weightedView(store: Store, { editor, problems }: ReturnType<typeof weightedPanes>) {
  const [result, graph] = [h("div", { id: "result" }), h("div")];
  const element = h("div", {}, h("div", { class: "scroll" }, result, graph));
  store.watchIn("weighted", element, ["expression", "words", "weights", "support"], async (state, signal) => {
    const { expression, weights, support } = state;
    const words = state.words.split("\n");
    const outcome = await ask("weigh", { expression, weights, support, words }, signal);
    const found = "value" in outcome && "problem" in outcome.value ? [outcome.value.problem] : [];
    editor.underline(found);
    fill(problems, ...found.map((problem) => problemLine(editor, problem)));
    if ("error" in outcome || "problem" in outcome.value) {
      fill(result, failure("error" in outcome ? outcome.error : "the expression has an error"));
      fill(graph);
    } else {
      fill(result, describe(outcome.value.result, words));
      fill(graph, ...(await drawn(outcome.value.graph, "weighted", signal)));
    }
  });
  return element;
}

function describe(outcome: Outcome<Weighing>, words: string[]) {
  if ("error" in outcome) return failure(outcome.error, "No weight");
  const listed = words.flatMap((word, index) => [index > 0 && " beside ", specimen(word, LONGEST_SHOWN)]);
  if ("weight" in outcome.value) {
    const weight = h("output", { class: "weight" }, outcome.value.weight);
    return h("div", { class: "card" }, h("h3", {}, "The weight of ", ...listed), weight);
  }
  const { outputs, isBestFirst, stop } = outcome.value;
  const lines = outputs.map(([text, weight]) =>
    h("tr", {}, h("td", {}, specimen(text, LONGEST_SHOWN)), h("td", {}, weight)),
  );
  const note = stop ?? (outputs.length === 0 && "there is none");
  return h(
    "div",
    { class: "card" },
    h("h3", {}, "The outputs for ", ...listed, isBestFirst ? ", the best first" : ", the shortest first"),
    lines.length > 0 && h("table", {}, h("tr", {}, h("th", {}, "Output"), h("th", {}, "Weight")), ...lines),
    note && h("p", { class: "faint" }, sentence(note)),
  );
}
