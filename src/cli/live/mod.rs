//! A model that is checked again whenever its file or a value changes, behind `explore` and `serve`.

mod document;
pub(super) mod export;
mod session;
mod worker;

use std::time::Duration;

use anyhow::{Result, ensure};

use self::document::Document;
pub(super) use self::session::Session;
pub(super) use self::worker::News;
use self::worker::Worker;
use super::arguments::Explore;
use super::input::{gather_setup, is_stdin};
use super::progress::Meter;
use crate::study::{Parameter, find_parameter};

/// How often the file is read again and the progress redrawn.
pub(super) const TICK: Duration = Duration::from_millis(200);

/// `tell` is called on the thread that checks.
pub(super) fn open(
    command: &str,
    Explore { file, values, search }: Explore,
    meter: &Meter,
    tell: impl Fn(News) + Send + Sync + 'static,
) -> Result<Session> {
    ensure!(
        !is_stdin(&file) && (file.is_file() || !file.exists()),
        "`{command}` watches its model for changes, so the model must be a file"
    );
    let document = Document::open(file, &values)?;
    let mut setup = gather_setup(&values, &search);
    setup.settings.progress = Some(meter.listener());
    if let Ok(file) = document.parse(&[]) {
        for (name, _) in &setup.overrides.constants {
            let is_constant = find_parameter(&file, name)? != Parameter::Bound;
            ensure!(is_constant, "the bound is not a constant; give it with --bound");
        }
    }
    Ok(Session::new(document, setup, Worker::start(Box::new(tell), meter.clone())?))
}
