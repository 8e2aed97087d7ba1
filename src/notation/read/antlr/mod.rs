//! ANTLR 4: the declarations of one file, and the heads of its rules.
//!
//! What a file needs from others is only noted in its [`Header`]. Code in the target language is
//! passed over, and noted there too.

mod body;
mod sets;
mod words;

use self::body::BodyReader;
pub(in crate::notation) use self::body::is_token;
use self::words::{arguments, block, expect, keyword, name, named_action, opens, options, skip};
use super::builder::DraftBuilder;
use super::cursor::TextCursor;
use super::{Head, Result};
use crate::notation::diagnostic::Diagnostic;
use crate::notation::draft::{GrammarPart, Header, Mention, TokenMark};

/// How much of a file to read, and how.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::notation) struct AntlrOptions {
    pub only_header: bool,
    /// The `caseInsensitive` of the grammar that imports this one, which overrules its own.
    pub ignores_case: Option<bool>,
}

/// Whether the text starts as a grammar of ANTLR does.
pub(in crate::notation) fn is_antlr(text: &str) -> bool {
    declaration(&mut TextCursor::new(text)).is_ok()
}

pub(super) fn read<'a>(builder: &mut DraftBuilder<'a>, options: AntlrOptions) {
    let mut cursor = TextCursor::new(builder.text());
    let header = match declaration(&mut cursor) {
        Ok(header) => header,
        Err(error) => return builder.report(error),
    };
    let mut file = AntlrFile { cursor, header, mode: "", options };
    while !builder.gave_up() {
        skip(&mut file.cursor);
        let start = file.cursor;
        if file.cursor.eat("/*") {
            let message = "this comment is never closed, so the rest of the file is passed over";
            builder.report(Diagnostic::guess(file.cursor.since(start.offset()), message));
            break;
        }
        match file.declaration(builder) {
            _ if start.rest().is_empty() => break,
            Ok(true) => {}
            Ok(false) if options.only_header => break,
            Ok(false) => {
                file.rule(builder).unwrap_or_else(|error| file.recover(start, error, builder))
            }
            Err(error) => file.recover(start, error, builder),
        }
    }
    let draft = builder.declarations();
    file.header.ignores_case = options.ignores_case.unwrap_or(file.header.ignores_case);
    (draft.is_contextual, draft.header) = (Some(false), Some(file.header));
}

/// `grammar Name;`, perhaps after `lexer` or `parser`.
fn declaration<'a>(cursor: &mut TextCursor<'a>) -> Result<Header<'a>> {
    let part = match () {
        _ if keyword(cursor, "lexer") => GrammarPart::Lexer,
        _ if keyword(cursor, "parser") => GrammarPart::Parser,
        _ => GrammarPart::Both,
    };
    if !keyword(cursor, "grammar") {
        let error = words::expected(cursor, "`grammar`");
        return Err(error.with_help("a grammar of ANTLR starts with `grammar Name;`"));
    }
    let name = name(cursor)?;
    expect(cursor, ";").map(|()| Header::new(part, name))
}

struct AntlrFile<'a> {
    cursor: TextCursor<'a>,
    header: Header<'a>,
    /// The mode of the tokens that follow.
    mode: &'a str,
    options: AntlrOptions,
}

impl<'a> AntlrFile<'a> {
    /// Reads what is not a rule, if that comes next.
    fn declaration(&mut self, builder: &mut DraftBuilder<'a>) -> Result<bool> {
        let cursor = &mut self.cursor;
        if opens(cursor, "options") {
            for (option, value) in options(cursor)? {
                match option {
                    "caseInsensitive" => self.header.ignores_case = is_true(value, builder),
                    "superClass" => self.header.actions.push(value.span),
                    "tokenVocab" => {
                        let name = value.name.rsplit(['/', '\\']).next().unwrap_or_default();
                        self.header.vocabulary = Some(Mention { name, ..value });
                    }
                    _ => {}
                }
            }
        } else if opens(cursor, "tokens") {
            self.header.tokens.extend(names(cursor, "}")?);
        } else if opens(cursor, "channels") {
            self.header.channels.extend(names(cursor, "}")?);
        } else if keyword(cursor, "import") {
            self.header.imports.extend(names(cursor, ";")?);
        } else if keyword(cursor, "mode") {
            self.mode = body::mode(name(cursor)?).name;
            builder.declarations().modes.push(self.mode);
            expect(cursor, ";")?;
        } else {
            return named_action(cursor, &mut self.header);
        }
        Ok(true)
    }

    fn rule(&mut self, builder: &mut DraftBuilder<'a>) -> Result {
        let cursor = &mut self.cursor;
        let (mut rule, mut is_fragment) = (name(cursor)?, false);
        while matches!(rule.name, "fragment" | "public" | "private" | "protected") {
            is_fragment |= rule.name == "fragment";
            rule = name(cursor)?;
        }
        let mark = match (is_token(rule.name), is_fragment) {
            (true, true) => TokenMark::Fragment,
            (true, false) => TokenMark::Token,
            (false, _) => TokenMark::Unmarked,
        };
        let mut head = Head::new(rule.name, rule.span.clone()).marked(mark);
        head.definition.mode = self.mode;
        builder.begin(head);
        let mut ignores_case = self.options.ignores_case.unwrap_or(self.header.ignores_case);
        let mut has_options = false;
        while !words::eat(cursor, ":") {
            if opens(cursor, "options") {
                let own = options(cursor)?.into_iter().rfind(|it| it.0 == "caseInsensitive");
                ignores_case = own.map_or(ignores_case, |(_, value)| is_true(value, builder));
                has_options = true;
            } else if keyword(cursor, "throws") {
                words::value(cursor)?;
                while words::eat(cursor, ",") {
                    words::value(cursor)?;
                }
            } else if keyword(cursor, "returns")
                || keyword(cursor, "locals")
                || cursor.peek() == Some('[')
            {
                arguments(cursor)?;
            } else if !named_action(cursor, &mut self.header)? {
                return Err(words::expected(cursor, "`:`"));
            }
        }
        let body =
            BodyReader::new(cursor, builder, &mut self.header, rule.name, mark, ignores_case);
        let alias = body.read()?.filter(|_| mark == TokenMark::Token && !has_options);
        self.header.aliases.extend(alias.map(|literal| (literal, rule.name)));
        builder.end();
        while keyword(cursor, "catch") {
            arguments(cursor)?;
            self.header.actions.push(block(cursor)?);
        }
        if keyword(cursor, "finally") {
            self.header.actions.push(block(cursor)?);
        }
        Ok(())
    }

    /// Reports an error in what began at `start`, and goes on after the `;` that ends it.
    fn recover(
        &mut self,
        start: TextCursor<'a>,
        error: Diagnostic,
        builder: &mut DraftBuilder<'a>,
    ) {
        builder.abandon(error);
        let cursor = &mut self.cursor;
        if cursor.offset() == start.offset() {
            cursor.bump();
        }
        // The text is malformed, so a `;` counts only at the end of a line.
        while !cursor.rest().is_empty()
            && !cursor.take(cursor.line().len()).trim_end().ends_with(';')
        {
            cursor.bump();
        }
    }
}

fn is_true(value: Mention<'_>, builder: &mut DraftBuilder<'_>) -> bool {
    body::is_second(["false", "true"], value, builder)
}

/// Names with commas between them, up to `closer`. Of `alias = Name`, it is the second.
fn names<'a>(cursor: &mut TextCursor<'a>, closer: &str) -> Result<Vec<Mention<'a>>> {
    let mut names = Vec::new();
    while !words::eat(cursor, closer) {
        let first = name(cursor)?;
        names.push(if words::eat(cursor, "=") { name(cursor)? } else { first });
        if !words::eat(cursor, ",") {
            return expect(cursor, closer).map(|()| names);
        }
    }
    Ok(names)
}
