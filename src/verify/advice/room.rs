//! Whether a larger bound or a smaller `delta` makes room for a behaviour.

use std::sync::Arc;

use super::Adviser;
use crate::base::Time;
use crate::engines::{Answer, Goal, InternalError, Settings};
use crate::evidence::trace::Run;
use crate::model::System;

impl Adviser<'_> {
    /// `bound` is that within which the model has no behaviour, if that is all that is known.
    pub(super) fn find_room(&self, bound: Option<u32>) -> Result<Vec<String>, InternalError> {
        if !self.system.has_sampling_unit() {
            return Ok(Vec::new());
        }
        let beyond = bound.map(|_| self.ask(self.system, Goal::Behaviour)).transpose()?;
        let on_bounds = match beyond {
            Some(Answer::Found { run, .. }) => {
                let flags = self.restrictions().unwrap_or_default();
                let cure = self.cure_bound(Goal::Behaviour, &run, &flags)?;
                return Ok(vec![format!("It has a behaviour within a larger bound: {cure}.")]);
            }
            None | Some(Answer::Impossible { .. }) => "No larger bound gives it one.",
            Some(_) => "A quick look at larger bounds found none either.",
        };
        Ok(vec![on_bounds.to_owned(), self.try_smaller_deltas()?])
    }

    /// A bound under which the settings do find a run like this one, or else to drop the `flags`.
    pub(super) fn cure_bound(
        &self,
        goal: Goal,
        run: &Run,
        flags: &str,
    ) -> Result<String, InternalError> {
        let length = run.length().in_units_of(self.system.delta) + 1;
        let least = length.max(i128::from(self.settings.bound.unwrap_or(0)) + 1);
        // Past windows may need further turns of the loop to settle.
        for bound in [1, 2, 4].into_iter().filter_map(|turns| u32::try_from(turns * least).ok()) {
            let settings = Settings { bound: Some(bound), ..self.settings.clone() };
            if crate::engines::refusal(self.system, &settings).is_none()
                && let Answer::Found { .. } = self.ask_with(self.system, &settings, goal)?
            {
                return Ok(format!("try --bound {bound}"));
            }
        }
        Ok(format!("leave out {flags}"))
    }

    fn try_smaller_deltas(&self) -> Result<String, InternalError> {
        let halves = [2, 4, 8].map(|parts| self.system.delta / parts);
        let mut ruled_out = None;
        // Only zones can do with no `delta`.
        for delta in halves.into_iter().chain(self.restrictions().is_none().then_some(Time::ZERO)) {
            let step = self.system.step.gcd(delta);
            let finer = Arc::new(System { delta, step, ..(**self.system).clone() });
            match self.ask(&finer, Goal::Behaviour)? {
                Answer::Found { .. } => {
                    return Ok(format!(
                        "It has one if changes may be {delta} apart and all constants stay as they \
                         are: try --delta {delta}."
                    ));
                }
                Answer::Impossible { .. } => ruled_out = Some(delta),
                _ => break,
            }
        }
        Ok(match ruled_out {
            Some(delta) => format!("A smaller delta, down to {delta}, does not give it one."),
            None => "A quick look at a smaller delta found none either.".to_owned(),
        })
    }
}
