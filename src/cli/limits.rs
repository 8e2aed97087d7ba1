//! The flags that set [`Limits`].

use fixre::{Limit, Limits};

#[derive(Clone, Copy, Debug, clap::Args)]
#[command(next_help_heading = "Limits (K, M and G multiply by powers of 1024)")]
pub struct LimitArgs {
    /// Steps of work; in a match, for each MiB of input
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = default(Limit::Work))]
    max_work: u64,
    /// Bytes of memory
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = default(Limit::Memory))]
    max_memory: u64,
    /// Symbols and operators in a grammar
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = default(Limit::GrammarSize))]
    max_grammar_size: u64,
    /// Depth of brackets and operators in a rule
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = default(Limit::Nesting))]
    max_nesting: u64,
    /// States of a finite automaton
    #[arg(long, value_name = "N", value_parser = amount, default_value_t = default(Limit::States))]
    max_states: u64,
}

impl LimitArgs {
    pub fn get(self) -> Limits {
        Limits::default()
            .with(Limit::Work, self.max_work)
            .with(Limit::Memory, self.max_memory)
            .with(Limit::GrammarSize, self.max_grammar_size)
            .with(Limit::Nesting, self.max_nesting)
            .with(Limit::States, self.max_states)
    }
}

/// The flag that sets `limit`.
pub fn flag(limit: Limit) -> Option<&'static str> {
    match limit {
        Limit::Work => Some("--max-work"),
        Limit::Memory => Some("--max-memory"),
        Limit::GrammarSize => Some("--max-grammar-size"),
        Limit::Nesting => Some("--max-nesting"),
        Limit::States => Some("--max-states"),
        _ => None,
    }
}

fn default(limit: Limit) -> u64 {
    Limits::default().get(limit)
}

fn amount(text: &str) -> Result<u64, &'static str> {
    let units = [(['K', 'k'], 10), (['M', 'm'], 20), (['G', 'g'], 30)];
    let with_unit = |(unit, shift)| Some((text.strip_suffix::<[char; 2]>(unit)?, shift));
    let (digits, shift) = units.into_iter().find_map(with_unit).unwrap_or((text, 0));
    let number = digits.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    number.ok_or("expected a whole number, such as 50000 or 64M")
}
