//! How to check.

use std::sync::Arc;
use std::time::Duration;

use crate::engines::sampling::lasso::Encoding;

/// Which checks may run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Everything, proofs without a bound included.
    #[default]
    Auto,
    /// Everything that works within the bound.
    Bounded,
    /// The paper's two checks and no more.
    Approximation,
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub method: Method,
    pub encoding: Encoding,
    /// In units of `delta`. With none, the search deepens by itself.
    pub bound: Option<u32>,
    /// For each property.
    pub timeout: Duration,
    /// Called from the working threads whenever a stage begins.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            method: Method::default(),
            encoding: Encoding::default(),
            bound: None,
            timeout: Duration::from_secs(30),
            progress: None,
        }
    }
}

/// A stage that has begun. The two kinds run side by side.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Progress {
    /// Looking for a trace within `bound` times `delta`.
    Searching { stage: &'static str, bound: u32 },
    /// Looking for a proof; `depth` steps are known to be safe.
    Proving { stage: &'static str, depth: u32 },
}
