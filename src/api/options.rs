//! How the library checks.

use std::fmt;
use std::num::NonZero;
use std::time::Duration;

use super::Model;
use crate::base::{Stop, memory};
use crate::study::Setup;
use crate::verify::{Encoding, Engine, Method, Settings, Technique, TraceChoice};

/// How to check. The default is that of the command line.
///
/// ```
/// use std::time::Duration;
/// use tamtl::{Method, Options};
///
/// let options = Options::default().method(Method::Bounded).bound(20).timeout(Duration::from_secs(5));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) stop: Stop,
}

impl Options {
    /// Which checks may run.
    pub fn method(mut self, method: Method) -> Options {
        self.settings.method = method;
        self
    }

    /// How signals are given to Z3.
    pub fn encoding(mut self, encoding: Encoding) -> Options {
        self.settings.encoding = encoding;
        self
    }

    /// Looks at traces that fit into `bound` times `delta`. Without it the search deepens.
    pub fn bound(mut self, bound: u32) -> Options {
        self.settings.bound = Some(bound);
        self
    }

    /// The time allowed for each property, or for a whole [`Region`](crate::Region).
    pub fn timeout(mut self, timeout: Duration) -> Options {
        self.settings.timeout = timeout;
        self
    }

    /// Lets this engine work. Once one is named, only the named ones do.
    pub fn engine(mut self, engine: Engine) -> Options {
        self.settings.engines.push(engine);
        self
    }

    /// Has every proof checked by a second, simpler program, however long that takes.
    pub fn certify(mut self, certify: bool) -> Options {
        self.settings.certify = certify;
        self
    }

    /// The cores that each check may use. With 1, each run gives the same trace. The default is all.
    pub fn jobs(mut self, jobs: NonZero<usize>) -> Options {
        self.settings.jobs = Some(jobs);
        self
    }

    /// Leaves a strategy or a reduction out.
    pub fn without(mut self, technique: Technique) -> Options {
        self.settings.without.push(technique);
        self
    }

    /// Which trace to show. The search for a least one shares the property's time-out.
    pub fn trace(mut self, choice: TraceChoice) -> Options {
        self.settings.trace = choice;
        self
    }

    /// The most bytes that the process may hold beyond what it held when the
    /// [`Verifier`](crate::Verifier) was made. The default goes by what the machine has.
    pub fn memory(mut self, bytes: u64) -> Options {
        self.settings.memory = Some(bytes);
        self
    }

    /// Gives the checks for warnings the full time-out, for a caller that fails on any warning.
    /// See [`Outcome::unchecked_warnings`](crate::Outcome::unchecked_warnings).
    pub fn deny_warnings(mut self, deny: bool) -> Options {
        self.settings.deny_warnings = deny;
        self
    }

    /// Once `stop` is raised, from any thread, checks end with the best result so far.
    ///
    /// ```
    /// use tamtl::{Model, Options, Stop, Verdict, Verifier};
    ///
    /// let stop = Stop::default();
    /// let model = Model::load("examples/fischer.tam")?;
    /// let verifier = Verifier::new(&model, &Options::default().stop(stop.clone()))?;
    /// stop.raise();
    /// assert_eq!(verifier.check("mutex")?.verdict(), Verdict::Timeout);
    /// # Ok::<(), tamtl::Error>(())
    /// ```
    pub fn stop(mut self, stop: Stop) -> Options {
        self.stop = stop;
        self
    }

    pub(super) fn set_up(&self, model: &Model) -> Setup {
        let (overrides, mut settings) = (model.overrides.clone(), self.settings.clone());
        settings.memory_of_host = settings.memory.map_or(0, |_| memory::resident());
        Setup { overrides, settings, allowances: Vec::new() }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { method, encoding, bound, timeout, engines, .. } = &self.settings;
        (f.debug_struct("Options").field("method", method).field("encoding", encoding))
            .field("engines", engines)
            .field("bound", bound)
            .field("timeout", timeout)
            .finish_non_exhaustive()
    }
}
