//! What is searched, and with which reductions.

use super::expander::Expander;
use crate::base::{Halt, Stop};
use crate::engines::zones::product::{Objective, Reductions};
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::Symmetry;
use crate::model::System;

#[derive(Clone)]
pub(crate) struct Setup<'a> {
    pub system: &'a System,
    pub objective: &'a Objective,
    pub symmetry: &'a Symmetry,
    pub reductions: Reductions,
    pub stop: Stop,
}

impl<'a> Setup<'a> {
    /// With no reduction.
    pub fn new(system: &'a System, objective: &'a Objective, stop: &Stop) -> Setup<'a> {
        let (symmetry, reductions) = (Symmetry::TRIVIAL, Reductions::default());
        Setup { system, objective, symmetry, reductions, stop: stop.clone() }
    }

    pub fn space(&self) -> Result<Box<dyn Space + 'a>, Halt> {
        self.objective.reduced_space(self.system, self.reductions, &self.stop)
    }

    pub(super) fn expander(&self) -> Result<Expander<'a>, Halt> {
        Ok(Expander::new(self.space()?, self.symmetry, self.stop.memory_limit()))
    }
}
