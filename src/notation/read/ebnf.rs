//! The EBNF of W3C specifications: section 6 of XML 1.0, with the additions of XPath and of RDF.
//!
//! The specification leaves the precedence of `-` open. It binds more tightly than a sequence here,
//! as in the tools that these grammars are written for.

use hashbrown::HashSet;

use super::builder::DraftBuilder;
use super::cursor::TextCursor;
use super::frame::{GroupOpener, Prefix};
use super::{Head, Result, Syntax};
use crate::charset::CharSet;
use crate::notation::diagnostic::{Code, Diagnostic, Setting, Span};
use crate::notation::draft::{Op, TokenMark};
use crate::term::Term;

const COMMENTS: [(&str, &str); 2] = [("/*", "*/"), ("(*", "*)")];

pub(super) struct Ebnf<'a> {
    /// Whether the first rule has a number. If not, `[12]` at the end of a rule is a class.
    is_numbered: bool,
    /// For each kind of comment, where the last closer is. No later comment is worth a search.
    last_closers: [Option<usize>; 2],
    /// The word before each `::=`.
    names: HashSet<&'a str>,
    mark: TokenMark,
    /// Whether a backslash starts an escape, if the user has said.
    escapes: Option<bool>,
}

impl<'a> Ebnf<'a> {
    pub(super) fn new(text: &'a str, escapes: Option<bool>) -> Ebnf<'a> {
        let last_closers = COMMENTS.map(|(_, closer)| text.rfind(closer));
        let names = text
            .rsplit("::=")
            .skip(1)
            .filter_map(|it| it.split_whitespace().next_back())
            .map(|it| it.trim_matches(['<', '>']))
            .collect();
        let mut ebnf =
            Ebnf { is_numbered: false, last_closers, names, mark: TokenMark::Unmarked, escapes };
        let mut cursor = TextCursor::new(text);
        ebnf.skip(&mut cursor);
        ebnf.is_numbered = rule_number(&mut cursor).is_some();
        ebnf
    }

    /// The inside of a comment in brackets.
    fn comment(&self, cursor: &mut TextCursor<'a>) -> Option<&'a str> {
        let kind = COMMENTS.iter().position(|(opener, _)| cursor.eat(opener))?;
        self.last_closers[kind].filter(|&last| last >= cursor.offset())?;
        let inside = cursor.take(cursor.rest().find(COMMENTS[kind].1)?);
        cursor.take(2);
        Some(inside.trim())
    }
}

impl<'a> Syntax<'a> for Ebnf<'a> {
    fn skip(&self, cursor: &mut TextCursor<'a>) {
        loop {
            cursor.skip_blanks();
            let rest = cursor.rest();
            if rest.starts_with([';', '#']) && !is_code(rest) && !is_terminator(cursor)
                || rest.starts_with("//")
            {
                cursor.skip_line();
            } else if !cursor.eat(";")
                && cursor
                    .attempt(|it| self.comment(it).filter(|text| meaning(text).is_none()))
                    .is_none()
                && cursor.attempt(constraint).is_none()
            {
                return;
            }
        }
    }

    fn head(&self, cursor: &mut TextCursor<'a>) -> Option<Head<'a>> {
        let before = *cursor;
        if cursor.attempt(rule_number).is_some() {
            let is_on_same_line = !cursor.take_while(char::is_whitespace).contains('\n');
            let signs = [self.is_numbered, before.starts_line(), is_on_same_line];
            (signs.iter().filter(|&&sign| sign).count() >= 2).then_some(())?;
        }
        let start = cursor.offset();
        let (name, span) = (name(cursor)?, cursor.since(start));
        self.skip(cursor);
        cursor.eat("::=").then(|| Head::new(name, span).marked(self.mark))
    }

    fn token(&mut self, cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
        let start = cursor.offset();
        if let Some(comment) = cursor.attempt(|cursor| self.comment(cursor)) {
            match meaning(comment).filter(|_| builder.is_in_rule()) {
                Some(CommentMeaning::Empty) => builder.item(Op::Empty, cursor.since(start))?,
                Some(CommentMeaning::ExplicitSpace) => builder.set_mark(TokenMark::Explicit),
                None => {}
            }
        } else if let Some(name) = cursor.attempt(name) {
            if cursor.rest().trim_start().starts_with('=') {
                let message = "`=` defines a rule in ISO 14977 EBNF, and not in that of the W3C";
                return Err(cursor
                    .error(start, message)
                    .with_help("W3C EBNF has `::=`, and no commas"));
            }
            builder.name(name, cursor.since(start))?;
        } else if cursor.eat("@terminals") {
            builder.end();
            self.mark = TokenMark::Terminal;
        } else if cursor.eat("@pass") {
            builder.begin_pass(cursor.since(start));
        } else if is_code(cursor.rest()) {
            let code = member(cursor)?.unwrap_or_default();
            let set = cursor.code_points(start, code, code)?;
            builder.pattern(Term::set(set), cursor.since(start))?;
        } else if COMMENTS.iter().any(|(opener, _)| cursor.eat(opener)) {
            return Err(cursor.unclosed(start, "comment"));
        } else if let Some((mark, meaning)) = REX.iter().find(|(mark, _)| cursor.eat(mark)) {
            let message =
                format!("`{mark}` is {meaning} for the REx parser generator, and is not W3C EBNF");
            return Err(cursor.error(start, message));
        } else if cursor.rest().starts_with("[http") {
            reference(cursor, builder)?;
        } else if cursor.peek() == Some('[') {
            class(&self.names, self.escapes, cursor, builder)?;
        } else if cursor.rest().starts_with(['"', '\'']) {
            let text = match self.escapes {
                Some(true) => cursor.escaped_string()?,
                _ => cursor.plain_string()?.into(),
            };
            if self.escapes.is_none() {
                note_escape(&text, cursor.since(start), builder);
            }
            builder.literal(&text, CharSet::from, cursor.since(start))?;
        } else {
            punctuation(cursor, builder)?;
        }
        Ok(())
    }
}

/// What only the REx parser generator understands.
const REX: [(&str, &str); 9] = [
    ("<?TOKENS?>", "the start of the lexer's rules"),
    ("<?", "an instruction"),
    ("$", "the end of the input"),
    (r"\\", "a delimiter rule"),
    ("<<", "a preference between tokens"),
    (">>", "a preference between tokens"),
    ("^", "a context of a token"),
    ("&", "look-ahead"),
    ("/", "an ordered choice"),
];

fn punctuation<'a>(cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
    let (start, before) = (cursor.offset(), *cursor);
    match cursor.peek() {
        Some('*' | '+' | '?') => builder.postfix(cursor.repetition()?, cursor.since(start)),
        _ => match (cursor.bump(), cursor.since(start)) {
            (Some('('), span) => builder.open(GroupOpener::Bracket(')'), span),
            (Some(')'), span) => builder.close(')', span),
            (Some('|'), span) => builder.or(span),
            (Some('-'), span) => builder.prefix(Prefix::Except, span),
            (Some('{'), _) => {
                Err(before.unexpected().with_help("W3C EBNF repeats only by `*`, `+` and `?`"))
            }
            _ => Err(before.unexpected()),
        },
    }
}

/// What some comments say.
enum CommentMeaning {
    Empty,
    ExplicitSpace,
}

pub(super) fn is_empty_word(comment: &str) -> bool {
    ["empty", "epsilon", "nothing", "ε"].iter().any(|word| word.eq_ignore_ascii_case(comment))
}

fn meaning(comment: &str) -> Option<CommentMeaning> {
    if is_empty_word(comment) {
        return Some(CommentMeaning::Empty);
    }
    comment
        .strip_prefix("ws:")
        .filter(|it| it.trim() == "explicit")
        .map(|_| CommentMeaning::ExplicitSpace)
}

/// Whether the next symbol is a `;` that ends a rule, with another rule after it on the line.
fn is_terminator(cursor: &TextCursor<'_>) -> bool {
    let mut after = *cursor;
    !cursor.starts_line() && after.eat(";") && {
        after.skip_blanks();
        name(&mut after).is_some() && after.rest().trim_start().starts_with("::=")
    }
}

pub(super) fn is_code(rest: &str) -> bool {
    rest.strip_prefix("#x").is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_hexdigit()))
}

/// A name, perhaps in angle brackets. It may hold `-` and `.`, but not at its end.
fn name<'a>(cursor: &mut TextCursor<'a>) -> Option<&'a str> {
    let is_bracketed = cursor.eat("<");
    let is_start = |symbol: char| symbol.is_alphabetic() || symbol == '_';
    let (word, _) =
        cursor.clone().name(is_start, |it| it.is_alphanumeric() || "_-.".contains(it))?;
    let name = cursor.take(word.trim_end_matches(['-', '.']).len());
    (!is_bracketed || cursor.eat(">")).then_some(name)
}

/// `[12]` or `[12a]`.
fn rule_number(cursor: &mut TextCursor<'_>) -> Option<()> {
    cursor.eat("[").then_some(())?;
    cursor.name(|it| it.is_ascii_digit(), |it| it.is_ascii_alphanumeric())?;
    cursor.eat("]").then_some(())
}

/// `[WFC: …]` and the like, which name a constraint that the grammar cannot say.
fn constraint(cursor: &mut TextCursor<'_>) -> Option<()> {
    cursor.eat("[").then_some(())?;
    cursor.skip_blanks();
    let kind = cursor.take_while(|symbol| symbol.is_ascii_alphabetic());
    let is_known = ["wfc", "vc", "nsc"].iter().any(|known| known.eq_ignore_ascii_case(kind));
    (is_known && cursor.eat(":")).then_some(())?;
    cursor.take_while(|symbol| !matches!(symbol, '[' | ']'));
    cursor.eat("]").then_some(())
}

/// `[http://www.w3.org/TR/REC-xml#NT-Char]`, a rule of another specification.
fn reference<'a>(cursor: &mut TextCursor<'a>, builder: &mut DraftBuilder<'a>) -> Result {
    let start = cursor.offset();
    let address = &cursor.take_while(|symbol| symbol != ']' && !symbol.is_whitespace())[1..];
    if !cursor.eat("]") {
        return Err(cursor.unclosed(start, "reference"));
    }
    // The specifications mark a reference with the short name of what it refers to.
    ["XML", "Names"].iter().any(|mark| cursor.eat(mark));
    let (cited, span) = (address.rsplit_once("#NT-").map(|(_, name)| name), cursor.since(start));
    builder.item(Op::Prose { text: address.into(), cited, span: span.clone() }, span)
}

/// Warns if `text`, which has no escapes, looks as if it had.
fn note_escape(text: &str, span: Span, builder: &mut DraftBuilder<'_>) {
    let is_escape = |rest: &str| {
        let has_digits =
            rest.get(1..3).is_some_and(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
        rest.starts_with(['n', 'r', 't', 'f', 'v', 's', 'd', 'w', '0'])
            && !rest[1..].starts_with(char::is_lowercase)
            || rest.starts_with(['x', 'u']) && has_digits
            || rest.starts_with('-') && rest.len() > 1
    };
    if text.split('\\').skip(1).any(is_escape) {
        let message = format!("W3C EBNF has no escapes, so {} has a backslash", Code(text));
        let help = "a line feed is `#xA`, and a tab `#x9`";
        builder
            .report(Diagnostic::guess(span, message).settled_by(Setting::Escapes).with_help(help));
    }
}

fn class<'a>(
    names: &HashSet<&str>,
    escapes: Option<bool>,
    cursor: &mut TextCursor<'a>,
    builder: &mut DraftBuilder<'a>,
) -> Result {
    let start = cursor.offset();
    let set = cursor.class(if escapes == Some(true) { escaped_member } else { member })?;
    let (before, inside) =
        (&builder.text()[..start], &builder.text()[start + 1..cursor.offset() - 1]);
    // Other kinds of EBNF write `[x]` for an optional part, which must not pass for a class.
    let word = inside.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(inside);
    let defines_word =
        before.trim_end().strip_suffix("::=").is_some_and(|it| it.trim_end().ends_with(word));
    let words = inside.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it));
    let named = words.filter(|it| names.contains(it) && !defines_word && !inside.starts_with('^'));
    let longest_name = named.map(str::len).max().unwrap_or(0);
    let mut items = word.split([' ', '\t', '|', ',']).filter(|it| !it.is_empty());
    let is_list = longest_name > 0 && items.all(|it| names.contains(it));
    let is_name = longest_name > 2 && (is_list || inside.contains([' ', '"', '\'', '(']));
    let is_word = word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
    let repeats = is_word && set.len() < inside.len()
        || ['"', '\'', ' '].iter().any(|&symbol| inside.matches(symbol).count() > 1);
    if inside.is_empty() || is_name || repeats && !inside.starts_with('^') {
        let error = cursor
            .error(start, "in W3C EBNF, `[…]` is a class of characters, and this hardly is one");
        return Err(error.with_help("an optional part is written `(…)?`"));
    }
    if is_list || longest_name > 2 {
        let message = "in W3C EBNF, `[…]` is a class of characters, though this one names a rule";
        let help = "an optional part is written `(…)?`";
        builder.report(Diagnostic::guess(cursor.since(start), message).with_help(help));
    } else if escapes.is_none() {
        note_escape(inside, cursor.since(start), builder);
    }
    builder.pattern(Term::set(set), cursor.since(start))
}

pub(super) fn escaped_member(cursor: &mut TextCursor<'_>) -> Result<Option<u32>> {
    if is_code(cursor.rest()) { member(cursor) } else { cursor.escaped_symbol() }
}

/// A character or `#xN`, unless the line has ended.
fn member(cursor: &mut TextCursor<'_>) -> Result<Option<u32>> {
    if is_code(cursor.rest()) {
        cursor.take(2);
        return cursor.number(16);
    }
    Ok(cursor.bump_in_line().map(u32::from))
}
