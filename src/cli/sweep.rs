//! `tamtl sweep`.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::arguments::{self, SweepFormat};
use super::background::{Background, Wait};
use super::console::{Console, complain};
use super::destination::Claims;
use super::input::{describe_no_property, gather_axes, gather_setup, read_and_protect};
use super::interrupt;
use super::progress::Meter;
use super::region::recommend;
use crate::model::System;
use crate::report::sweep::{SweepTable, render_maps, render_summary};
use crate::report::text::Line;
use crate::report::{Separation, Status, Strictness, csv, html, json};
use crate::study::{Grid, Point, Shard, Sweep, find_valid_system, select_properties};

/// How long a finished point waits for those before it. Lines come in order where that is cheap.
const HOLD: Duration = Duration::from_secs(2);

pub(super) fn run(arguments: arguments::Sweep, console: &Console) -> Result<Status> {
    let mut claims = Claims::default();
    let (sweep, names) = plan_sweep(&arguments, &mut claims)?;
    let page = arguments.html.as_deref().map(|path| claims.claim_file(path)).transpose()?;
    let jobs = arguments.jobs.or(std::thread::available_parallelism().ok());
    let (sweep, meter, stop) = (Arc::new(sweep), Meter::new(console.verbose), interrupt::defer());
    let (format, table) = (arguments.format, SweepTable::new(&sweep, &names));
    let printer = Printer { console, format, sweep: &sweep, names: &names, table };
    printer.print_header()?;

    let shared = sweep.clone();
    let mut work = Background::start(&stop, &meter, move |outbox, stop| {
        let jobs = jobs.unwrap_or(NonZero::<usize>::MIN);
        if let Err(error) = shared.run(jobs, stop, |point| outbox.send(Ok(point))) {
            outbox.send(Err(error));
        }
    })?;
    let (mut queue, mut points, mut fault) = (PointQueue::default(), Vec::new(), None);
    let (mut over, mut cut_short, mut separation) = (false, false, Separation::of(&names));
    while !over {
        meter.rename(format!("{} of {} points", points.len(), sweep.grid.len()));
        match work.wait() {
            Wait::News(Ok(point)) => {
                cut_short |= stop.is_raised();
                queue.add(point);
            }
            Wait::News(Err(error)) => fault = Some(error),
            Wait::Quiet => {}
            Wait::Over => over = true,
        }
        while let Some(point) = queue.release(over) {
            meter.erase();
            printer.print_point(&point)?;
            if let Ok((system, _)) = &point.outcome {
                separation = separation.join(Separation::of(system));
            }
            points.push(lighten(point, &names));
        }
        if console.is_closed() && page.is_none() {
            stop.raise();
        }
    }
    cut_short |= stop.is_raised() && points.len() < sweep.grid.len();
    if cut_short && !console.is_closed() {
        complain("tamtl: interrupted; these are the results so far\n");
    }
    printer.print_ending(&points, separation)?;
    if let Some(page) = page {
        page.write(&html::regions(&sweep, &names, &points, separation))?;
    }
    let least = if cut_short { Status::Undecided } else { Status::Passed };
    let status = judge_points(&points, arguments.strictness.gather()).max(least);
    fault.map_or(Ok(status), |it| Err(it.into()))
}

/// The sweep that the arguments ask for, and the system at one valid point, from which reports take
/// names.
fn plan_sweep(arguments: &arguments::Sweep, claims: &mut Claims) -> Result<(Sweep, Arc<System>)> {
    ensure!(
        arguments.format != SweepFormat::Map || arguments.vary.len() == 2,
        "a map needs two parameters, so give --vary twice"
    );
    let file = read_and_protect(&arguments.file, &arguments.values, claims)?.file;
    let mut base = gather_setup(&arguments.values, &arguments.search);
    base.settings.deny_warnings = arguments.strictness.deny_warnings;
    base.allowances.clone_from(&arguments.strictness.allowances.allow);
    let axes = gather_axes(&file, &base, arguments.vary.clone())?;
    let grid =
        Grid::new(axes, arguments.shard.unwrap_or(Shard::WHOLE)).map_err(anyhow::Error::msg)?;
    let names = find_valid_system(&file, &base, &grid.axes)?;
    let properties = select_properties(&names, &arguments.properties)?;
    ensure!(!properties.is_empty(), describe_no_property(&names));
    let cores = base.settings.cores();
    let at_a_time = arguments.jobs.map_or(cores, usize::from).min(grid.len()).max(1);
    base.settings.jobs = NonZero::new((cores / at_a_time).max(1));
    Ok((Sweep { file, base, grid, properties }, Arc::new(names)))
}

/// Drops a point's own system and traces. Maps need only the verdicts, and keeping the rest would
/// fill the memory.
fn lighten(mut point: Point, names: &Arc<System>) -> Point {
    if let Ok((system, answers)) = &mut point.outcome {
        *system = names.clone();
        for (_, finding) in answers {
            (finding.witness, finding.value_traces, finding.blockage) = Default::default();
        }
    }
    point
}

/// An invalid point is no fault of the sweep, unless no point is valid.
fn judge_points(points: &[Point], strictness: Strictness) -> Status {
    if !points.is_empty() && points.iter().all(|point| point.outcome.is_err()) {
        complain("error: the model is invalid at every point\n");
        return Status::BadInput;
    }
    let answers = points.iter().flat_map(|point| &point.outcome).flat_map(|(_, answers)| answers);
    Status::worst(answers.map(|(_, finding)| strictness.judge(finding)))
}

/// Finished points that wait for their turn.
#[derive(Default)]
struct PointQueue {
    waiting: BTreeMap<usize, (Point, Instant)>,
    next: usize,
}

impl PointQueue {
    fn add(&mut self, point: Point) {
        self.waiting.insert(point.index, (point, Instant::now()));
    }

    fn release(&mut self, all: bool) -> Option<Point> {
        let first = self.waiting.first_entry()?;
        let due = all || *first.key() <= self.next || first.get().1.elapsed() > HOLD;
        let (point, _) = due.then(|| first.remove())?;
        self.next = self.next.max(point.index + 1);
        Some(point)
    }
}

struct Printer<'a> {
    console: &'a Console,
    format: SweepFormat,
    sweep: &'a Sweep,
    names: &'a System,
    table: SweepTable<'a>,
}

impl Printer<'_> {
    fn print_header(&self) -> Result<()> {
        match self.format {
            SweepFormat::Text | SweepFormat::Table => {
                self.console.print_lines(&[self.table.render_header()])
            }
            SweepFormat::Csv => self.console.print(csv::render_header(self.sweep, self.names)),
            SweepFormat::Map | SweepFormat::Json => Ok(()),
        }
    }

    fn print_point(&self, point: &Point) -> Result<()> {
        match self.format {
            SweepFormat::Text | SweepFormat::Table => {
                self.console.print_lines(&[self.table.render_point(point)])
            }
            SweepFormat::Csv => {
                self.console.print(csv::render_point(self.sweep, self.names, point))
            }
            SweepFormat::Json => {
                self.console.print(format!("{}\n", json::describe_point(self.sweep, point)))
            }
            SweepFormat::Map => Ok(()),
        }
    }

    fn print_ending(&self, points: &[Point], separation: Separation) -> Result<()> {
        let (Printer { sweep, names, console, .. }, look) = (self, self.console.look(false));
        let has_map = match self.format {
            SweepFormat::Csv | SweepFormat::Json => return Ok(()),
            SweepFormat::Table => false,
            SweepFormat::Text | SweepFormat::Map => {
                sweep.grid.axes.len() == 2 && !points.is_empty()
            }
        };
        console.print_lines(&[Line::default()])?;
        if has_map {
            console.print_lines(&render_maps(sweep, names, points, look))?;
        }
        console.print_lines(&render_summary(sweep, separation, points, look))?;
        let properties = sweep.properties.iter().map(|&it| &*names.properties[it].name);
        console.print_lines(&recommend(
            (&sweep.file, &sweep.base),
            properties,
            &sweep.grid.axes,
            look,
        ))
    }
}
