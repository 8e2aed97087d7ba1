//! Automata saved as JSON. The manual page on automata specifies the format.
//!
//! Invariant: whatever a release has written, every later release reads. A change that an older
//! reader could misread needs a new version number.

use std::fmt::{self, Write};

use serde_json::Value;

use super::builder::AutomatonBuilder;
use super::dfa::Dfa;
use super::nfa::Nfa;
use crate::automata::error::AutomatonError;
use crate::automata::table::StateId;
use crate::charset::CharSet;
use crate::limits::{Limit, Limits};
use crate::text::escaped_json;

const FORMAT: &str = "fixre-automaton";
const VERSION: u64 = 1;

impl Dfa {
    /// The automaton as one line of JSON, which later releases will still read.
    ///
    /// It needs the feature `json`.
    ///
    /// ```
    /// use fixre::automata::Dfa;
    /// use fixre::{Limits, Term};
    ///
    /// let saved = Dfa::new(&Term::from("ab").star(), Limits::default())?.to_json();
    /// assert!(Dfa::from_json(&saved, Limits::default())?.accepts("abab"));
    /// # Ok::<(), fixre::automata::AutomatonError>(())
    /// ```
    pub fn to_json(&self) -> String {
        SavedAutomaton { nfa: &self.to_nfa(), kind: "dfa" }.to_string()
    }

    /// Loads a saved automaton of either kind, provided that it is deterministic.
    ///
    /// It needs the feature `json`.
    ///
    /// # Errors
    ///
    /// If the text is not a saved automaton that is deterministic, or a limit is reached.
    pub fn from_json(text: &str, limits: Limits) -> Result<Dfa, AutomatonError> {
        read(text, limits)?.build_dfa(limits)
    }
}

impl Nfa {
    /// The automaton as one line of JSON, which later releases will still read.
    ///
    /// It needs the feature `json`.
    pub fn to_json(&self) -> String {
        SavedAutomaton { nfa: self, kind: "nfa" }.to_string()
    }

    /// Loads a saved automaton of either kind.
    ///
    /// It needs the feature `json`.
    ///
    /// # Errors
    ///
    /// If the text is not a saved automaton, or a limit is reached.
    pub fn from_json(text: &str, limits: Limits) -> Result<Nfa, AutomatonError> {
        Ok(read(text, limits)?.build_nfa())
    }
}

struct SavedAutomaton<'a> {
    nfa: &'a Nfa,
    kind: &'static str,
}

impl fmt::Display for SavedAutomaton<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let SavedAutomaton { nfa, kind } = self;
        write!(f, r#"{{"format":"{FORMAT}","version":{VERSION},"kind":"{kind}","initial":"#)?;
        write_array(f, &nfa.initial, |f, state| write!(f, "{state}"))?;
        f.write_str(r#","sets":"#)?;
        write_array(f, &nfa.sets, |f, set| {
            write_array(f, set.ranges(), |f, range| {
                write!(f, "[{},{}]", u32::from(*range.start()), u32::from(*range.end()))
            })
        })?;
        f.write_str(r#","states":"#)?;
        write_array(f, nfa.states().zip(&nfa.states), |f, (id, state)| {
            f.write_char('{')?;
            if let Some(label) = nfa.label(id) {
                write!(f, r#""label":{},"#, escaped_json(&label.into(), false))?;
            }
            write!(f, r#""accepting":{},"edges":"#, state.accepting)?;
            write_array(f, &state.edges, |f, &(set, target)| {
                write!(f, r#"{{"set":{},"to":{target}}}"#, Value::from(set))
            })?;
            f.write_char('}')
        })?;
        f.write_char('}')
    }
}

fn write_array<T>(
    f: &mut fmt::Formatter<'_>,
    items: impl IntoIterator<Item = T>,
    write_item: impl Fn(&mut fmt::Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    f.write_char('[')?;
    for (index, item) in items.into_iter().enumerate() {
        f.write_str(if index == 0 { "" } else { "," })?;
        write_item(f, item)?;
    }
    f.write_char(']')
}

fn read(text: &str, limits: Limits) -> Result<AutomatonBuilder, AutomatonError> {
    // A parsed document takes about as much as one `Value` for each byte of text.
    let size = text.len().saturating_mul(size_of::<Value>());
    limits.check(Limit::Memory, size as u64)?;
    let document: Value = serde_json::from_str(text.trim_start_matches('\u{FEFF}'))
        .map_err(|error| AutomatonError::Json { reason: error.to_string() })?;
    let root = Located { value: &document, path: String::new() };
    root.field("format")
        .expect(format!("\"{FORMAT}\""), |value| (value == FORMAT).then_some(()))?;
    let known = format!("{VERSION}, the only version that this release reads");
    root.field("version").expect(&known, |value| (*value == VERSION).then_some(()))?;
    let is_kind = |value: &Value| matches!(value.as_str()?, "dfa" | "nfa").then_some(());
    root.field("kind").expect(r#""dfa" or "nfa""#, is_kind)?;

    let mut builder = AutomatonBuilder::new();
    let sets = root.field("sets").items()?.map(|set| Ok(builder.set(set.char_set()?)));
    let sets: Vec<Option<usize>> = sets.collect::<Result<_, AutomatonError>>()?;
    let states: Vec<Located<'_>> = root.field("states").items()?.collect();
    limits.check(Limit::States, states.len() as u64)?;
    let ids: Vec<StateId> = states.iter().map(|_| builder.state()).collect();
    for state in root.field("initial").items()? {
        builder.initial(state.entry_of(&ids, "states")?);
    }
    for (state, &id) in states.iter().zip(&ids) {
        let label = state.field("label");
        if !label.value.is_null() {
            builder.label(id, label.expect("a string", Value::as_str)?);
        }
        if state.field("accepting").expect("true or false", Value::as_bool)? {
            builder.accepting(id);
        }
        for edge in state.field("edges").items()? {
            let target = edge.field("to").entry_of(&ids, "states")?;
            // Only an explicit null is an ε-move, so that a misspelt key is not taken for one.
            if edge.value.get("set") == Some(&Value::Null) {
                builder.epsilon(id, target);
            } else if let Some(set) = edge.field("set").entry_of(&sets, "sets")? {
                builder.connect(id, Some(set), target);
            }
        }
    }
    Ok(builder)
}

/// A value of the document, which is null if it is missing, and the way to it.
struct Located<'a> {
    value: &'a Value,
    path: String,
}

impl<'a> Located<'a> {
    fn field(&self, name: &str) -> Located<'a> {
        Located { value: &self.value[name], path: format!("{}.{name}", self.path) }
    }

    fn items(self) -> Result<impl Iterator<Item = Located<'a>>, AutomatonError> {
        let items = self.expect("an array", Value::as_array)?.iter().enumerate();
        Ok(items
            .map(move |(index, value)| Located { value, path: format!("{}[{index}]", self.path) }))
    }

    /// The entry of `list` at the position that this value gives.
    fn entry_of<T: Copy>(&self, list: &[T], name: &str) -> Result<T, AutomatonError> {
        let entry = |value: &Value| list.get(usize::try_from(value.as_u64()?).ok()?).copied();
        self.expect(format_args!("an index into `.{name}`, which has {}", list.len()), entry)
    }

    fn char_set(self) -> Result<CharSet, AutomatonError> {
        let symbol = |value: &Value| char::from_u32(u32::try_from(value.as_u64()?).ok()?);
        let range = |value: &Value| match &value.as_array()?[..] {
            [low, high] => Some(symbol(low)?..=symbol(high)?).filter(|range| !range.is_empty()),
            _ => None,
        };
        self.items()?.map(|item| item.expect("two Unicode scalar values in order", range)).collect()
    }

    fn expect<T>(
        &self,
        what: impl fmt::Display,
        convert: impl FnOnce(&'a Value) -> Option<T>,
    ) -> Result<T, AutomatonError> {
        let reason = || format!("`{}` must be {what}", self.path);
        convert(self.value).ok_or_else(|| AutomatonError::Json { reason: reason() })
    }
}
