//! Locations and edges that do not do what their author meant them to.

use super::{InternalError, Linter};
use crate::engines::Goal;
use crate::evidence::trace::Run;
use crate::model::EdgeRef;

const UNUSED_LOCATION: &str = "location-in-no-behaviour";
const UNUSED_EDGE: &str = "edge-in-no-behaviour";

impl Linter<'_> {
    pub(super) fn find_unused_parts(&mut self) -> Result<(), InternalError> {
        let system = self.system;
        let hint = "check the guards, invariants and assumptions on the way to it, or remove it";
        for (automaton, data) in system.automata.iter() {
            let mut unused = Vec::new();
            for (location, place) in data.locations.iter() {
                let visits =
                    |run: &Run| run.states.iter().any(|s| s.locations[automaton] == location);
                if let Some(extent) =
                    self.is_unused(UNUSED_LOCATION, Goal::Location(automaton, location), visits)?
                {
                    let message =
                        format!("no behaviour{extent} is ever in {}.{}", data.name, place.name);
                    self.warn(UNUSED_LOCATION, place.span, message, hint);
                    unused.push(location);
                }
            }
            for (edge, _) in data.edges.iter().filter(|(_, edge)| !unused.contains(&edge.from)) {
                let edge = EdgeRef { automaton, edge };
                let fires = |run: &Run| run.states.iter().any(|state| state.edges.contains(&edge));
                if let Some(extent) = self.is_unused(UNUSED_EDGE, Goal::Edge(edge), fires)? {
                    let message =
                        format!("no behaviour{extent} ever takes {}", system.show_edge(edge));
                    self.warn(UNUSED_EDGE, system.edge(edge).span, message, hint);
                }
            }
        }
        Ok(())
    }

    fn is_unused(
        &mut self,
        code: &'static str,
        goal: Goal,
        uses: impl Fn(&Run) -> bool,
    ) -> Result<Option<String>, InternalError> {
        if self.checker.has_met(uses) { Ok(None) } else { self.never(code, self.system, goal) }
    }
}
