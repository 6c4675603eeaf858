//! The zone engine: all of dense time, at any size of constants.
//!
//! `testers` compiles the formulas, and `product` joins them with the network into one `space`, in
//! which `search` looks for an accepted run. `witness` gives such a run its times, and `certificate`
//! checks a search that found none. `symmetry` and `abstraction` make searches smaller. `solve` runs a
//! search for one of the `strategies`. `ask`, `measure` and `survey` put the questions, and `cache`
//! keeps one search for later ones. `unfold` and `refine` make up for what stopwatches blur. `census`,
//! `coverage` and `shortest` look into an answer, and `parametric` carries one to other values of the constants.

mod abstraction;
mod ask;
mod cache;
mod census;
mod certificate;
mod conclude;
mod coverage;
mod dbm;
mod measure;
mod meter;
mod parametric;
mod product;
mod pump;
mod refine;
mod search;
mod shortest;
mod solve;
mod space;
mod strategies;
mod survey;
mod symmetrise;
mod symmetry;
mod testers;
#[cfg(test)]
mod tests;
mod unfold;
mod witness;

pub(super) use ask::answer;
pub(crate) use coverage::{Coverage, cover};
pub(crate) use measure::limit_by_ranges;
pub(crate) use parametric::{Aborts, generalise_proof, generalise_run};
pub(crate) use shortest::find_shortest;
pub(crate) use solve::Setback;
pub(super) use solve::choose_conjuncts;
pub(crate) use survey::{Harm, Hazard, Survey, survey};
