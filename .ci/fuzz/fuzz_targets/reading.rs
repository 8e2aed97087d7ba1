//! What must hold of any document: nothing panics, and what is written reads back to the same language.

use fixre::Parser;
use fixre::notation::{Document, Notation, Problem, Reader};

/// `choice` picks the options of the reader, and the notation to write.
pub fn check(document: Document, choice: u8) {
    let (limits, choice) = (crate::limits::small(), usize::from(choice));
    let reader = Reader::new().limits(limits);
    let text = document.text().as_bytes().to_vec();
    let report = reader
        .clone()
        .implicit_space(choice >= 224)
        .lexer((192..224).contains(&choice))
        .abstract_tokens((128..192).contains(&choice))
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
        false => Notation::ALL[choice % Notation::ALL.len()],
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
}
