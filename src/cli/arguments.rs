//! The commands and flags, with their help.

use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::help::{CHECK, COMPLETIONS, EMIT, LINT, OVERVIEW, REGION, REPLAY, SWEEP, TIGHTEN};
use super::stepping;
use super::values::{
    read_assignment, read_bound, read_delta, read_expectation, read_range, read_size,
    read_techniques, read_timeout, read_variation,
};
use crate::report;
use crate::study::region::Extent;
use crate::study::{Axis, Number, Shard};
use crate::verify::{AllowedCode, Settings, Technique, Verdict};

/// Checks timed automata against metric temporal logic, over continuous time
#[derive(Parser)]
#[command(name = "tamtl", after_help = OVERVIEW)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Say how each verdict was reached and what each strategy cost, and report progress outside a terminal too
    #[arg(short, long, global = true, display_order = 100)]
    pub verbose: bool,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Answer each property with a proof or a timed trace
    #[command(after_help = CHECK)]
    Check(Check),
    /// Change values in a full-screen view and watch the verdicts follow
    Explore(Explore),
    /// Work on a model in a browser: verdicts, sliders, regions and a simulator
    Serve(super::serve::Serve),
    /// Check every combination of some values
    #[command(after_help = SWEEP)]
    Sweep(Sweep),
    /// Find the value at which a property starts to hold
    #[command(after_help = TIGHTEN)]
    Tighten(Tighten),
    /// Find for exactly which values of some constants a property holds
    #[command(after_help = REGION)]
    Region(Region),
    /// Make one random run
    Simulate(stepping::Simulate),
    /// Make a run step by step, by commands from a terminal or a pipe
    Step(stepping::Step),
    /// Look for time-locks, dead locations and edges, and other signs of a mistake
    #[command(after_help = LINT)]
    Lint(Lint),
    /// Test a saved trace against a model, with no solver
    #[command(after_help = REPLAY)]
    Replay(Replay),
    /// Print what the solvers are asked
    #[command(after_help = EMIT)]
    Emit(Emit),
    /// Serve an editor as a language server, over standard input and output
    Lsp {
        /// The time for each property when a file is saved
        #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = read_timeout)]
        timeout: Duration,
    },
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
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub strictness: StrictnessFlags,
    /// Pass if this property has this verdict, and fail if it has another; may be repeated
    #[arg(long, value_name = "NAME=VERDICT", value_parser = read_expectation)]
    pub expect: Vec<(String, Verdict)>,
    /// How many cores to use; with 1, each run gives the same trace [default: all]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Which trace to show for `A[]`, `E<>` and formulas with no temporal operator
    #[arg(long, value_enum, value_name = "WHICH", default_value_t)]
    pub trace: TraceChoice,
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
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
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
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub strictness: StrictnessFlags,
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
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    /// Count a value that is only `bounded` as undecided
    #[arg(long)]
    pub require_proof: bool,
    /// Exit with 3, not 0, if a result shown has a warning or one could not be ruled out
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub allowances: AllowFlags,
    #[command(flatten)]
    pub display: Display,
}

#[derive(Args)]
pub(super) struct Region {
    /// The model; `-` is standard input
    pub file: PathBuf,
    /// The property; may be left out if the model has only one
    #[arg(short, long, value_name = "NAME")]
    pub property: Option<String>,
    /// A constant or `delta`, with A..B, or A.. for no upper end; may be repeated, up to 8 times
    #[arg(long, required = true, value_name = "NAME=RANGE", value_parser = read_range)]
    pub vary: Vec<(String, Extent)>,
    /// Cut the box by a linear constraint, such as 'A <= 2*B'; may be repeated
    #[arg(long = "where", value_name = "CONSTRAINT", allow_hyphen_values = true)]
    pub cuts: Vec<String>,
    /// Let the constants take whole numbers only
    #[arg(long)]
    pub whole: bool,
    /// Exit with 0 only if the property holds in all of the box
    #[arg(long)]
    pub everywhere: bool,
    #[command(flatten)]
    pub values: ValueFlags,
    /// The time allowed for the whole command; what is known by then is given
    #[arg(long, value_name = "SECONDS", value_parser = read_timeout, allow_negative_numbers = true)]
    #[arg(default_value = "60")]
    pub timeout: Duration,
    /// How many cores to use [default: all]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// The most memory for the process, such as 500M or 2G [default: below what the machine has]
    #[arg(long, value_name = "SIZE", value_parser = read_size)]
    pub memory: Option<u64>,
    #[command(flatten)]
    pub display: Display,
    /// Write a page that draws the region, with the trace of each piece
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Lint {
    /// The model; `-` is standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
    /// Exit with 3, not 0, if a warning could not be ruled out
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub allowances: AllowFlags,
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: OutputFormat,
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
    pub values: ValueFlags,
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
    pub values: ValueFlags,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
pub(super) struct ValueFlags {
    /// Override a constant, such as `N`, `COST[2]` or `P.D`; what is derived from it follows; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = read_assignment)]
    pub set: Vec<(String, Number)>,
    /// Override the least distance between two changes; with 0 there is none
    #[arg(long, value_name = "D", value_parser = read_delta, allow_negative_numbers = true)]
    pub delta: Option<Number>,
    /// Ask an UPPAAL or TChecker model the queries of this file, and not its own
    #[arg(long, value_name = "FILE.q")]
    pub queries: Option<PathBuf>,
    /// Ask this query instead of the model's own; in UPPAAL's syntax, but for a .tam file; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub query: Vec<String>,
    /// Ask a TChecker model whether one state carries all these labels
    #[arg(long, value_name = "A,B")]
    pub labels: Option<String>,
}

#[derive(Args)]
pub(super) struct SearchFlags {
    /// Look at traces that fit into K times delta [default: deepen as needed]
    #[arg(long, value_name = "K", value_parser = read_bound, allow_negative_numbers = true)]
    pub bound: Option<u32>,
    /// Which checks may run
    #[arg(long, value_enum, default_value_t)]
    pub method: Method,
    /// Let only this engine work; may be repeated [default: all that apply race]
    #[arg(long = "engine", value_enum, value_name = "ENGINE")]
    pub engines: Vec<Engine>,
    /// Have every proof checked by a second, simpler program, however long that takes
    #[arg(long)]
    pub certify: bool,
    /// Leave a strategy or a reduction out; `all` leaves the plain search; may be repeated
    #[arg(long, value_name = "NAME", value_parser = read_techniques())]
    pub without: Vec<&'static [Technique]>,
    /// The most memory for the process, such as 500M or 2G [default: below what the machine has]
    #[arg(long, value_name = "SIZE", value_parser = read_size)]
    pub memory: Option<u64>,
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
pub(super) struct StrictnessFlags {
    /// Exit with 3 if a property is only `bounded`, or if there is none
    #[arg(long)]
    pub require_proof: bool,
    /// Exit with 3, not 0, if there is a warning or one could not be ruled out
    #[arg(long)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub allowances: AllowFlags,
}

#[derive(Args)]
pub(super) struct AllowFlags {
    /// Leave this warning out of the text and the exit status, on all lines or one; may be repeated
    #[arg(long, value_name = "CODE[:LINE]")]
    pub allow: Vec<AllowedCode>,
}

impl StrictnessFlags {
    pub fn gather(&self) -> report::Strictness {
        report::Strictness { require_proof: self.require_proof, deny_warnings: self.deny_warnings }
    }
}

#[derive(Args)]
pub(super) struct Display {
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    pub format: OutputFormat,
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
pub(super) enum OutputFormat {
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
pub(super) enum TraceChoice {
    /// The first that is found, made small
    #[default]
    Any,
    /// One with the fewest steps
    Shortest,
    /// One that takes the least time
    Fastest,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Engine {
    /// The search for traces within a bound, with every query given to Z3; needs a delta
    Z3,
    /// Proofs by induction; needs a delta
    Ic3,
    /// A search of all states, with clocks in dense time
    Zones,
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
