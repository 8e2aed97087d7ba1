//! The calls on a constraint, their errors, and their limits.

use fixre::mask::{Constraint, MaskError, Vocabulary, VocabularyError};
use fixre::{Engine, Limit, Limits, Parser, Symbols};

use super::{EOS, allowed, parser, stretches, vocabulary};
use crate::support::{on_small_stack, strings};

fn brackets() -> Constraint {
    parser("s = '(' s* ')'").constraint(&vocabulary(["(", ")", "))", "", ")"])).unwrap()
}

#[test]
fn a_call_that_fails_changes_nothing() {
    let mut constraint = brackets();
    constraint.advance(1).unwrap();
    for id in [EOS, 3, 4] {
        assert_eq!(constraint.advance(id), Err(MaskError::NotAllowed(id)));
    }
    for id in [6, u32::MAX] {
        assert_eq!(constraint.advance(id), Err(MaskError::UnknownPiece(id)));
    }
    assert_eq!(constraint.rollback(2), Err(MaskError::Rollback { count: 2, taken: 1 }));
    assert_eq!(constraint.fill_mask(&mut []), Err(MaskError::ShortMask { words: 0, needed: 1 }));
    assert_eq!((constraint.taken(), allowed(&constraint)), (1, vec![1, 2, 5]));
}

#[test]
fn only_the_end_follows_the_end_until_it_is_taken_back() {
    let mut constraint = parser("'a'+").constraint(&vocabulary(["a"])).unwrap();
    [1, EOS, EOS].into_iter().for_each(|id| constraint.advance(id).unwrap());
    assert_eq!(constraint.advance(1), Err(MaskError::NotAllowed(1)));
    constraint.rollback(1).unwrap();
    assert_eq!((constraint.has_ended(), allowed(&constraint)), (true, vec![EOS]));
    constraint.rollback(1).unwrap();
    assert_eq!((constraint.has_ended(), allowed(&constraint)), (false, vec![EOS, 1]));
    constraint.advance(EOS).unwrap();
    constraint.rollback(2).unwrap();
    assert_eq!((constraint.taken(), allowed(&constraint)), (0, vec![1]));
}

#[test]
fn the_end_must_be_a_piece() {
    let error = |pieces: &[&str], eos| Vocabulary::new(pieces, eos).unwrap_err();
    assert_eq!(error(&["a"], 1), VocabularyError::UnknownEos { eos: 1, pieces: 1 });
    assert_eq!(error(&[], 0), VocabularyError::UnknownEos { eos: 0, pieces: 0 });
    let constraint = parser("'a'?").constraint(&vocabulary([""; 0])).unwrap();
    assert_eq!(allowed(&constraint), [EOS]);
}

#[test]
fn bytes_are_forced_as_far_as_there_is_no_choice() {
    let forced = |grammar: &str| {
        parser(grammar).constraint(&vocabulary(["a"])).unwrap().forced_bytes().unwrap()
    };
    assert_eq!(forced(r#"'{"name": ' [0-9]+ '}'"#), br#"{"name": "#);
    assert_eq!(forced("'caf' [éè]"), b"caf\xC3");
    assert_eq!(forced("'ab' 'c'?"), b"ab");
    assert_eq!(forced("('if' | 'in') - 'in'"), b"if");
    assert_eq!(forced("s = 'let' N\n@token N = 'x'+"), b"letx");
    assert_eq!(forced("('a'{1000}){1000}"), [b'a'; 4096]);
}

#[test]
fn pieces_that_are_not_utf_8_are_for_grammars_of_bytes() {
    let pieces = vocabulary([&b"\xFF"[..], b"\xC3", b"\xA9", b"\xED\xA0", b"a\xC3a"]);
    let bytes = Parser::builder().symbols(Symbols::Bytes).build(&".*".parse().unwrap()).unwrap();
    assert_eq!(allowed(&bytes.constraint(&pieces).unwrap()), [EOS, 1, 2, 3, 4, 5]);
    let mut constraint = parser(".*").constraint(&pieces).unwrap();
    assert_eq!(allowed(&constraint), [EOS, 2]);
    constraint.advance(2).unwrap();
    assert_eq!(allowed(&constraint), [3]);
}

#[test]
fn a_character_is_not_started_if_it_would_make_a_keyword_a_name() {
    let parser = parser("s = 'if' N\n@token N = [a-zé語]+ | 'ß'\n@skip S = ' '");
    let pieces = vocabulary([&b"if"[..], b"\xC3", b"\xE8", b"\xE8\xAA", b"if\xE8", b" \xE8"]);
    let mut constraint = parser.constraint(&pieces).unwrap();
    assert_eq!(allowed(&constraint), [1]);
    constraint.advance(1).unwrap();
    assert_eq!(allowed(&constraint), [2, 6]);
    assert_eq!(constraint.advance(3), Err(MaskError::NotAllowed(3)));
}

#[test]
fn on_the_chart_a_difference_is_dead_once_its_first_operand_is() {
    let grammar = "s = t - (.* 'xx' .*)\nt = '(' (t | 'x')* ')'".parse().unwrap();
    let parser = Parser::builder().engine(Engine::Chart).build(&grammar).unwrap();
    let pieces = vocabulary([&b"("[..], b"x", b"xx", b"y", b"(y", b"\xFF", b"x\xFF"]);
    let mut constraint = parser.constraint(&pieces).unwrap();
    for _ in 0..20 {
        constraint.advance(1).unwrap();
        assert_eq!(allowed(&constraint), [1, 2]);
    }
}

#[test]
fn what_is_learned_far_from_the_end_of_a_count_is_not_believed_near_it() {
    let pieces = stretches(&"a".repeat(200), 200);
    let mut constraint = parser("[a-z]{0,260}").constraint(&pieces).unwrap();
    for taken in [110, 0, 109] {
        constraint.rollback(constraint.taken()).unwrap();
        (0..taken).for_each(|_| constraint.advance(1).unwrap());
        assert_eq!(allowed(&constraint), Vec::from_iter(0..=(260 - taken).min(200)));
    }
}

#[test]
fn one_parser_serves_many_vocabularies() {
    let parser = parser("'a'{3}");
    let constraints = (1..9).map(|longest| parser.constraint(&stretches("aaaaaaaa", longest)));
    let counts = Vec::from_iter(constraints).into_iter().map(|it| allowed(&it.unwrap()).len());
    assert!(counts.eq([1, 2, 3, 3, 3, 3, 3, 3]));
}

#[test]
fn clones_go_their_own_ways_on_threads_while_the_cache_is_cleared() {
    let parser = Parser::builder().cache_size(0).build(&"s = '(' s* ')'".parse().unwrap()).unwrap();
    let start = parser.constraint(&vocabulary(["(", ")", "))"])).unwrap();
    let threads = (1..5).map(|thread| {
        let mut constraint = start.clone();
        std::thread::spawn(move || {
            (0..50 * thread).for_each(|_| constraint.advance(1).unwrap());
            for _ in 1..50 * thread {
                assert_eq!(allowed(&constraint), [1, 2, 3]);
                constraint.advance(2).unwrap();
            }
            assert_eq!(allowed(&constraint), [1, 2]);
        })
    });
    Vec::from_iter(threads).into_iter().for_each(|thread| thread.join().unwrap());
    assert_eq!(allowed(&start), [1]);
}

#[test]
fn deep_text_and_long_pieces_need_no_stack() {
    on_small_stack(|| {
        let mut constraint = brackets();
        (0..50_000).for_each(|_| constraint.advance(1).unwrap());
        assert_eq!(allowed(&constraint), [1, 2, 3, 5]);
        constraint.clone().rollback(50_000).unwrap();
        let long = vocabulary((0..20).map(|more| "a".repeat(50_000 + more)));
        assert_eq!(allowed(&parser("'a'{0,50002}").constraint(&long).unwrap()), [EOS, 1, 2, 3]);
    });
}

#[test]
fn limits_are_for_each_call_and_passing_one_is_an_error() {
    let limited = |limit, value, grammar: &str| {
        let builder = Parser::builder().limits(Limits::default().with(limit, value));
        let parser = builder.build(&grammar.parse().unwrap()).unwrap();
        parser.constraint(&vocabulary(strings("ab", 12).into_iter().skip(1))).unwrap()
    };
    for (limit, value) in [(Limit::Work, 5_000), (Limit::Memory, 200_000)] {
        let (mut constraint, mut mask) = (limited(limit, value, "[ab]* 'a' [ab]{20}"), [7; 256]);
        let Err(MaskError::Limit(error)) = constraint.fill_mask(&mut mask) else { panic!() };
        assert_eq!((error.limit(), mask), (limit, [7; 256]));
        (0..30).for_each(|_| constraint.advance(1).unwrap());
        assert_eq!(constraint.may_end(), Ok(true));
    }
    // Together these calls are far past the limit.
    let mut constraint = limited(Limit::Work, 5_000, "'a'{0,9999}");
    for _ in 0..2_000 {
        assert_eq!(allowed(&constraint).len(), 13);
        constraint.advance(1).unwrap();
    }
}
