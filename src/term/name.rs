//! The names of binders, and of their derivatives.

use std::fmt::{self, Write};
use std::sync::Arc;

/// How a bound variable prints. It has no bearing on what a term means.
///
/// The derivative of `x` by `a` and then `b` prints as `x_ab`. Symbols that cannot stand in a name
/// are spelled out, as in `e_1_plus`.
#[derive(Clone, Debug)]
pub struct Name {
    base: Arc<str>,
    symbols: Box<str>,
}

impl Name {
    /// A derived name keeps this many of the latest symbols, or it would grow with the input.
    const KEPT_SYMBOLS: usize = 24;

    /// The name as it was written.
    pub fn base(&self) -> &str {
        &self.base
    }

    /// The latest symbols by which the variable has been derived.
    pub fn symbols(&self) -> &str {
        &self.symbols
    }

    /// As it prints, except that a keyword stays as it is.
    pub(crate) fn verbatim(&self) -> String {
        match is_keyword(&self.base) && self.symbols.is_empty() {
            true => self.base.to_string(),
            false => self.to_string(),
        }
    }

    pub(super) fn derived(&self, symbol: char) -> Name {
        let dropped = usize::from(self.symbols.chars().count() == Name::KEPT_SYMBOLS);
        let symbols = self.symbols.chars().skip(dropped).chain([symbol]).collect();
        Name { base: self.base.clone(), symbols }
    }
}

impl From<&str> for Name {
    fn from(base: &str) -> Name {
        Name { base: base.into(), symbols: Box::default() }
    }
}

impl fmt::Display for Name {
    /// Writes an identifier of the native notation, whatever the name holds.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let base = self.base.replace(|symbol| !is_name_part(symbol), "-");
        let base = base.trim_matches('-');
        if !base.starts_with(is_name_start) {
            f.write_char('x')?;
        }
        f.write_str(base)?;
        if is_keyword(base) {
            f.write_char('_')?;
        }
        let mut in_word = false;
        for symbol in self.symbols.chars() {
            if !(in_word && symbol.is_alphanumeric()) {
                f.write_char('_')?;
            }
            in_word = symbol.is_alphanumeric();
            match spelling(symbol) {
                _ if in_word => f.write_char(symbol)?,
                Some(word) => f.write_str(word)?,
                None => write!(f, "u{:x}", u32::from(symbol))?,
            }
        }
        Ok(())
    }
}

/// Whether the native notation reserves `word`.
pub(crate) fn is_keyword(word: &str) -> bool {
    matches!(word, "let" | "in" | "fix" | "ε")
}

/// Whether a name of the native notation can start with `symbol`.
pub(crate) fn is_name_start(symbol: char) -> bool {
    symbol.is_alphabetic() || symbol == '_'
}

/// Whether `symbol` can stand in a name of the native notation.
pub(crate) fn is_name_part(symbol: char) -> bool {
    symbol.is_alphanumeric() || matches!(symbol, '_' | '-')
}

fn spelling(symbol: char) -> Option<&'static str> {
    const SYMBOLS: &str = "\t\n\r !\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~";
    const WORDS: &str = "tab lf cr space bang quote hash dollar percent amp apos lparen rparen \
        star plus comma minus dot slash colon semi lt eq gt query at lbrack backslash rbrack caret \
        under grave lbrace bar rbrace tilde";
    WORDS.split(' ').nth(SYMBOLS.find(symbol)?)
}
