//! The steps from a place, and the ways to start.

use super::Network;
use super::evaluate::Scratch;
use super::invariants::Region;
use super::stepper::Stepper;
use crate::base::{Halt, Id};
use crate::engines::zones::clocks::{
    Anywhere, Assignment, Clock, Constraint, Union, Valuations, conjoin, exclude,
};
use crate::engines::zones::space::{Move, Moves};

/// Each combination of initial locations is a place to start from.
const MOST_STARTS: usize = 100_000;

impl Network<'_> {
    /// The ways to start, as steps that set each of `clocks` clocks. `rest` ends each place.
    pub fn starts(&self, rest: &[i64], clocks: usize, steps: &mut Moves) -> Result<(), Halt> {
        let system = self.system;
        let locations = system.automata.values().map(|it| it.initial[0].index() as i64);
        let values = system.variables.values().map(|it| it.initial.unwrap_or(it.domain.bounds().0));
        let place = locations.chain(values).chain(self.differences.initial());
        steps.clear();
        steps.add_copy(&Move {
            is_step: true,
            target: place.chain(rest.iter().copied()).collect(),
            assignments: (1..clocks as u32).map(Clock).map(Assignment::reset).collect(),
            ..Move::default()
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

    /// The steps from `place`, with their guards, assignments and targets. Invariants play no part
    /// but through priorities. Words that are not the network's stay as they are.
    pub fn steps(
        &self,
        place: &mut [i64],
        scratch: &mut Scratch,
        among: &dyn Valuations,
        steps: &mut Moves,
    ) {
        steps.clear();
        let gap = self.gap.map(|(clock, delta)| (clock, Constraint::at_least(clock, delta, true)));
        if gap.is_some_and(|(_, waited)| !among.admits(&[waited])) {
            return;
        }
        // A step that is not yet possible will outrank others later.
        let wanted = if self.has_priorities { &Anywhere } else { among };
        let is_committed = Stepper::list(self, (place, scratch), wanted, steps);
        if gap.is_some() {
            self.share_instants(place, scratch, among, steps);
        }
        self.differences.track(steps, wanted);
        if self.has_priorities {
            self.apply_priorities(scratch, among, steps);
        }
        match is_committed {
            true => self.vary_signals(steps),
            false => self.add_signal_changes(place, steps),
        }
        if let Some((clock, waited)) = gap {
            for step in steps.iter_mut() {
                step.guard.push(waited);
                step.assignments.push(Assignment::reset(clock));
            }
        }
    }

    /// Where a step can be taken, its target's invariants considered; and where one of those aborts.
    pub fn enabling(&self, step: &Move, scratch: &mut Scratch) -> [Union; 2] {
        let (mut region, mut target) = (Region::default(), step.target.clone());
        self.add_invariants((&mut target, scratch), self.system.automata.ids(), &mut region);
        [region.pieces(), region.undefined].map(|mut pieces| {
            pieces.iter_mut().flatten().for_each(|it| *it = it.before(&step.assignments));
            conjoin(std::slice::from_ref(&step.guard), &pieces, &Anywhere)
        })
    }

    fn apply_priorities(&self, scratch: &mut Scratch, among: &dyn Valuations, steps: &mut Moves) {
        let system = self.system;
        let rank = |step: &Move| {
            let automata = step.edges.iter().map(|it| system.automata[it.automaton].priority);
            (step.sent.first().map_or(0, |&it| system.channels[it].priority), automata.max())
        };
        let lowest = steps.iter().filter(|it| among.admits(&it.guard)).map(rank).min();
        let blocking = steps.iter().filter(|it| it.has_target() && Some(rank(it)) > lowest);
        let blocking = blocking.map(|step| {
            let [possible, _] = self.enabling(step, scratch);
            (rank(step), possible)
        });
        let blocking: Vec<_> = blocking.take_while(|_| lowest.is_some()).collect();
        for step in steps.drain() {
            let higher = blocking.iter().filter(|it| it.0 > rank(&step));
            let holes: Union = higher.flat_map(|it| it.1.iter().cloned()).collect();
            for guard in exclude(step.guard.clone(), &holes, among) {
                steps.add_copy(&step).guard = guard;
            }
        }
    }
}
