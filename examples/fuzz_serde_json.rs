//! The JSON grammar against `serde_json`: `cargo run --example fuzz_serde_json`.

use fixre::Limits;
use fixre::compare::fuzz::Fuzzer;
use fixre::generate::Generator;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grammar = include_str!("../grammars/json.fix").parse()?;
    let generator = Generator::new(&grammar, Limits::default())?;
    let fuzzer = Fuzzer::new(&generator).inputs(50_000);
    let report = fuzzer.run(|text| serde_json::from_str::<serde_json::Value>(text));
    for finding in &report.findings {
        let (start, length): (String, _) =
            (finding.text.chars().take(20).collect(), finding.text.len());
        println!("{}: {start} ({length} bytes): {}", finding.fault, finding.message);
    }
    println!("{} members and {} non-members were tried", report.members, report.non_members);
    Ok(())
}
