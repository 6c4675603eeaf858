//! What the traces of a saved file say about a system's properties.

use std::sync::Arc;
use std::time::Instant;

use super::{Answer, Number};
use crate::evidence::replay::{Behaviour, Defect, Standard, restore};
use crate::evidence::trace::{self, Ending, Run, SavedTrace};
use crate::model::{Property, PropertyId, PropertyKind, QueryKind, System};
use crate::source::printable;
use crate::verify::{Finding, Verdict, Witness};

/// The largest file of traces. One byte more is all that a caller needs to read.
pub(crate) const MAX_TRACE_BYTES: usize = 256 << 20;

#[derive(Default)]
pub(crate) struct Judgement {
    /// At least one. All have passed replay.
    pub runs: Vec<Run>,
    /// How many of them are behaviours. The others answer queries, or abort.
    pub behaviours: usize,
    /// Sentences on what was filled in or matched anew, because the model has changed, and on
    /// the values that the runs come to.
    pub notes: Vec<String>,
    /// The properties that a trace violates or witnesses, or on which it aborts.
    pub answers: Vec<Answer>,
    /// The others, of which a few behaviours show nothing.
    pub untouched: Vec<PropertyId>,
}

/// A judgement with the system that it is about.
pub(crate) struct Replayed {
    /// Those that came with a region's trace.
    pub values: Vec<(String, Number)>,
    pub system: Arc<System>,
    pub judgement: Judgement,
}

/// Fails unless each trace in `json` is a behaviour, or a run where a run will do.
pub(crate) fn judge(
    system: &System,
    properties: &[PropertyId],
    json: &[u8],
) -> Result<Judgement, String> {
    if json.len() > MAX_TRACE_BYTES {
        return Err(format!("the file is larger than the limit of {} MiB", MAX_TRACE_BYTES >> 20));
    }
    let start = Instant::now();
    let mut judgement = Judgement::default();
    let mut witnesses: Vec<Option<Witness>> = vec![None; properties.len()];
    for saved in trace::read(system, json).map_err(|error| error.to_string())? {
        let owner = system.properties.values().find(|it| saved.name.as_ref() == Some(&it.name));
        let (run, mut notes) = admit(system, &saved, owner)?;
        let replayed =
            Behaviour::replay(system, &run).or_else(|_| Behaviour::replay_run(system, &run));
        let replayed = replayed.map_err(|defect| refusal(&saved, Standard::Run, &defect))?;
        for (witness, &property) in witnesses.iter_mut().zip(properties) {
            let property = &system.properties[property];
            // The trace that was saved for a property shows it best.
            let is_own = owner.is_some_and(|it| it.name == property.name);
            if witness.is_none() || is_own {
                let abort = || {
                    Some(replayed.abort(Some(property)).filter(|_| is_own || owner.is_none())?.0)
                };
                let at = replayed.shows(property).or_else(abort);
                *witness = at.map(|at| Witness { run: run.clone(), at }).or(witness.take());
            }
        }
        let measured = properties.iter().map(|&it| &system.properties[it]);
        let measured = measured.filter(|it| owner.is_none_or(|owner| owner.name == it.name));
        notes.extend(measured.flat_map(|it| describe_values(&replayed, it)));
        // That is no verdict, since the run may be part of no behaviour.
        for property in properties.iter().map(|&it| &system.properties[it]) {
            if saved.name.is_none()
                && property.kind == PropertyKind::Always
                && let Some(at) = replayed.already_false(property.formula)
            {
                notes
                    .push(format!("It breaks {} at {}, whatever follows.", property.name, at.time));
            }
        }
        judgement.behaviours += usize::from(replayed.is_behaviour());
        drop(replayed);
        judgement.runs.push(run);
        for note in notes {
            judgement.notes.extend(Some(note).filter(|it| !judgement.notes.contains(it)));
        }
    }
    for (witness, &property) in witnesses.into_iter().zip(properties) {
        let Some(shown) = &witness else {
            judgement.untouched.push(property);
            continue;
        };
        let verdict = Verdict::shown_by(system, &system.properties[property], &shown.run);
        let (method, elapsed) = (Some("replay".to_string()), start.elapsed());
        let finding = Finding { method, witness, elapsed, ..Finding::new(verdict) };
        judgement.answers.push((property, finding));
    }
    Ok(judgement)
}

/// A sentence on each value that the expressions of a `sup` or an `inf` have at the end of the run.
fn describe_values(replayed: &Behaviour, asked: &Property) -> Vec<String> {
    let system = replayed.system();
    let PropertyKind::Query(query) = asked.kind else { return Vec::new() };
    let QueryKind::Measure(_, quantities) = &system.queries[query].kind else { return Vec::new() };
    let describe = |quantity| {
        let value = replayed.read_end(asked.formula, quantity)?;
        Some(format!(
            "For {}, a trace takes {} to {value}.",
            asked.name,
            system.show_quantity(quantity)
        ))
    };
    quantities.iter().filter_map(describe).collect()
}

/// The run that `saved` stands for. It need not be a behaviour if it aborts or was saved for a
/// query, or comes by itself and ends; nor, if it was saved for nothing in this model, if it answers some
/// query or cannot be one.
fn admit(
    system: &System,
    saved: &SavedTrace,
    owner: Option<&Property>,
) -> Result<(Run, Vec<String>), String> {
    let as_a =
        |standard| restore(system, saved, standard).map_err(|it| refusal(saved, standard, &it));
    let is_query = |property: &Property| matches!(property.kind, PropertyKind::Query(_));
    if let Ending::Abort { time, .. } = saved.run.ending {
        let (run, notes) = as_a(Standard::Run)?;
        let aborts = |replayed: Behaviour| {
            let mut asked = system.properties.values().map(Some).chain([None]);
            asked.any(|it| replayed.abort(it).is_some())
        };
        return match Behaviour::replay_run(system, &run).is_ok_and(aborts) {
            true => Ok((run, notes)),
            false => Err(format!("the trace ends in an abort at {time}, but nothing fails there")),
        };
    }
    let may_be_a_run = owner.is_none() && system.properties.values().any(is_query);
    let is_unfinished = saved.name.is_none() && matches!(saved.run.ending, Ending::Stop { .. });
    if is_unfinished || owner.is_some_and(is_query) || may_be_a_run && !saved.run.diverges() {
        return as_a(Standard::Run);
    }
    as_a(Standard::Behaviour).or_else(|refusal| {
        let answers = |(run, _): &(Run, _)| {
            let shows =
                |it: Behaviour| system.properties.values().any(|asked| it.shows(asked).is_some());
            Behaviour::replay_run(system, run).is_ok_and(shows)
        };
        may_be_a_run.then(|| as_a(Standard::Run).ok().filter(answers)).flatten().ok_or(refusal)
    })
}

fn refusal(saved: &SavedTrace, standard: Standard, defect: &Defect) -> String {
    let whose = saved.name.as_ref().map(|name| format!(" of `{}`", printable(name)));
    let what = if standard == Standard::Run { "run" } else { "behaviour" };
    format!("the trace{} is not a {what}: {defect}", whose.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::judge;
    use crate::evidence::trace::to_json;
    use crate::model::System;
    use crate::testing::{foreign, scripted_run};

    /// The verdicts of a trace that was saved under this name, or else why it is refused.
    fn judged(system: &System, name: Option<&str>, script: &str) -> String {
        let trace = to_json(system, &scripted_run(system, script), None);
        let saved = json!({"name": name, "trace": trace}).to_string();
        let judgement =
            judge(system, &system.properties.ids().collect::<Vec<_>>(), saved.as_bytes());
        judgement.map_or_else(
            |refusal| refusal,
            |judgement| {
                let answers = judgement.answers.iter();
                answers
                    .map(|(id, it)| {
                        format!("{} {};", system.properties[*id].name, it.verdict.name())
                    })
                    .collect()
            },
        )
    }

    #[test]
    fn only_a_behaviour_answers_a_property_but_any_run_a_query() {
        let text = "automaton A { location a, b; initial a; live a; a -> b; }
            property stays: A.a; query goes: E<> A.b; query must: A<> A.b;";
        let system = foreign(text, &[]);
        assert_eq!(judged(&system, Some("goes"), "1 A>b"), "stays violated;goes witnessed;");
        assert_eq!(judged(&system, None, "1 A>b; stop 1"), "goes witnessed;");
        assert_eq!(judged(&system, None, ""), "must violated;");
        assert!(judged(&system, Some("stays"), "").contains("not a behaviour: A stays in a"));
        assert!(judged(&system, Some("stays"), "1 A>b; stop 1").contains("the trace ends"));
        assert!(judged(&system, Some("goes"), "1 A@b; stop 1").contains("not a run: at 1"));
    }

    #[test]
    fn an_abort_is_the_verdict_of_the_query_that_it_was_saved_for() {
        let text =
            "int[0,1] n; process P() { state a; init a; trans a -> a { assign n++; }; } system P;";
        let system = foreign(text, &["A[] n >= 0", "E<> 1 / n == 5"]);
        assert_eq!(judged(&system, Some("q1"), "0 P>a n=1; abort 0 P>a"), "q1 aborted;");
        assert_eq!(judged(&system, None, "0 P>a n=1; abort 0 P>a"), "q1 aborted;q2 aborted;");
        assert_eq!(judged(&system, None, "abort 0"), "q2 aborted;");
        assert!(judged(&system, Some("q2"), "0 P>a n=1; abort 0").contains("nothing fails there"));
    }
}
