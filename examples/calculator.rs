//! A calculator: `cargo run --example calculator -- '2 * (3 + 4) ^ 2 - 1'`.
//!
//! Tokens deal with the spaces, levels of precedence say how the operators group, and labels tell
//! the alternatives apart.

use std::error::Error;
use std::process::ExitCode;

use fixre::Parser;

const GRAMMAR: &str = r#"
    expr = number: NUMBER | group: "(" expr ")"
         > @right power: expr "^" expr
         > negate: "-" expr
         > multiply: expr "*" expr | divide: expr "/" expr
         > add: expr "+" expr | subtract: expr "-" expr

    @token NUMBER = [0-9]+ ("." [0-9]+)?
    @skip  SPACE  = [ \t]+
"#;

/// The value of an arithmetic expression.
pub(crate) fn evaluate(line: &str) -> Result<f64, Box<dyn Error>> {
    let parser = Parser::new(&GRAMMAR.parse()?)?;
    let tree = parser.parse(line)?;
    let value = tree.root().try_fold(|node, values: Vec<f64>| match (node.label(), &values[..]) {
        (Some("add"), [left, right]) => Ok(left + right),
        (Some("subtract"), [left, right]) => Ok(left - right),
        (Some("multiply"), [left, right]) => Ok(left * right),
        (Some("divide"), [left, right]) => Ok(left / right),
        (Some("power"), [base, exponent]) => Ok(base.powf(*exponent)),
        (Some("negate"), [value]) => Ok(-value),
        (Some("number" | "group"), [value]) => Ok(*value),
        _ => node.text().parse(),
    });
    Ok(value?)
}

fn main() -> ExitCode {
    match evaluate(&Vec::from_iter(std::env::args().skip(1)).join(" ")) {
        Ok(value) => println!("{value}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
