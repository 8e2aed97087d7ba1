// The rows of a tree, with the text that they are about.
//
// Invariant: rows are in pre-order, so their starts never go back.

import type { Span, Tree } from "./protocol.ts";

export class Rows {
  readonly count: number;

  constructor(
    private readonly tree: Tree,
    readonly text: string,
  ) {
    this.count = tree.rows.length / 4;
  }

  /** Null for the text between nodes. */
  kind(row: number) {
    return this.tree.kinds[this.cell(row, 0)] ?? null;
  }

  depth(row: number): number {
    return this.cell(row, 1);
  }

  span(row: number): Span {
    return [this.cell(row, 2), this.cell(row, 3)];
  }

  isLeaf(row: number): boolean {
    return this.depth(row + 1) <= this.depth(row);
  }

  parent(row: number): number | undefined {
    for (let before = row - 1; before >= 0; before--) {
      if (this.depth(before) < this.depth(row)) return before;
    }
    return undefined;
  }

  /** The innermost row that has the character at a place. */
  at(offset: number): number | undefined {
    let found: number | undefined;
    for (let row = 0; row < this.count && this.cell(row, 2) <= offset; row++) {
      if (offset < this.cell(row, 3)) found = row;
    }
    return found;
  }

  private cell(row: number, column: number): number {
    return this.tree.rows[4 * row + column] ?? 0;
  }
}
