//! Yacc and Bison: the declarations and the rules of a file, without its code.
//!
//! A declaration may follow the rules that it bears on, so all is read before a rule is built.

mod levels;
mod words;

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use self::levels::{Grouping, Precedence};
use self::words::Word;
use super::builder::Builder;
use super::cursor::Cursor;
use super::{Head, Result};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Code, Diagnostic, Problem, Span};
use crate::notation::draft::{Mention, Op};
use crate::term::Term;

type Symbol<'a> = (Word<'a>, Span);

#[derive(Default)]
struct Alternative<'a> {
    /// The `:` or `|` before it.
    span: Span,
    symbols: Vec<Symbol<'a>>,
    /// The operand of `%prec`.
    like: Option<Word<'a>>,
}

#[derive(Default)]
struct File<'a> {
    /// Each declared token, with its alias if it has one.
    tokens: HashMap<&'a str, Option<String>>,
    aliases: HashMap<String, &'a str>,
    /// The tokens whose number is 0.
    ends: HashSet<&'a str>,
    /// The loosest first.
    levels: Vec<(Grouping, Span, Vec<Word<'a>>)>,
    start: Option<Mention<'a>>,
    rules: Vec<(Mention<'a>, Vec<Alternative<'a>>)>,
    positions: HashMap<&'a str, usize>,
}

/// Whether the text has the `%%` that starts the rules.
pub(in crate::notation) fn is_yacc(text: &str) -> bool {
    text.starts_with("%%") || text.contains("\n%%")
}

pub(super) fn read(builder: &mut Builder<'_>) {
    let mut file = File::default();
    match words(builder).and_then(|(words, rules)| file.read(&words, rules, builder)) {
        Ok(()) => file.build(builder),
        Err(error) => builder.report(error),
    }
}

/// The words before the second `%%`, and which of them are the rules.
fn words<'a>(builder: &mut Builder<'a>) -> Result<(Vec<Symbol<'a>>, Range<usize>)> {
    let (mut cursor, mut words, mut first) = (Cursor::new(builder.text()), Vec::new(), None);
    // The declarations of other tools have punctuation of their own.
    let mut is_known = true;
    loop {
        let (word, span) = match words::next(&mut cursor) {
            Ok(Some(found)) => found,
            Ok(None) => break,
            Err(error)
                if !is_known
                    && first.is_none()
                    && error.span().is_some_and(|it| it.len() == 1)
                    && !cursor.rest().is_empty() =>
            {
                continue;
            }
            Err(error) => return Err(error),
        };
        builder.charge(1, &span)?;
        match word {
            Word::Section if first.is_some() => break,
            Word::Section => first = Some(words.len()),
            Word::Ignored => {}
            Word::Directive(name) => {
                is_known = name == "token" || Grouping::of(name).is_some();
                words.push((word, span));
            }
            // `_("text")` is an alias to be translated.
            Word::Name("_") if cursor.eat("(") => {
                words.extend(words::next(&mut cursor)?);
                cursor.eat(")");
            }
            _ => words.push((word, span)),
        }
    }
    let starts_with_rule = matches!(words.first(), Some((Word::Head(_), _)));
    let first = first.or(starts_with_rule.then_some(0)).ok_or_else(|| {
        Diagnostic::error(Problem::Syntax, "the grammar has no `%%` before its rules")
    })?;
    let rules = first..words.len();
    Ok((words, rules))
}

impl<'a> File<'a> {
    fn read(
        &mut self,
        words: &[Symbol<'a>],
        rules: Range<usize>,
        builder: &mut Builder<'a>,
    ) -> Result {
        let is_directive = |(word, _): &Symbol<'_>| matches!(word, Word::Directive(_));
        for declaration in words[..rules.start].chunk_by(|_, next| !is_directive(next)) {
            self.declare(declaration);
        }
        let (mut rest, mut rule, mut is_open) = (&words[rules], None, false);
        while let [(word, span), after @ ..] = rest {
            let whole = std::mem::replace(&mut rest, after);
            let unexpected = || {
                let message =
                    format!("expected a rule, found {}", Code(&builder.text()[span.clone()]));
                Diagnostic::syntax(span.clone(), message)
                    .with_help("a rule in Yacc is written `name : … ;`")
            };
            if let Word::Head(name) = *word {
                rule = Some(*self.positions.entry(name).or_insert_with(|| {
                    self.rules.push((Mention { name, span: span.clone() }, Vec::new()));
                    self.rules.len() - 1
                }));
            }
            let alternatives = rule.map(|rule| &mut self.rules[rule].1);
            match *word {
                Word::Head(_) | Word::Bar => {
                    let new = Alternative { span: span.clone(), ..Alternative::default() };
                    alternatives.ok_or_else(unexpected)?.push(new);
                    is_open = true;
                }
                Word::Semicolon => is_open = false,
                Word::Directive("?") => {
                    let message = "this predicate is not run, so it always holds";
                    builder.report(Diagnostic::warning(Problem::Code, message).at(span.clone()));
                }
                Word::Directive("empty" | "merge") => {}
                Word::Directive("dprec" | "expect" | "expect-rr") => {
                    rest = rest.get(1..).unwrap_or_default()
                }
                Word::Directive(name) if name != "prec" => {
                    let ends =
                        |(word, _): &Symbol<'_>| matches!(word, Word::Semicolon | Word::Head(_));
                    let length = rest.iter().position(ends).unwrap_or(rest.len());
                    self.declare(&whole[..=length]);
                    (rest, is_open) = (&rest[length..], false);
                }
                Word::Number(_) => {
                    return Err(Diagnostic::syntax(span.clone(), "text to match goes in quotes"));
                }
                _ => {
                    let open = alternatives.and_then(|it| it.last_mut()).filter(|_| is_open);
                    let open = open.ok_or_else(unexpected)?;
                    match (word, rest) {
                        (
                            Word::Directive(_),
                            [
                                (like @ (Word::Name(_) | Word::Char(_) | Word::Text(_)), _),
                                after @ ..,
                            ],
                        ) => {
                            (open.like, rest) = (Some(like.clone()), after);
                        }
                        (Word::Directive(_), _) => {
                            return Err(Diagnostic::syntax(
                                span.clone(),
                                "expected a token after `%prec`",
                            ));
                        }
                        _ => open.symbols.push((word.clone(), span.clone())),
                    }
                }
            }
        }
        Ok(())
    }

    /// Notes a directive and its operands, if it bears on the language or on trees.
    fn declare(&mut self, words: &[Symbol<'a>]) {
        let [(Word::Directive(directive), span), operands @ ..] = words else { return };
        let grouping = Grouping::of(directive);
        if let ("start", [(Word::Name(name), span), ..]) = (*directive, operands) {
            self.start = Some(Mention { name, span: span.clone() });
        } else if let Some(grouping) = grouping {
            self.levels.push((
                grouping,
                span.clone(),
                operands.iter().map(|it| it.0.clone()).collect(),
            ));
        }
        let mut latest = None;
        for (word, _) in
            operands.iter().filter(|_| grouping.is_some() || matches!(*directive, "token" | "term"))
        {
            match (word, latest) {
                (&Word::Name(name), _) => {
                    self.tokens.entry(name).or_default();
                    latest = Some(name);
                }
                (Word::Number("0"), Some(name)) => drop(self.ends.insert(name)),
                (Word::Number(_), _) => {}
                (Word::Text(alias), Some(name)) if grouping.is_none() => {
                    self.tokens.insert(name, Some(alias.clone()));
                    self.aliases.insert(alias.clone(), name);
                    latest = None;
                }
                _ => latest = None,
            }
        }
    }

    /// `word`, or the token that it is an alias of.
    fn canonical(&self, word: &Word<'a>) -> Word<'a> {
        match word {
            Word::Text(alias) => self.aliases.get(alias).map_or(word.clone(), |&it| Word::Name(it)),
            _ => word.clone(),
        }
    }

    fn build(self, builder: &mut Builder<'a>) {
        let mut precedence = Precedence::new(&self);
        for (rule, alternatives) in &self.rules {
            if builder.gave_up() {
                return;
            }
            builder.begin(Head::new(rule.name, rule.span.clone()));
            let ordered = precedence.order(rule.name, alternatives, builder);
            let built =
                ordered.into_iter().enumerate().try_for_each(|(index, (alternative, branch))| {
                    if index > 0 {
                        builder.or(alternative.span.clone())?;
                    }
                    builder.branches(&alternative.span)?.current = branch;
                    alternative.symbols.iter().try_for_each(|symbol| self.symbol(symbol, builder))
                });
            built.unwrap_or_else(|error| builder.abandon(error));
        }
        let draft = builder.declarations();
        draft.start = self.start.or_else(|| self.rules.first().map(|(rule, _)| rule.clone()));
        draft.is_contextual = Some(false);
        let tokens = self.tokens.into_iter().filter(|(name, _)| !self.positions.contains_key(name));
        let spelling = |name: &str, alias: Option<String>| {
            alias.filter(|it| !it.is_empty()).unwrap_or(name.into())
        };
        draft.tokens = tokens.map(|(name, alias)| (name, Some(spelling(name, alias)))).collect();
    }

    fn symbol(&self, (word, span): &Symbol<'a>, builder: &mut Builder<'a>) -> Result {
        let span = span.clone();
        match self.canonical(word) {
            Word::Name(name) if self.positions.contains_key(name) => builder.name(name, span),
            // Only recovery from an error gives this token, so no member has it.
            Word::Name("error" | "YYerror" | "YYUNDEF") => builder.pattern(Term::null(), span),
            Word::Name(name) if name == "YYEOF" || self.ends.contains(name) => {
                builder.item(Op::End(span.clone()), span)
            }
            Word::Name(name) => builder.name(name, span),
            Word::Char(text) | Word::Text(text) => builder.literal(&text, CharSet::from, span),
            _ => unreachable!("only names and strings are symbols"),
        }
    }
}
