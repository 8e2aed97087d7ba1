//! Classes and `/…/` in the native notation, which have the syntax of the `regex` crate.
//!
//! Invariant: a regular expression stands for the strings that it matches in full.

mod assertions;
mod negation;

use std::convert::Infallible;

use regex_syntax::ast::ErrorKind;
use regex_syntax::hir::{self, Class, Hir, HirKind, Look};

use super::Result;
use super::builder::Builder;
use super::cursor::Cursor;
use crate::charset::CharSet;
use crate::limits::Limit;
use crate::notation::diagnostic::{Diagnostic, Span};
use crate::notation::draft::{Op, Outside};
use crate::term::Term;

/// `regex-syntax` compares nested expressions by recursion, so it is given no more depth than this.
const DEEPEST: u32 = 100;
/// `\w` or `\p{L}` takes as much memory as this many symbols, before it is a term.
const UNICODE_CLASS_SIZE: usize = 100;
/// Folding the case of a wide class visits each member, and takes as long as this many symbols.
const FOLDED_CLASS_SIZE: usize = 10_000;

/// Reads `[…]`.
pub(super) fn class<'a>(cursor: &mut Cursor<'a>, builder: &mut Builder<'a>) -> Result {
    let start = cursor.offset();
    skip_class(cursor)?;
    let (span, text) = (cursor.since(start), builder.text());
    let hir = parse(&text[span.clone()], &span, builder)?;
    builder.pattern(term(&hir, &span)?, span)
}

/// Reads `/…/`.
pub(super) fn regex<'a>(cursor: &mut Cursor<'a>, builder: &mut Builder<'a>) -> Result {
    let start = cursor.offset();
    cursor.bump();
    while !cursor.eat("/") {
        match cursor.peek() {
            Some('[') => skip_class(cursor)?,
            _ => skip_symbol(cursor).ok_or_else(|| {
                cursor
                    .unclosed(start, "regular expression")
                    .with_help("alternatives are separated by `|`")
            })?,
        }
    }
    let span = cursor.since(start);
    if cursor.rest().starts_with(char::is_alphabetic) && !cursor.rest().starts_with("in ") {
        let flags = cursor.offset();
        cursor.take_while(char::is_alphabetic);
        let error = cursor.error(flags, "a regular expression takes no flags after it");
        return Err(
            error.with_help("put them inside, as in `/(?i)text/`, or put a space before a name")
        );
    }
    let text = builder.text();
    let op = translate(&text[start + 1..span.end - 1], &span, builder)?;
    builder.item(op, span)
}

/// The op for `pattern`, which stands at `span`. Its assertions see only the text that it matches.
pub(super) fn translate<'a>(
    pattern: &str,
    span: &Span,
    builder: &mut Builder<'a>,
) -> Result<Op<'a>> {
    let Some((flags, alternatives)) = assertions::split(pattern) else {
        let hir = assertions::unanchored(&parse(pattern, span, builder)?, true, true);
        let mut ops = Vec::new();
        let greedy = with_ops(&hir, span, &mut ops)?;
        return Ok(op(greedy, ops, span));
    };
    let (mut terms, mut ops) = (Vec::new(), Vec::new());
    for alternative in alternatives {
        let hir = parse(&format!("{flags}{}", alternative.body), span, builder)?;
        let mut all = vec![with_ops(&assertions::unanchored(&hir, true, true), span, &mut ops)?];
        let is_one = is_one_symbol(&hir);
        for (condition, is_negative) in alternative.conditions {
            let hir = parse(&format!("{flags}{condition}"), span, builder)?;
            if is_one && !is_one_symbol(&hir) && hir.properties().minimum_len() > Some(1) {
                let message = "look-ahead sees only the one character that this pattern matches";
                let help = "exclude from the whole with `-`, as in `.* - (.* \"*/\" .*)`";
                builder.report(Diagnostic::guess(span.clone(), message).with_help(help));
            }
            let hir = assertions::unanchored(&assertions::with_any_rest(&hir), true, true);
            let holds = if is_negative { !term(&hir, span)? } else { term(&hir, span)? };
            ops.extend([Op::Pattern(holds.clone(), span.clone()), Op::And(2)]);
            all.push(holds);
        }
        terms.push(Term::and(all));
    }
    ops.push(Op::Alt(terms.len()));
    Ok(op(Term::alt(terms), ops, span))
}

/// Whether a look-ahead of `pattern` could reach past the text that the pattern matches.
pub(super) fn looks_past_end(
    pattern: &str,
    span: &Span,
    builder: &mut Builder<'_>,
) -> Result<bool> {
    let (flags, alternatives) = assertions::split(pattern).unwrap_or_default();
    let mut parsed = |part| parse(&format!("{flags}{part}"), span, builder);
    for alternative in alternatives {
        let least = parsed(alternative.body)?.properties().minimum_len().unwrap_or(usize::MAX);
        for (condition, _) in alternative.conditions {
            let hir = parsed(condition)?;
            let most = if is_one_symbol(&hir) { Some(1) } else { hir.properties().maximum_len() };
            if most.is_none_or(|most| most > least) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn is_one_symbol(hir: &Hir) -> bool {
    match hir.kind() {
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().count() == 1,
        kind => matches!(kind, HirKind::Class(_)),
    }
}

/// The term of `hir`. Its ops are added to `ops`.
fn with_ops(hir: &Hir, span: &Span, ops: &mut Vec<Op<'_>>) -> Result<Term> {
    let Ok(()) = hir::visit(hir, Postfix { ops, span });
    term(hir, span)
}

fn op<'a>(greedy: Term, ops: Vec<Op<'a>>, span: &Span) -> Op<'a> {
    match ops.iter().any(|op| matches!(op, Op::Lazy { .. })) {
        true => Op::LazyPattern { greedy, ops, span: span.clone() },
        false => Op::Pattern(greedy, span.clone()),
    }
}

/// Passes a character or an escape, unless the line has ended.
fn skip_symbol(cursor: &mut Cursor<'_>) -> Option<()> {
    cursor.eat("\\");
    cursor.bump_in_line().map(drop)
}

fn skip_class(cursor: &mut Cursor<'_>) -> Result {
    let (start, mut depth) = (cursor.offset(), 0_usize);
    loop {
        if cursor.eat("[") {
            depth += 1;
            // A `]` that comes first is a member.
            cursor.eat("^");
            cursor.eat("]");
        } else if cursor.eat("]") {
            depth -= 1;
            if depth == 0 {
                return Ok(());
            }
        } else if skip_symbol(cursor).is_none() {
            return Err(cursor
                .unclosed(start, "class")
                .with_help(r"within a class, write `\[` and `\]`"));
        }
    }
}

/// What a pattern counts for, judged before it is parsed since that is where the cost lies.
fn size(pattern: &str) -> usize {
    let count = |marker: &str, wanted: fn(char) -> bool| {
        pattern.split(marker).skip(1).filter(|rest| rest.starts_with(wanted)).count()
    };
    let unicode = count("\\", |letter| "wWpP".contains(letter));
    let wide = count("\\", |letter| "pPWSD".contains(letter))
        + count("-", |end| end == '\\' || end > '\u{7FF}')
        + count("[", |first| first == '^');
    let mut flags = pattern.split("(?").skip(1).flat_map(|rest| rest.split([':', ')', '<']).next());
    let folded = if flags.any(|flags| flags.contains('i')) { wide } else { 0 };
    let classes =
        [unicode.saturating_mul(UNICODE_CLASS_SIZE), folded.saturating_mul(FOLDED_CLASS_SIZE)];
    classes.into_iter().fold(pattern.chars().count(), usize::saturating_add)
}

/// Whether each escape of digits is octal beyond doubt, as `\0` and `\101` are and `\1` is not.
fn has_only_octal(pattern: &str) -> bool {
    pattern.split(r"\\").flat_map(|part| part.split('\\').skip(1)).all(|escape| {
        let digits = escape.bytes().take_while(|digit| matches!(digit, b'0'..=b'7')).count();
        digits == 0 || digits >= 3 || escape.starts_with('0')
    })
}

/// An error is placed within `span` if the pattern is written there as it is.
pub(super) fn parse(pattern: &str, span: &Span, builder: &mut Builder<'_>) -> Result<Hir> {
    builder.charge(size(pattern), span)?;
    let nesting = builder.limits().get(Limit::Nesting);
    let depth = u32::try_from(nesting).map_or(DEEPEST, |nesting| nesting.min(DEEPEST));
    let mut parser = regex_syntax::ParserBuilder::new();
    parser.nest_limit(depth).octal(has_only_octal(pattern));
    let parsed = parser.build().parse(pattern).map(|hir| {
        let sound = negation::is_suspect(pattern, &hir).then(|| negation::as_differences(pattern));
        // A difference nests three deep where a negation nests one.
        let mut parser = parser.nest_limit(3 * DEEPEST).build();
        sound.flatten().and_then(|sound| parser.parse(&sound).ok()).unwrap_or(hir)
    });
    parsed.map_err(|error| {
        let offset = builder.text()[span.clone()].find(pattern).map(|at| span.start + at);
        let within = |inner: &regex_syntax::ast::Span| {
            offset.map_or(span.clone(), |at| at + inner.start.offset..at + inner.end.offset)
        };
        match &error {
            regex_syntax::Error::Parse(error) => match error.kind() {
                ErrorKind::NestLimitExceeded(_) if nesting <= DEEPEST.into() => {
                    Diagnostic::limit(builder.limits().exceeded(Limit::Nesting))
                        .at(within(error.span()))
                }
                ErrorKind::UnsupportedLookAround => {
                    let message = match pattern[error.span().start.offset..].starts_with("(?<") {
                        true => "look-behind is not supported",
                        false => "look-ahead is supported only at the start of a pattern",
                    };
                    Diagnostic::syntax(within(error.span()), message)
                        .with_help("`&` and `-` can often say the same")
                }
                ErrorKind::FlagUnrecognized
                    if pattern[error.span().start.offset..].starts_with("P=") =>
                {
                    Diagnostic::syntax(within(error.span()), "backreferences are not supported")
                }
                kind => Diagnostic::syntax(within(error.span()), kind.to_string()),
            },
            regex_syntax::Error::Translate(error) => {
                Diagnostic::syntax(within(error.span()), error.kind().to_string())
            }
            _ => Diagnostic::syntax(span.clone(), "this regular expression is malformed"),
        }
    })
}

fn term(hir: &Hir, span: &Span) -> Result<Term> {
    hir::visit(hir, Translate(Vec::new())).map_err(|_| {
        let message = "word boundaries, and anchors within a pattern, are not supported";
        Diagnostic::syntax(span.clone(), message)
            .with_help("a regular expression always matches the whole of its part of the text")
    })
}

/// The terms of the parts that have been visited.
struct Translate(Vec<Term>);

impl hir::Visitor for Translate {
    type Output = Term;
    type Err = Look;

    fn finish(self) -> std::result::Result<Term, Look> {
        Ok(Term::cat(self.0))
    }

    fn visit_post(&mut self, hir: &Hir) -> std::result::Result<(), Look> {
        let parts = self.0.split_off(self.0.len() - hir.kind().subs().len());
        self.0.push(match hir.kind() {
            HirKind::Look(look) => return Err(*look),
            // The parser allows only what matches UTF-8, so bytes here are text, or ASCII.
            HirKind::Literal(literal) => Term::literal(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|it| char::from(it.start())..=char::from(it.end()));
                Term::set(CharSet::from_iter(ranges))
            }
            HirKind::Class(Class::Unicode(class)) => {
                Term::set(CharSet::from_iter(class.iter().map(|it| it.start()..=it.end())))
            }
            HirKind::Repetition(counts) => Term::cat(parts).repeat(counts.min, counts.max),
            HirKind::Alternation(_) => Term::alt(parts),
            HirKind::Empty | HirKind::Capture(_) | HirKind::Concat(_) => Term::cat(parts),
        });
        Ok(())
    }
}

/// The ops of the parts that have been visited, which unlike a term can tell a lazy repeat.
struct Postfix<'o, 'a> {
    ops: &'o mut Vec<Op<'a>>,
    span: &'o Span,
}

impl hir::Visitor for Postfix<'_, '_> {
    type Output = ();
    type Err = Infallible;

    fn finish(self) -> std::result::Result<(), Infallible> {
        Ok(())
    }

    fn visit_post(&mut self, hir: &Hir) -> std::result::Result<(), Infallible> {
        let span = self.span.clone();
        self.ops.push(match *hir.kind() {
            HirKind::Repetition(hir::Repetition { min, max, greedy, .. }) => match greedy {
                true => Op::Repeat { min, max },
                false => Op::Lazy { min, max, outside: Outside::PrefersFewer, span },
            },
            HirKind::Alternation(ref parts) => Op::Alt(parts.len()),
            HirKind::Capture(_) | HirKind::Concat(_) => Op::Cat(hir.kind().subs().len()),
            _ => {
                hir::visit(hir, Translate(Vec::new())).map_or(Op::Empty, |it| Op::Pattern(it, span))
            }
        });
        Ok(())
    }
}
