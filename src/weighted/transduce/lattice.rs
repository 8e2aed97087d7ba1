//! What is left of a transducer once its inputs are fixed: an automaton for the outputs.
//!
//! Invariant: an arc that writes nothing reads something, so those arcs form no cycle.

use crate::CharSet;
use crate::meter::cost;
use crate::numbering::Numbering;
use crate::weighted::arithmetic::footprint;
use crate::weighted::states::LazyStates;
use crate::weighted::{Result, Semiring, Tape};

/// A state of the transducer, at some offsets in the inputs. The first node is the start.
#[derive(Debug)]
pub(super) struct LatticeNode<W> {
    /// The bytes of input that have been read.
    pub progress: usize,
    /// The weight of ending here.
    pub last: W,
    pub arcs: Vec<Arc<W>>,
}

#[derive(Debug)]
pub(super) struct Arc<W> {
    /// The symbols of which it writes one, if it writes.
    pub output: Option<CharSet>,
    pub weight: W,
    pub target: usize,
}

impl<W> Arc<W> {
    pub(super) fn writes(&self, symbol: char) -> bool {
        self.output.as_ref().is_some_and(|set| set.contains(symbol))
    }
}

/// The nodes that can be reached, and the bytes that they hold.
pub(super) fn build<W: Semiring>(
    states: &mut LazyStates<W>,
    inputs: &[&str],
) -> Result<(Vec<LatticeNode<W>>, u64)> {
    let mut places = Numbering::default();
    places.number((vec![0; inputs.len()], states.start));
    let (mut nodes, mut held) = (Vec::new(), 0);
    let length: usize = inputs.iter().map(|input| input.len()).sum();
    while let Some((offsets, state)) = places.get(nodes.len()).cloned() {
        let edges = states.edges(state)?;
        let store = &mut states.deriver.store;
        store.meter.spend(cost::INSERT + edges.len() * (1 + inputs.len()))?;
        let mut arcs = Vec::new();
        let mut next = offsets.clone();
        for edge in &*edges {
            next.copy_from_slice(&offsets);
            if !edge.label.read(inputs, &mut next) {
                continue;
            }
            let output = match &edge.label.tapes()[inputs.len()] {
                Tape::Empty => None,
                Tape::Set(set) => Some(set.clone()),
                Tape::Same => {
                    let tape = inputs.len() - 1;
                    Some(inputs[tape][offsets[tape]..next[tape]].chars().collect())
                }
            };
            debug_assert!(output.is_some() || next != offsets);
            let target = places.number((next.clone(), edge.target));
            store.meter.spend(cost::INSERT)?;
            held += footprint::<Arc<W>>(&edge.weight);
            arcs.push(Arc { output, weight: edge.weight.clone(), target });
        }
        arcs.shrink_to_fit();
        let progress = offsets.iter().sum();
        let last = if progress == length { store[state].constant.clone() } else { W::zero() };
        held += footprint::<LatticeNode<W>>(&last);
        let numbering =
            2 * places.keys().len() * (size_of_val(&places.keys()[0]) + size_of_val(&*offsets));
        store.meter.check_room(held + numbering as u64)?;
        nodes.push(LatticeNode { progress, last, arcs });
    }
    Ok((nodes, held))
}
