//! Any grammar and input: every engine that gives a verdict gives the same one.

#![no_main]

mod limits;

use fixre::grammar::GrammarBuilder;
use fixre::{Engine, Grammar, MatchError, Parser, Status, Term};

const RULES: [&str; 3] = ["p", "q", "r"];
const TOKENS: [&str; 2] = ["A", "B"];
const SYMBOLS: [char; 4] = ['a', 'b', 'é', 'c'];

/// Runs `code` on a stack machine, so that nearly any bytes make a term.
fn term(code: &[u8], builder: &mut GrammarBuilder, has_tokens: bool) -> Term {
    let mut stack = Vec::new();
    for &byte in code {
        let mut pop = || stack.pop().unwrap_or_else(Term::eps);
        let argument = usize::from(byte / 16);
        let term = match byte % 16 {
            0 | 1 if has_tokens => builder.rule(TOKENS[argument % 2]),
            0..3 => SYMBOLS[argument % 4].into(),
            3 | 4 => builder.rule(RULES[argument % 3]),
            5 => [Term::eps(), Term::any(), Term::full(), ('a'..='b').into()][argument % 4].clone(),
            6..9 => pop() + pop(),
            9..12 => pop() | pop(),
            12 => pop() & pop(),
            13 if argument < 4 => !pop(),
            13 => Term::fix_indexed("x", pop()),
            14 => pop().repeat(argument as u32 % 3, None),
            _ => pop().repeat(argument as u32 % 3, 1 + argument as u32 / 3),
        };
        stack.push(term);
    }
    Term::alt(stack)
}

/// The same for a token, which has lazy repeats and `$` in place of rules, and is never empty.
fn token(code: &[u8], builder: &mut GrammarBuilder) -> Term {
    let parts = code.split(|byte| matches!(byte % 16, 3 | 4)).enumerate().map(|(index, part)| {
        let body = term(part, builder, false);
        match index % 4 {
            1 => builder.lazy(body, 0, None),
            3 => body | builder.end(),
            _ => body,
        }
    });
    Term::cat(parts) - ""
}

/// The programs of three rules, or of three tokens.
type Programs = [Vec<u8>; 3];

libfuzzer_sys::fuzz_target!(|data: (Programs, Option<(Programs, bool)>, &[u8])| {
    let (limits, (bodies, lexer, input)) = (limits::small(), data);
    let mut builder = Grammar::builder();
    RULES.iter().for_each(|name| _ = builder.rule(name));
    for (name, code) in RULES.iter().zip(&bodies) {
        let body = term(code, &mut builder, lexer.is_some());
        builder.define(name, body);
    }
    if let Some((bodies, is_contextual)) = &lexer {
        let [first, second, skipped] = bodies.each_ref().map(|code| token(code, &mut builder));
        builder.token(TOKENS[0], first).token(TOKENS[1], second).skip("S", skipped);
        builder.contextual(*is_contextual);
    }
    let Ok(grammar) = builder.build() else { return };
    let run = |&byte: &u8| vec![SYMBOLS[usize::from(byte % 4)]; 1 << byte.leading_ones().min(4)];
    let input: String = input.iter().flat_map(run).take(200).collect();

    let base = || Parser::builder().limits(limits);
    let builders = [base(), base().engine(Engine::Chart), base().table_budget(200).cache_size(0)];
    let mut verdicts = Vec::new();
    for parser in builders.iter().filter_map(|builder| builder.build(&grammar).ok()) {
        verdicts.extend(verdict(parser.validate(&input)));
        let mut matcher = parser.matcher();
        input.as_bytes().chunks(3).for_each(|piece| _ = matcher.feed(piece));
        verdicts.extend(matcher.status().map(|status| status == Status::Member));
    }
    verdicts.extend(base().build(&grammar).ok().and_then(|it| verdict(it.parse(&input).map(drop))));
    if input.len() <= 10 {
        verdicts.extend(grammar.to_term(limits).and_then(|term| term.matches(&input, limits)));
        verdicts.extend(
            base().build(&grammar).ok().and_then(|it| verdict(it.forest(&input).map(drop))),
        );
    }
    assert!(
        verdicts.windows(2).all(|pair| pair[0] == pair[1]),
        "{grammar:?} {input:?} {verdicts:?}"
    );
});

fn verdict(result: Result<(), MatchError>) -> Option<bool> {
    result.map_or_else(|error| error.rejection().map(|_| false), |()| Some(true))
}
