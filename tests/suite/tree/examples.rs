//! The programs under `examples/`.

#[allow(dead_code)]
#[path = "../../../examples/calculator.rs"]
mod calculator;
#[allow(dead_code)]
#[path = "../../../examples/json_reader.rs"]
mod json_reader;

use json_reader::Json;
use serde_json::Value;

use super::corpus;

#[test]
fn the_calculator_groups_as_arithmetic_does() {
    for (line, value) in [
        (" 2 * (3 + 4) ^ 2 - 1 ", 97.0),
        ("8-3-2", 3.0),
        ("8/4/2", 1.0),
        ("2^3^2", 512.0),
        ("-2^2 - -0.5", -3.5),
        ("2^-1*4", 2.0),
    ] {
        assert_eq!(calculator::evaluate(line).unwrap(), value, "{line}");
    }
    assert!(calculator::evaluate("1 +").unwrap_err().to_string().starts_with("1:4: expected"));
}

fn is_same(ours: &Json, theirs: &Value) -> bool {
    match (ours, theirs) {
        (Json::Null, Value::Null) => true,
        (Json::Boolean(ours), Value::Bool(theirs)) => ours == theirs,
        // By default `serde_json` does not round to the nearest.
        (Json::Number(ours), Value::Number(theirs)) => {
            (ours - theirs.as_f64().unwrap()).abs() <= 4.0 * f64::EPSILON * ours.abs()
        }
        (Json::String(ours), Value::String(theirs)) => ours == theirs,
        (Json::Array(ours), Value::Array(theirs)) => {
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| is_same(a, b))
        }
        (Json::Object(ours), Value::Object(theirs)) => {
            let ours =
                std::collections::HashMap::<_, _>::from_iter(ours.iter().map(|(k, v)| (k, v)));
            ours.len() == theirs.len()
                && ours.iter().all(|(&key, value)| is_same(value, &theirs[key]))
        }
        _ => false,
    }
}

#[test]
fn the_json_reader_agrees_with_serde_json() {
    let written = [
        r#" {"a": [1, -2.5e3, true, false, null, {}, []], "": {"a": 1, "a": 2}} "#,
        r#""\"\\\/\b\f\n\r\t \u00e9 é \ud83e\udd80""#,
        r#""\ud83e""#,
        "[1,]",
        "01",
        "",
    ];
    let files = ["twitter", "citm_catalog", "canada"];
    let files = files.iter().filter_map(|name| corpus(&format!("bench/{name}.json")));
    let parser = json_reader::parser().unwrap();
    for text in written.map(Vec::from).into_iter().chain(files) {
        let agree = match (json_reader::read(&parser, &text), serde_json::from_slice(&text)) {
            (Ok(ours), Ok(theirs)) => is_same(&ours, &theirs),
            (ours, theirs) => ours.is_err() && theirs.is_err(),
        };
        assert!(agree, "{:.80}", String::from_utf8_lossy(&text));
    }
}
