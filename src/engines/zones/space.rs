//! What a search explores: one timed Büchi automaton, given by its transitions, that stands for a
//! whole question.

use super::dbm::{LuBounds, Within};
use crate::base::{Halt, Time};
use crate::model::FormulaId;
use crate::network::{Discrete, Federation, Network, Ticks, Transition, Transitions, Valuations};

/// An *accepted* run ends in a `Final` transition, or else is infinite, has only
/// `Recurrent` transitions from some point on, and meets each acceptance set again and again.
pub(super) trait Space: Send {
    /// The least and greatest value of each word of a discrete state.
    fn layout(&self) -> Vec<(i64, i64)>;

    /// No LU bound is larger.
    fn max_constant(&self) -> Ticks;

    /// Whether time must go on for ever in an infinite run that is accepted.
    fn needs_divergence(&self) -> bool;

    /// The transitions into the first discrete states. They assign every clock.
    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt>;

    /// The transitions from `discrete`: at least those that one of `among` can take. Final ones come last.
    /// Those with a target are real from any valuation that meets their guard.
    fn transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt>;

    /// Along each transition, the constants are within these, and a bound rises only on assignment.
    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds);

    fn network(&self) -> &Network<'_>;

    /// The formulas without temporal operators that the question reads, if it reads nothing else.
    fn list_observed(&self) -> Option<Vec<FormulaId>>;

    /// A guess at how far a discrete state is from an accepted run.
    fn distance(&mut self, discrete: &Discrete) -> u32;

    /// Hears of the valuations that take a final transition.
    fn finish(&mut self, _discrete: &Discrete, _taking: Within) -> Reception {
        Reception::Decisive
    }

    /// The valuations through which a run may wait in `discrete`.
    fn waiting(&mut self, discrete: &Discrete) -> Federation;

    /// Whether, in the transitions given so far, it has had to depart from its question.
    fn has_overflowed(&self) -> bool {
        false
    }

    /// Hears of each path for which a run was written.
    fn note_path(&self, _path: &dyn Fn() -> TimedPath) {}
}

/// The inner discrete state, for a space that wraps another and counts in one more word.
pub(super) fn without_count(discrete: &Discrete) -> &Discrete {
    &discrete[..discrete.len() - 1]
}

/// Transitions, of which those from `cycle_start` on repeat for ever.
pub(crate) struct TimedPath {
    pub transitions: Vec<Transition>,
    pub cycle_start: usize,
    /// Whether a turn of the cycle must take time.
    pub takes_time: bool,
    /// One for each transition, and then the period.
    pub times: Vec<Time>,
    pub tick: Time,
}

/// What a space makes of a final transition that can be taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reception {
    /// An earlier one was as good.
    Ignored,
    /// It is the best so far.
    Noted,
    Decisive,
}
