//! Any bytes, in any notation: nothing panics, and what is written reads back to the same language.

#![no_main]

mod limits;

use fixre::Parser;
use fixre::notation::{Document, Notation, Problem, Reader};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, text @ ..] = data else { return };
    let (limits, choice) = (limits::small(), usize::from(*choice));
    let reader = Reader::new().limits(limits);
    let notation = Notation::ALL.iter().chain(Notation::ONLY_READ).nth(choice % 8).copied();
    // Chance alone would seldom get past the first words of ANTLR, or declare a token.
    let head: &[u8] = match (notation, choice % 8) {
        (Some(Notation::Antlr), _) => b"grammar G;",
        (_, 7) => b"@skip S = ' '+\n",
        _ => b"",
    };
    let text = &[head, text].concat();
    let document = notation.into_iter().fold(Document::new(text), Document::notation);
    let report = reader
        .clone()
        .implicit_space(choice >= 224)
        .lexer((192..224).contains(&choice))
        .check(document);
    for diagnostic in report.diagnostics() {
        assert!(!diagnostic.to_string().contains('\u{1b}'));
        assert!(
            diagnostic.span().is_none_or(|span| diagnostic.document().text().get(span).is_some())
        );
    }
    let Some(grammar) = report.grammar() else { return };
    _ = (grammar.to_latex(limits), grammar.to_svg(limits));

    let target = match grammar.has_lexer() {
        true => Notation::Fix,
        false => Notation::ALL[choice / 8 % Notation::ALL.len()],
    };
    let Ok(written) = target.write(grammar, limits) else { return };
    let again = match reader.read(Document::new(&written).notation(target)) {
        Ok(again) => again,
        Err(error) => {
            let is_limit =
                |it: &fixre::notation::Diagnostic| matches!(it.problem(), Problem::Limit(_));
            return assert!(error.diagnostics().iter().any(is_limit), "{error}\n{written}");
        }
    };
    let builder = Parser::builder().limits(limits);
    let (Ok(before), Ok(after)) = (builder.build(grammar), builder.build(&again)) else { return };
    // Walk into the language, and compare what may come next at each step.
    let (mut before, mut after) = (before.matcher(), after.matcher());
    for &turn in text.iter().rev().take(8) {
        let (Ok(next), Ok(status), Ok(other)) =
            (before.next_symbols(), before.status(), after.status())
        else {
            return;
        };
        assert_eq!(status == fixre::Status::Member, other == fixre::Status::Member, "{written}");
        let Some(range) = next.ranges().cycle().nth(turn.into()) else { return };
        let symbol = if turn % 2 == 0 { range.start() } else { range.end() }.to_string();
        _ = (before.feed(&symbol), after.feed(&symbol));
    }
});
