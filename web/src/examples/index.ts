// The examples to start from. The first is what the page opens with.

import anbn from "../../../grammars/anbn.fix";
import anbncn from "../../../grammars/anbncn.fix";
import ambiguous from "../../../grammars/arithmetic-ambiguous.fix";
import json from "../../../grammars/json.fix";
import lua from "../../../grammars/lua.fix";
import type { Source } from "../protocol.ts";
import type { State } from "../state.ts";
import queue from "./queue.lua";

const source = (text: string): Source => ({ text, notation: "auto", start: "", spacing: "exact" });

/** What an example or a link leaves unsaid. */
export const blank: State = {
  view: "tree",
  grammar: source(""),
  other: source(""),
  input: "",
  step: 0,
  method: "random",
  seed: 0,
  size: 30,
  construction: "minimal",
  expression: "[^]* ana [^]*",
  words: "banana",
  weights: "nat",
  support: "linear",
};

const arithmetic = `# Arithmetic. Each \`>\` starts a looser level of precedence.
expr = number | "(" expr ")"
     > @right power: expr "^" expr
     > negation:     "-" expr
     > product:      expr ("*" | "/") expr
     > sum:          expr ("+" | "-") expr

number = [0-9]+ ("." [0-9]+)?
`;

const list = (items: string) => `list  = "[" items? "]"
items = ${items}
item  = [0-9]+ | list
`;

const date = `; A date, and perhaps a time of day.
moment = date [ "T" time ]
date   = 4DIGIT "-" month "-" day
month  = "0" %x31-39 / "1" %x30-32
day    = "0" %x31-39 / %x31-32 DIGIT / "3" %x30-31
time   = hour ":" minute
hour   = %x30-31 DIGIT / "2" %x30-33
minute = %x30-35 DIGIT
`;

const settings = String.raw`grammar Settings;

file    : setting* EOF ;
setting : NAME '=' value ';' ;
value   : NUMBER                        # number
        | STRING                        # string
        | '[' value (',' value)* ']'    # list
        ;

NAME   : [a-z_]+ ;
NUMBER : [0-9]+ ;
STRING : '"' .*? '"' ;
SPACE  : [ \t\r\n]+ -> skip ;
`;

const regular = `# Words that end in abb, and do not start with bb.
word = [ab]* "abb" - "bb" .*
`;

function example(group: string, name: string, title: string, state: Partial<State>) {
  return { group, name, title, state: { ...blank, ...state } };
}

/** The second grammar starts as a copy, so a diff shows what editing the first has changed. */
function grammar(name: string, title: string, text: string, input: string, more: Partial<State> = {}) {
  return example("Grammars", name, title, { grammar: source(text), other: source(text), input, ...more });
}

export const opening = grammar("arithmetic", "Arithmetic with precedence", arithmetic, "1+2*(3-4)^2");

function weighted(name: string, title: string, expression: string, words: string, more: Partial<State> = {}) {
  return example("Weighted expressions", name, title, {
    ...opening.state,
    view: "weighted",
    expression,
    words,
    ...more,
  });
}

export const examples = [
  opening,
  grammar("anbn", "aⁿbⁿ, by derivatives", anbn, "aaabbb", { view: "derivative", step: 2 }),
  grammar("anbncn", "aⁿbⁿcⁿ, by intersection", anbncn, "aabbcc", { view: "derivative", step: 1 }),
  grammar("ambiguous", "An ambiguous grammar", ambiguous, "1+2*3"),
  grammar("json", "JSON", json, '{\n  "name": "fixre 🦀",\n  "sizes": [1, 2.5e3],\n  "stable": true\n}'),
  grammar("lua", "Lua", lua, queue),
  grammar("edit", "An edit that changed a language", list('item ("," item)*'), "[1,[2,3]]", {
    view: "diff",
    other: source(list('(item ",")* item?')),
  }),
  grammar("regular", "A regular language", regular, "ababb", { view: "automaton" }),
  grammar("abnf", "A date in ABNF", date, "2026-12-20T09:30", { view: "railroad" }),
  grammar("antlr", "Settings in ANTLR", settings, 'width = 80;\ntags = ["a", "b"];'),
  weighted(
    "tapes",
    "Two tapes (Demaille)",
    String.raw`<5>\e|\e + <4>ade*|x + <3>bde*|x + <2>ace*|xy + <6>bce*|xy`,
    "ade\nx",
  ),
  weighted("rewrite", "A transducer (Demaille)", "(a{+}|x + b{+}|y)*", "aaba"),
  weighted("extdist", "ExtDist (Attou and others)", "ExtDist(a*b* + b*a*, b*a*b*, a*b*a*)", "aaa", {
    support: "graded",
  }),
  weighted("distance", "Edit distance", String.raw`([^]{=} + <1>[^]|[^] + <1>[^]|\e + <1>\e|[^])*`, "kitten\nsitting", {
    weights: "tropical",
  }),
];
