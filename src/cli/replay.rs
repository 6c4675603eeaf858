//! `tamtl replay`.

use std::sync::Arc;

use anyhow::{Result, anyhow};

use super::arguments::{OutputFormat, Replay};
use super::console::Console;
use super::destination::Claims;
use super::input::{gather_overrides, name_file, read_and_protect, read_bytes, read_stdin_once};
use super::reports::Outputs;
use crate::model::{Property, PropertyKind, System};
use crate::report::text::{self, Line, Look, Tone, paragraph};
use crate::report::{FileReport, Status, Strictness, json, render_all};
use crate::study::{Judgement, MAX_TRACE_BYTES, judge, select_properties};

pub(super) fn run(arguments: Replay, console: &Console) -> Result<Status> {
    read_stdin_once([&arguments.file, &arguments.trace])?;
    let mut claims = Claims::default();
    claims.protect([&arguments.trace]);
    let model = read_and_protect(&arguments.file, &arguments.values, &mut claims)?;
    let system = Arc::new(model.file.system(&gather_overrides(&arguments.values))?);
    let properties = select_properties(&system, &arguments.properties)?;
    let saved = read_bytes(&arguments.trace, MAX_TRACE_BYTES)?;
    let judgement = judge(&system, &properties, &saved)
        .map_err(|message| anyhow!("{}: {message}", name_file(&arguments.trace)))?;
    let outputs = Outputs::claim(&arguments.reports, claims)?;

    let look = console.look(arguments.reports.display.full_trace);
    match arguments.reports.display.format {
        OutputFormat::Json => console.print_json(&json::describe_replay(&system, &judgement))?,
        OutputFormat::Text => {
            console.print_lines(&render_all(&system, &judgement.answers, look)?)?;
            console.print_lines(&render_ending(&system, &judgement, look))?;
        }
    }
    outputs.write_replay(&system, &judgement)?;
    Ok(FileReport::new(&system, judgement.answers).status(Strictness::default()))
}

fn render_ending(system: &System, judgement: &Judgement, look: Look) -> Vec<Line> {
    let what = if judgement.behaviours == judgement.runs.len() { "behaviour" } else { "run" };
    let mut sentences = vec![match judgement.runs.len() {
        1 => format!("The trace is a {what} of the model."),
        count => format!("All {count} traces are {what}s of the model."),
    }];
    sentences.extend(judgement.notes.iter().cloned());
    let heading = |property: &Property| match property.kind {
        PropertyKind::Always if judgement.behaviours > 0 => 0,
        PropertyKind::Reachable if judgement.behaviours > 0 => 1,
        _ => 2,
    };
    for (index, opening) in ["Not broken", "Not reached", "Not answered"].into_iter().enumerate() {
        let untouched = judgement.untouched.iter().map(|&id| &system.properties[id]);
        let names: Vec<_> =
            untouched.filter(|it| heading(it) == index).map(|it| &*it.name).collect();
        if !names.is_empty() {
            sentences.push(format!("{opening} here: {}.", names.join(", ")));
        }
    }
    let lines = sentences.iter().flat_map(|it| paragraph(Tone::Plain, "", it, look.width));
    lines.chain(text::assumption(system, look)).collect()
}
