//! What the tests share.

pub mod model;

use quickcheck::{Gen, QuickCheck, Testable};

/// Checks a property on `count` seeded cases, and shrinks a failure. `FIXRE_SEED` picks other cases.
pub fn check(count: u64, property: impl Testable) {
    let seed = std::env::var("FIXRE_SEED").map_or(1, |seed| seed.parse().unwrap());
    let rng = Gen::from_size_and_seed(12, seed);
    QuickCheck::new().rng(rng).tests(count).max_tests(count * 20).quickcheck(property);
}

/// Every string over `alphabet` of up to `length` symbols, shortest first.
pub fn strings(alphabet: &str, length: usize) -> Vec<String> {
    let mut all = vec![String::new()];
    let mut done = 0;
    while all[done].chars().count() < length {
        let longer: Vec<_> = alphabet.chars().map(|last| format!("{}{last}", all[done])).collect();
        all.extend(longer);
        done += 1;
    }
    all
}

/// Runs `test` on a stack of 256 KB.
pub fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}
