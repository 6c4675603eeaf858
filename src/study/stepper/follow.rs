//! Following a way that is given: a trace, or what the checker finds.

use std::sync::Arc;

use super::{Refused, Stepper};
use crate::base::{Stop, Time};
use crate::evidence::replay::{Configuration, Standard, restore};
use crate::evidence::trace::{self, Ending, Position, Run, State};
use crate::model::{QueryKind, System};
use crate::readers::{ModelFile, Request};
use crate::source::Diagnostics;
use crate::study::{MAX_TRACE_BYTES, Setup};
use crate::verify::{Finding, Verdict, Way, find_way};

/// The first trace in a saved file, once it has passed replay as a run.
pub(crate) fn read_run(system: &System, json: &[u8]) -> Result<Run, Refused> {
    if json.len() > MAX_TRACE_BYTES {
        return Err(Refused(format!("it is larger than {} MiB", MAX_TRACE_BYTES >> 20)));
    }
    let saved = trace::read(system, json).map_err(|it| Refused(it.to_string()))?;
    let restored = restore(system, &saved[0], Standard::Run);
    Ok(restored.map_err(|defect| Refused(format!("the trace is not a run: {defect}")))?.0)
}

impl Stepper {
    /// Takes over `run`, which has passed replay, at the position `to`. With none, that is its end, or
    /// if it has a loop, its last listed state.
    pub fn follow(
        system: Arc<System>,
        run: &Run,
        to: Option<Position>,
    ) -> Result<Stepper, Refused> {
        let start = Configuration::new(&system, run.states[0].clone())?;
        let mut stepper = Stepper::at(system, start)?;
        let last = run.states.len() as u128 - 1;
        let end = to.unwrap_or(match run.ending {
            Ending::Stop { time, attained: true } => Position { time, state: last },
            _ => run.entry(last),
        });
        let count = if run.repeated().is_empty() { end.state.min(last) } else { end.state };
        let entries = (1..=count).map(|number| run.entry(number));
        stepper.go(entries.map(|it| State { time: it.time, ..run.state(it).clone() }), end.time)?;
        if let (None, Ending::Abort { time, edges }, None) = (to, &run.ending, stepper.abort()) {
            // With no edges the error is a query's, and the run can go on.
            match edges[..] {
                [] => stepper.go([], *time)?,
                _ => stepper.end_in_abort(edges, *time)?,
            }
        }
        Ok(stepper)
    }

    fn go(&mut self, states: impl IntoIterator<Item = State>, end: Time) -> Result<(), Refused> {
        states.into_iter().try_for_each(|it| self.enter(&it))?;
        if end > self.time() { self.wait_until(end) } else { Ok(()) }
    }

    /// Asks the checker for a way from here to `condition`, and takes it if the verdict is `witnessed`.
    /// `file` and `setup` are what the system was made from. The finding comes without its trace.
    pub fn until(
        &mut self,
        condition: &str,
        (file, setup): (&ModelFile, &Setup),
        stop: &Stop,
    ) -> Result<Finding, Refused> {
        let queries = vec![format!("E<> {condition}")];
        let request = Request {
            queries,
            query_file: None,
            labels: None,
            added: None,
            ..file.request.clone()
        };
        let asking = ModelFile::read(request).and_then(|it| it.system(&setup.overrides));
        let asking = asking.map_err(describe_mistake)?;
        let asked = asking.properties.ids().next_back();
        let condition = match asked.and_then(|id| Some((id, &asking.query(id)?.kind))) {
            Some((id, QueryKind::Possibly)) => asking.properties[id].formula,
            Some((_, QueryKind::Unsupported(why))) => return Err(Refused(why.clone())),
            _ => return Err(Refused("this is not a condition on one state".into())),
        };
        let anew = ModelFile::read(file.request.clone()).map_err(describe_mistake)?;
        if anew.source.text != file.source.text {
            return Err(Refused("a file that the model brings along has changed".into()));
        }
        let here = (&*self.system, self.present()?);
        let (finding, way) = find_way(here, (&asking, condition), &setup.settings, stop)
            .map_err(|error| Refused(error.to_string()))?;
        if let Some(Way { mut states, end }) = way.filter(|_| finding.verdict == Verdict::Witnessed)
        {
            if !states[0].differs_from(self.state()) {
                states.remove(0);
            }
            let moves = self.moves();
            self.go(states, end).inspect_err(|_| self.keep(moves))?;
        }
        Ok(Finding { witness: None, ..finding })
    }
}

fn describe_mistake(mistakes: Diagnostics) -> Refused {
    let first = &mistakes.errors[0];
    let hint = first.hint.as_ref().map(|hint| format!("; {hint}"));
    Refused(format!("{}{}", first.message, hint.unwrap_or_default()))
}
