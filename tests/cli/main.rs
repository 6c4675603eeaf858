//! Tests of the `tamtl` program, as its users run it.

mod support;
mod verdicts;
