//! What every view of a trace points out: the explained position, its window, and how the run goes on.

use std::ops::RangeInclusive;

use super::timeline::sorted;
use crate::base::{Interval, Time};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::{Ending, Position, Run};
use crate::model::{FormulaId, FormulaKind, QueryKind};
use crate::verify::Verdict;

const NEAR_STEPS: u128 = 3;

pub(super) struct Marks {
    /// What the trace shows of its property, and where.
    pub verdict: Verdict,
    pub at: Position,
    /// What is written at that position: as a rule the verdict.
    pub word: &'static str,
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
    /// The explained position and its window, with those instants that follow soon after.
    pub focus: RangeInclusive<Position>,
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
        let is_stepless = |&&time: &&Time| explanation.steps.iter().all(|it| it.time != time);
        let instants = explanation.instants.iter().filter(is_stepless).map(locate);
        let told = sorted(instants.chain(explanation.steps.iter().copied()));
        let window = explanation.window.map(|window| locate_window(run, window, at));
        let focus = window.map_or(at..=at, |MarkedStretch { from, to }| {
            let is_near = |it: &Position| to.is_none_or(|to| it.state <= to.state + NEAR_STEPS);
            from.min(at)..=told.iter().copied().filter(is_near).chain(to).fold(at, Position::max)
        });
        let verdict = find_verdict(behaviour, explanation);
        Marks {
            verdict,
            word: match verdict {
                Verdict::Measured if run.diverges() => "grows",
                Verdict::Unsupported if behaviour.end() == Some(at) => "ends",
                Verdict::Unsupported => "broken",
                _ => verdict.name(),
            },
            at,
            window,
            tail: locate_tail(run),
            repeats: !run.repeated().is_empty(),
            tail_caption,
            tail_sentence,
            told,
            focus,
        }
    }

    /// Whether the step into the listed state with this index is taken within the focus, in any
    /// turn of the loop.
    pub fn has_in_focus(&self, run: &Run, index: u128) -> bool {
        let (first, turn) = (self.focus.start().state, run.repeated().len() as u128);
        let repeats = index >= run.loop_index() as u128;
        let later = if repeats { first.saturating_sub(index).next_multiple_of(turn) } else { 0 };
        (first..=self.focus.end().state).contains(&(index + later))
    }

    /// All that is marked, the most important first.
    pub fn positions(&self) -> impl Iterator<Item = Position> {
        let ends = |it: MarkedStretch| [it.from].into_iter().chain(it.to);
        let window = self.window.into_iter().flat_map(ends);
        [self.at].into_iter().chain(window).chain(self.told.iter().copied()).chain(ends(self.tail))
    }
}

pub(super) fn find_verdict(behaviour: &Behaviour, explanation: &Explanation) -> Verdict {
    let (system, property) = (behaviour.system(), explanation.property);
    let shown = Verdict::shown_by(system, &system.properties[property], behaviour.run());
    match system.query(property).map(|query| &query.kind) {
        Some(QueryKind::Measure(..)) if shown != Verdict::Aborted => Verdict::Measured,
        // A run that was made by hand is drawn under such a query, and answers nothing.
        Some(QueryKind::Unsupported(_)) if shown != Verdict::Aborted => Verdict::Unsupported,
        _ => shown,
    }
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
    let is_constant = matches!(system.formulas[property.formula].kind, FormulaKind::Constant(_));
    let mut asked = match system.query(explanation.property).map(|query| &query.kind) {
        None => vec![(property.formula, property.name.clone())],
        Some(QueryKind::LeadsTo(response)) => vec![show(property.formula), show(*response)],
        Some(QueryKind::Measure(..) | QueryKind::Unsupported(_)) if is_constant => Vec::new(),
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
