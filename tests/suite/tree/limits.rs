//! Deep and long input, large grammars, and limits.

use std::fmt::Write;

use fixre::{Limit, Limits, MatchError};

use super::{limited, parser};
use crate::support::on_small_stack;

/// Counts what is written to it.
struct Tally(usize);

impl Write for Tally {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

#[test]
fn a_tree_of_a_million_levels_builds_prints_and_drops() {
    on_small_stack(|| {
        let input = "<".repeat(1_000_000) + &">".repeat(1_000_000);
        let tree = parser(r#"s = ("<" s ">")?"#).parse(&input).unwrap();
        assert_eq!(tree.nodes().len(), 1_000_001);
        let mut tally = Tally(0);
        write!(tally, "{tree}").unwrap();
        assert!(tally.0 < 500 * 1_000_000);
    });
}

#[test]
fn depth_costs_no_stack_in_a_chart_or_a_fold() {
    on_small_stack(|| {
        let input = "x".repeat(30_000);
        for grammar in [r#"s = "x" s | "x""#, r#"s = s "x" | "x""#] {
            let parser = parser(grammar);
            let (tree, forest) = (parser.parse(&input).unwrap(), parser.forest(&input).unwrap());
            assert_eq!(tree.root().fold(|_, below| 1 + below.first().unwrap_or(&0)), input.len());
            assert_eq!(forest.count().unwrap().to_u64(), Some(1));
            assert_eq!(forest.trees().next().unwrap().unwrap(), tree);
            assert_eq!(forest.ambiguity().unwrap(), None);
            assert!(tree.to_dot().len() + format!("{tree:?}").len() > input.len());
        }
    });
}

/// The limit on work is a count of steps, so this does not depend on the machine.
#[test]
fn the_usual_grammars_take_linear_work() {
    let sums = "1*(2+3)+".repeat(2_000) + &"(".repeat(500) + "4" + &")".repeat(500);
    for (grammar, input) in [
        (include_str!("../../../grammars/arithmetic.fix"), &sums),
        (include_str!("../../../grammars/arithmetic-left.fix"), &sums),
        // The space could follow the whole list, so looking ahead does not help.
        (r#"s = list " "*; list = "x" " " "," list | "x""#, &("x ,".repeat(5_000) + "x ")),
        (r#"s = e " "; e = "x" tail; tail = "" | " +" e"#, &("x +".repeat(5_000) + "x ")),
        (r#"s = ("<" (.* - (.* ">" .*)) ">")*"#, &"<ab>".repeat(5_000)),
        (r#"s = ("<" (c* - (c* ">" c*)) ">")*; c = [ -~]"#, &"<ab>".repeat(5_000)),
    ] {
        let parser = limited(grammar, Limit::Work, 500 * input.len());
        assert_eq!(parser.parse(input).unwrap().root().span(), 0..input.len());
        assert_eq!(parser.forest(input).unwrap().count().unwrap().to_u64(), Some(1), "{grammar}");
    }
}

#[test]
fn so_do_rules_of_operators_for_one_tree() {
    let input = "1+-2!*(3+4!!)*--5+".repeat(1_000) + "6";
    for grammar in [
        r#"e = e "+" e | e "*" e | "-" e | e "!" | "(" e ")" | [0-9]"#,
        r#"e = [0-9] | "(" e ")" | e "!" | "-" e | e "*" e | e "+" e"#,
        r#"e = "-" e | b | u | [0-9] | "(" e ")"; b = e [+*] e; u = e "!""#,
        r#"e = [0-9] | "(" e ")" > e "!" > "-" e > @right e "*" e > e "+" e"#,
        r#"e = s | t; s = e "+" t; t = p | f; p = t "*" f; f = "-"* ([0-9] | "(" e ")") "!"*"#,
    ] {
        let parser = limited(grammar, Limit::Work, 500 * input.len());
        assert_eq!(parser.parse(&input).unwrap().root().span(), 0..input.len(), "{grammar}");
    }
    let spaced = "1 + 2  *  3 + ".repeat(1_000) + "4 ";
    let parser = limited(
        r#"s = _ e _; e = e _ [+*] _ e | _ [0-9] _; _ = " "*"#,
        Limit::Work,
        2_000 * spaced.len(),
    );
    assert_eq!(parser.parse(&spaced).unwrap().root().find_all("e").count(), 6_001);
}

#[test]
fn input_that_is_too_long_for_a_tree_has_its_own_limit() {
    let error = limited(r#"s = "x"*"#, Limit::Input, 2).parse("xxx").unwrap_err();
    assert!(matches!(error, MatchError::Limit(error) if error.limit() == Limit::Input), "{error}");
    assert_eq!(Limits::default().with(Limit::Input, u64::MAX), Limits::default());
}

#[test]
fn a_deterministic_grammar_needs_little_memory_beside_the_tree() {
    let input = format!("[{}0]", r#"{"key": [1.5, "text", null]},  "#.repeat(20_000));
    let size = 16 * (7 * 20_000 + 3);
    let parser = limited(include_str!("../../../grammars/json.fix"), Limit::Memory, 3 * size);
    assert_eq!(16 * parser.parse(&input).unwrap().nodes().len(), size);
}

#[test]
fn so_do_left_recursion_and_alternatives_that_start_alike() {
    let input = format!("({}4)*5", "1*((2)+3)+".repeat(5_000));
    for grammar in [
        include_str!("../../../grammars/arithmetic.fix"),
        include_str!("../../../grammars/arithmetic-left.fix"),
    ] {
        let tree = parser(grammar).parse(&input).unwrap();
        let parser = limited(grammar, Limit::Memory, 3 * 16 * tree.nodes().len());
        assert!(parser.parse(&input).unwrap() == tree);
    }
}

#[test]
fn large_grammars_cost_what_is_used_of_them() {
    on_small_stack(|| {
        const SIZE: usize = 20_000;
        let rules = |count, rule: &dyn Fn(usize) -> String| {
            String::from_iter((0..count).map(rule)) + &format!("_r{count} = \"x\"")
        };
        let words = Vec::from_iter((0..SIZE).map(|n| format!("\"{n}\"")));
        for (grammar, input) in [
            (format!("s = \"{}\"", "x".repeat(SIZE)), "x".repeat(SIZE)),
            (format!("s = {}", words.join(" | ")), "19999".into()),
            (rules(SIZE, &|n| format!("_r{n} = _r{}\n", n + 1)), "x".into()),
            (
                rules(60, &|n| format!("_r{n} = _r{0} \"a\" | _r{0} \"b\"\n", n + 1)),
                format!("x{}", "b".repeat(60)),
            ),
            (r#"s = "x"{1,4000000000}"#.into(), "x".repeat(SIZE)),
        ] {
            let parser = parser(&grammar);
            assert_eq!(parser.parse(&input).unwrap().nodes().len(), 1);
            assert_eq!(parser.forest(&input).unwrap().count().unwrap().to_u64(), Some(1));
        }
    });
}

#[test]
fn a_limit_is_an_error_and_not_an_answer() {
    let doubling =
        String::from_iter((0..60).map(|n| format!("r{n} = r{0} r{0}\n", n + 1))) + "r60 = \"\"";
    for (grammar, input) in [
        (r#"s = s s s | s s | "x""#, "x".repeat(300)),
        (r#"s = e{4000000000}; e = """#, String::new()),
        (&doubling, String::new()),
    ] {
        for limit in [Limit::Work, Limit::Memory] {
            let error = limited(grammar, limit, 1 << 20).parse(&input).unwrap_err();
            assert!(matches!(error, MatchError::Limit(error) if error.limit() == limit), "{error}");
        }
    }
}
