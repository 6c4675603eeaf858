//! `tamtl tighten`.

use anyhow::Result;

use super::arguments::{OutputFormat, Tighten};
use super::background::Background;
use super::console::{Console, complain};
use super::input::{choose_property, gather_axes, gather_setup, read_model};
use super::interrupt;
use super::progress::Meter;
use super::region::recommend;
use crate::report::{Status, Strictness, json, tightening};
use crate::study::{Conclusion, Memory, Tightening, find_valid_system, tighten};

pub(super) fn run(arguments: Tighten, console: &Console) -> Result<Status> {
    let file = read_model(&arguments.file, &arguments.values)?.file;
    let (meter, mut base) =
        (Meter::new(console.verbose), gather_setup(&arguments.values, &arguments.search));
    base.settings.progress = Some(meter.listener());
    base.settings.deny_warnings = arguments.deny_warnings;
    base.allowances = arguments.allowances.allow;
    let mut axes = gather_axes(&file, &base, vec![arguments.vary])?;
    let names = find_valid_system(&file, &base, &axes)?;
    let property = choose_property(&names, arguments.property.as_deref())?;
    let (name, look) =
        (names.properties[property].name.clone(), console.look(arguments.display.full_trace));
    let advice = match arguments.display.format {
        OutputFormat::Text => recommend((&file, &base), [&*name], &axes, look),
        OutputFormat::Json => Vec::new(),
    };
    let (parameter, axis) = axes.remove(0);
    let mut search = Tightening::new(property, parameter, axis, arguments.require_proof);

    let (stop, start, watcher) = (interrupt::defer(), search.clone(), meter.clone());
    let states = Background::start(&stop, &meter, move |outbox, stop| {
        let watch = |so_far: &Tightening, value| {
            watcher.begin(format!("{name} at {} = {value}", so_far.parameter));
            outbox.send(Ok(so_far.clone()));
        };
        outbox.send(tighten(start, &file, &base, &Memory::default(), stop, watch));
    })?;
    for state in states {
        search = state?;
    }
    if stop.is_raised() {
        complain("tamtl: interrupted; this is what the search had found\n");
    }
    match arguments.display.format {
        OutputFormat::Json => console.print_json(&json::describe_tightening(&names, &search))?,
        OutputFormat::Text => {
            console.print_lines(&[tightening::render(&names, &search, look)?, advice].concat())?;
        }
    }
    let strictness = Strictness { deny_warnings: arguments.deny_warnings, ..Default::default() };
    let mut shown = search.evidence().into_iter().flat_map(|probe| &probe.outcome);
    let is_denied = shown.any(|(_, finding)| strictness.denies(finding));
    Ok(match search.conclude() {
        Conclusion::Border { .. } | Conclusion::Holds if is_denied => Status::Undecided,
        Conclusion::Border { .. } | Conclusion::Holds => Status::Passed,
        Conclusion::Fails => Status::Failed,
        _ if !stop.is_raised() && search.probes().all(|it| it.outcome.is_err()) => Status::BadInput,
        Conclusion::Gap { .. } | Conclusion::Undecided => Status::Undecided,
    })
}
