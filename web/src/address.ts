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
  /** The state that the address stands for. */
  private saved: State;

  static async open(warn: (message: string) => void) {
    return new Address(await read(warn), warn);
  }

  private constructor(
    state: State,
    private readonly warn: (message: string) => void,
  ) {
    this.store = new Store(state);
    this.saved = state;
    this.store.watch(
      (state) => [state],
      (_, signal) => pause(PAUSE_MS, signal).then(() => this.save()),
    );
    addEventListener("hashchange", async () => {
      this.store.update(await read(warn));
      this.saved = this.store.state;
    });
  }

  /** Brings the address up to date, and says whether it could be. */
  async save(): Promise<boolean> {
    const [{ state }, { hash }] = [this.store, location];
    if (state === this.saved) return true;
    try {
      const fragment = await toFragment(state);
      // The reader may have gone elsewhere meanwhile.
      if (state !== this.store.state || hash !== location.hash) return state === this.saved;
      history.replaceState(null, "", fragment);
      this.saved = state;
      return true;
    } catch {
      this.warn("This is too long to keep in a link.");
      return false;
    }
  }

  async openExample(name: string, state: State) {
    await this.save();
    history.pushState(null, "", `#example=${name}`);
    this.store.update(state);
    this.saved = this.store.state;
  }
}

async function read(warn: (message: string) => void): Promise<State> {
  try {
    return location.hash ? await fromFragment(location.hash) : opening.state;
  } catch {
    warn("This link is damaged or cut short, so an example is shown instead.");
    return opening.state;
  }
}
