//! Verdicts as JUnit XML: a suite for each file and a case for each property.
//!
//! A case passes just where `check` would exit with 0. What is undecided is an `error`, since a
//! skipped case would leave the build green.

use std::path::{Component, Path};
use std::slice::from_ref;

use super::markup::escape;
use super::text::{self, Look, paint};
use super::{FileReport, Status, Strictness};
use crate::verify::InternalError;

struct TestCase {
    name: String,
    seconds: f64,
    status: Status,
    /// The `type` of its failure or error.
    cause: &'static str,
    text: String,
}

impl TestCase {
    /// The element that marks it, unless it passes.
    fn fault(&self) -> Option<&'static str> {
        match self.status {
            Status::Passed => None,
            Status::Failed => Some("failure"),
            Status::Undecided | Status::BadInput | Status::InternalError => Some("error"),
        }
    }
}

pub(crate) fn render(
    files: &[FileReport],
    strictness: Strictness,
) -> Result<String, InternalError> {
    let suites = files.iter().map(|file| list_cases(file, strictness));
    let suites = suites.collect::<Result<Vec<_>, _>>()?;
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"tamtl\" {}>\n", count_cases(suites.iter().flatten()));
    for (file, cases) in files.iter().zip(&suites) {
        let (suite, class) = (escape(&file.name), escape(&name_class(&file.name)));
        xml += &format!("  <testsuite name=\"{suite}\" {}>\n", count_cases(cases.iter()));
        xml.extend(cases.iter().map(|case| render_case(&class, case)));
        if let Some(system) = file.system.as_ref().filter(|_| !file.lint.warnings.is_empty()) {
            let text = paint(&text::warnings(system, &file.lint.warnings, Look::FOR_FILES), false);
            xml += &format!("    <system-out>{}</system-out>\n", escape_lines(&text));
        }
        xml += "  </testsuite>\n";
    }
    Ok(xml + "</testsuites>\n")
}

/// CI systems read a class's name as packages and a class, with dots between them. So the folders
/// are the packages, and no other dot is left.
fn name_class(file: &str) -> String {
    let parts = Path::new(file.strip_suffix(".tam").unwrap_or(file)).components();
    let names = parts.filter_map(|part| match part {
        Component::Normal(name) => Some(name.to_string_lossy().replace('.', "_")),
        _ => None,
    });
    names.collect::<Vec<_>>().join(".")
}

fn list_cases(file: &FileReport, strictness: Strictness) -> Result<Vec<TestCase>, InternalError> {
    let mut cases = Vec::new();
    if let Some(system) = &file.system {
        for answer @ (property, finding) in &file.answers {
            let look = Look::FOR_FILES;
            let lines =
                [text::result(system, *property, finding, look)?, text::assumption(system, look)];
            let cause = match finding.passes(strictness.require_proof) {
                Some(true) if strictness.denies(finding) => "warning",
                Some(true) => "interrupted",
                _ => finding.verdict.name(),
            };
            cases.push(TestCase {
                name: system.properties[*property].name.clone(),
                seconds: finding.elapsed.as_secs_f64(),
                status: file.judge(answer, strictness),
                cause,
                text: paint(&lines.concat(), false),
            });
        }
        for warning in &file.lint.warnings {
            let status = strictness.judge_warning(warning);
            let text = paint(&text::warnings(system, from_ref(warning), Look::FOR_FILES), false);
            let name = warning.code.to_owned();
            let case = TestCase { name, seconds: 0.0, status, cause: "warning", text };
            cases.extend((status != Status::Passed).then_some(case));
        }
    }
    cases.extend(file.errors.iter().map(|error| TestCase {
        name: error.property.clone().unwrap_or_else(|| file.name.clone()),
        seconds: 0.0,
        status: error.status,
        cause: "error",
        text: error.message.clone(),
    }));
    Ok(cases)
}

fn count_cases<'a>(cases: impl Iterator<Item = &'a TestCase> + Clone) -> String {
    let count = |element| cases.clone().filter(|it| it.fault() == Some(element)).count();
    let (failures, errors) = (count("failure"), count("error"));
    let (tests, time) =
        cases.fold((0, 0.0), |(tests, time), case| (tests + 1, time + case.seconds));
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#)
}

fn escape_lines(text: &str) -> String {
    text.lines().map(escape).collect::<Vec<_>>().join("\n")
}

fn render_case(class: &str, case: &TestCase) -> String {
    let text = escape_lines(&case.text);
    let body = match case.fault() {
        Some(element) => {
            let (cause, message) = (case.cause, escape(case.text.lines().next().unwrap_or("")));
            format!(r#"<{element} type="{cause}" message="{message}">{text}</{element}>"#)
        }
        None => format!("<system-out>{text}</system-out>"),
    };
    let (name, time) = (escape(&case.name), case.seconds);
    format!(
        "    <testcase classname=\"{class}\" name=\"{name}\" time=\"{time:.3}\">\n      \
         {body}\n    </testcase>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::readers::tam::elaborate::system;
    use crate::verify::{Finding, Verdict};

    #[test]
    fn a_class_is_named_after_its_model() {
        assert_eq!(name_class("fischer.tam"), "fischer");
        assert_eq!(name_class("./v1.2/gate.old.tam"), "v1_2.gate_old");
        assert_eq!(name_class("/models/gate.xml"), "models.gate_xml");
    }

    #[test]
    fn a_pass_that_was_cut_short_is_an_error_as_its_status_is() {
        let system = system("delta 1; signal on; property p: on;");
        let property = system.properties.ids().next().unwrap();
        let answers = vec![(property, Finding::new(Verdict::Bounded))];
        let mut file = FileReport::new(&system.into(), answers);
        assert_eq!(file.status(Strictness::default()), Status::Passed);
        file.cut_short.push(property);
        assert_eq!(file.status(Strictness::default()), Status::Undecided);
        let xml = render(&[file], Strictness::default()).unwrap();
        assert!(xml.contains(r#"errors="1""#) && xml.contains(r#"<error type="interrupted""#));
    }
}
