//! The engine against the evaluator, against enumeration, and against the sampled engines.

mod behaviours;
mod known;
mod measures;
mod programs;
mod queries;
mod reductions;
mod strategies;
mod surveys;
mod testers;

use std::sync::Arc;
use std::time::Duration;

use crate::base::Stop;
use crate::engines::{Answer, Engine, Goal, Question, Settings, decide};
use crate::model::System;

const QUICK: Duration = Duration::from_secs(3);

/// What one engine says on its own in this time. Each proof on zones is certified.
fn ask_engine(engine: Engine, time: Duration, system: &System, goal: Goal, text: &str) -> Answer {
    let settings = Settings { engines: vec![engine], certify: true, ..Settings::default() };
    let stop = Stop::default().within(time);
    let reply = decide(Question::new(Arc::new(system.clone()), goal, settings, stop));
    reply.unwrap_or_else(|error| panic!("{error}\n{text}")).answer
}

fn ask(system: &System, goal: Goal, text: &str) -> Answer {
    ask_engine(Engine::Zones, QUICK, system, goal, text)
}
