//! Which notation a text is in.
//!
//! The operator of the first rule gives the family: `=` for the native notation and ABNF, `::=` for
//! the others. Within a family, each construct that only some members have is a clue.
//!
//! Invariant: an extension is overruled only by the family, by a text that has clues for another
//! notation and none for its own, or by one that is malformed in its own and well formed in another.

use super::Notation::{self, Abnf, Antlr, Bnf, Ebnf, Fix, Gbnf};
use super::clues::{Clues, head};
use super::read;

/// ANTLR is apart from both families, and a file of it says so in its first words.
pub(super) fn is_antlr(text: &str, extension: Option<Notation>) -> bool {
    extension == Some(Antlr) || read::is_antlr(text)
}

/// The likeliest notation, and one to try if the text is malformed in that.
pub(super) fn notations(text: &str, extension: Option<Notation>) -> (Notation, Option<Notation>) {
    if is_antlr(text, extension) {
        // A text in another notation may start with the words `grammar x;` as well.
        return (Antlr, extension.filter(|&other| other != Antlr));
    }
    let Some((name, operator)) = text.lines().find_map(head) else {
        return (extension.unwrap_or(Fix), None);
    };
    let clues = Clues::of(text);
    match (operator, extension) {
        ("=" | ":=", Some(Fix)) => (Fix, (clues.abnf > clues.fix).then_some(Abnf)),
        ("=" | ":=", Some(Abnf)) => (Abnf, (clues.fix > clues.abnf).then_some(Fix)),
        ("=" | ":=", _) if name.starts_with('<') && clues.abnf <= clues.angles => (Bnf, None),
        // ISO EBNF could pass for the native notation, with `[x]` misread as a class.
        ("=" | ":=", Some(Ebnf)) => (Ebnf, (clues.abnf > clues.fix).then_some(Abnf)),
        ("=" | ":=", Some(Bnf)) if clues.abnf <= clues.fix => (Bnf, None),
        (":=", _) => (if clues.abnf > 0 { Abnf } else { Bnf }, None),
        ("=", _) if clues.abnf > clues.fix => (Abnf, (clues.fix > 0).then_some(Fix)),
        ("=", _) => (Fix, None),
        ("::=", Some(Abnf)) if clues.abnf > clues.fix => (Abnf, None),
        ("::=", Some(Ebnf)) if name.starts_with('<') && clues.ebnf > 0 => (Ebnf, Some(Bnf)),
        ("::=", _) if !name.starts_with('<') => colon_family(&clues, extension),
        _ => (Bnf, None),
    }
}

/// The notation of `name ::= …`.
fn colon_family(clues: &Clues<'_>, extension: Option<Notation>) -> (Notation, Option<Notation>) {
    let &Clues { ebnf, gbnf, bnf, regular, has_root, has_strings, .. } = clues;
    let is_gbnf = ebnf == 0 && (has_root || gbnf > 1);
    let instead_of_ebnf = match extension {
        _ if gbnf > 0 => Some(Gbnf),
        Some(Bnf) => Some(Bnf),
        _ => (bnf > 0).then_some(Bnf),
    };
    match extension {
        Some(Gbnf) => (Gbnf, (ebnf > gbnf).then_some(Ebnf)),
        Some(Ebnf) if is_gbnf => (Gbnf, Some(Ebnf)),
        Some(Ebnf) if bnf > 0 && ebnf + regular == 0 => (Bnf, None),
        Some(Ebnf) => (Ebnf, instead_of_ebnf),
        Some(Bnf) if regular == 0 && !(is_gbnf && gbnf > 0) => (Bnf, None),
        _ if gbnf + usize::from(has_root) > ebnf => (Gbnf, Some(Ebnf)),
        _ if regular == 0 && (bnf > 0 || !has_strings) => (Bnf, None),
        _ => (Ebnf, instead_of_ebnf),
    }
}
