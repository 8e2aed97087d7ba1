// Hands each request to the WebAssembly module, as `engine/src/lib.rs` describes.
//
// Invariant: a trap is not caught here, so the page replaces the worker and its damaged memory.

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): number;
  message(): number;
}

let engine: Exports | undefined;

/** Half a surrogate pair becomes U+FFFD, which is as long. */
const wellFormed = (_key: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);

self.onmessage = ({ data }: MessageEvent<{ module: WebAssembly.Module; request: unknown }>) => {
  engine ??= new WebAssembly.Instance(data.module).exports as unknown as Exports;
  const request = new TextEncoder().encode(JSON.stringify(data.request, wellFormed));
  // A call may grow the memory, which detaches its buffer. So that is looked up after each.
  const address = engine.reserve(request.length);
  new Uint8Array(engine.memory.buffer).set(request, address >>> 0);
  const length = engine.answer();
  const reply = new Uint8Array(engine.memory.buffer, engine.message() >>> 0, length);
  self.postMessage(JSON.parse(new TextDecoder().decode(reply)));
};
