//! One choice of values for a file. Whatever starts a solver goes through this.

use std::fmt;
use std::sync::Arc;

use num_rational::Ratio;

use crate::base::Stop;
use crate::evidence::trace::Run;
use crate::model::{PropertyId, System};
use crate::readers::{ModelFile, Overrides};
use crate::source::Diagnostics;
use crate::verify::{self, AllowedCode, Checker, Finding, InternalError, Settings};

/// The exact value of a constant.
pub(crate) type Number = Ratio<i128>;

/// Something that a verdict depends on and that can be set from outside the file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Parameter {
    Bound,
    Delta,
    Constant(String),
}

impl Parameter {
    pub fn name(&self) -> &str {
        match self {
            Parameter::Bound => "bound",
            Parameter::Delta => "delta",
            Parameter::Constant(name) => name,
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// All that a check depends on besides the file.
#[derive(Clone, Default)]
pub(crate) struct Setup {
    pub overrides: Overrides,
    pub settings: Settings,
    pub allowances: Vec<AllowedCode>,
}

impl Setup {
    pub fn set(&mut self, parameter: &Parameter, value: Number) -> Result<(), Refusal> {
        match parameter {
            Parameter::Bound => self.settings.bound = Some(convert_bound(value)?),
            Parameter::Delta => self.overrides.delta = Some(value),
            Parameter::Constant(name) => {
                self.unset(parameter);
                self.overrides.constants.push((name.clone(), value));
            }
        }
        Ok(())
    }

    /// Leaves the value to the file, or the bound to the search.
    pub fn unset(&mut self, parameter: &Parameter) {
        match parameter {
            Parameter::Bound => self.settings.bound = None,
            Parameter::Delta => {
                self.overrides.delta = None;
                self.overrides.constants.retain(|(set, _)| set != "delta");
            }
            Parameter::Constant(name) => self.overrides.constants.retain(|(set, _)| set != name),
        }
    }

    /// The value that was set, if one was.
    pub fn get(&self, parameter: &Parameter) -> Option<Number> {
        match parameter {
            Parameter::Bound => self.settings.bound.map(|bound| i128::from(bound).into()),
            _ => self.overrides.get(parameter.name()),
        }
    }
}

fn convert_bound(value: Number) -> Result<u32, Refusal> {
    let whole = u32::try_from(value.to_integer()).ok().filter(|&n| n > 0 && value.is_integer());
    whole.ok_or_else(|| {
        Refusal::Settings(format!("a bound is a whole number from 1 to {}, not {value}", u32::MAX))
    })
}

/// Why a file cannot be checked with some values.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error(transparent)]
    Model(#[from] Diagnostics),
    #[error("{0}")]
    Settings(String),
}

impl Refusal {
    /// The first mistake, on one line.
    pub fn headline(&self) -> String {
        match self {
            Refusal::Model(mistakes) => {
                let first = &mistakes.errors[0];
                let line = first.span.map(|span| format!("{}: ", mistakes.source.cite(span)));
                format!("{}{}", line.unwrap_or_default(), first.message)
            }
            Refusal::Settings(message) => message.clone(),
        }
    }
}

/// A property with what its check found.
pub(crate) type Answer = (PropertyId, Finding);

/// A system that is ready to be checked.
pub(crate) struct Instance {
    pub system: Arc<System>,
    pub settings: Settings,
    pub checker: Checker,
}

impl Instance {
    pub fn new(file: &ModelFile, setup: &Setup) -> Result<Instance, Refusal> {
        let system = Arc::new(file.system(&setup.overrides)?);
        let settings = setup.settings.clone();
        if let Some(why) = verify::refusal(&system, &settings) {
            return Err(Refusal::Settings(why));
        }
        let checker = Checker::new(system.clone(), settings.clone()).allowing(&setup.allowances);
        Ok(Instance { checker, system, settings })
    }

    pub fn check(
        &self,
        property: PropertyId,
        known: &[Run],
        stop: &Stop,
    ) -> Result<Finding, InternalError> {
        self.checker.check(property, known, stop)
    }
}
