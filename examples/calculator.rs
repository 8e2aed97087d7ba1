//! A calculator: `cargo run --example calculator -- '2 * (3 + 4) ^ 2 - 1'`.
//!
//! The grammar is written as in a textbook. Left recursion makes `-` and `/` group to the left,
//! right recursion makes `^` group to the right, and hidden rules keep the layers out of the tree.

use std::error::Error;
use std::process::ExitCode;

use fixre::Parser;

const GRAMMAR: &str = r#"
    line       = _space _sum
    _sum       = add | subtract | _product
    add        = _sum "+" _space _product
    subtract   = _sum "-" _space _product
    _product   = multiply | divide | _signed
    multiply   = _product "*" _space _signed
    divide     = _product "/" _space _signed
    _signed    = negate | power | _atom
    negate     = "-" _space _signed
    power      = _atom "^" _space _signed
    _atom      = (number | "(" _space _sum ")") _space
    number     = [0-9]+ ("." [0-9]+)?
    _space     = [ \t]*
"#;

/// The value of an arithmetic expression.
pub fn evaluate(line: &str) -> Result<f64, Box<dyn Error>> {
    let parser = Parser::new(&GRAMMAR.parse()?)?;
    let tree = parser.parse(line)?;
    let value = tree.root().try_fold(|node, values: Vec<f64>| match (node.name(), &values[..]) {
        ("add", [left, right]) => Ok(left + right),
        ("subtract", [left, right]) => Ok(left - right),
        ("multiply", [left, right]) => Ok(left * right),
        ("divide", [left, right]) => Ok(left / right),
        ("power", [base, exponent]) => Ok(base.powf(*exponent)),
        ("negate", [value]) => Ok(-value),
        ("line", [value]) => Ok(*value),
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
