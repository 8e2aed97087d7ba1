// Members of the grammar beside near misses. Each opens as the input.

import { field, menu, show } from "../controls.ts";
import { button, fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import type { InputPane } from "../panes/input.ts";
import { methods, type Texts } from "../protocol.ts";
import { LARGEST_SIZE, type Store } from "../state.ts";
import { failure, sentence, specimen } from "../wording.ts";

/** A member can be far longer than the size asked for, if the grammar has none shorter. */
const LONGEST_SHOWN = 1_000;

export function generateView(store: Store, input: InputPane) {
  const size = h("input", { type: "range", min: 1, max: LARGEST_SIZE });
  size.addEventListener("input", () => store.update({ size: size.valueAsNumber }));
  show(store, size, (state) => state.size);
  const shownSize = h("output", { class: "position" });
  show(store, shownSize, (state) => state.size);
  const bar = h(
    "div",
    { class: "bar" },
    menu(
      store,
      "Members",
      methods,
      (state) => state.method,
      (method) => store.update({ method }),
    ),
    field("Size", size),
    shownSize,
    button({ class: "primary" }, () => store.update({ seed: (store.state.seed + 1) % 2 ** 32 }), "Draw again"),
  );
  const body = h("div", { class: "scroll" });
  const element = h("div", {}, bar, body);

  function column(id: string, title: string, { texts, note }: Texts) {
    const entries = texts.map(({ text, rejection }) =>
      button(
        { class: "entry", title: rejection?.message ?? "Open as the input" },
        () => input.open(text),
        specimen(text, LONGEST_SHOWN, rejection?.span),
      ),
    );
    return h("div", { id }, h("h3", {}, title), ...entries, note && h("p", { class: "faint" }, sentence(note)));
  }

  store.watchIn("generate", element, ["grammar", "method", "seed", "size"], async (state, signal) => {
    const { grammar, method, seed, size } = state;
    const outcome = await ask("generate", { source: grammar, method, seed, size }, signal);
    if ("error" in outcome) return fill(body, failure(outcome.error));
    const columns = [
      column("members", "Members", outcome.value.members),
      column("misses", "Near misses, one edit from a member", outcome.value.misses),
    ];
    return fill(body, h("div", { class: "columns" }, ...columns));
  });
  return element;
}
