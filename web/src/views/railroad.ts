// The library's railroad diagrams, in the page's colours.
//
// Invariant: the library escapes the grammar's text, and its links stay within the drawing.

import { fill, h } from "../dom.ts";
import { ask } from "../engine.ts";
import type { Store } from "../state.ts";
import { failure } from "../wording.ts";

export function railroadView(store: Store) {
  const body = h("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": "Railroad diagrams" });
  const element = h("div", {}, body);
  // Following a link would replace the fragment, which holds the state.
  body.addEventListener("click", (event) => {
    const target = (event.target as Element).closest("a")?.href as unknown as SVGAnimatedString | undefined;
    if (!target) return;
    event.preventDefault();
    const rule = document.getElementById(target.baseVal.slice(1));
    rule?.setAttribute("tabindex", "-1");
    rule?.focus({ preventScroll: true });
    rule?.scrollIntoView({ block: "nearest", inline: "start" });
  });
  store.watchIn("railroad", element, ["grammar"], async ({ grammar }, signal) => {
    const outcome = await ask("railroad", { source: grammar }, signal);
    if ("error" in outcome) return fill(body, failure(outcome.error, "No diagram"));
    const drawing = new DOMParser().parseFromString(outcome.value, "image/svg+xml").documentElement;
    drawing.querySelector("style")?.remove();
    return fill(body, drawing);
  });
  return element;
}
