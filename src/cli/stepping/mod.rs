//! `tamtl simulate` and `tamtl step`.

mod prompt;
mod session;
mod simulate;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Args;
use fastrand::Rng;

pub(super) use self::session::{Step, step};
pub(super) use self::simulate::{Simulate, simulate};
use super::arguments::{OutputFormat, ValueFlags};
use super::destination::Claims;
use super::input::{gather_overrides, name_file, read_and_protect, read_bytes, read_stdin_once};
use crate::api::Model;
use crate::study::MAX_TRACE_BYTES;
use crate::study::stepper::{Stepper, read_run};

/// What both commands take.
#[derive(Args)]
struct Start {
    /// The model
    file: PathBuf,
    /// Go on from the end of this trace: a `trace` object, or the first of a whole document
    #[arg(long, value_name = "TRACE")]
    from: Option<PathBuf>,
    /// The same seed gives the same random steps
    #[arg(long, value_name = "S", default_value_t)]
    seed: u64,
    #[command(flatten)]
    values: ValueFlags,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: OutputFormat,
}

impl Start {
    /// With `random`, a run that follows no trace starts in a random way.
    fn load(&self, claims: &mut Claims, random: Option<&mut Rng>) -> Result<(Model, Stepper)> {
        read_stdin_once([&self.file].into_iter().chain(&self.from))?;
        let model = read_and_protect(&self.file, &self.values, claims)?;
        let system = Arc::new(model.file.system(&gather_overrides(&self.values))?);
        let Some(path) = &self.from else { return Ok((model, Stepper::start(system, random)?)) };
        let run = read_run(&system, &read_bytes(path, MAX_TRACE_BYTES)?);
        let stepper = run.and_then(|run| Stepper::follow(system, &run, None));
        Ok((model, stepper.with_context(|| name_file(path))?))
    }
}
