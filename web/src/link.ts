// The state as the fragment of a URL: `#example=NAME`, or `#v1=` and its JSON, deflated, in base64url.
//
// Invariant: a fragment comes from a stranger, so each field is checked and its size is bounded.

import { blank, examples } from "./examples/index.ts";
import { constructions, methods, notations, type Source, semirings, spacings, supports } from "./protocol.ts";
import { LARGEST_SIZE, type State, views } from "./state.ts";

/** Deflating can hide a thousand bytes in one. */
const MOST_BYTES = 4 << 20;

export async function toFragment(state: State): Promise<string> {
  const json = new Blob([JSON.stringify(state)]);
  if (json.size > MOST_BYTES) throw new Error("this is too long for a link");
  const deflated = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(""));
  return `#v1=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Throws if the fragment is not one of ours, or is damaged. */
export async function fromFragment(fragment: string): Promise<State> {
  const parameters = new URLSearchParams(fragment.slice(1));
  const example = examples.find(({ name }) => name === parameters.get("example"));
  if (example) return example.state;
  const bytes = atob((parameters.get("v1") ?? "").replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const bound = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_BYTES) throw new Error("the link holds too much");
      controller.enqueue(chunk);
    },
  });
  const deflated = new Blob([Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))]).stream();
  const json = deflated.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bound);
  return checked(await new Response(json).json());
}

function checked(value: unknown): State {
  const state = { ...blank, ...record(value) };
  return {
    view: choice(state.view, views),
    grammar: source(state.grammar),
    other: source(state.other),
    input: text(state.input),
    step: count(state.step, Number.MAX_SAFE_INTEGER),
    method: choice(state.method, methods),
    seed: count(state.seed, 2 ** 32 - 1),
    size: count(state.size, LARGEST_SIZE),
    construction: choice(state.construction, constructions),
    expression: lines(state.expression),
    words: lines(state.words),
    weights: choice(state.weights, semirings),
    support: choice(state.support, supports),
  };
}

function source(value: unknown): Source {
  const source = { ...blank.grammar, ...record(value) };
  return {
    text: lines(source.text),
    notation: choice(source.notation, notations),
    start: text(source.start),
    spacing: choice(source.spacing, spacings),
  };
}

function refuse(): never {
  throw new Error("a field of the link has the wrong type");
}

const record = (value: unknown): object => (typeof value === "object" && value !== null ? value : refuse());
const text = (value: unknown) => (typeof value === "string" ? value : refuse());
/** Every editor but the input's has line feeds alone. */
const lines = (value: unknown) => text(value).replace(/\r\n?/g, "\n");

function count(value: unknown, most: number): number {
  return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= most ? value : refuse();
}

function choice<K extends string>(value: unknown, choices: Record<K, string>): K {
  return Object.hasOwn(choices, text(value)) ? (value as K) : refuse();
}
