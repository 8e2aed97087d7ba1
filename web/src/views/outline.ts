// A tree as a list of rows that fold, for the pointer and the keyboard.
//
// Invariant: only the rows in sight are elements, so the cost of drawing does not grow with the tree.

import { fill, h } from "../dom.ts";
import type { Span } from "../protocol.ts";
import type { Rows } from "../rows.ts";
import { clipped, visible } from "../wording.ts";

/** In pixels. The style sheet takes it from here. */
const ROW_HEIGHT = 24;
/** Rows beyond each edge, so that scrolling shows no gap. */
const MARGIN = 8;
/** Where all the rows in sight are deeper than this, they move left together. */
const DEEPEST_INDENT = 10;
const LONGEST_TEXT = 80;

export class Outline {
  readonly element: HTMLElement;
  private readonly sheet = h("div", { class: "sheet", role: "presentation" });
  private rows: Rows | undefined;
  private readonly folded = new Set<number>();
  /** The rows that are not within a folded one. */
  private open: number[] = [];
  private selected: number | undefined;
  private pointed: number | undefined;

  constructor(
    private readonly id: string,
    label: string,
    private readonly light: (span: Span | undefined, scroll: boolean) => void,
  ) {
    const style = `--row: ${ROW_HEIGHT}px`;
    this.element = h(
      "div",
      { id, class: "outline", role: "tree", "aria-label": label, tabindex: 0, style },
      this.sheet,
    );
    const rowOf = ({ clientY }: MouseEvent) =>
      this.open[Math.floor((clientY - this.sheet.getBoundingClientRect().top) / ROW_HEIGHT)];
    this.element.addEventListener("scroll", () => this.draw());
    this.element.addEventListener("keydown", (event) => this.press(event));
    this.element.addEventListener("mousemove", (event) => this.show(rowOf(event) ?? this.selected, false));
    this.element.addEventListener("mouseleave", () => this.show(this.selected, false));
    this.element.addEventListener("click", (event) => {
      const row = rowOf(event);
      if (row === undefined) return;
      if (event.detail === 2 || (event.target as Element).matches(".twist")) this.toggle(row);
      this.select(row);
    });
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  set(rows: Rows) {
    if (rows === this.rows) return;
    this.rows = rows;
    this.selected = this.pointed = undefined;
    this.folded.clear();
    this.unfold();
    this.draw();
  }

  /** Marks the innermost row at a place of the text, and gives its span. */
  point(offset: number | undefined, reveal: boolean): Span | undefined {
    const row = offset === undefined ? undefined : this.rows?.at(offset);
    if (reveal && row !== undefined) {
      if (!this.open.includes(row)) {
        for (let above = this.rows?.parent(row); above !== undefined; above = this.rows?.parent(above)) {
          this.folded.delete(above);
        }
        this.unfold();
      }
      this.selected = row;
      this.scrollTo(row);
    }
    this.pointed = reveal ? undefined : row;
    this.draw();
    const shown = row ?? this.selected;
    return shown === undefined ? undefined : this.rows?.span(shown);
  }

  private show(row: number | undefined, scroll: boolean) {
    this.light(row === undefined ? undefined : this.rows?.span(row), scroll);
  }

  private select(row: number) {
    this.selected = row;
    this.scrollTo(row);
    this.draw();
    this.show(row, true);
  }

  private toggle(row: number) {
    if (!this.folded.delete(row) && !this.rows?.isLeaf(row)) this.folded.add(row);
    this.unfold();
  }

  private unfold() {
    this.open = [];
    let deepest = Number.POSITIVE_INFINITY;
    for (let row = 0; this.rows && row < this.rows.count; row++) {
      if (this.rows.depth(row) > deepest) continue;
      deepest = this.folded.has(row) ? this.rows.depth(row) : Number.POSITIVE_INFINITY;
      this.open.push(row);
    }
    this.sheet.style.height = `${this.open.length * ROW_HEIGHT}px`;
  }

  private press(event: KeyboardEvent) {
    if (!this.rows || event.altKey || event.ctrlKey || event.metaKey) return;
    const row = this.selected ?? 0;
    const index = this.selected === undefined ? -1 : this.open.indexOf(row);
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT);
    const isOpen = !this.rows.isLeaf(row) && !this.folded.has(row);
    const move = (to: number) => this.open[Math.max(0, Math.min(to, this.open.length - 1))];
    const toggle = () => {
      this.toggle(row);
      return row;
    };
    const actions: Record<string, () => number | undefined> = {
      ArrowDown: () => move(index + 1),
      ArrowUp: () => move(index - 1),
      PageDown: () => move(index + page),
      PageUp: () => move(index - page),
      Home: () => move(0),
      End: () => move(this.open.length),
      ArrowRight: () => (isOpen ? row + 1 : toggle()),
      ArrowLeft: () => (isOpen ? toggle() : this.rows?.parent(row)),
      Enter: toggle,
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    this.select(action() ?? row);
  }

  private scrollTo(row: number) {
    const top = this.sheet.offsetTop + this.open.indexOf(row) * ROW_HEIGHT;
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW_HEIGHT - clientHeight));
  }

  private draw() {
    const { rows, selected } = this;
    if (!rows) return;
    const { scrollTop, clientHeight } = this.element;
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - MARGIN);
    const inSight = this.open.slice(first, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + MARGIN);
    const shift = Math.max(0, Math.min(...inSight.map((row) => rows.depth(row))) - DEEPEST_INDENT);
    fill(this.sheet, ...inSight.map((row, index) => this.line(rows, row, first + index, shift)));
    if (selected === undefined) this.element.removeAttribute("aria-activedescendant");
    else this.element.setAttribute("aria-activedescendant", `${this.id}-${selected}`);
  }

  private line(rows: Rows, row: number, index: number, shift: number) {
    const [kind, isLeaf, [from, to]] = [rows.kind(row), rows.isLeaf(row), rows.span(row)];
    const text = visible(clipped(rows.text.slice(from, to), LONGEST_TEXT));
    return h(
      "div",
      {
        id: `${this.id}-${row}`,
        class: row === this.pointed ? "row pointed" : "row",
        role: "treeitem",
        "aria-level": rows.depth(row) + 1,
        "aria-expanded": isLeaf ? undefined : !this.folded.has(row),
        "aria-selected": row === this.selected,
        style: `top: ${index * ROW_HEIGHT}px; --depth: ${rows.depth(row) - shift}`,
      },
      h("span", { class: "twist" }),
      kind && h("span", { class: "rule" }, kind.name),
      kind?.label && h("span", { class: "label" }, kind.label),
      h("span", { class: !text || !isLeaf ? "faint" : kind ? "tok-string" : "tok-operator" }, text || "ε"),
    );
  }
}
