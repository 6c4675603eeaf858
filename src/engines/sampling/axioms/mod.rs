//! Dense-time MTL over bits: the automata as axioms, the assumptions, and one goal.
//!
//! Guarantee: the behaviours of a model are exactly the right-continuous signals that satisfy its
//! [`Theory`], once the helper bits are forgotten. For a [`Scope`] that leaves parts out, every
//! behaviour of the model still gives such a signal.

mod automata;
mod channels;
mod clocks;
mod edges;
mod formula;
mod number;
mod scope;
mod theory;
mod translate;
mod word;

pub(crate) use automata::axiomatise;
pub(crate) use formula::{Bit, Mtl, MtlGraph, MtlOp};
pub(crate) use scope::Scope;
pub(crate) use theory::{Axiom, BitLayout, Blame, Extent, Theory};
