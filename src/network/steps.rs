//! The steps from a discrete state, and the ways to start.

use std::cmp::Reverse;

use super::compile::Network;
use super::constraint::{Assignment, Clock, Constraint};
use super::evaluate::Scratch;
use super::federation::{Federation, Valuations, conjoin, exclude};
use super::invariants::Invariant;
use super::synchronise::Synchroniser;
use super::transition::{Transition, Transitions};
use crate::base::{Halt, Id, Stop};

/// Each combination of initial locations is a discrete state to start from.
const MOST_STARTS: usize = 100_000;

impl Network<'_> {
    /// The ways to start, as steps that set each of `clocks` clocks. `rest` ends each discrete state.
    pub fn starts(&self, rest: &[i64], clocks: usize, steps: &mut Transitions) -> Result<(), Halt> {
        let system = self.system;
        let locations = system.automata.values().map(|it| it.initial[0].index() as i64);
        let values = system.variables.values().map(|it| it.initial.unwrap_or(it.domain.bounds().0));
        let discrete = locations.chain(values).chain(self.differences.initial());
        steps.clear();
        steps.add_copy(&Transition {
            is_step: true,
            target: discrete.chain(rest.iter().copied()).collect(),
            assignments: (1..clocks as u32).map(Clock).map(Assignment::reset).collect(),
            ..Transition::default()
        });
        for (id, automaton) in system.automata.iter().filter(|(_, it)| it.initial.len() > 1) {
            if steps.len() * automaton.initial.len() > MOST_STARTS {
                return Err(Halt::GaveUp(format!(
                    "there are more than {MOST_STARTS} ways to start"
                )));
            }
            for step in steps.drain() {
                for location in &automaton.initial {
                    steps.add_copy(&step).target[id.index()] = location.index() as i64;
                }
            }
        }
        self.vary_signals(steps);
        Ok(())
    }

    /// The steps from `discrete`, with their guards, assignments and targets. Invariants play no part
    /// but through priorities. Words that are not the network's stay as they are.
    pub fn steps(
        &self,
        discrete: &mut [i64],
        scratch: &mut Scratch,
        among: &dyn Valuations,
        steps: &mut Transitions,
    ) {
        self.list_steps((discrete, scratch), among, (steps, usize::MAX));
    }

    /// Whether there is exactly one step from `discrete`, which is then in `steps`. It may be a fault.
    pub fn find_sole_step(
        &self,
        discrete: &mut [i64],
        scratch: &mut Scratch,
        steps: &mut Transitions,
    ) -> bool {
        self.list_steps((discrete, scratch), &self.anywhere, (steps, 1));
        steps.len() == 1
    }

    /// Once there are more than `most`, it leaves the list as it is.
    fn list_steps(
        &self,
        (discrete, scratch): (&mut [i64], &mut Scratch),
        among: &dyn Valuations,
        (steps, most): (&mut Transitions, usize),
    ) {
        steps.clear();
        let gap = self.gap.map(|(clock, delta)| (clock, Constraint::at_least(clock, delta, true)));
        if gap.is_some_and(|(_, waited)| !among.admits(&[waited])) {
            return;
        }
        // A step that is not yet possible will outrank others later.
        let wanted = if self.has_priorities { &self.anywhere } else { among };
        let is_committed = Synchroniser::list(self, (discrete, scratch), wanted, (steps, most));
        if steps.len() > most {
            return;
        }
        if gap.is_some() {
            self.share_instants(discrete, scratch, among, steps);
        }
        self.differences.track(steps, wanted);
        if self.has_priorities {
            self.apply_priorities(scratch, among, steps);
        }
        if self.count_forgotten() > 0 {
            steps.iter_mut().filter(|it| it.has_target()).for_each(|it| self.liveness.forget(it));
        }
        match is_committed {
            true => self.vary_signals(steps),
            false => self.add_signal_changes(discrete, steps),
        }
        if let Some((clock, waited)) = gap {
            for step in steps.iter_mut() {
                step.guard.push(waited);
                step.assignments.push(Assignment::reset(clock));
            }
        }
    }

    /// The locations and values after each step of a path from the start, with those that the steps
    /// have forgotten. None if a statement fails on the true values.
    pub fn recall<'t>(
        &self,
        path: impl Iterator<Item = &'t Transition>,
        stop: &Stop,
    ) -> Option<Vec<Vec<i64>>> {
        let (mut scratch, mut states) = (None, Vec::<Vec<i64>>::new());
        for taken in path {
            let is_whole = self.count_forgotten() == 0 && taken.merged.is_empty();
            for edges in taken.list_steps() {
                let mut state = taken.target[..self.count_visible()].to_vec();
                if let Some(before) = states.last_mut().filter(|_| !is_whole) {
                    let (scratch, mut after) =
                        (scratch.get_or_insert_with(|| Scratch::new(self, stop)), before.clone());
                    self.execute(&edges, (before, scratch), &mut after).ok()?;
                    self.signals.iter().for_each(|&(slot, ..)| after[slot] = state[slot]);
                    state = after;
                }
                states.push(state);
            }
        }
        Some(states)
    }

    /// Where a step can be taken, its target's invariants considered; and where one of those aborts.
    pub fn enabling(&self, step: &Transition, scratch: &mut Scratch) -> [Federation; 2] {
        let (mut invariant, mut target) = (Invariant::new(self.anywhere), step.target.clone());
        self.add_invariants((&mut target, scratch), self.list_bounded(), &mut invariant);
        [invariant.conjunctions(), invariant.undefined].map(|mut conjunctions| {
            conjunctions.iter_mut().flatten().for_each(|it| *it = it.before(&step.assignments));
            conjoin(std::slice::from_ref(&step.guard), &conjunctions, &self.anywhere)
        })
    }

    fn apply_priorities(
        &self,
        scratch: &mut Scratch,
        among: &dyn Valuations,
        steps: &mut Transitions,
    ) {
        let system = self.system;
        let rank = |step: &Transition| {
            let automata = step.edges.iter().map(|it| system.automata[it.automaton].priority);
            (step.sent.first().map_or(0, |&it| system.channels[it].priority), automata.max())
        };
        let Some(lowest) = steps.iter().filter(|it| among.admits(&it.guard)).map(rank).min() else {
            return steps.clear();
        };
        let mut blocking: Vec<_> =
            steps.iter().filter(|it| it.has_target() && rank(it) > lowest).collect();
        blocking.sort_by_key(|&it| Reverse(rank(it)));
        // A step that all valuations can take leaves nothing of those below it.
        let (mut floor, mut holes) = (lowest, Vec::new());
        for step in blocking {
            if rank(step) <= floor {
                break;
            }
            let [possible, _] = self.enabling(step, scratch);
            match possible.iter().any(|all| all.iter().all(|&it| among.implies(it))) {
                true => floor = rank(step),
                false => holes.push((rank(step), possible)),
            }
        }
        let blocking = holes;
        steps.retain(|it| rank(it) >= floor && among.admits(&it.guard));
        if blocking.iter().all(|it| it.0 <= floor) {
            return;
        }
        for step in steps.drain() {
            let higher = blocking.iter().filter(|it| it.0 > rank(&step));
            let holes: Federation = higher.flat_map(|it| it.1.iter().cloned()).collect();
            for guard in exclude(step.guard.clone(), &holes, (among, self.anywhere)) {
                steps.add_copy(&step).guard = guard;
            }
        }
    }
}
