//! Mirkin's prebase (1966), built by his induction on the expression.
//!
//! Invariant: each expression `E` of the tuple is the union, over all symbols `a`, of `a` followed
//! by an element of the cell of `E` and `a`; with `ε` as well if `E` is nullable.

use std::sync::Arc;

use hashbrown::HashSet;

use crate::automata::error::AutomatonError;
use crate::automata::expression::derive::{Deriver, Equations, Partial, hold_edges, sort};
use crate::automata::expression::{Bounds, Regex, RegexArena, RegexId};
use crate::automata::lower::linear::Recursion;
use crate::automata::lower::{Language, lower};
use crate::automata::machine::nfa::Nfa;
use crate::automata::table::StateId;
use crate::charset::CharSet;
use crate::limits::{Limit, LimitError, Limits};
use crate::term::Term;

/// Mirkin's prebase: a tuple of expressions, and a matrix that gives each one's partial derivatives
/// among the others. It prints as its equations.
///
/// Element 0 is the expression itself and is in no cell; the others are distinct. Without `&` and
/// `~` there are at most as many others as the expression has occurrences of symbols, when its
/// counted repetitions are written out.
///
/// ```
/// use fixre::automata::Prebase;
/// use fixre::{Limits, Term};
///
/// let prebase = Prebase::new(&(Term::from('a').star() + "ab"), Limits::default())?;
/// let cell = prebase.cell(0, 'a').into_iter().map(|row| prebase.expression(row).to_string());
/// assert_eq!(Vec::from_iter(cell), [r#""a"* "ab""#, r#""b""#]);
/// # Ok::<(), fixre::automata::AutomatonError>(())
/// ```
#[derive(Clone)]
pub struct Prebase {
    arena: Arc<RegexArena>,
    tuple: Vec<RegexId>,
    matrix: Nfa,
}

impl Prebase {
    /// The prebase of an expression.
    ///
    /// Recursive rules and automata are first made into an expression. The induction has no case
    /// for `&` or `~`, and takes the derivatives of such a part as its prebase.
    ///
    /// # Errors
    ///
    /// If the language is not [regular](Language), or a limit is reached.
    pub fn new<'a>(
        language: impl Into<Language<'a>>,
        limits: Limits,
    ) -> Result<Prebase, AutomatonError> {
        let (mut arena, [root]) = lower([language.into()], Recursion::Solved, limits)?;
        let equations =
            Induction { deriver: Deriver::new(&mut arena), rest: Vec::new() }.run(root)?;
        let (arena, tuple) = (Arc::new(arena), equations.iter().map(|&(id, _)| id).collect());
        Ok(Prebase { matrix: Nfa::from_equations(&equations, arena.clone()), arena, tuple })
    }

    /// The number of expressions in the tuple, which is the number of rows of the matrix.
    pub fn row_count(&self) -> usize {
        self.tuple.len()
    }

    /// An element of the tuple.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn expression(&self, row: usize) -> Term {
        self.arena.term(self.tuple[row])
    }

    /// The columns of the matrix: sets that hold every character once. All the characters of a
    /// column have the same cells.
    pub fn columns(&self) -> &[CharSet] {
        self.arena.alphabet().sets()
    }

    /// The rows in the cell of `row` and `symbol`, sorted.
    ///
    /// # Panics
    ///
    /// If there is no such row.
    pub fn cell(&self, row: usize, symbol: char) -> Vec<usize> {
        let mut cell =
            Vec::from_iter(self.matrix.step(StateId::new(row), symbol).map(StateId::index));
        cell.sort_unstable();
        cell
    }

    /// The matrix as an automaton, whose state `i` is row `i`.
    pub fn as_nfa(&self) -> &Nfa {
        &self.matrix
    }
}

/// The prebase of a part: its row 0, and where its other rows start in [`Induction::rest`].
struct SubPrebase {
    first: Vec<Partial>,
    start: usize,
}

struct Induction<'a> {
    deriver: Deriver<'a>,
    /// The rows after the first, of each finished part in turn. So the rows of `E | F` are already
    /// in place when those of `E` and of `F` are.
    rest: Equations,
}

impl Induction<'_> {
    fn run(mut self, root: RegexId) -> Result<Equations, LimitError> {
        let mut parts: Vec<SubPrebase> = Vec::new();
        // Once a part has been entered, its entry says where the results of its children start.
        let mut pending = vec![(root, None)];
        while let Some((id, entered)) = pending.pop() {
            let arena = &*self.deriver.arena;
            match (&arena[id], entered) {
                (Regex::Cat(..) | Regex::Alt(_) | Regex::Repeat(..), None) => {
                    pending.push((id, Some(parts.len())));
                    pending.extend(arena.children(id).rev().map(|child| (child, None)));
                }
                _ => {
                    let children = parts.split_off(entered.unwrap_or(parts.len()));
                    let start = children.first().map_or(self.rest.len(), |child| child.start);
                    parts.push(SubPrebase { first: self.step(id, children)?, start });
                    self.check()?;
                }
            }
        }
        let first = parts.pop().expect("the root leaves its part").first;
        let mut seen = HashSet::new();
        self.rest.retain(|&(id, _)| seen.insert(id));
        self.rest.insert(0, (root, first));
        Ok(self.rest)
    }

    /// Gives row 0 of `id`, and turns the other rows of its children into its own.
    fn step(&mut self, id: RegexId, children: Vec<SubPrebase>) -> Result<Vec<Partial>, LimitError> {
        let arena = &mut *self.deriver.arena;
        let first = match (&arena[id], &children[..]) {
            (Regex::Null | Regex::Eps, _) => Vec::new(),
            (Regex::Set(_), _) => {
                self.rest.push((RegexId::EPS, Vec::new()));
                vec![Partial { target: RegexId::EPS, set: id }]
            }
            (Regex::Alt(_), _) => children.into_iter().flat_map(|child| child.first).collect(),
            (&Regex::Cat(head, tail), [left, right]) => {
                for row in &mut self.rest[left.start..right.start] {
                    *row = followed(row, tail, &right.first, arena)?;
                }
                followed(&(head, left.first.clone()), tail, &right.first, arena)?.1
            }
            (&Regex::Repeat(body, count), [part]) => self.repeat(body, count, part)?,
            _ => {
                let equations = self.deriver.equations(id)?;
                let first = equations[0].1.clone();
                let recurs = equations.iter().flat_map(|row| &row.1).any(|step| step.target == id);
                self.rest.extend(equations.into_iter().skip(usize::from(!recurs)));
                first
            }
        };
        self.deriver.arena.meter.count_written::<Partial>(1 + first.len());
        Ok(first)
    }

    /// The rows of the body once for each count that can be left. For a star that is only one.
    fn repeat(
        &mut self,
        body: RegexId,
        count: Bounds,
        part: &SubPrebase,
    ) -> Result<Vec<Partial>, LimitError> {
        let rows = self.rest.split_off(part.start);
        let first_row = |count: Bounds, arena: &mut RegexArena| {
            let again = arena.repeat(body, count.less_one());
            if count == Bounds::NEVER { Vec::new() } else { appended(&part.first, again, arena) }
        };
        let mut left = count.less_one();
        while !rows.is_empty() {
            let arena = &mut *self.deriver.arena;
            let (tail, first) = (arena.repeat(body, left), first_row(left, arena));
            for row in &rows {
                self.rest.push(followed(row, tail, &first, arena)?);
            }
            self.check()?;
            if left == left.less_one() {
                break;
            }
            left = left.less_one();
        }
        Ok(first_row(count, self.deriver.arena))
    }

    fn check(&self) -> Result<(), LimitError> {
        let arena = &self.deriver.arena;
        arena.meter.limits().check(Limit::States, 1 + self.rest.len() as u64)?;
        arena.check()
    }
}

/// The equation of `E F`, from that of `E` and row 0 of `F`.
fn followed(
    (id, moves): &(RegexId, Vec<Partial>),
    tail: RegexId,
    tail_moves: &[Partial],
    arena: &mut RegexArena,
) -> Result<(RegexId, Vec<Partial>), LimitError> {
    let mut moves = appended(moves, tail, arena);
    if arena.is_nullable(*id) {
        moves.extend_from_slice(tail_moves);
        sort(&mut moves);
    }
    hold_edges(&moves, arena)?;
    Ok((arena.cat(*id, tail), moves))
}

fn appended(moves: &[Partial], tail: RegexId, arena: &mut RegexArena) -> Vec<Partial> {
    moves.iter().map(|step| Partial { target: arena.cat(step.target, tail), ..*step }).collect()
}
