//! The body of one rule of ANTLR, from its `:` to its `;`.

use super::sets::SetReader;
use super::words::{self, arguments, block, eat, expect, name, named_action, opens, skip};
use crate::notation::diagnostic::{Code, Diagnostic, Problem, Span};
use crate::notation::draft::{Header, LexerCommand, Mention, Op, Outside, TokenMark};
use crate::notation::read::Result;
use crate::notation::read::builder::DraftBuilder;
use crate::notation::read::cursor::TextCursor;
use crate::notation::read::frame::GroupOpener;
use crate::term::Term;

pub(super) struct BodyReader<'r, 'a> {
    cursor: &'r mut TextCursor<'a>,
    builder: &'r mut DraftBuilder<'a>,
    header: &'r mut Header<'a>,
    rule: &'a str,
    mark: TokenMark,
    ignores_case: bool,
    /// The number of groups that are open.
    depth: usize,
    /// Whether the rule's current alternative has no element yet, not even an action.
    is_fresh: bool,
    starts_with_group: bool,
    is_left_recursive: bool,
    shape: AliasShape<'a>,
}

/// Whether the body so far is one that makes a literal stand for its rule in the parser.
#[derive(Clone, Copy)]
enum AliasShape<'a> {
    Empty,
    Literal(&'a str),
    /// A literal, and then an action or commands.
    Complete(&'a str),
    Other,
}

/// Whether the name is that of a rule of the lexer.
pub(in crate::notation) fn is_token(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// The first mode has no name in a draft.
pub(super) fn mode(mode: Mention<'_>) -> Mention<'_> {
    if mode.name == "DEFAULT_MODE" { Mention { name: "", ..mode } } else { mode }
}

impl<'r, 'a> BodyReader<'r, 'a> {
    pub(super) fn new(
        cursor: &'r mut TextCursor<'a>,
        builder: &'r mut DraftBuilder<'a>,
        header: &'r mut Header<'a>,
        rule: &'a str,
        mark: TokenMark,
        ignores_case: bool,
    ) -> BodyReader<'r, 'a> {
        let (depth, is_fresh, is_left_recursive, shape) = (0, true, false, AliasShape::Empty);
        BodyReader {
            cursor,
            builder,
            header,
            rule,
            mark,
            ignores_case,
            depth,
            is_fresh,
            starts_with_group: false,
            is_left_recursive,
            shape,
        }
    }

    /// Gives the literal, as it is written, that the rule is an alias of.
    pub(super) fn read(mut self) -> Result<Option<&'a str>> {
        while !eat(self.cursor, ";") {
            let start = self.cursor.offset();
            match self.cursor.peek() {
                Some('<') => self.element_options()?,
                Some('{') => self.action()?,
                Some('-') if self.is_lexical() && self.cursor.eat("->") => self.commands()?,
                Some('\'') if !self.is_lexical() || !self.sets().starts_range() => {
                    self.literal()?
                }
                Some(first) if first.is_alphabetic() => self.word()?,
                Some(_) => {
                    self.shape = AliasShape::Other;
                    self.punctuation(start)?;
                }
                None => return Err(words::expected(self.cursor, "`;`")),
            }
        }
        if self.depth == 0 && !self.is_left_recursive {
            self.builder.branches(&(0..0))?.forget_levels();
        }
        Ok(match self.shape {
            AliasShape::Literal(literal) | AliasShape::Complete(literal) => Some(literal),
            AliasShape::Empty | AliasShape::Other => None,
        })
    }

    fn is_lexical(&self) -> bool {
        self.mark != TokenMark::Unmarked
    }

    fn sets(&mut self) -> SetReader<'_, 'a> {
        SetReader { cursor: self.cursor, builder: self.builder, ignores_case: self.ignores_case }
    }

    fn punctuation(&mut self, start: usize) -> Result {
        let (before, was_fresh) = (*self.cursor, std::mem::take(&mut self.is_fresh));
        match self.cursor.peek() {
            Some('\'' | '[') if self.is_lexical() => {
                let set = self.sets().set()?;
                return self.builder.pattern(Term::set(set), self.cursor.since(start));
            }
            Some('*' | '+' | '?') => {
                let (counts, span) = (self.cursor.repetition()?, self.cursor.since(start));
                return match eat(self.cursor, "?") {
                    true => {
                        self.builder.lazy(counts, Outside::PrefersFewer, self.cursor.since(start))
                    }
                    false => self.builder.postfix(counts, span),
                };
            }
            _ => {}
        }
        match (self.cursor.bump(), self.cursor.since(start)) {
            (Some('('), span) => {
                self.starts_with_group = was_fresh || self.depth > 0 && self.starts_with_group;
                self.open(span)
            }
            (Some(')'), span) => {
                self.depth = self.depth.saturating_sub(1);
                self.builder.close(')', span)
            }
            (Some('|'), span) if self.depth == 0 => {
                self.is_fresh = true;
                self.builder.or(span.clone())?;
                self.builder.branches(&span).map(|branches| branches.loosen())
            }
            (Some('|'), span) => self.builder.or(span),
            (Some('.'), _) if self.cursor.eat(".") => Err(self
                .cursor
                .error(start, "a range can only stand between two characters of a token")),
            (Some('.'), span) => self.builder.pattern(Term::any(), span),
            (Some('~'), _) if self.is_lexical() => {
                let set = self.sets().union()?.complement();
                self.builder.pattern(Term::set(set), self.cursor.since(start))
            }
            (Some('~'), span) => self.other_token(span),
            (Some('#'), span) => {
                self.is_fresh = was_fresh;
                self.builder.branches(&span)?.current.label = Some(name(self.cursor)?.name);
                Ok(())
            }
            (Some(':'), _) => {
                Err(before.unexpected().with_help("the rule before may lack its `;`"))
            }
            (Some('"'), _) => Err(before.unexpected().with_help("a literal goes in single quotes")),
            (Some('-'), _) if self.cursor.peek() == Some('>') => {
                Err(before.unexpected().with_help(
                    "only a token has commands, and the trees of ANTLR 3 are not supported",
                ))
            }
            (Some('-' | '^' | '!' | '='), _) => Err(before
                .unexpected()
                .with_help("the trees and lookahead of ANTLR 3 are not supported")),
            _ => Err(before.unexpected()),
        }
    }

    /// A group may start with options and actions, and then has a `:`.
    fn open(&mut self, span: Span) -> Result {
        self.depth += 1;
        if opens(self.cursor, "options") {
            words::options(self.cursor)?;
        }
        while named_action(self.cursor, self.header)? {}
        eat(self.cursor, ":");
        self.builder.open(GroupOpener::Bracket(')'), span)
    }

    fn literal(&mut self) -> Result {
        let start = self.cursor.offset();
        let (text, span) = (self.sets().literal()?, self.cursor.since(start));
        self.shape = match self.shape {
            AliasShape::Empty => AliasShape::Literal(&self.builder.text()[span.clone()]),
            _ => AliasShape::Other,
        };
        self.is_fresh = false;
        self.builder.item(Op::Literal(text, span.clone()), span)
    }

    /// A rule, or the label of an element.
    fn word(&mut self) -> Result {
        let Mention { name, span } = name(self.cursor)?;
        self.shape = AliasShape::Other;
        if eat(self.cursor, "=") || self.cursor.eat("+=") {
            skip(self.cursor);
            let is_element = |it: char| it.is_alphabetic() || "'([~.".contains(it);
            return match self.cursor.rest().starts_with(is_element) {
                true => Ok(()),
                false => Err(words::expected(self.cursor, "what the label stands for")),
            };
        }
        let is_first = std::mem::take(&mut self.is_fresh);
        if name == "EOF" {
            return self.builder.item(Op::End(span.clone()), span);
        } else if self.is_lexical() && !is_token(name) {
            let message =
                format!("a token cannot use {}, which is a rule of the parser", Code(name));
            return Err(Diagnostic::syntax(span, message));
        } else if !self.is_lexical() && self.cursor.peek() == Some('[') {
            arguments(self.cursor)?;
        }
        self.builder.name(name, span.clone())?;
        if name == self.rule && !self.is_lexical() {
            self.is_left_recursive |= is_first;
            if self.depth > 0 && self.may_be_last() {
                self.builder.operator(Op::NoOperand, span)?;
            }
        }
        Ok(())
    }

    /// Whether what was just read within a group may be the last of the rule's alternative, once the
    /// laws of terms have dropped the parentheses.
    fn may_be_last(&self) -> bool {
        let mut ahead = *self.cursor;
        match (0..self.depth).take_while(|_| eat(&mut ahead, ")")).count() {
            closed if closed < self.depth => self.starts_with_group && eat(&mut ahead, "|"),
            _ => ["|", ";", "#", "{"].iter().any(|sign| eat(&mut ahead, sign)),
        }
    }

    /// The rest of `~A` or `~(A | 'b')` in the parser. The end of the input is no token.
    fn other_token(&mut self, span: Span) -> Result {
        self.builder.open(GroupOpener::Bracket(')'), span.clone())?;
        self.builder.pattern(Term::any(), span.clone())?;
        let is_group = eat(self.cursor, "(");
        let mut count = 0;
        loop {
            skip(self.cursor);
            if !words::keyword(self.cursor, "EOF") {
                if count == 0 {
                    self.builder.and(true, span.clone())?;
                    self.builder.open(GroupOpener::Bracket(')'), span.clone())?;
                } else {
                    self.builder.or(span.clone())?;
                }
                count += 1;
                match self.cursor.peek() {
                    Some('\'') => self.literal()?,
                    _ if is_token(self.cursor.rest()) => self.word()?,
                    _ => return Err(words::expected(self.cursor, "a token after `~`")),
                }
            }
            if self.cursor.attempt(|it| eat(it, "<").then_some(())).is_some() {
                element_options(self.cursor, self.builder)?;
            }
            if !is_group || !eat(self.cursor, "|") {
                break;
            }
        }
        if is_group {
            expect(self.cursor, ")")?;
        }
        (0..=count.min(1)).try_for_each(|_| self.builder.close(')', self.cursor.since(span.start)))
    }

    fn action(&mut self) -> Result {
        let span = block(self.cursor)?;
        match self.cursor.eat("?") {
            true => self.header.predicates.push(span),
            false => self.header.actions.push(span),
        }
        skip(self.cursor);
        if matches!(self.cursor.peek(), Some('*' | '+' | '?')) {
            let help = "code cannot be repeated, and the `?` of a predicate touches its brace";
            return Err(self.cursor.unexpected().with_help(help));
        }
        self.is_fresh = false;
        self.complete_shape(true);
        Ok(())
    }

    fn complete_shape(&mut self, fits: bool) {
        self.shape = match self.shape {
            AliasShape::Literal(literal) if fits => AliasShape::Complete(literal),
            _ => AliasShape::Other,
        };
    }

    /// `<…>`. Only the `assoc` of a whole alternative means anything.
    fn element_options(&mut self) -> Result {
        let start = self.cursor.offset();
        self.cursor.bump();
        let is_right = element_options(self.cursor, self.builder)?;
        let span = self.cursor.since(start);
        self.shape = AliasShape::Other;
        if is_right && self.is_fresh {
            self.builder.branches(&span)?.current.is_right = true;
        } else if is_right {
            let message = "ANTLR heeds `assoc` only at the start of an alternative of a rule";
            self.builder.report(Diagnostic::warning(Problem::Ambiguous, message).at(span));
        }
        Ok(())
    }

    /// ANTLR takes a command with a capital for the name of a template, which gives an action.
    fn template(&mut self, Mention { name, span }: Mention<'_>) {
        let message = format!("ANTLR makes an action of {}, so it is ignored", Code(name));
        let warning = Diagnostic::warning(Problem::Ambiguous, message).at(span.clone());
        self.builder.report(warning.with_help("a command starts with a small letter"));
        self.header.actions.push(span);
    }

    /// What follows `->`. The parser sees only the default channel, so any other is skipped.
    fn commands(&mut self) -> Result {
        let span = self.cursor.since(self.cursor.offset() - 2);
        if self.builder.branches(&span)?.current.level > 0 {
            let error =
                Diagnostic::syntax(span, "a rule with commands can have only one alternative");
            return Err(error.with_help("put the alternatives in parentheses"));
        }
        let (mut commands, mut is_hidden, mut counts) = (Vec::new(), false, [0, 0]);
        while counts == [0, 0] || eat(self.cursor, ",") {
            let word = name(self.cursor)?;
            let argument = eat(self.cursor, "(").then(|| words::value(self.cursor)).transpose()?;
            argument.iter().try_for_each(|_| expect(self.cursor, ")"))?;
            counts[usize::from(argument.is_some())] += 1;
            match (word.name, argument) {
                ("skip", None) => commands.push(LexerCommand::Skip),
                ("more", None) => commands.push(LexerCommand::More),
                ("popMode", None) => commands.push(LexerCommand::Pop),
                ("type", Some(kind)) => commands.push(LexerCommand::As(kind)),
                ("mode", Some(it)) => commands.push(LexerCommand::Set(mode(it))),
                ("pushMode", Some(it)) => commands.push(LexerCommand::Push(mode(it))),
                ("channel", Some(it)) => {
                    is_hidden = !matches!(it.name, "0" | "DEFAULT_TOKEN_CHANNEL");
                    let is_named = it.name != "HIDDEN" && !it.name.starts_with(char::is_numeric);
                    self.header.used_channels.extend((is_hidden && is_named).then_some(it));
                }
                (name, _) if is_token(name) => self.template(word),
                _ => {
                    let help = "there are `skip`, `more`, `popMode`, and with an argument `type`, \
                                `channel`, `mode` and `pushMode`";
                    return Err(self
                        .cursor
                        .error(word.span.start, "unknown command")
                        .with_help(help));
                }
            }
        }
        self.complete_shape(counts[0] + counts[1] <= 2 && counts[1] <= 1);
        if is_hidden && !commands.iter().any(|command| matches!(command, LexerCommand::More)) {
            commands.push(LexerCommand::Skip);
        }
        // The commands of a fragment never run.
        commands.retain(|_| self.mark == TokenMark::Token);
        commands.into_iter().try_for_each(|command| self.builder.command(command, span.clone()))
    }
}

/// The rest of `<…>`, and whether it has `assoc=right`.
fn element_options(cursor: &mut TextCursor<'_>, builder: &mut DraftBuilder<'_>) -> Result<bool> {
    let mut is_right = false;
    while !eat(cursor, ">") {
        let option = words::value(cursor)?.name;
        if eat(cursor, "=") {
            let value = words::value(cursor)?;
            is_right |= option == "assoc" && is_second(["left", "right"], value, builder);
        }
        eat(cursor, ",");
    }
    Ok(is_right)
}

/// Whether an option has the second of its two values. As in ANTLR, any other counts as the first.
pub(super) fn is_second(
    values: [&str; 2],
    value: Mention<'_>,
    builder: &mut DraftBuilder<'_>,
) -> bool {
    if !values.contains(&value.name) {
        let [first, second] = values.map(Code);
        let message = format!("{} is not {second}, so it counts as {first}", Code(value.name));
        builder.report(Diagnostic::warning(Problem::Ambiguous, message).at(value.span));
    }
    value.name == values[1]
}
