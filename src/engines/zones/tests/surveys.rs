//! The survey's warnings, against what the engine says of each state on its own.

use std::sync::Arc;

use super::ask;
use crate::base::{Id, Stop};
use crate::engines::zones::{Harm, survey};
use crate::engines::{Answer, Goal, Question, Settings};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::State;
use crate::model::{PropertyId, System};
use crate::readers::tam::elaborate::system;
use crate::testing::{Shape, all_prefixes, cases};

/// Whether some behaviour has these locations and values, if that is quickly decided.
fn lies_on_a_behaviour(text: &str, model: &System, state: &State) -> Option<bool> {
    let locations = model
        .automata
        .iter()
        .map(|(id, it)| format!("{}.{}", it.name, it.locations[state.locations[id]].name));
    let values = model
        .variables
        .iter()
        .map(|(id, it)| format!("{} == {}", it.name, it.domain.show(state.values[id])));
    let text = format!(
        "reachable here: {};\n{text}",
        locations.chain(values).collect::<Vec<_>>().join(" and ")
    );
    let system = system(&text);
    match ask(&system, Goal::Formula(system.properties[PropertyId::new(0)].formula, true), &text) {
        Answer::Found { .. } => Some(true),
        Answer::Impossible { .. } => Some(false),
        _ => None,
    }
}

#[test]
fn a_state_is_doomed_exactly_if_no_behaviour_has_it() {
    let (small, mut counts) =
        (Shape { automata: 2, signals: 0, assumptions: false, ..Shape::DENSE }, [0; 2]);
    for case in cases(60, &[small, Shape { dense: false, ..small }]) {
        let (system, text) = (&case.system, &case.text);
        let (settings, stop) = (Settings::default(), Stop::default());
        let question = Question::new(Arc::new(system.clone()), Goal::Behaviour, settings, stop);
        let found = survey(&question, 20_000);
        for hazard in &found.hazards {
            Behaviour::replay_run(system, &hazard.run)
                .unwrap_or_else(|defect| panic!("{defect}\n{text}"));
            if let Harm::TimeLock | Harm::DeadEnd(..) = hazard.harm {
                assert_ne!(
                    lies_on_a_behaviour(text, system, hazard.run.states.last().unwrap()),
                    Some(true),
                    "{text}"
                );
            }
        }
        let is_clean = found.has_all_locks
            && found.hazards.iter().all(|it| matches!(it.harm, Harm::OutOfRange(..)));
        let mut ends: Vec<State> = Vec::new();
        for mut run in
            all_prefixes(system, system.step, system.step * 6, 100).into_iter().filter(|_| is_clean)
        {
            let end = run.states.pop().unwrap();
            if ends.len() < 8 && !ends.iter().any(|it| it.is_alike(&end, system)) {
                assert_ne!(
                    lies_on_a_behaviour(text, system, &end),
                    Some(false),
                    "a missed lock:\n{text}\n{end:?}"
                );
                ends.push(end);
            }
        }
        counts[usize::from(is_clean)] += 1;
    }
    assert!(counts[0] > 5 && counts[1] > 5, "{counts:?}");
}
