//! Random expressions, and the series that they denote, straight from the definition.

use std::fmt;
use std::num::Wrapping;

use fixre::weighted::{
    Automaton, Expression, Function, Rational, Semiring, Tape, Target, Tropical, WeightError,
};
use quickcheck::{Arbitrary, Gen};

/// A semiring with some weights to draw from.
pub trait Sample: Semiring {
    const WEIGHTS: &[&str];
}

impl Sample for bool {
    const WEIGHTS: &[&str] = &["0", "1", "1", "1"];
}

impl Sample for u64 {
    const WEIGHTS: &[&str] = &["0", "1", "2", "2", "3", "3"];
}

impl Sample for i64 {
    const WEIGHTS: &[&str] = &["-1", "-1", "2", "-2"];
}

impl Sample for Rational {
    const WEIGHTS: &[&str] = &["1/2", "1/3", "1/4", "2/3", "2"];
}

impl Sample for Tropical {
    const WEIGHTS: &[&str] = &["0", "1", "2", "5", "-1"];
}

impl Sample for Matrix {
    const WEIGHTS: &[&str] = &["0 1 0 0", "0 0 1 0", "1 1 0 1", "1 0 2 1", "0 1 1 0", "1 2 3 4"];
}

/// Two-by-two matrices, whose product does not commute and can be zero unexpectedly.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix([i128; 4]);

impl Semiring for Matrix {
    const COMMUTATIVE: bool = false;

    fn zero() -> Matrix {
        Matrix([0; 4])
    }

    fn one() -> Matrix {
        Matrix([1, 0, 0, 1])
    }

    fn plus(&self, other: &Matrix) -> Option<Matrix> {
        Some(Matrix(std::array::from_fn(|index| self.0[index].wrapping_add(other.0[index]))))
    }

    fn times(&self, other: &Matrix) -> Option<Matrix> {
        let ([a, b, c, d], [e, f, g, h]) = (self.0.map(Wrapping), other.0.map(Wrapping));
        // Integers modulo 2^128 are a ring too, so a large product does no harm.
        Some(Matrix(
            [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h].map(|entry| entry.0),
        ))
    }

    fn star(&self) -> Option<Matrix> {
        self.times(self)?.is_zero().then(|| self.plus(&Matrix::one()))?
    }

    fn read(text: &str) -> Option<Matrix> {
        let entries: Option<Vec<_>> = text.split(' ').map(|entry| entry.parse().ok()).collect();
        Some(Matrix(entries?.try_into().ok()?))
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|entry| entry.to_string()).join(" "))
    }
}

/// An expression with no identity applied. A number picks a weight or a function of any semiring.
#[derive(Clone, Debug)]
pub enum Model {
    /// One symbol among these.
    Set(&'static str),
    One,
    Sum(Box<[Model; 2]>),
    Product(Box<[Model; 2]>),
    /// The first part has one tape.
    Tuple(Box<[Model; 2]>),
    Left(usize, Box<Model>),
    Right(Box<Model>, usize),
    Star(Box<Model>),
    Plus(Box<Model>),
    Copy(Box<Model>),
    Apply(usize, Box<[Model; 2]>),
}

/// A random expression on so many tapes.
#[derive(Clone, Debug)]
pub struct Case<const TAPES: usize, const FUNCTIONS: bool>(pub Model);

impl<const TAPES: usize, const FUNCTIONS: bool> Arbitrary for Case<TAPES, FUNCTIONS> {
    fn arbitrary(rng: &mut Gen) -> Self {
        Case(Model::random(rng, TAPES, 4, FUNCTIONS))
    }
}

fn weight<W: Sample>(pick: usize) -> W {
    W::read(W::WEIGHTS[pick % W::WEIGHTS.len()]).unwrap()
}

/// A function, and how many of two arguments it gets.
fn function<W: Sample>(pick: usize) -> (Function<W>, usize) {
    let mut functions = Function::standard();
    let function = functions.swap_remove(pick % functions.len());
    let arity = if function.name() == "Not" { 1 } else { 2 };
    (function, arity)
}

impl Model {
    fn random(rng: &mut Gen, tapes: usize, depth: usize, functions: bool) -> Model {
        let (choice, pick) = (u32::arbitrary(rng) % 13, u16::arbitrary(rng).into());
        let mut part = |tapes| Model::random(rng, tapes, depth.saturating_sub(1), functions);
        match choice {
            0..=2 if depth > 0 => Model::Sum([part(tapes), part(tapes)].into()),
            3..=5 if depth > 0 => Model::Product([part(tapes), part(tapes)].into()),
            6 if depth > 0 => Model::Left(pick, part(tapes).into()),
            7 if depth > 0 => Model::Right(part(tapes).into(), pick),
            8 if depth > 0 => Model::Star(part(tapes).into()),
            9 if depth > 0 => Model::Plus(part(tapes).into()),
            10 if tapes == 2 => Model::Copy(part(1).into()),
            _ if tapes > 1 => Model::Tuple([part(1), part(tapes - 1)].into()),
            10 | 11 if depth > 0 && functions => Model::Apply(pick, [part(1), part(1)].into()),
            _ if depth > 0 => Model::Star(Model::Left(pick, part(1).into()).into()),
            0..=2 => Model::One,
            _ => Model::Set(["a", "a", "a", "b", "b", "b", "ab", "ab", "bé", ""][pick % 10]),
        }
    }

    pub fn build<W: Sample>(&self) -> Result<Expression<W>, WeightError> {
        match self {
            Model::Set(symbols) => Expression::set(symbols.chars().collect()),
            Model::One => Expression::word(""),
            Model::Sum(pair) => Expression::sum([pair[0].build()?, pair[1].build()?]),
            Model::Product(pair) => pair[0].build()?.then(pair[1].build()?),
            Model::Tuple(pair) => pair[0].build()?.tuple(pair[1].build()?),
            Model::Left(pick, body) => body.build()?.weight_left(&weight(*pick)),
            Model::Right(body, pick) => body.build()?.weight_right(&weight(*pick)),
            Model::Star(body) => body.build()?.star(),
            Model::Plus(body) => body.build()?.one_or_more(),
            Model::Copy(body) => body.build()?.copied(),
            Model::Apply(pick, pair) => {
                let (function, arity) = function(*pick);
                let arguments: Result<Vec<_>, _> = pair[..arity].iter().map(Model::build).collect();
                Expression::apply(&function, arguments?)
            }
        }
    }

    /// The number of letters on one tape.
    pub fn width(&self, tape: usize) -> usize {
        match self {
            Model::Set(_) => 1,
            Model::One => 0,
            Model::Tuple(pair) if tape == 0 => pair[0].width(0),
            Model::Tuple(pair) => pair[1].width(tape - 1),
            Model::Sum(pair) | Model::Product(pair) | Model::Apply(_, pair) => {
                pair[0].width(tape) + pair[1].width(tape)
            }
            Model::Copy(body) => body.width(0),
            Model::Left(_, body)
            | Model::Right(body, _)
            | Model::Star(body)
            | Model::Plus(body) => body.width(tape),
        }
    }

    /// The weight of `words`, by trying every way to split them.
    pub fn weigh<W: Sample>(&self, words: &[&str]) -> W {
        let unit = |holds: bool| if holds { W::one() } else { W::zero() };
        match self {
            Model::Set(symbols) => {
                unit(words[0].chars().count() == 1 && symbols.contains(words[0]))
            }
            Model::One => unit(words[0].is_empty()),
            Model::Sum(pair) => sum(pair.iter().map(|part| part.weigh(words))),
            Model::Product(pair) => sum(splits(words)
                .iter()
                .map(|(front, back)| product(pair[0].weigh(front), || pair[1].weigh(back)))),
            Model::Tuple(pair) => {
                product(pair[0].weigh(&words[..1]), || pair[1].weigh(&words[1..]))
            }
            Model::Left(pick, body) => product(weight(*pick), || body.weigh(words)),
            Model::Right(body, pick) => product(body.weigh(words), || weight(*pick)),
            Model::Star(body) => body.weigh_star(words),
            Model::Plus(body) => sum(splits(words)
                .iter()
                .map(|(front, back)| product(body.weigh(front), || body.weigh_star(back)))),
            Model::Copy(body) => product(unit(words[0] == words[1]), || body.weigh(&words[..1])),
            Model::Apply(pick, pair) => {
                let (function, arity) = function(*pick);
                let arguments: Vec<W> =
                    pair[..arity].iter().map(|part| part.weigh(words)).collect();
                function.call(&arguments).unwrap()
            }
        }
    }

    /// Any number of empty laps, and then either the end or a lap that reads something.
    fn weigh_star<W: Sample>(&self, words: &[&str]) -> W {
        let splits = splits(words);
        let laps = splits[1..]
            .iter()
            .map(|(front, back)| product(self.weigh(front), || self.weigh_star(back)));
        let idle = self.weigh::<W>(&splits[0].0).star().unwrap();
        product(idle, || if splits.len() == 1 { W::one() } else { sum(laps) })
    }
}

fn sum<W: Semiring>(weights: impl Iterator<Item = W>) -> W {
    weights.fold(W::zero(), |sum, weight| sum.plus(&weight).unwrap())
}

fn product<W: Semiring>(left: W, right: impl FnOnce() -> W) -> W {
    if left.is_zero() { left } else { left.times(&right()).unwrap() }
}

/// Every way to cut each word in two, starting with the one whose fronts are all empty.
fn splits<'a>(words: &[&'a str]) -> Vec<(Vec<&'a str>, Vec<&'a str>)> {
    let Some((last, others)) = words.split_last() else { return vec![(vec![], vec![])] };
    let mut all = Vec::new();
    for (front, back) in splits(others) {
        for (head, tail) in (0..=last.len()).filter_map(|at| last.split_at_checked(at)) {
            all.push(([&front[..], &[head]].concat(), [&back[..], &[tail]].concat()));
        }
    }
    all
}

/// The weight of `words` from a place in an automaton, by following every path.
pub fn run<W: Semiring>(automaton: &Automaton<W>, from: Target, words: &[&str]) -> W {
    let state = match from {
        Target::State(index) => &automaton.states()[index],
        Target::Call(index) => {
            let call = &automaton.calls()[index];
            let term = |(weight, target): &(W, _)| {
                product(weight.clone(), || run(automaton, *target, words))
            };
            let arguments: Vec<W> =
                call.arguments().map(|terms| sum(terms.iter().map(term))).collect();
            return product(call.function().call(&arguments).unwrap(), || call.weight().clone());
        }
    };
    if words.iter().all(|word| word.is_empty()) {
        return state.final_weight().clone();
    }
    sum(state.transitions().iter().filter_map(|transition| {
        let rest = |(index, tape): (usize, &Tape)| match tape {
            Tape::Set(set) => words[index].strip_prefix(|symbol| set.contains(symbol)),
            Tape::Same => words[index].strip_prefix(words[index - 1].chars().next()?),
            _ => Some(words[index]),
        };
        let rests: Vec<_> =
            transition.label().tapes().iter().enumerate().map(rest).collect::<Option<_>>()?;
        Some(product(transition.weight().clone(), || run(automaton, transition.target(), &rests)))
    }))
}
