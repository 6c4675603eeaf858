//! A perturbed space at its point, in which the automata move as they do in a known run.
//!
//! Guarantee: each of its transitions stands for one of the perturbed space that is real at every point,
//! from any valuation that meets its guard. One more word of the discrete state counts the moves.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::base::{Halt, Id};
use crate::engines::zones::dbm::{LuBounds, NO_BOUND};
use crate::engines::zones::space::{Space, TimedPath, without_count};
use crate::evidence::trace::{Ending, Run, State};
use crate::model::{FormulaId, Perturbation};
use crate::network::{
    Anywhere, Constraint, Discrete, Federation, Network, Status, Ticks, Transition, Transitions,
    Valuations,
};

pub(crate) struct Itinerary {
    /// The states of the run that an edge enters. Signals may change at will.
    moves: Vec<State>,
    /// How many of them go before the loop.
    loop_start: usize,
    aborts: bool,
    /// The transitions that were handed out, as they were with their codes.
    originals: Mutex<Vec<Transition>>,
    path: Mutex<Option<TimedPath>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Itinerary {
    pub fn new(run: &Run) -> Itinerary {
        let is_move = |state: &&State| !state.edges.is_empty();
        Itinerary {
            moves: run.states.iter().filter(is_move).cloned().collect(),
            loop_start: run.states[..run.loop_index()].iter().filter(is_move).count(),
            aborts: matches!(run.ending, Ending::Abort { .. }),
            originals: Mutex::default(),
            path: Mutex::default(),
        }
    }

    /// The path for which a search has found times, with its codes.
    pub fn take_path(&self) -> Option<TimedPath> {
        lock(&self.path).take()
    }
}

pub(crate) struct Guided<'a> {
    pub inner: Box<dyn Space + 'a>,
    pub itinerary: &'a Itinerary,
    pub perturbation: &'a Perturbation,
}

/// Valuations at the point, which are asked about codes. At other points a run has other ones.
struct AtPoint<'a>(&'a dyn Valuations, &'a Perturbation, Anywhere);

fn evaluate(it: Constraint, perturbation: &Perturbation) -> Constraint {
    Constraint { bound: it.bound.at_point(perturbation), ..it }
}

impl Valuations for AtPoint<'_> {
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        self.0.admits(&Vec::from_iter(conjunction.iter().map(|&it| evaluate(it, self.1))))
    }

    fn outside(&self) -> Option<Anywhere> {
        Some(self.2)
    }
}

impl Guided<'_> {
    /// Edges have no numbers in common with the run's system, from which a reader may have dropped some.
    fn makes(&self, taken: &Transition, state: &State) -> bool {
        let (network, target) = (self.inner.network(), &taken.target);
        let is_signal = |id| network.system.variables[id].initial.is_none();
        taken.edges.len() == state.edges.len()
            && taken
                .edges
                .iter()
                .all(|own| state.edges.iter().any(|it| it.automaton == own.automaton))
            && state.locations.values().zip(target).all(|(at, &own)| at.index() as i64 == own)
            && state
                .values
                .iter()
                .all(|(id, &value)| is_signal(id) || target[network.slot(id)] == value)
    }

    /// Keeps the transitions that go on with the run after so many moves, and evaluates them.
    fn confine(&self, transitions: &mut Transitions, count: usize) {
        let Itinerary { moves, loop_start, aborts, .. } = self.itinerary;
        let next = if count == moves.len() { *loop_start } else { count };
        transitions.retain(|it| match it.status {
            Status::Final(_) => next == moves.len() && !aborts,
            Status::Fault(_) => next == moves.len() && *aborts,
            _ => it.edges.is_empty() || moves.get(next).is_some_and(|state| self.makes(it, state)),
        });
        let mut originals = lock(&self.itinerary.originals);
        for taken in transitions.iter_mut() {
            taken.original = originals.len() as u32;
            originals.push(Transition { target: Vec::new(), ..taken.clone() });
            for it in taken.guard.iter_mut().chain(&mut taken.entry).chain(&mut taken.stay) {
                *it = evaluate(*it, self.perturbation);
            }
            taken
                .assignments
                .iter_mut()
                .for_each(|it| it.offset = self.perturbation.value(it.offset));
            taken.target.push(if taken.edges.is_empty() { count } else { next + 1 } as i64);
            if *aborts && taken.status == Status::Recurrent {
                taken.status = Status::Transient;
            }
        }
    }
}

impl Space for Guided<'_> {
    fn layout(&self) -> Vec<(i64, i64)> {
        [self.inner.layout(), vec![(0, self.itinerary.moves.len() as i64)]].concat()
    }

    fn max_constant(&self) -> Ticks {
        self.perturbation.value(self.inner.max_constant())
    }

    fn needs_divergence(&self) -> bool {
        self.inner.needs_divergence()
    }

    fn start(&mut self, transitions: &mut Transitions) -> Result<(), Halt> {
        self.inner.start(transitions)?;
        self.confine(transitions, 0);
        Ok(())
    }

    fn transitions(
        &mut self,
        discrete: &mut Discrete,
        among: &dyn Valuations,
        transitions: &mut Transitions,
    ) -> Result<(), Halt> {
        let (&mut count, discrete) = discrete.split_last_mut().expect("it has the count");
        let at_point = AtPoint(among, self.perturbation, self.inner.network().anywhere);
        self.inner.transitions(discrete, &at_point, transitions)?;
        self.confine(transitions, count as usize);
        Ok(())
    }

    fn lu_bounds(&self, discrete: &Discrete, lu_bounds: &mut LuBounds) {
        self.inner.lu_bounds(without_count(discrete), lu_bounds);
        for bound in
            lu_bounds.lower.iter_mut().chain(&mut lu_bounds.upper).filter(|it| **it != NO_BOUND)
        {
            *bound = self.perturbation.value(*bound);
        }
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
        let mut all = self.inner.waiting(without_count(discrete));
        all.iter_mut().flatten().for_each(|it| *it = evaluate(*it, self.perturbation));
        all
    }

    fn has_overflowed(&self) -> bool {
        self.inner.has_overflowed()
    }

    fn note_path(&self, path: &dyn Fn() -> TimedPath) {
        let (mut path, originals) = (path(), lock(&self.itinerary.originals));
        path.transitions.iter_mut().for_each(|it| *it = originals[it.original as usize].clone());
        *lock(&self.itinerary.path) = Some(path);
    }
}
