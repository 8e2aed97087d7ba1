//! The rules of one document as they were written, before any name is looked up.
//!
//! Invariant: a body is a postfix program that leaves one term on the stack for each of its
//! branches, and one if it has none.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::Notation;
use super::diagnostic::{Diagnostic, Span};
use crate::term::Term;

/// The rules of one document.
#[derive(Debug)]
pub(super) struct Draft<'a> {
    pub notation: Notation,
    /// In order of first definition.
    pub entries: Vec<DraftRule<'a>>,
    indices: HashMap<Cow<'a, str>, usize>,
    /// What `@pass` allows between tokens.
    pub pass: Option<Vec<Op<'a>>>,
    /// Whether the lexer is contextual, if the document says that it has one.
    pub is_contextual: Option<bool>,
    /// The modes of the lexer, other than the first, whose name is empty.
    pub modes: Vec<&'a str>,
    /// The start rule, if the document names it.
    pub start: Option<Mention<'a>>,
    /// The tokens that are declared and not defined, each with its text if no other document has it.
    pub tokens: HashMap<&'a str, Option<String>>,
    /// The rules that also take the place of their namesakes within other documents.
    pub overrides: HashSet<&'a str>,
    /// What a file of ANTLR says beside its rules.
    pub header: Option<Header<'a>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether reading stopped before the end, so that a name may only seem undefined.
    pub gave_up: bool,
}

/// What a file of ANTLR says beside its rules.
#[derive(Debug)]
pub(super) struct Header<'a> {
    pub part: GrammarPart,
    pub name: Mention<'a>,
    pub imports: Vec<Mention<'a>>,
    /// The lexer that `tokenVocab` names.
    pub vocabulary: Option<Mention<'a>>,
    pub ignores_case: bool,
    /// The names in `tokens { … }`.
    pub tokens: Vec<Mention<'a>>,
    /// Each literal, as it is written, that stands for a token; and that token.
    pub aliases: Vec<(&'a str, &'a str)>,
    /// The names in `channels { … }`, and those in commands.
    pub channels: Vec<Mention<'a>>,
    pub used_channels: Vec<Mention<'a>>,
    pub actions: Vec<Span>,
    pub predicates: Vec<Span>,
}

/// Which rules a file of ANTLR holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GrammarPart {
    Lexer,
    Parser,
    Both,
}

/// A name, and every definition of it.
#[derive(Debug)]
pub(super) struct DraftRule<'a> {
    pub name: Cow<'a, str>,
    pub definitions: Vec<RuleDefinition<'a>>,
}

#[derive(Debug, Default)]
pub(super) struct RuleDefinition<'a> {
    /// The name before the `=`.
    pub span: Span,
    /// Whether it is meant to add alternatives, as with `=/`.
    pub extends: bool,
    /// Whether its nodes give way to an only child.
    pub collapses: bool,
    pub mark: TokenMark,
    /// The mode in which a token competes.
    pub mode: &'a str,
    pub commands: Vec<LexerCommand<'a>>,
    /// One for each alternative, or none if there is no label and no level.
    pub branches: Vec<BranchTag<'a>>,
    pub body: Vec<Op<'a>>,
}

/// What a document says about a rule and the tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum TokenMark {
    #[default]
    Unmarked,
    /// The rule is a token or a part of one, and its uses tell which.
    Terminal,
    /// The rule spells out its own white space, though the rules that it uses may not.
    Explicit,
    /// The rule competes in the lexer.
    Token,
    /// The rule is a part of tokens, even if none uses it.
    Fragment,
}

/// A name, where it is used.
#[derive(Clone, Debug)]
pub(super) struct Mention<'a> {
    pub name: &'a str,
    pub span: Span,
}

/// What the lexer does when a token has won. Of the first three, the last to be given counts.
#[derive(Clone, Debug)]
pub(super) enum LexerCommand<'a> {
    Skip,
    More,
    As(Mention<'a>),
    Set(Mention<'a>),
    Push(Mention<'a>),
    Pop,
}

/// The label and the level of an alternative.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct BranchTag<'a> {
    pub label: Option<&'a str>,
    pub level: usize,
    pub is_right: bool,
}

/// What a lazy repeat means outside a token.
#[derive(Clone, Copy, Debug)]
pub(super) enum Outside {
    /// `x+?` is `(x+)?`.
    IsOptional,
    /// The language is that of `x+`, and trees with fewer `x` come first.
    PrefersFewer,
}

/// A step of a body. A count says how many terms it takes from the stack.
#[derive(Clone, Debug)]
pub(super) enum Op<'a> {
    Empty,
    Literal(Term, Span),
    /// A class, a range of values or a regular expression.
    Pattern(Term, Span),
    /// A regular expression with a lazy repeat: what it is outside a token, and within one.
    LazyPattern {
        greedy: Term,
        ops: Vec<Op<'a>>,
        span: Span,
    },
    /// The end of the input.
    End(Span),
    Rule {
        name: Cow<'a, str>,
        span: Span,
    },
    /// Words in place of a rule, and the rule of another document that they seem to name.
    Prose {
        text: String,
        cited: Option<&'a str>,
        span: Span,
    },
    Variable(usize),
    Cat(usize),
    Alt(usize),
    And(usize),
    /// A complement, with the span of its operator and operand.
    Not(Span),
    Repeat {
        min: u32,
        max: Option<u32>,
    },
    Lazy {
        min: u32,
        max: Option<u32>,
        outside: Outside,
        span: Span,
    },
    /// The rule itself, within a group: ANTLR never takes that for the operand of an operator.
    NoOperand,
    /// HTTP's list, whose items are separated by commas.
    List {
        min: u32,
        max: Option<u32>,
    },
    /// One more variable is in scope, until the `Fix` or `Let` that binds it.
    Bind,
    Fix(&'a str),
    /// Takes a value for each name, and then the body.
    Let(Vec<&'a str>),
}

impl<'a> Draft<'a> {
    pub(super) fn new(notation: Notation) -> Draft<'a> {
        let (entries, indices, pass, is_contextual, modes, start, diagnostics) = Default::default();
        let (header, gave_up) = (None, false);
        Draft {
            notation,
            entries,
            indices,
            pass,
            is_contextual,
            modes,
            start,
            tokens: HashMap::new(),
            overrides: HashSet::new(),
            header,
            diagnostics,
            gave_up,
        }
    }

    pub(super) fn define(&mut self, name: Cow<'a, str>, definition: RuleDefinition<'a>) {
        let index = *self.indices.entry(self.key(name.clone())).or_insert(self.entries.len());
        if index == self.entries.len() {
            self.entries.push(DraftRule { name, definitions: Vec::with_capacity(1) });
        }
        self.entries[index].definitions.push(definition);
    }

    /// The position of the entry for `name`.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(&*self.key(name.into())).copied()
    }

    /// Whether the document declares a token, or the kind of its lexer.
    pub(super) fn has_lexer(&self) -> bool {
        self.is_contextual.is_some() || self.has_mark(TokenMark::Token)
    }

    pub(super) fn has_mark(&self, mark: TokenMark) -> bool {
        self.entries.iter().any(|entry| entry.mark() == mark)
    }

    pub(super) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    fn key<'n>(&self, name: Cow<'n, str>) -> Cow<'n, str> {
        let folds =
            self.notation == Notation::Abnf && name.bytes().any(|it| it.is_ascii_uppercase());
        if folds { name.to_ascii_lowercase().into() } else { name }
    }
}

impl<'a> Header<'a> {
    pub(super) fn new(part: GrammarPart, name: Mention<'a>) -> Header<'a> {
        let (imports, vocabulary, ignores_case, tokens, aliases, actions, predicates) =
            Default::default();
        Header {
            part,
            name,
            imports,
            vocabulary,
            ignores_case,
            tokens,
            aliases,
            channels: Vec::new(),
            used_channels: Vec::new(),
            actions,
            predicates,
        }
    }
}

impl<'a> DraftRule<'a> {
    pub(super) fn span(&self) -> Span {
        self.definitions[0].span.clone()
    }

    pub(super) fn mark(&self) -> TokenMark {
        self.definitions[0].mark
    }

    pub(super) fn ops(&self) -> impl Iterator<Item = &Op<'a>> {
        self.definitions.iter().flat_map(|definition| &definition.body)
    }

    /// The words, if the rule is nothing but prose.
    pub(super) fn only_prose(&self) -> Option<&str> {
        match &self.definitions[..] {
            [RuleDefinition { body, .. }] => match &body[..] {
                [Op::Prose { text, .. }] => Some(text),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether every definition adds to a rule that stands somewhere else.
    pub(super) fn only_extends(&self) -> bool {
        self.definitions.iter().all(|definition| definition.extends)
    }
}

impl Op<'_> {
    /// The strings and the place of a class or a regular expression.
    pub(super) fn pattern(&self) -> Option<(&Term, &Span)> {
        match self {
            Op::Pattern(term, span) | Op::LazyPattern { greedy: term, span, .. } => {
                Some((term, span))
            }
            _ => None,
        }
    }
}
