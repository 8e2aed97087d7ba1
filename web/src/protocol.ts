// The requests that the engine takes, and its replies. `engine/src/request.rs` is the other side.
//
// Invariant: every place counts UTF-16 units, as strings and the editors do.

/** An error says nothing about the answer. */
export type Outcome<T> = { value: T } | { error: string };
export type Span = [from: number, to: number];

export const notations = {
  auto: "Detect",
  fix: "fixre",
  abnf: "ABNF",
  ebnf: "W3C EBNF",
  iso: "ISO EBNF",
  gbnf: "GBNF",
  bnf: "BNF",
  g4: "ANTLR",
  y: "Yacc",
  lark: "Lark",
};
export const spacings = {
  exact: "As written",
  implicit: "Implicit",
  lexer: "By a lexer",
  abstract: "Abstract",
};
export const methods = { random: "Random", shortest: "Shortest", cover: "A cover" };
export const constructions = {
  minimal: "Minimal DFA",
  dfa: "Derivatives (Brzozowski)",
  nfa: "Partial derivatives (Antimirov)",
  thompson: "Thompson",
};
export const semirings = {
  nat: "Natural numbers",
  int: "Integers",
  rat: "Fractions",
  real: "Reals",
  tropical: "Tropical (min, +)",
  log: "Log",
  bool: "Boolean",
};
export const supports = { linear: "Linear", graded: "Graded", set: "Set", optional: "Optional" };

export type Notation = Exclude<keyof typeof notations, "auto">;

export interface Source {
  text: string;
  notation: keyof typeof notations;
  /** Empty for the notation's own choice. */
  start: string;
  spacing: keyof typeof spacings;
}

export interface Problem {
  isError: boolean;
  message: string;
  help: string | null;
  span: Span | null;
}

export interface Findings {
  isUsable: boolean;
  notation: Notation;
  start: string | null;
  startIsGuessed: boolean;
  rules: number;
  problems: Problem[];
  unlisted: number;
}

export interface Rejection {
  message: string;
  notes: string[];
  place: string;
  span: Span;
}

export interface Tree {
  /** Null is the kind of the text between nodes. */
  kinds: ({ name: string; label: string | null } | null)[];
  /** Four numbers to a row, in pre-order: its kind, its depth and its span. */
  rows: number[];
}

export type Parse = { tree: Tree } | { rejection: Rejection };

export interface Readings {
  /** Null if counting gave up. */
  count: string | null;
  rule: string;
  span: Span;
  trees: [Tree, Tree];
}

export interface Step {
  /** Null if the grammar has a lexer. */
  term: string | null;
  status: "member" | "viable" | "dead";
  next: string | null;
  /** With a lexer, what must follow, in the words of the grammar. */
  expected: string[];
}

export interface Texts {
  texts: { text: string; rejection?: Rejection | null }[];
  note: string | null;
}

export type Side = "left" | "right";

export type Verdict =
  | { verdict: "different"; witness: string; acceptedBy: Side; isShortest: boolean; rejection: Rejection }
  | { verdict: "equivalent"; proof: string }
  | { verdict: "undecided"; checkedLength: number; samples: number; included: Side | null; limit: string | null };

export interface GraphNode {
  name: string;
  meaning: string | null;
  isInitial: boolean;
  isAccepting: boolean;
  weight: string | null;
  isCall: boolean;
  isReached: boolean;
}

export interface Graph {
  nodes: GraphNode[];
  edges: { from: number; to: number; label: string }[];
}

export type Weighing =
  { weight: string } | { outputs: [text: string, weight: string][]; isBestFirst: boolean; stop: string | null };

/** The request and the reply of each question. */
export interface Questions {
  check: [{ source: Source }, Findings];
  parse: [{ source: Source; input: string }, Parse];
  readings: [{ source: Source; input: string }, Readings | null];
  railroad: [{ source: Source }, string];
  derivatives: [{ source: Source; input: string }, { steps: Step[]; stop: string | null }];
  generate: [
    { source: Source; method: keyof typeof methods; seed: number; size: number },
    { members: Texts; misses: Texts },
  ];
  diff: [{ left: Source; right: Source }, Verdict];
  automaton: [{ source: Source; construction: keyof typeof constructions; input: string }, Graph];
  weigh: [
    { expression: string; weights: keyof typeof semirings; support: keyof typeof supports; words: string[] },
    { problem: Problem } | { result: Outcome<Weighing>; graph: Outcome<Graph> },
  ];
}
