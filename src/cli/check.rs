//! `tamtl check`.

use std::sync::Arc;

use anyhow::Result;

use super::arguments::{Check, OutputFormat, TraceChoice};
use super::background::Background;
use super::console::{Console, complain, render_error, report_error};
use super::destination::Claims;
use super::input::{
    gather_setup, name_file, read_and_protect, read_stdin_once, warn_of_no_property,
};
use super::interrupt;
use super::progress::Meter;
use super::reports::Outputs;
use crate::api::Model;
use crate::base::Stop;
use crate::model::PropertyId;
use crate::report::text::{self, Line, Tone, paint};
use crate::report::{FileError, FileReport, Status, json, junit, render_latest, render_summary};
use crate::study::{Instance, Setup, find_property, normalise_name, select_properties};
use crate::verify::{self, Finding, Verdict};

/// A model, and which of its properties to check.
type Selection = (Arc<Instance>, Vec<PropertyId>);

struct CheckCommand<'a> {
    arguments: &'a Check,
    console: &'a Console,
    meter: Meter,
    stop: Stop,
    /// Whether the work is of use even if nobody reads standard output.
    writes_files: bool,
}

pub(super) fn run(arguments: Check, console: &Console) -> Result<Status> {
    read_stdin_once(&arguments.files)?;
    let (meter, mut setup) =
        (Meter::new(console.verbose), gather_setup(&arguments.values, &arguments.search));
    (setup.settings.progress, setup.settings.jobs) = (Some(meter.listener()), arguments.jobs);
    setup.settings.deny_warnings = arguments.strictness.deny_warnings;
    setup.settings.trace = match arguments.trace {
        TraceChoice::Any => verify::TraceChoice::Any,
        TraceChoice::Shortest => verify::TraceChoice::Shortest,
        TraceChoice::Fastest => verify::TraceChoice::Fastest,
    };
    setup.allowances.clone_from(&arguments.strictness.allowances.allow);
    let mut claims = Claims::default();
    let subjects = load_subjects(&arguments, &setup, &mut claims);
    let stop = interrupt::defer();
    let junit = arguments.junit.as_deref().map(|path| claims.claim_file(path)).transpose()?;
    // With no model to check, earlier pages and waveforms are left as they are.
    let outputs =
        subjects.iter().any(Result::is_ok).then(|| Outputs::claim(&arguments.reports, claims));
    let outputs = outputs.transpose()?;

    let writes_files = junit.is_some() || outputs.as_ref().is_some_and(Outputs::is_wanted);
    let run = CheckCommand { arguments: &arguments, console, meter, stop, writes_files };
    let mut files = Vec::new();
    // What goes wrong in writing the other reports must show in the JUnit report too.
    if let Err(error) = run.check_all(subjects, outputs, &mut files) {
        files.push(refuse("tamtl".to_string(), &error));
    }
    let strictness = arguments.strictness.gather();
    if let Some(junit) = junit {
        junit.write(&junit::render(&files, strictness)?)?;
    }
    Ok(Status::worst(files.iter().map(|file| file.status(strictness))))
}

fn refuse(name: String, error: &anyhow::Error) -> FileReport {
    FileReport::refused(name, render_error(error, false), report_error(error))
}

/// A name in `--set`, `--property` or `--expect` applies to the files that have it. If none does, it
/// applies to all, and each says what was probably meant.
fn load_subjects(arguments: &Check, setup: &Setup, claims: &mut Claims) -> Vec<Result<Selection>> {
    let models: Vec<Result<Model>> = arguments
        .files
        .iter()
        .map(|path| read_and_protect(path, &arguments.values, claims))
        .collect();
    let readable: Vec<Model> = models.iter().flatten().cloned().collect();
    let load = |model: Model| {
        let applies = |has: &dyn Fn(&Model) -> bool| has(&model) || !readable.iter().any(has);
        let mut setup = setup.clone();
        (setup.overrides.constants)
            .retain(|(name, _)| applies(&|model| model.file.settable.has(name)));
        let mut names: Vec<_> = arguments.properties.iter().map(|it| normalise_name(it)).collect();
        names.retain(|name| applies(&|model| model.properties().any(|it| it == name)));
        setup.settings.selected.clone_from(&names);
        let instance = Instance::new(&model.file, &setup)?;
        for (name, _) in &arguments.expect {
            if applies(&|model| model.properties().any(|it| it == name)) {
                find_property(&instance.system, name)?;
            }
        }
        let properties = match names.is_empty() && !arguments.properties.is_empty() {
            true => Vec::new(),
            false => select_properties(&instance.system, &names)?,
        };
        Ok((Arc::new(instance), properties))
    };
    models.into_iter().map(|model| load(model?)).collect()
}

impl CheckCommand<'_> {
    fn prints_text(&self) -> bool {
        self.arguments.reports.display.format == OutputFormat::Text
    }

    /// Adds a report for each file to `files`, and writes all that is asked for but JUnit.
    fn check_all(
        &self,
        subjects: Vec<Result<Selection>>,
        outputs: Option<Outputs>,
        files: &mut Vec<FileReport>,
    ) -> Result<()> {
        for (path, subject) in self.arguments.files.iter().zip(subjects) {
            files.push(match subject {
                Ok(subject) => self.check_file(subject)?,
                Err(error) => refuse(name_file(path), &error),
            });
        }
        if files.iter().any(|file| !file.cut_short.is_empty()) && !self.console.is_closed() {
            complain("tamtl: interrupted; these are the results so far\n");
        }
        if !self.prints_text() && files.iter().any(|file| file.system.is_some()) {
            self.console.print_json(&json::describe_check(files))?;
        }
        outputs.map_or(Ok(()), |outputs| outputs.write(files))
    }

    fn check_file(&self, (instance, properties): Selection) -> Result<FileReport> {
        let system = instance.system.clone();
        let mut file = FileReport::new(&system, Vec::new());
        let look = self.console.look(self.arguments.reports.display.full_trace);
        // With `--property`, a file that lacks the name is passed over on purpose.
        if properties.is_empty() && self.arguments.properties.is_empty() {
            file.lint = instance.checker.lint_text(Some(warn_of_no_property(&system)));
            let lines = text::warnings(&system, &file.lint.warnings, look);
            if self.prints_text() { self.print(&lines)? } else { complain(&paint(&lines, false)) }
        }
        if properties.is_empty() {
            return Ok(file);
        }
        if self.arguments.files.len() > 1 {
            self.print(&[Line::default(), Line::of(Tone::Accent, &format!("{}:", file.name))])?;
        }

        let (meter, wanted) = (self.meter.clone(), properties.clone());
        let mut outcomes = Background::start(&self.stop, &self.meter, move |outbox, stop| {
            for &property in wanted.iter().take_while(|_| !stop.is_raised()) {
                meter.begin(instance.system.properties[property].name.clone());
                outbox.send(instance.check(property, &[], stop));
            }
        })?
        .fuse();
        for property in properties {
            let outcome = outcomes.next().unwrap_or_else(|| Ok(describe_unchecked()));
            file.cut_short.extend(self.stop.is_raised().then_some(property));
            let name = &system.properties[property].name;
            match outcome {
                Ok(finding) => {
                    let expected = self.arguments.expect.iter().rfind(|it| it.0 == *name);
                    let finding = Finding { expected: expected.map(|it| it.1), ..finding };
                    file.answers.push((property, finding));
                    if self.prints_text() {
                        self.print(&render_latest(&system, &file.answers, look)?)?;
                    }
                }
                Err(error) => {
                    file.errors.push(FileError::internal(name, &error));
                    report_error(&anyhow::Error::new(error).context(name.clone()));
                }
            }
        }
        self.print(&[Line::default()])?;
        self.print(&render_summary(&system, &file.answers, look))?;
        Ok(file)
    }

    fn print(&self, lines: &[Line]) -> Result<()> {
        if self.prints_text() {
            self.console.print_lines(lines)?;
        }
        if self.console.is_closed() && !self.writes_files {
            self.stop.raise();
        }
        Ok(())
    }
}

fn describe_unchecked() -> Finding {
    let reason = Some("The run was interrupted before this property had an answer.".to_string());
    Finding { reason, ..Finding::new(Verdict::Timeout) }
}
