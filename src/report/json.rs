//! The JSON documents of the command line. Programs rely on them: add fields, and change none.

use serde_json::{Map, Value, json};

use super::measure::list_measured;
use super::{FileReport, Separation};
use crate::api::Trace;
use crate::base::Time;
use crate::model::{PropertyId, PropertyKind, System, Warning};
use crate::study::{Answer, Conclusion};
use crate::study::{Judgement, Number, Parameter, Point, Probe, Replayed, Sweep, Tightening};
use crate::verify::{Effort, Engine, Finding, Lint, Verdict};

/// With several files, their results stand in one list, and each names its file.
pub(crate) fn describe_check(files: &[FileReport]) -> Value {
    let describe = |file: &FileReport| {
        let mut document = match &file.system {
            Some(system) => describe_answers(system, &file.answers),
            None => begin_document(Separation::Mixed),
        };
        document["file"] = json!(file.name);
        let Lint { warnings, allowed, .. } = &file.lint;
        if let Some(system) = file.system.as_ref().filter(|_| warnings.len() + allowed.len() > 0) {
            document["warnings"] = describe_warnings(system, warnings, allowed);
        }
        if !file.errors.is_empty() {
            let errors = file.errors.iter();
            let errors = errors.map(|it| json!({"name": it.property, "message": it.message}));
            document["errors"] = errors.collect();
        }
        document
    };
    if let [file] = files {
        return describe(file);
    }
    let common = Separation::shared_by(files.iter().filter_map(|file| file.system.as_deref()));
    let (mut whole, mut results, mut heads) = (begin_document(common), Vec::new(), Vec::new());
    for mut document in files.iter().map(describe) {
        let place = json!({"file": document["file"], "delta": document["delta"]});
        if let Value::Array(own) = document["results"].take() {
            results.extend(own.into_iter().map(|result| merge(place.clone(), result)));
        }
        let errors = document.get("errors").cloned().unwrap_or(json!([]));
        let warnings = document.get("warnings").map_or(json!({}), |it| json!({"warnings": it}));
        heads.push(merge(merge(place, json!({"errors": errors})), warnings));
    }
    whole["results"] = results.into();
    state_format(merge(whole, json!({"files": heads})))
}

/// The results of a region's traces stand in one list, each with its values. The rest is the first's.
pub(crate) fn describe_replay(cases: &[Replayed]) -> Value {
    let describe = |Replayed { values, system, judgement }: &Replayed| {
        let mut document = describe_judgement(system, judgement);
        let set =
            Map::from_iter(values.iter().map(|(name, it)| (name.clone(), it.to_string().into())));
        for result in
            document["results"].as_array_mut().into_iter().flatten().filter(|_| !set.is_empty())
        {
            result["set"] = set.clone().into();
        }
        document
    };
    let mut documents = Vec::from_iter(cases.iter().map(describe));
    let results = documents.iter().flat_map(|it| it["results"].as_array()).flatten();
    let results = json!({"results": results.cloned().collect::<Value>()});
    state_format(merge(documents.swap_remove(0), results))
}

fn describe_judgement(system: &System, judgement: &Judgement) -> Value {
    let names: Vec<_> = judgement.untouched.iter().map(|&id| &system.properties[id].name).collect();
    let mut rest = json!({"untouched": names});
    if !judgement.notes.is_empty() {
        rest["notes"] = json!(judgement.notes);
    }
    merge(describe_answers(system, &judgement.answers), rest)
}

pub(crate) fn describe_lint(system: &System, lint: &Lint) -> Value {
    let warnings = describe_warnings(system, &lint.warnings, &lint.allowed);
    merge(
        begin_document(Separation::of(system)),
        json!({"warnings": warnings, "unchecked_warnings": lint.unchecked}),
    )
}

pub(crate) fn describe_point(sweep: &Sweep, point: &Point) -> Value {
    let set = describe_values(sweep.grid.values(point.index));
    match &point.outcome {
        Ok((system, answers)) => merge(describe_answers(system, answers), json!({"set": set})),
        Err(refusal) => merge(
            begin_document(Separation::Mixed),
            json!({"set": set, "invalid": refusal.headline()}),
        ),
    }
}

/// `names` is the system at any valid value.
pub(crate) fn describe_tightening(names: &System, search: &Tightening) -> Value {
    let conclusion = search.conclude();
    let word = match conclusion {
        Conclusion::Border { .. } => "border",
        Conclusion::Holds => "holds",
        Conclusion::Fails => "fails",
        Conclusion::Gap { .. } | Conclusion::Undecided => "undecided",
    };
    let border = match conclusion {
        Conclusion::Border { holds, fails } => Some((holds, fails)),
        _ => None,
    };
    let evidence = search.evidence();
    let checks =
        evidence.iter().filter_map(|probe| Some((probe.value, probe.outcome.as_ref().ok()?)));
    let results = checks.clone().map(|(value, (system, finding))| {
        let set = describe_values([(&search.parameter, value)]);
        let place = json!({"set": set, "delta": system.delta.to_string()});
        merge(describe_result(system, search.property, finding), place)
    });
    let stretches = search.stretches().into_iter().map(|stretch| {
        let (from, to) = (stretch.first.value.to_string(), stretch.last.value.to_string());
        json!({"from": from, "to": to, "verdict": stretch.first.word()})
    });
    let describe_probe = |it: &Probe| json!({"value": it.value.to_string(), "verdict": it.word()});
    let system = checks.clone().next().map_or(names, |(_, (system, _))| system);
    let found = json!({
        "results": results.collect::<Value>(),
        "property": names.properties[search.property].name,
        "parameter": search.parameter.name(),
        "conclusion": word,
        "value": border.map(|(holds, _)| holds.value.to_string()),
        "fails_at": border.map(|(_, fails)| fails.value.to_string()),
        "proved": border.is_some_and(|(holds, _)| holds.verdict() != Some(Verdict::Bounded)),
        "search": "Halving assumes that the range has a single border.",
        "stretches": stretches.collect::<Value>(),
        "checked": search.probes().map(describe_probe).collect::<Value>(),
    });
    state_format(merge(begin_document(Separation::of(system)), found))
}

fn begin_document(separation: Separation) -> Value {
    let delta = separation.delta().map(|delta| delta.to_string());
    let assumption = separation.to_json_sentence();
    state_format(json!({"format": 1, "delta": delta, "assumption": assumption, "results": []}))
}

/// A document says format 2 only if it holds what a reader of format 1 cannot know: a `delta` of 0,
/// or a query. The verdicts that came with format 2 need one of those.
fn state_format(mut document: Value) -> Value {
    let lists = ["results", "files"].into_iter().filter_map(|list| document[list].as_array());
    let is_new = |part: &Value| part["delta"] == "0" || part["kind"] == "query";
    if lists.flatten().chain([&document]).any(is_new) {
        document["format"] = 2.into();
    }
    document
}

fn describe_answers(system: &System, answers: &[Answer]) -> Value {
    let results = answers.iter().map(|(id, finding)| describe_result(system, *id, finding));
    state_format(merge(
        begin_document(Separation::of(system)),
        json!({"results": results.collect::<Value>()}),
    ))
}

fn describe_result(system: &System, property: PropertyId, finding: &Finding) -> Value {
    let mut result = json!({
        "name": system.properties[property].name,
        "kind": match system.properties[property].kind {
            PropertyKind::Always => "property",
            PropertyKind::Reachable => "reachable",
            PropertyKind::Query(_) => "query",
        },
        "verdict": finding.verdict.name(),
        "bound": finding.bound,
        "seconds": finding.elapsed.as_micros() as f64 / 1e6,
        "engine": finding.engine.map(Engine::name),
        "method": finding.method,
        "reason": finding.reason,
        "advice": finding.advice,
        "warnings": describe_warnings(system, &finding.warnings, &finding.allowed_warnings),
        "unchecked_warnings": finding.unchecked_warnings,
    });
    if let Some(expected) = finding.expected {
        result["expected"] = expected.name().into();
    }
    if let Some(certified) = finding.certified {
        result["certified"] = certified.into();
    }
    if let Some(main) = finding.statistics.main() {
        result["statistics"] = json!({
            "states": main.counts.states,
            "transitions": main.counts.transitions,
            "strategies": finding.statistics.0.iter().map(describe_effort).collect::<Value>(),
        });
    }
    if let Some(query) = system.query(property) {
        result["text"] = query.text.clone().into();
    }
    let with_run = |(index, it)| add_trace(it, Trace::of_value(system, property, finding, index));
    if finding.verdict == Verdict::Measured {
        let values = list_measured(system, property, finding).into_iter();
        let values =
            values.map(|it| json!({"value": it.value(), "attained": it.measure.is_attained()}));
        result["values"] = values.enumerate().map(with_run).collect();
    }
    if !finding.between.is_empty() {
        let spell = |side: Option<Time>| side.map(|it| it.to_string());
        let sides = finding.between.iter();
        let sides = sides.map(|it| json!({"reached": spell(it.reached), "limit": spell(it.limit)}));
        result["between"] = sides.enumerate().map(with_run).collect();
    }
    if !finding.growth.is_empty() {
        let growth = finding.growth.iter().map(|it| json!({"name": it.name, "values": it.values}));
        result["growth"] = growth.collect();
    }
    if finding.verdict == Verdict::Unreachable {
        result["explanation"] = json!(finding.blockage.sentences);
    }
    add_trace(result, Trace::of(system, property, finding))
}

pub(super) fn add_trace(object: Value, trace: Option<Trace>) -> Value {
    let more = trace.map(|it| json!({"explanation": it.explanation(), "trace": it.describe()}));
    merge(object, more.unwrap_or_default())
}

fn describe_effort(Effort { strategy, ending, time, counts }: &Effort) -> Value {
    let reductions = counts.reductions.iter().map(|(it, &count)| (it.name(), count));
    json!({
        "name": strategy.name(),
        "outcome": ending.name(),
        "seconds": time.as_micros() as f64 / 1e6,
        "states": counts.states,
        "transitions": counts.transitions,
        "reductions": reductions.collect::<Value>(),
    })
}

fn describe_warnings(system: &System, warnings: &[Warning], allowed: &[Warning]) -> Value {
    let describe = |warning: &Warning| {
        let line = warning.span.map(|span| system.source.line(span));
        json!({"code": warning.code, "message": warning.message, "hint": warning.hint, "line": line})
    };
    let allowed = allowed.iter().map(|it| merge(describe(it), json!({"allowed": true})));
    warnings.iter().map(describe).chain(allowed).collect()
}

pub(super) fn describe_values<'a>(
    values: impl IntoIterator<Item = (&'a Parameter, Number)>,
) -> Value {
    let pairs =
        values.into_iter().map(|(name, value)| (name.to_string(), value.to_string().into()));
    Value::Object(Map::from_iter(pairs))
}

/// One object with the fields of both.
fn merge(mut object: Value, more: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut object, more) {
        fields.extend(more);
    }
    object
}
