//! `tamtl region`.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::arguments::{self, OutputFormat};
use super::background::Background;
use super::console::{Console, complain};
use super::destination::Claims;
use super::input::{choose_property, gather_overrides, read_and_protect};
use super::interrupt;
use super::progress::Meter;
use crate::report::{self, Status};
use crate::study::Setup;
use crate::study::region::{Class, Outline, Plan, Region, divide};
use crate::verify::Settings;

/// How long a stopped search may take to hand in what it knows.
const GRACE: Duration = Duration::from_millis(2700);

pub(super) fn run(arguments: arguments::Region, console: &Console) -> Result<Status> {
    let (began, mut claims) = (Instant::now(), Claims::default());
    let file = read_and_protect(&arguments.file, &arguments.values, &mut claims)?.file;
    let arguments::Region { jobs, memory, timeout, .. } = arguments;
    let settings = Settings { jobs, memory, timeout, ..Settings::default() };
    let mut setup =
        Setup { overrides: gather_overrides(&arguments.values), settings, allowances: Vec::new() };
    let names = file.system(&setup.overrides)?;
    let name =
        names.properties[choose_property(&names, arguments.property.as_deref())?].name.clone();
    let outline =
        Outline { ranges: arguments.vary, cuts: arguments.cuts, is_whole: arguments.whole };
    let plan = Plan::new(&file, &setup, &name, &outline)?;
    let stop = interrupt::defer();
    let page = arguments.html.as_deref().map(|path| claims.claim_file(path)).transpose()?;

    let meter = Meter::new(console.verbose);
    let (watcher, shared) = (meter.clone(), file.clone());
    setup.settings.timeout = timeout.saturating_sub(began.elapsed());
    let work = Background::start(&stop, &meter, move |outbox, stop| {
        let progress = |share| watcher.rename(describe_progress(&name, share));
        progress(0);
        outbox.send(divide(&shared, &setup, &plan, &progress, stop));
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
    let _ = page;
    Ok(judge(&region, arguments.everywhere))
}

/// `share` is in thousandths.
pub(super) fn describe_progress(property: &str, share: u32) -> String {
    format!("{property}, {}.{}% of the box decided", share / 10, share % 10)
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
