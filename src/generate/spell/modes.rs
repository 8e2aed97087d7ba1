//! The modes that the lexer can be in along a sequence of tokens, whatever their texts are.
//!
//! Most drafts that have no text fail here, at a small fraction of the cost of a search for one.
//!
//! Invariant: a sequence that is ruled out has no text.

use super::tokens::Tokens;
use crate::lexer::Modes;

/// With more stacks of modes than this, nothing is ruled out. A skipped token may push without end.
const MOST_STACKS: usize = 16;

impl Tokens {
    /// False only if the modes allow no text of these symbols in which certain tokens win a piece. Each
    /// wish is a number of symbols, in order, and the token that comes after so many.
    pub(crate) fn modes_allow(&self, symbols: &str, wishes: &[(usize, usize)]) -> bool {
        self.lexer().modes.len() == 1
            || self.last_stacks(symbols, wishes).is_none_or(|stacks| !stacks.is_empty())
    }

    /// The stacks that the last token can leave, unless they have been too many.
    fn last_stacks(&self, symbols: &str, wishes: &[(usize, usize)]) -> Option<Vec<Modes>> {
        let (mut stacks, mut wishes) = (vec![Modes::default()], wishes.iter().peekable());
        for (place, symbol) in symbols.chars().map(Some).chain([None]).enumerate() {
            self.add_silent(&mut stacks)?;
            while let Some(&(_, token)) = wishes.next_if(|wish| wish.0 <= place) {
                stacks.retain(|stack| stack.current == self.lexer().tokens[token].mode);
                self.add_silent(&mut stacks)?;
            }
            let Some(symbol) = symbol else { break };
            let emitters = self.emitters.get(symbol as usize)?;
            for stack in std::mem::take(&mut stacks) {
                self.add_after(&stack, emitters, &mut stacks)?;
            }
        }
        Some(stacks)
    }

    /// Adds the stacks that come of any number of tokens which are not emitted.
    fn add_silent(&self, stacks: &mut Vec<Modes>) -> Option<()> {
        let mut next = 0;
        while let Some(stack) = stacks.get(next).cloned() {
            self.add_after(&stack, &self.silent[stack.current], stacks)?;
            next += 1;
        }
        Some(())
    }

    /// Adds the stack after each of `tokens` that competes in the mode of `stack`.
    fn add_after(&self, stack: &Modes, tokens: &[usize], stacks: &mut Vec<Modes>) -> Option<()> {
        let tokens = tokens.iter().map(|&token| &self.lexer().tokens[token]);
        for token in tokens.filter(|token| token.mode == stack.current) {
            let mut after = stack.clone();
            let is_allowed = token.switches.iter().all(|&it| after.switch(it).is_some());
            if is_allowed && !stacks.contains(&after) {
                (stacks.len() < MOST_STACKS).then(|| stacks.push(after))?;
            }
        }
        Some(())
    }
}
