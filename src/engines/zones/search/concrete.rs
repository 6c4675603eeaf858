//! Random walks on concrete states, for traces that lie too deep for a search (Kiviriga, Larsen and
//! Nyman, 2021).
//!
//! A walk picks a transition, and then a delay that allows it: mostly the shortest or the longest,
//! where things go wrong. Its times only guide it. Those of the trace are found anew for its path.

use std::hash::BuildHasher;
use std::time::Duration;

use fastrand::Rng;
use rustc_hash::FxBuildHasher;

use crate::base::Halt;
use crate::base::cores::spend;
use crate::engines::zones::space::Space;
use crate::network::{Clock, Constraint, Delay, Status, Transition, Transitions, Valuations};

/// A time in these parts of a tick. A strict bound is missed by one part.
type SubTicks = i128;
const PARTS_IN_A_TICK: SubTicks = 1 << 10;
/// How many delays in ten are the shortest, and how many the longest. Walks take these in turn.
const POLICIES: [(u8, u8); 7] = [(10, 0), (0, 10), (6, 4), (9, 1), (1, 9), (4, 4), (3, 7)];
/// The walks of the first round of the policies have at most this many steps. That doubles with each
/// round, so many times.
const FIRST_LENGTH: usize = 1 << 11;
const DOUBLINGS: u64 = 5;
/// A walk also ends once it has brought no word of the state to a new value for this many steps, and
/// for as many as it took to get there. Every second round waits twice as long, every fourth four times.
const IDLE_STEPS: usize = 16;
/// The values are told apart by a hash of this many bits.
const NOVELTY_BITS: u32 = 16;

/// A valuation with the delays that may follow it.
#[derive(Default)]
struct Ray {
    values: Vec<SubTicks>,
    stopped: Vec<Clock>,
    delays: (SubTicks, SubTicks),
}

impl Ray {
    fn runs(&self, clock: Clock) -> bool {
        clock != Clock::ZERO && !self.stopped.contains(&clock)
    }

    /// The least and the greatest delay after which all these constraints hold.
    fn window(
        &self,
        constraints: impl Iterator<Item = Constraint>,
    ) -> Option<(SubTicks, SubTicks)> {
        let (mut low, mut high) = self.delays;
        for Constraint { left, right, bound } in constraints {
            let limit = SubTicks::from(bound.ticks()) * PARTS_IN_A_TICK
                - SubTicks::from(!bound.is_closed());
            let slack = limit - self.values[left.index()] + self.values[right.index()];
            match (self.runs(left), self.runs(right)) {
                (true, false) => high = high.min(slack),
                (false, true) => low = low.max(-slack),
                _ if slack < 0 => return None,
                _ => {}
            }
        }
        (low <= high).then_some((low, high))
    }

    /// False if the time that has to pass after the transition cannot.
    fn take(&mut self, delay: SubTicks, taken: &Transition) -> bool {
        for clock in (0..self.values.len()).filter(|_| delay > 0) {
            self.values[clock] += if self.runs(Clock(clock as u32)) { delay } else { 0 };
        }
        let value = |source: Clock, offset| {
            self.values[source.index()] + SubTicks::from(offset) * PARTS_IN_A_TICK
        };
        let assigned: Vec<_> =
            taken.assignments.iter().map(|it| (it.clock, value(it.source, it.offset))).collect();
        assigned.into_iter().for_each(|(clock, value)| self.values[clock.index()] = value);
        self.stopped.clone_from(&taken.stopped);
        let most = if taken.delay == Delay::None { 0 } else { SubTicks::MAX };
        self.delays = (SubTicks::from(taken.delay == Delay::Positive), most);
        self.window(taken.stay.iter().copied()).map(|delays| self.delays = delays).is_some()
    }
}

impl Valuations for Ray {
    fn admits(&self, conjunction: &[Constraint]) -> bool {
        self.window(conjunction.iter().copied()).is_some()
    }

    fn implies(&self, constraint: Constraint) -> bool {
        !self.admits(&[!constraint])
    }
}

#[derive(Default)]
pub(crate) struct ConcreteWalker {
    /// How many states its walks have been in, and how many transitions they have listed.
    pub states: usize,
    pub work: usize,
    ray: Ray,
    discrete: Vec<i64>,
    transitions: Transitions,
    /// For each hash of a word and a value: the last walk that has met it.
    met_in: Vec<u32>,
    walks: u32,
    /// The positions of the transitions that can be taken, with their delays.
    open: Vec<(usize, (SubTicks, SubTicks))>,
}

impl ConcreteWalker {
    /// The path of the walk with this number, if that ends in a final or a recurrent transition.
    pub fn find_path(
        &mut self,
        space: &mut dyn Space,
        number: u64,
    ) -> Result<Option<Vec<Transition>>, Halt> {
        // Few walks arrive, so only those are made a second time to note their path.
        let mut path = Vec::new();
        let arrives = self.walk(space, number, |_| {})?
            && self.walk(space, number, |it| path.push(it.clone()))?;
        Ok(arrives.then_some(path))
    }

    fn walk(
        &mut self,
        space: &mut dyn Space,
        number: u64,
        mut note: impl FnMut(&Transition),
    ) -> Result<bool, Halt> {
        let (mut random, count) = (Rng::with_seed(number), POLICIES.len() as u64);
        let (policy, round) = (POLICIES[(number % count) as usize], number / count);
        let (is_guided, horizon) =
            (random.bool(), SubTicks::from(space.max_constant() + 1) * PARTS_IN_A_TICK);
        space.start(&mut self.transitions)?;
        spend(Duration::from_micros(1));
        let clocks = self.transitions.first().map_or(0, |it| it.assignments.len()) + 1;
        self.ray = Ray { values: vec![0; clocks], ..Ray::default() };
        self.met_in.resize(1 << NOVELTY_BITS, 0);
        self.discrete.clear();
        self.walks = self.walks.wrapping_add(1);
        let (most_idle, mut last_novel) = (IDLE_STEPS << (round + 1).trailing_zeros(), 0);
        for step in 0..FIRST_LENGTH << round.min(DOUBLINGS) {
            let Some((choice, (low, high))) = self.choose(space, is_guided, &mut random) else {
                break;
            };
            let taken = &self.transitions[choice];
            note(taken);
            if taken.status != Status::Transient {
                return Ok(true);
            }
            let high = high.min(low + horizon);
            let delay = match random.u8(..10) {
                draw if draw < policy.0 => low,
                draw if draw < policy.0 + policy.1 => high,
                _ => random.i128(low..=high),
            };
            for (slot, (&old, &new)) in self.discrete.iter().zip(&taken.target).enumerate() {
                if old != new {
                    let hash = FxBuildHasher.hash_one((slot, new)) as usize % self.met_in.len();
                    if std::mem::replace(&mut self.met_in[hash], self.walks) != self.walks {
                        last_novel = step;
                    }
                }
            }
            if step > 2 * last_novel + most_idle || !self.ray.take(delay, taken) {
                break;
            }
            self.discrete.clone_from(&taken.target);
            space.transitions(&mut self.discrete, &self.ray, &mut self.transitions)?;
            (self.states, self.work) = (self.states + 1, self.work + self.transitions.len());
            let nanoseconds = (self.transitions.len() + 1) * (200 + 4 * self.discrete.len());
            spend(Duration::from_nanos(nanoseconds as u64));
        }
        Ok(false)
    }

    /// One that ends the walk, if there is one. A guided walk takes the better of two at random.
    fn choose(
        &mut self,
        space: &mut dyn Space,
        is_guided: bool,
        random: &mut Rng,
    ) -> Option<(usize, (SubTicks, SubTicks))> {
        let ConcreteWalker { ray, transitions, open, .. } = self;
        let usable =
            transitions.iter().enumerate().filter(|it| !matches!(it.1.status, Status::Fault(_)));
        open.clear();
        open.extend(usable.filter_map(|(at, it)| Some((at, ray.window(it.list_conditions())?))));
        if open.iter().any(|it| transitions[it.0].status != Status::Transient) {
            open.retain(|it| transitions[it.0].status != Status::Transient);
            return random.choice(open.iter().copied());
        }
        let drawn = [random.choice(open.iter().copied())?, random.choice(open.iter().copied())?];
        match is_guided && drawn[0].0 != drawn[1].0 {
            true => drawn.into_iter().min_by_key(|it| space.distance(&transitions[it.0].target)),
            false => Some(drawn[0]),
        }
    }
}
