//! What every view of a trace points out: the explained position, its window, and how the run goes on.

use crate::base::{Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, Position, Run};
use crate::model::{FormulaId, QueryKind};
use crate::verify::Verdict;

pub(super) struct Marks {
    /// What the trace shows of its property, and where.
    pub verdict: Verdict,
    pub at: Position,
    pub window: Option<MarkedStretch>,
    /// One turn of the loop, all that follows the last change, or the end of the run.
    pub tail: MarkedStretch,
    /// Whether any steps repeat.
    pub repeats: bool,
    pub tail_caption: String,
    /// The same as a sentence. It stands before the steps that repeat, or else after the last.
    pub tail_sentence: String,
    /// The instants that the explanation speaks of.
    pub told: Vec<Position>,
}

#[derive(Clone, Copy)]
pub(super) struct MarkedStretch {
    pub from: Position,
    /// Where it ends, or `None` if it goes on for ever.
    pub to: Option<Position>,
}

impl Marks {
    pub fn new(behaviour: &Behaviour, explanation: &Explanation) -> Marks {
        let (run, at) = (behaviour.run(), explanation.position);
        let (tail_caption, tail_sentence) = describe_tail(behaviour);
        let locate = |&time: &Time| if time == at.time { at } else { run.position(time) };
        Marks {
            verdict: find_verdict(behaviour, explanation),
            at,
            window: explanation.window.map(|window| locate_window(run, window, at)),
            tail: locate_tail(run),
            repeats: !run.repeated().is_empty(),
            tail_caption,
            tail_sentence,
            told: explanation.instants.iter().map(locate).collect(),
        }
    }

    /// All that is marked, the most important first.
    pub fn positions(&self) -> impl Iterator<Item = Position> {
        let ends = |it: MarkedStretch| [it.from].into_iter().chain(it.to);
        let window = self.window.into_iter().flat_map(ends);
        [self.at].into_iter().chain(window).chain(self.told.iter().copied()).chain(ends(self.tail))
    }
}

pub(super) fn find_verdict(behaviour: &Behaviour, explanation: &Explanation) -> Verdict {
    let system = behaviour.system();
    Verdict::shown_by(system, &system.properties[explanation.property], behaviour.run())
}

/// The formulas that stand for the property in a diagram, with their names: its own, or a query's
/// conditions, as far as they can be drawn.
pub(super) fn list_asked(
    behaviour: &Behaviour,
    explanation: &Explanation,
) -> Vec<(FormulaId, String)> {
    let system = behaviour.system();
    let property = &system.properties[explanation.property];
    let show = |formula| (formula, system.show(formula));
    let mut asked = match system.query(explanation.property).map(|query| &query.kind) {
        None => vec![(property.formula, property.name.clone())],
        Some(QueryKind::LeadsTo(response)) => vec![show(property.formula), show(*response)],
        Some(_) => vec![show(property.formula)],
    };
    asked.retain(|&(formula, _)| can_draw(behaviour, formula));
    asked
}

/// The truth of a condition on clocks is known only at single positions, and a run that aborts
/// says nothing about any formula.
pub(super) fn can_draw(behaviour: &Behaviour, formula: FormulaId) -> bool {
    !behaviour.reads_clocks(formula) && !matches!(behaviour.run().ending, Ending::Abort { .. })
}

/// A closed end takes in all steps at its instant, unless the window starts out from one of them.
fn locate_window(run: &Run, window: Interval, at: Position) -> MarkedStretch {
    let locate = |time: Time, closed: bool, is_last: bool| match run.positions(time).next() {
        _ if closed && time == at.time && window.high != Some(window.low) => at,
        Some(first) if !is_last => first,
        _ => run.position(time),
    };
    let to = window.high.map(|high| locate(high, window.high_closed, window.high_closed));
    MarkedStretch { from: locate(window.low, window.low_closed, !window.low_closed), to }
}

fn locate_tail(run: &Run) -> MarkedStretch {
    let last = run.entry(run.states.len() as u128 - 1);
    let (from, to) = match run.ending {
        Ending::Stop { time, .. } | Ending::Abort { time, .. } => {
            (Position { time, ..last }, Some(Position { time, ..last }))
        }
        _ if run.repeated().is_empty() => (last, None),
        Ending::Loop { index, .. } if !run.diverges() => (run.entry(index as u128), Some(last)),
        Ending::Loop { index, start, .. } => {
            let from = run.entry(index as u128).min(run.position(start));
            let state = from.state + run.repeated().len() as u128;
            (from, Some(Position { time: run.length(), state }))
        }
    };
    MarkedStretch { from, to }
}

fn describe_tail(behaviour: &Behaviour) -> (String, String) {
    let run = behaviour.run();
    match &run.ending {
        Ending::Stop { time, attained } => {
            let when = if *attained { "at" } else { "just before" };
            ("the trace ends".into(), format!("The trace ends {when} {time}."))
        }
        Ending::Abort { time, edges } => {
            let edges = Vec::from_iter(edges.iter().map(|&it| behaviour.system().show_edge(it)));
            let tried = if edges.is_empty() { "" } else { ", on trying " };
            (
                "the run aborts".into(),
                format!("The run aborts at {time}{tried}{}.", edges.join(" with ")),
            )
        }
        _ if run.repeated().is_empty() => {
            ("no more changes".into(), "Then nothing changes any more.".into())
        }
        _ if !run.diverges() => {
            ("repeats in no time".into(), "These steps repeat for ever, and no time passes:".into())
        }
        Ending::Loop { start, period, .. } => (
            format!("repeats every {period}"),
            format!("The changes from {start} on repeat every {period}, for ever:"),
        ),
    }
}
