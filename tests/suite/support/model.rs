//! Random grammars, and a brute-force definition of their languages that uses nothing of fixre.

use fixre::{CharSet, Grammar, Term};
use quickcheck::{Arbitrary, Gen};

/// The symbols that random grammars name. `é` takes two bytes.
pub const ALPHABET: &str = "abé";

/// A term as it was written, with no law applied. Variables are de Bruijn indices, and past the
/// binders they are rules.
#[derive(Clone, Debug)]
pub enum Ast {
    Null,
    Full,
    Eps,
    /// One of these characters or, if the flag is set, any other.
    Set(&'static str, bool),
    Cat(Box<Ast>, Box<Ast>),
    Alt(Box<Ast>, Box<Ast>),
    And(Box<Ast>, Box<Ast>),
    Not(Box<Ast>),
    Repeat(Box<Ast>, u32, Option<u32>),
    Var(usize),
    Let(Box<Ast>, Box<Ast>),
    Fix(Box<Ast>),
}

/// Rules named `r0`, `r1` and so on, of which the first is the start. `BOOLEAN` allows `&` and `~`,
/// and `RECURSIVE` allows `fix` and more rules than one.
#[derive(Clone, Debug)]
pub struct Model<const BOOLEAN: bool = true, const RECURSIVE: bool = true>(pub Vec<Ast>);

/// A term with no free variable.
#[derive(Clone, Debug)]
pub struct Closed(pub Ast);

/// A language, seen through one text: bit `j` of entry `i` says that `text[i..j]` is a member.
pub type Spans = Vec<u128>;

impl<const BOOLEAN: bool, const RECURSIVE: bool> Model<BOOLEAN, RECURSIVE> {
    pub fn grammar(&self) -> Grammar {
        let mut builder = Grammar::builder();
        for (index, body) in self.0.iter().enumerate() {
            builder.define(&format!("r{index}"), body.term());
        }
        builder.build().unwrap()
    }

    /// The spans of each rule.
    pub fn spans(&self, text: &str) -> Vec<Spans> {
        self.solve(&Vec::from_iter(text.chars()), false)
    }

    /// Iterates from the empty language until nothing changes. If the text `is_open`, any symbols may
    /// stand at its end.
    fn solve(&self, text: &[char], is_open: bool) -> Vec<Spans> {
        least(vec![vec![0; text.len() + 1]; self.0.len()], |rules| {
            self.0.iter().map(|body| body.spans(text, is_open, rules)).collect()
        })
    }

    pub fn accepts(&self, text: &str) -> bool {
        self.spans(text)[0][0] >> text.chars().count() & 1 == 1
    }
}

impl<const RECURSIVE: bool> Model<false, RECURSIVE> {
    /// Whether some member starts with `text`.
    pub fn is_viable(&self, text: &str) -> bool {
        let text = Vec::from_iter(text.chars());
        self.solve(&text, true)[0][0] >> text.len() & 1 == 1
    }
}

/// Applies `step` until nothing changes.
pub fn least<T: PartialEq>(mut value: T, step: impl Fn(&T) -> T) -> T {
    loop {
        let next = step(&value);
        if next == value {
            return value;
        }
        value = next;
    }
}

impl Ast {
    pub fn term(&self) -> Term {
        match self {
            Ast::Null => Term::null(),
            Ast::Full => Term::full(),
            Ast::Eps => Term::eps(),
            Ast::Set(members, false) => Term::set(CharSet::from_iter(members.chars())),
            Ast::Set(others, true) => Term::set(CharSet::from_iter(others.chars()).complement()),
            Ast::Cat(left, right) => left.term() + right.term(),
            Ast::Alt(left, right) => left.term() | right.term(),
            Ast::And(left, right) => left.term() & right.term(),
            Ast::Not(body) => !body.term(),
            Ast::Repeat(body, min, max) => body.term().repeat(*min, *max),
            Ast::Var(index) => Term::var(*index),
            Ast::Let(value, body) => Term::let_indexed([("v", value.term())], body.term()),
            Ast::Fix(body) => Term::fix_indexed("x", body.term()),
        }
    }

    /// Whether a closed term matches `text`.
    pub fn accepts(&self, text: &str) -> bool {
        Model::<true, true>(vec![self.clone()]).accepts(text)
    }

    fn spans(&self, text: &[char], is_open: bool, variables: &[Spans]) -> Spans {
        let rows = |row: &dyn Fn(usize) -> u128| (0..=text.len()).map(row).collect::<Spans>();
        let from = |start: usize| (2 << text.len()) - (1_u128 << start);
        let of = |ast: &Ast| ast.spans(text, is_open, variables);
        let under = |first: &Spans, body: &Ast| {
            body.spans(text, is_open, &[std::slice::from_ref(first), variables].concat())
        };
        let cat = |left: &Spans, right: &Spans| {
            let middles = |i: usize| (i..=text.len()).filter(move |k| left[i] >> k & 1 == 1);
            rows(&|i| middles(i).fold(0, |ends, k| ends | right[k]))
        };
        let zip = |left: &Spans, right: &Spans, op: fn(u128, u128) -> u128| {
            rows(&|i| op(left[i], right[i]))
        };
        match self {
            Ast::Null => rows(&|_| 0),
            Ast::Full => rows(&from),
            Ast::Eps => rows(&|i| 1 << i),
            Ast::Set(members, negated) => rows(&|i| match text.get(i) {
                Some(&c) => u128::from(members.contains(c) != *negated) << (i + 1),
                None => u128::from(is_open) << i,
            }),
            Ast::Cat(left, right) => cat(&of(left), &of(right)),
            Ast::Alt(left, right) => zip(&of(left), &of(right), |a, b| a | b),
            Ast::And(left, right) => zip(&of(left), &of(right), |a, b| a & b),
            Ast::Not(body) => zip(&rows(&from), &of(body), |all, some| all & !some),
            Ast::Repeat(body, min, max) => {
                let (body, mut power, mut total) = (of(body), of(&Ast::Eps), of(&Ast::Null));
                for count in 0..=max.unwrap_or(min + text.len() as u32) {
                    if count >= *min {
                        total = zip(&total, &power, |a, b| a | b);
                    }
                    power = cat(&power, &body);
                }
                total
            }
            Ast::Var(index) => variables[*index].clone(),
            Ast::Let(value, body) => under(&of(value), body),
            Ast::Fix(body) => least(of(&Ast::Null), |own| under(own, body)),
        }
    }

    /// A random term of about `size` constructors, with `scope` variables to choose from.
    pub fn random(g: &mut Gen, size: usize, scope: usize, boolean: bool, recursive: bool) -> Ast {
        if size <= 1 {
            return match below(g, 20) {
                0..8 if scope > 0 => Ast::Var(below(g, scope)),
                8..11 => Ast::Eps,
                11 => g.choose(&[Ast::Null, Ast::Full, Ast::Set("a", true)]).unwrap().clone(),
                _ => Ast::Set(g.choose(&["a", "a", "a", "b", "b", "é", "ab"]).unwrap(), false),
            };
        }
        let part = |g: &mut Gen, size, binders| {
            Box::new(Ast::random(g, size, scope + binders, boolean, recursive))
        };
        let left = 1 + below(g, size - 1);
        match below(g, 20) {
            0..6 => Ast::Alt(part(g, left, 0), part(g, size - left, 0)),
            6 | 7 if boolean => Ast::And(part(g, left, 0), part(g, size - left, 0)),
            8 if boolean => Ast::Not(Box::new(Ast::random(g, size - 1, 0, true, false))),
            9..12 => {
                let bounds =
                    [(0, None), (0, None), (1, None), (0, Some(1)), (2, Some(3)), (2, None)];
                let &(min, max) = g.choose(&bounds).unwrap();
                Ast::Repeat(part(g, size - 1, 0), min, max)
            }
            12 => Ast::Let(part(g, left, 0), part(g, size - left, 1)),
            13 | 14 if recursive => Ast::Fix(part(g, size - 1, 1)),
            _ => Ast::Cat(part(g, left, 0), part(g, size - left, 0)),
        }
    }

    /// Simpler terms that have no new free variable.
    pub fn smaller(&self) -> Vec<Ast> {
        let within = |part: &Ast, put: &dyn Fn(Box<Ast>) -> Ast| -> Vec<Ast> {
            part.smaller().into_iter().map(|part| put(Box::new(part))).collect()
        };
        let pair = |left: &Ast, right: &Ast, put: fn(Box<Ast>, Box<Ast>) -> Ast| {
            let lefts = within(left, &|left| put(left, Box::new(right.clone())));
            [lefts, within(right, &|right| put(Box::new(left.clone()), right))].concat()
        };
        let (parts, edits) = match self {
            Ast::Eps => return Vec::new(),
            Ast::Null | Ast::Full | Ast::Set(..) | Ast::Var(_) => (vec![], vec![]),
            Ast::Cat(left, right) => (vec![left, right], pair(left, right, Ast::Cat)),
            Ast::Alt(left, right) => (vec![left, right], pair(left, right, Ast::Alt)),
            Ast::And(left, right) => (vec![left, right], pair(left, right, Ast::And)),
            Ast::Let(value, body) => (vec![value], pair(value, body, Ast::Let)),
            Ast::Not(body) => (vec![body], within(body, &Ast::Not)),
            Ast::Repeat(body, min, max) => {
                (vec![body], within(body, &|body| Ast::Repeat(body, *min, *max)))
            }
            Ast::Fix(body) => (vec![], within(body, &Ast::Fix)),
        };
        let parts = parts.into_iter().map(|part| Ast::clone(part));
        [Ast::Eps].into_iter().chain(parts).chain(edits).collect()
    }
}

/// A random number less than `bound`.
pub fn below(g: &mut Gen, bound: usize) -> usize {
    *g.choose(&Vec::from_iter(0..bound)).unwrap()
}

impl<const BOOLEAN: bool, const RECURSIVE: bool> Arbitrary for Model<BOOLEAN, RECURSIVE> {
    fn arbitrary(g: &mut Gen) -> Self {
        let rules = if RECURSIVE { 1 + below(g, 3) } else { 0 };
        let body = |_| {
            let size = 2 + below(g, g.size());
            Ast::random(g, size, rules, BOOLEAN, RECURSIVE)
        };
        Model((0..rules.max(1)).map(body).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let rules = self.0.clone();
        Box::new((0..rules.len()).flat_map(move |index| {
            let rules = rules.clone();
            rules[index]
                .smaller()
                .into_iter()
                .map(move |body| Model([&rules[..index], &[body], &rules[index + 1..]].concat()))
        }))
    }
}

impl Arbitrary for Closed {
    fn arbitrary(g: &mut Gen) -> Closed {
        let size = 2 + below(g, 2 * g.size());
        Closed(Ast::random(g, size, 0, true, true))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Closed>> {
        Box::new(self.0.smaller().into_iter().map(Closed))
    }
}
