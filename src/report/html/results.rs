//! The page of verdicts: a list of them all, and a section for each, failures first.

use super::drawing::Gallery;
use super::markup::{escape, escape_prose, frame_page, put};
use super::{blockage, source, trace};
use crate::api::Trace;
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::{PropertyId, PropertyKind, System, Warning};
use crate::report::text::{describe_check, list_notes, list_remarks};
use crate::report::{FileError, FileReport, Separation};
use crate::verify::{Finding, InternalError, Verdict};

pub(super) const DIAGRAM_SCRIPTS: &[&str] =
    &[include_str!("timeline.js"), include_str!("lanes.js"), include_str!("diagram.js")];
pub(super) const PAGE_SCRIPT: &str = include_str!("page.js");

/// The page for a check of one or more files.
pub(crate) fn page(chapters: &[FileReport]) -> Result<String, InternalError> {
    let mut page = Page::default();
    for (number, chapter) in chapters.iter().enumerate() {
        if chapters.len() > 1 {
            page.add_heading(
                &chapter.name,
                &chapter.system.as_deref().map(describe_model).unwrap_or_default(),
            );
        }
        for FileError { property, message, .. } in &chapter.errors {
            let name = property.as_deref().unwrap_or(&chapter.name);
            page.add_section(name, ("invalid", "error"), "", &source::render_plain(message));
        }
        if let Some(system) = chapter.system.as_deref() {
            page.add_answers(system, chapter, Gallery::new(system, number))?;
        }
    }
    Ok(match chapters {
        [only] => {
            page.finish(&only.name, &only.system.as_deref().map(describe_model).unwrap_or_default())
        }
        _ => page.finish(&format!("{} models", chapters.len()), ""),
    })
}

/// The page for a saved trace. Each property comes with an instant at which it is false, or the
/// `reachable` true, if the behaviour has one.
pub(crate) fn replay_page(
    behaviour: &Behaviour,
    found: &[(PropertyId, Option<Position>)],
) -> String {
    let system = behaviour.system();
    let (mut page, mut gallery) = (Page::default(), Gallery::new(system, 0));
    let mut found = found.to_vec();
    found.sort_by_key(|&(id, at)| {
        (at.is_none(), system.properties[id].kind != PropertyKind::Always)
    });
    for (index, &(id, at)) in found.iter().enumerate() {
        let property = &system.properties[id];
        let word = Verdict::shown_by(system, property, behaviour.run()).name();
        // A trace that shows nothing is still drawn once.
        let body = match at.is_some() || index == 0 {
            true => {
                let explanation = explain(behaviour, id, at.unwrap_or(behaviour.run().entry(0)));
                trace::render(behaviour, &explanation, at.is_some(), &mut gallery)
            }
            false => source::render(&system.source, property.span, None),
        };
        let not_word = format!("not {word}");
        let verdict = if at.is_some() { (word, word) } else { ("invalid", &*not_word) };
        page.add_section(&property.name, verdict, "on this trace", &body);
    }
    page.add_warnings(system, &system.warnings);
    page.sections += &gallery.markup;
    let subtitle = format!("Replay of one trace. {}", describe_model(system));
    page.finish(&system.source.name, &subtitle)
}

/// The page for a run that was made step by step. `verdict` is a class for its colour, and its words.
pub(crate) fn run_page(
    behaviour: &Behaviour,
    story: &Explanation,
    verdict: (&str, &str),
) -> String {
    let system = behaviour.system();
    let (mut page, mut gallery) = (Page::default(), Gallery::new(system, 0));
    let body = trace::render(behaviour, story, true, &mut gallery);
    page.add_section(&system.properties[story.property].name, verdict, "", &body);
    page.sections += &gallery.markup;
    page.finish(&system.source.name, &describe_model(system))
}

/// The sections of one model's answers and warnings, with no page around them.
pub(super) fn render_sections(
    system: &System,
    report: &FileReport,
    gallery: Gallery,
) -> Result<String, InternalError> {
    let mut page = Page::default();
    page.add_answers(system, report, gallery)?;
    Ok(page.sections)
}

#[derive(Default)]
struct Page {
    links: String,
    sections: String,
    count: usize,
}

impl Page {
    fn add_answers(
        &mut self,
        system: &System,
        FileReport { answers, lint, .. }: &FileReport,
        mut gallery: Gallery,
    ) -> Result<(), InternalError> {
        let mut answers: Vec<_> = answers.iter().collect();
        answers.sort_by_key(|(_, finding)| rank(finding));
        for (id, finding) in &answers {
            self.add_answer(system, *id, finding, &mut gallery)?;
        }
        let is_general = |it: &&Warning| {
            system.property_of(it).is_none()
                && answers
                    .first()
                    .is_some_and(|(_, finding)| !finding.allowed_warnings.contains(it))
        };
        self.add_warnings(system, system.warnings.iter().filter(is_general).chain(&lint.warnings));
        self.sections += &gallery.markup;
        Ok(())
    }

    /// A section has one trace, so each further value of a `sup` or an `inf` gets one of its own.
    fn add_answer(
        &mut self,
        system: &System,
        id: PropertyId,
        finding: &Finding,
        gallery: &mut Gallery,
    ) -> Result<(), InternalError> {
        let (property, word) = (&system.properties[id], finding.verdict.name());
        let mut traces = Vec::new();
        for found in Trace::all(system, id, finding) {
            let (behaviour, explanation) = found.replay()?;
            traces.push((found, trace::render(&behaviour, &explanation, true, gallery)));
        }
        let (mut traces, remarks) = (traces.into_iter(), render_remarks(system, id, finding));
        let mut body = match traces.next() {
            Some((_, shown)) if finding.witness.is_some() => shown + &remarks,
            Some((_, shown)) => format!("<div class=\"answer\">{remarks}</div>\n{shown}"),
            None => {
                let text = source::render(&system.source, property.span, None);
                let [story, drawings] = blockage::render(system, id, &finding.blockage, gallery);
                story + &text + &remarks + &drawings
            }
        };
        body.extend(finding.warnings.iter().map(|warning| render_warning(system, warning)));
        self.add_section(&property.name, (word, word), &describe_check(finding, false), &body);
        for (found, shown) in traces {
            let name = format!("{}: {}", property.name, found.expression().unwrap_or_default());
            self.add_section(&name, (word, word), "", &shown);
        }
        Ok(())
    }

    fn add_heading(&mut self, name: &str, subtitle: &str) {
        put!(self.links, "<b>{}</b>\n", escape(name));
        put!(self.sections, "<header><h2>{}</h2>", escape(name));
        put!(self.sections, "<p class=\"faint\">{}</p></header>\n", escape(subtitle));
    }

    /// `verdict` is a class for its colour, and its words.
    fn add_section(&mut self, name: &str, verdict: (&str, &str), details: &str, body: &str) {
        self.count += 1;
        let (id, name, (class, caption)) = (self.count, escape(name), verdict);
        let verdict = format!(r#"<span class="verdict {class}">{caption}</span>"#);
        put!(self.links, "<a href=\"#result-{id}\"><span>{name}</span> {verdict}</a>\n");
        put!(self.sections, r#"<section id="result-{id}" class="{class}" tabindex="-1">"#);
        put!(
            self.sections,
            r#"<h2>{name} {verdict} <span class="faint">{}</span>"#,
            escape(details)
        );
        put!(self.sections, "</h2>\n{body}</section>\n");
    }

    fn add_warnings<'a>(
        &mut self,
        system: &System,
        warnings: impl IntoIterator<Item = &'a Warning>,
    ) {
        let body: String = warnings.into_iter().map(|it| render_warning(system, it)).collect();
        if !body.is_empty() {
            self.add_section("the model", ("warned", "warning"), "", &body);
        }
    }

    fn finish(self, title: &str, subtitle: &str) -> String {
        let Page { links, mut sections, count } = self;
        if count == 0 {
            sections += "<section><p>There are no results.</p></section>\n";
        }
        let body = format!(
            "<div class=\"frame\">\n<nav aria-label=\"Verdicts\">\n{links}</nav>\n\
             <main>\n{sections}</main>\n</div>\n"
        );
        frame_page(title, subtitle, &body, &[DIAGRAM_SCRIPTS, &[PAGE_SCRIPT]].concat())
    }
}

/// What needs the reader's attention comes first.
fn rank(finding: &Finding) -> u8 {
    match finding.verdict {
        verdict if finding.expected.is_some_and(|expected| expected != verdict) => 0,
        _ if finding.expected.is_some() && finding.warnings.is_empty() => 6,
        Verdict::Violated | Verdict::Aborted => 0,
        Verdict::Unreachable => 1,
        Verdict::Vacuous | Verdict::Inconclusive | Verdict::Timeout | Verdict::Unsupported => 2,
        _ if !finding.warnings.is_empty() => 3,
        Verdict::Bounded => 4,
        Verdict::Proved => 5,
        Verdict::Witnessed | Verdict::Measured => 6,
    }
}

/// The assumption on `delta`, and the constants that the command line may have set.
fn describe_model(system: &System) -> String {
    const MOST_CONSTANTS: usize = 24;
    let constants = system
        .constants
        .iter()
        .filter(|constant| constant.name != "delta" && !constant.name.contains(['.', '[']));
    let mut values: Vec<_> =
        constants.map(|it| format!("{}\u{a0}=\u{a0}{}", it.name, it.show())).collect();
    if values.len() > MOST_CONSTANTS {
        values.splice(MOST_CONSTANTS.., ["…".to_string()]);
    }
    let assumption = Separation::of(system).to_sentence();
    match values.is_empty() {
        true => assumption,
        false => format!("{assumption} Constants: {}", values.join(", ")),
    }
}

fn render_remarks(system: &System, id: PropertyId, finding: &Finding) -> String {
    let mut out = String::new();
    for remark in list_remarks(system, id, finding) {
        put!(out, "<p>{}</p>\n", escape_prose(&remark));
    }
    if !finding.advice.is_empty() {
        let items = finding.advice.iter().map(|it| format!("<li>{}</li>", escape_prose(it)));
        put!(out, "<ul class=\"advice\">{}</ul>\n", items.collect::<String>());
    }
    out.extend(
        list_notes([finding].into_iter()).map(|it| format!("<p class=\"faint\">{it}</p>\n")),
    );
    out
}

fn render_warning(system: &System, warning: &Warning) -> String {
    let place = warning.span.map(|span| source::render_marked(&system.source, span));
    format!(
        "<div class=\"warning\"><p><b>warning[{}]</b> {}</p>\n{}<p class=\"faint\">{}</p></div>\n",
        warning.code,
        escape_prose(&warning.message),
        place.unwrap_or_default(),
        escape_prose(&warning.hint)
    )
}
