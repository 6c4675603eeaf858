//! A space in which the goal must be asked within so many steps.
//!
//! Guarantee: it accepts those runs of the inner space that keep to the limit. One more word of the
//! discrete state counts the steps, and is 0 once the goal has been asked.

use super::behaviours::Behaviours;
use crate::base::Halt;
use crate::engines::zones::dbm::LuBounds;
use crate::engines::zones::space::{Space, without_count};
use crate::model::FormulaId;
use crate::network::{Discrete, Federation, Network, Ticks, Transitions, Valuations};

pub(super) struct StepLimit<'a> {
    pub inner: Behaviours<'a>,
    pub most: i64,
}

impl StepLimit<'_> {
    /// `before` is the count at the source, unless these start a run or the goal has been asked.
    fn count(&self, transitions: &mut Transitions, before: Option<i64>) {
        transitions.retain(|it| !(it.is_step && before == Some(self.most)));
        for taken in transitions.iter_mut().filter(|it| it.has_target()) {
            let before = before.filter(|_| !self.inner.has_asked(&taken.target));
            taken.target.push(before.map_or(0, |it| it + i64::from(taken.is_step)));
        }
    }
}

impl Space for StepLimit<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.inner.layout(), vec![(0, self.most)]].concat()
    }

    fn max_constant(&self) -> Ticks {
        self.inner.max_constant()
    }

    fn needs_divergence(&self) -> bool {
        self.inner.needs_divergence()
    }

    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt> {
        self.inner.start(transitions)?;
        self.count(transitions, None);
        Ok(())
    }

    fn transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        let (&mut count, discrete) = discrete.split_last_mut().expect("it has the count");
        self.inner.transitions(discrete, among, transitions)?;
        self.count(transitions, (!self.inner.has_asked(discrete)).then_some(count));
        Ok(())
    }

    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds) {
        self.inner.lu_bounds(without_count(discrete), lu_bounds)
    }

    fn network(&self) -> &Network<'_> {
        self.inner.network()
    }

    fn list_observed(&self) -> Option<Vec<FormulaId>> {
        None
    }

    fn distance(&mut self, discrete: &Discrete) -> u32 {
        self.inner.distance(without_count(discrete))
    }

    fn waiting(&mut self, discrete: &Discrete) -> Federation {
        self.inner.waiting(without_count(discrete))
    }

    fn has_overflowed(&self) -> bool {
        self.inner.has_overflowed()
    }
}
