//! `tamtl region`.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::arguments::{self, OutputFormat};
use super::background::Background;
use super::console::{Console, complain};
use super::destination::Claims;
use super::input::{choose_property, gather_overrides, read_and_protect};
use super::interrupt;
use super::progress::Meter;
use crate::readers::ModelFile;
use crate::report::text::{Line, Look, Tone, paragraph};
use crate::report::{self, Status};
use crate::study::region::{Class, Outline, Plan, Region, divide};
use crate::study::{Axis, Parameter, Setup, normalise_name};
use crate::verify::Settings;

/// How long a stopped search may take to hand in what it knows.
const GRACE: Duration = Duration::from_millis(2700);

pub(super) fn run(arguments: arguments::Region, console: &Console) -> Result<Status> {
    let mut claims = Claims::default();
    let file = read_and_protect(&arguments.file, &arguments.values, &mut claims)?.file;
    let arguments::Region { jobs, memory, timeout, .. } = arguments;
    let settings = Settings { jobs, memory, timeout, ..Settings::default() };
    let setup =
        Setup { overrides: gather_overrides(&arguments.values), settings, allowances: Vec::new() };
    let names = file.system(&setup.overrides)?;
    let name =
        names.properties[choose_property(&names, arguments.property.as_deref())?].name.clone();
    for name in arguments.vary.iter().map(|it| normalise_name(&it.0)) {
        ensure!(setup.overrides.get(&name).is_none(), "{name} is both given a value and varied");
    }
    let outline =
        Outline { ranges: arguments.vary, cuts: arguments.cuts, is_whole: arguments.whole };
    let plan = Plan::new(&file, &setup, &name, &outline)?;
    let stop = interrupt::defer();
    let page = arguments.html.as_deref().map(|path| claims.claim_file(path)).transpose()?;

    let meter = Meter::new(console.verbose);
    let watcher = meter.clone();
    let work = Background::start(&stop, &meter, move |outbox, stop| {
        let progress = |share| watcher.rename(describe_progress(&name, share));
        progress(0);
        outbox.send(divide(&file, &plan, &progress, stop));
    })?;
    let Some(region) = work.with_grace(GRACE).next().transpose()? else {
        complain("tamtl: interrupted\n");
        return Ok(Status::Undecided);
    };
    if stop.is_raised() {
        complain("tamtl: interrupted; this is what was known so far\n");
    }
    match arguments.display.format {
        OutputFormat::Json => console.print_json(&report::region::describe(&region))?,
        OutputFormat::Text => {
            let look = console.look(arguments.display.full_trace);
            console.print_lines(&report::region::render(&region, look)?)?;
        }
    }
    if let Some(page) = page {
        page.write(&report::html::region_page(&region, &names.source.name)?)?;
    }
    Ok(judge(&region, arguments.everywhere))
}

/// `share` is in thousandths.
pub(super) fn describe_progress(property: &str, share: u32) -> String {
    format!("{property}, {}.{}% of the box decided", share / 10, share % 10)
}

/// What `sweep` and `tighten` say of `region`, if it can answer for one of their properties.
pub(super) fn recommend<'a>(
    (file, setup): (&ModelFile, &Setup),
    properties: impl IntoIterator<Item = &'a str>,
    axes: &[(Parameter, Axis)],
    look: Look,
) -> Vec<Line> {
    /// Each costs a reading of the model, and mostly all fare alike.
    const MOST_TRIED: usize = 3;
    let Some(outline) = Outline::around(axes) else { return Vec::new() };
    let mut properties = properties.into_iter().take(MOST_TRIED);
    let Some(name) = properties.find(|it| Plan::new(file, setup, it, &outline).is_ok()) else {
        return Vec::new();
    };
    let ranges = outline.ranges.iter().map(|(name, extent)| format!(" --vary {name}={extent}"));
    let ranges = String::from_iter(ranges);
    let advice =
        format!("`tamtl region` gives the exact condition, with --property {name}{ranges}.");
    paragraph(Tone::Faint, "", &advice, look.width.clamp(40, 100))
}

fn judge(region: &Region, everywhere: bool) -> Status {
    if everywhere && region.has(Class::Fails) {
        Status::Failed
    } else if everywhere && region.pieces.iter().any(|it| it.class != Class::Holds)
        || region.has(Class::Unknown)
    {
        Status::Undecided
    } else if region.has(Class::Holds) {
        Status::Passed
    } else {
        Status::Failed
    }
}
