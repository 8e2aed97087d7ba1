// A worker that takes jobs in turn, and is replaced when it takes too long.
//
// Invariant: a job whose signal has been aborted never gives a result.

import type { Outcome } from "./protocol.ts";

/** The engine's own limits come well before this, except on a very slow device. */
const MOST_SECONDS = 20;
/** A stale job may run this much longer, since a new worker starts with no grammar loaded. */
const GRACE_MS = 250;

interface Job {
  message: unknown;
  signal: AbortSignal;
  settle(outcome: Outcome<unknown>): void;
}

export class Lane {
  private worker: Worker | undefined;
  private waiting: Job[] = [];
  private isBusy = false;

  /** The script answers each message with one `Outcome`. It is fetched when the first job comes. */
  constructor(private readonly script: string) {}

  async run<T>(message: unknown, signal: AbortSignal): Promise<Outcome<T>> {
    const outcome = await new Promise<Outcome<unknown>>((settle) => {
      this.waiting.push({ message, signal, settle });
      void this.drain();
    });
    signal.throwIfAborted();
    return outcome as Outcome<T>;
  }

  private async drain() {
    if (this.isBusy) return;
    this.isBusy = true;
    for (let job = this.waiting.shift(); job; job = this.waiting.shift()) {
      job.settle(job.signal.aborted ? { error: "stale" } : await this.perform(job));
    }
    this.isBusy = false;
  }

  private perform({ message, signal }: Job): Promise<Outcome<unknown>> {
    this.worker ??= new Worker(this.script, { type: "module" });
    const worker = this.worker;
    return new Promise((resolve) => {
      const finish = (outcome: Outcome<unknown>) => {
        clearTimeout(timer);
        signal.removeEventListener("abort", hurry);
        resolve(outcome);
      };
      const abandon = (error: string) => {
        worker.onmessage = worker.onerror = null;
        worker.terminate();
        this.worker = undefined;
        finish({ error });
      };
      const hurry = () => {
        clearTimeout(timer);
        timer = setTimeout(() => abandon("stale"), GRACE_MS);
      };
      let timer = setTimeout(
        () => abandon(`gave up at the time limit of ${MOST_SECONDS} seconds`),
        MOST_SECONDS * 1000,
      );
      signal.addEventListener("abort", hurry);
      worker.onmessage = (event) => finish(event.data);
      worker.onerror = (event) => {
        event.preventDefault();
        abandon(`the worker failed: ${event.message ?? "it could not be loaded"}`);
      };
      worker.postMessage(message);
    });
  }
}
