//! `tamtl simulate`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use fastrand::Rng;

use super::Start;
use crate::base::Time;
use crate::cli::arguments::OutputFormat;
use crate::cli::console::Console;
use crate::cli::destination::{Claims, Folder};
use crate::cli::interrupt;
use crate::evidence::replay::Behaviour;
use crate::report::Status;
use crate::report::stepping::{draw_page, dump_waves, json, text};
use crate::study::stepper::{Claim, Outcome, read_time};
use crate::verify::InternalError;

const STEPS: usize = 50;
/// Time need not pass in a run, so one that is to end at a time has a limit too.
const STEPS_UNTIL: usize = 100_000;

const HELP: &str = "\
Examples:
  tamtl simulate model.tam --seed 7 --until 100 --html run.html
  tamtl simulate model.xml --steps 1000 --format json > run.json

Exit status: 1 if the run breaks a property or an `A[]`, or aborts; else 0.";

#[derive(Args)]
#[command(after_help = HELP)]
pub(in crate::cli) struct Simulate {
    #[command(flatten)]
    start: Start,
    /// Take at most this many steps [default: 50, or with --until 100000]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// End the run at this time
    #[arg(long, value_name = "T", value_parser = read_time, allow_negative_numbers = true)]
    until: Option<Time>,
    /// Write a page with the run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the run into this folder, for waveform viewers
    #[arg(long, value_name = "DIR")]
    vcd: Option<PathBuf>,
}

pub(in crate::cli) fn simulate(arguments: Simulate, console: &Console) -> Result<Status> {
    let Simulate { start, steps, until, html, vcd } = arguments;
    let (mut claims, random) = (Claims::default(), &mut Rng::with_seed(start.seed));
    claims.protect(&start.from);
    let (_, mut stepper) = start.load(&mut claims, Some(random))?;
    let folder = vcd.as_deref().map(Folder::create).transpose()?;
    let waves =
        folder.map(|mut it| claims.claim_file(&it.choose_path("run", "vcd"))).transpose()?;
    let page = html.as_deref().map(|it| claims.claim_file(it)).transpose()?;

    let count = steps.unwrap_or(if until.is_some() { STEPS_UNTIL } else { STEPS });
    let outcome = match stepper.wander(count, until, random, &interrupt::defer()) {
        Outcome::Complete if until.is_some() && steps.is_none() => {
            Outcome::CutShort("--steps allows more".into())
        }
        outcome => outcome,
    };
    Behaviour::replay_run(stepper.system(), &stepper.run())
        .map_err(|defect| InternalError(format!("a trace failed replay: {defect}")))?;
    let (breaches, ending) = (stepper.all_breaches(), text::describe_outcome(&stepper, &outcome));
    if start.format == OutputFormat::Json {
        let mut trace = json::describe_run(&stepper, &breaches);
        (trace["seed"], trace["outcome"]) = (start.seed.into(), outcome.name().into());
        trace["explanation"] = ending.into();
        console.print_json(&trace)?;
    } else {
        let look = console.look(false);
        console.print_lines(&text::render_changes(&stepper, 0, look))?;
        console.print_lines(&text::render_sentences(&ending, look))?;
        console.print_lines(&text::render_breaches(stepper.system(), &breaches, look))?;
    }
    page.map(|it| it.write(&draw_page(&stepper, &breaches)?)).transpose()?;
    waves.map(|it| it.write(&dump_waves(&stepper, &breaches)?)).transpose()?;
    let is_broken = breaches.iter().any(|it| matches!(it.claim, Claim::Property(_)));
    Ok(if is_broken || outcome == Outcome::Aborted { Status::Failed } else { Status::Passed })
}
