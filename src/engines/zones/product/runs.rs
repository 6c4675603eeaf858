//! The network with a query, which speaks of runs: time may stop, and `live` and `assume` do not apply.
//!
//! Guarantee: the accepted runs are exactly those that the [`QueryGoal`] describes. If its zones are
//! coarse, it also accepts those that end where a valuation may be stuck.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::deadlock::{asks_for_deadlock, only_welcomes_deadlock};
use super::delays::{Delays, Hold, Phase};
use super::merging::Merger;
use super::observed::Observed;
use super::reductions::Reductions;
use super::simulated::Simulated;
use super::stubborn::StubbornSets;
use crate::base::{Halt, Stop};
use crate::engines::zones::dbm::{Dbm, LuBounds, NO_BOUND, Within};
use crate::engines::zones::space::{Reception, Space};
use crate::model::{Extreme, FormulaId, FormulaKind, Part, Quantity, QueryKind, System};
use crate::network::{
    AcceptanceSet, Anywhere, Bound, Clock, Conjunction, Constraint, Discrete, Fault, Federation,
    Finish, Network, Observation, Polarity, Status, Ticks, Transitions, Valuations, clock_of,
    conjoin, subtract,
};

#[derive(Clone)]
pub(crate) enum QueryGoal {
    /// A run to a state in which the condition has this truth value.
    Reach(FormulaId, bool),
    /// A maximal run on which it has this value throughout, from the start or from a trigger on.
    Sustain { condition: FormulaId, truth: bool, trigger: Option<FormulaId> },
    /// A run to a state that meets the condition and breaks the record.
    Exceed(FormulaId, Optimisation),
}

impl QueryGoal {
    pub fn list_formulas(&self) -> Vec<FormulaId> {
        match *self {
            QueryGoal::Reach(condition, _) | QueryGoal::Exceed(condition, _) => vec![condition],
            QueryGoal::Sustain { condition, trigger, .. } => {
                trigger.into_iter().chain([condition]).collect()
            }
        }
    }
}

#[derive(Clone)]
pub(crate) struct Optimisation {
    pub extreme: Extreme,
    pub quantity: Quantity,
    /// Up to here a clock's values are told apart.
    pub horizon: Ticks,
    /// The tightest bound above the values so far, or above their negations for an infimum. Those
    /// of a number count its units.
    pub record: Arc<Mutex<Option<Bound>>>,
}

impl Optimisation {
    pub fn record(&self) -> MutexGuard<'_, Option<Bound>> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the record is too far out to be exact.
    pub fn is_beyond(&self) -> bool {
        let limit = match (&self.quantity, self.extreme) {
            (Quantity::Number(_), _) => return false,
            (_, Extreme::Supremum) => return *self.record() > Some(Bound::new(self.horizon, true)),
            (_, Extreme::Infimum) => Bound::new(-self.horizon, true),
        };
        self.record().is_some_and(|record| record < limit)
    }
}

pub(crate) struct Runs<'a> {
    delays: Delays<'a>,
    pub goal: QueryGoal,
    asks_for_deadlock: bool,
    /// Whether it accepts a run to a deadlock although its goal does not ask for one.
    also_deadlock: bool,
    /// Whether an earlier search has shown that no state is a deadlock.
    is_deadlock_free: bool,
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
        Reductions {
            forgetting,
            partial_order,
            serve_all_queries,
            coarse,
            merging,
            also_deadlock,
            ..
        }: Reductions,
        stop: &Stop,
    ) -> Result<Self, Halt> {
        let others = if serve_all_queries { list_served(system) } else { Vec::new() };
        let mut observation = Observation { forgetting, others, ..Observation::default() };
        let mut horizons = Vec::new();
        match goal {
            QueryGoal::Reach(condition, truth) => {
                observation.formulas.push((condition, Polarity::Only(truth)))
            }
            QueryGoal::Sustain { condition, trigger, .. } => {
                observation
                    .formulas
                    .extend(trigger.into_iter().chain([condition]).map(|it| (it, Polarity::Both)));
            }
            QueryGoal::Exceed(condition, Optimisation { extreme, ref quantity, horizon, .. }) => {
                observation.formulas.push((condition, Polarity::Only(true)));
                let (lower, upper) = if extreme == Extreme::Supremum {
                    (horizon, NO_BOUND)
                } else {
                    (NO_BOUND, horizon)
                };
                match quantity {
                    Quantity::Number(amount) => observation.terms.push(Part::Term(amount.term)),
                    Quantity::Clock(clock) => {
                        observation.terms.extend(clock.index().map(Part::Term));
                        horizons.extend(
                            clock.candidates().iter().map(|&it| (clock_of(it), lower, upper)),
                        );
                    }
                }
            }
        }
        let asks_for_deadlock =
            asks_for_deadlock(system, observation.formulas.iter().map(|it| it.0));
        if asks_for_deadlock && matches!(goal, QueryGoal::Sustain { .. }) {
            return Err(Halt::GaveUp("`deadlock` may stand in `A[]` and `E<>` only".to_owned()));
        }
        let coarse = coarse && !system.has_delta() && !system.has_priorities();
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
        Ok(Runs {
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

    /// What `find` makes of a zone in which a state may be stuck, given the steps that are `listed`.
    /// With coarse zones it gets the hull, and all of the zone stands for what it finds there.
    fn find_stuck(
        &mut self,
        (discrete, among): At,
        listed: &mut Transitions,
        find: impl FnOnce(&mut Self, At, &mut Transitions) -> Federation,
    ) -> Option<Federation> {
        if !self.is_coarse {
            let is_free = self.delays.has_sure_step((discrete, among), listed)
                || self.delays.leaves_no_deadlock((discrete, among), listed);
            return (!is_free).then(|| find(self, (discrete, among), listed));
        }
        let simulated = Simulated { zone: among, lu_bounds: &self.lu_bounds };
        if self.delays.has_sure_step((discrete, &simulated), listed) {
            return None;
        }
        self.delays.read_invariant(discrete, None);
        let invariant =
            if self.delays.is_plain(discrete) { &self.delays.invariant.common[..] } else { &[] };
        if !simulated.enclose(invariant, &mut self.hull)
            || self
                .delays
                .leaves_no_deadlock((discrete, &Within(&self.hull, &self.lu_bounds)), listed)
        {
            return None;
        }
        let (hull, lu_bounds) = (self.hull.clone(), self.lu_bounds.clone());
        let found = find(self, (discrete, &Within(&hull, &lu_bounds)), listed);
        Some(found.iter().take(1).map(|_| Conjunction::new()).collect())
    }

    /// The states of the zone from which no delay leads to a step, or into `exits`.
    fn list_stuck(&mut self, (discrete, among): At, exits: &[Conjunction]) -> Federation {
        let states = self.delays.list_states(discrete, self.hold(discrete));
        let escapes = self.delays.list_escapes(discrete, exits, &mut self.spare);
        states.into_iter().flat_map(|it| subtract(it, &escapes, among)).collect()
    }

    /// The states of the zone in which the condition has this value. Those in which it is
    /// undefined are added as faults.
    fn select(
        &mut self,
        (discrete, among): At,
        sought: (FormulaId, bool),
        transitions: &mut Transitions,
    ) -> Federation {
        let among_stuck = |this: &mut Self, at: At, transitions: &mut Transitions| {
            let escapes = this.delays.list_escapes(at.0, &[], &mut this.spare);
            this.select_given(at, sought, &escapes, transitions)
        };
        let may_stick = self.asks_for_deadlock && !self.is_deadlock_free;
        may_stick
            .then(|| self.find_stuck((discrete, among), transitions, among_stuck))
            .flatten()
            .unwrap_or_else(|| {
                self.select_given((discrete, among), sought, &[Conjunction::new()], transitions)
            })
    }

    /// The same, where the states outside `escapes` are deadlocks.
    fn select_given(
        &mut self,
        (discrete, among): At,
        (condition, truth): (FormulaId, bool),
        escapes: &[Conjunction],
        transitions: &mut Transitions,
    ) -> Federation {
        let (undefined, found) = self.delays.read((discrete, among), escapes, |it| {
            (it.when_undefined(&[condition]), it.when(condition, truth))
        });
        if undefined.is_empty() && found.is_empty() {
            return found;
        }
        let states = self.delays.list_states(discrete, self.hold(discrete));
        let undefined: Federation = undefined.into_iter().map(|it| it.0).collect();
        add_ends(transitions, Status::Fault(Fault::Undefined), conjoin(&undefined, &states, among));
        conjoin(&found, &states, among)
    }

    /// The states of the zone from which a run can wait to its end, with the condition sustained.
    fn list_endings(
        &mut self,
        (discrete, among): At,
        (condition, truth): (FormulaId, bool),
        listed: &mut Transitions,
    ) -> Federation {
        let waits = self.delays.waiting(discrete);
        let stopped = self.delays.list_stopped(discrete);
        let is_endless = |conjunction: &Conjunction| {
            conjunction.iter().all(|it| !it.is_upper() || stopped.contains(&it.left))
        };
        let when = |this: &mut Self, discrete: &mut Discrete, truth| {
            this.delays.read((discrete, &Anywhere), &[], |it| it.when(condition, truth))
        };
        let mut endings = Federation::new();
        if waits.iter().any(is_endless) {
            let mut endless = conjoin(&waits, &when(self, discrete, truth), among);
            endless.retain(is_endless);
            let states = self.delays.list_states(discrete, Some((condition, truth)));
            endings = conjoin(&endless, &states, among);
        }
        let list_stuck = |this: &mut Self, (discrete, among): At, _: &mut Transitions| {
            let exits = when(this, discrete, !truth);
            this.list_stuck((discrete, among), &exits)
        };
        if waits.is_empty() || !waits.iter().all(is_endless) {
            endings.extend(
                self.find_stuck((discrete, among), listed, list_stuck).into_iter().flatten(),
            );
        }
        endings
    }

    /// Takes over what an empty search of `other` has shown. False unless the discrete states of that
    /// search then say all that this goal reads of a state, but for the clocks.
    pub fn learn_from(&mut self, other: &Runs) -> bool {
        let system = self.delays.network.system;
        self.is_deadlock_free = other.also_deadlock
            || matches!(other.goal, QueryGoal::Reach(condition, truth) if is_deadlock(system, condition, truth));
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

    /// The states of `discrete` that meet the condition or the trigger, or in which that is undefined.
    pub fn list_ends(&mut self, discrete: &mut Discrete) -> Result<Federation, Halt> {
        let (condition, truth) = match self.goal {
            QueryGoal::Reach(condition, truth) => (condition, truth),
            QueryGoal::Sustain { trigger: Some(trigger), .. } => (trigger, true),
            _ => return Ok(vec![Conjunction::new()]),
        };
        let mut faults = Transitions::default();
        let mut ends = self.select((discrete, &Anywhere), (condition, truth), &mut faults);
        ends.extend(faults.iter().map(|it| it.guard.clone()));
        self.delays.check().map(|()| ends)
    }

    /// What the record is a bound on, as a difference of clocks and a number to add.
    pub fn gauge(
        &mut self,
        discrete: &mut Discrete,
        measured: &Optimisation,
    ) -> Option<(Clock, Clock, i64)> {
        let (clock, number) = self
            .delays
            .read((discrete, &Anywhere), &[], |it| match &measured.quantity {
                Quantity::Number(amount) => {
                    it.evaluator.term(amount.term).map(|value| (Clock::ZERO, value))
                }
                Quantity::Clock(clock) => {
                    it.evaluator.pick(clock).map(|clock| (clock_of(clock), 0))
                }
            })
            .ok()?;
        Some(if measured.extreme == Extreme::Supremum {
            (clock, Clock::ZERO, number)
        } else {
            (Clock::ZERO, clock, -number)
        })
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
        let (finish, ends) = match (self.goal.clone(), hold) {
            (QueryGoal::Reach(condition, truth), _) => {
                let mut ends = self.select((discrete, among), (condition, truth), transitions);
                if self.also_deadlock {
                    let list_stuck =
                        |this: &mut Self, (discrete, among): At, _: &mut Transitions| {
                            this.list_stuck((discrete, among), &[])
                        };
                    ends.extend(
                        self.find_stuck((discrete, among), transitions, list_stuck)
                            .into_iter()
                            .flatten(),
                    );
                }
                (Finish::Here, ends)
            }
            (QueryGoal::Sustain { .. }, None) => return,
            (QueryGoal::Sustain { .. }, Some(held)) => {
                let faults = transitions.len();
                if self.select((discrete, among), held, transitions).is_empty()
                    && transitions.len() > faults
                {
                    // Only an undefined condition let the run in, and it goes no further.
                    let fault = transitions[faults].clone();
                    transitions.clear();
                    transitions.add_copy(&fault);
                    return;
                }
                (Finish::Wait, self.list_endings((discrete, among), held, transitions))
            }
            (QueryGoal::Exceed(condition, measured), _) => {
                let states = self.select((discrete, among), (condition, true), transitions);
                let Some((left, right, number)) = self.gauge(discrete, &measured) else {
                    let aborts = self.delays.network.system.dialect.aborts();
                    return add_ends(
                        transitions,
                        Status::Fault(Fault::Undefined),
                        if aborts { states } else { Federation::new() },
                    );
                };
                let beyond = measured.record().map(|it| !Constraint {
                    left,
                    right,
                    bound: it.plus(-number),
                });
                (Finish::Here, conjoin(&states, &[Conjunction::from_iter(beyond)], among))
            }
        };
        add_ends(transitions, Status::Final(finish), ends);
    }
}

/// The conditions of the queries that cached zones can answer.
fn list_served(system: &System) -> Vec<FormulaId> {
    let conditions = system.properties.iter().flat_map(|(id, property)| {
        match system.query(id).map(|it| &it.kind) {
            Some(QueryKind::Invariantly | QueryKind::Possibly) => vec![property.formula],
            Some(&QueryKind::LeadsTo(response)) => vec![property.formula, response],
            _ => Vec::new(),
        }
    });
    conditions.collect()
}

/// Whether a condition has this truth value in all deadlocks, as far as its outermost operators tell.
fn is_deadlock(system: &System, condition: FormulaId, truth: bool) -> bool {
    match system.formulas[condition].kind {
        FormulaKind::Deadlock => truth,
        FormulaKind::Labelled(_, f) => is_deadlock(system, f, truth),
        FormulaKind::Not(f) => is_deadlock(system, f, !truth),
        _ => false,
    }
}

type At<'p> = (&'p mut Discrete, &'p dyn Valuations);

fn add_ends(transitions: &mut Transitions, status: Status, guards: Federation) {
    for guard in guards {
        let end = transitions.add(&[]);
        (end.status, end.guard) = (status, guard);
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
