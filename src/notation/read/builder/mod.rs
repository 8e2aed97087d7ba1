//! From tokens to postfix programs, by precedence and with an explicit stack.
//!
//! From loosest to tightest: binders, alternatives, conjuncts, a sequence, prefixes, postfixes.
//!
//! Invariant: the limits on nesting and on size are checked before anything is built.

mod closing;

use std::borrow::Cow;

use super::branches::BranchTags;
use super::frame::{GroupOpener, OpenGroup, Prefix, Variables};
use super::{Head, Result};
use crate::charset::CharSet;
use crate::limits::{Limit, Limits};
use crate::notation::Notation;
use crate::notation::diagnostic::{Code, Diagnostic, Problem, Span};
use crate::notation::draft::{Draft, LexerCommand, Op, Outside, TokenMark};
use crate::term::Term;

/// After this many errors the text is hardly a grammar, and reading stops.
const MOST_ERRORS: usize = 100;
const NO_BREAK_SPACES: [char; 2] = ['\u{A0}', '\u{202F}'];

/// Collects the rules of a [`Draft`].
pub(super) struct DraftBuilder<'a> {
    text: &'a str,
    limits: Limits,
    draft: Draft<'a>,
    /// The rule being read, or `None` for `@pass`. It means something only if there are frames.
    head: Option<Head<'a>>,
    ops: Vec<Op<'a>>,
    branches: BranchTags<'a>,
    /// Whether a command has ended the body.
    has_command: bool,
    frames: Vec<OpenGroup<'a>>,
    variables: Variables<'a>,
    /// The latest token.
    last: Span,
    size: u64,
    errors: usize,
    has_no_break_gap: bool,
    no_break_terminal: Option<Span>,
}

impl<'a> DraftBuilder<'a> {
    pub(super) fn new(notation: Notation, text: &'a str, limits: Limits) -> DraftBuilder<'a> {
        DraftBuilder {
            text,
            limits,
            draft: Draft::new(notation),
            head: None,
            ops: Vec::new(),
            branches: BranchTags::default(),
            has_command: false,
            frames: Vec::new(),
            variables: Variables::default(),
            last: 0..0,
            size: 0,
            errors: 0,
            has_no_break_gap: false,
            no_break_terminal: None,
        }
    }

    pub(super) fn text(&self) -> &'a str {
        self.text
    }

    pub(super) fn limits(&self) -> Limits {
        self.limits
    }

    pub(super) fn gave_up(&self) -> bool {
        self.draft.gave_up
    }

    pub(super) fn is_in_rule(&self) -> bool {
        !self.frames.is_empty()
    }

    /// Whether nothing but blanks and comments has been read.
    pub(super) fn is_fresh(&self) -> bool {
        !self.is_in_rule() && self.draft.entries.is_empty() && self.errors == 0
    }

    pub(super) fn finish(mut self) -> Draft<'a> {
        self.end();
        if let Some(span) = self.no_break_terminal.take().filter(|_| self.has_no_break_gap) {
            let message = "a no-break space stands here, and also in place of spaces elsewhere";
            let help =
                "replace them all with plain spaces, and write one that is meant by its code";
            self.report(Diagnostic::syntax(span, message).with_help(help));
        }
        if self.is_fresh() && self.draft.header.as_ref().is_none_or(|it| it.imports.is_empty()) {
            self.report(Diagnostic::error(Problem::Syntax, "the grammar has no rules"));
        }
        self.draft
    }

    /// Notes what stands between two tokens. Text from a web page has no-break spaces there, and
    /// then one within a terminal cannot be trusted.
    pub(super) fn note_gap(&mut self, gap: Span) {
        if self.text.as_bytes()[gap.clone()].is_ascii() {
            return;
        }
        let blanks = self.text[gap].split(|symbol: char| !symbol.is_whitespace()).next();
        self.has_no_break_gap |= blanks.is_some_and(|blanks| blanks.contains(NO_BREAK_SPACES));
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error());
        self.draft.gave_up |=
            matches!(diagnostic.problem(), Problem::Limit(_)) || self.errors >= MOST_ERRORS;
        self.draft.diagnostics.push(diagnostic);
    }

    /// Reports a warning, unless it is the same as the latest.
    pub(super) fn report_once(&mut self, warning: Diagnostic) {
        let is_same =
            |it: &Diagnostic| (it.span(), it.message()) == (warning.span(), warning.message());
        if !self.draft.diagnostics.last().is_some_and(is_same) {
            self.report(warning);
        }
    }

    /// Ends the rule being read, and starts another.
    pub(super) fn begin(&mut self, head: Head<'a>) {
        self.begin_pass(head.definition.span.clone());
        self.head = Some(head);
    }

    /// Ends the rule being read, and starts the expression of `@pass`.
    pub(super) fn begin_pass(&mut self, span: Span) {
        self.end();
        self.last = span.clone();
        self.frames.push(OpenGroup::new(GroupOpener::Rule, span));
    }

    /// Marks the rule being read.
    pub(super) fn set_mark(&mut self, mark: TokenMark) {
        self.head.iter_mut().for_each(|head| head.definition.mark = mark);
    }

    /// Ends the rule being read, for the sake of something that is said of the whole document.
    pub(super) fn declarations(&mut self) -> &mut Draft<'a> {
        self.end();
        &mut self.draft
    }

    /// Adds a command, which must follow the whole body of a token.
    pub(super) fn command(&mut self, command: LexerCommand<'a>, span: Span) -> Result {
        self.close_binders(&span)?;
        let head = self.head.as_mut().filter(|head| head.definition.mark == TokenMark::Token);
        let Some(head) = head.filter(|_| self.frames.len() == 1) else {
            return Err(Diagnostic::syntax(span, "a command can only follow the whole of a token"));
        };
        head.definition.commands.push(command);
        self.has_command = true;
        Ok(())
    }

    /// The labels and levels of the rule, for `span` to add to. It must not stand within brackets.
    pub(super) fn branches(&mut self, span: &Span) -> Result<&mut BranchTags<'a>> {
        self.require_rule(span)?;
        if self.frames.len() > 1 {
            let message = format!("{} cannot stand within a group", Code(&self.text[span.clone()]));
            let help = "labels and levels belong to the alternatives of a rule";
            return Err(Diagnostic::syntax(span.clone(), message).with_help(help));
        }
        Ok(&mut self.branches)
    }

    /// Whether the alternative being read has no item yet.
    pub(super) fn starts_alternative(&self) -> bool {
        self.frames.last().is_some_and(|it| it.conjuncts + it.items + it.prefixes.len() == 0)
    }

    /// Ends the rule being read, if there is one.
    pub(super) fn end(&mut self) {
        if self.is_in_rule() {
            match self.close_rule() {
                Ok(()) => self.define(),
                Err(error) => self.abandon(error),
            }
        }
    }

    /// Reports an error, and gives up on the rule being read. It still counts as defined.
    pub(super) fn abandon(&mut self, error: Diagnostic) {
        self.report(error);
        if self.is_in_rule() {
            self.frames.clear();
            self.branches = BranchTags::default();
            (self.ops, self.variables) = (vec![Op::Empty], Variables::default());
            self.define();
        }
    }

    /// Counts `amount` more symbols and operators.
    pub(super) fn charge(&mut self, amount: usize, span: &Span) -> Result {
        self.size = self.size.saturating_add(amount as u64);
        self.check(Limit::GrammarSize, self.size, span)
    }

    /// Gives up if `amount` more symbols and operators would be too many.
    pub(super) fn reserve(&mut self, amount: usize, span: &Span) {
        if let Err(error) = self.check(Limit::GrammarSize, self.size + amount as u64, span) {
            self.report(error);
        }
    }

    pub(super) fn literal(&mut self, text: &str, set: fn(char) -> CharSet, span: Span) -> Result {
        self.charge(text.chars().count().saturating_sub(1), &span)?;
        let term = match text.parse() {
            Ok(only) => Term::set(set(only)),
            Err(_) => Term::cat(text.chars().map(|symbol| Term::set(set(symbol)))),
        };
        self.item(if text.is_empty() { Op::Empty } else { Op::Literal(term, span.clone()) }, span)
    }

    pub(super) fn pattern(&mut self, term: Term, span: Span) -> Result {
        self.item(Op::Pattern(term, span.clone()), span)
    }

    /// A variable if one of this name is in scope, and otherwise a rule.
    pub(super) fn name(&mut self, name: impl Into<Cow<'a, str>>, span: Span) -> Result {
        let name = name.into();
        match self.variables.index(&name) {
            Some(index) => self.item(Op::Variable(index), span),
            None => self.item(Op::Rule { name, span: span.clone() }, span),
        }
    }

    pub(super) fn item(&mut self, op: Op<'a>, span: Span) -> Result {
        if (matches!(op, Op::Literal(..)) || op.pattern().is_some())
            && self.text[span.clone()].contains(NO_BREAK_SPACES)
        {
            self.no_break_terminal.get_or_insert(span.clone());
        }
        self.advance(span)?;
        self.ops.push(op);
        self.top().add_item();
        Ok(())
    }

    pub(super) fn prefix(&mut self, prefix: Prefix, span: Span) -> Result {
        let follows_item = self.frames.last().is_some_and(|frame| frame.operators.is_some());
        self.advance(span.clone())?;
        let is_pending = self.top().prefixes.iter().any(|it| !matches!(it.0, Prefix::Except));
        match prefix {
            Prefix::Except if !follows_item => return Err(self.missing_item("before", &span)),
            Prefix::Repeat(..) | Prefix::List(..) if is_pending => {
                return Err(self.missing_item("before", &span));
            }
            _ => self.top().prefixes.push((prefix, span)),
        }
        self.check_nesting()
    }

    pub(super) fn postfix(&mut self, (min, max): (u32, Option<u32>), span: Span) -> Result {
        self.operator(Op::Repeat { min, max }, span)
    }

    /// Makes the `{ x }` that has just been closed take at least one `x`.
    pub(super) fn require_once(&mut self) {
        self.ops.pop();
        self.ops.push(Op::Repeat { min: 1, max: None });
    }

    /// A repetition that prefers to end.
    pub(super) fn lazy(
        &mut self,
        counts: (u32, Option<u32>),
        outside: Outside,
        span: Span,
    ) -> Result {
        self.operator(Op::Lazy { min: counts.0, max: counts.1, outside, span: span.clone() }, span)
    }

    /// Applies `op` to the latest item.
    pub(super) fn operator(&mut self, op: Op<'a>, span: Span) -> Result {
        self.require_body(&span)?;
        let Some(operators) = self.frames.last_mut().and_then(|frame| frame.operators.as_mut())
        else {
            return Err(self.missing_item("before", &span));
        };
        *operators += 1;
        self.ops.push(op);
        self.charge(1, &span)?;
        self.last = span;
        self.check_nesting()
    }

    /// `|`.
    pub(super) fn or(&mut self, span: Span) -> Result {
        self.require_rule(&span)?;
        self.end_alternative(Some(&span))?;
        self.advance(span)
    }

    /// `&` or, if `negated`, a `-` that binds as loosely.
    pub(super) fn and(&mut self, negated: bool, span: Span) -> Result {
        self.require_rule(&span)?;
        self.end_conjunct(Some(&span))?;
        self.top().minus = negated.then_some(span.start);
        self.advance(span)
    }

    pub(super) fn open(&mut self, opener: GroupOpener<'a>, span: Span) -> Result {
        self.advance(span.clone())?;
        match opener {
            GroupOpener::Fix(name) => self.bind(name),
            // A `let` that is the whole body of another joins its chain, at no greater depth.
            GroupOpener::Value(_) if !self.top().is_empty_let() => {
                self.frames.push(OpenGroup::new(GroupOpener::Lets(Vec::new()), span.clone()));
            }
            _ => {}
        }
        self.frames.push(OpenGroup::new(opener, span));
        self.check_nesting()
    }

    /// A closing bracket.
    pub(super) fn close(&mut self, closer: char, span: Span) -> Result {
        self.close_binders(&span)?;
        match self.top().opener {
            GroupOpener::Bracket(expected) if expected == closer => {
                self.close_frame(Some(&span))?
            }
            GroupOpener::Rule => {
                return Err(Diagnostic::syntax(span, format!("this `{closer}` closes nothing")));
            }
            _ => return Err(self.unclosed()),
        }
        self.last = span;
        Ok(())
    }

    /// The `in` of a `let`.
    pub(super) fn close_value(&mut self, span: Span) -> Result {
        self.close_binders(&span)?;
        match self.top().opener {
            GroupOpener::Value(_) => self.close_frame(Some(&span))?,
            GroupOpener::Bracket(_) => return Err(self.unclosed()),
            _ => return Err(Diagnostic::syntax(span, "this `in` has no `let`")),
        }
        self.last = span;
        Ok(())
    }

    fn top(&mut self) -> &mut OpenGroup<'a> {
        self.frames.last_mut().expect("a rule is being read")
    }

    fn define(&mut self) {
        // The next rule uses the same buffers, so a body is allocated once and at its size.
        let mut body = Vec::with_capacity(self.ops.len());
        body.append(&mut self.ops);
        let branches = self.branches.finish();
        self.has_command = false;
        match self.head.take() {
            Some(Head { name, mut definition }) => {
                (definition.branches, definition.body) = (branches, body);
                if definition.branches.len() > 1 {
                    // Without the final `Alt`, each alternative leaves its own term.
                    definition.body.pop();
                }
                self.draft.define(name, definition);
            }
            None => match &mut self.draft.pass {
                Some(earlier) => earlier.extend(body.into_iter().chain([Op::Alt(2)])),
                None => self.draft.pass = Some(body),
            },
        }
    }

    fn require_rule(&self, span: &Span) -> Result {
        if self.is_in_rule() {
            return Ok(());
        }
        let example = self.draft.notation.example();
        let message = format!("expected a rule, found {}", Code(&self.text[span.clone()]));
        let help = format!("a rule in {} is written `{example}`", self.draft.notation);
        Err(Diagnostic::syntax(span.clone(), message).with_help(help))
    }

    fn require_body(&self, span: &Span) -> Result {
        if self.has_command {
            return Err(Diagnostic::syntax(span.clone(), "only commands can follow a command"));
        }
        Ok(())
    }

    /// Moves on to a token that is no postfix.
    fn advance(&mut self, span: Span) -> Result {
        self.require_body(&span)?;
        self.require_rule(&span)?;
        self.apply_prefixes();
        self.charge(1, &span)?;
        self.last = span;
        Ok(())
    }

    fn bind(&mut self, name: &'a str) {
        self.variables.bind(name);
        self.ops.push(Op::Bind);
    }

    fn check(&self, limit: Limit, used: u64, span: &Span) -> Result {
        self.limits.check(limit, used).map_err(|error| Diagnostic::limit(error).at(span.clone()))
    }

    fn check_nesting(&mut self) -> Result {
        let operators = self.top().prefixes.len() + self.top().operators.unwrap_or(0);
        self.check(Limit::Nesting, (self.frames.len() - 1 + operators) as u64, &self.last)
    }

    fn missing_item(&self, side: &str, token: &Span) -> Diagnostic {
        let message = format!("expected an expression {side} {}", Code(&self.text[token.clone()]));
        Diagnostic::syntax(token.clone(), message)
    }

    fn unclosed(&mut self) -> Diagnostic {
        let span = self.top().span.clone();
        let message = match self.top().opener {
            GroupOpener::Value(_) => "this `let` has no `in`".into(),
            _ => format!("this {} is never closed", Code(&self.text[span.clone()])),
        };
        Diagnostic::syntax(span, message)
    }
}
