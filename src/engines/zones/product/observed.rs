//! What a question can see of a state. A step that changes none of it is *invisible*.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::model::{Accesses, AutomatonId, Cell, EdgeRef, FormulaKind, LocationId, System};
use crate::network::Observation;

#[derive(Clone)]
pub(super) struct Observed {
    pub cells: BTreeSet<Cell>,
    locations: FxHashSet<(AutomatonId, LocationId)>,
}

impl Observed {
    pub fn new(system: &System, observation: &Observation) -> Observed {
        let (mut accesses, mut locations) = (Accesses::default(), FxHashSet::default());
        for part in system.parts_below(observation.list_read()) {
            accesses.add_own(system, part);
            if let Some(&FormulaKind::At(id, location)) =
                part.formula().map(|it| &system.formulas[it].kind)
            {
                locations.insert((id, location));
            }
        }
        Observed { cells: accesses.reads, locations }
    }

    /// Whether an edge enters or leaves a location that is asked about.
    pub fn sees_move(&self, system: &System, id: EdgeRef) -> bool {
        let edge = system.edge(id);
        edge.from != edge.to
            && [edge.from, edge.to].iter().any(|&it| self.locations.contains(&(id.automaton, it)))
    }
}
