//! Strings from a grammar: random members, the shortest ones, a covering set, and near misses.
//!
//! Invariant: a result depends on the grammar, the limits and the arguments alone. It is the same
//! on every platform, and whatever other threads do with the same [`Generator`].

pub(crate) mod aim;
#[cfg(feature = "quickcheck")]
mod arbitrary;
mod conjunction;
mod cover;
mod error;
mod exact;
mod extreme;
mod lengths;
mod lower;
mod near_miss;
mod palette;
mod plan;
pub(crate) mod random;
mod recipe;
mod shortest;
pub(crate) mod shrink;
mod write;

use std::fmt;
use std::sync::{Arc, OnceLock};

use self::aim::Routes;
#[cfg(feature = "quickcheck")]
pub use self::arbitrary::{Member, Source};
use self::conjunction::{Conjunctions, Probe};
pub use self::cover::Cover;
pub use self::error::GenerateError;
pub use self::exact::OfLength;
pub use self::near_miss::NearMiss;
use self::plan::{Node, Plan};
use self::random::Random;
use self::recipe::Recipe;
pub use self::shortest::Shortest;
use self::write::Writer;
use crate::charset::CharSet;
use crate::grammar::Grammar;
use crate::grammar::flat::ExprId;
use crate::limits::{Limit, LimitError, Limits};
use crate::parser::{BuildError, Parser};
use crate::text::Symbols;

/// A grammar that has a member, prepared for generating more. Threads can share it.
///
/// ```
/// use fixre::generate::Generator;
/// use fixre::{Limits, Parser};
///
/// let grammar = r#"sum = [0-9]+ | sum "+" sum | "(" sum ")""#.parse()?;
/// let generator = Generator::new(&grammar, Limits::default())?;
/// let parser = Parser::new(&grammar)?;
/// for seed in 0..100 {
///     assert!(parser.is_match(generator.member(seed, 40))?);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Generator {
    grammar: Grammar,
    parser: Parser,
    limits: Limits,
    alphabet: CharSet,
    /// The classes of the alphabet that the grammar does not tell apart.
    classes: Vec<CharSet>,
    /// It derives every member, and with an `And` perhaps more.
    relaxed: Arc<Plan>,
    /// It keeps only those `And`s of which a member is known.
    plan: Arc<Plan>,
    recipe: Recipe,
    conjunctions: Conjunctions,
    routes: OnceLock<Routes>,
    vocabulary: OnceLock<Vec<String>>,
}

impl Generator {
    /// Prepares `grammar`, and finds a first member. If there is none, the error says whether the
    /// language is empty or the search gave up.
    pub fn new(grammar: &Grammar, limits: Limits) -> Result<Generator, GenerateError> {
        Generator::with_symbols(grammar, Symbols::Chars, limits)
    }

    /// Like [`Generator::new`]. With [`Symbols::Bytes`] every text keeps to U+0000 to U+00FF, and
    /// each of its characters stands for the byte of the same value.
    pub fn with_symbols(
        grammar: &Grammar,
        symbols: Symbols,
        limits: Limits,
    ) -> Result<Generator, GenerateError> {
        let (flat, root, alphabet) = (grammar.flat(), grammar.root(), symbols.all());
        let classes = flat.classes(&alphabet);

        let mut relaxed = Arc::new(Plan::new(lower::lower(grammar, &alphabet, limits)?));
        let mut plan = relaxed.clone();
        let conjunctions = Conjunctions::new(flat, &relaxed, &alphabet, limits)?;
        if !conjunctions.is_empty() {
            (relaxed, plan) = settled(&relaxed, conjunctions.probe(&relaxed, &classes, limits));
        }
        if !relaxed.is_live(root) {
            return Err(GenerateError::Empty);
        } else if !plan.is_live(root) {
            return Err(limits.exceeded(Limit::Work).into());
        }
        check_length(plan.facts(root).min, limits)?;
        Ok(Generator {
            grammar: grammar.clone(),
            parser: parser_of(grammar, limits)?,
            recipe: Recipe::new(&plan),
            limits,
            alphabet,
            classes,
            relaxed,
            plan,
            conjunctions,
            routes: OnceLock::new(),
            vocabulary: OnceLock::new(),
        })
    }

    /// The grammar that this generator was made from.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// A random member of about `size` symbols, or as near to that as the language and the limits
    /// allow. Each `seed` gives a draw of its own.
    pub fn member(&self, seed: u64, size: usize) -> String {
        let (root, size) = (self.grammar.root(), longest(self.limits).min(size as u64));
        let mut writer = self.writer(Random::new(seed), size);
        writer.write(root, size.saturating_sub(self.plan.facts(root).min));
        writer.finish()
    }

    /// Fails if the limits do not allow a text of `size` symbols.
    pub fn check_size(&self, size: usize) -> Result<(), LimitError> {
        check_length(size as u64, self.limits)
    }

    /// The parser that confirms members and near misses.
    pub(crate) fn parser(&self) -> &Parser {
        &self.parser
    }

    /// Whether the grammar treats the two symbols alike everywhere.
    pub(crate) fn is_alike(&self, left: char, right: char) -> bool {
        self.classes.iter().any(|class| class.contains(left) && class.contains(right))
    }

    /// False also if the parser gives up.
    fn is_member(&self, text: &str) -> bool {
        self.parser.is_match(text) == Ok(true)
    }

    fn writer(&self, random: Random, size: u64) -> Writer<'_> {
        Writer::new(&self.recipe, &self.conjunctions, random, size)
    }
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.grammar[self.grammar.start()].name();
        f.debug_struct("Generator").field("start", &start).field("limits", &self.limits).finish()
    }
}

/// The plan without the `And`s that are empty, and the plan of those with a known member.
fn settled(plan: &Plan, probes: Vec<(ExprId, Probe)>) -> (Arc<Plan>, Arc<Plan>) {
    let (mut relaxed, mut known) = (plan.nodes().to_vec(), plan.nodes().to_vec());
    for (id, probe) in probes {
        if matches!(probe, Probe::Empty) {
            relaxed[id.index()] = Node::Dead;
        }
        known[id.index()] = match probe {
            Probe::Member(member) => {
                Node::And { operands: plan[id].children().into(), witness: Some(member.into()) }
            }
            Probe::Empty | Probe::Unknown => Node::Dead,
        };
    }
    (Arc::new(Plan::new(relaxed)), Arc::new(Plan::new(known)))
}

fn parser_of(grammar: &Grammar, limits: Limits) -> Result<Parser, LimitError> {
    Parser::builder().limits(limits).build(grammar).map_err(|error| match error {
        BuildError::Limit(error) => error,
        BuildError::Grammar(error) => unreachable!("a grammar was checked when made: {error}"),
    })
}

/// A symbol takes up to this many bytes, and about as many steps.
const COST_PER_SYMBOL: u64 = 4;

/// The most symbols that one text may have.
fn longest(limits: Limits) -> u64 {
    limits.get(Limit::Memory).min(limits.get(Limit::Work)).min(1 << 50) / COST_PER_SYMBOL
}

fn check_length(length: u64, limits: Limits) -> Result<(), LimitError> {
    let cost = length.saturating_mul(COST_PER_SYMBOL);
    limits.check(Limit::Memory, cost).and(limits.check(Limit::Work, cost))
}
