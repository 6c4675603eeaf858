//! Locations and edges that do not do what their author meant them to.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::linter::{Linter, Occurrence, Topic};
use crate::base::Id;
use crate::engines::{Goal, InternalError};
use crate::evidence::trace::Run;
use crate::model::{Automaton, EdgeRef};
use crate::source::{Span, listed};
use crate::verify::reasons::Absence;

const UNUSED_LOCATION: &str = "location-in-no-behaviour";
const UNUSED_EDGE: &str = "edge-in-no-behaviour";

/// A location or an edge that no behaviour uses.
struct Unused<'a> {
    code: &'static str,
    automaton: &'a Automaton,
    /// Its number among the automaton's locations, or edges.
    index: usize,
    span: Span,
    message: String,
    absence: Absence,
    extent: String,
}

impl<'a> Linter<'a> {
    /// What several instances of a template leave unused gets one warning.
    pub(super) fn find_unused_parts(&mut self) -> Result<(), InternalError> {
        let (mut groups, mut places) = (Vec::new(), FxHashMap::default());
        for part in self.list_unused_parts()? {
            let Automaton { name, template, .. } = part.automaton;
            match places.entry((
                part.code,
                template.as_ref().unwrap_or(name),
                part.index,
                part.span,
            )) {
                Entry::Vacant(place) => {
                    place.insert(groups.len());
                    groups.push((part, Vec::new()));
                }
                Entry::Occupied(place) => groups[*place.get()].1.push(name.as_str()),
            }
        }
        let hint = "check the guards, invariants and assumptions on the way to it, or remove it";
        for (Unused { code, span, mut message, absence, extent, .. }, others) in groups {
            if !others.is_empty() {
                message += &format!("; the same goes for {}", listed(others));
            }
            let why = self.explain((code, Some(span)), (self.system, absence), &extent);
            self.warn(code, span, message, why.as_deref().unwrap_or(hint));
        }
        Ok(())
    }

    fn list_unused_parts(&mut self) -> Result<Vec<Unused<'a>>, InternalError> {
        let (system, mut found) = (self.system, Vec::new());
        for (id, automaton) in system.automata.iter() {
            let mut note = |code, index, span, (message, extent), absence| {
                found.push(Unused { code, automaton, index, span, message, absence, extent })
            };
            let mut unused = Vec::new();
            for (location, place) in automaton.locations.iter() {
                let visits = |run: &Run| run.states.iter().any(|s| s.locations[id] == location);
                if let Some(extent) = self.is_unused(
                    (UNUSED_LOCATION, Some(place.span)),
                    Goal::Location(id, location),
                    visits,
                )? {
                    let message = format!(
                        "no behaviour{extent} is ever in {}.{}",
                        automaton.name, place.name
                    );
                    note(
                        UNUSED_LOCATION,
                        location.index(),
                        place.span,
                        (message, extent),
                        Absence::Location(id, location),
                    );
                    unused.push(location);
                }
            }
            for (edge, data) in automaton.edges.iter().filter(|(_, it)| !unused.contains(&it.from))
            {
                let edge = EdgeRef { automaton: id, edge };
                let fires = |run: &Run| run.states.iter().any(|state| state.edges.contains(&edge));
                if let Some(extent) =
                    self.is_unused((UNUSED_EDGE, Some(data.span)), Goal::Edge(edge), fires)?
                {
                    let message =
                        format!("no behaviour{extent} ever takes {}", system.show_edge(edge));
                    note(
                        UNUSED_EDGE,
                        edge.edge.index(),
                        data.span,
                        (message, extent),
                        Absence::Edge(edge),
                    );
                }
            }
        }
        Ok(found)
    }

    fn is_unused(
        &mut self,
        topic: Topic,
        goal: Goal,
        uses: impl Fn(&Run) -> bool,
    ) -> Result<Option<String>, InternalError> {
        Ok(match self.seek(topic, &self.checker.system, goal, uses)? {
            Occurrence::Never(extent) => Some(extent),
            Occurrence::Shown | Occurrence::Unknown => None,
        })
    }
}
