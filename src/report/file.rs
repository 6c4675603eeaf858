//! All that a check of one file came to.

use std::sync::Arc;

use super::text::{self, Line, Look};
use crate::model::System;
use crate::study::Answer;
use crate::verify::InternalError;

pub(crate) struct FileReport {
    pub name: String,
    /// A file that could not be read has none.
    pub system: Option<Arc<System>>,
    pub answers: Vec<Answer>,
    /// Each with the property that it befell, unless it befell the whole file.
    pub errors: Vec<(Option<String>, String)>,
}

impl FileReport {
    pub fn new(system: &Arc<System>, answers: Vec<Answer>) -> FileReport {
        let name = system.source.name.clone();
        FileReport { name, system: Some(system.clone()), answers, errors: Vec::new() }
    }
}

/// The last of `answers` as text, without the warnings that came with an earlier one.
pub(crate) fn render_latest(
    system: &System,
    answers: &[Answer],
    look: Look,
) -> Result<Vec<Line>, InternalError> {
    let Some(((property, finding), earlier)) = answers.split_last() else { return Ok(Vec::new()) };
    let mut finding = finding.clone();
    finding.warnings.retain(|new| earlier.iter().all(|(_, old)| !old.warnings.contains(new)));
    text::result(system, *property, &finding, look)
}

pub(crate) fn render_summary(system: &System, answers: &[Answer], look: Look) -> Vec<Line> {
    let verdicts: Vec<_> = answers.iter().map(|(_, finding)| finding.verdict).collect();
    text::summary(system, &verdicts, look)
}

/// Each of `answers` as text, in order.
pub(crate) fn render_all(
    system: &System,
    answers: &[Answer],
    look: Look,
) -> Result<Vec<Line>, InternalError> {
    let parts = (1..=answers.len()).map(|count| render_latest(system, &answers[..count], look));
    Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
}
