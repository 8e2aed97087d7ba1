// The parts that the panes with an editor share.

import { button, type Child, h } from "../dom.ts";
import type { Editor } from "../editor.ts";
import type { Problem } from "../protocol.ts";
import { prose } from "../wording.ts";

export function pane(id: string, title: string, controls: Child[], ...body: Child[]) {
  const bar = h("header", { class: "bar" }, h("h2", {}, title), h("div", { class: "controls" }, ...controls));
  return h("section", { id, class: "pane", "aria-label": title }, bar, ...body);
}

/** A line for a problem, which leads to its place. */
export function problemLine(editor: Editor, { isError, message, help, span }: Problem) {
  return button(
    { class: `problem ${isError ? "bad" : "warn"}` },
    () => editor.select(span ?? [0, 0]),
    h("b", {}, isError ? "error" : "warning", span && ` ${editor.place(span[0])}`),
    h("span", {}, ...prose(message), help && h("span", { class: "faint" }, " (", ...prose(help), ")")),
  );
}
