// All that the page shows follows from one value, which is what a link holds.
//
// Invariant: work that was started for a state is aborted as soon as what it depends on changes.

import type { constructions, methods, Source, semirings, supports } from "./protocol.ts";

export const views = {
  tree: "Tree",
  derivative: "Derivative",
  railroad: "Railroad",
  generate: "Generate",
  diff: "Diff",
  automaton: "Automaton",
  weighted: "Weighted",
};

export type View = keyof typeof views;

export interface State {
  view: View;
  grammar: Source;
  /** The second grammar of a diff. */
  other: Source;
  input: string;
  /** The number of symbols that the derivative has been taken by. */
  step: number;
  method: keyof typeof methods;
  seed: number;
  size: number;
  construction: keyof typeof constructions;
  expression: string;
  /** One to a line. */
  words: string;
  weights: keyof typeof semirings;
  support: keyof typeof supports;
}

export const LARGEST_SIZE = 400;

export class Store {
  private readonly watchers: (() => void)[] = [];

  constructor(public state: Readonly<State>) {}

  update(changes: Partial<State>) {
    this.state = { ...this.state, ...changes };
    for (const watcher of this.watchers) watcher();
  }

  /** Runs a task now, and again whenever one of the values that `select` gives has changed. */
  watch(select: (state: State) => unknown[], task: (state: State, signal: AbortSignal) => unknown) {
    let last: unknown[] | undefined;
    let controller = new AbortController();
    const watcher = async () => {
      const values = select(this.state);
      if (last?.length === values.length && last.every((value, index) => value === values[index])) return;
      last = values;
      controller.abort();
      controller = new AbortController();
      const { signal } = controller;
      try {
        await task(this.state, signal);
      } catch (error) {
        const isAbort = error instanceof DOMException && error.name === "AbortError";
        if (!(isAbort && signal.aborted)) throw error;
      }
    };
    this.watchers.push(watcher);
    void watcher();
  }

  /** Like `watch`, but only while a view is open. The element is marked busy while the task runs. */
  watchIn(view: View, element: HTMLElement, keys: (keyof State)[], task: Parameters<Store["watch"]>[1]) {
    this.watch(
      (state) => (state.view === view ? keys.map((key) => state[key]) : []),
      async (state, signal) => {
        if (state.view !== view) return;
        element.ariaBusy = "true";
        await task(state, signal);
        if (!signal.aborted) element.ariaBusy = "false";
      },
    );
  }
}

/** Waits, and throws if the signal has been aborted by then. */
export async function pause(milliseconds: number, signal: AbortSignal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}
