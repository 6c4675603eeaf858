//! Whether a slightly looser interval makes a property provable.

use std::sync::Arc;

use super::Adviser;
use crate::base::{Interval, Time};
use crate::engines::{Answer, Goal, InternalError};
use crate::model::{FormulaId, FormulaKind, System};

/// A move of more steps than this would change the requirement, not just break a tie.
const MOST_STEPS_MOVED: i128 = 3;

impl Adviser<'_> {
    /// The least move of one interval's ends that makes the property provable.
    pub(super) fn find_looser_interval(&self, goal: Goal) -> Result<Option<String>, InternalError> {
        let Goal::Formula(formula, false) = goal else { return Ok(None) };
        let mut timed = Vec::new();
        collect_intervals(self.system, formula, true, &mut timed);
        for steps in 0..=MOST_STEPS_MOVED {
            for &(place, widen) in timed.iter().take_while(|_| !self.stop.is_raised()) {
                let mut looser = (**self.system).clone();
                let Some(within) = interval_of(&mut looser.formulas[place].kind) else { continue };
                let old = *within;
                let Some(new) = loosen(old, widen, self.system.step * steps) else { continue };
                *within = new;
                if let Answer::Impossible { .. } = self.ask(&Arc::new(looser), goal)? {
                    let line = self.system.source.cite(self.system.formulas[place].span);
                    return Ok(Some(format!(
                        "With {new} in place of {old} on {line}, it is proved."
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
