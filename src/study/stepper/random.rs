//! Random starts and random steps.

use std::sync::Arc;

use fastrand::Rng;

use super::{Refused, Step, Stepper, times};
use crate::base::{Interval, Stop, Time};
use crate::evidence::replay::{Configuration, time_constants};
use crate::evidence::trace::State;
use crate::model::System;

/// How often a start or a move is drawn again, if it cannot be made.
const TRIES: usize = 64;
/// Where nothing limits a delay, it is at most the model's largest constant, within these many units.
const SPREAD: (i128, i128) = (4, 1 << 20);

/// Why a random run has ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// It has taken all its steps.
    Complete,
    /// It has come to the time at which it was to end.
    TimeUp,
    Stuck,
    Aborted,
    /// It could go on, but for this limit of tamtl's or a signal to stop.
    CutShort(String),
}

impl Outcome {
    /// The word used in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Outcome::Complete | Outcome::TimeUp => "complete",
            Outcome::Stuck => "stuck",
            Outcome::Aborted => "aborted",
            Outcome::CutShort(_) => "cut-short",
        }
    }
}

impl Stepper {
    /// With `random`, the initial locations and the signals are drawn from it.
    pub fn start(system: Arc<System>, random: Option<&mut Rng>) -> Result<Stepper, Refused> {
        let (is_plain, mut spare) = (random.is_none(), Rng::with_seed(0));
        let random = random.unwrap_or(&mut spare);
        let mut attempt = |is_least: bool| {
            let mut draw = |(low, high)| if is_least { low } else { random.i64(low..=high) };
            let locations = system
                .automata
                .map(|_, it| it.initial[draw((0, it.initial.len() as i64 - 1)) as usize]);
            let values = system
                .variables
                .map(|_, it| it.initial.unwrap_or_else(|| draw(it.domain.bounds())));
            let state = State { time: Time::ZERO, edges: Vec::new(), locations, values };
            Stepper::at(
                system.clone(),
                Configuration::new(&system, state)?.with_fitting_signals(&system),
            )
        };
        let tries =
            if system.automata.values().any(|it| it.initial.len() > 1) { TRIES * TRIES } else { 0 };
        attempt(is_plain).or_else(|Refused(why)| {
            let other = (0..tries).find_map(|_| attempt(false).ok());
            other.ok_or_else(|| Refused(format!("the model cannot start: {why}")))
        })
    }

    /// Makes up to `count` random changes, none of them after `until`.
    pub fn wander(
        &mut self,
        count: usize,
        until: Option<Time>,
        random: &mut Rng,
        stop: &Stop,
    ) -> Outcome {
        let largest = time_constants(&self.system).max().unwrap_or(Time::ZERO);
        let spread = largest.in_units_of(self.system.pace()).clamp(SPREAD.0, SPREAD.1);
        for _ in 0..count {
            let outcome = match self.abort() {
                Some(_) => Some(Outcome::Aborted),
                None if stop.is_raised() => Some(Outcome::CutShort("it was stopped".into())),
                None if until.is_some_and(|it| it < self.time()) => Some(Outcome::TimeUp),
                None => self.change_at_random(until, spread, random),
            };
            if let Some(outcome) = outcome {
                return outcome;
            }
        }
        if self.abort().is_some() { Outcome::Aborted } else { Outcome::Complete }
    }

    /// Gives an outcome only if it makes no change.
    fn change_at_random(
        &mut self,
        until: Option<Time>,
        spread: i128,
        random: &mut Rng,
    ) -> Option<Outcome> {
        let (system, moves) = (self.system.clone(), self.moves());
        let (steps, signals) = (self.steps().clone(), Vec::from_iter(system.inputs()));
        let reach = (!signals.is_empty()).then(|| self.last().here.reach(&system)).flatten();
        let mut limit = steps.cut_short.clone();
        for attempt in (0..2 * TRIES).filter(|_| reach.is_some() || !steps.list.is_empty()) {
            let is_signal = reach.is_some() && random.usize(..=steps.list.len().min(2)) == 0;
            let step = (!is_signal).then(|| draw_step(&steps.list, random));
            let interval: Interval = step.map_or(reach, |it| random.choice(&it.window).copied())?;
            let time = times::draw(interval, system.pace(), spread, random);
            if let Some(end) = until.filter(|&it| it < time) {
                return Some(
                    self.wait_until(end)
                        .map_or_else(|it| Outcome::CutShort(it.0), |()| Outcome::TimeUp),
                );
            }
            let is_made = match step {
                Some(step) => self.take_step(step, time).map_err(|it| limit = Some(it.0)).is_ok(),
                None => {
                    let mut state = State { time, edges: Vec::new(), ..self.state().clone() };
                    // An invariant may tie signals together, so later tries change more of them.
                    for _ in 0..=attempt / 8 {
                        let signal = *random.choice(&signals)?;
                        let (low, high) = system.variables[signal].domain.bounds();
                        state.values[signal] = random.i64(low..=high);
                    }
                    state.differs_from(self.state()) && self.enter(&state).is_ok()
                }
            };
            // Most runs with a `delta` would soon end by a change that comes too close to a deadline.
            let is_rash = || system.has_delta() && self.last().here.reach(&system).is_none();
            match is_made {
                true if attempt < TRIES && is_rash() => self.keep(moves),
                true => return None,
                false => {}
            }
        }
        if let Some(end) = until.filter(|_| limit.is_none()) {
            self.wait_until(end).ok();
        }
        let unlucky = "no values were drawn for the signals that the invariants allow";
        limit = limit.or(reach.map(|_| unlucky.to_owned()));
        Some(limit.map_or(Outcome::Stuck, Outcome::CutShort))
    }
}

/// Joint steps outnumber the others by far, so they are given only a share.
fn draw_step<'a>(steps: &'a [Step], random: &mut Rng) -> &'a Step {
    let single = steps.partition_point(|it| !it.is_joint);
    let count = if single > 0 && random.u8(..4) > 0 { single } else { steps.len() };
    &steps[random.usize(..count)]
}
