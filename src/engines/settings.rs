//! How to check.

use std::num::NonZero;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::Technique;
use crate::base::memory::memory_limit;
use crate::engines::sampling::Encoding;

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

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

/// Which trace to show, for `A[]`, `E<>` and formulas with no temporal operator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TraceChoice {
    /// The first that is found, made small.
    #[default]
    Any,
    /// One with the fewest steps up to where it shows its claim.
    Shortest,
    /// One that takes the least time up to there, or is within one unit of time if none is least.
    Fastest,
}

/// A way to answer questions. By default, all that apply to a model race.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The bounded search in sampled time. If it is asked for by name, every query goes to Z3.
    Z3,
    /// Proofs by induction in sampled time.
    Ic3,
    /// A search of clock zones in dense time.
    Zones,
}

impl Engine {
    pub(crate) const ALL: [Engine; 3] = [Engine::Z3, Engine::Ic3, Engine::Zones];

    /// The word used by `--engine` and in JSON.
    pub fn name(self) -> &'static str {
        self.technique().name()
    }

    /// Its main strategy.
    pub(super) fn technique(self) -> Technique {
        match self {
            Engine::Z3 => Technique::Z3,
            Engine::Ic3 => Technique::Ic3,
            Engine::Zones => Technique::Zones,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Settings {
    pub method: Method,
    pub encoding: Encoding,
    /// In units of `delta`. With none, the search deepens by itself.
    pub bound: Option<u32>,
    /// For each property.
    pub timeout: Duration,
    /// Only these may work. With none, all may.
    pub engines: Vec<Engine>,
    /// Whether every proof gets its second check, however long that takes.
    pub certify: bool,
    /// The most bytes that the process may hold. With none, it goes by what the machine has.
    pub memory: Option<u64>,
    /// What a program that uses the library holds by itself, which does not count.
    pub memory_of_host: u64,
    /// The cores that one question may use. With none, all.
    pub jobs: Option<NonZero<usize>>,
    pub without: Vec<Technique>,
    /// The names of the properties that will be checked, which one search may serve. With none, any may be.
    pub selected: Vec<String>,
    pub trace: TraceChoice,
    /// Only behaviours that meet a goal within so many steps count. Only the main search of zones heeds it.
    pub most_steps: Option<u32>,
    /// Whether a warning, or one that was not ruled out, spoils a pass. The checks for warnings
    /// then get the full time-out.
    pub deny_warnings: bool,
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
            engines: Vec::new(),
            certify: false,
            memory: None,
            memory_of_host: 0,
            jobs: None,
            without: Vec::new(),
            selected: Vec::new(),
            trace: TraceChoice::default(),
            most_steps: None,
            deny_warnings: false,
            progress: None,
        }
    }
}

impl Settings {
    /// Zones know no bound, so the bounded methods leave them out.
    pub fn allows(&self, engine: Engine) -> bool {
        (self.engines.is_empty() || self.engines.contains(&engine))
            && (engine != Engine::Zones || self.method == Method::Auto)
            && self.uses(engine.technique())
    }

    pub fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    pub fn cores(&self) -> usize {
        self.jobs.map_or(*CORES, usize::from)
    }

    pub fn memory_limit(&self) -> u64 {
        memory_limit(self.memory)
    }
}

/// A stage that has begun. The kinds run side by side.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Progress {
    /// Looking for a trace within `bound` times `delta`.
    Searching { stage: &'static str, bound: u32 },
    /// Looking for a proof; `depth` steps are known to be safe.
    Proving { stage: &'static str, depth: u32 },
    /// Searching zones, of which `states` are stored in `bytes` of memory.
    Exploring { states: u64, bytes: u64 },
}
