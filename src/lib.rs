//! A verifier for timed automata and metric temporal logic over continuous time.
//!
//! Load a [`Model`], make a [`Verifier`] of it, and read the [`Outcome`] of each property:
//!
//! ```
//! use tamtl::{Model, Options, Verdict, Verifier};
//!
//! let mut model = Model::load("examples/deadline.tam")?;
//! let outcome = Verifier::new(&model, &Options::default())?.check("by_deadline")?;
//! assert_eq!(outcome.verdict(), Verdict::Proved);
//!
//! model.set("D", 6)?;
//! let outcome = Verifier::new(&model, &Options::default())?.check("by_deadline")?;
//! assert_eq!(outcome.verdict(), Verdict::Violated);
//! let trace = outcome.trace().expect("a violation has a trace");
//! println!("{}", trace.explanation().join(" "));
//! for state in trace.states() {
//!     println!("{}: {:?}", state.time(), state.value("Job"));
//! }
//! # Ok::<(), tamtl::Error>(())
//! ```
//!
//! If a model has a `delta`, its verdicts speak only of behaviours whose changes are at least that
//! far apart. The library prints nothing and installs no signal handler.
//!
//! The default feature `cli` adds the program. Turn it off to do without its dependencies.

#![warn(missing_docs)]
// Parts of each stage serve only the commands. The default build still finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod engines;
mod evidence;
mod model;
mod network;
mod readers;
#[cfg(feature = "cli")]
mod report;
mod source;
mod study;
#[cfg(test)]
mod testing;
mod verify;

/// Runs the manual's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use api::{
    Between, Edge, Error, ErrorKind, Model, Options, Outcome, Piece, Ranges, Region, State, Step,
    Stepper, Trace, Value, Verifier, Warning,
};
pub use base::{Stop, Time};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use study::region::Class;
pub use verify::{Encoding, Engine, Form, Measure, Method, Technique, TraceChoice, Verdict};
