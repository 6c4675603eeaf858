//! Exit statuses.

use crate::verify::Verdict;

/// In rising order of weight: of several, the greatest is the one to exit with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Passed,
    Undecided,
    Failed,
    BadInput,
    InternalError,
}

impl Status {
    pub fn of(verdict: Verdict, require_proof: bool) -> Status {
        match verdict.passes(require_proof) {
            Some(true) => Status::Passed,
            Some(false) => Status::Failed,
            None => Status::Undecided,
        }
    }

    /// Ends the process without running destructors: Z3's would pull its tables from under a
    /// solver that is still at work, and freeing memory only takes time.
    pub fn exit(self) -> ! {
        signal_hook::low_level::exit(match self {
            Status::Passed => 0,
            Status::Failed => 1,
            Status::BadInput => 2,
            Status::Undecided => 3,
            Status::InternalError => 4,
        })
    }
}
