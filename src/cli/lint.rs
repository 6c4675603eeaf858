//! `tamtl lint`.

use anyhow::Result;

use super::arguments::{self, OutputFormat};
use super::background::Background;
use super::console::{Console, complain};
use super::input::{gather_setup, load_instance};
use super::interrupt;
use super::progress::Meter;
use crate::report::Status;
use crate::report::json;
use crate::report::text::{self, Line, Tone};
use crate::verify::Lint;

pub(super) fn run(arguments: arguments::Lint, console: &Console) -> Result<Status> {
    let (meter, mut setup) =
        (Meter::new(console.verbose), gather_setup(&arguments.values, &arguments.search));
    setup.settings.progress = Some(meter.listener());
    setup.allowances = arguments.allowances.allow;
    let instance = load_instance(&arguments.file, &arguments.values, &setup)?;
    let (system, stop) = (instance.system.clone(), interrupt::defer());
    let from_reading = instance.checker.lint_text(None);
    meter.begin(system.source.name.clone());
    let mut work = Background::start(&stop, &meter, move |outbox, stop| {
        outbox.send(instance.checker.lint(stop));
    })?;
    let lint = work.next().unwrap_or(Ok(from_reading))?;
    let Lint { warnings, unchecked, .. } = &lint;
    if !unchecked.is_empty() {
        complain(&format!("tamtl: neither found nor ruled out: {}\n", unchecked.join(", ")));
    }
    if stop.is_raised() {
        complain("tamtl: interrupted; there may be more warnings\n");
    }
    match arguments.format {
        OutputFormat::Json => console.print_json(&json::describe_lint(&system, &lint))?,
        OutputFormat::Text => {
            let count = match warnings.len() {
                0 if unchecked.is_empty() => "No warnings.".to_string(),
                0 => "No warnings so far.".to_string(),
                1 => "1 warning.".to_string(),
                count => format!("{count} warnings."),
            };
            let look = console.look(false);
            console.print_lines(&text::warnings(&system, warnings, look))?;
            console.print_lines(&[Line::of(Tone::Strong, &count)])?;
            console.print_lines(&text::assumption(&system, look))?;
        }
    }
    Ok(match warnings.len() {
        0 if stop.is_raised() || arguments.deny_warnings && !unchecked.is_empty() => {
            Status::Undecided
        }
        0 => Status::Passed,
        _ => Status::Failed,
    })
}
