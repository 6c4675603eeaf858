//! A verifier for timed automata and metric temporal logic over continuous time.

mod base;
mod model;
mod source;
mod trace;
mod verify;
