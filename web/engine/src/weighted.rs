//! A weighted expression: the weight of some words or their outputs, and its automaton.
//!
//! Invariant: the two fail apart, since an infinite automaton still gives weights.

use fixre::Limit;
use fixre::weighted::{
    self, Automaton, Expression, Integer, LazyAutomaton, Log, Natural, Order, Rational, Real,
    Semiring, Target, Tropical,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::bounds::{Result, limits, outcome};
use crate::graph::{Graph, Node};
use crate::text::{Places, clipped};

/// There may be no end to the outputs.
const MOST_OUTPUTS: usize = 10;
/// The bytes of a weight, or of the expression of a state.
const LONGEST_SHOWN: usize = 400;
/// An infinite automaton is given up here, some way past what can be drawn.
const MOST_STATES: u64 = 500;

#[derive(Deserialize)]
pub struct Question {
    expression: String,
    weights: Weights,
    support: Support,
    /// One for each tape, or for each but the last.
    words: Vec<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Weights {
    Bool,
    Nat,
    Int,
    Rat,
    Real,
    Tropical,
    Log,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "camelCase")]
enum Support {
    Optional,
    Set,
    Linear,
    Graded,
}

impl Question {
    pub fn answer(&self) -> Value {
        match self.weights {
            Weights::Bool => self.answer_in::<bool>(),
            Weights::Nat => self.answer_in::<Natural>(),
            Weights::Int => self.answer_in::<Integer>(),
            Weights::Rat => self.answer_in::<Rational>(),
            Weights::Real => self.answer_in::<Real>(),
            Weights::Tropical => self.answer_in::<Tropical>(),
            Weights::Log => self.answer_in::<Log>(),
        }
    }

    fn answer_in<W: Semiring>(&self) -> Value {
        match Expression::<W>::read(&self.expression, &[], limits()) {
            Ok(expression) => json!({
                "result": outcome(self.weigh(&expression)),
                "graph": outcome(draw(&expression, self.support())),
            }),
            Err(error) => self.problem(&error),
        }
    }

    fn problem(&self, error: &weighted::WeightError) -> Value {
        let span = error.span().map(|span| Places::new(&self.expression).span(span));
        let message = error.kind().to_string();
        json!({"problem": {"isError": true, "message": message, "help": null, "span": span}})
    }

    fn support(&self) -> weighted::Support {
        match self.support {
            Support::Optional => weighted::Support::Optional,
            Support::Set => weighted::Support::Set,
            Support::Linear => weighted::Support::Linear,
            Support::Graded => weighted::Support::Graded,
        }
    }

    fn weigh<W: Semiring>(&self, expression: &Expression<W>) -> Result<Value> {
        let words = Vec::from_iter(self.words.iter().map(String::as_str));
        let mut automaton = LazyAutomaton::new(expression, self.support(), limits());
        if words.len() + 1 != expression.tapes() {
            return Ok(json!({"weight": clipped(&automaton.weigh(&words)?, LONGEST_SHOWN)}));
        }
        let mut search = automaton.transduce(&words, Order::Best)?;
        let (mut outputs, mut stop) = (Vec::new(), None);
        let is_best_first = search.order() == Order::Best;
        for found in &mut search {
            match found {
                Ok(_) if outputs.len() == MOST_OUTPUTS => stop = Some("there are more".into()),
                Ok((text, weight)) => outputs.push([text, clipped(&weight, LONGEST_SHOWN)]),
                Err(error) => stop = Some(error.to_string()),
            }
            if stop.is_some() {
                break;
            }
        }
        Ok(json!({"outputs": outputs, "isBestFirst": is_best_first, "stop": stop}))
    }
}

fn draw<W: Semiring>(expression: &Expression<W>, support: weighted::Support) -> Result<Value> {
    let automaton = Automaton::new(expression, support, limits().with(Limit::States, MOST_STATES))?;
    let (states, calls) = (automaton.states(), automaton.calls());
    let node = |target| match target {
        Target::State(index) => index,
        Target::Call(index) => states.len() + index,
    };
    let shown = |weight: &W| (*weight != W::one()).then(|| clipped(weight, LONGEST_SHOWN));
    let factor = |weight: &W| shown(weight).map(|it| format!("<{it}>")).unwrap_or_default();
    let mut graph = Graph::new(states.len() + calls.len())?;
    for (index, state) in states.iter().enumerate() {
        let last = Some(state.final_weight()).filter(|weight| !weight.is_zero());
        graph.node(Node {
            name: index.to_string(),
            meaning: Some(clipped(state.expression(), LONGEST_SHOWN)),
            is_initial: index == 0,
            is_accepting: last.is_some(),
            weight: last.and_then(shown),
            ..Node::default()
        });
        for transition in state.transitions() {
            let label = format!("{}{}", factor(transition.weight()), transition.label());
            graph.edge(index, node(transition.target()), &label);
        }
    }
    for (index, call) in calls.iter().enumerate() {
        let name = format!("{}{}", call.function().name(), factor(call.weight()));
        graph.node(Node { name, is_call: true, ..Node::default() });
        for (argument, number) in call.arguments().zip(1..) {
            for (weight, target) in argument {
                let label = format!("{}#{number}", factor(weight));
                graph.edge(node(Target::Call(index)), node(*target), &label);
            }
        }
    }
    graph.finish()
}
