//! The run that the page makes. It outlives changes to the model.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use serde_json::Value;

use super::{read_count, read_text};
use crate::base::{Stop, Time};
use crate::evidence::trace::{Position, Run};
use crate::model::System;
use crate::report::html::workbench::describe_run;
use crate::report::stepping::text::describe_outcome;
use crate::study::stepper::{Refused, Stepper, find_automaton, read_time};

#[derive(Default)]
pub(super) struct Simulator {
    /// Rises with each change. A move names the one it means, since steps go by their numbers.
    pub stamp: usize,
    /// The latest version of the model that has no mistake.
    system: Option<Arc<System>>,
    /// The run as the user left it, in the model as it was then. It is kept until the next move, so
    /// that a value which cuts it short can be taken back.
    made: Option<Stepper>,
    /// As much of that as `system` allows, and why no more. It is worked out when it is asked for.
    present: Option<(Stepper, Option<Refused>)>,
    random: Rng,
}

impl Simulator {
    pub fn adopt(&mut self, system: &Arc<System>) {
        if let Some((stepper, _)) = self.present.take() {
            self.made.get_or_insert(stepper);
        }
        (self.system, self.stamp) = (Some(system.clone()), self.stamp + 1);
    }

    pub fn take_over(&mut self, stepper: Stepper) {
        (self.present, self.made, self.stamp) = (Some((stepper, None)), None, self.stamp + 1);
    }

    /// `run` up to the command's `state` and `time`.
    pub fn follow(system: &Arc<System>, run: &Run, command: &Value) -> Result<Stepper> {
        let time = read_time(read_text(command, "time")?)?;
        let state = run.position(time).state.min(read_count(command, "state")? as u128);
        Ok(Stepper::follow(system.clone(), run, Some(Position { time, state }))?)
    }

    /// `why` names the automaton whose edges are explained. If there is none such, it is the first.
    pub fn show(&mut self, why: Option<&str>) -> Result<Value> {
        let (stepper, cut) = self.resume()?;
        let asked = why.and_then(|it| find_automaton(stepper.system(), it).ok());
        let mut view = describe_run(stepper, asked.or(stepper.system().automata.ids().next()))?;
        view["cut"] = cut.as_ref().map(Refused::to_string).into();
        view["stamp"] = self.stamp.into();
        Ok(view)
    }

    /// A move that fails changes nothing.
    pub fn obey(&mut self, command: &Value) -> Result<()> {
        ensure!(read_count(command, "stamp")? == self.stamp, "the run has changed since");
        let (time, mut random) = (read_optional_time(command)?, self.random.fork());
        let (stepper, cut) = self.resume()?;
        match read_text(command, "kind")? {
            "take" => stepper.take(read_count(command, "number")?, time)?,
            "wait" => stepper.wait_until(time.context("type the time to wait until")?)?,
            "set" => {
                stepper.set(&[(read_text(command, "name")?, read_text(command, "value")?)], None)?
            }
            "back" => stepper.back(1)?,
            "rewind" => *stepper = Simulator::follow(stepper.system(), &stepper.run(), command)?,
            "restart" => *stepper = Stepper::new(stepper.system().clone())?,
            "random" => {
                let before = stepper.moves();
                let outcome = stepper.wander(1, None, &mut random, &Stop::default());
                ensure!(stepper.moves() > before, "{}", describe_outcome(stepper, &outcome)[0]);
            }
            _ => bail!("there is no such move"),
        }
        *cut = None;
        (self.made, self.stamp) = (None, self.stamp + 1);
        Ok(())
    }

    fn resume(&mut self) -> Result<&mut (Stepper, Option<Refused>)> {
        let system = self.system.clone().context("mend the mistake first")?;
        let present = match (self.present.take(), &self.made) {
            (Some(present), _) => present,
            (None, Some(made)) => Stepper::retrace(system, made)?,
            (None, None) => (Stepper::new(system)?, None),
        };
        Ok(self.present.insert(present))
    }
}

fn read_optional_time(command: &Value) -> Result<Option<Time>, Refused> {
    command["time"].as_str().filter(|it| !it.trim().is_empty()).map(read_time).transpose()
}
