//! Tests of the `tamtl` program, as its users run it.

mod browser;
mod page;
mod programs;
mod support;
mod verdicts;
mod waves;
