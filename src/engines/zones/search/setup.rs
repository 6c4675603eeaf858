//! What is searched, and with which reductions.

use super::expander::NodeExpander;
use crate::base::{Halt, Stop};
use crate::engines::zones::product::{Guided, Itinerary, Objective, Reductions};
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::Symmetry;
use crate::model::{AutomatonId, System};

#[derive(Clone)]
pub(crate) struct SearchSetup<'a> {
    pub system: &'a System,
    pub objective: &'a Objective,
    pub symmetry: &'a Symmetry,
    pub reductions: Reductions,
    /// If there are any, the graph has only the steps of these and of their partners on channels, and cycles
    /// are left to random walks. Such a search proves nothing.
    pub focus: &'a [AutomatonId],
    /// For a perturbed system: the moves to keep to.
    pub itinerary: Option<&'a Itinerary>,
    pub stop: Stop,
}

impl<'a> SearchSetup<'a> {
    /// With no reduction.
    pub fn new(system: &'a System, objective: &'a Objective, stop: &Stop) -> SearchSetup<'a> {
        SearchSetup {
            system,
            objective,
            symmetry: Symmetry::TRIVIAL,
            reductions: Reductions::default(),
            focus: &[],
            itinerary: None,
            stop: stop.clone(),
        }
    }

    pub fn space(&self) -> Result<Box<dyn Space + 'a>, Halt> {
        let inner = self.objective.reduced_space(self.system, self.reductions, &self.stop)?;
        Ok(match self.itinerary.zip(self.system.perturbation.as_deref()) {
            Some((itinerary, perturbation)) => Box::new(Guided { inner, itinerary, perturbation }),
            None => inner,
        })
    }

    pub(super) fn expander(&self) -> Result<NodeExpander<'a>, Halt> {
        Ok(NodeExpander::new(self.space()?, (self.symmetry, self.focus), self.stop.memory_limit()))
    }
}
