//! Pages that need no network: one with verdicts and traces, and one for a sweep.
//!
//! All text is written here. The scripts add the timing diagrams, from exact data in the page.

mod axis;
mod blockage;
mod drawing;
mod markup;
mod regions;
mod results;
mod rows;
mod sequence;
mod source;
mod subformulas;
#[cfg(test)]
mod tests;
mod trace;

pub(crate) use regions::regions;
pub(crate) use results::{page, replay_page};
