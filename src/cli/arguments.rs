//! The commands and flags, with their help.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::readers::read_number;
use crate::report;
use crate::study::{Axis, Number, Shard};
use crate::verify::Settings;

const OVERVIEW: &str = "\
Examples:
  tamtl example                               List the built-in models
  tamtl example fischer > fischer.tam         Save one
  tamtl check fischer.tam                     Check its properties
  tamtl check fischer.tam --set WAIT=7        Change a constant and see the counterexample
  tamtl explore fischer.tam                   Change values and watch the verdicts";

const CHECK: &str = "\
Examples:
  tamtl check model.tam
  tamtl check model.tam --property safe --set N=5 --delta 1/2 --html report.html
  tamtl check *.tam --require-proof --junit results.xml

Exit status:
  0  every property is proved, bounded or witnessed
  1  a property is violated or unreachable
  2  bad input or usage
  3  none is violated, but one is inconclusive, timed out or vacuous
  4  internal error";

const REPLAY: &str = "\
Example:
  tamtl check model.tam --property safe --format json > trace.json
  tamtl replay model.tam trace.json

Exit status: 0 if the trace breaks no property, 1 if it breaks one, 2 if it is not a behaviour.";

const EMIT: &str = "\
Examples:
  tamtl emit model.tam --property safe --as smtlib --bound 20 | z3 -in
  tamtl emit model.tam --property safe --as aiger > safe.aig";

const LINT: &str =
    "Exit status: 0 with no warning, 1 with any, 3 if it was stopped before the end.";

const SWEEP: &str = "\
Examples:
  tamtl sweep fischer.tam --property mutex --vary WAIT=6..11 --vary delta=1,1/2,1/4
  tamtl sweep model.tam --vary T=10..100:5 --format csv > results.csv
  tamtl sweep model.tam --vary T=1..1000 --shard 2/8 --format json

The exit status is that of `check`, over all points.";

const TIGHTEN: &str = "\
Example:
  tamtl tighten deadline.tam --property by_deadline --vary D=1..40

Exit status: 0 if there is a border or the property holds at both ends, 1 if it fails at both,
3 if undecided values are in the way.";

const COMPLETIONS: &str = "\
Examples:
  source <(tamtl completions bash)
  tamtl completions fish > ~/.config/fish/completions/tamtl.fish";

/// Checks timed automata against metric temporal logic, over continuous time
#[derive(Parser)]
#[command(name = "tamtl", after_help = OVERVIEW)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Answer each property with a proof or a timed trace
    #[command(after_help = CHECK)]
    Check(Check),
    /// Change values in a full-screen view and watch the verdicts follow
    Explore(Explore),
    /// Check every combination of some values
    #[command(after_help = SWEEP)]
    Sweep(Sweep),
    /// Find the value at which a property starts to hold
    #[command(after_help = TIGHTEN)]
    Tighten(Tighten),
    /// Look for time-locks, dead locations and edges, and other signs of a mistake
    #[command(after_help = LINT)]
    Lint(Lint),
    /// Test a saved trace against a model, with no solver
    #[command(after_help = REPLAY)]
    Replay(Replay),
    /// Print what the solvers are asked
    #[command(after_help = EMIT)]
    Emit(Emit),
    /// List the built-in models, or print one
    Example {
        /// The model to print
        name: Option<String>,
    },
    /// Print a script that completes tamtl's commands in a shell
    #[command(after_help = COMPLETIONS)]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct Check {
    /// The models; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Check only this property; may be repeated
    #[arg(short, long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub strictness: Strictness,
    #[command(flatten)]
    pub reports: Reports,
    /// Write the verdicts as JUnit XML, for CI systems
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Explore {
    /// The model; it is read again whenever it is saved
    pub file: PathBuf,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub(super) struct Sweep {
    /// The model; `-` is standard input
    pub file: PathBuf,
    /// A constant, `bound` or `delta`, with A..B, A..B:STEP or A,B,C; may be repeated
    #[arg(long, required = true, value_name = "NAME=VALUES", value_parser = read_variation)]
    pub vary: Vec<(String, Axis)>,
    /// Check only this property; may be repeated
    #[arg(short, long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub strictness: Strictness,
    /// Check only share I of N, with I from 1 to N
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// How many points to check at a time [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: SweepFormat,
    /// Write a page with a picture of the regions
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Tighten {
    /// The model; `-` is standard input
    pub file: PathBuf,
    /// The property; may be left out if the model has only one
    #[arg(short, long, value_name = "NAME")]
    pub property: Option<String>,
    /// A constant, `bound` or `delta`, with A..B, A..B:STEP or A,B,C
    #[arg(long, value_name = "NAME=VALUES", value_parser = read_variation)]
    pub vary: (String, Axis),
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
    /// Count a value that is only `bounded` as undecided
    #[arg(long)]
    pub require_proof: bool,
    /// Exit with 3, not 0, if a result shown has a warning or one could not be ruled out
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub display: Display,
}

#[derive(Args)]
pub(super) struct Lint {
    /// The model; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Args)]
pub(super) struct Replay {
    /// The model; `-` is standard input
    pub file: PathBuf,
    /// A `trace` object, or a whole document from `check --format json`; `-` is standard input
    pub trace: PathBuf,
    /// Look only at this property; may be repeated
    #[arg(short, long = "property", value_name = "NAME")]
    pub properties: Vec<String>,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub reports: Reports,
}

#[derive(Args)]
pub(super) struct Emit {
    /// The model; `-` is standard input
    pub file: PathBuf,
    /// The property; may be left out if the model has only one
    #[arg(short, long, value_name = "NAME")]
    pub property: Option<String>,
    /// The form to print
    #[arg(long = "as", value_enum, value_name = "FORM")]
    pub form: Form,
    #[command(flatten)]
    pub values: Values,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub(super) struct Values {
    /// Override a constant; what is derived from it follows; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = read_assignment)]
    pub set: Vec<(String, Number)>,
    /// Override the least distance between two changes
    #[arg(long, value_name = "D", value_parser = read_delta, allow_negative_numbers = true)]
    pub delta: Option<Number>,
    /// Ask an UPPAAL or TChecker model the queries of this file, and not its own
    #[arg(long, value_name = "FILE.q")]
    pub queries: Option<PathBuf>,
    /// Ask an UPPAAL or TChecker model this query, in UPPAAL's syntax; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub query: Vec<String>,
    /// Ask a TChecker model whether one state carries all these labels
    #[arg(long, value_name = "A,B")]
    pub labels: Option<String>,
}

#[derive(Args)]
pub(super) struct Search {
    /// Look at traces that fit into K times delta [default: deepen as needed]
    #[arg(long, value_name = "K", value_parser = read_bound, allow_negative_numbers = true)]
    pub bound: Option<u32>,
    /// Which checks may run
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// How signals are given to Z3
    #[arg(long, value_enum, default_value_t)]
    pub encoding: Encoding,
    #[arg(long, value_name = "SECONDS", value_parser = read_timeout, allow_negative_numbers = true)]
    #[arg(help = format!(
        "The time allowed for each property [default: {}]",
        Settings::default().timeout.as_secs_f64()
    ))]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
pub(super) struct Strictness {
    /// Exit with 3 if a property is only `bounded`
    #[arg(long)]
    pub require_proof: bool,
    /// Exit with 3, not 0, if there is a warning or one could not be ruled out
    #[arg(long)]
    pub deny_warnings: bool,
}

impl Strictness {
    pub fn gather(&self) -> report::Strictness {
        report::Strictness { require_proof: self.require_proof, deny_warnings: self.deny_warnings }
    }
}

#[derive(Args)]
pub(super) struct Display {
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Show every signal and change of a trace, not only those that matter to the property
    #[arg(long)]
    pub full_trace: bool,
}

#[derive(Args)]
pub(super) struct Reports {
    #[command(flatten)]
    pub display: Display,
    /// Write one page with all verdicts and traces
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write each trace into this folder, for waveform viewers
    #[arg(long, value_name = "DIR")]
    pub vcd: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum SweepFormat {
    /// The table, and with two parameters also the map
    #[default]
    Text,
    /// A line for each point
    Table,
    /// A grid for each property; needs two parameters
    Map,
    /// A row for each point and property
    Csv,
    /// A document on each line
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Method {
    /// Everything, proofs without a bound included
    #[default]
    Auto,
    /// Everything that works within the bound
    Bounded,
    /// One under- and one over-approximation within the bound, and no more
    Approximation,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Encoding {
    #[default]
    Bitvector,
    Array,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Form {
    /// The axioms and both approximations, for reading
    Formulas,
    /// Queries for an SMT solver
    Smtlib,
    /// A circuit in binary AIGER, for hardware model checkers
    Aiger,
}

fn split_name<'a>(text: &'a str, example: &str) -> Result<(String, &'a str), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => {
            Ok((name.trim().to_string(), value.trim()))
        }
        _ => Err(format!("write a name, `=` and its value, as in {example}")),
    }
}

fn read_assignment(text: &str) -> Result<(String, Number), String> {
    let (name, value) = split_name(text, "N=5")?;
    Ok((name, read_number(value)?))
}

fn read_variation(text: &str) -> Result<(String, Axis), String> {
    let (name, values) = split_name(text, "T=1..20")?;
    Ok((name, Axis::read(values)?))
}

fn read_delta(text: &str) -> Result<Number, String> {
    Some(read_number(text)?)
        .filter(|&delta| delta > Number::ZERO)
        .ok_or("it must be above 0".into())
}

fn read_bound(text: &str) -> Result<u32, String> {
    let bound = text.parse().ok().filter(|&bound| bound > 0);
    bound.ok_or_else(|| format!("write a whole number from 1 to {}", u32::MAX))
}

fn read_timeout(text: &str) -> Result<Duration, String> {
    let fraction = || read_number(text).ok().map(|n| *n.numer() as f64 / *n.denom() as f64);
    match text.parse().ok().or_else(fraction) {
        Some(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("write a number of seconds above 0, such as 60 or 0.5".to_string()),
    }
}
