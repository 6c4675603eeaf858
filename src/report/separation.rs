//! What a report's verdicts assume about the time between two changes. Every report states it, and
//! none but this file asks whether a model has a `delta`.

use crate::base::Time;
use crate::model::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separation {
    /// The verdicts hold for all of dense time.
    Any,
    AtLeast(Time),
    /// The results in the report do not share one `delta`.
    Mixed,
}

impl Separation {
    pub fn of(system: &System) -> Separation {
        if system.has_delta() { Separation::AtLeast(system.delta) } else { Separation::Any }
    }

    /// Of a report on all these systems.
    pub fn shared_by<'a>(systems: impl IntoIterator<Item = &'a System>) -> Separation {
        systems
            .into_iter()
            .map(Separation::of)
            .reduce(Separation::join)
            .unwrap_or(Separation::Mixed)
    }

    /// Of a report that has results of both kinds.
    pub fn join(self, other: Separation) -> Separation {
        if self == other { self } else { Separation::Mixed }
    }

    pub fn delta(self) -> Option<Time> {
        match self {
            Separation::Any => Some(Time::ZERO),
            Separation::AtLeast(delta) => Some(delta),
            Separation::Mixed => None,
        }
    }

    pub fn to_sentence(self) -> String {
        match self {
            Separation::Any => "Verdicts assume nothing about the distance between changes.".into(),
            Separation::AtLeast(delta) => {
                format!("Verdicts assume that changes are at least delta = {delta} apart.")
            }
            Separation::Mixed => {
                "Each verdict assumes that changes are at least its own delta apart.".into()
            }
        }
    }

    /// The `assumption` of a JSON document, whose words programs may rely on.
    pub fn to_json_sentence(self) -> String {
        let value = match self {
            Separation::Any => return self.to_sentence(),
            Separation::AtLeast(delta) => format!(" = {delta}"),
            Separation::Mixed => String::new(),
        };
        format!("Verdicts speak only of behaviours whose changes are at least delta{value} apart.")
    }
}
