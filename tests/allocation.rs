//! A warm call allocates nothing. This has a binary of its own, since it watches the whole heap.

use fixre::Parser;
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

#[test]
fn a_warm_call_on_short_input_allocates_nothing() {
    for (grammar, input) in [
        (
            include_str!("../grammars/json.fix"),
            r#"{"name": "é", "tags": [[["x"]], -1.5e3,   null]}"#,
        ),
        (
            include_str!("../grammars/anbncn.fix"),
            "aaaaaaaaaaaaaaaabbbbbbbbbbbbbbbbcccccccccccccccc",
        ),
    ] {
        let parser = Parser::new(&grammar.parse().unwrap()).unwrap();
        let call = || (parser.is_match(input), parser.is_match(&input[..30]));
        assert_eq!(call(), (Ok(true), Ok(false)));
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        assert!((0..10_000).all(|_| call() == (Ok(true), Ok(false))));
        assert_eq!(HEAP.peak_usage(), before);
    }
}
