//! The files that make one grammar of ANTLR: a root, what it imports, and its lexer.
//!
//! Of two rules of one name the earlier counts, for all the files. So a grammar overrides what it
//! imports, and its tokens come first.
//!
//! Invariant: afterwards each token that a rule of the parser mentions is defined, and each literal
//! that is left in one is a token of its own.

use std::mem;
use std::path::Path;

use hashbrown::{HashMap, HashSet};

use super::diagnostic::{Code, Diagnostic, Problem, Span};
use super::draft::{
    Draft, GrammarPart, Header, LexerCommand, Mention, Op, RuleDefinition, TokenMark,
};
use super::{Document, Notation, detect, read};
use crate::limits::Limits;
use crate::term::Term;

impl Document {
    /// The names of the files that this one needs, which [`Reader::with`](super::Reader::with)
    /// takes. They are the imports of a Lark or ANTLR grammar and the lexer of the latter, and may
    /// have needs in turn.
    ///
    /// ```
    /// use fixre::notation::{Document, Reader};
    ///
    /// let parser = Document::new("parser grammar P; options { tokenVocab = L; } s : A+ EOF;");
    /// assert_eq!(parser.needs(), ["L.g4"]);
    /// let grammar = Reader::new().with("lexer grammar L; A : 'a';").read(parser)?;
    /// assert!(grammar.has_lexer());
    /// # Ok::<(), fixre::notation::ReadError>(())
    /// ```
    pub fn needs(&self) -> Vec<String> {
        if self.notation.or(self.extension()) == Some(Notation::Lark) {
            return read::lark_needs(self.text());
        } else if !self.notation.map_or_else(
            || detect::is_antlr(self.text(), self.extension()),
            |it| it == Notation::Antlr,
        ) {
            return Vec::new();
        }
        let options = read::AntlrOptions { only_header: true, ignores_case: None };
        let Some(header) = read::antlr_draft(self.text(), Limits::default(), options).header else {
            return Vec::new();
        };
        let imports = header.imports.iter().map(|import| import.name.to_owned());
        imports.chain(lexer_name(&header)).map(|name| name + ".g4").collect()
    }
}

/// The lexer of a parser grammar. With no `tokenVocab`, it is that which custom gives it.
fn lexer_name(header: &Header<'_>) -> Option<String> {
    let own = header.name.name;
    let usual = || format!("{}Lexer", own.strip_suffix("Parser").unwrap_or(own));
    (header.part == GrammarPart::Parser)
        .then(|| header.vocabulary.as_ref().map_or_else(usual, |it| it.name.into()))
}

/// The drafts that make the main grammar if that is ANTLR's, and else all that are ANTLR's.
pub(super) fn gather<'a>(
    drafts: &mut [Draft<'a>],
    documents: &[&'a Document],
    limits: Limits,
) -> Vec<usize> {
    let mut family = Family { drafts, documents, members: Vec::new() };
    let candidates = if family.drafts[0].header.is_some() { 1 } else { documents.len() };
    for root in 0..candidates {
        if family.drafts[root].header.is_some() && !family.members.contains(&root) {
            family.add(root, limits);
            family.lexer_of(root).into_iter().for_each(|lexer| family.add(lexer, limits));
        }
    }
    if !family.members.iter().any(|&member| family.drafts[member].gave_up) {
        family.note_code();
        family.note_channels();
        family.declare_tokens();
        family.resolve_terminals();
    }
    family.members
}

struct Family<'r, 'a> {
    drafts: &'r mut [Draft<'a>],
    documents: &'r [&'a Document],
    members: Vec<usize>,
}

impl<'a> Family<'_, 'a> {
    fn headers(&self) -> impl Iterator<Item = (usize, &Header<'a>)> {
        self.members
            .iter()
            .filter_map(|&member| Some((member, self.drafts[member].header.as_ref()?)))
    }

    /// Adds `root` and what it imports, depth first. Only the options of the root count.
    fn add(&mut self, root: usize, limits: Limits) {
        let ignores_case = self.drafts[root].header.as_ref().map(|header| header.ignores_case);
        let mut pending = vec![root];
        while let Some(next) = pending.pop() {
            if self.members.contains(&next) {
                continue;
            }
            self.members.push(next);
            let Some(header) = &self.drafts[next].header else { continue };
            let imports = header.imports.clone();
            if Some(header.ignores_case) != ignores_case {
                let options = read::AntlrOptions { only_header: false, ignores_case };
                self.drafts[next] = read::antlr_draft(self.documents[next].text(), limits, options);
                self.drafts[next].diagnostics.extend(Diagnostic::of_encoding(self.documents[next]));
            }
            for Mention { name, span } in imports.into_iter().rev() {
                match self.named(name) {
                    Some(import) => pending.push(import),
                    None => self.report_missing(next, "grammar", name, span),
                }
            }
        }
    }

    /// The draft whose file has this name, or else whose grammar has.
    fn named(&self, name: &str) -> Option<usize> {
        let stem = |document: &&'a Document| Path::new(document.name()?).file_stem()?.to_str();
        let declares = |it: &Draft<'_>| it.header.as_ref().is_some_and(|it| it.name.name == name);
        let by_file = self.documents.iter().position(|document| stem(document) == Some(name));
        by_file.or_else(|| self.drafts.iter().position(declares))
    }

    /// The lexer that a parser grammar names, or else the only one that is given.
    fn lexer_of(&mut self, root: usize) -> Option<usize> {
        let header = self.drafts[root].header.as_ref()?;
        let span = header.vocabulary.as_ref().unwrap_or(&header.name).span.clone();
        let name = lexer_name(header)?;
        let lexers: Vec<usize> = (0..self.documents.len())
            .filter(|&it| self.drafts[it].has_mark(TokenMark::Token))
            .collect();
        let lexer = self.named(&name).or(lexers.first().copied().filter(|_| lexers.len() == 1));
        if lexer.is_none() {
            self.report_missing(root, "lexer", &name, span);
        }
        lexer
    }

    fn report_missing(&mut self, user: usize, what: &str, name: &str, span: Span) {
        let message = format!("the {what} {} is missing", Code(&format!("{name}.g4")));
        self.drafts[user].diagnostics.push(Diagnostic::error(Problem::Missing, message).at(span));
        self.drafts[user].gave_up = true;
    }

    /// One warning for all the code, at a predicate if there is one, since those change the language.
    fn note_code(&mut self) {
        let all = |kind: for<'h> fn(&'h Header<'a>) -> &'h [Span]| -> Vec<(usize, Span)> {
            self.headers()
                .flat_map(|(at, it)| kind(it).iter().map(move |span| (at, span.clone())))
                .collect()
        };
        let (actions, predicates) = (all(|it| &it.actions), all(|it| &it.predicates));
        if let Some((member, span)) = predicates.first().or(actions.first()).cloned() {
            let message = "actions are ignored, and predicates count as true";
            let help = format!(
                "the generated parser may accept other texts (actions: {}, predicates: {})",
                actions.len(),
                predicates.len()
            );
            let warning = Diagnostic::warning(Problem::Code, message).at(span).with_help(help);
            self.drafts[member].diagnostics.push(warning);
        }
    }

    /// Warns of each channel that no member declares.
    fn note_channels(&mut self) {
        let declared = self.headers().flat_map(|(_, header)| &header.channels);
        let mut known: HashSet<&str> = declared.map(|channel| channel.name).collect();
        let used = self
            .headers()
            .flat_map(|(at, it)| it.used_channels.iter().map(move |it| (at, it.clone())));
        for (member, channel) in used.filter(|(_, it)| known.insert(it.name)).collect::<Vec<_>>() {
            let message = format!(
                "there is no channel {}, so it is taken for a hidden one",
                Code(channel.name)
            );
            let warning = Diagnostic::guess(channel.span, message);
            self.drafts[member]
                .diagnostics
                .push(warning.with_help("declare it in `channels { … }`"));
        }
    }

    /// The member whose rule of this name counts, and the mark of that rule.
    fn find(&self, name: &str) -> Option<(usize, TokenMark)> {
        self.members.iter().find_map(|&member| {
            let draft = &self.drafts[member];
            Some((member, draft.entries[draft.find(name)?].mark()))
        })
    }

    fn declare_tokens(&mut self) {
        let declared = self
            .headers()
            .flat_map(|(at, it)| it.tokens.iter().map(move |name| (at, name.clone())));
        for (member, token) in declared.collect::<Vec<_>>() {
            if self.find(token.name).is_none() {
                self.declare(member, token);
            }
        }
    }

    /// Defines a kind of token that no text has, unless a command gives it.
    fn declare(&mut self, member: usize, Mention { name, span }: Mention<'a>) {
        let body = vec![Op::Literal(Term::null(), span.clone())];
        let definition =
            RuleDefinition { span, mark: TokenMark::Token, body, ..RuleDefinition::default() };
        self.drafts[member].define(name.into(), definition);
    }

    fn resolve_terminals(&mut self) {
        let mut terminals = LexerVocabulary::default();
        for (member, header) in self.headers() {
            let counts =
                |&&(_, rule): &&(_, &str)| self.find(rule).is_some_and(|it| it.0 == member);
            for &(literal, rule) in header.aliases.iter().filter(counts) {
                terminals.aliases.entry(literal).and_modify(|it| *it = None).or_insert(Some(rule));
            }
            let definitions = self.drafts[member].entries.iter().flat_map(|it| &it.definitions);
            terminals.kinds.extend(definitions.flat_map(|it| &it.commands).filter_map(
                |it| match it {
                    LexerCommand::As(kind) => Some(kind.name),
                    _ => None,
                },
            ));
            terminals.allows_literals |= header.part == GrammarPart::Both;
        }
        // A native lexer has literals of its own kind.
        terminals.allows_literals |= self.headers().count() < self.members.len();
        for member in self.headers().map(|(member, _)| member).collect::<Vec<_>>() {
            for index in 0..self.drafts[member].entries.len() {
                let entry = &self.drafts[member].entries[index];
                if self.find(&entry.name) != Some((member, TokenMark::Unmarked)) {
                    continue;
                }
                let mut body =
                    mem::take(&mut self.drafts[member].entries[index].definitions[0].body);
                body.iter_mut().for_each(|op| self.resolve(member, op, &mut terminals));
                self.drafts[member].entries[index].definitions[0].body = body;
            }
        }
    }

    fn resolve(&mut self, member: usize, op: &mut Op<'a>, terminals: &mut LexerVocabulary<'a>) {
        let text = self.documents[member].text();
        let never = |message: String, span: &Span| {
            Diagnostic::warning(Problem::Unproductive, message + ", so it never matches")
                .at(span.clone())
        };
        let problem = match op {
            Op::Rule { span, .. } if read::is_antlr_token(&text[span.clone()]) => {
                let (name, span) = (&text[span.clone()], span.clone());
                match self.find(name) {
                    Some((_, TokenMark::Fragment)) if !terminals.kinds.contains(name) => {
                        *op = Op::Literal(Term::null(), span.clone());
                        never(format!("{} is a fragment and not a token", Code(name)), &span)
                    }
                    Some(_) => return,
                    None => {
                        self.declare(member, Mention { name, span: span.clone() });
                        never(format!("the lexer has no token {}", Code(name)), &span)
                    }
                }
            }
            Op::Literal(term, span) => {
                let (literal, span) = (&text[span.clone()], span.clone());
                match terminals.aliases.get(literal) {
                    Some(&Some(rule)) => return *op = Op::Rule { name: rule.into(), span },
                    None if terminals.allows_literals => {
                        let first = *terminals.literals.entry(term.clone()).or_insert(literal);
                        if first == literal {
                            return;
                        }
                        *term = Term::null();
                        never(format!("the earlier {} takes the same text", Code(first)), &span)
                    }
                    found => {
                        let count = if found.is_some() { "more than one" } else { "no" };
                        let message = format!("{count} token is defined as just {}", Code(literal));
                        let error = Diagnostic::error(Problem::Undefined, message).at(span);
                        error.with_help("name a token of the lexer in its place")
                    }
                }
            }
            _ => return,
        };
        self.drafts[member].diagnostics.push(problem);
    }
}

/// What the lexer offers to the rules of the parser.
#[derive(Default)]
struct LexerVocabulary<'a> {
    /// For a literal as it is written, its token, unless it has several.
    aliases: HashMap<&'a str, Option<&'a str>>,
    /// The names that `type` gives to tokens.
    kinds: HashSet<&'a str>,
    /// Whether any other literal is a token of its own, as in a combined grammar.
    allows_literals: bool,
    /// How each of those was first written.
    literals: HashMap<Term, &'a str>,
}
