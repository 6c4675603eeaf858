//! The automata, signals and values that users name.

use super::Refused;
use crate::evidence::trace::State;
use crate::model::{AutomatonId, Domain, System};
use crate::source::{listed, printable, suggest};
use crate::study::normalise_name;

pub(crate) fn find_automaton(system: &System, name: &str) -> Result<AutomatonId, Refused> {
    find("automaton", name, system.automata.iter().map(|(id, it)| (id, &*it.name)))
}

/// Gives a signal a value in `state`, or at the start an automaton an initial location.
pub(super) fn assign(
    system: &System,
    state: &mut State,
    (name, value): (&str, &str),
    is_start: bool,
) -> Result<(), Refused> {
    if let (true, Ok(id)) = (is_start, find_automaton(system, name)) {
        let automaton = &system.automata[id];
        let initial = automaton.initial.iter().map(|&it| (it, &*automaton.locations[it].name));
        state.locations[id] = find("initial location", value, initial)?;
        return Ok(());
    }
    let signal = find("signal", name, system.inputs().map(|it| (it, &*system.variables[it].name)))?;
    let domain = &system.variables[signal].domain;
    let (low, high) = domain.bounds();
    state.values[signal] = match (domain, value.trim()) {
        (Domain::Names(names), _) => find("value", value, (0..).zip(names.iter().map(|it| &**it)))?,
        (Domain::Boolean, "false" | "0") => 0,
        (Domain::Boolean, "true" | "1") => 1,
        (_, text) => text.parse().ok().filter(|it| (low..=high).contains(it)).ok_or_else(|| {
            let (name, [low, high]) = (name.trim(), [low, high].map(|it| domain.show(it)));
            Refused(printable(&format!(
                "{name} goes from {low} to {high}, so it cannot be `{text}`"
            )))
        })?,
    };
    Ok(())
}

/// `P(1)` and `P[1]` are the same name.
fn find<'a, T>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = (T, &'a str)>,
) -> Result<T, Refused> {
    let plain = |name: &str| normalise_name(name.trim()).replace('(', "[").replace(')', "]");
    let (wanted, mut names) = (plain(name), Vec::new());
    for (found, own) in known {
        if plain(own) == wanted {
            return Ok(found);
        }
        names.push(own);
    }
    let hint = match suggest(name.trim(), names.iter().copied()) {
        Some(near) => format!("; did you mean `{near}`?"),
        None if names.is_empty() => String::new(),
        None => format!(", only {}", listed(names)),
    };
    Err(Refused(printable(&format!("there is no {kind} `{}`{hint}", name.trim()))))
}
