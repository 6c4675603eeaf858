//! Pages that need no network: one with verdicts and traces, one for a sweep, and one for a region.
//!
//! All text is written here. The scripts add the timing diagrams, from exact data in the page.

mod axis;
mod blockage;
mod drawing;
mod markup;
mod region;
mod results;
mod rows;
mod sequence;
mod source;
mod subformulas;
mod sweep;
#[cfg(test)]
mod tests;
mod trace;
pub(crate) mod workbench;

pub(crate) use region::region_page;
pub(crate) use results::{page, replay_page, run_page};
pub(crate) use sweep::regions;
