//! Settings that cannot work on a model. They are refused before any engine starts.

use super::sampling::{obstacle, refuse_bound};
use super::{Engine, Goal, Method, Settings, Technique};
use crate::model::{PropertyKind, System};

/// Why these settings cannot work on this model, if they cannot.
pub(crate) fn refusal(system: &System, settings: &Settings) -> Option<String> {
    let flag = flag_that_samples(settings)?;
    if !settings.allows(Engine::Z3) && !settings.allows(Engine::Ic3) {
        return Some(format!(
            "{flag} is for the engines that sample time, so not for `zones` alone"
        ));
    }
    let formulas =
        system.properties.values().filter(|it| !matches!(it.kind, PropertyKind::Query(_)));
    let goals = formulas.map(|property| Goal::Formula(property.formula, false));
    let refused =
        goals.chain([Goal::Behaviour]).find_map(|goal| refuse_sampling(system, goal, flag));
    refused
        .map(|why| format!("{why}. Leave it out, and zones check the model as it is"))
        .or_else(|| refuse_bound(system, settings.bound?))
}

/// Why `what`, which samples time, cannot work on this goal.
pub(super) fn refuse_sampling(system: &System, goal: Goal, what: &str) -> Option<String> {
    let obstacle = obstacle(system, goal)?;
    Some(match system.has_sampling_unit() {
        true => format!("{what} samples time, and sampling cannot express {obstacle}"),
        false => {
            format!("{what} samples time, so it needs a `delta` above 0, and this model has none")
        }
    })
}

fn flag_that_samples(settings: &Settings) -> Option<&'static str> {
    match settings.method {
        Method::Approximation => Some("--method approximation"),
        Method::Bounded => Some("--method bounded"),
        Method::Auto if settings.bound.is_some() => Some("--bound"),
        Method::Auto if settings.allows(Engine::Zones) => None,
        Method::Auto if !settings.uses(Technique::Zones) => Some("--without zones"),
        Method::Auto if settings.allows(Engine::Z3) => Some("--engine z3"),
        Method::Auto => Some("--engine ic3"),
    }
}
