//! GBNF, the notation of llama.cpp, with the hints of XGrammar.
//!
//! llama.cpp ends a rule at a line end, unless a parenthesis or a `|` is open. Here a rule runs
//! until the next, which gives the same grammar for every text that llama.cpp accepts. What it
//! would refuse, going by its `llama-grammar.cpp`, gets a warning.

use hashbrown::HashSet;

use super::builder::DraftBuilder;
use super::cursor::TextCursor;
use super::frame::GroupOpener;
use super::{Head, Result, Syntax};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Diagnostic, Problem, Span};
use crate::notation::draft::Op;
use crate::term::Term;

/// llama.cpp refuses a repetition once its count, times the rules within it, is this much.
pub(in crate::notation) const REPETITION_BOUND: u64 = 2000;

#[derive(Default)]
pub(super) struct Gbnf<'a> {
    /// What has had its warning.
    refused: HashSet<&'static str>,
    /// Where the latest token ends, and whether a line may end there.
    end: usize,
    may_break: bool,
    /// The names so far, and how many further rules llama.cpp has made.
    names: HashSet<&'a str>,
    made: u64,
    /// The number of rules at each open parenthesis.
    groups: Vec<u64>,
    /// The number of rules that the latest item counts for.
    weight: u64,
}

impl<'a> Syntax<'a> for Gbnf<'a> {
    fn skip(&self, cursor: &mut TextCursor<'a>) {
        cursor.skip_comments("#");
    }

    fn head(&self, cursor: &mut TextCursor<'a>) -> Option<Head<'a>> {
        let (name, span) = cursor.name(is_name_part, is_name_part)?;
        self.skip(cursor);
        cursor.eat("::=").then(|| Head::new(name, span))
    }

    fn begun(&mut self, head: Span, builder: &mut DraftBuilder<'a>) {
        let text = builder.text();
        if self.end > 0 && (self.may_break || !text[self.end..head.start].contains('\n')) {
            let help =
                "start each rule on a new line, and write an empty last alternative as `\"\"`";
            self.refuse("a rule that starts before the last has ended", help, &head, builder);
        } else if text[head.clone()].contains('\n') {
            self.refuse("a line end before `::=`", "join the lines", &head, builder);
        }
        let name = text[head.clone()].split(|it| !is_name_part(it)).next().unwrap_or_default();
        self.note_name(name, &(head.start..head.start + name.len()), builder);
        (self.end, self.may_break) = (head.end, true);
        self.groups.clear();
    }

    fn token(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let (start, first) = (cursor.offset(), cursor.peek());
        let is_open = self.may_break || !self.groups.is_empty();
        let gap = &builder.text()[self.end..start];
        self.item(cursor, builder)?;
        if !is_open && gap.contains('\n') {
            let help = "end the line before with `|`, or put the body in parentheses";
            self.refuse(
                "a rule that goes on after a line end",
                help,
                &cursor.since(start),
                builder,
            );
        }
        (self.end, self.may_break) = (cursor.offset(), first == Some('|'));
        Ok(())
    }
}

impl<'a> Gbnf<'a> {
    fn item(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let (start, before) = (cursor.offset(), *cursor);
        let weight = std::mem::replace(&mut self.weight, 1);
        if let Some((name, span)) = cursor.name(is_name_part, is_name_part) {
            self.note_name(name, &span, builder);
            return builder.name(name, span);
        }
        match cursor.peek() {
            Some('"') => return self.string(cursor, builder),
            Some('[') => return self.class(cursor, builder),
            Some('*' | '+' | '?' | '{') => {
                let (counts, span) = (cursor.repetition()?, cursor.since(start));
                self.note_repetition(weight, counts, &span, builder);
                return builder.postfix(counts, span);
            }
            Some('(') if cursor.eat("(=") => return self.hint(start, cursor, builder),
            _ => {}
        }
        match (cursor.bump(), cursor.since(start)) {
            (Some('.'), span) => builder.pattern(Term::any(), span),
            (Some('('), span) => {
                self.groups.push(self.rule_count());
                self.made += 1;
                builder.open(GroupOpener::Bracket(')'), span)
            }
            (Some(')'), span) => {
                self.weight = self.groups.pop().map_or(1, |before| self.rule_count() - before);
                builder.close(')', span)
            }
            (Some('|'), span) => builder.or(span),
            (Some('\''), _) => Err(before.unexpected().with_help("GBNF has only `\"` for strings")),
            (Some('<' | '!'), _) if before.line().trim_start_matches('!').starts_with('<') => {
                let message =
                    "`<…>` is a token of a language model, and stands for no particular text";
                Err(cursor.error(start, message).with_help("write the text in quotes"))
            }
            _ => Err(before.unexpected()),
        }
    }

    fn string(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let (start, mut text) = (cursor.offset(), Some(String::new()));
        cursor.bump();
        while !cursor.eat("\"") {
            let code = self.symbol(start, "string", cursor, builder)?;
            text = text.zip(char::from_u32(code)).map(|(mut text, symbol)| {
                text.push(symbol);
                text
            });
        }
        let span = cursor.since(start);
        self.weight = u64::from(span.len() > 2);
        match text {
            Some(text) => builder.literal(&text, CharSet::from, span),
            None => {
                let message = "this string has a surrogate or the like, so it matches nothing";
                builder.report(Diagnostic::guess(span.clone(), message));
                builder.pattern(Term::null(), span)
            }
        }
    }

    fn class(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let start = cursor.offset();
        cursor.bump();
        let (is_negated, mut ranges) = (cursor.eat("^"), Vec::new());
        if cursor.eat("]") {
            let message = "llama.cpp takes a class with no members for the empty string";
            builder.report(Diagnostic::guess(cursor.since(start), message));
            return builder.item(Op::Empty, cursor.since(start));
        }
        while !cursor.eat("]") {
            let (at, low) = (cursor.offset(), self.symbol(start, "class", cursor, builder)?);
            let is_range = !cursor.rest().starts_with("-]") && cursor.eat("-");
            let high = if is_range { self.symbol(start, "class", cursor, builder)? } else { low };
            if high < low {
                let message = "this range runs backwards, so it holds nothing";
                let help = "a `-` that stands for itself goes last";
                builder.report(Diagnostic::guess(cursor.since(at), message).with_help(help));
            } else {
                ranges.extend(cursor.code_points(at, low, high)?.ranges());
            }
        }
        let set = CharSet::from_iter(ranges);
        let set = if is_negated { set.complement() } else { set };
        builder.pattern(Term::set(set), cursor.since(start))
    }

    /// A character of the string or class that starts at `start`. It may be a line feed.
    fn symbol(
        &mut self,
        start: usize,
        what: &str,
        cursor: &mut TextCursor<'a>,
        builder: &mut DraftBuilder<'a>,
    ) -> Result<u32> {
        let at = cursor.offset();
        if cursor.eat("\n") {
            return Ok('\n'.into());
        }
        let code = cursor.escaped_symbol()?.ok_or_else(|| cursor.unclosed(start, what))?;
        let escape = builder.text()[cursor.since(at)].strip_prefix('\\');
        if escape.is_some_and(|it| {
            it.contains('{') || !it.starts_with(|it| "xuUtrn\\\"[]-".contains(it))
        }) {
            let help = r#"it has only `\t \r \n \\ \" \[ \] \- \xHH \uHHHH \UHHHHHHHH`"#;
            self.refuse("this escape", help, &cursor.since(at), builder);
        }
        Ok(code)
    }

    /// `(= …)` tells XGrammar what follows the rule. It only saves work there.
    fn hint(
        &mut self,
        start: usize,
        cursor: &mut TextCursor<'a>,
        builder: &mut DraftBuilder<'a>,
    ) -> Result {
        let mut depth = 1_usize;
        while depth > 0 {
            self.skip(cursor);
            match cursor.bump().ok_or_else(|| cursor.unclosed(start, "hint"))? {
                '(' => depth += 1,
                ')' => depth -= 1,
                opener @ ('"' | '[') => {
                    while !cursor.eat(if opener == '[' { "]" } else { "\"" }) {
                        self.symbol(start, "hint", cursor, builder)?;
                    }
                }
                _ => {}
            }
        }
        self.refuse("XGrammar's hints", "they can be left out", &cursor.since(start), builder);
        builder.end();
        Ok(())
    }

    fn rule_count(&self) -> u64 {
        self.names.len() as u64 + self.made
    }

    fn note_name(&mut self, name: &'a str, span: &Span, builder: &mut DraftBuilder<'a>) {
        if self.names.insert(name) && name.contains(|it: char| it == '_' || !it.is_ascii()) {
            let help = "its names have only ASCII letters, digits and `-`";
            self.refuse("this name", help, span, builder);
        }
    }

    fn note_repetition(
        &mut self,
        weight: u64,
        (min, max): (u32, Option<u32>),
        span: &Span,
        builder: &mut DraftBuilder<'a>,
    ) {
        let kept = max.filter(|&max| u64::from(max) <= REPETITION_BOUND);
        self.weight = weight.saturating_mul(kept.unwrap_or(min).max(1).into());
        self.weight *= u64::from(max != Some(0));
        self.made += kept.map_or(1, |max| u64::from(max - min));
        let help = "`fixre show --as gbnf` writes it in a form that llama.cpp takes";
        if builder.text()[span.start + 1..span.end].trim_start().starts_with(',') {
            self.refuse("a count with no minimum", "write `{0,n}`", span, builder);
        } else if weight == 0 {
            self.refuse("a repetition of the empty string", help, span, builder);
        } else if self.weight >= REPETITION_BOUND {
            self.refuse("a repetition this large", help, span, builder);
        } else if kept != max {
            let message = format!("llama.cpp reads a maximum above {REPETITION_BOUND} as none");
            let warning = Diagnostic::warning(Problem::Portability, message);
            builder.report(warning.at(span.clone()).with_help(help));
        }
    }

    fn refuse(
        &mut self,
        what: &'static str,
        help: &str,
        span: &Span,
        builder: &mut DraftBuilder<'a>,
    ) {
        if self.refused.insert(what) {
            let warning =
                Diagnostic::warning(Problem::Portability, format!("llama.cpp refuses {what}"));
            builder.report(warning.at(span.clone()).with_help(help));
        }
    }
}

fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || matches!(symbol, '-' | '_')
}
