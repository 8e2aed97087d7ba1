//! Which notation a text is in.
//!
//! The operator of the first rule gives the family: `=` for the native notation and ABNF, `::=` for
//! the others. Within a family, each construct that only some members have is a clue. ISO EBNF is written with
//! any operator, so it is also tried wherever another notation fails at one of its constructs.
//!
//! Invariant: an extension is overruled only by the family, by a text that has clues for another
//! notation and none for its own, or by one that is malformed in its own and well formed in another.

use super::Notation::{self, Abnf, Antlr, Bnf, Ebnf, Fix, Gbnf, Iso, Lark, Yacc};
use super::clues::{Clues, head};
use super::diagnostic::{Diagnostic, Problem, Setting};
use super::draft::Draft;
use super::read;

const AS_ISO: &str = "this is read as ISO EBNF, in which `[…]` is an optional part";
const AS_ABNF: &str = "this is read as ABNF, in which strings ignore case and `;` starts a comment";

/// ANTLR is apart from both families, and a file of it says so in its first words.
pub(super) fn is_antlr(text: &str, extension: Option<Notation>) -> bool {
    extension == Some(Antlr) || read::is_antlr(text)
}

/// The draft in the first likely notation that fits, or else in the likeliest.
pub(super) fn draft<'a>(
    text: &'a str,
    extension: Option<Notation>,
    read: impl Fn(Notation) -> Draft<'a>,
) -> Draft<'a> {
    let (likeliest, second) = notations(text, extension);
    let mut draft = read(likeliest);
    if draft.has_errors() && !draft.gave_up || draft.gave_up && fails_at_iso(&draft, text) {
        let is_iso = matches!(extension, None | Some(Ebnf | Bnf)) && fails_at_iso(&draft, text);
        let may_be_iso = likeliest != Iso && (is_iso || extension == Some(Ebnf));
        // BNF would take the commas of ISO EBNF for terminals.
        let mut others = [second, may_be_iso.then_some(Iso)];
        if second == Some(Bnf) && is_iso {
            others.reverse();
        }
        let fits = |other: &Draft<'_>| !other.has_errors();
        draft = match others.into_iter().flatten().map(&read).find(fits) {
            // What W3C EBNF refuses as a class may have been meant as one all the same.
            Some(other)
                if other.notation == Iso
                    && (!is_iso || draft.notation == Ebnf)
                    && text.contains('[') =>
            {
                guessed(other, AS_ISO)
            }
            Some(other) => other,
            None if is_iso && extension == Some(Ebnf) && likeliest != Iso => read(Iso),
            None => draft,
        };
    } else if likeliest == Iso && extension.is_none() {
        draft = guessed(draft, AS_ISO);
    } else if likeliest == Abnf && extension == Some(Ebnf) && Clues::of(text).has_terminators() {
        draft = guessed(draft, AS_ABNF);
    }
    draft
}

/// Whether the first error of `draft` is at what ISO EBNF has: a bracket, a comma and so on.
fn fails_at_iso(draft: &Draft<'_>, text: &str) -> bool {
    let errors = draft.diagnostics.iter().filter(|it| it.is_error());
    let Some(span) = errors.filter_map(Diagnostic::span).min_by_key(|span| span.start) else {
        return false;
    };
    let (before, rest) = text.split_at(span.start);
    let is_option = draft.notation == Ebnf && rest.starts_with('[');
    !matches!(draft.notation, Antlr | Yacc | Lark)
        && (is_option
            || rest.starts_with(['{', ',', '.', '…', '?'])
            || before.ends_with('(') && rest.starts_with('*'))
}

fn guessed<'a>(mut draft: Draft<'a>, message: &str) -> Draft<'a> {
    draft
        .diagnostics
        .push(Diagnostic::warning(Problem::Ambiguous, message).settled_by(Setting::Notation));
    draft
}

/// The likeliest notation, and one to try if the text is malformed in that.
fn notations(text: &str, extension: Option<Notation>) -> (Notation, Option<Notation>) {
    if is_antlr(text, extension) {
        // A text in another notation may start with the words `grammar x;` as well.
        return (Antlr, extension.filter(|&other| other != Antlr));
    }
    let is_open = matches!(extension, None | Some(Ebnf | Bnf));
    if let Some(certain @ (Iso | Yacc | Lark)) = extension {
        return (certain, None);
    } else if is_open && read::is_yacc(text) {
        return (Yacc, extension);
    }
    let first = text.lines().find_map(head);
    if is_open && first.is_none_or(|(_, operator)| operator != "::=") && read::is_lark(text) {
        return (Lark, extension.or(Some(Fix)));
    }
    let Some((name, operator)) = first else {
        return match extension {
            Some(Ebnf) => (Iso, Some(Lark)),
            Some(Bnf) => (Bnf, Some(Iso)),
            _ => (extension.unwrap_or(Fix), None),
        };
    };
    let clues = Clues::of(text);
    let is_abnf = clues.abnf - clues.shared > clues.fix;
    let is_wirth = clues.full_stops > 1 && clues.full_stops == clues.names.len();
    match (operator, extension) {
        ("=", None)
            if !is_abnf
                && !name.starts_with('<')
                && (is_wirth || clues.has_terminators() && clues.options > 0) =>
        {
            (Iso, Some(Fix))
        }
        ("=" | ":=", Some(Ebnf)) if is_abnf => (Abnf, Some(Iso)),
        ("=" | ":=", Some(Ebnf)) if clues.has_strings || !name.starts_with('<') => {
            (Iso, Some(Abnf))
        }
        ("=" | ":=", Some(Fix)) => (Fix, (clues.abnf > clues.fix).then_some(Abnf)),
        ("=" | ":=", Some(Abnf)) => (Abnf, (clues.fix > clues.abnf).then_some(Fix)),
        ("=" | ":=", _) if name.starts_with('<') && clues.abnf <= clues.angles => (Bnf, None),
        ("=" | ":=", Some(Bnf)) if clues.abnf <= clues.fix => (Bnf, None),
        (":=", _) => (if clues.abnf > 0 { Abnf } else { Bnf }, None),
        ("=", _) if clues.abnf > clues.fix => (Abnf, (clues.fix > 0).then_some(Fix)),
        ("=", _) => (Fix, None),
        ("::=", Some(Abnf)) if clues.abnf > clues.fix => (Abnf, None),
        ("::=", Some(Ebnf)) if name.starts_with('<') && clues.ebnf > 0 => (Ebnf, Some(Bnf)),
        ("::=", _) if !name.starts_with('<') => colon_family(&clues, extension),
        (_, Some(Ebnf)) if clues.has_strings && !name.starts_with('<') => (Iso, Some(Bnf)),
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
        Some(Ebnf) if bnf > 0 && ebnf + regular == 0 && has_strings => (Iso, Some(Bnf)),
        Some(Ebnf) if bnf > 0 && ebnf + regular == 0 => (Bnf, None),
        Some(Ebnf) => (Ebnf, instead_of_ebnf),
        Some(Bnf) if regular == 0 && !(is_gbnf && gbnf > 0) => (Bnf, None),
        _ if gbnf + usize::from(has_root) > ebnf => (Gbnf, Some(Ebnf)),
        _ if regular == 0 && (bnf > 0 || !has_strings) => (Bnf, None),
        _ => (Ebnf, instead_of_ebnf),
    }
}
