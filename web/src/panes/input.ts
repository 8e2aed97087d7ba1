// The input, which is parsed at each keystroke.
//
// Invariant: a carriage return is a character like any other, since a grammar may ask for one.

import { EditorState, RangeSetBuilder } from "@codemirror/state";
import { Decoration, EditorView, keymap, placeholder } from "@codemirror/view";
import { field } from "../controls.ts";
import { fill, h } from "../dom.ts";
import { Editor } from "../editor.ts";
import { ask } from "../engine.ts";
import type { Outcome, Rejection } from "../protocol.ts";
import { Rows } from "../rows.ts";
import type { State, Store } from "../state.ts";
import { badge, counted, reasons, sentence } from "../wording.ts";
import { pane } from "./pane.ts";

export type Parsed = Outcome<Rows | Rejection>;

/** Colours take time by the size of the tree, on the page's own thread. */
const MOST_COLOURED_ROWS = 50_000;

/** A grammar does not say what its leaves look like, so their names decide. */
const colours = (
  [
    [/comment/i, "tok-comment"],
    [/str|char|text/i, "tok-string"],
    [/num|^int|digit|float|decimal/i, "tok-number"],
    [/bool|null|true|false|keyword/i, "tok-keyword"],
  ] as const
).map(([pattern, name]) => ({ pattern, mark: Decoration.mark({ class: name }) }));
const between = Decoration.mark({ class: "tok-operator" });

export class InputPane {
  readonly element: HTMLElement;
  readonly editor: Editor;
  /** The result for the current state. It is rejected if an edit comes first. */
  parsed!: Promise<Parsed>;
  /** Is given the place under the pointer, or that of the cursor when it is moved. */
  onPoint?: (offset: number | undefined, isCursor: boolean) => void;
  private readonly crlf = h("input", { type: "checkbox" });
  private readonly status = h("div", { class: "status", role: "status" }, badge("plain", "Loading…"));

  constructor(private readonly store: Store) {
    const { crlf } = this;
    crlf.addEventListener("change", () => {
      store.update({ input: store.state.input.replace(/\r?\n/g, crlf.checked ? "\r\n" : "\n") });
    });
    const newLine = (view: EditorView) => {
      view.dispatch(view.state.replaceSelection(crlf.checked ? "\r\n" : "\n"), { scrollIntoView: true });
      return true;
    };
    this.editor = new Editor(
      store,
      "Input",
      (state) => state.input,
      (input) => store.update({ input }),
      [
        EditorState.lineSeparator.of("\n"),
        EditorView.lineWrapping,
        placeholder("The empty text"),
        keymap.of([{ key: "Enter", run: newLine }]),
        EditorView.domEventObservers({
          mousemove: (event, view) => this.onPoint?.(characterAt(view, event), false),
          mouseleave: () => this.onPoint?.(undefined, false),
        }),
        EditorView.updateListener.of(({ selectionSet, docChanged, state }) => {
          if (selectionSet && !docChanged) this.onPoint?.(state.selection.main.from, true);
        }),
      ],
    );
    this.element = pane("input", "Input", [field("CRLF", crlf)], this.editor.element, this.status);

    store.watch(
      ({ grammar, input }) => [grammar, input],
      (state, signal) => {
        this.parsed = this.parse(state, signal);
        return this.parsed;
      },
    );
  }

  /** Makes a text the input. On a narrow screen the editor may be out of sight. */
  open(input: string) {
    this.store.update({ input });
    this.element.scrollIntoView({ block: "nearest" });
  }

  private async parse({ grammar, input }: State, signal: AbortSignal): Promise<Parsed> {
    if (input.includes("\n")) this.crlf.checked = input.includes("\r\n");
    this.status.ariaBusy = "true";
    const outcome = await ask("parse", { source: grammar, input }, signal);
    const parsed: Parsed =
      "error" in outcome
        ? outcome
        : { value: "tree" in outcome.value ? new Rows(outcome.value.tree, input) : outcome.value.rejection };
    this.report(parsed);
    this.status.ariaBusy = "false";
    return parsed;
  }

  private report(parsed: Parsed) {
    if ("error" in parsed) {
      this.editor.underline([]);
      this.editor.colour(Decoration.none);
      fill(this.status, badge("warn", "No answer"), sentence(parsed.error));
    } else if (parsed.value instanceof Rows) {
      this.editor.underline([]);
      this.editor.colour(marks(parsed.value));
      fill(this.status, badge("good", "Accepted"), counted([...parsed.value.text].length, "character"));
    } else {
      const { span, place } = parsed.value;
      this.editor.underline([{ isError: true, message: reasons(parsed.value), help: null, span }]);
      fill(this.status, badge("bad", "Rejected"), `${place}: ${parsed.value.message}`);
    }
  }
}

function marks(rows: Rows) {
  const builder = new RangeSetBuilder<Decoration>();
  const known = new Map<string, Decoration | undefined>();
  for (let row = 0; row < Math.min(rows.count, MOST_COLOURED_ROWS); row++) {
    const [name, [from, to]] = [rows.kind(row)?.name, rows.span(row)];
    if (from === to || !rows.isLeaf(row)) continue;
    if (name && !known.has(name)) known.set(name, colours.find(({ pattern }) => pattern.test(name))?.mark);
    const mark = name ? known.get(name) : between;
    if (mark) builder.add(from, to, mark);
  }
  return builder.finish();
}

/** The place of the character under the pointer. The editor itself gives the nearest gap. */
function characterAt(view: EditorView, { clientX: x, clientY: y }: MouseEvent): number | undefined {
  const gap = view.posAtCoords({ x, y });
  const side = gap === null ? null : view.coordsAtPos(gap);
  if (gap === null || !side || Math.abs(side.left - x) > 2 * view.defaultCharacterWidth) return undefined;
  return x < side.left ? gap - 1 : gap;
}
