//! The flags that set [`Limits`].

use std::time::Duration;

use fixre::{Limit, LimitError, Limits};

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

/// Says which flag raises the limit that was reached.
pub fn raising(error: &LimitError) -> Option<String> {
    flag(error.limit()).map(|flag| format!("{flag} raises the limit"))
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

/// Reads a time limit.
pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&n: &f64| n > 0.0);
    let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("expected a number of seconds above 0, such as 10 or 0.5")
}
