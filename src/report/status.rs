//! What results come to. The exit status and the JUnit report both take it from here.

use crate::model::Warning;
use crate::verify::{Finding, NOTHING_CHECKED};

/// In rising order of weight: of several, the greatest is the one to exit with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Passed,
    Undecided,
    Failed,
    BadInput,
    InternalError,
}

impl Status {
    pub fn worst(all: impl IntoIterator<Item = Status>) -> Status {
        all.into_iter().fold(Status::Passed, Status::max)
    }

    pub fn code(self) -> i32 {
        match self {
            Status::Passed => 0,
            Status::Failed => 1,
            Status::BadInput => 2,
            Status::Undecided => 3,
            Status::InternalError => 4,
        }
    }
}

/// What a result must have to pass, beyond a good verdict.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Strictness {
    pub require_proof: bool,
    pub deny_warnings: bool,
}

impl Strictness {
    pub fn judge(self, finding: &Finding) -> Status {
        match finding.passes(self.require_proof) {
            Some(true) if self.denies(finding) => Status::Undecided,
            Some(true) => Status::Passed,
            Some(false) => Status::Failed,
            None => Status::Undecided,
        }
    }

    /// The status that a warning gives a file in which nothing was checked.
    pub fn judge_warning(self, warning: &Warning) -> Status {
        match self.deny_warnings || self.require_proof && warning.code == NOTHING_CHECKED {
            true => Status::Undecided,
            false => Status::Passed,
        }
    }

    /// Whether its warnings, given or not ruled out, keep a result from passing.
    pub fn denies(self, finding: &Finding) -> bool {
        self.deny_warnings
            && !(finding.warnings.is_empty() && finding.unchecked_warnings.is_empty())
    }
}
