// Questions to the library, which runs in workers.
//
// Invariant: what each keystroke needs has a worker of its own, so it never waits for a search.

import { Lane } from "./lane.ts";
import type { Outcome, Questions } from "./protocol.ts";

type Module = () => Promise<Outcome<WebAssembly.Module>>;

/** A module that is fetched when first needed, and compiled once. Streaming would need the host to know the type. */
function module(file: string): Module {
  let compiled: ReturnType<Module> | undefined;
  return () =>
    (compiled ??= fetch(file)
      .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(`status ${response.status}`)))
      .then(async (bytes) => ({ value: await WebAssembly.compile(bytes) }))
      .catch((error) => {
        // The next question tries again.
        compiled = undefined;
        return { error: `the engine could not be loaded: ${error}` };
      }));
}

const engine = (load: Module) => ({ load, lane: new Lane("workers/engine.js") });
const tree = module("tree.wasm");
const [typing, forests, views] = [engine(tree), engine(tree), engine(module("views.wasm"))];

/** The reply to a question. It throws if the signal is aborted first. */
export async function ask<K extends keyof Questions>(
  kind: K,
  request: Questions[K][0],
  signal: AbortSignal,
): Promise<Outcome<Questions[K][1]>> {
  const { load, lane } = kind === "check" || kind === "parse" ? typing : kind === "readings" ? forests : views;
  const compiled = await load();
  signal.throwIfAborted();
  if ("error" in compiled) return compiled;
  return lane.run({ module: compiled.value, request: { [kind]: request } }, signal);
}
