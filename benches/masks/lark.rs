//! A GBNF grammar in llguidance's own notation.
//!
//! llguidance is fastest where it has long lexemes. Its converter makes one of each rule that is free
//! of recursion, apart from the start. A second form makes one of the start too, if it can.

use fixre::term::Kind;
use fixre::{Grammar, Term};

pub fn forms(grammar: &Grammar) -> Vec<String> {
    let (mut is_lexeme, start) = (vec![false; grammar.rules().len()], grammar.start().index());
    for _ in grammar.rules() {
        for (id, rule) in grammar.rules() {
            is_lexeme[id.index()] = uses_only(rule.body(), &is_lexeme);
        }
    }
    let mut forms = vec![write(grammar, &is_lexeme)];
    if std::mem::take(&mut is_lexeme[start]) {
        forms.push(write(grammar, &is_lexeme));
    }
    forms
}

fn uses_only(term: &Term, rules: &[bool]) -> bool {
    match term.kind() {
        Kind::Var(var) => rules[var.index()],
        _ => term.children().all(|child| uses_only(child, rules)),
    }
}

fn write(grammar: &Grammar, is_lexeme: &[bool]) -> String {
    let name = |(rule, &is_lexeme)| format!("{}{rule}", if is_lexeme { "T" } else { "r" });
    let names = Vec::from_iter(is_lexeme.iter().enumerate().map(name));
    let mut text = format!("start: {}\n", names[grammar.start().index()]);
    for (id, rule) in grammar.rules() {
        text += &format!("{}: {}\n", names[id.index()], expression(rule.body(), &names));
    }
    text
}

fn letter(term: &Term) -> Option<char> {
    let Kind::Set(set) = term.kind() else { return None };
    set.chars().next().filter(|_| set.len() == 1)
}

fn literal(text: String) -> String {
    serde_json::Value::from(text).to_string()
}

fn expression(term: &Term, names: &[String]) -> String {
    let of = |term| expression(term, names);
    match term.kind() {
        Kind::Eps => literal(String::new()),
        Kind::Var(var) => names[var.index()].clone(),
        Kind::Set(set) if set.len() == 1 => literal(set.chars().collect()),
        Kind::Set(set) => {
            let code = |symbol: &char| format!("\\x{{{:X}}}", u32::from(*symbol));
            let ranges = set.ranges().map(|it| format!("{}-{}", code(it.start()), code(it.end())));
            format!("/[{}]/", String::from_iter(ranges))
        }
        Kind::Cat(items) => {
            let runs = items.chunk_by(|left, right| letter(left).and(letter(right)).is_some());
            let run = |run: &[Term]| match run.iter().map(letter).collect() {
                Some(text) => literal(text),
                None => expression(&run[0], names),
            };
            Vec::from_iter(runs.map(run)).join(" ")
        }
        Kind::Alt(items) => format!("({})", Vec::from_iter(items.iter().map(of)).join(" | ")),
        Kind::Star(body) => format!("({})*", of(body)),
        Kind::Repeat { body, min: 0, max: Some(1) } => format!("({})?", of(body)),
        Kind::Repeat { body, min: 1, max: None } => format!("({})+", of(body)),
        Kind::Repeat { body, min, max } => {
            format!("({}){{{min},{}}}", of(body), max.map_or(String::new(), |it| it.to_string()))
        }
        _ => unreachable!("GBNF cannot say {term}"),
    }
}
