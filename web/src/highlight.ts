// Colours for the notations. This only guesses at tokens: what is wrong is for the engine to say.
//
// Invariant: a closer is optional in every pattern, so a line is scanned once.

import { StreamLanguage } from "@codemirror/language";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import { h } from "./dom.ts";
import type { Notation } from "./protocol.ts";

type Rule = [pattern: RegExp, style: string];

const comment = (pattern: RegExp): Rule => [pattern, "comment"];
const escapedString: Rule = [/^(?:"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?)(?:i\b)?/, "string"];
const plainString: Rule = [/^(?:"[^"]*"?|'[^']*'?)/, "string"];
const set: Rule = [/^\[(?:[^\]\\]|\\.)*\]?/, "number"];
const pattern: Rule = [/^\/(?:[^/\\]|\\.)+\/?/, "number"];
const directive: Rule = [/^[%@][\w%-]+/, "keyword"];

const common: Rule[] = [
  [/^[ε∅]/, "keyword"],
  [/^[\p{L}_][\p{L}\p{N}_-]*(?=\s*(?:::=|=|:|->|→))/u, "variableName.definition"],
  [/^[\p{L}_][\p{L}\p{N}_-]*/u, "variableName"],
  [/^\d+/, "number"],
  [/^[|&~*+?/>=:→-]/, "operator"],
];

function language(rules: Rule[], block?: [open: string, close: string]) {
  return StreamLanguage.define({
    startState: () => ({ isInComment: false }),
    token(stream, state) {
      if (block && (state.isInComment || stream.match(block[0]))) {
        state.isInComment = !(stream.skipTo(block[1]) && stream.match(block[1]));
        if (state.isInComment) stream.skipToEnd();
        return "comment";
      }
      const rule = rules.find(([pattern]) => stream.match(pattern));
      if (!rule) stream.next();
      return rule?.[1] ?? null;
    },
  });
}

const slashStar: [string, string] = ["/*", "*/"];

export const languages: Record<Notation | "weighted", StreamLanguage<unknown>> = {
  fix: language([
    comment(/^#.*/),
    escapedString,
    set,
    pattern,
    directive,
    [/^(?:let|fix|in)(?![\w-])/, "keyword"],
    [/^[a-z_][\w-]*:/i, "labelName"],
    ...common,
  ]),
  abnf: language([
    comment(/^;.*/),
    plainString,
    [/^%[bdx][\da-f.-]+/i, "number"],
    [/^<[^>]*>?/, "labelName"],
    ...common,
  ]),
  ebnf: language([plainString, set, [/^#x[\da-f]+/i, "number"], directive, ...common], slashStar),
  iso: language([plainString, ...common], ["(*", "*)"]),
  gbnf: language([comment(/^#.*/), escapedString, set, ...common]),
  bnf: language([
    plainString,
    [/^<[^<>]+>(?=\s*(?:::=|->|→))/, "variableName.definition"],
    [/^<[^<>]+>/, "variableName"],
    ...common,
  ]),
  g4: language(
    [
      comment(/^\/\/.*/),
      escapedString,
      set,
      [/^(?:grammar|lexer|parser|fragment|options|import|mode|skip|channel|EOF)\b/, "keyword"],
      [/^#\s*\w+/, "labelName"],
      ...common,
    ],
    slashStar,
  ),
  y: language([comment(/^\/\/.*/), escapedString, directive, ...common], slashStar),
  lark: language([comment(/^(?:\/\/|#).*/), escapedString, pattern, directive, ...common]),
  weighted: language([
    [/^<[^<>]*>?/, "number"],
    [/^(?:\\[ez]|[ε∅])/, "keyword"],
    [/^[A-Z]\w*\(?/, "variableName.definition"],
    [/^(?:[+|*?]|\{[+=]\})/, "operator"],
    [/^(?:\[(?:[^\]\\]|\\.)*\]?|\\.|[\p{L}\p{N}])/u, "string"],
  ]),
};

/** An expression in colour. With `breaks`, a new line starts after each `in`. */
export function coloured(text: string, notation: keyof typeof languages, breaks = false) {
  const code = h("code", { class: "term" });
  let isAtBreak = false;
  const put = (piece: string, classes: string) => {
    code.append(classes ? h("span", { class: classes }, piece) : isAtBreak ? piece.replace(" ", "\n") : piece);
    isAtBreak = breaks && piece === "in" && classes === "tok-keyword";
  };
  highlightCode(text, languages[notation].parser.parse(text), classHighlighter, put, () => code.append("\n"));
  return code;
}
