//! From drafts to texts. A grammar with a lexer has two layers to draft from: its rules, whose drafts
//! are spelled, and its tokens, whose drafts are set in a member. Any other has one, whose drafts
//! are texts already.
//!
//! Invariant: only [`DraftLayer::exact`] promises that a text lexes as its draft says.

use std::ops::Range;

use super::tokens::untagged;
use super::{SpellOrder, Style, Wish};
use crate::generate::Generator;
use crate::generate::draft::Drafter;
use crate::generate::draft::aim::{Aim, Surroundings};
use crate::generate::random::Random;
use crate::meter::Meter;

/// A token is tried in this many members, each with more room than the last.
const HOSTS: u64 = 12;
/// The drafts for each of those members. Most may have the token's kind only in another mode.
const DRAFTS_PER_HOST: u64 = 5;
/// The longest detour of a second draft, which doubles with each further one. A mode is often that
/// of brackets, and the way out to those leads through every level of an expression.
const FIRST_DETOUR: u64 = 64;
/// The steps that a symbol of a draft is counted as.
const STEPS_PER_SYMBOL: usize = 500;

#[derive(Clone, Copy, Debug)]
pub(crate) struct DraftLayer<'a> {
    generator: &'a Generator,
    pub drafter: &'a Drafter,
    pub is_of_tokens: bool,
}

impl Generator {
    /// The layer of the rules, and then that of the tokens if there is one.
    pub(crate) fn layers(&self) -> impl Iterator<Item = DraftLayer<'_>> {
        let tokens = self.tokens.iter().map(|tokens| (&tokens.drafter, true));
        let layers = [(&self.rules, false)].into_iter().chain(tokens);
        layers.map(|(drafter, is_of_tokens)| DraftLayer { generator: self, drafter, is_of_tokens })
    }

    /// A text that lexes as `symbols`, which the rules need not accept, and has the wished pieces.
    pub(crate) fn spell(
        &self,
        symbols: &str,
        wishes: &[Wish<'_>],
        style: Style,
        random: &mut Random,
    ) -> Option<String> {
        let order = SpellOrder { symbols, style, wishes, syntax: None };
        Some(self.tokens.as_ref()?.spell(order, random, &mut self.meter())?.0)
    }

    /// A member that has `text` as a piece which `token` wins. Failing that, a member with `text` in
    /// place of such a piece.
    pub(crate) fn embed(
        &self,
        token: usize,
        text: &str,
        style: Style,
        random: &mut Random,
    ) -> Option<String> {
        let (tokens, meter) = (self.tokens.as_ref()?, &mut self.meter());
        let (mut host, piece) = self
            .host(token, text, 1, style, random, meter)
            .or_else(|| self.host(token, tokens.sample(token)?, HOSTS, style, random, meter))?;
        host.replace_range(piece, text);
        Some(host)
    }

    /// A text that is one token from a random member of about `count` tokens, if there is a lexer.
    pub(crate) fn with_token_edited(&self, count: u64, random: &mut Random) -> Option<String> {
        let kinds = self.tokens.as_ref()?.emitters.len();
        let mut symbols = Vec::from_iter(self.rules.member(random.bits(), count).chars());
        let (at, kind) = (random.index(symbols.len() + 1), random.index(kinds));
        let kind = char::from_u32(kind as u32)?;
        match random.below(4) {
            0 if at < symbols.len() => _ = symbols.remove(at),
            1 if at < symbols.len() => symbols[at] = kind,
            2 if at + 1 < symbols.len() => symbols.swap(at, at + 1),
            _ => symbols.insert(at, kind),
        }
        self.spell(&String::from_iter(symbols), &[], Style::random(random), random)
    }

    /// A member in which `token` wins `text`, and the bytes of that.
    fn host(
        &self,
        token: usize,
        text: &str,
        attempts: u64,
        style: Style,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Option<(String, Range<usize>)> {
        let tokens = self.tokens.as_ref()?;
        let lexer = tokens.lexer();
        let (own, mode) = (lexer.emitted(token), lexer.tokens.get(token)?.mode);
        let peers = (0..lexer.tokens.len()).filter(|&peer| lexer.tokens[peer].mode == mode);
        let peers = Vec::from_iter(peers.filter_map(|peer| lexer.emitted(peer)));
        let mut spellings = 0;
        for draft in 0..attempts * DRAFTS_PER_HOST {
            let (round, attempt) = (draft / attempts, draft % attempts);
            // What is not emitted goes before a token of its mode, or else anywhere.
            let peer = peers.get(random.index(peers.len())).filter(|_| attempt % 2 == 0);
            let (symbol, room) = (own.or(peer.copied()), 2 * attempt + style.slack);
            let symbols = match symbol.and_then(|symbol| tokens.aim_at(symbol, random)) {
                Some(aim) => {
                    let mut context = Surroundings::random(room, random);
                    if round > 0 {
                        context.detour = random.below(FIRST_DETOUR << (round - 1));
                    }
                    self.rules.aimed(aim, context, random)
                }
                None => Some(self.rules.member(random.bits(), room)),
            };
            let Some(symbols) = symbols else { continue };
            meter.spend(STEPS_PER_SYMBOL * symbols.len()).ok()?;
            let place = match symbols.chars().position(|found| Some(found) == symbol) {
                None if own.is_some() => continue,
                place => place.unwrap_or_else(|| random.index(symbols.chars().count() + 1)),
            };
            if tokens.modes_allow(&symbols, &[(place, token)]) {
                let wishes = &[Wish { place, token, text }];
                let order = SpellOrder { symbols: &symbols, style, wishes, syntax: None };
                let found = tokens.spell(order, random, meter);
                spellings += 1;
                if found.is_some() || spellings == attempts {
                    return found;
                }
            }
        }
        None
    }
}

impl DraftLayer<'_> {
    /// The text of a derivation that makes the choice. It need not be a member: see
    /// [`Drafter::aimed_text`].
    pub(crate) fn aimed_text(
        &self,
        aim: Aim,
        context: Surroundings,
        random: &mut Random,
    ) -> Option<String> {
        let draft = self.drafter.aimed_text(aim, context, random)?;
        self.text(draft, context == Surroundings::SHORTEST, random)
    }

    /// The text of a draft, which need not be one that the grammar derives.
    pub(crate) fn text(
        &self,
        draft: String,
        is_plain: bool,
        random: &mut Random,
    ) -> Option<String> {
        if self.generator.tokens.is_none() {
            return Some(draft);
        }
        let style = if is_plain { Style::PLAIN } else { Style::random(random) };
        match self.is_of_tokens {
            true => untagged(&draft)
                .and_then(|(token, text)| self.generator.embed(token, text, style, random)),
            false => self.generator.spell(&draft, &[], style, random),
        }
    }

    /// A member that has the derivation of `draft`, which is a member of this layer.
    pub(crate) fn exact(
        &self,
        draft: String,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Option<String> {
        let Some(tokens) = &self.generator.tokens else { return Some(draft) };
        let style = Style::PLAIN;
        let found = if self.is_of_tokens {
            let (token, text) = untagged(&draft)?;
            self.generator.host(token, text, HOSTS, style, random, meter)
        } else {
            tokens.spell(
                SpellOrder { symbols: &draft, style, wishes: &[], syntax: None },
                random,
                meter,
            )
        };
        found.map(|(text, _)| text)
    }
}
