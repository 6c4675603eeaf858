//! All that a check of one file came to.

use std::sync::Arc;

use super::text::{self, Line, Look};
use super::{Status, Strictness};
use crate::model::{PropertyId, System};
use crate::study::Answer;
use crate::verify::{InternalError, Lint};

#[derive(Default)]
pub(crate) struct FileReport {
    pub name: String,
    /// The model, unless the file could not be read.
    pub system: Option<Arc<System>>,
    pub answers: Vec<Answer>,
    /// The properties that were answered only after a signal. None of them passes.
    pub cut_short: Vec<PropertyId>,
    pub errors: Vec<FileError>,
    /// If the file has no property: its warnings, which then have no result to stand with.
    pub lint: Lint,
}

/// An error in the place of an answer.
pub(crate) struct FileError {
    /// The property whose check failed, or `None` if the error is about the whole file.
    pub property: Option<String>,
    pub message: String,
    pub status: Status,
}

impl FileError {
    pub fn internal(property: &str, error: &InternalError) -> FileError {
        let (property, message) = (Some(property.to_string()), error.to_string());
        FileError { property, message, status: Status::InternalError }
    }
}

impl FileReport {
    pub fn new(system: &Arc<System>, answers: Vec<Answer>) -> FileReport {
        let (name, system) = (system.source.name.clone(), Some(system.clone()));
        FileReport { name, system, answers, ..FileReport::default() }
    }

    pub fn refused(name: String, message: String, status: Status) -> FileReport {
        let errors = vec![FileError { property: None, message, status }];
        FileReport { name, errors, ..FileReport::default() }
    }

    pub fn judge(&self, (property, finding): &Answer, strictness: Strictness) -> Status {
        let is_cut_short = self.cut_short.contains(property);
        strictness.judge(finding).max(if is_cut_short { Status::Undecided } else { Status::Passed })
    }

    pub fn status(&self, strictness: Strictness) -> Status {
        let answers = self.answers.iter().map(|answer| self.judge(answer, strictness));
        let warnings = self.lint.warnings.iter().map(|it| strictness.judge_warning(it));
        Status::worst(answers.chain(warnings).chain(self.errors.iter().map(|error| error.status)))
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
    text::summary(system, answers.iter().map(|(_, finding)| finding), look)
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
