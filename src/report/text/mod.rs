//! The report for a terminal, as styled lines that fit a width.

mod axis;
mod canvas;
mod changes;
mod diagram;
mod excerpt;
mod focus;
mod line;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod verdict;

pub(super) use changes::Scribe;
pub(crate) use diagram::diagram;
pub(super) use focus::by_importance;
pub(super) use line::hanging;
pub(crate) use line::{Line, Tone, clip, paint, paragraph, wrap};
pub(crate) use table::table;
pub(crate) use verdict::{assumption, headline, own_warnings, remarks, summary, warnings};
pub(crate) use verdict::{describe_check, list_notes, list_remarks};

use super::marks::find_verdict;
use crate::api::Trace;
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::model::{PropertyId, System};
use crate::verify::{Finding, InternalError};

/// How much room there is, and how much is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    /// The width in columns. Less than 40 counts as 40.
    pub width: usize,
    /// Whether to show every signal, automaton and change, and not only those that matter to the
    /// property.
    pub full: bool,
    /// Whether to name the engine and its method.
    pub verbose: bool,
}

impl Look {
    /// For text that is saved, and so has no terminal to fit.
    pub const FOR_FILES: Look = Look::of_width(100);

    pub const fn of_width(width: usize) -> Look {
        Look { width, full: false, verbose: false }
    }

    pub(super) fn columns(self) -> usize {
        self.width.clamp(40, 1000)
    }

    /// Prose is hard to read in very long lines.
    pub(super) fn prose_columns(self) -> usize {
        self.columns().min(100)
    }
}

/// What stands below a headline is set in by this much.
const INDENT: &str = "  ";

/// All about one property: its verdict, its trace, and the remarks and warnings on it. Whatever
/// takes more than a line ends in an empty one.
pub(crate) fn result(
    system: &System,
    property: PropertyId,
    finding: &Finding,
    look: Look,
) -> Result<Vec<Line>, InternalError> {
    let mut lines = headline(system, property, finding, look);
    let mut traces = Vec::new();
    for found in Trace::all(system, property, finding) {
        let (behaviour, explanation) = found.replay()?;
        traces.push(trace(&behaviour, &explanation, look));
    }
    let (traces, remarks) =
        (traces.join(&Line::default()), remarks(system, property, finding, look));
    // A value is the answer, and comes before the run that shows it.
    let mut body = match finding.witness.is_some() || traces.is_empty() {
        true => [traces, remarks].concat(),
        false => [remarks, traces].join(&Line::default()),
    };
    body.extend(own_warnings(system, finding, look));
    if !body.is_empty() {
        lines.extend(body.into_iter().chain([Line::default()]));
    }
    Ok(lines)
}

/// The explanation, the diagram and the table of changes.
pub(crate) fn trace(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let parts = [
        story(behaviour, explanation, look),
        diagram(behaviour, explanation, None, look),
        table(behaviour, explanation, look),
    ];
    parts.join(&Line::default())
}

/// The sentences of an explanation, and the source that they are about.
pub(crate) fn story(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let ([before, items, after], width) = (explanation.parts(), look.prose_columns());
    let prose = |sentences: &[String]| match sentences {
        [] => Vec::new(),
        _ => hanging(Line::of(Tone::Plain, INDENT), Tone::Strong, sentences, width),
    };
    let items =
        items.iter().flat_map(|it| paragraph(Tone::Plain, &format!("{INDENT}- "), it, width));
    let mut lines = [prose(before), items.collect(), prose(after)].concat();
    lines.push(Line::default());
    // Of definitions or functions that use each other, only the outermost and innermost are quoted.
    let spans: Vec<_> =
        explanation.uses.iter().take(1).copied().chain([explanation.span]).collect();
    let tone = Tone::of(find_verdict(behaviour, explanation));
    lines.extend(excerpt::excerpt(&behaviour.system().source, &spans, tone, look.columns()));
    lines
}
