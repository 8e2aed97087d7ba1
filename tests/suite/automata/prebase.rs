//! Mirkin's theorem, and its links to Brzozowski's and Antimirov's derivatives.

use std::collections::HashSet;

use fixre::Term;
use fixre::automata::{Dfa, Equivalence, Nfa, Prebase, equivalence};
use fixre::term::Kind;

use super::{Extended, Plain, grammar, limits, term};
use crate::support::check;
use crate::support::model::Ast;

const SYMBOLS: [char; 4] = ['a', 'b', 'é', 'z'];

fn cell(prebase: &Prebase, row: usize, symbol: char) -> Vec<Term> {
    prebase.cell(row, symbol).into_iter().map(|row| prebase.expression(row)).collect()
}

/// The language as text: minimal automata are canonical.
fn language(term: &Term) -> String {
    let dfa = Dfa::new(term, limits()).unwrap().minimal();
    format!(
        "{:?}",
        Vec::from_iter(
            dfa.states().map(|at| (dfa.is_accepting(at), Vec::from_iter(dfa.edges(at))))
        )
    )
}

#[test]
fn the_equations_hold() {
    let property: fn(Extended) = |model| {
        let prebase = Prebase::new(&model.grammar(), limits()).unwrap();
        for row in 0..prebase.row_count() {
            let expression = prebase.expression(row);
            let paths = prebase.columns().iter().map(|column| {
                let symbol = column.chars().next().unwrap();
                assert!(!prebase.cell(row, symbol).contains(&0));
                Term::set(column.clone()) + Term::alt(cell(&prebase, row, symbol))
            });
            let sum = Term::alt(paths.chain(expression.is_nullable().then(Term::eps)));
            assert_eq!(equivalence(&expression, &sum, limits()), Ok(Equivalence::Equivalent));
        }
    };
    check(300, property);
}

/// The occurrences of symbols, with `let` and counted repetitions written out.
fn occurrences(ast: &Ast, bound: &[usize]) -> usize {
    match ast {
        Ast::Null | Ast::Eps => 0,
        Ast::Full | Ast::Set(..) => 1,
        Ast::Cat(left, right) | Ast::Alt(left, right) => {
            occurrences(left, bound) + occurrences(right, bound)
        }
        Ast::Repeat(body, min, max) => {
            occurrences(body, bound) * max.unwrap_or(*min).max(1) as usize
        }
        Ast::Var(index) => bound[*index],
        Ast::Let(value, body) => occurrences(body, &[&[occurrences(value, bound)], bound].concat()),
        Ast::And(..) | Ast::Not(_) | Ast::Fix(_) => unreachable!(),
    }
}

#[test]
fn there_is_at_most_one_more_element_than_occurrences_of_symbols() {
    let property: fn(Plain) -> bool = |model| {
        Prebase::new(&model.grammar(), limits()).unwrap().row_count()
            <= occurrences(&model.0[0], &[]) + 1
    };
    check(2_000, property);
    assert_eq!(Prebase::new(&term(r#""aaaa""#), limits()).unwrap().row_count(), 5);
}

#[test]
fn the_union_of_a_cell_of_row_0_is_the_derivative() {
    let property: fn(Extended) = |model| {
        let term = model.0[0].term();
        let prebase = Prebase::new(&term, limits()).unwrap();
        for symbol in SYMBOLS {
            assert_eq!(
                language(&Term::alt(cell(&prebase, 0, symbol))),
                language(&term.derivative(symbol))
            );
        }
    };
    check(300, property);
}

/// Antimirov's definition, for a term without binders.
fn partial_derivatives(term: &Term, symbol: char) -> Vec<Term> {
    let then = |head: &Term, tail: Term| {
        Vec::from_iter(partial_derivatives(head, symbol).into_iter().map(|head| head + &tail))
    };
    match term.kind() {
        Kind::Full => vec![term.clone()],
        Kind::Set(set) if set.contains(symbol) => vec![Term::eps()],
        Kind::Null | Kind::Eps | Kind::Set(_) => Vec::new(),
        Kind::Alt(items) => {
            items.iter().flat_map(|item| partial_derivatives(item, symbol)).collect()
        }
        Kind::Cat(items) => {
            let tail = Term::cat(items[1..].iter().cloned());
            let skipping = if items[0].is_nullable() {
                partial_derivatives(&tail, symbol)
            } else {
                Vec::new()
            };
            [then(&items[0], tail), skipping].concat()
        }
        Kind::Star(body) => then(body, term.clone()),
        Kind::Repeat { body, min, max } => {
            then(body, body.clone().repeat(min.saturating_sub(1), max.map(|max| max - 1)))
        }
        _ => unreachable!(),
    }
}

#[test]
fn cells_are_antimirovs_partial_derivatives() {
    let property: fn(Plain) = |model| {
        let prebase = Prebase::new(&model.grammar(), limits()).unwrap();
        // Unions are sorted in a prebase, so the two sides are compared element by element as languages.
        let languages = |terms: Vec<Term>| HashSet::<String>::from_iter(terms.iter().map(language));
        for row in 0..prebase.row_count().min(6) {
            let expression = prebase.expression(row);
            if !matches!(expression.kind(), Kind::Let { .. }) {
                for symbol in SYMBOLS {
                    let expected = partial_derivatives(&expression, symbol);
                    assert_eq!(languages(cell(&prebase, row, symbol)), languages(expected));
                }
            }
        }
    };
    check(300, property);
}

#[test]
fn the_tuple_is_the_states_of_antimirovs_automaton() {
    let property: fn(Plain) = |model| {
        let prebase = Prebase::new(&model.grammar(), limits()).unwrap();
        let antimirov = Nfa::partial_derivatives(&model.grammar(), limits()).unwrap();
        let repeats_row_0 =
            (1..prebase.row_count()).any(|row| prebase.expression(row) == prebase.expression(0));
        assert_eq!(prebase.row_count() - usize::from(repeats_row_0), antimirov.state_count());
    };
    check(1_000, property);
}

#[test]
fn the_equations_read_back_as_a_grammar() {
    let term = term(r#"(/\w/ | "-")* "ab"?"#);
    let equations = grammar(&Prebase::new(&term, limits()).unwrap().to_string());
    assert_eq!(equivalence(&term, &equations, limits()), Ok(Equivalence::Equivalent));
}
