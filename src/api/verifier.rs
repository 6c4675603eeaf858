//! Asks questions of a model.

use std::fmt;

use super::{Error, Model, Options, Outcome, Warning};
use crate::base::{Stop, Time, on_large_stack};
use crate::study::{Instance, find_property, judge};
use crate::verify::{Form, Lint};

/// A model with its values fixed, ready to be checked. Its properties share work, and threads may
/// share it.
pub struct Verifier {
    instance: Instance,
    stop: Stop,
}

impl Verifier {
    /// Expands the model, and reports every mistake in it. No solver starts yet.
    pub fn new(model: &Model, options: &Options) -> Result<Verifier, Error> {
        let instance = Instance::new(&model.file, &options.set_up(model)).map_err(Error::new)?;
        Ok(Verifier { instance, stop: options.stop.clone() })
    }

    /// The least distance between two changes. Every verdict speaks of such behaviours only. It is
    /// 0 if the model has no `delta`, and verdicts then hold for all of dense time.
    pub fn delta(&self) -> Time {
        self.instance.system.delta
    }

    /// Checks the `property`, `reachable` or `query` of this name.
    pub fn check(&self, property: &str) -> Result<Outcome, Error> {
        let system = &self.instance.system;
        let property = find_property(system, property).map_err(Error::new)?;
        let finding = self.instance.check(property, &[], &self.stop).map_err(Error::new)?;
        Ok(Outcome::new(system, (property, finding)))
    }

    /// Looks for time-locks, dead locations and edges, and other signs of a mistake.
    ///
    /// ```
    /// use tamtl::{Model, Options, Verifier};
    ///
    /// let text = "delta 1; automaton A { location on, off; initial on; }";
    /// let verifier = Verifier::new(&Model::from_text("a.tam", text)?, &Options::default())?;
    /// assert!(verifier.lint()?.iter().any(|warning| warning.message().contains("off")));
    /// # Ok::<(), tamtl::Error>(())
    /// ```
    pub fn lint(&self) -> Result<Vec<Warning>, Error> {
        Ok(self.lint_with_unchecked()?.0)
    }

    /// The same, with the codes of the warnings that could be neither given nor ruled out in time.
    pub fn lint_with_unchecked(&self) -> Result<(Vec<Warning>, Vec<&str>), Error> {
        let Lint { warnings, unchecked, .. } =
            self.instance.checker.lint(&self.stop).map_err(Error::new)?;
        Ok((
            warnings.into_iter().map(|it| Warning::new(&self.instance.system, it)).collect(),
            unchecked,
        ))
    }

    /// Tests saved traces with no solver: a `trace` object, or a whole document of the command
    /// line. Gives an outcome for each property that they violate or witness, and fails if one of
    /// them is not a behaviour.
    ///
    /// ```
    /// use tamtl::{Model, Options, Verifier};
    ///
    /// let model = Model::from_text("a.tam", "delta 1; signal on; property dark: not on;")?;
    /// let verifier = Verifier::new(&model, &Options::default())?;
    /// let lit = r#"{"loop": {"start": "1", "period": "1"},
    ///               "states": [{"time": "0", "edges": [], "values": {"on": true}}]}"#;
    /// assert_eq!(verifier.replay(lit)?[0].name(), "dark");
    /// assert!(verifier.replay(lit.replace("true", "false"))?.is_empty());
    /// # Ok::<(), tamtl::Error>(())
    /// ```
    pub fn replay(&self, json: impl AsRef<[u8]>) -> Result<Vec<Outcome>, Error> {
        let (system, json) = (&self.instance.system, json.as_ref());
        let properties: Vec<_> = system.properties.ids().collect();
        let judgement = on_large_stack(|| judge(system, &properties, json)).map_err(Error::new)?;
        Ok(judgement.answers.into_iter().map(|answer| Outcome::new(system, answer)).collect())
    }

    /// What the solvers are asked about a property. All forms but AIGER are UTF-8.
    ///
    /// ```
    /// use tamtl::{Form, Model, Options, Verifier};
    ///
    /// let verifier = Verifier::new(&Model::load("examples/deadline.tam")?, &Options::default())?;
    /// assert!(verifier.emit("by_deadline", Form::Aiger)?.starts_with(b"aig "));
    /// # Ok::<(), tamtl::Error>(())
    /// ```
    pub fn emit(&self, property: &str, form: Form) -> Result<Vec<u8>, Error> {
        let property = find_property(&self.instance.system, property).map_err(Error::new)?;
        self.instance.checker.emit(property, form, &self.stop).map_err(Error::new)
    }
}

/// A check does not wait for the engines that lost its race, so this does.
impl Drop for Verifier {
    fn drop(&mut self) {
        crate::engines::wait_for_losers();
    }
}

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let model = &self.instance.system.source.name;
        f.debug_struct("Verifier").field("model", model).finish_non_exhaustive()
    }
}
