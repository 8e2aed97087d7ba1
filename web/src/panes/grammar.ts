// A grammar, with the options for reading it, and its errors and warnings.

import { placeholder } from "@codemirror/view";
import { field, menu, show } from "../controls.ts";
import { fill, h } from "../dom.ts";
import { Editor } from "../editor.ts";
import { ask } from "../engine.ts";
import { type Findings, notations, type Source, spacings } from "../protocol.ts";
import type { Store } from "../state.ts";
import { badge, counted, sentence } from "../wording.ts";
import { pane, problemLine } from "./pane.ts";

export function grammarPane(store: Store, key: "grammar" | "other", title: string) {
  const change = (changes: Partial<Source>) => store.update({ [key]: { ...store.state[key], ...changes } });
  const hint = placeholder('list = "(" list* ")"');
  const editor = new Editor(
    store,
    title,
    (state) => state[key].text,
    (text) => change({ text }),
    hint,
  );
  const start = h("input", { type: "text", size: 7, spellcheck: false, autocapitalize: "off" });
  start.addEventListener("input", () => change({ start: start.value.trim() }));
  show(store, start, (state) => state[key].start);
  const status = h("div", { class: "status", role: "status" }, badge("plain", "Loading…"));
  const problems = h("div", { class: "problems" });

  const controls = [
    menu(
      store,
      "Notation",
      notations,
      (state) => state[key].notation,
      (notation) => change({ notation }),
    ),
    field("Start", start),
    menu(
      store,
      "Spacing",
      spacings,
      (state) => state[key].spacing,
      (spacing) => change({ spacing }),
    ),
  ];
  const element = pane(key, title, controls, editor.element, problems, status);

  const isShown = () => key === "grammar" || store.state.view === "diff";
  store.watch(
    (state) => [state[key], isShown()],
    async (state, signal) => {
      if (!isShown()) return;
      status.ariaBusy = "true";
      const outcome = await ask("check", { source: state[key] }, signal);
      status.ariaBusy = "false";
      const found = "value" in outcome ? outcome.value.problems : [];
      editor.underline(found);
      fill(problems, ...found.map((problem) => problemLine(editor, problem)));
      if ("error" in outcome) return fill(status, badge("warn", "No answer"), sentence(outcome.error));
      editor.setLanguage(outcome.value.notation);
      start.placeholder = outcome.value.start ?? "";
      return fill(status, ...summary(outcome.value));
    },
  );
  return element;
}

function summary({ isUsable, notation, rules, start, startIsGuessed, problems, unlisted }: Findings) {
  const facts = [
    `Read as ${notations[notation]}`,
    isUsable && counted(rules, "rule"),
    startIsGuessed && `the start, ${start}, is a guess`,
    unlisted > 0 && `${counted(unlisted, "more problem")} not listed`,
  ];
  const errors = problems.filter((problem) => problem.isError).length;
  const verdict = !isUsable
    ? badge("bad", counted(errors, "error"))
    : problems.length > 0
      ? badge("warn", counted(problems.length + unlisted, "warning"))
      : badge("good", "No problems");
  return [verdict, facts.filter(Boolean).join(" · ")];
}
