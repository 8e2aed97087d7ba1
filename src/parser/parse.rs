//! The methods of a parser that give trees.
//!
//! Invariant: the recogniser judges the input first, so a rejection is that of [`Parser::validate`].

use std::cell::RefCell;

use super::{MatchError, Parser};
use crate::lexer::{Lexeme, Scribe, Way};
use crate::limits::{Limit, LimitError};
use crate::meter::Meter;
use crate::tree::{AmbiguityReport, AmbiguitySearch, Forest, Tree};

impl Parser {
    /// The tree of `input`.
    ///
    /// If there are several, each choice from left to right takes the earliest alternative, or one
    /// more round of a repetition, that still leads to a tree. A repetition makes no empty round that
    /// it could do without. Where a rule derives itself over the same span, the choice is
    /// fixed but not specified. Under `&` the tree is that of the left operand. In a rule with levels of
    /// precedence, the first operand is chosen first, and then each operator in turn.
    ///
    /// Spans take 32 bits, so input of 4 GiB or more is past [`Limit::Input`].
    ///
    /// ```
    /// use fixre::Parser;
    ///
    /// let parser = Parser::new(&r#"list = word (_gap word)*; word = [a-z]+; _gap = " "+"#.parse()?)?;
    /// let tree = parser.parse("to  be")?;
    /// assert!(tree.root().children().map(|word| word.text()).eq(["to", "be"]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the input is not a member, or a limit is reached.
    pub fn parse<'i>(
        &self,
        input: &'i (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Tree<'i>, MatchError> {
        let lexemes = self.judge(input.as_ref())?;
        Ok(self.0.trees.tree(input.as_ref(), lexemes)?)
    }

    /// All the trees of `input`: to count them, list them, or see where they differ.
    ///
    /// # Errors
    ///
    /// If the input is not a member, or a limit is reached.
    pub fn forest<'i>(
        &self,
        input: &'i (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Forest<'i>, MatchError> {
        let lexemes = self.judge(input.as_ref())?;
        Ok(self.0.trees.forest(input.as_ref(), lexemes)?)
    }

    /// Searches for a shortest text that has more than one tree, among those of up to `longest`
    /// symbols. No search can settle this for every grammar, so the answer may be
    /// [`AmbiguitySearch::Undecided`].
    ///
    /// With a lexer, lengths count the tokens that are not skipped, and each `$`. If the first
    /// ambiguous sequence of tokens is one that no text lexes as, the answer is `Undecided`, and only
    /// [`Parser::examine_ambiguity`] can give a longer one.
    ///
    /// ```
    /// use fixre::Parser;
    /// use fixre::tree::AmbiguitySearch;
    ///
    /// let parser = Parser::new(&r#"e = e "+" e | "1""#.parse()?)?;
    /// assert_eq!(parser.find_ambiguity(20)?, AmbiguitySearch::Ambiguous("1+1+1".into()));
    /// let parser = Parser::new(&r#"e = "1" ("+" e)?"#.parse()?)?;
    /// assert_eq!(parser.find_ambiguity(20)?, AmbiguitySearch::Unambiguous);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it reaches a limit before any length is settled.
    pub fn find_ambiguity(&self, longest: usize) -> Result<AmbiguitySearch, LimitError> {
        Ok(self.search_ambiguity(longest, true)?.shortest)
    }

    /// As [`Parser::find_ambiguity`], but it also gives a text that is not known to be a shortest
    /// one. In a large grammar that is often the only kind within reach.
    ///
    /// ```
    /// use fixre::Parser;
    ///
    /// let parser = Parser::new(&r#"s = "x" | "if " s | "if " s " else " s"#.parse()?)?;
    /// assert_eq!(parser.examine_ambiguity(100)?.text(), Some("if if x else x"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it reaches a limit.
    pub fn examine_ambiguity(&self, longest: usize) -> Result<AmbiguityReport, LimitError> {
        self.search_ambiguity(longest, false)
    }

    fn search_ambiguity(
        &self,
        longest: usize,
        insists: bool,
    ) -> Result<AmbiguityReport, LimitError> {
        let Some(scribe) = self.scribe(&self.0.config.symbols.all()).map(RefCell::new) else {
            return self.0.trees.examine_ambiguity(longest, insists, &|_, _| Ok(true));
        };
        let spell = |tokens: &str, meter: &mut Meter| {
            self.ambiguous_spelling(tokens, &mut scribe.borrow_mut(), meter)
        };
        let is_real = |tokens: &str, meter: &mut Meter| Ok(spell(tokens, meter)?.is_some());
        let report = self.0.trees.examine_ambiguity(longest, insists, &is_real)?;
        let Some(tokens) = &report.text else { return Ok(report) };
        Ok(match (spell(tokens, &mut Meter::new(self.0.config.limits))?, report.shortest) {
            (Some(text), AmbiguitySearch::Ambiguous(_)) => {
                AmbiguityReport::new(AmbiguitySearch::Ambiguous(text))
            }
            (None, AmbiguitySearch::Ambiguous(_)) => {
                AmbiguityReport::new(AmbiguitySearch::Undecided { checked_length: 0, limit: None })
            }
            (text, shortest) => AmbiguityReport { shortest, text },
        })
    }

    /// A text that has these tokens and several trees, if the shortest with these tokens has.
    fn ambiguous_spelling(
        &self,
        tokens: &str,
        scribe: &mut Scribe,
        meter: &mut Meter,
    ) -> Result<Option<String>, LimitError> {
        let kinds = scribe.lexer().alphabet();
        let script = tokens.chars().filter(|&symbol| kinds.contains(symbol)).collect();
        let Way::Found(text, _) = scribe.spell(script, meter)? else { return Ok(None) };
        let text = self.with_words_apart(text)?;
        let bytes = self.0.config.symbols.encode_all(&text);
        let Some(lexemes) = self.lexemes(&bytes)? else { return Ok(None) };
        Ok(self.0.trees.forest(&bytes, lexemes)?.ambiguity()?.map(|_| text))
    }

    /// The text with a space between any two words that touch, if it still has the same tokens.
    fn with_words_apart(&self, text: String) -> Result<String, LimitError> {
        let symbols = self.0.config.symbols;
        let lexemes = |text: &str| self.lexemes(&symbols.encode_all(text));
        let Some(tight) = lexemes(&text)? else { return Ok(text) };
        let (mut spaced, mut offset) = (String::new(), 0);
        for symbol in text.chars() {
            let starts = tight.binary_search_by_key(&offset, |it| it.start as usize).is_ok();
            if starts && symbol.is_alphanumeric() && spaced.ends_with(char::is_alphanumeric) {
                spaced.push(' ');
            }
            spaced.push(symbol);
            offset += symbols.encode(symbol, &mut [0; 4]).len();
        }
        let is_same = |found: Vec<Lexeme>| {
            found.iter().map(|it| it.symbol).eq(tight.iter().map(|it| it.symbol))
        };
        Ok(if lexemes(&spaced)?.is_some_and(is_same) { spaced } else { text })
    }

    /// The tokens of input that is a member, and that is short enough for a tree.
    fn judge(&self, input: &[u8]) -> Result<Vec<Lexeme>, MatchError> {
        self.0.config.limits.check(Limit::Input, input.len() as u64)?;
        match self.lexemes(input)? {
            Some(lexemes) => Ok(lexemes),
            None => Err(self.explain(input).expect_err("the input has been rejected")),
        }
    }
}
