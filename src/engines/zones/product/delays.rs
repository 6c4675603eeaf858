//! How time passes in a discrete state.
//!
//! Where the invariant is convex and nobody tells a step's position from the time after it, one
//! zone holds both. Elsewhere they alternate: a *point* takes no time, and an *open* phase takes
//! some, within one conjunction of the invariant. Its zone holds the valuations at which it may end.

use super::distance::Distances;
use super::lu::{LuList, LuTable};
use crate::base::{Halt, Stop};
use crate::model::{FormulaId, System};
use crate::network::{
    Bound, Clock, Conditions, Conjunction, Constraint, Delay, Evaluator, Fault, Federation,
    Invariant, Network, Observation, Scratch, Status, Transition, Transitions, Valuations,
    subtract,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Whole,
    Point,
    Open,
}

/// A condition that must have this truth value throughout, like an invariant.
pub(super) type Hold = Option<(FormulaId, bool)>;

const ABSURD: Constraint = Constraint { left: Clock::ZERO, right: Clock::ZERO, bound: Bound(0) };

pub(super) struct Delays<'a> {
    pub network: Network<'a>,
    pub lu: LuTable,
    pub scratch: Scratch,
    /// What [`Delays::read_invariant`] found last.
    pub invariant: Invariant,
    /// The word after the network's. The question's own follow it.
    pub phase_slot: usize,
    distances: Distances,
}

impl<'a> Delays<'a> {
    /// `more` are LU bounds that the question needs besides those of the formulas that it observes.
    pub fn new(
        system: &'a System,
        observation: &Observation,
        more: LuList,
        stop: &Stop,
    ) -> Result<Delays<'a>, Halt> {
        let network = Network::new(system, observation)?;
        Ok(Delays {
            lu: LuTable::new(&network, observation, more)?,
            scratch: Scratch::new(&network, stop),
            invariant: Invariant::new(network.anywhere),
            phase_slot: network.ranges().len(),
            distances: Distances::default(),
            network,
        })
    }

    pub fn layout(&self) -> Vec<(i64, i64)> {
        [self.network.ranges(), vec![(0, Phase::Open as i64)]].concat()
    }

    pub fn phase(&self, discrete: &[i64]) -> Phase {
        [Phase::Whole, Phase::Point, Phase::Open][discrete[self.phase_slot] as usize]
    }

    /// Whether the states in its zones are all those within one convex invariant.
    pub fn is_plain(&self, discrete: &[i64]) -> bool {
        self.phase(discrete) == Phase::Whole && self.network.gap.is_none()
    }

    pub fn check(&mut self) -> Result<(), Halt> {
        self.scratch.check()
    }

    /// Reads conditions as a query does.
    pub fn read<T>(
        &mut self,
        (discrete, among): (&mut [i64], &dyn Valuations),
        escapes: &[Conjunction],
        read: impl FnOnce(&mut Conditions) -> T,
    ) -> T {
        let (network, scratch) = (&self.network, &mut self.scratch);
        let evaluator = &mut Evaluator {
            layout: network,
            discrete,
            scratch,
            lenient: !network.system.dialect.aborts(),
        };
        read(&mut Conditions { evaluator, among, escapes })
    }

    pub fn distance(&mut self, discrete: &[i64], (formula, truth): (FormulaId, bool)) -> u32 {
        let (network, discrete, scratch) =
            (&self.network, &mut discrete.to_vec(), &mut self.scratch);
        self.distances.estimate(
            &mut Evaluator { layout: network, discrete, scratch, lenient: true },
            formula,
            truth,
        )
    }

    /// Works out the valuations that `discrete` allows.
    pub fn read_invariant(&mut self, discrete: &mut [i64], hold: Hold) {
        self.invariant.clear();
        let automata = self.network.list_bounded();
        self.network.add_invariants((discrete, &mut self.scratch), automata, &mut self.invariant);
        self.add_hold(discrete, hold);
    }

    /// Where the condition is undefined the run goes on into the discrete state, to abort there.
    fn add_hold(&mut self, discrete: &mut [i64], hold: Hold) {
        let Some((condition, truth)) = hold.filter(|_| !self.invariant.is_empty()) else { return };

        let anywhere = self.network.anywhere;
        let allowed = self.read((discrete, &anywhere), &[], |it| {
            let undefined =
                it.when_undefined(&[condition]).into_iter().map(|(conjunction, _)| conjunction);
            undefined.chain(it.when(condition, truth)).collect()
        });
        self.invariant.restrict(allowed);
    }

    /// Whether a delay may end on the border of the invariant last read, outside it. With a `delta`,
    /// another automaton's step can mend an invariant at that very instant.
    fn reaches_border(&self) -> bool {
        self.network.gap.is_some() || !self.invariant.is_convex()
    }

    /// The valuations of the zone at `discrete` that belong to states of a run.
    pub fn list_states(&mut self, discrete: &mut [i64], hold: Hold) -> Federation {
        if self.is_plain(discrete) {
            return vec![Conjunction::new()];
        }
        self.read_invariant(discrete, hold);
        self.invariant.conjunctions()
    }

    /// The clocks that stand still in a discrete state that was entered.
    pub fn list_stopped(&mut self, discrete: &mut [i64]) -> Vec<Clock> {
        let mut stopped = Vec::new();
        self.network.list_stopped(discrete, &mut self.scratch, &mut stopped);
        stopped
    }

    /// The valuations through which time may pass in `discrete`, as far as running clocks go.
    pub fn waiting(&mut self, discrete: &[i64]) -> Federation {
        let discrete = &mut discrete.to_vec();
        if !self.network.may_delay(discrete, &mut self.scratch) {
            return Federation::new();
        }
        self.read_invariant(discrete, None);
        let (mut conjunctions, stopped) =
            (self.invariant.conjunctions(), self.list_stopped(discrete));
        let runs = |it: &Constraint| !stopped.contains(&it.left) && !stopped.contains(&it.right);
        conjunctions.iter_mut().for_each(|conjunction| conjunction.retain(runs));
        conjunctions
    }

    /// The steps from `discrete`, with no word yet on what follows them.
    pub fn leave(
        &mut self,
        discrete: &mut [i64],
        hold: Hold,
        among: &dyn Valuations,
        steps: &mut Transitions,
    ) {
        self.network.steps(discrete, &mut self.scratch, among, steps);
        match self.phase(discrete) {
            Phase::Point => {}
            _ if self.network.gap.is_some() => {
                let allowed = hold.map(|_| self.list_exits(discrete, hold));
                for at in 0..steps.len() {
                    self.invariant.clear();
                    // A fault arrives nowhere, so nothing mends the invariants of the others.
                    let others =
                        self.network.system.automata.ids().take_while(|_| !steps[at].has_target());
                    let movers = steps[at].edges.iter().map(|it| it.automaton).chain(others);
                    self.network.add_invariants(
                        (discrete, &mut self.scratch),
                        movers,
                        &mut self.invariant,
                    );
                    allowed.iter().for_each(|it| self.invariant.restrict(it.clone()));
                    vary(steps, at, &self.invariant, |step| &mut step.guard);
                }
            }
            Phase::Whole => {}
            Phase::Open => {
                self.read_invariant(discrete, hold);
                for at in (0..steps.len()).take_while(|_| self.reaches_border()) {
                    vary(steps, at, &self.invariant, |step| &mut step.guard);
                }
            }
        }
    }

    /// Where a delay may end as far as `hold` goes. An instant at which an invariant has run out is
    /// no state, so nothing need hold there.
    fn list_exits(&mut self, discrete: &mut [i64], hold: Hold) -> Federation {
        self.read_invariant(discrete, None);
        let mut exits =
            subtract(Conjunction::new(), &self.invariant.conjunctions(), &self.network.anywhere);
        self.add_hold(discrete, hold);
        exits.extend(self.invariant.conjunctions());
        exits
    }

    /// Lets a transition enter its target. That may add variants of it, and faults.
    pub fn arrive(
        &mut self,
        transitions: &mut Transitions,
        at: usize,
        hold: Hold,
        may_merge: bool,
    ) {
        self.read_invariant(&mut transitions[at].target, hold);
        for conjunction in &self.invariant.undefined {
            add_fault(transitions, at, conjunction);
        }
        let arrival = &mut transitions[at];
        let merges = may_merge && self.invariant.is_convex();
        arrival.target[self.phase_slot] = if merges { Phase::Whole } else { Phase::Point } as i64;
        if merges && self.network.may_delay(&mut arrival.target, &mut self.scratch) {
            if !self.network.list_stopped(
                &mut arrival.target,
                &mut self.scratch,
                &mut arrival.stopped,
            ) {
                add_fault(transitions, at, &self.invariant.common);
                transitions[at].guard.push(ABSURD);
                return;
            }
            arrival.delay = Delay::Any;
            self.bound_stay(&self.invariant.common, arrival);
        }
        vary(transitions, at, &self.invariant, |arrival| &mut arrival.entry);
    }

    fn bound_stay(&self, conjunction: &[Constraint], passing: &mut Transition) {
        let Transition { stay, stopped, .. } = passing;
        stay.extend(self.limits(conjunction).filter(|it| !stopped.contains(&it.left)));
    }

    /// How far a delay may go within a conjunction of the invariant last read.
    pub fn limits(&self, conjunction: &[Constraint]) -> impl Iterator<Item = Constraint> {
        let (uppers, closes) =
            (conjunction.iter().filter(|it| it.is_upper()), self.reaches_border());
        uppers
            .map(move |&it| if closes { Constraint { bound: it.bound.closed(), ..it } } else { it })
    }

    /// Adds the transitions into an open phase with no step: from a point, or else through one.
    pub fn pass(&mut self, discrete: &mut [i64], hold: Hold, transitions: &mut Transitions) {
        let mut stopped = Vec::new();
        if !self.network.may_delay(discrete, &mut self.scratch) {
            return;
        }
        if !self.network.list_stopped(discrete, &mut self.scratch, &mut stopped) {
            transitions.add(&[]).status = Status::Fault(Fault::Undefined);
            return;
        }
        self.read_invariant(discrete, hold);
        let needs_point = self.phase(discrete) != Phase::Point && self.reaches_border();
        for conjunction in self.invariant.conjunctions() {
            let at = transitions.len();
            let passing = transitions.add(discrete);
            (passing.target[self.phase_slot], passing.delay) =
                (Phase::Open as i64, Delay::Positive);
            passing.entry.extend(just_after(&conjunction, &stopped));
            passing.stopped.extend(&stopped);
            self.bound_stay(&conjunction, passing);
            if needs_point {
                vary(transitions, at, &self.invariant, |passing| &mut passing.guard);
            }
        }
    }
}

/// The valuations from which any short enough delay leads into `conjunction`.
pub(super) fn just_after(
    conjunction: &[Constraint],
    stopped: &[Clock],
) -> impl Iterator<Item = Constraint> {
    conjunction.iter().map(|&it| match it {
        _ if stopped.contains(&it.left) || stopped.contains(&it.right) => it,
        _ if it.is_upper() => Constraint { bound: it.bound.open(), ..it },
        _ if it.is_lower() => Constraint { bound: it.bound.closed(), ..it },
        _ => it,
    })
}

/// Adds `invariant` to one part of a transition, with a copy of the transition for each further conjunction.
fn vary(
    transitions: &mut Transitions,
    at: usize,
    invariant: &Invariant,
    part: fn(&mut Transition) -> &mut Conjunction,
) {
    if invariant.is_convex() {
        return part(&mut transitions[at]).extend(&invariant.common);
    }
    let mut conjunctions = invariant.conjunctions();
    let last = conjunctions.pop();
    for conjunction in conjunctions {
        part(transitions.repeat(at)).extend(conjunction);
    }
    match last {
        Some(conjunction) => part(&mut transitions[at]).extend(conjunction),
        None => transitions[at].guard.push(ABSURD),
    }
}

/// Adds that the transition aborts where `conjunction` holds after it.
fn add_fault(transitions: &mut Transitions, at: usize, conjunction: &[Constraint]) {
    let fault = transitions.repeat(at);
    fault.status = Status::Fault(Fault::Undefined);
    let Transition { guard, assignments, .. } = fault;
    guard.extend(conjunction.iter().map(|it| it.before(assignments)));
}
