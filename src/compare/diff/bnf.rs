//! The parts of a [`Joint`] as plain productions, with the empty text set apart.
//!
//! A part that may be empty is two symbols: one for its other members, and an optional one of that.
//! So two rules that differ only in the empty text have symbols with the same language.
//!
//! Invariants:
//! - Each unfolding of a symbol, and its foldings together, have just its language. A derivation
//!   from a symbol holds a smaller one from some form of each unfolding.
//! - A symbol that one grammar has unfolds to symbols that this grammar has.
//! - The symbols `0..class_count` are the classes of [`Forms`].

use std::ops::Index;

use super::bisimulation::Combinator;
use super::forms::Forms;
use super::joint::{GREATEST_PLAIN_COUNT, Joint, PartId};
use crate::numbering::Numbering;

/// A sequence of up to this many items that may all be empty is written out with each present or
/// absent. A longer one has a production for each item that can be the first present.
const MOST_OPTIONS: usize = 3;
/// Longer alternatives are not factored. They are too long for a lemma, and copies must stay few.
const LONGEST_FACTORED: usize = 64;

/// The position of a symbol in its [`Bnf`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BnfSymbol(usize);

impl BnfSymbol {
    pub(super) fn index(self) -> usize {
        self.0
    }
}

/// A sentential form.
pub(super) type SententialForm = Vec<BnfSymbol>;

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Denotation {
    Class(usize),
    /// The members of a part, but for the empty text.
    Solid(PartId),
    /// The empty text, and the members of a symbol that is not optional.
    Optional(BnfSymbol),
    /// One or more members of a symbol that is not optional.
    Plus(BnfSymbol),
    /// What is left of some alternatives after the start that they share. It is never empty.
    Rests,
}

#[derive(Debug)]
pub(super) struct SymbolDefinition {
    pub meaning: Denotation,
    /// The ways to take the symbol apart by cases. There is none for a class, nor for what
    /// productions cannot say: an intersection, a complement or a great count.
    pub unfoldings: Vec<Vec<SententialForm>>,
    /// The forms of every unfolding, and more that are plainly within the symbol.
    pub foldings: Vec<SententialForm>,
    /// Whether the left grammar has this symbol, and whether the right has.
    pub sides: [bool; 2],
    /// Whether a recursive rule can be reached.
    pub is_recursive: bool,
}

impl SymbolDefinition {
    pub(super) fn is_optional(&self) -> bool {
        matches!(self.meaning, Denotation::Optional(_))
    }

    pub(super) fn is_class(&self) -> bool {
        matches!(self.meaning, Denotation::Class(_))
    }

    pub(super) fn productions(&self) -> &[SententialForm] {
        self.unfoldings.first().map_or(&[], Vec::as_slice)
    }
}

#[derive(Debug)]
pub(super) struct Bnf {
    definitions: Vec<SymbolDefinition>,
    /// The start symbols, left and right.
    pub roots: [BnfSymbol; 2],
}

impl Bnf {
    pub(super) fn new(joint: &Joint<'_>, forms: &Forms) -> Bnf {
        let mut builder = BnfBuilder { joint, forms, meanings: Numbering::default() };
        for class in 0..forms.class_count() {
            builder.symbol(Denotation::Class(class));
        }
        let roots = joint.roots.map(|root| builder.whole(root));
        let mut definitions: Vec<SymbolDefinition> = Vec::new();
        while let Some(&meaning) = builder.meanings.get(definitions.len()) {
            let own = BnfSymbol(definitions.len());
            let mut unfoldings = match meaning {
                Denotation::Class(_) | Denotation::Rests => Vec::new(),
                Denotation::Solid(part) => Vec::from_iter(builder.productions(part)),
                Denotation::Optional(body) => vec![vec![vec![], vec![body]]],
                Denotation::Plus(body) => {
                    vec![vec![vec![body], vec![body, own]], vec![vec![body], vec![own, body]]]
                }
            };
            unfoldings.iter_mut().for_each(|forms| forms.retain(|form| *form != [own]));
            let mut foldings = unfoldings.concat();
            foldings.extend(matches!(meaning, Denotation::Plus(_)).then(|| vec![own, own]));
            foldings.sort_unstable();
            foldings.dedup();
            let (sides, is_recursive) = match meaning {
                Denotation::Class(_) | Denotation::Rests => ([true; 2], false),
                Denotation::Solid(part) => (joint[part].sides, joint[part].is_recursive),
                Denotation::Optional(body) | Denotation::Plus(body) => {
                    (definitions[body.0].sides, definitions[body.0].is_recursive)
                }
            };
            definitions.push(SymbolDefinition {
                meaning,
                unfoldings,
                foldings,
                sides,
                is_recursive,
            });
        }
        let mut bnf = Bnf { definitions, roots };
        (0..bnf.definitions.len()).for_each(|index| bnf.factor(BnfSymbol(index)));
        bnf
    }

    /// Adds a folding `a (b | c)` for alternatives `a b` and `a c` that part at recursive symbols. A
    /// lemma may need that choice on its right: a dangling `else` needs `s else s ⊆ s | closed else s`.
    fn factor(&mut self, symbol: BnfSymbol) {
        let forms = self[symbol].productions().iter().map(|form| match form[..] {
            [only] if self[only].productions().len() == 1 => &self[only].productions()[0][..],
            _ => &form[..],
        });
        let mut forms = Vec::from_iter(forms.filter(|form| form.len() <= LONGEST_FACTORED));
        forms.sort_unstable();
        let shared = |pair: &[&[BnfSymbol]]| {
            let length = pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b).count();
            let parts = |form: &&[BnfSymbol]| {
                !self.is_nullable(&form[length..]) && self[form[length]].is_recursive
            };
            if pair.iter().all(parts) { length } else { 0 }
        };
        let lengths = Vec::from_iter(forms.windows(2).map(shared).enumerate());
        let runs = lengths.chunk_by(|left, right| left.1 == right.1).filter(|run| run[0].1 > 0);
        let groups = Vec::from_iter(runs.map(|run| {
            let (first, length) = run[0];
            let rests = forms[first..=first + run.len()].iter().map(|form| form[length..].to_vec());
            (forms[first][..length].to_vec(), Vec::from_iter(rests))
        }));
        for (mut folding, rests) in groups {
            folding.push(BnfSymbol(self.definitions.len()));
            self.definitions[symbol.0].foldings.push(folding);
            self.definitions.push(SymbolDefinition {
                meaning: Denotation::Rests,
                unfoldings: vec![rests.clone()],
                foldings: rests,
                sides: self[symbol].sides,
                is_recursive: true,
            });
        }
    }

    /// At most how many symbols [`Bnf::new`] writes where that is quadratic: for sequences of optional
    /// items, and for sets of many classes.
    pub(super) fn surplus(joint: &Joint<'_>, forms: &Forms) -> u64 {
        let symbols = joint.parts().map(|(_, part)| match part.operator {
            Combinator::Cat if part.is_nullable => (part.children.len() as u64).pow(2) / 2,
            Combinator::Set(set) => set.len().min(forms.class_count()) as u64,
            _ => 0,
        });
        symbols.sum()
    }

    /// A symbol comes after the one that its [`Denotation`] names, and rests after their symbols.
    pub(super) fn symbols(&self) -> impl ExactSizeIterator<Item = (BnfSymbol, &SymbolDefinition)> {
        self.definitions
            .iter()
            .enumerate()
            .map(|(index, definition)| (BnfSymbol(index), definition))
    }

    pub(super) fn is_nullable(&self, form: &[BnfSymbol]) -> bool {
        form.iter().all(|&symbol| self[symbol].is_optional())
    }
}

impl Index<BnfSymbol> for Bnf {
    type Output = SymbolDefinition;

    fn index(&self, symbol: BnfSymbol) -> &SymbolDefinition {
        &self.definitions[symbol.0]
    }
}

struct BnfBuilder<'a> {
    joint: &'a Joint<'a>,
    forms: &'a Forms,
    /// Also the work list.
    meanings: Numbering<Denotation>,
}

impl BnfBuilder<'_> {
    fn symbol(&mut self, meaning: Denotation) -> BnfSymbol {
        BnfSymbol(self.meanings.number(meaning))
    }

    /// The symbol for all members of a part.
    fn whole(&mut self, part: PartId) -> BnfSymbol {
        let solid = self.solid(part);
        if self.joint[part].is_nullable { self.symbol(Denotation::Optional(solid)) } else { solid }
    }

    /// The symbol for the members of a part that are not empty.
    fn solid(&mut self, id: PartId) -> BnfSymbol {
        let part = &self.joint[id];
        match part.operator {
            Combinator::Repeat { min: 0 | 1, max: None } => {
                let body = self.plain(part.children[0]);
                self.symbol(Denotation::Plus(body))
            }
            Combinator::Repeat { min: 0 | 1, max: Some(1) } => self.plain(part.children[0]),
            _ => self.plain(id),
        }
    }

    /// The same, without looking into a repetition, which may be its own body.
    fn plain(&mut self, part: PartId) -> BnfSymbol {
        if let Combinator::Set(set) = self.joint[part].operator
            && let [class] = Vec::from_iter(self.forms.classes(set).take(2))[..]
        {
            return BnfSymbol(class);
        }
        self.symbol(Denotation::Solid(part))
    }

    fn productions(&mut self, id: PartId) -> Option<Vec<SententialForm>> {
        let joint = self.joint;
        let part = &joint[id];
        Some(match part.operator {
            _ if !part.is_productive => Vec::new(),
            Combinator::Eps => Vec::new(),
            Combinator::Set(set) => self.forms.classes(set).map(|it| vec![BnfSymbol(it)]).collect(),
            Combinator::Cat => self.sequence(&part.children),
            Combinator::Alt => {
                let live = part.children.iter().filter(|&&child| joint[child].is_productive);
                let alternative = |&child: &PartId| match joint[child].operator {
                    Combinator::Eps => Vec::new(),
                    Combinator::Cat if joint[child].rule.is_none() => {
                        self.sequence(&joint[child].children)
                    }
                    _ => vec![vec![self.solid(child)]],
                };
                live.flat_map(alternative).collect()
            }
            Combinator::Repeat { min, max } if max.unwrap_or(min) <= GREATEST_PLAIN_COUNT => {
                let body = self.solid(part.children[0]);
                let min = if joint[part.children[0]].is_nullable { 1 } else { min.max(1) };
                match max {
                    Some(max) => (min..=max).map(|count| vec![body; count as usize]).collect(),
                    None => {
                        let mut form = vec![body; min as usize - 1];
                        form.push(self.symbol(Denotation::Plus(body)));
                        vec![form]
                    }
                }
            }
            Combinator::Repeat { .. } | Combinator::And | Combinator::Not => return None,
        })
    }

    /// The members of a sequence of parts that are not empty.
    fn sequence(&mut self, items: &[PartId]) -> Vec<SententialForm> {
        let wholes: SententialForm = items.iter().map(|&item| self.whole(item)).collect();
        if items.iter().any(|&item| !self.joint[item].is_nullable) {
            return vec![wholes];
        }
        let solids: SententialForm = items.iter().map(|&item| self.solid(item)).collect();
        let positions = 0..items.len();
        if items.len() <= MOST_OPTIONS {
            let present = |set: usize| positions.clone().filter(move |at| set >> at & 1 == 1);
            (1..1 << items.len()).map(|set| present(set).map(|at| solids[at]).collect()).collect()
        } else {
            positions.map(|first| [&solids[first..=first], &wholes[first + 1..]].concat()).collect()
        }
    }
}
