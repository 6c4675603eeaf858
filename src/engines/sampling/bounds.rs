//! Bounds, in units of `delta`, and the steps that they come to.

use crate::base::Time;
use crate::engines::sampling::views::Problem;
use crate::engines::{Engine, Method, Settings};
use crate::evidence::replay::time_constants;
use crate::model::System;

/// The most steps in a bound or in any time constant. More could not be unrolled.
pub(crate) const MOST_STEPS: u32 = 100_000;
/// The first bound that iterative deepening tries.
pub(crate) const FIRST_BOUND: u32 = 8;

/// Even a model with no times is searched this far.
pub(super) const LEAST_AMPLE_BOUND: u32 = 32;

/// Refuses a bound that no search could unroll.
pub(crate) fn refuse_bound(system: &System, bound: u32) -> Option<String> {
    match bound {
        0 => Some("the bound must be at least 1".to_owned()),
        _ if bound > largest_bound(system) => Some(format!(
            "a bound of {bound} takes {} steps of {}, and the limit is {MOST_STEPS} steps: \
             use at most {}, or leave the bound out",
            u64::from(bound) * u64::from(steps_in_delta(system)),
            system.step,
            largest_bound(system),
        )),
        _ => None,
    }
}

pub(crate) fn steps_in_delta(system: &System) -> u32 {
    u32::try_from(system.delta.in_units_of(system.step)).unwrap_or(u32::MAX)
}

fn largest_bound(system: &System) -> u32 {
    (MOST_STEPS / steps_in_delta(system)).max(1)
}

/// The bound at which deepening ends. It goes on while another engine may still find a proof.
pub(crate) fn last_bound(system: &System, settings: &Settings) -> u32 {
    settings.bound.unwrap_or_else(|| match settings.method {
        Method::Auto if settings.allows(Engine::Ic3) || settings.allows(Engine::Zones) => {
            largest_bound(system)
        }
        _ => ample_bound(system),
    })
}

/// The length of a lasso in which this view shows the behaviours within `bound`.
pub(crate) fn lasso_steps(system: &System, problem: &Problem, bound: u32) -> usize {
    let steps = bound as usize * steps_in_delta(system) as usize;
    steps * problem.view.scale() as usize + problem.lag as usize
}

/// Where deepening ends when no proof can end it: room for the longest window before the goal, at
/// it and in the loop, and for a tour of the largest automaton. With no `delta` it is 0.
pub(crate) fn ample_bound(system: &System) -> u32 {
    if !system.has_sampling_unit() {
        return 0;
    }
    let longest = time_constants(system).max().unwrap_or(Time::ZERO).in_units_of(system.delta);
    let tour = system.automata.values().map(|automaton| automaton.locations.len()).max();
    let ample = (3 * longest + tour.unwrap_or(0) as i128).max(LEAST_AMPLE_BOUND.into());
    ample.min(largest_bound(system).into()) as u32
}
