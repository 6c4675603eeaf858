//! The single values of a saved trace, and what is said when one is wrong.

use serde_json::{Map, Value};

use super::number::{read_time, read_whole};
use crate::base::Time;
use crate::model::{Automaton, Domain, LocationId};
use crate::source::{printable, suggest};

/// Why a file gives no trace of the model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct TraceError(pub(super) String);

impl TraceError {
    pub(super) fn within(self, place: &str) -> TraceError {
        TraceError(format!("{place}: {}", self.0))
    }
}

pub(super) type Result<T> = std::result::Result<T, TraceError>;

pub(super) fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(TraceError(message.into()))
}

pub(super) fn field<'v>(object: &'v Value, key: &str) -> Result<&'v Value> {
    if !object.is_object() {
        return refuse(format!("expected an object with \"{key}\", not {}", quote(object)));
    }
    object.get(key).ok_or_else(|| TraceError(format!("\"{key}\" is missing")))
}

pub(super) fn list<'v>(value: &'v Value, key: &str) -> Result<&'v [Value]> {
    value.as_array().map_or_else(|| refuse(format!("\"{key}\" must be a list")), |list| Ok(&**list))
}

pub(super) fn time(object: &Value, key: &str) -> Result<Time> {
    let value = field(object, key)?;
    let time = match value {
        Value::String(text) => read_time(text),
        Value::Number(number) => read_time(&number.to_string()),
        _ => None,
    };
    time.ok_or_else(|| {
        TraceError(format!(
            "\"{key}\" must be a time such as \"3\" or \"7/2\", not negative and with at most 18 \
             digits, but it is {}",
            quote(value)
        ))
    })
}

pub(super) fn value_of<'v>(values: &'v Map<String, Value>, name: &str) -> Result<&'v Value> {
    values.get(name).ok_or_else(|| no_value(name))
}

pub(super) fn no_value(name: &str) -> TraceError {
    TraceError(format!(
        "there is no value for {name}; was the trace made from this model, with the same --set?"
    ))
}

pub(super) fn location(automaton: &Automaton, name: &Value) -> Result<LocationId> {
    let found = automaton.locations.iter().find(|(_, location)| *name == location.name);
    found.map(|(id, _)| id).ok_or_else(|| {
        let hint = hint(name, automaton.locations.values().map(|it| it.name.as_str()));
        TraceError(format!("{} has no location {}{hint}", automaton.name, quote(name)))
    })
}

pub(super) fn value(name: &str, domain: &Domain, value: &Value) -> Result<i64> {
    let read = match domain {
        Domain::Boolean => value.as_bool().map(i64::from),
        Domain::Range { .. } => read_whole(value),
        Domain::Names(names) => names.iter().position(|name| value == name).map(|at| at as i64),
    };
    read.ok_or_else(|| {
        let expected = match domain {
            Domain::Boolean => "true or false".to_string(),
            Domain::Range { low, high } => format!("a whole number in {low}..{high}"),
            Domain::Names(names) => format!("one of {}", names.join(", ")),
        };
        TraceError(format!("{name} must be {expected}, not {}", quote(value)))
    })
}

const QUOTED_CHARACTERS: usize = 60;

pub(super) fn hint<'n>(name: &Value, candidates: impl Iterator<Item = &'n str>) -> String {
    let name = name.as_str().filter(|name| name.len() <= QUOTED_CHARACTERS);
    let close = name.and_then(|name| suggest(name, candidates));
    close.map_or(String::new(), |close| format!("; did you mean \"{close}\"?"))
}

/// A piece of the file, made short and safe to print.
pub(super) fn quote(value: &Value) -> String {
    let mut text = value.to_string();
    if let Some((cut, _)) = text.char_indices().nth(QUOTED_CHARACTERS) {
        text.replace_range(cut.., "...");
    }
    printable(&text)
}
