// A CodeMirror editor for one text of the state.
//
// Invariant: the editor holds exactly that text, so a place in a reply is a place in the editor.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, diagnosticCount, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Compartment, type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { h } from "./dom.ts";
import { languages } from "./highlight.ts";
import type { Problem, Span } from "./protocol.ts";
import type { State, Store } from "./state.ts";

/** Marks that are set from outside, and move with the text until they are set again. */
function layer() {
  const effect = StateEffect.define<DecorationSet>();
  const field = StateField.define({
    create: () => Decoration.none,
    update: (marks, { effects, changes }) => effects.find((it) => it.is(effect))?.value ?? marks.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });
  return { effect, field };
}

const colours = layer();
const light = layer();
const lit = Decoration.mark({ class: "lit" });

export class Editor {
  readonly element = h("div", { class: "editor" });
  readonly view: EditorView;
  private readonly language = new Compartment();
  private text: string;

  constructor(
    store: Store,
    label: string,
    get: (state: State) => string,
    set: (text: string) => void,
    more: Extension,
  ) {
    this.text = get(store.state);
    const listener = EditorView.updateListener.of(({ docChanged, state }) => {
      const text = docChanged ? state.doc.toString() : this.text;
      if (text === this.text) return;
      this.text = text;
      set(text);
    });
    this.view = new EditorView({
      parent: this.element,
      doc: this.text,
      extensions: [
        more,
        [colours.field, light.field, this.language.of([]), listener],
        [lineNumbers(), history(), highlightSpecialChars(), bracketMatching(), syntaxHighlighting(classHighlighter)],
        keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": label }),
      ],
    });
    store.watch(
      (state) => [get(state)],
      (state) => this.replace(get(state)),
    );
  }

  setLanguage(name: keyof typeof languages) {
    if (this.language.get(this.view.state) === languages[name]) return;
    this.view.dispatch({ effects: this.language.reconfigure(languages[name]) });
  }

  underline(problems: Problem[]) {
    if (problems.length === 0 && diagnosticCount(this.view.state) === 0) return;
    const diagnostics = problems.flatMap(({ span, isError, message, help }): Diagnostic[] => {
      if (!span) return [];
      const [from, to] = this.within(span);
      return [{ from, to, severity: isError ? "error" : "warning", message: help ? `${message}\n${help}` : message }];
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  colour(marks: DecorationSet) {
    this.view.dispatch({ effects: colours.effect.of(marks) });
  }

  /** Lights a span up, or none. */
  light(span: Span | undefined, scroll = false) {
    if (!span && this.view.state.field(light.field).size === 0) return;
    const [from, to] = this.within(span ?? [0, 0]);
    const marks = light.effect.of(from < to ? Decoration.set(lit.range(from, to)) : Decoration.none);
    this.view.dispatch({ effects: span && scroll ? [marks, EditorView.scrollIntoView(from)] : marks });
  }

  select(span: Span) {
    const [anchor, head] = this.within(span);
    this.view.dispatch({ selection: { anchor, head }, scrollIntoView: true });
    this.view.focus();
  }

  /** The line and column of a place. A column counts characters, as the command's do. */
  place(offset: number): string {
    const line = this.view.state.doc.lineAt(Math.min(offset, this.text.length));
    return `${line.number}:${[...line.text.slice(0, offset - line.from)].length + 1}`;
  }

  /** A view may still show the spans of a longer text. */
  private within([from, to]: Span): Span {
    return [Math.min(from, this.text.length), Math.min(to, this.text.length)];
  }

  private replace(text: string) {
    if (text === this.text) return;
    this.text = text;
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    const effects = [
      colours.effect.of(Decoration.none),
      light.effect.of(Decoration.none),
      EditorView.scrollIntoView(0),
    ];
    this.view.dispatch({ changes, selection: { anchor: 0 }, effects });
  }
}
