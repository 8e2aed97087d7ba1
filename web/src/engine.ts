// Questions to the library, which runs in two workers.
//
// Invariant: what each keystroke needs has a worker of its own, so it never waits for a search.

import { Lane } from "./lane.ts";
import type { Outcome, Questions } from "./protocol.ts";

const quick = new Lane("workers/engine.js");
const slow = new Lane("workers/engine.js");

/** Compiled once, and shared with each new worker. Streaming would need the host to know the type. */
const compiled: Promise<Outcome<WebAssembly.Module>> = fetch("engine.wasm")
  .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(`status ${response.status}`)))
  .then(async (bytes) => ({ value: await WebAssembly.compile(bytes) }))
  .catch((error) => ({ error: `the engine could not be loaded: ${error}` }));

/** The reply to a question. It throws if the signal is aborted first. */
export async function ask<K extends keyof Questions>(
  kind: K,
  request: Questions[K][0],
  signal: AbortSignal,
): Promise<Outcome<Questions[K][1]>> {
  const module = await compiled;
  signal.throwIfAborted();
  if ("error" in module) return module;
  const lane = kind === "check" || kind === "parse" ? quick : slow;
  return lane.run({ module: module.value, request: { [kind]: request } }, signal);
}
