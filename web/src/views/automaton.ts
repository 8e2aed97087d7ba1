// The automaton of a regular grammar, with the states that the input leads to.

import { menu } from "../controls.ts";
import { fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import { constructions, type Graph } from "../protocol.ts";
import type { Store } from "../state.ts";
import { counted } from "../wording.ts";
import { drawn } from "./graph.ts";

export function automatonView(store: Store) {
  const summary = h("div", { class: "summary" });
  const construction = menu(
    store,
    "Construction",
    constructions,
    (state) => state.construction,
    (construction) => store.update({ construction }),
  );
  const body = h("div", { class: "scroll" });
  const element = h("div", {}, h("div", { class: "bar" }, construction, summary), body);
  store.watchIn("automaton", element, ["grammar", "construction", "input"], async (state, signal) => {
    const { grammar, construction, input } = state;
    const outcome = await ask("automaton", { source: grammar, construction, input }, signal);
    fill(body, ...(await drawn(outcome, "fix", signal)));
    fill(summary, "value" in outcome && describe(outcome.value));
  });
  return element;
}

function describe({ nodes }: Graph): string {
  const reached = nodes.filter((node) => node.isReached).map((node) => node.name);
  return `${counted(nodes.length, "state")}. The input leads to ${reached.join(", ") || "none of them"}.`;
}
