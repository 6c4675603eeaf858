//! Verdicts, advice and warnings, on models whose answer is known and on random ones.

mod advice;
mod foreign;
mod hollow;
mod least;
mod reasons;
mod share;
mod values;
mod verdicts;
mod warnings;

use std::sync::Arc;

use super::{Checker, Engine, Finding, Settings};
use crate::base::{Id, Stop};
use crate::model::PropertyId;
use crate::readers::tam::elaborate::system;

/// The engines that sample time, with no zones to answer before them.
fn sampled() -> Settings {
    Settings { engines: vec![Engine::Z3, Engine::Ic3], ..Settings::default() }
}

/// The finding for the first property of a model.
fn check(text: &str, settings: Settings) -> Finding {
    let checker = Checker::new(Arc::new(system(text)), settings);
    let finding = checker.check(PropertyId::new(0), &[], &Stop::default());
    finding.unwrap_or_else(|error| panic!("{error}\n{text}"))
}
