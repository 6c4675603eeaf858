//! The public library. Its types are opaque, so that the stages behind them are free to change.

mod error;
mod model;
mod options;
mod outcome;
mod region;
mod stepper;
mod trace;
mod verifier;

pub(crate) use error::ErrorCause;
pub use error::{Error, ErrorKind};
pub use model::Model;
pub use options::Options;
pub use outcome::{Between, Outcome, Warning};
pub use region::{Piece, Ranges, Region};
pub use stepper::{Step, Stepper};
pub use trace::{Edge, State, Trace, Value};
pub use verifier::Verifier;
