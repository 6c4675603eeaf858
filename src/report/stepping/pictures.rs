//! The run so far as a page or a waveform.
//!
//! Those views draw a trace for some property. A run needs none, so it gets one that asks nothing.

use super::text::describe_breach;
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{Formula, FormulaKind, Property, PropertyKind, Query, QueryKind};
use crate::report::{html, vcd};
use crate::source::Span;
use crate::study::stepper::{Breach, Stepper};
use crate::verify::InternalError;

pub(crate) fn draw_page(stepper: &Stepper, breaches: &[Breach]) -> Result<String, InternalError> {
    let verdict = match (stepper.abort(), breaches) {
        (Some(_), _) => ("aborted", "aborted"),
        (None, []) => ("invalid", "nothing broken"),
        (None, _) => ("violated", "broken"),
    };
    with_story(stepper, breaches, |behaviour, story| html::run_page(behaviour, story, verdict))
}

pub(crate) fn dump_waves(stepper: &Stepper, breaches: &[Breach]) -> Result<String, InternalError> {
    with_story(stepper, breaches, vcd::dump)
}

/// Replays the run, and points out its abort, or else its first breach, or else its end.
pub(crate) fn with_story<T>(
    stepper: &Stepper,
    breaches: &[Breach],
    draw: impl FnOnce(&Behaviour, &Explanation) -> T,
) -> Result<T, InternalError> {
    let (mut system, run) = ((**stepper.system()).clone(), stepper.run());
    let first = breaches.iter().min_by_key(|it| it.at).filter(|_| stepper.abort().is_none());
    let span = first.map_or(Span::new(0..0), |it| it.claim.span(&system));
    let formula = system.formulas.push(Formula { kind: FormulaKind::Constant(true), span });
    let query = Query { kind: QueryKind::Unsupported(String::new()), text: String::new() };
    let kind = PropertyKind::Query(system.queries.push(query));
    let property = system.properties.push(Property { name: "the run".into(), kind, formula, span });

    let behaviour = Behaviour::replay_run(&system, &run)
        .map_err(|defect| InternalError(format!("a trace failed replay: {defect}")))?;
    let end = Position { time: stepper.time(), state: stepper.index() as u128 };
    let mut story = explain(&behaviour, property, first.map_or(end, |it| it.at));
    if stepper.abort().is_none() {
        let moves =
            |&id: &_| run.states.iter().flat_map(|it| &it.edges).any(|it| it.automaton == id);
        let changes =
            |&id: &_| run.states.iter().any(|it| it.values[id] != run.states[0].values[id]);
        story.automata = system.automata.ids().filter(moves).collect();
        story.variables = system.variables.ids().filter(changes).collect();
        story.sentences = vec![format!("It ends at {}, after step {}.", end.time, end.state)];
        story.formulas.clear();
    }
    story.sentences.extend(breaches.iter().map(|it| describe_breach(&system, it)));
    Ok(draw(&behaviour, &story))
}
