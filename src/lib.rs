//! A verifier for timed automata and metric temporal logic over continuous time.

mod base;
mod dense;
mod discrete;
mod elaborate;
mod explain;
mod lasso;
mod model;
mod prover;
mod replay;
mod report;
mod smt;
mod source;
mod syntax;
#[cfg(test)]
mod testing;
mod trace;
mod verify;
