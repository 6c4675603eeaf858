//! The states in which a run for a query ends: those that meet its condition, and those that are stuck.

use super::Runs;
use super::goal::{Optimisation, QueryGoal};
use crate::base::Halt;
use crate::engines::zones::dbm::Within;
use crate::engines::zones::product::simulated::Simulated;
use crate::model::{Extreme, FormulaId, Quantity};
use crate::network::{
    Clock, Conjunction, Constraint, Discrete, Fault, Federation, Finish, Status, Transitions,
    Valuations, clock_of, conjoin, subtract,
};

type At<'p> = (&'p mut Discrete, &'p dyn Valuations);

fn add_ends(transitions: &mut Transitions, status: Status, guards: Federation) {
    for guard in guards {
        let end = transitions.add(&[]);
        (end.status, end.guard) = (status, guard);
    }
}

impl Runs<'_> {
    /// Adds the final transitions of a zone to its steps, which have entered their targets.
    pub(super) fn add_finals(&mut self, (discrete, among): At, transitions: &mut Transitions) {
        let (finish, ends) = match (self.goal.clone(), self.hold(discrete)) {
            (QueryGoal::Reach(condition, truth), _) => {
                let is_safe = self.invariant.as_mut().is_some_and(|(invariant, spare)| {
                    self.delays.read((discrete, among), &[], |it| {
                        it.evaluator.holds_throughout(invariant, among, spare)
                    })
                });
                let mut ends = match is_safe {
                    true => Federation::new(),
                    false => self.select((discrete, among), (condition, truth), transitions),
                };
                if self.also_deadlock {
                    let stuck = self.find_stuck((discrete, among), transitions, |this, at, _| {
                        this.list_stuck(at, &[])
                    });
                    ends.extend(stuck.unwrap_or_default());
                }
                (Finish::Here, ends)
            }
            (QueryGoal::Sustain { .. }, None) => return,
            (QueryGoal::Sustain { .. }, Some(held)) => {
                let faults = transitions.len();
                if self.delays.network.analysis.partial[held.0]
                    && self.select((discrete, among), held, transitions).is_empty()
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
    pub(super) fn select(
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
        let anywhere = self.delays.network.anywhere;
        let when = |this: &mut Self, discrete: &mut Discrete, truth| {
            this.delays.read((discrete, &anywhere), &[], |it| it.when(condition, truth))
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
            endings
                .extend(self.find_stuck((discrete, among), listed, list_stuck).unwrap_or_default());
        }
        endings
    }

    /// The states of `discrete` that meet the condition or the trigger, or in which that is undefined.
    pub fn list_ends(&mut self, discrete: &mut Discrete) -> Result<Federation, Halt> {
        let (condition, truth) = match self.goal {
            QueryGoal::Reach(condition, truth) => (condition, truth),
            QueryGoal::Sustain { trigger: Some(trigger), .. } => (trigger, true),
            _ => return Ok(vec![Conjunction::new()]),
        };
        let (mut faults, anywhere) = (Transitions::default(), self.delays.network.anywhere);
        let mut ends = self.select((discrete, &anywhere), (condition, truth), &mut faults);
        ends.extend(faults.iter().map(|it| it.guard.clone()));
        self.delays.check().map(|()| ends)
    }

    /// What the record is a bound on, as a difference of clocks and a number to add.
    pub fn gauge(
        &mut self,
        discrete: &mut Discrete,
        measured: &Optimisation,
    ) -> Option<(Clock, Clock, i64)> {
        let anywhere = self.delays.network.anywhere;
        let (clock, number) = self
            .delays
            .read((discrete, &anywhere), &[], |it| match &measured.quantity {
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
}
