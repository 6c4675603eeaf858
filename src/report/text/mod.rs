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
pub(super) use focus::by_nearness;
pub(crate) use line::{Line, Tone, clip, paint, paragraph, wrap};
pub(crate) use table::table;
pub(crate) use verdict::{assumption, headline, remarks, summary, warnings};
pub(super) use verdict::{describe_check, list_notes, list_remarks};

use self::line::hanging;
use super::marks::find_verdict;
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{PropertyId, System};
use crate::report::replay_witness;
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

    fn columns(self) -> usize {
        self.width.clamp(40, 1000)
    }

    /// Prose is hard to read in very long lines.
    fn prose_columns(self) -> usize {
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
    let mut body = Vec::new();
    if let Some(witness) = &finding.witness {
        let behaviour = replay_witness(system, property, witness)?;
        body.extend(trace(&behaviour, property, witness.at, look));
    }
    body.extend(remarks(system, property, finding, look));
    if !body.is_empty() {
        lines.extend(body.into_iter().chain([Line::default()]));
    }
    Ok(lines)
}

/// The explanation, the diagram and the table of changes.
pub(crate) fn trace(
    behaviour: &Behaviour,
    property: PropertyId,
    at: Position,
    look: Look,
) -> Vec<Line> {
    let explanation = explain(behaviour, property, at);
    let parts = [
        story(behaviour, &explanation, look),
        diagram(behaviour, &explanation, None, look),
        table(behaviour, &explanation, look),
    ];
    parts.join(&Line::default())
}

/// The sentences of an explanation, and the source that they are about.
pub(crate) fn story(behaviour: &Behaviour, explanation: &Explanation, look: Look) -> Vec<Line> {
    let indent = Line::of(Tone::Plain, INDENT);
    let mut lines = hanging(indent, Tone::Strong, &explanation.sentences, look.prose_columns());
    lines.push(Line::default());
    // If definitions use each other, only the outermost use and the innermost formula are quoted.
    let spans: Vec<_> =
        explanation.uses.iter().take(1).copied().chain([explanation.span]).collect();
    let tone = Tone::of(find_verdict(behaviour, explanation));
    lines.extend(excerpt::excerpt(&behaviour.system().source, &spans, tone, look.columns()));
    lines
}
