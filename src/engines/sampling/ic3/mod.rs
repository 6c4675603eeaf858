//! Proofs without a bound: a discrete problem becomes a circuit, and IC3 decides it.
//!
//! Guarantee: if the circuit's bad state is unreachable, the problem has no model. IC3 only
//! proposes an invariant; nothing counts until Z3 has checked it.

mod aiger;
mod certificate;
mod circuit;
mod extend;
mod frames;
mod generalise;
mod goal;
mod lemma;
mod lift;
mod monitors;
mod reach;
mod step;
mod symmetry;
#[cfg(test)]
mod tests;

pub(crate) use aiger::write_aiger;
pub(crate) use certificate::certify;
pub(crate) use circuit::Circuit;
pub(crate) use extend::extend;
pub(crate) use goal::build_circuit;
pub(crate) use reach::{Reachability, reach};
