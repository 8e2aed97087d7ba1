//! The native notation.

use super::branches::BranchTags;
use super::builder::DraftBuilder;
use super::cursor::TextCursor;
use super::frame::{GroupOpener, Prefix};
use super::{Head, Result, Syntax, regex};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Code, Diagnostic, Span};
use crate::notation::draft::{LexerCommand, Mention, Op, Outside, TokenMark};
use crate::term::Term;
use crate::term::name::{is_keyword, is_name_part, is_name_start};

#[derive(Default)]
pub(super) struct Fix<'a> {
    /// The mode of the tokens that follow.
    mode: &'a str,
    /// Where the expression starts, if the text is a bare one.
    bare: Option<usize>,
}

impl<'a> Syntax<'a> for Fix<'a> {
    fn skip(&self, cursor: &mut TextCursor<'a>) {
        cursor.skip_comments("#");
    }

    fn head(&self, cursor: &mut TextCursor<'a>) -> Option<Head<'a>> {
        self.bare.is_none().then_some(())?;
        let marker = cursor.eat("@").then(|| cursor.take_while(is_name_part));
        let (mark, command) = match marker {
            None | Some("collapse") => (TokenMark::Unmarked, None),
            Some("token") => (TokenMark::Token, None),
            Some("skip") => (TokenMark::Token, Some(LexerCommand::Skip)),
            Some("more") => (TokenMark::Token, Some(LexerCommand::More)),
            Some("fragment") => (TokenMark::Fragment, None),
            Some(_) => return None,
        };
        self.skip(cursor);
        let (name, span) = self.definiendum(cursor)?;
        let mut head = Head::new(name, span).marked(mark);
        (head.definition.mode, head.definition.commands) = (self.mode, Vec::from_iter(command));
        head.definition.collapses = marker == Some("collapse");
        Some(head)
    }

    fn token(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let start = cursor.offset();
        if cursor.peek() == Some('@') && !cursor.rest().starts_with("@right") {
            return self.directive(cursor, builder);
        } else if builder.is_fresh() {
            self.bare = Some(start);
            builder.begin(Head::new("start", start..start));
        }
        if let Some(label) = cursor.attempt(label) {
            return set_label(label, cursor.since(start), builder);
        } else if let Some((name, span)) = cursor.attempt(quoted_name) {
            return builder.name(name, span);
        }
        if let Some((word, span)) = cursor.name(is_name_start, is_name_part) {
            return self.word(word, span, cursor, builder);
        }
        let before = *cursor;
        match cursor.peek() {
            Some('"' | '\'') => {
                let text = cursor.escaped_string()?;
                let suffix =
                    cursor.attempt(|it| (it.take_while(is_name_part) == "i").then_some(()));
                let set = if suffix.is_some() { CharSet::ignoring_case } else { CharSet::from };
                return builder.literal(&text, set, cursor.since(start));
            }
            Some('[') => return class(cursor, builder),
            Some('/') => return regex::regex(cursor, builder),
            Some('*' | '+' | '?' | '{') => {
                let (min, max) = cursor.repetition()?;
                return match max != Some(min) && cursor.eat("?") {
                    true => builder.lazy((min, max), Outside::IsOptional, cursor.since(start)),
                    false => builder.postfix((min, max), cursor.since(start)),
                };
            }
            Some('@') => return self.directive(cursor, builder),
            _ => {}
        }
        let (symbol, span) = (cursor.bump(), cursor.since(start));
        match symbol {
            Some('.') => builder.pattern(Term::any(), span),
            Some('∅') => builder.item(Op::Literal(Term::null(), span.clone()), span),
            Some('(') => builder.open(GroupOpener::Bracket(')'), span),
            Some(')') => builder.close(')', span),
            Some('|') => builder.or(span),
            Some('>') => {
                builder.branches(&span)?;
                builder.or(span.clone())?;
                builder.branches(&span).map(BranchTags::loosen)
            }
            Some('$') => builder.item(Op::End(span.clone()), span),
            Some('&') => builder.and(false, span),
            Some('-') => builder.and(true, span),
            Some('~') => builder.prefix(Prefix::Not, span),
            Some(';') => {
                builder.end();
                Ok(())
            }
            Some('=') if self.bare.is_some() => Err(before
                .unexpected()
                .with_help("the text starts with a bare expression, so it cannot have rules")),
            Some(',') => Err(before
                .unexpected()
                .with_help("a sequence has no commas in the native notation")),
            Some('0'..='9' | ':') => {
                Err(before.unexpected().with_help("text to match goes in quotes"))
            }
            _ => Err(before.unexpected()),
        }
    }
}

impl<'a> Fix<'a> {
    /// `name =`.
    fn definiendum(&self, cursor: &mut TextCursor<'a>) -> Option<(&'a str, Span)> {
        let name = name(cursor)?;
        self.skip(cursor);
        cursor.eat("=").then_some(name)
    }

    /// What starts with `@`, and is not the head of a rule.
    fn directive(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let start = cursor.offset();
        cursor.bump();
        let (word, span) = (cursor.take_while(is_name_part), cursor.since(start));
        let expected = |what: &str| {
            Diagnostic::syntax(span.clone(), format!("expected {what} after `@{word}`"))
        };
        let mut argument = |in_parentheses: bool| {
            self.skip(cursor);
            (!in_parentheses || cursor.eat("(")).then_some(())?;
            let (name, span) = name(cursor)?;
            (!in_parentheses || cursor.eat(")")).then_some(Mention { name, span })
        };
        let mode = |mode: Mention<'a>| match mode.name {
            "default" => Mention { name: "", ..mode },
            _ => mode,
        };
        let command = match word {
            "lexer" => {
                builder.declarations().is_contextual = match argument(false).map(|it| it.name) {
                    Some(kind @ ("contextual" | "standard")) => Some(kind == "contextual"),
                    _ => return Err(expected("`contextual` or `standard`")),
                };
                return Ok(());
            }
            "mode" => {
                self.mode = mode(argument(false).ok_or_else(|| expected("a name"))?).name;
                builder.declarations().modes.push(self.mode);
                return Ok(());
            }
            "start" => {
                let rule = argument(false).ok_or_else(|| expected("a name"))?;
                builder.declarations().start = Some(rule);
                return Ok(());
            }
            "right" => return set_right(span, builder),
            "token" | "skip" | "more" | "fragment" | "collapse" => {
                return Err(expected("a name and `=`"));
            }
            "pop" => Some(LexerCommand::Pop),
            "push" => argument(true).map(mode).map(LexerCommand::Push),
            "switch" => argument(true).map(mode).map(LexerCommand::Set),
            "as" => argument(true).map(LexerCommand::As),
            _ => {
                let message = format!("unknown directive {}", Code(&builder.text()[span.clone()]));
                let help = "the usual ones are `@token`, `@skip`, `@lexer` and `@right`";
                return Err(Diagnostic::syntax(span, message).with_help(help));
            }
        };
        let command = command.ok_or_else(|| expected("a name in parentheses"))?;
        builder.command(command, cursor.since(start))
    }

    fn word(
        &self,
        word: &'a str,
        span: Span,
        cursor: &mut TextCursor<'a>,
        builder: &mut DraftBuilder<'a>,
    ) -> Result {
        if is_keyword(word) && cursor.rest().trim_start().starts_with('=') {
            return Err(
                cursor.error(span.start, format!("`{word}` is a keyword, and cannot name a rule"))
            );
        }
        match word {
            "ε" => builder.item(Op::Empty, span),
            "in" => builder.close_value(span),
            "let" | "fix" => {
                let variable = cursor.attempt(|cursor| {
                    self.skip(cursor);
                    self.definiendum(cursor)
                });
                let Some((name, _)) = variable else {
                    return Err(
                        cursor.error(span.start, format!("expected a name and `=` after `{word}`"))
                    );
                };
                let opener =
                    if word == "let" { GroupOpener::Value(name) } else { GroupOpener::Fix(name) };
                builder.open(opener, cursor.since(span.start))
            }
            _ => builder.name(word, span),
        }
    }
}

/// A class. One that is written like the optional part of another notation gets a warning.
fn class<'a>(cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
    let start = cursor.offset();
    regex::class(cursor, builder)?;
    let inside = &builder.text()[start + 1..cursor.offset() - 1];
    let repeats = |symbol: char| inside.matches(symbol).count() > 1;
    if !inside.contains(['\\', '[', '^']) && ['"', '\'', ' '].into_iter().any(repeats) {
        let message =
            "`[…]` is a class of characters here, though this looks like an optional part";
        let help = "write `(…)?`, or list each member of the class once";
        builder.report(Diagnostic::guess(cursor.since(start), message).with_help(help));
    }
    Ok(())
}

fn name<'a>(cursor: &mut TextCursor<'a>) -> Option<(&'a str, Span)> {
    let plain = |it: &mut TextCursor<'a>| it.name(is_name_start, is_name_part);
    cursor.attempt(quoted_name).or_else(|| plain(cursor).filter(|(name, _)| !is_keyword(name)))
}

/// A name in backquotes, which may be a keyword.
fn quoted_name<'a>(cursor: &mut TextCursor<'a>) -> Option<(&'a str, Span)> {
    cursor.eat("`").then_some(())?;
    cursor.name(is_name_start, is_name_part).filter(|_| cursor.eat("`"))
}

/// `name:`, though not the `name ::=` or `name :=` of another notation.
fn label<'a>(cursor: &mut TextCursor<'a>) -> Option<&'a str> {
    let (label, _) = cursor.name(is_name_start, is_name_part)?;
    cursor.take_while(|symbol| symbol == ' ');
    (cursor.eat(":") && !cursor.rest().starts_with([':', '='])).then_some(label)
}

fn set_label<'a>(label: &'a str, span: Span, builder: &mut DraftBuilder<'a>) -> Result {
    let is_first = builder.starts_alternative();
    if builder.branches(&span)?.current.label.replace(label).is_some() || !is_first {
        let error = Diagnostic::syntax(span, "a label can only start an alternative");
        return Err(error.with_help("a rule is written `name = …`"));
    }
    Ok(())
}

fn set_right(span: Span, builder: &mut DraftBuilder<'_>) -> Result {
    let is_first = builder.starts_alternative();
    let branches = builder.branches(&span)?;
    if !is_first || !branches.starts_level() {
        let error = Diagnostic::syntax(span, "`@right` can only start a level");
        return Err(error.with_help("levels are separated by `>`"));
    }
    branches.current.is_right = true;
    Ok(())
}
