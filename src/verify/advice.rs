//! What to try after a verdict that settles nothing. Nothing here changes a verdict.

use std::sync::Arc;
use std::time::Duration;

use super::{Checker, Finding, InternalError, Method, Settings, Verdict};
use crate::base::{Interval, Stop, Time};
use crate::engines::Answer;
use crate::engines::Goal;
use crate::engines::sampling::axioms::{Scope, axiomatise};
use crate::engines::sampling::lasso::conflict;
use crate::engines::sampling::views::{covering_views, sample};
use crate::model::{FormulaId, FormulaKind, PropertyId, System};

use crate::engines::sampling::bounds::{FIRST_BOUND, ample_bound, lasso_steps};

/// For each question that is put only for the sake of advice.
const PATIENCE: Duration = Duration::from_secs(2);
/// For all of them together.
const PATIENCE_IN_ALL: Duration = Duration::from_secs(6);

impl Checker {
    pub(super) fn advise(
        &self,
        id: PropertyId,
        finding: &mut Finding,
        stop: &Stop,
    ) -> Result<(), InternalError> {
        let stop = &stop.within(PATIENCE_IN_ALL);
        let (method, given) = (self.settings.method, self.settings.bound);
        let advice = &mut finding.advice;
        match finding.verdict {
            Verdict::Vacuous => {
                advice.extend(self.name_conflict(finding.bound, stop));
                advice.extend(self.find_room(finding.bound, stop)?);
            }
            Verdict::Timeout => advice.push("Give it more time with --timeout.".to_owned()),
            Verdict::Inconclusive if method == Method::Approximation => advice.push(
                "Leave out --method approximation: the other methods settle tight deadlines."
                    .to_owned(),
            ),
            Verdict::Inconclusive => {
                advice.extend(self.find_looser_interval(id, stop)?);
                advice.push(
                    match (method, given) {
                        (Method::Auto, None) => {
                            "Try a larger --bound, or move a constant by one step."
                        }
                        (Method::Auto, _) => "Try a larger --bound, or leave it out.",
                        _ => "Try a larger --bound, or --method auto.",
                    }
                    .to_owned(),
                );
            }
            Verdict::Bounded if finding.reason.is_some() => {
                advice.push(
                    "A longer --timeout may bring a proof, or a deeper violation.".to_owned(),
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn ask(&self, system: &Arc<System>, goal: Goal, stop: &Stop) -> Result<Answer, InternalError> {
        let settings = Settings { method: Method::Auto, bound: None, ..self.settings.clone() };
        Ok(self.decide(system, &settings, goal, &stop.within(PATIENCE))?.answer)
    }

    fn name_conflict(&self, bound: Option<u32>, stop: &Stop) -> Option<String> {
        let system = &*self.system;
        let theory = axiomatise(system, &Scope::literal(system), Goal::Behaviour);
        // Too short a lasso may blame what only takes long, so it is the last resort.
        let bounds = bound.map_or(vec![ample_bound(system), 2 * FIRST_BOUND], |bound| vec![bound]);
        let (parts, within) = bounds.iter().find_map(|&bound| {
            let (mut views, stop) = (covering_views(), &stop.within(PATIENCE));
            views.find_map(|view| {
                let problem = sample(&theory, view);
                Some((conflict(&problem, lasso_steps(system, &problem, bound), stop).ok()??, bound))
            })
        })?;
        let limit = match bound.is_some() || within < bounds[0] {
            true => format!(" within a bound of {within}"),
            false => String::new(),
        };
        let parts = parts
            .iter()
            .map(|part| format!("{} (line {})", part.what, system.source.line(part.span)));
        match &parts.collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(format!("This cannot be met{limit}: {only}.")),
            [most @ .., last] => Some(format!(
                "These conflict{limit}, and no fewer do: {} and {last}.",
                most.join(", ")
            )),
        }
    }

    /// Whether a larger bound or a smaller `delta` gives the model a behaviour.
    fn find_room(&self, bound: Option<u32>, stop: &Stop) -> Result<Vec<String>, InternalError> {
        let mut advice = Vec::new();
        match if bound.is_some() {
            Some(self.ask(&self.system, Goal::Behaviour, stop)?)
        } else {
            None
        } {
            Some(Answer::Found { bound: Some(bound), .. }) => {
                return Ok(vec![format!(
                    "It has a behaviour within a larger bound: try --bound {bound}."
                )]);
            }
            None | Some(Answer::Impossible { .. }) => {
                advice.push("No larger bound gives it one.".to_owned())
            }
            Some(_) => advice.push("A quick look at larger bounds found none either.".to_owned()),
        }
        let mut ruled_out = None;
        for parts in [2, 4, 8] {
            let delta = self.system.delta / parts;
            let finer =
                System { delta, step: self.system.step.gcd(delta), ..(*self.system).clone() };
            match self.ask(&Arc::new(finer), Goal::Behaviour, stop)? {
                Answer::Found { .. } => {
                    advice.push(format!(
                        "It has one if changes may be {delta} apart and all constants stay as they are: try --delta {delta}."
                    ));
                    return Ok(advice);
                }
                Answer::Impossible { .. } => ruled_out = Some(delta),
                _ => break,
            }
        }
        advice.push(match ruled_out {
            Some(delta) => format!("A smaller delta, down to {delta}, does not give it one."),
            None => "A quick look at a smaller delta found none either.".to_owned(),
        });
        Ok(advice)
    }

    /// The least move of one interval's ends that makes the property provable.
    fn find_looser_interval(
        &self,
        id: PropertyId,
        stop: &Stop,
    ) -> Result<Option<String>, InternalError> {
        let (formula, reachable) = self.sought(id);
        let mut timed = Vec::new();
        collect_intervals(&self.system, formula, true, &mut timed);
        for steps in (0..=3).filter(|_| !reachable) {
            for &(place, widen) in &timed {
                let mut looser = (*self.system).clone();
                let Some(within) = interval_of(&mut looser.formulas[place].kind) else { continue };
                let old = *within;
                let Some(new) = loosen(old, widen, self.system.step * steps) else { continue };
                *within = new;
                if stop.is_raised() {
                    return Ok(None);
                }
                if let Answer::Impossible { .. } =
                    self.ask(&Arc::new(looser), Goal::Formula(formula, false), stop)?
                {
                    let line = self.system.source.line(self.system.formulas[place].span);
                    return Ok(Some(format!(
                        "With {new} in place of {old} on line {line}, it is proved."
                    )));
                }
            }
        }
        Ok(None)
    }
}

fn interval_of(kind: &mut FormulaKind) -> Option<&mut Interval> {
    use FormulaKind::*;
    match kind {
        Until(_, within, ..) | Release(_, within, ..) => Some(within),
        Eventually(_, within, _) | Always(_, within, _) => Some(within),
        _ => None,
    }
}

/// The timed operators in a formula, each with whether a wider interval is easier to meet.
fn collect_intervals(
    system: &System,
    id: FormulaId,
    positive: bool,
    found: &mut Vec<(FormulaId, bool)>,
) {
    use FormulaKind::*;
    const MOST_VISITS: usize = 200;
    let kind = &system.formulas[id].kind;
    let widen = matches!(kind, Until(..) | Eventually(..)) == positive;
    if found.len() >= MOST_VISITS || found.contains(&(id, widen)) {
        return;
    }
    found.push((id, widen));
    for (at, operand) in kind.operands().into_iter().enumerate() {
        let flips = matches!((kind, at), (Not(_), _) | (Implies(..), 0));
        collect_intervals(system, operand, positive != flips, found);
    }
}

/// With a `margin` of 0, the ends only close or open.
fn loosen(old: Interval, widen: bool, margin: Time) -> Option<Interval> {
    let mut new = old;
    if margin == Time::ZERO {
        new.low_closed = if old.low > Time::ZERO { widen } else { old.low_closed };
        new.high_closed = widen && old.high.is_some();
    } else if widen {
        new.low = (old.low - margin).max(Time::ZERO);
        new.high = old.high.map(|high| high + margin);
    } else {
        new.low = if old.low > Time::ZERO { old.low + margin } else { old.low };
        new.high = old.high.map(|high| high - margin);
    }
    let closed = new.low_closed && new.high_closed;
    let empty = new.high.is_some_and(|high| high < new.low || high == new.low && !closed);
    (new != old && !empty).then_some(new)
}
