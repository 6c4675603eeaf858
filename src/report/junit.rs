//! Verdicts as JUnit XML: a suite for each file and a case for each property.
//!
//! A case passes just where `check` would exit with 0. What is undecided is an `error`, since a
//! skipped case would leave the build green.

use super::FileReport;
use super::text::{self, Look, paint};
use crate::source::printable;
use crate::verify::InternalError;

const LOOK: Look = Look { width: 100, full: false };

struct Case {
    name: String,
    seconds: f64,
    /// The element that marks it, with its `type`.
    fault: Option<(&'static str, &'static str)>,
    text: String,
}

pub(crate) fn render(files: &[FileReport], require_proof: bool) -> Result<String, InternalError> {
    let suites = files.iter().map(|file| list_cases(file, require_proof));
    let suites = suites.collect::<Result<Vec<_>, _>>()?;
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"tamtl\" {}>\n", count_cases(suites.iter().flatten()));
    for (file, cases) in files.iter().zip(&suites) {
        let suite = escape(&file.name);
        xml += &format!("  <testsuite name=\"{suite}\" {}>\n", count_cases(cases.iter()));
        xml.extend(cases.iter().map(|case| render_case(&suite, case)));
        xml += "  </testsuite>\n";
    }
    Ok(xml + "</testsuites>\n")
}

fn list_cases(file: &FileReport, require_proof: bool) -> Result<Vec<Case>, InternalError> {
    let mut cases = Vec::new();
    if let Some(system) = &file.system {
        for (property, finding) in &file.answers {
            let element = match finding.verdict.passes(require_proof) {
                Some(true) => None,
                Some(false) => Some("failure"),
                None => Some("error"),
            };
            let lines =
                [text::result(system, *property, finding, LOOK)?, text::assumption(system, LOOK)];
            cases.push(Case {
                name: system.properties[*property].name.clone(),
                seconds: finding.elapsed.as_secs_f64(),
                fault: element.map(|element| (element, finding.verdict.name())),
                text: paint(&lines.concat(), false),
            });
        }
    }
    cases.extend(file.errors.iter().map(|(property, message)| Case {
        name: property.clone().unwrap_or_else(|| file.name.clone()),
        seconds: 0.0,
        fault: Some(("error", "error")),
        text: message.clone(),
    }));
    Ok(cases)
}

fn count_cases<'a>(cases: impl Iterator<Item = &'a Case> + Clone) -> String {
    let count =
        |element| cases.clone().filter(|it| it.fault.is_some_and(|f| f.0 == element)).count();
    let (failures, errors) = (count("failure"), count("error"));
    let (tests, time) =
        cases.fold((0, 0.0), |(tests, time), case| (tests + 1, time + case.seconds));
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#)
}

fn render_case(suite: &str, case: &Case) -> String {
    let text = case.text.lines().map(escape).collect::<Vec<_>>().join("\n");
    let body = match case.fault {
        Some((element, kind)) => {
            let message = escape(case.text.lines().next().unwrap_or_default());
            format!(r#"<{element} type="{kind}" message="{message}">{text}</{element}>"#)
        }
        None => format!("<system-out>{text}</system-out>"),
    };
    let (name, time) = (escape(&case.name), case.seconds);
    format!(
        "    <testcase classname=\"{suite}\" name=\"{name}\" time=\"{time:.3}\">\n      \
         {body}\n    </testcase>\n"
    )
}

/// For one line. XML has no way to write control characters or its two non-characters.
fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    entities.into_iter().fold(text, |text, (letter, entity)| text.replace(letter, entity))
}
