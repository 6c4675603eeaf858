//! The parts of a model that leave it no behaviour.

use std::sync::Arc;

use super::Adviser;
use crate::engines::sampling::{Blame, FIRST_BOUND, ample_bound, conflict, obstacle};
use crate::engines::{Answer, Engine, Goal, InternalError};
use crate::model::{AutomatonId, EdgeRef, Formula, FormulaKind, LocationId, System};

/// Something that rules behaviours out.
#[derive(Clone, Copy)]
enum Restriction {
    Guard(EdgeRef),
    Invariant(AutomatonId, LocationId),
    Live(AutomatonId),
    Assumption(usize),
}

impl Adviser<'_> {
    /// `bound` is that within which the model has no behaviour, if that is all that is known.
    pub(super) fn name_conflict(
        &self,
        bound: Option<u32>,
    ) -> Result<Option<String>, InternalError> {
        let sampled =
            self.settings.allows(Engine::Z3) && obstacle(self.system, Goal::Behaviour).is_none();
        let mut found = if sampled { self.conflict_by_cores(bound) } else { None };
        if found.is_none() && bound.is_none() {
            found = self.conflict_by_deletion()?.map(|parts| (parts, None));
        }
        let Some((parts, within)) = found else { return Ok(None) };
        let limit = within.map(|bound| format!(" within a bound of {bound}")).unwrap_or_default();
        let cite = |part: &Blame| format!("{} ({})", part.what, self.system.source.cite(part.span));
        Ok(match &parts.iter().map(cite).collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(format!("This cannot be met{limit}: {only}.")),
            [most @ .., last] => Some(format!(
                "These conflict{limit}, and no fewer do: {} and {last}.",
                most.join(", ")
            )),
        })
    }

    /// The parts, and the bound that qualifies the claim if one does.
    fn conflict_by_cores(&self, bound: Option<u32>) -> Option<(Vec<Blame>, Option<u32>)> {
        let within = |bound| conflict(self.system, bound, &self.stop.within(super::TIME_PER_TRIAL));
        // Too short a lasso may blame what only takes long, so it is the last resort.
        let short = 2 * FIRST_BOUND;
        match bound {
            Some(given) => Some((within(given)?, bound)),
            None => (within(ample_bound(self.system)).map(|parts| (parts, None)))
                .or_else(|| Some((within(short)?, Some(short)))),
        }
    }

    /// Drops ever smaller groups of parts, as long as the model still has no behaviour.
    fn conflict_by_deletion(&self) -> Result<Option<Vec<Blame>>, InternalError> {
        let (mut needed, mut dropped) = (list_parts(self.system), Vec::new());
        let mut size = needed.len();
        loop {
            size = size.div_ceil(2);
            for group in std::mem::take(&mut needed).chunks(size.max(1)) {
                let mut freer = (**self.system).clone();
                dropped.iter().chain(group).for_each(|part| part.remove_from(&mut freer));
                match self.ask(&Arc::new(freer), Goal::Behaviour)? {
                    Answer::Impossible { .. } => dropped.extend(group),
                    Answer::Found { .. } => needed.extend(group),
                    _ => return Ok(None),
                }
            }
            if size <= 1 {
                return Ok(Some(needed.iter().map(|part| part.blame(self.system)).collect()));
            }
        }
    }
}

fn list_parts(system: &System) -> Vec<Restriction> {
    let mut parts = Vec::new();
    for (automaton, data) in system.automata.iter() {
        let guarded = data.edges.iter().filter(|(_, edge)| edge.guard.is_some());
        parts.extend(guarded.map(|(edge, _)| Restriction::Guard(EdgeRef { automaton, edge })));
        let bound = data.locations.iter().filter(|(_, location)| !location.invariants.is_empty());
        parts.extend(bound.map(|(location, _)| Restriction::Invariant(automaton, location)));
        parts.extend(
            data.locations.values().any(|it| it.live).then_some(Restriction::Live(automaton)),
        );
    }
    parts.extend((0..system.assumptions.len()).map(Restriction::Assumption));
    parts
}

impl Restriction {
    fn remove_from(self, system: &mut System) {
        match self {
            Restriction::Guard(edge) => {
                system.automata[edge.automaton].edges[edge.edge].guard = None
            }
            Restriction::Invariant(id, location) => {
                system.automata[id].locations[location].invariants.clear()
            }
            Restriction::Live(id) => {
                let locations = &mut system.automata[id].locations;
                locations.ids().for_each(|location| locations[location].live = false);
            }
            Restriction::Assumption(at) => {
                let (kind, span) = (FormulaKind::Constant(true), Default::default());
                system.assumptions[at].formula = system.formulas.push(Formula { kind, span });
            }
        }
    }

    fn blame(self, system: &System) -> Blame {
        let (what, span) = match self {
            Restriction::Guard(edge) => {
                (format!("the guard of {}", system.show_edge(edge)), system.edge(edge).span)
            }
            Restriction::Invariant(id, location) => {
                let (automaton, location) =
                    (&system.automata[id], &system.automata[id].locations[location]);
                let span = system.formulas[location.invariants[0]].span;
                (format!("the invariant of {}.{}", automaton.name, location.name), span)
            }
            Restriction::Live(id) => {
                (format!("`live` in {}", system.automata[id].name), system.automata[id].span)
            }
            Restriction::Assumption(at) => {
                let assumption = &system.assumptions[at];
                (format!("the assumption {}", assumption.name), assumption.span)
            }
        };
        Blame { what, span }
    }
}
