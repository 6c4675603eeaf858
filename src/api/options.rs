//! How the library checks.

use std::fmt;
use std::time::Duration;

use crate::base::Stop;
use crate::verify::{Encoding, Method, Settings};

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

    /// The time allowed for each property.
    pub fn timeout(mut self, timeout: Duration) -> Options {
        self.settings.timeout = timeout;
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
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Settings { method, encoding, bound, timeout, .. } = &self.settings;
        (f.debug_struct("Options").field("method", method).field("encoding", encoding))
            .field("bound", bound)
            .field("timeout", timeout)
            .finish_non_exhaustive()
    }
}
