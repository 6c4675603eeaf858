//! What the traces of a saved file say about a system's properties.

use std::time::Instant;

use super::Answer;
use crate::evidence::replay::{Behaviour, choose_edges};
use crate::evidence::trace::{self, Run};
use crate::model::{PropertyId, PropertyKind, System};
use crate::source::printable;
use crate::verify::{Finding, Verdict, Witness};

/// The largest file of traces. One byte more is all that a caller needs to read.
pub(crate) const MAX_TRACE_BYTES: usize = 256 << 20;

pub(crate) struct Judgement {
    /// At least one. All are behaviours.
    pub runs: Vec<Run>,
    /// The properties that a trace violates or witnesses.
    pub answers: Vec<Answer>,
    /// The others, of which a few behaviours show nothing.
    pub untouched: Vec<PropertyId>,
}

/// Fails unless each trace in `json` is a behaviour.
pub(crate) fn judge(
    system: &System,
    properties: &[PropertyId],
    json: &[u8],
) -> Result<Judgement, String> {
    if json.len() > MAX_TRACE_BYTES {
        return Err(format!("the file is larger than the limit of {} MiB", MAX_TRACE_BYTES >> 20));
    }
    let start = Instant::now();
    let mut runs = Vec::new();
    let mut witnesses: Vec<Option<Witness>> = vec![None; properties.len()];
    for saved in trace::read(system, json).map_err(|error| error.to_string())? {
        let refuse = |defect| {
            let whose = saved.name.as_ref().map(|name| format!(" of `{}`", printable(name)));
            format!("the trace{} is not a behaviour: {defect}", whose.unwrap_or_default())
        };
        let run = choose_edges(system, &saved).map_err(refuse)?;
        let behaviour = Behaviour::replay(system, &run).map_err(refuse)?;
        for (witness, &property) in witnesses.iter_mut().zip(properties) {
            let property = &system.properties[property];
            // The trace that was saved for a property shows it best.
            if witness.is_none() || saved.name.as_ref() == Some(&property.name) {
                let at = behaviour.find(property.formula, property.kind == PropertyKind::Reachable);
                *witness = at
                    .map(|at| Witness { run: run.clone(), at: run.position(at) })
                    .or(witness.take());
            }
        }
        drop(behaviour);
        runs.push(run);
    }
    let mut judgement = Judgement { runs, answers: Vec::new(), untouched: Vec::new() };
    for (witness, &property) in witnesses.into_iter().zip(properties) {
        let verdict = match (&witness, system.properties[property].kind) {
            (None, _) => {
                judgement.untouched.push(property);
                continue;
            }
            (_, kind) => Verdict::shown_by_trace(kind),
        };
        let (method, elapsed) = (Some("replay".to_string()), start.elapsed());
        let finding = Finding { method, witness, elapsed, ..Finding::new(verdict) };
        judgement.answers.push((property, finding));
    }
    Ok(judgement)
}
