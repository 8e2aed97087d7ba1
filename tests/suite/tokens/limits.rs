//! Long input. The limit on work is a count of steps, so nothing here depends on the machine.

use fixre::{Limit, Limits, Parser, Status};

use crate::support::on_small_stack;

fn limited(grammar: &str, limit: Limit, value: usize) -> Parser {
    let limits = Limits::default().with(limit, value as u64);
    Parser::builder().limits(limits).build(&grammar.parse().unwrap()).unwrap()
}

#[test]
fn a_longer_token_that_keeps_failing_costs_linear_work() {
    let input = "a".repeat(100_000);
    let parser =
        limited(r#"s = ("a" | LONG)*; @token LONG = "a"* "b""#, Limit::Work, 50 * input.len());
    assert_eq!(parser.parse(&input).unwrap().token_count(), Some(input.len()));
    assert_eq!(parser.parse(&(input.clone() + "ba")).unwrap().token_count(), Some(2));
    let mut matcher = parser.matcher();
    assert!(input.as_bytes().chunks(7).all(|piece| matcher.feed(piece) == Ok(Status::Member)));
}

#[test]
fn a_token_may_be_longer_than_a_block_or_than_memory() {
    let parser = limited(
        r#"s = (X | "/" | "*")*; @token X = "x"; @skip C = "/*" .*? "*/""#,
        Limit::Memory,
        200_000,
    );
    let comment = format!("x/*{}", "x*é".repeat(200_000));
    assert!(parser.validate_reader(format!("{comment}*/x").as_bytes()).is_ok());
    assert_eq!(parser.is_match(&comment), Ok(false));
    assert_eq!(parser.parse(&format!("{comment}*/x")).unwrap().token_count(), Some(2));
}

#[test]
fn deep_tokens_and_deep_modes_cost_no_stack() {
    on_small_stack(|| {
        let input = "(".repeat(50_000) + &")".repeat(50_000);
        for grammar in [
            r#"s = T; @token T = "(" T* ")""#,
            r#"s = .*; @token L = "(" @push(default); @token R = ")" @pop"#,
        ] {
            let parser =
                Parser::builder().cache_size(1 << 16).build(&grammar.parse().unwrap()).unwrap();
            assert_eq!(
                (parser.is_match(&input), parser.is_match(&input[1..])),
                (Ok(true), Ok(false))
            );
            assert_ne!(parser.matcher().feed(&input[..50_000]), Ok(Status::Dead));
        }
    });
}

#[test]
fn empty_tokens_that_go_round_in_circles_are_an_error_of_the_input() {
    let grammar = r#"s = X*; @token X = "x"; @skip GO = "" @switch(other); @mode other @skip BACK = "" @switch(default)"#;
    let parser = limited(grammar, Limit::Work, 1 << 20);
    assert_eq!((parser.is_match("xx"), parser.is_match("xy")), (Ok(true), Ok(false)));
}

#[test]
fn a_lexer_that_would_be_quadratic_gives_up() {
    let parser = limited(r#"s = ("(" | T)*; @token T = "(" T* ")""#, Limit::Work, 1 << 20);
    assert_eq!(parser.is_match("(".repeat(20_000)).unwrap_err().limit(), Limit::Work);
}

#[test]
fn a_chain_in_an_alternative_that_fails_is_not_tried_at_every_depth() {
    let levels = r#"s = e "=" e | e ";"; e = "a" > @right e "^" e > e "+" e > "!" e"#;
    let statements = r#"p = s "." | s ";"; s = "i" s ("e" s)? | "a""#;
    for (grammar, link, links, work) in [
        (levels, "a^", 500, 30_000_000),
        (levels, "!a+", 500, 60_000_000),
        (statements, "iae", 10_000, 10_000_000),
    ] {
        assert!(limited(grammar, Limit::Work, work).parse(&(link.repeat(links) + "a;")).is_ok());
    }
}
