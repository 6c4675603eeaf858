//! Tests of the `tamtl` program, as its users run it.

mod browser;
mod cases;
mod check;
mod commands;
mod dense;
mod examples;
mod explore;
mod files;
mod formats;
mod interrupts;
mod manual;
mod page;
mod passes;
mod process;
mod programs;
mod reading;
mod regions;
mod sampling;
mod study;
mod support;
mod techniques;
mod terminal;
mod uppaal;
mod values;
mod verdicts;
mod waves;
