//! Traces for a model with no `delta`, among the behaviours whose steps are spaced out.
//!
//! With one step at an instant and a gap between any two, a behaviour means the same with a `delta`
//! as with none. So the bounded search can look among those, where a model is too large for zones.
//! It proves nothing, and replay on the model itself judges what it finds.

use super::axioms::{Scope, axiomatise};
use super::decode::decode;
use super::lasso::{Prefix, search};
use super::limits::obstacle;
use super::views::{View, sample};
use crate::base::Stop;
use crate::engines::{Answer, Engine, InternalError, Question, Reply};
use crate::evidence::replay::unless_stopped;
use crate::evidence::trace::Run;
use crate::model::System;

/// The parts into which the model's step is cut, and the length of the lasso, in the order of trying.
const ATTEMPTS: [(i128, usize); 8] =
    [(1, 8), (2, 16), (1, 16), (4, 32), (2, 32), (1, 32), (4, 64), (1, 64)];
/// This search cannot prove anything, so it gets only this fraction of the time-out.
const SHARE_OF_TIME: u32 = 10;

pub(in crate::engines) fn answer(question: &Question) -> Result<Option<Reply>, InternalError> {
    let stop = question.stop.within_own(question.settings.timeout / SHARE_OF_TIME);
    for attempt in ATTEMPTS.into_iter().take_while(|_| !stop.is_raised()) {
        let Some(run) = find_run(question, attempt, &stop)? else { continue };
        if unless_stopped(&question.stop, || question.is_met_by(&run)) == Some(true) {
            let found = Answer::Found { run, bound: None };
            return Ok(Some(found.by(Engine::Z3, "a lasso with one step an instant")));
        }
    }
    Ok(None)
}

fn find_run(
    Question { system, goal, settings, .. }: &Question,
    (cuts, steps): (i128, usize),
    stop: &Stop,
) -> Result<Option<Run>, InternalError> {
    let step = system.step / cuts;
    let spaced = System { delta: step, step, ..System::clone(system) };
    if obstacle(&spaced, *goal).is_some() {
        return Ok(None);
    }
    let (theory, view) = (axiomatise(&spaced, &Scope::interleaved(&spaced), *goal), View::Grid(1));
    let lasso = search(&sample(&theory, view), steps, &Prefix::new(), settings.encoding, stop);
    let Ok(Some(lasso)) = lasso else { return Ok(None) };
    let run = decode(&spaced, &theory, &lasso, view)?;
    // With no `delta`, a loop starts at its first step.
    let (start, period) =
        (run.repeated().first().map_or(run.loop_start(), |it| it.time), run.period());
    Ok(Some(Run::looping(run.states, start, period)))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::engines::{Goal, Settings};
    use crate::testing::{Shape, cases};

    #[test]
    fn each_lasso_is_a_behaviour_of_the_model_with_no_delta() {
        let (shape, mut found) = (Shape { dense: true, ..Shape::NETWORK }, 0);
        for case in cases(60, &[shape]) {
            let system = Arc::new(case.system);
            for goal in [Goal::Behaviour, case.goal] {
                let question =
                    Question::new(system.clone(), goal, Settings::default(), Stop::default());
                if let Some(run) = find_run(&question, (2, 12), &question.stop).unwrap() {
                    assert!(question.is_met_by(&run), "{}", case.text);
                    found += 1;
                }
            }
        }
        assert!(found > 30, "{found}");
    }
}
