// The comparison of the two grammars.
//
// Invariant: only a proof is called equivalent.

import { button, fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import type { InputPane } from "../panes/input.ts";
import type { Side, Verdict } from "../protocol.ts";
import type { Store } from "../state.ts";
import { counted, failure, notice, reasons, sentence, specimen } from "../wording.ts";

const LONGEST_SHOWN = 2_000;

const named = (side: Side) => (side === "left" ? "first" : "second");
const opposite = (side: Side) => named(side === "left" ? "right" : "left");

export function diffView(store: Store, input: InputPane) {
  const bar = h(
    "div",
    { class: "bar" },
    h("div", { class: "summary" }, "Do the two grammars accept the same texts?"),
    button({}, () => store.update({ grammar: store.state.other, other: store.state.grammar }), "Swap them"),
    button({}, () => store.update({ other: store.state.grammar }), "Copy first to second"),
  );
  const body = h("div", { class: "scroll" });
  const element = h("div", {}, bar, body);
  store.watchIn("diff", element, ["grammar", "other"], async ({ grammar, other }, signal) => {
    const outcome = await ask("diff", { left: grammar, right: other }, signal);
    fill(body, "error" in outcome ? failure(outcome.error) : describe(outcome.value, input));
  });
  return element;
}

function describe(found: Verdict, input: InputPane) {
  switch (found.verdict) {
    case "different": {
      const { witness, acceptedBy, isShortest, rejection } = found;
      return notice(
        "bad",
        "Different",
        [`Only the ${named(acceptedBy)} grammar accepts this text${isShortest ? ", and no witness is shorter" : ""}.`],
        [h("span", { class: "witness" }, specimen(witness, LONGEST_SHOWN, witness ? rejection.span : undefined))],
        [`The ${opposite(acceptedBy)} stops at ${rejection.place}. ${reasons(rejection)}`],
        [button({ class: "primary" }, () => input.open(witness), "Open as the input")],
      );
    }
    case "equivalent":
      return notice(
        "good",
        "Equivalent",
        [sentence(found.proof)],
        ["Only the languages are compared. The trees may differ."],
      );
    case "undecided": {
      const { checkedLength, samples, included, limit } = found;
      const proof = included
        ? `It is proved only that the ${named(included)} is included in the ${opposite(included)}.`
        : "There is no proof.";
      const searched = `No text up to length ${checkedLength} tells them apart, nor any of ${counted(samples, "generated text")}.`;
      return notice("warn", "Undecided", [searched], [proof, limit && ` The search ${limit}.`]);
    }
  }
}
