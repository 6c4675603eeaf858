//! Seeded tests of each translation against the exact evaluator.

mod encodings;
mod evaluate;
mod messages;
mod views;
