// Messages and users' texts, as the page shows them.
//
// Invariant: a failure is never worded as an answer, and no character of a text is invisible.

import { type Child, h } from "./dom.ts";
import type { Rejection, Span } from "./protocol.ts";

export type Tone = "good" | "bad" | "warn" | "plain";

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (text: string) => `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
export const badge = (tone: Tone, text: string) => h("span", { class: `badge ${tone}` }, text);

/** A message of the library, with what it has between backticks as code. */
export function prose(text: string): Child[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? h("code", {}, part) : part));
}

export function notice(tone: Tone, title: string, ...lines: Child[][]) {
  return h("div", { class: `notice ${tone}` }, h("h3", {}, title), ...lines.map((line) => h("p", {}, ...line)));
}

/** Why there is no answer. */
export function failure(error: string, title = "No answer") {
  const lines = [prose(sentence(error))];
  if (error.includes("gave up"))
    lines.push(["The limits of this page are low. The command has flags that raise them."]);
  return notice("warn", title, ...lines);
}

export const reasons = ({ message, notes }: Rejection) => [message, ...notes].map(sentence).join(" ");

const pictures: Record<string, string> = { "\n": "↵", "\t": "⇥", "\r": "⇤" };
const GLYPHLESS = /((?! )[\p{C}\p{Z}])/gu;

/** The text on one line, with a picture or an escape for each character that has no glyph. */
export function visible(text: string): string {
  const escaped = (symbol: string) => `\\u{${symbol.codePointAt(0)?.toString(16)}}`;
  return text.replace(GLYPHLESS, (symbol) => pictures[symbol] ?? escaped(symbol));
}

/** The same with those faint, so that they are not taken for the text's own. */
const shaded = (text: string): Child[] =>
  text.split(GLYPHLESS).map((part, index) => (index % 2 ? h("span", { class: "picture" }, visible(part)) : part));

/** The start of a text, cut between characters. */
export function clipped(text: string, most: number): string {
  return text.length <= most ? text : `${text.slice(0, most).replace(/[\uD800-\uDBFF]$/, "")}…`;
}

/** The start of a text, with the place at which it goes wrong marked if that is within it. */
export function specimen(whole: string, most: number, span?: Span) {
  const [text, fault] = [clipped(whole, most), span && span[0] < most ? span : undefined];
  if (!text && !fault) return h("span", { class: "faint" }, "the empty text");
  const [from, to] = fault ?? [0, 0];
  const mark = fault && h("mark", {}, ...shaded(text.slice(from, to)));
  return h("code", { class: "specimen" }, ...shaded(text.slice(0, from)), mark, ...shaded(text.slice(to)));
}
