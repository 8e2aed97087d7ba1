//! The support for `quickcheck`.

use std::sync::LazyLock;

use fixre::generate::{Generator, Member, Source};
use fixre::{Grammar, Term};
use quickcheck::{Arbitrary, Gen};

use super::{JSON, generator};
use crate::support::check;

struct Json;

impl Source for Json {
    fn generator() -> &'static Generator {
        static GENERATOR: LazyLock<Generator> = LazyLock::new(|| generator(JSON));
        &GENERATOR
    }
}

#[test]
fn terms_have_a_language_however_they_shrink() {
    fn holds(term: Term) -> bool {
        let is_sound = |term: &Term| Grammar::from_term(term.clone()).is_ok();
        is_sound(&term) && term.shrink().all(|small| is_sound(&small) && small.size() < term.size())
    }
    check(1_000, holds as fn(_) -> _);
}

#[test]
fn a_member_shrinks_to_the_simplest_that_fails() {
    let mut g = Gen::from_size_and_seed(60, 1);
    let fails = |member: &Member<Json>| member.contains("null");
    let mut member = std::iter::repeat_with(|| Member::arbitrary(&mut g))
        .find(|member| fails(member) && member.len() > 20)
        .unwrap();
    while let Some(simpler) = member.shrink().find(fails) {
        member = simpler;
    }
    assert_eq!(&*member, "null");
}
