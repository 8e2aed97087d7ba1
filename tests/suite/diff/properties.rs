//! Every verdict, held against brute force on random pairs.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::LazyLock;

use fixre::compare::diff::{Proof, Side, Verdict};
use quickcheck::{Arbitrary, Gen};

use super::edits::{mutate, rewrite};
use super::within;
use crate::support::model::{Ast, Model, below};
use crate::support::{check, strings};

/// The steps of one search. Few proofs of small grammars take more.
const STEPS: u64 = 150_000;
/// The longest text that the brute force can take.
const LONGEST: usize = 40;

/// Texts that have every string of up to 3 symbols, and of up to 6 over `ab`, as a substring.
static FIXED: LazyLock<Vec<String>> =
    LazyLock::new(|| [covering("abéz", 3), covering("ab", 6)].concat());

#[derive(Clone, Debug)]
struct Pair {
    left: Model,
    right: Model,
    /// Whether the right is the left after rewrites that keep the language.
    is_rewritten: bool,
    /// Random texts, all of whose substrings are compared.
    texts: Vec<String>,
}

impl Arbitrary for Pair {
    fn arbitrary(g: &mut Gen) -> Pair {
        let mut left = if bool::arbitrary(g) { Model::<true>::arbitrary(g).0 } else { nested(g) };
        let mut right = left.clone();
        let kind = below(g, 8);
        match kind {
            0 => right = nested(g),
            1..5 => mutate(g, &mut right),
            _ => {}
        }
        for _ in 0..below(g, 5) {
            let rules = if below(g, 3) == 0 { &mut left } else { &mut right };
            rewrite(g, rules);
        }
        if bool::arbitrary(g) {
            std::mem::swap(&mut left, &mut right);
        }
        let mut text = |alphabet: &[char]| (0..14).map(|_| *g.choose(alphabet).unwrap()).collect();
        let texts = vec![text(&['a', 'b']), text(&['a', 'a', 'a', 'b', 'b', 'é', 'z'])];
        Pair { left: Model(left), right: Model(right), is_rewritten: kind >= 5, texts }
    }
}

/// Rules that are mostly productive and self-embedding, which wholly random ones seldom are.
fn nested(g: &mut Gen) -> Vec<Ast> {
    let (count, boolean) = (1 + below(g, 3), below(g, 3) == 0);
    let body = |_| {
        let letter = |g: &mut Gen| Box::new(Ast::Set(g.choose(&["a", "b", "é"]).unwrap(), false));
        let inner = Ast::Cat(Ast::Var(below(g, count)).into(), letter(g));
        let base = if below(g, 3) == 0 { Ast::Eps.into() } else { letter(g) };
        let core = Ast::Alt(Ast::Cat(letter(g), inner.into()).into(), base).into();
        let size = 1 + below(g, 4);
        let other = Ast::random(g, size, count, boolean, true).into();
        match below(g, 6) {
            0 => Ast::Cat(core, Ast::Repeat(other, 0, None).into()),
            1 if boolean => {
                Ast::And(core, Ast::Not(Ast::random(g, 3, 0, true, false).into()).into())
            }
            _ => Ast::Alt(core, other),
        }
    };
    (0..count).map(body).collect()
}

impl Pair {
    /// The length of the shortest witness among the substrings of many texts.
    fn least_witness(&self, subset: bool) -> Option<usize> {
        let witnesses = FIXED.iter().chain(&self.texts).flat_map(|text| {
            let [left, right] = [&self.left, &self.right].map(|model| model.spans(text).remove(0));
            let ends =
                left.into_iter().zip(right).map(|(l, r)| if subset { l & !r } else { l ^ r });
            let starts = ends.enumerate().filter(|&(_, ends)| ends != 0);
            starts.map(|(start, ends)| ends.trailing_zeros() as usize - start).min()
        });
        witnesses.min()
    }

    /// Checks the verdict, and names its kind.
    fn verify(&self, subset: bool) -> String {
        let diff = within(STEPS).subset(subset);
        let (left, right) = (self.left.grammar(), self.right.grammar());
        let verdict = diff.compare(&left, &right).unwrap();
        let least = self.least_witness(subset);
        assert!(!self.is_rewritten || least.is_none(), "a rewrite has changed the language");
        if let Verdict::Different(witness) = &verdict {
            let proof = diff.proofs_only().compare(&left, &right).unwrap();
            let side = Some(witness.accepted_by());
            let is_sound = matches!(proof, Verdict::Undecided(it) if it.included() != side);
            assert!(is_sound, "{proof:?} in spite of {witness}");
        }
        match (verdict, subset) {
            (Verdict::Equivalent(proof), false) | (Verdict::Included(proof), true) => {
                assert_eq!(least, None, "{proof}");
                format!("{proof:?}")
            }
            (Verdict::Different(witness), _) => {
                let (text, is_left) = (witness.text(), witness.accepted_by() == Side::Left);
                let length = text.chars().count();
                assert!(!self.is_rewritten && (is_left || !subset), "{witness:?}");
                if length <= LONGEST {
                    assert_eq!(
                        [self.left.accepts(text), self.right.accepts(text)],
                        [is_left, !is_left]
                    );
                }
                assert!(!witness.is_shortest() || least.is_none_or(|least| least >= length));
                "Different".into()
            }
            (Verdict::Undecided(undecided), _) => {
                assert!(least.is_none_or(|least| least > undecided.checked_length()));
                if self.is_rewritten { "Missed" } else { "Undecided" }.into()
            }
            (verdict, _) => panic!("{verdict:?} answers another question"),
        }
    }
}

/// A de Bruijn sequence, in which each string of `length` symbols occurs, cut into short pieces
/// that overlap: the brute force is cubic.
fn covering(alphabet: &str, length: usize) -> Vec<String> {
    let mut text = strings(&alphabet[..1], length).remove(length);
    loop {
        let mut end: Vec<char> = text.chars().rev().take(length - 1).collect();
        end.reverse();
        let is_new = |last: &char| !text.contains(&String::from_iter(end.iter().chain([last])));
        match alphabet.chars().rev().find(is_new) {
            Some(last) => text.push(last),
            None => break,
        }
    }
    let piece = |start| text.chars().skip(start).take(7 + length).collect();
    (0..text.chars().count() - length + 1).step_by(8).map(piece).collect()
}

#[test]
fn the_fixed_texts_cover_all_short_strings() {
    for (alphabet, length) in [("abéz", 3), ("ab", 6)] {
        let is_covered = |part: &String| FIXED.iter().any(|text| text.contains(part));
        assert!(strings(alphabet, length).iter().all(is_covered));
    }
}

thread_local! {
    static TALLY: RefCell<HashMap<String, u64>> = RefCell::default();
}

/// Checks a property that names the kind of each verdict, and then that every kind was met.
/// `FIXRE_PAIRS` asks for another number of pairs.
fn check_all_kinds(property: fn(Pair)) {
    let count = std::env::var("FIXRE_PAIRS").map_or(300, |count| count.parse().unwrap());
    check(count, property);
    let tally = TALLY.take();
    println!("{tally:?}");
    let seen = |kind: &str| tally.get(kind).copied().unwrap_or(0);
    for proof in [Proof::Structure, Proof::Automata, Proof::Cancellation, Proof::Induction] {
        assert!(seen(&format!("{proof:?}")) > 0, "{tally:?}");
    }
    assert!(seen("Different") > count / 10 && seen("Missed") < count / 10, "{tally:?}");
}

fn record(kind: String) {
    TALLY.with_borrow_mut(|tally| *tally.entry(kind).or_default() += 1);
}

#[test]
fn verdicts_on_equivalence_agree_with_brute_force() {
    check_all_kinds(|pair| record(pair.verify(false)));
}

#[test]
fn verdicts_on_inclusion_agree_with_brute_force() {
    check_all_kinds(|pair| record(pair.verify(true)));
}
