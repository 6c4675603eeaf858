//! The rule on which edges may share an instant.

use super::condition::{Valuation, index_of};
use super::defect::cite_edge;
use super::step::Firing;
use super::{Defect, Rule};
use crate::evidence::trace::State;
use crate::model::{ClockId, Edge, System, Update, VariableId, clock_bounds, compared_terms};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shared {
    Variable(VariableId),
    Clock(ClockId),
}

/// What an edge reads and writes when it fires.
#[derive(Default)]
pub(super) struct Footprint {
    reads: Vec<Shared>,
    writes: Vec<Shared>,
}

impl Footprint {
    /// Adds an update; `valuation` has the values at its turn.
    pub fn add_update(&mut self, valuation: &mut Valuation, update: &Update, target: VariableId) {
        let terms = index_of(&update.target).into_iter().chain([update.value]);
        self.reads.extend(valuation.variables_read(terms).into_iter().map(Shared::Variable));
        self.writes.push(Shared::Variable(target));
    }

    /// Adds all of an edge but its updates; `valuation` has the values from before the instant.
    fn add_edge(&mut self, system: &System, valuation: &mut Valuation, edge: &Edge) {
        let index = edge.message.as_ref().and_then(|message| index_of(&message.channel));
        let terms = compared_terms(system, edge.guard).chain(index);
        self.reads.extend(valuation.variables_read(terms).into_iter().map(Shared::Variable));
        self.reads.extend(clock_bounds(system, edge.guard).map(|(clock, _)| Shared::Clock(clock)));
        self.writes.extend(edge.reset_clocks().map(Shared::Clock));
    }
}

/// Checks that no edge writes what another touches, unless a channel joins them. The footprints
/// must already hold the updates.
pub(super) fn check(
    system: &System,
    before: &State,
    mut firings: Vec<Firing>,
) -> Result<(), Defect> {
    let mut valuation = Valuation::new(system, before);
    for firing in &mut firings {
        firing.footprint.add_edge(system, &mut valuation, system.edge(firing.edge));
    }
    let channel = |firing: &Firing| firing.message.map(|(_, channel)| channel);
    for writer in &firings {
        for other in firings.iter().filter(|other| other.edge != writer.edge) {
            if channel(writer).is_some() && channel(writer) == channel(other) {
                continue;
            }
            let Footprint { reads, writes } = &other.footprint;
            let touched = |&it: &&Shared| reads.contains(it) || writes.contains(it);
            let Some(shared) = writer.footprint.writes.iter().find(touched) else { continue };
            let name = match *shared {
                Shared::Variable(id) => &system.variables[id].name,
                Shared::Clock(id) => &system.clocks[id].name,
            };
            let message = format!(
                "{} and {} cannot share an instant: the first writes {name}, which the second {}",
                cite_edge(system, writer.edge),
                cite_edge(system, other.edge),
                if writes.contains(shared) { "writes too" } else { "reads" },
            );
            return Err(Defect::new(Rule::Sharing, message));
        }
    }
    Ok(())
}
