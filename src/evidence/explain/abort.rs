//! Sentences on an abort: what fails, and the calls that led there.

use std::iter::successors;

use super::narrator::Story;
use crate::evidence::replay::Behaviour;
use crate::model::{EdgeRef, Property, System, Words};
use crate::source::Span;

/// The story, and the places in the source that lead to the fault, outermost first.
pub(super) fn tell(
    behaviour: &Behaviour,
    asked: &Property,
    edges: &[EdgeRef],
) -> (Story, Vec<Span>) {
    let system = behaviour.system();
    let mut story =
        Story { culprits: edges.iter().map(|it| it.automaton).collect(), ..Story::default() };
    story.formulas.extend(edges.is_empty().then_some(asked.formula));
    let mut spans = Vec::from_iter(edges.first().map(|&edge| system.edge(edge).span));
    if let Some((position, abort)) = behaviour.abort(Some(asked)) {
        story.instants.push(position);
        story.sentences.push(format!("At {}, {}.", position.time, abort.clause));
        let stack =
            Vec::from_iter(successors(abort.statement, |it| Some(&it.call.as_ref()?.words)));
        if stack.len() > 1 {
            let frames = stack.iter().map(|words| locate(system, words));
            let callees = stack
                .iter()
                .flat_map(|it| &it.call)
                .map(|it| format!("{} is called as", it.function));
            let openings = ["It happens in".to_owned()].into_iter().chain(callees);
            story
                .sentences
                .extend(openings.zip(frames).map(|(opening, it)| format!("{opening} {it}.")));
            story.listed = 1..story.sentences.len();
            spans = stack.iter().rev().map(|it| it.span).collect();
        }
    }
    story.sentences.push("The model's own tool stops with an error there.".into());
    (story, spans)
}

/// Such as `` `n++` (line 3), in the function bump ``.
fn locate(system: &System, words: &Words) -> String {
    let function = words.call.as_ref().map(|it| format!(", in the function {}", it.function));
    format!("`{}` ({}){}", words.text, system.source.cite(words.span), function.unwrap_or_default())
}
