//! A verifier for timed automata and metric temporal logic over continuous time.

mod base;
mod elaborate;
mod explain;
mod model;
mod replay;
mod report;
mod source;
mod syntax;
#[cfg(test)]
mod testing;
mod trace;
mod verify;
