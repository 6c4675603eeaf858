//! `tamtl replay`.

use std::sync::Arc;

use anyhow::{Result, anyhow, ensure};

use super::arguments::{OutputFormat, Replay};
use super::console::Console;
use super::destination::Claims;
use super::input::{gather_overrides, name_file, read_and_protect, read_bytes, read_stdin_once};
use super::reports::Outputs;
use crate::model::{Property, PropertyKind, System};
use crate::readers::ModelFile;
use crate::report::text::{self, Line, Look, Tone, paragraph};
use crate::report::{FileReport, Status, Strictness, json, render_all};
use crate::study::region::{SavedPiece, list_saved_pieces};
use crate::study::{Judgement, MAX_TRACE_BYTES, Replayed, judge, select_properties};

pub(super) fn run(arguments: Replay, console: &Console) -> Result<Status> {
    read_stdin_once([&arguments.file, &arguments.trace])?;
    let mut claims = Claims::default();
    claims.protect([&arguments.trace]);
    let model = read_and_protect(&arguments.file, &arguments.values, &mut claims)?;
    let saved = read_bytes(&arguments.trace, MAX_TRACE_BYTES)?;
    let mut pieces = list_saved_pieces(&saved);
    if pieces.is_empty() {
        pieces.push(SavedPiece { values: Vec::new(), result: saved });
    }
    let cases = pieces.into_iter().map(|it| judge_piece(&model.file, it, &arguments));
    let cases = cases.collect::<Result<Vec<_>>>()?;
    ensure!(
        cases.len() == 1 || arguments.reports.html.is_none() && arguments.reports.vcd.is_none(),
        "each trace of a region has values of its own, so --html and --vcd take one piece at a time"
    );
    let outputs = Outputs::claim(&arguments.reports, claims)?;

    let look = console.look(arguments.reports.display.full_trace);
    match arguments.reports.display.format {
        OutputFormat::Json => console.print_json(&json::describe_replay(&cases))?,
        OutputFormat::Text => {
            for Replayed { values, system, judgement } in &cases {
                let values = values.iter().map(|(name, value)| format!("{name} = {value}"));
                if let Some(values) = values.reduce(|all, it| format!("{all}, {it}")) {
                    console.print_lines(&[
                        Line::default(),
                        Line::of(Tone::Accent, &format!("With {values}:")),
                    ])?;
                }
                console.print_lines(&render_all(system, &judgement.answers, look)?)?;
                console.print_lines(&render_ending(system, judgement, look))?;
            }
        }
    }
    outputs.write_replay(&cases[0].system, &cases[0].judgement)?;
    let reports = cases.into_iter().map(|it| FileReport::new(&it.system, it.judgement.answers));
    Ok(Status::worst(reports.map(|it| it.status(Strictness::default()))))
}

/// The values of the command line count before those that were saved.
fn judge_piece(file: &ModelFile, piece: SavedPiece, arguments: &Replay) -> Result<Replayed> {
    let (mut overrides, mut values) = (gather_overrides(&arguments.values), piece.values);
    values.retain(|(name, _)| overrides.get(name).is_none());
    overrides.constants.extend(values.iter().cloned());
    let system = Arc::new(file.system(&overrides)?);
    let properties = select_properties(&system, &arguments.properties)?;
    let judgement = judge(&system, &properties, &piece.result)
        .map_err(|message| anyhow!("{}: {message}", name_file(&arguments.trace)))?;
    Ok(Replayed { values, system, judgement })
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
