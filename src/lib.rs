//! A verifier for timed automata and metric temporal logic over continuous time.

mod base;
mod elaborate;
mod model;
mod source;
mod syntax;
mod trace;
mod verify;
