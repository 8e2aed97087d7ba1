//! One rule on one line, or on a line for each alternative.

use crate::notation::Notation;

/// A rule that would be wider than this has one alternative to a line.
const WIDTH: usize = 80;

pub(super) fn layout(notation: Notation, name: &str, alternatives: &[String]) -> String {
    let bar = if notation == Notation::Abnf { '/' } else { '|' };
    with_signs(notation, name, &Vec::from_iter(alternatives.iter().map(|it| (bar, it.clone()))))
}

/// Each alternative comes with the sign that separates it from the one before.
pub(super) fn with_signs(
    notation: Notation,
    name: &str,
    alternatives: &[(char, String)],
) -> String {
    let operator = if matches!(notation, Notation::Fix | Notation::Abnf) { "=" } else { "::=" };
    let mut text = format!("{name} {operator} ");
    let margin = " ".repeat((text.chars().count() - 1).min(WIDTH / 2) - 1);
    let width =
        text.len() - 1 + alternatives.iter().map(|(_, it)| it.len() + " | ".len()).sum::<usize>();
    for (index, (sign, alternative)) in alternatives.iter().enumerate() {
        text += &match notation {
            _ if index == 0 => String::new(),
            _ if width <= WIDTH => format!(" {sign} "),
            // llama.cpp ends a rule at a line end, unless that follows a `|`.
            Notation::Gbnf => format!(" {sign}\n{margin}  "),
            _ => format!("\n{margin}{sign} "),
        };
        text += alternative;
    }
    text + "\n"
}
