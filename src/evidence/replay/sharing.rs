//! With a `delta`: the rule on which edges may share an instant.

use super::condition::Valuation;
use super::obstacle::{Obstacle, Shared};
use super::reads::terms_in;
use crate::model::{ChannelId, Edge, EdgeRef, Role, Update, VariableId};

/// An edge that fires, with the channel that its index picks.
pub(super) struct Firing {
    pub edge: EdgeRef,
    pub message: Option<(Role, ChannelId)>,
    pub footprint: EdgeAccesses,
}

impl Firing {
    pub fn has_role(&self, role: Role) -> bool {
        self.message.is_some_and(|(own, _)| own == role)
    }

    pub fn is_joined_to(&self, other: &Firing) -> bool {
        let channel = |firing: &Firing| firing.message.map(|(_, channel)| channel);
        self.has_role(Role::Join) && other.has_role(Role::Join)
            || self.message.is_some() && channel(self) == channel(other)
    }
}

/// What an edge reads and writes when it fires.
#[derive(Default)]
pub(super) struct EdgeAccesses {
    reads: Vec<Shared>,
    writes: Vec<Shared>,
}

impl EdgeAccesses {
    /// Adds an update; `valuation` has the values at its turn.
    pub fn add_update(&mut self, valuation: &mut Valuation, update: &Update, target: VariableId) {
        let terms = update.target.index().into_iter().chain([update.value]);
        self.reads.extend(valuation.variables_read(terms).into_iter().map(Shared::Variable));
        self.writes.push(Shared::Variable(target));
    }

    /// Adds all of an edge but its updates; `valuation` has the values from before the instant.
    fn add_edge(&mut self, valuation: &mut Valuation, edge: &Edge) {
        let mut terms = terms_in(valuation.system, edge.guard);
        terms.extend(edge.message.as_ref().and_then(|message| message.channel.index()));
        terms.extend(edge.resets.iter().filter_map(|reset| Some(reset.value?.term)));
        self.reads.extend(valuation.variables_read(terms).into_iter().map(Shared::Variable));
        self.reads.extend(valuation.clocks_read(edge.guard).into_iter().map(Shared::Clock));
        self.writes.extend(edge.reset_clocks().map(Shared::Clock));
    }
}

/// Checks that no edge writes what another touches, unless a channel joins them. The footprints
/// must already hold the updates.
pub(super) fn check(mut before: Valuation, mut firings: Vec<Firing>) -> Result<(), Obstacle> {
    let system = before.system;
    for firing in &mut firings {
        firing.footprint.add_edge(&mut before, system.edge(firing.edge));
    }
    for writer in &firings {
        for other in firings.iter().filter(|it| it.edge != writer.edge && !it.is_joined_to(writer))
        {
            let EdgeAccesses { reads, writes } = &other.footprint;
            let touched = |&it: &&Shared| reads.contains(it) || writes.contains(it);
            if let Some(&shared) = writer.footprint.writes.iter().find(touched) {
                let (writer, other, both_write) =
                    (writer.edge, other.edge, writes.contains(&shared));
                return Err(Obstacle::Shared { writer, other, shared, both_write });
            }
        }
    }
    Ok(())
}
