//! Whether a network is LR(1), by Knuth's canonical construction.
//!
//! An item is a state of the network with its look-ahead. Since the bodies of rules are automata,
//! there is a third kind of conflict beside the usual two: two items may *converge* on one state, so
//! that a reduction could not tell where its rule began (Borsotti, Breveglieri, Crespi Reghizzi and
//! Morzenti, 2018). Whether there is a conflict on one look-ahead symbol does not depend on the
//! others, so the symbols are taken a [`Mask`] at a time.
//!
//! Soundness: take two derivations of one text, and the first point at which a bottom-up parser would
//! act differently for them. Both have the same stack there, so its set has an item for each, with
//! the next symbol as a look-ahead of any that reduces. One shifts and the other reduces, or they
//! reduce in two states, or in one state over different lengths. In the last case their items have
//! converged on the way, with that look-ahead.

use std::collections::BTreeMap;

use super::network::{Mask, Network, Symbol};
use crate::automata::numbering::Numbering;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::tree::arena::LOOKUP;

pub(super) fn is_lr1(network: &Network, meter: &mut Meter) -> Result<bool, LimitError> {
    // The end of the input comes after the classes.
    let end = network.alphabet.len();
    for block in (0..=end).step_by(Mask::BITS as usize) {
        let bit = |class: usize| Mask::checked_shl(1, class.checked_sub(block)?.try_into().ok()?);
        if has_conflict(network, |class| bit(class).unwrap_or(0), &mut *meter)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether there is a conflict on a symbol for which `mask` is not empty.
fn has_conflict(
    network: &Network,
    mask: impl Fn(usize) -> Mask,
    meter: &mut Meter,
) -> Result<bool, LimitError> {
    let first = network.first(&mask, meter)?;
    let (mut kernels, mut next) = (Numbering::default(), 0);
    kernels.number(vec![(network.starts[0], mask(network.alphabet.len()))]);
    while let Some(kernel) = kernels.get(next) {
        let (mut reduces, mut shifts, mut moves) = (0, 0, Vec::new());
        for (state, ahead) in closure(network, &first, kernel, meter)? {
            let state = &network.states[state];
            if state.accepts {
                if reduces & ahead != 0 {
                    return Ok(true);
                }
                reduces |= ahead;
            }
            moves.extend(state.edges.iter().map(|&(symbol, target)| (symbol, target, ahead)));
        }
        meter.spend(3 * LOOKUP * moves.len())?;
        moves.sort_unstable();
        for moves in moves.chunk_by(|left, right| left.0 == right.0) {
            if let Symbol::Class(class) = moves[0].0 {
                shifts |= mask(class);
            }
            let mut kernel: Vec<(usize, Mask)> = Vec::new();
            for &(_, target, ahead) in moves {
                match kernel.last_mut().filter(|item| item.0 == target) {
                    Some(item) if item.1 & ahead != 0 => return Ok(true),
                    Some(item) => item.1 |= ahead,
                    None => kernel.push((target, ahead)),
                }
            }
            let (count, size) = (kernels.keys().len(), kernel.capacity());
            if kernels.number(kernel) == count {
                meter.hold::<(usize, Mask)>(2 + size)?;
            }
        }
        if reduces & shifts != 0 {
            return Ok(true);
        }
        next += 1;
    }
    Ok(false)
}

/// The items of a kernel, and those for the starts of the rules that they call.
fn closure(
    network: &Network,
    first: &[Mask],
    kernel: &[(usize, Mask)],
    meter: &mut Meter,
) -> Result<BTreeMap<usize, Mask>, LimitError> {
    let (mut items, mut pending) = (BTreeMap::from_iter(kernel.iter().copied()), kernel.to_vec());
    while let Some((state, ahead)) = pending.pop() {
        meter.spend(LOOKUP + network.states[state].edges.len())?;
        for &(symbol, target) in &network.states[state].edges {
            let Symbol::Rule(rule) = symbol else { continue };
            let start = network.starts[rule];
            let more = first[target] | if network.states[target].is_nullable { ahead } else { 0 };
            let known = items.get(&start).copied();
            let all = known.unwrap_or(0) | more;
            if known != Some(all) {
                items.insert(start, all);
                pending.push((start, all));
            }
        }
    }
    Ok(items)
}
