//! The values that are being explored, and what is known about them.
//!
//! A finding is filed under the values that it was found for and looked up by the current ones,
//! so an old verdict cannot pass for a current one.

use std::sync::Arc;

use anyhow::{Context, Result};
use rustc_hash::FxHashMap;

use super::document::Document;
use super::worker::{Job, Key, Worker};
use crate::cli::console::render_error;
use crate::model::{Dialect, System};
use crate::readers::ModelFile;
use crate::study::region::{Outline, Plan};
use crate::study::{Instance, Number, Parameter, Setup, Tightening};
use crate::verify::{Finding, InternalError};

pub(crate) struct Session {
    pub document: Document,
    /// What the user has set. It outlives mistakes in the file, and constants that it lacks.
    setup: Setup,
    /// The last version that could be parsed, which names the rows on the screen.
    file: Option<Arc<ModelFile>>,
    /// The system for the current file and values, or the report of the mistakes in them.
    pub system: Result<Arc<System>, String>,
    /// How often the file has changed.
    revision: u64,
    findings: FxHashMap<Key, Result<Finding, InternalError>>,
    worker: Worker,
}

impl Session {
    pub fn new(document: Document, setup: Setup, worker: Worker) -> Session {
        let (system, findings) = (Err(String::new()), FxHashMap::default());
        Session { document, setup, file: None, system, revision: 0, findings, worker }
    }

    /// A bound needs a `delta`, and another tool's model cannot have one.
    pub fn parameters(&self) -> Vec<Parameter> {
        let system = self.system.as_ref().ok();
        let has_bound =
            system.is_none_or(|it| it.has_sampling_unit()) || self.is_set(&Parameter::Bound);
        let has_delta = system.is_none_or(|it| it.dialect == Dialect::Tam);
        let own = [has_bound.then_some(Parameter::Bound), has_delta.then_some(Parameter::Delta)];
        let constants = self.file.iter().flat_map(|file| file.constants());
        let constants = constants.map(|name| Parameter::Constant(name.to_string()));
        own.into_iter().flatten().chain(constants).collect()
    }

    pub fn properties(&self) -> Vec<&str> {
        self.file.iter().flat_map(|file| file.properties()).collect()
    }

    /// The user's settings, without those for constants that the file lacks.
    pub fn setup(&self) -> Setup {
        self.file.as_ref().map_or_else(|| self.setup.clone(), |file| self.narrow_setup(file))
    }

    pub fn is_set(&self, parameter: &Parameter) -> bool {
        self.setup.get(parameter).is_some()
    }

    /// The current value. There is none for a bound that the search chooses, or if a mistake in the
    /// file hides it.
    pub fn value(&self, parameter: &Parameter) -> Option<Number> {
        self.setup.get(parameter).or_else(|| read_value(self.system.as_ref().ok()?, parameter))
    }

    /// The result for the current values, unless it is still being checked or the file has a
    /// mistake.
    pub fn finding(&self, property: &str) -> Option<&Result<Finding, InternalError>> {
        let system = self.system.as_ref().ok()?;
        self.findings.get(&self.make_key(system, self.setup.settings.bound, property))
    }

    pub fn record(&mut self, key: Key, outcome: Result<Finding, InternalError>) {
        self.findings.insert(key, outcome);
    }

    /// Keeps the checks of a search, so that stepping around its border takes no time.
    pub fn record_probes(&mut self, search: &Tightening) {
        for probe in search.probes() {
            let mut setup = self.setup.clone();
            if let (Ok((system, finding)), Ok(())) =
                (&probe.outcome, setup.set(&search.parameter, probe.value))
            {
                let name = &system.properties[search.property].name;
                self.record(self.make_key(system, setup.settings.bound, name), Ok(finding.clone()));
            }
        }
    }

    /// None, or the value that the file gives anyway, leaves the parameter to the file, so that a
    /// derived constant follows again.
    pub fn set(&mut self, parameter: &Parameter, value: Option<Number>) -> Result<()> {
        let mut setup = self.setup();
        setup.unset(parameter);
        let own = self.file.as_ref().and_then(|file| file.system(&setup.overrides).ok());
        match value.filter(|_| value != own.and_then(|system| read_value(&system, parameter))) {
            Some(value) => self.setup.set(parameter, value)?,
            None => self.setup.unset(parameter),
        }
        Ok(())
    }

    /// Whether the file has changed. Tried properties that no longer fit it are dropped, as is
    /// one that the user has copied into it.
    pub fn reload(&mut self) -> bool {
        if !self.document.reread() {
            return false;
        }
        self.revision += 1;
        self.findings.clear();
        if self.accepts(&[]).is_ok() {
            for tried in std::mem::take(&mut self.document.tried) {
                self.try_property(&tried.declaration).ok();
            }
        }
        true
    }

    /// Adds a property unless it has a mistake, and gives its name.
    pub fn try_property(&mut self, typed: &str) -> Result<String> {
        let mut all = self.document.tried.clone();
        let tried = self.document.compose(typed)?;
        let name = tried.name.clone();
        all.push(tried);
        self.accepts(&all)?;
        self.document.tried = all;
        Ok(name)
    }

    /// Brings the system up to date, and checks what is not known yet, `first` first.
    pub fn refresh(&mut self, first: &str) {
        self.worker.cancel();
        let instance = self.document.parse(&self.document.tried).and_then(|file| {
            self.file = Some(file.clone());
            Ok(Instance::new(&file, &self.setup())?)
        });
        let shared = |instance: &Instance| instance.system.clone();
        self.system = instance.as_ref().map(shared).map_err(|error| render_error(error, false));
        let Ok(instance) = instance else { return };
        let (system, bound) = (&instance.system, instance.settings.bound);
        let mut wanted: Vec<_> = (system.properties.iter())
            .map(|(id, property)| (id, self.make_key(system, bound, &property.name)))
            .filter(|(_, key)| !self.findings.contains_key(key))
            .collect();
        wanted.sort_by_key(|&(id, _)| system.properties[id].name != first);
        self.worker.submit(Job::Check(Box::new(instance), wanted));
    }

    /// Takes the place of the checks until the next [`Session::refresh`].
    pub fn tighten(&mut self, ranges: Vec<Tightening>) -> Result<()> {
        let file = self.file.clone().context("the file has a mistake")?;
        self.worker.submit(Job::Tighten(file, self.setup().into(), ranges));
        Ok(())
    }

    /// Likewise.
    pub fn divide(&mut self, property: &str, outline: &Outline) -> Result<()> {
        let file =
            self.file.clone().filter(|_| self.system.is_ok()).context("mend the mistake first")?;
        let plan = Plan::new(&file, &self.setup(), property, outline)?;
        self.worker.submit(Job::Divide(file, plan.into()));
        Ok(())
    }

    fn accepts(&self, tried: &[super::document::Tried]) -> Result<()> {
        let file = self.document.parse(tried)?;
        file.system(&self.narrow_setup(&file).overrides)?;
        Ok(())
    }

    fn narrow_setup(&self, file: &ModelFile) -> Setup {
        let mut setup = self.setup.clone();
        setup.overrides.constants.retain(|(set, _)| set == "delta" || file.settable.has(set));
        setup
    }

    fn make_key(&self, system: &System, bound: Option<u32>, property: &str) -> Key {
        let tried = self.document.tried.iter().find(|tried| tried.name == property);
        Key {
            revision: self.revision,
            bound,
            delta: system.delta,
            constants: system.constants.iter().map(|constant| constant.value).collect(),
            property: tried.map_or(property, |tried| &tried.declaration).to_string(),
        }
    }
}

fn read_value(system: &System, parameter: &Parameter) -> Option<Number> {
    match parameter {
        Parameter::Bound => None,
        Parameter::Delta => Some(Number::new(system.delta.numerator(), system.delta.denominator())),
        Parameter::Constant(name) => {
            system.constants.iter().find(|constant| constant.name == *name).map(|it| it.value)
        }
    }
}
