//! Proves a network unambiguous by following all [`Pairs`], with stacks of bounded depth.
//!
//! The first round keeps no stack, and takes all rules at once. Each later one keeps another call, and
//! takes only the rules that are still suspect, one by one.
//!
//! Soundness: with a bound on their stacks the pairs are finitely many, and can do all that they could
//! with whole stacks. So a rule in which none of them ends has one sequence of children for each span,
//! and if that holds of every rule then each text has one derivation.

use super::network::Network;
use super::pairs::Pairs;
use crate::limits::LimitError;
use crate::meter::Meter;
use crate::numbering::Numbering;

/// The most calls that a stack keeps. The pairs grow exponentially with that.
const DEEPEST: usize = 6;

pub(super) fn proves(network: &Network, meter: &mut Meter) -> Result<bool, LimitError> {
    let all = Vec::from_iter(0..network.states.len());
    let mut suspects = vec![false; network.starts.len()];
    follow(&mut Pairs::new(network, 0, meter)?, &all, meter, |rule| {
        suspects[rule] = true;
        true
    })?;
    let mut states = vec![Vec::new(); suspects.len()];
    for (index, state) in network.states.iter().enumerate().filter(|(_, it)| suspects[it.rule]) {
        states[state.rule].push(index);
    }
    let rounds = (1..=DEEPEST).map(|depth| Pairs::new(network, depth, meter));
    let mut rounds: Vec<Pairs<'_>> = rounds.collect::<Result<_, _>>()?;
    'rules: for states in states {
        for pairs in &mut rounds {
            if follow(pairs, &states, meter, |_| false)? {
                continue 'rules;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// Follows the pairs that part at some states, for as long as `goes_on` allows of each rule in which
/// one ends. It says whether it has come to the last of them.
fn follow(
    pairs: &mut Pairs<'_>,
    states: &[usize],
    meter: &mut Meter,
    mut goes_on: impl FnMut(usize) -> bool,
) -> Result<bool, LimitError> {
    let (network, mut seen, mut next) = (pairs.stacks.network, Numbering::default(), 0);
    for &state in states {
        if pairs.ends_twice(state) && !goes_on(network.states[state].rule) {
            return Ok(false);
        }
        pairs.starts(state, meter)?.into_iter().for_each(|step| _ = seen.number(step.pair));
        meter.check_room(2 * size_of_val(seen.keys()) as u64)?;
    }
    while let Some(&pair) = seen.get(next) {
        if !pairs.ends(pair, meter)?.into_iter().all(&mut goes_on) {
            return Ok(false);
        }
        pairs.steps(pair, meter)?.into_iter().for_each(|step| _ = seen.number(step.pair));
        meter.check_room(2 * size_of_val(seen.keys()) as u64)?;
        next += 1;
    }
    Ok(true)
}
