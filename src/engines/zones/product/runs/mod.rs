//! The network with a query, which speaks of runs: time may stop, and `live` and `assume` do not apply.
//!
//! Guarantee: the accepted runs are exactly those that the [`QueryGoal`] describes. If its zones are
//! coarse, it also accepts those that end where a valuation may be stuck.

mod finals;
mod goal;

use goal::list_served;
pub(crate) use goal::{Optimisation, QueryGoal};

use super::deadlock::only_welcomes_deadlock;
use super::delays::{Delays, Hold, Phase};
use super::merging::Merger;
use super::observed::Observed;
use super::reductions::Reductions;
use super::simulated::Simulated;
use super::stubborn::StubbornSets;
use crate::base::{Halt, Stop};
use crate::engines::zones::dbm::{Dbm, LuBounds, Within};
use crate::engines::zones::space::{Reception, Space};
use crate::model::{Extreme, FormulaId, System, asks_for_deadlock};
use crate::network::{
    AcceptanceSet, Condition, Conjunction, Discrete, Federation, Network, Observation, Status,
    Ticks, Transitions, Valuations,
};

pub(crate) struct Runs<'a> {
    delays: Delays<'a>,
    pub goal: QueryGoal,
    asks_for_deadlock: bool,
    /// Whether it accepts a run to a deadlock although its goal does not ask for one.
    also_deadlock: bool,
    /// Whether an earlier search has shown that no state is a deadlock.
    is_deadlock_free: bool,
    /// The condition of an `A[]` that reads clocks, with room for its constraints. It mostly holds.
    invariant: Option<(Condition, Conjunction)>,
    stubborn: Option<StubbornSets>,
    merger: Option<Merger>,
    /// Whether it asks about stuck states without equal LU bounds.
    is_coarse: bool,
    /// If so, those of the discrete state at hand, and room for a hull.
    lu_bounds: LuBounds,
    hull: Dbm,
    spare: Transitions,
}

impl<'a> Runs<'a> {
    pub fn new(system: &'a System, goal: QueryGoal, stop: &Stop) -> Result<Self, Halt> {
        Runs::reduced(system, goal, Reductions::default(), stop)
    }

    pub fn reduced(
        system: &'a System,
        goal: QueryGoal,
        reductions: Reductions,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let Reductions { forgetting, partial_order, coarse, merging, also_deadlock, .. } =
            reductions;
        let others = if reductions.serve_all_queries { list_served(system) } else { Vec::new() };
        let mut observation = Observation { forgetting, others, ..Observation::default() };
        let horizons = goal.observe(&mut observation);
        let asks_for_deadlock =
            asks_for_deadlock(system, observation.formulas.iter().map(|it| it.0));
        if asks_for_deadlock && matches!(goal, QueryGoal::Sustain { .. }) {
            return Err(Halt::GaveUp("`deadlock` may stand in `A[]` and `E<>` only".to_owned()));
        }
        let coarse = coarse && !system.steps_may_mend_invariants() && !system.has_priorities();
        let also_deadlock =
            also_deadlock && coarse && !asks_for_deadlock && matches!(goal, QueryGoal::Reach(..));
        observation.stuck =
            asks_for_deadlock || also_deadlock || matches!(goal, QueryGoal::Sustain { .. });
        let delays = Delays::new(system, &observation, horizons, stop)?;
        let network = &delays.network;
        // These reductions keep each run that gets stuck, but not each that does not.
        let is_reducible = match goal {
            QueryGoal::Reach(condition, truth) => {
                !asks_for_deadlock || only_welcomes_deadlock(network, (condition, truth))
            }
            QueryGoal::Sustain { .. } => true,
            QueryGoal::Exceed(..) => false,
        };
        let observe =
            |is_used: bool| (is_used && is_reducible).then(|| Observed::new(system, &observation));
        let stubborn = observe(partial_order && matches!(goal, QueryGoal::Reach(..)))
            .and_then(|it| StubbornSets::new(network, it, observation.stuck));
        let merger = observe(merging).and_then(|it| Merger::new(network, it));
        let is_coarse = coarse && is_reducible && observation.stuck;
        let invariant = match goal {
            QueryGoal::Reach(condition, false)
                if network.analysis.timed[condition] && !asks_for_deadlock =>
            {
                Some((Condition::new(network, &[condition])?, Conjunction::new()))
            }
            _ => None,
        };
        Ok(Runs {
            invariant,
            is_coarse,
            lu_bounds: LuBounds::default(),
            hull: Dbm::default(),
            delays,
            goal,
            asks_for_deadlock,
            also_deadlock,
            is_deadlock_free: false,
            stubborn,
            merger,
            spare: Transitions::default(),
        })
    }

    /// The last word says whether the condition is being sustained.
    fn hold(&self, discrete: &Discrete) -> Hold {
        match self.goal {
            QueryGoal::Sustain { condition, truth, .. } if discrete.last() == Some(&1) => {
                Some((condition, truth))
            }
            _ => None,
        }
    }

    /// Lets the transitions so far enter their targets, unless they only let time pass.
    fn arrive(&mut self, transitions: &mut Transitions, passing: std::ops::Range<usize>) {
        for at in 0..transitions.len() {
            let arrival = &mut transitions[at];
            if !arrival.has_target() {
                continue;
            }
            let hold = self.hold(&arrival.target);
            if hold.is_some() {
                arrival.status = Status::Recurrent;
                arrival.unmet.extend(arrival.edges.is_empty().then_some(AcceptanceSet::Act));
            }
            if !passing.contains(&at) {
                self.delays.arrive(transitions, at, hold, true);
            }
        }
    }

    /// Takes over what an empty search of `other` has shown. False unless the discrete states of that
    /// search then say all that this goal reads of a state, but for the clocks.
    pub fn learn_from(&mut self, other: &Runs) -> bool {
        let system = self.delays.network.system;
        self.is_deadlock_free = other.also_deadlock || other.goal.is_deadlock(system);
        (self.is_deadlock_free || !self.asks_for_deadlock)
            && self.delays.network.is_same_as(&other.delays.network)
    }

    /// Whether the two make the same zones of the same discrete states, as long as neither sustains a condition.
    pub fn has_zones_of(&self, other: &Runs) -> bool {
        self.is_symmetric() == other.is_symmetric()
            && self.delays.lu == other.delays.lu
            && self.delays.network.is_same_as(&other.delays.network)
    }

    /// A valuation that simulates a stuck one may not be stuck, unless each simulates the other.
    pub fn is_symmetric(&self) -> bool {
        (self.asks_for_deadlock || matches!(self.goal, QueryGoal::Sustain { .. }))
            && !self.is_coarse
            || self.delays.network.has_priorities
    }

    fn add_transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) {
        let hold = self.hold(discrete);
        self.delays.leave(discrete, hold, among, transitions);
        if self.is_coarse && (hold.is_some() || matches!(self.goal, QueryGoal::Reach(..))) {
            let mut lu_bounds = std::mem::take(&mut self.lu_bounds);
            self.lu_bounds(discrete, &mut lu_bounds);
            self.lu_bounds = lu_bounds;
        }
        if let Some(stubborn) = &mut self.stubborn {
            // The stuck run that a stubborn set must not lose is one of a simulated valuation.
            let simulated = Simulated { zone: among, lu_bounds: &self.lu_bounds };
            let among = if self.is_coarse { &simulated } else { among };
            stubborn.reduce(&mut self.delays, (discrete, among), transitions);
        }
        if let Some(merger) = &mut self.merger {
            let firing =
                transitions.iter_mut().filter(|it| it.has_target() && !it.edges.is_empty());
            firing.for_each(|step| merger.extend(&mut self.delays, step, hold));
        }
        let first_passing = transitions.len();
        if self.delays.phase(discrete) != Phase::Whole {
            self.delays.pass(discrete, hold, transitions);
        }
        let passing = first_passing..transitions.len();
        if let (QueryGoal::Sustain { trigger: Some(trigger), .. }, None) = (&self.goal, hold) {
            for conjunction in self.select((discrete, among), (*trigger, true), transitions) {
                let triggered = transitions.add(discrete);
                triggered.guard.extend(conjunction);
                triggered.target[discrete.len() - 1] = 1;
            }
        }
        self.arrive(transitions, passing);
        self.add_finals((discrete, among), transitions);
    }
}

impl Space for Runs<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.delays.layout(), vec![(0, 1)]].concat()
    }

    fn max_constant(&self) -> Ticks {
        self.delays.lu.max_constant()
    }

    fn needs_divergence(&self) -> bool {
        false
    }

    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt> {
        let sustains = matches!(self.goal, QueryGoal::Sustain { trigger: None, .. });
        let network = &self.delays.network;
        network.starts(&[0, sustains.into()], network.count_clocks(), transitions)?;
        self.arrive(transitions, 0..0);
        self.delays.check()
    }

    fn transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        self.add_transitions(discrete, among, transitions);
        self.delays.check()
    }

    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds) {
        lu_bounds.clear(self.delays.network.count_clocks());
        self.delays.lu.raise(discrete, lu_bounds);
        lu_bounds.settle(self.is_symmetric());
    }

    fn network(&self) -> &Network<'_> {
        &self.delays.network
    }

    fn finish(&mut self, discrete: &Discrete, Within(zone, lu_bounds): Within) -> Reception {
        let QueryGoal::Exceed(_, measured) = self.goal.clone() else { return Reception::Decisive };
        let gauge = self.gauge(&mut discrete.to_vec(), &measured);
        let reached = gauge.map(|(left, right, number)| {
            zone.get(lu_bounds.row(left), lu_bounds.row(right)).plus(number)
        });
        if reached <= *measured.record() {
            return Reception::Ignored;
        }
        *measured.record() = reached;
        match measured.extreme == Extreme::Supremum && measured.is_beyond() {
            true => Reception::Decisive,
            false => Reception::Noted,
        }
    }

    fn list_observed(&self) -> Option<Vec<FormulaId>> {
        (!matches!(self.goal, QueryGoal::Exceed(..))).then(|| self.goal.list_formulas())
    }

    fn distance(&mut self, discrete: &Discrete) -> u32 {
        match (&self.goal, self.hold(discrete)) {
            (&QueryGoal::Reach(condition, truth), _) => {
                self.delays.distance(discrete, (condition, truth))
            }
            (&QueryGoal::Sustain { trigger: Some(trigger), .. }, None) => {
                self.delays.distance(discrete, (trigger, true)).saturating_add(1)
            }
            _ => 0,
        }
    }

    fn waiting(&mut self, discrete: &Discrete) -> Federation {
        self.delays.waiting(discrete)
    }
}
