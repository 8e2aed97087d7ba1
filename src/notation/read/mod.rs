//! From text to a [`Draft`], one file to a notation.
//!
//! A notation says what its tokens are, and hands them to a [`DraftBuilder`], which knows precedence.
//!
//! Invariant: after an error, reading goes on at the next rule. After a limit it stops.

mod abnf;
mod antlr;
mod bnf;
mod branches;
mod builder;
mod cursor;
mod ebnf;
mod fix;
mod frame;
mod gbnf;
mod iso;
mod lark;
mod prose;
mod regex;
mod stride;
mod yacc;

use std::borrow::Cow;

pub(super) use self::abnf::{CORE_RULES, core_rules, is_page_break};
pub(super) use self::antlr::{AntlrOptions, is_antlr, is_token as is_antlr_token};
pub(super) use self::bnf::OPERATORS as BNF_OPERATORS;
use self::builder::DraftBuilder;
use self::cursor::TextCursor;
pub(super) use self::gbnf::REPETITION_BOUND;
pub(super) use self::lark::{as_library, is_lark, needs as lark_needs};
pub(super) use self::yacc::is_yacc;
use super::Notation;
use super::diagnostic::{Diagnostic, Span};
use super::draft::{Draft, RuleDefinition, TokenMark};
use crate::limits::Limits;

type Result<T = ()> = std::result::Result<T, Diagnostic>;

/// What the user has settled, of that which a reader would otherwise guess.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Choices {
    pub bare_operators: Option<bool>,
    pub escapes: Option<bool>,
}

/// The rules of `text`, with whatever is wrong with their form.
pub(super) fn draft(notation: Notation, text: &str, limits: Limits, choices: Choices) -> Draft<'_> {
    let mut builder = DraftBuilder::new(notation, text, limits);
    match notation {
        Notation::Abnf => read(&mut abnf::Abnf, &mut builder),
        Notation::Fix => read(&mut fix::Fix::default(), &mut builder),
        Notation::Ebnf => read(&mut ebnf::Ebnf::new(text, choices.escapes), &mut builder),
        Notation::Gbnf => read(&mut gbnf::Gbnf::default(), &mut builder),
        Notation::Antlr => return antlr_draft(text, limits, AntlrOptions::default()),
        Notation::Iso => iso::read(&mut builder, choices),
        Notation::Yacc => yacc::read(&mut builder),
        Notation::Lark => lark::read(&mut builder),
        Notation::Bnf => bnf::read(&mut builder, choices),
    }
    builder.finish()
}

pub(super) fn antlr_draft(text: &str, limits: Limits, options: AntlrOptions) -> Draft<'_> {
    let mut builder = DraftBuilder::new(Notation::Antlr, text, limits);
    antlr::read(&mut builder, options);
    builder.finish()
}

/// The start of a rule, up to and including its `=`.
struct Head<'a> {
    name: Cow<'a, str>,
    /// All but the body, which is yet to be read.
    definition: RuleDefinition<'a>,
}

impl<'a> Head<'a> {
    fn new(name: impl Into<Cow<'a, str>>, span: Span) -> Head<'a> {
        Head { name: name.into(), definition: RuleDefinition { span, ..RuleDefinition::default() } }
    }

    fn extending(mut self, extends: bool) -> Head<'a> {
        self.definition.extends = extends;
        self
    }

    fn marked(mut self, mark: TokenMark) -> Head<'a> {
        self.definition.mark = mark;
        self
    }
}

/// The tokens of a notation. A rule runs until the next head, so margins do not matter.
trait Syntax<'a> {
    /// Passes blanks and comments.
    fn skip(&self, cursor: &mut TextCursor<'a>);

    /// Reads the head of a rule. The cursor is thrown away if there is none.
    fn head(&self, cursor: &mut TextCursor<'a>) -> Option<Head<'a>>;

    /// Is told where the head of a rule stood.
    fn begun(&mut self, _head: Span, _builder: &mut DraftBuilder<'a>) {}

    /// Reads one token that is not part of a head.
    fn token(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result;
}

fn read<'a>(syntax: &mut impl Syntax<'a>, builder: &mut DraftBuilder<'a>) {
    let mut cursor = TextCursor::new(builder.text());
    let mut is_recovering = false;
    while !builder.gave_up() {
        let gap = cursor.offset();
        syntax.skip(&mut cursor);
        builder.note_gap(gap..cursor.offset());
        if cursor.rest().is_empty() {
            break;
        }
        let start = cursor.offset();
        if let Some(head) = cursor.attempt(|cursor| syntax.head(cursor)) {
            builder.begin(head);
            syntax.begun(cursor.since(start), builder);
            is_recovering = false;
        } else if is_recovering {
            cursor.skip_line();
        } else if let Err(error) = syntax.token(&mut cursor, builder) {
            builder.abandon(error);
            cursor.skip_line();
            is_recovering = true;
        }
    }
}
