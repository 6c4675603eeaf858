//! A search for the end that the fewest steps lead to.
//!
//! Guarantee: no run of the space comes to a final transition in fewer steps. The nodes are made layer by
//! layer, and one only ever gives way to a node of its own layer or of an earlier one.

use super::explorer::{End, Explorer};
use super::graph::{Unseen, ZoneGraph};
use super::ids::NodeId;
use crate::base::{Halt, Id};
use crate::network::Status;

impl Explorer<'_> {
    /// The search must be new, and use neither a symmetry nor stubborn sets.
    pub fn seek_by_layers(
        &mut self,
        mut check_limits: impl FnMut(&ZoneGraph) -> Result<(), Halt>,
    ) -> Result<Option<End>, Halt> {
        let mut first = 0;
        while first < self.graph.len() {
            // Transitions that only let time pass lead to the same layer, so they go first.
            let mut next = first;
            while next < self.graph.len() {
                check_limits(&self.graph)?;
                if let Some(end) = self.extend_layer(next, (false, first))? {
                    return Ok(Some(end));
                }
                next += 1;
            }
            for node in first..next {
                check_limits(&self.graph)?;
                self.extend_layer(node, (true, next))?;
            }
            first = next;
        }
        Ok(None)
    }

    /// Adds a node's successors by steps, or by all else, to the layer that starts at `first`. Gives a
    /// final transition that the node can take.
    fn extend_layer(
        &mut self,
        node: usize,
        (by_steps, first): (bool, usize),
    ) -> Result<Option<End>, Halt> {
        let node = NodeId::new(node);
        if !self.graph.is_kept(node) {
            return Ok(None);
        }
        self.expander.list_transitions(&self.graph, Some(node))?;
        for choice in 0..self.expander.transitions.len() {
            let taken = &self.expander.transitions[choice];
            if matches!(taken.status, Status::Final(_))
                && self.expander.state.guard(taken).is_some()
            {
                return Ok(Some((Some(node), taken.clone())));
            }
            if taken.has_target()
                && taken.is_step == by_steps
                && let Some((arrival, _)) =
                    self.expander.follow((&self.graph, &self.subsumption), (Some(node), choice))
            {
                let unseen = Unseen::sparing_before(NodeId::new(first));
                self.graph.insert(self.expander.buffers.key(), arrival, unseen);
            }
        }
        Ok(None)
    }
}
