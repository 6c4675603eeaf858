//! Checks saved files on a thread of its own, so that typing never waits for a solver.

use std::sync::mpsc::{Sender, channel};

use super::Event;
use super::document::{Remark, Severity};
use crate::api::Trace;
use crate::base::{Stop, spawn_detached};
use crate::cli::console::PLEA;
use crate::model::PropertyId;
use crate::report::Separation;
use crate::report::text::{describe_check, list_remarks};
use crate::source::abbreviate;
use crate::study::Instance;
use crate::verify::InternalError;

pub(super) struct Job {
    pub uri: String,
    pub stop: Stop,
    pub instance: Instance,
}

/// One property's verdict and warnings. They are out of date if `stop` is raised.
pub(super) struct Checked {
    pub uri: String,
    pub stop: Stop,
    pub remarks: Vec<Remark>,
}

pub(super) fn start(events: Sender<Event>) -> std::io::Result<Sender<Job>> {
    let (jobs, queue) = channel();
    spawn_detached(move || {
        for Job { uri, stop, instance } in queue {
            for (id, property) in
                instance.system.properties.iter().take_while(|_| !stop.is_raised())
            {
                let remarks = check(&instance, id, &stop).unwrap_or_else(|error| {
                    let (span, lines) = (Some(property.span), vec![error.to_string(), PLEA.into()]);
                    vec![Remark { span, severity: Severity::Error, code: None, lines }]
                });
                events
                    .send(Event::Checked(Checked { uri: uri.clone(), stop: stop.clone(), remarks }))
                    .ok();
            }
        }
    })?;
    Ok(jobs)
}

fn check(instance: &Instance, id: PropertyId, stop: &Stop) -> Result<Vec<Remark>, InternalError> {
    let (system, finding) = (&instance.system, instance.check(id, &[], stop)?);
    let (property, verdict) = (&system.properties[id], finding.verdict.name());
    let query = system.query(id).map(|it| format!(" `{}`", abbreviate(&it.text, 60)));
    let details = describe_check(&finding, false);
    let mut lines =
        vec![format!("{}{}: {verdict} ({details})", property.name, query.unwrap_or_default())];
    lines.extend(list_remarks(system, id, &finding));
    for trace in Trace::all(system, id, &finding).into_iter().filter(|_| finding.witness.is_some())
    {
        lines.extend(trace.replay()?.1.sentences);
    }
    lines.extend(finding.blockage.sentences.iter().cloned());
    lines.extend(system.has_delta().then(|| Separation::of(system).to_sentence()));
    let severity = match finding.passes(true) {
        Some(true) => Severity::Information,
        Some(false) => Severity::Error,
        None => Severity::Warning,
    };
    let verdict = Remark { span: Some(property.span), severity, code: Some(verdict), lines };
    Ok([verdict].into_iter().chain(finding.warnings.iter().map(Remark::of_warning)).collect())
}
