// Keeps the state and the address bar in step.
//
// Invariant: editing replaces the current entry of the history, and an example adds one. So Back
// returns to what an example has replaced.

import { opening } from "./examples/index.ts";
import { fromFragment, toFragment } from "./link.ts";
import { pause, type State, Store } from "./state.ts";

/** Browsers limit how often the history may be rewritten. */
const PAUSE_MS = 350;

export class Address {
  readonly store: Store;
  /** The fragment that was last read or written, and the state that it stands for. */
  private saved: { hash: string; state: State };

  static async open(warn: (message: string) => void) {
    const { hash } = location;
    return new Address(hash, await read(hash, warn), warn);
  }

  private constructor(
    hash: string,
    state: State,
    private readonly warn: (message: string) => void,
  ) {
    this.store = new Store(state);
    this.saved = { hash, state };
    this.store.watch(
      (state) => [state],
      (_, signal) => pause(PAUSE_MS, signal).then(() => this.save()),
    );
    addEventListener("hashchange", async () => {
      const { hash } = location;
      const state = await read(hash, warn);
      if (hash === location.hash) this.show(state);
    });
  }

  /** Brings the address up to date, and says whether it could be. */
  async save(): Promise<boolean> {
    const { state } = this.store;
    if (state === this.saved.state) return true;
    try {
      const hash = await toFragment(state);
      // The reader may have typed on, or gone to another link that is still being read.
      if (state !== this.store.state || location.hash !== this.saved.hash) return false;
      history.replaceState(null, "", hash);
      this.saved = { hash, state };
      return true;
    } catch {
      this.warn("This is too long to keep in a link.");
      return false;
    }
  }

  async openExample(name: string, state: State) {
    await this.save();
    history.pushState(null, "", `#example=${name}`);
    this.show(state);
  }

  /** Shows the state that the address has come to stand for. */
  private show(state: State) {
    this.store.update(state);
    this.saved = { hash: location.hash, state: this.store.state };
  }
}

async function read(hash: string, warn: (message: string) => void): Promise<State> {
  try {
    return hash ? await fromFragment(hash) : opening.state;
  } catch {
    warn("This link is damaged or cut short, so an example is shown instead.");
    return opening.state;
  }
}
