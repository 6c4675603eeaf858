//! One trace on a page: its explanation, the frame of its diagram, and its table of changes.

use super::drawing::Gallery;
use super::markup::{embed_json, escape, escape_prose, put};
use super::rows::Rows;
use super::source;
use crate::base::Time;
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::model::PropertyId;
use crate::report::text::{extent, list_changes};

/// With a `finding`, which is a verdict's word and its instant, the trace is explained too.
pub(super) fn render(
    behaviour: &Behaviour,
    property: PropertyId,
    finding: Option<(&str, Time)>,
    gallery: &mut Gallery,
) -> String {
    let system = behaviour.system();
    let at = finding.map(|(_, at)| at);
    let explanation =
        explain(behaviour, property, behaviour.run().position(at.unwrap_or(Time::ZERO)));
    let mut out = String::new();
    let whole = system.properties[property].span;
    if finding.is_some() {
        put!(out, "<p class=\"story\">{}</p>\n", escape_prose(&explanation.sentences.join(" ")));
        let first_use = explanation.uses.first().copied();
        out += &source::render(&system.source, whole, first_use.or(Some(explanation.span)));
        out.extend(first_use.map(|_| source::render_marked(&system.source, explanation.span)));
    } else {
        out += &source::render(&system.source, whole, None);
    }

    let rows = Rows::new(behaviour, &explanation);
    let mut notes = String::new();
    if let Some(window) = explanation.window.filter(|_| finding.is_some()) {
        put!(notes, r#"<span><i class="window"></i>window {window}</span>"#);
    }
    if rows.end < extent(behaviour, &explanation) {
        put!(notes, "<b>Too many changes follow: the diagram stops at {}.</b>", rows.end);
    }
    let jump = finding.map_or("Start".to_string(), |(_, at)| format!("Go to {at}"));
    put!(out, include_str!("timing.html"), jump = jump, notes = notes);
    let label = finding.map(|(word, at)| format!("{word} at {at}"));
    out += &embed_json(&rows.to_json(label.as_deref(), gallery));

    out += r#"<div class="details"><div class="automata" hidden><h3>Automata at the cursor</h3>"#;
    out += "<div class=\"drawings\"></div></div>\n";
    render_changes(&mut out, behaviour, &explanation, at);
    out + "</div>\n"
}

fn render_changes(
    out: &mut String,
    behaviour: &Behaviour,
    explanation: &Explanation,
    at: Option<Time>,
) {
    let run = behaviour.run();
    out.push_str(
        r#"<div class="changes"><h3>Changes</h3><div class="scroll" tabindex="0"><table>"#,
    );
    out.push_str(
        "<thead><tr><th>time</th><th>line</th><th>change</th><th>clocks</th></tr></thead>\n",
    );
    let note = |text: &str| {
        format!("<tbody><tr class=\"loop\"><td colspan=\"4\">{text}</td></tr></tbody>\n")
    };
    for (index, entries) in list_changes(behaviour, explanation).into_iter().enumerate() {
        if index == run.loop_index() {
            let (start, period) = (run.loop_start(), run.period());
            out.push_str(&note(&format!(
                "The changes from {start} on repeat every {period}, for ever:"
            )));
        }
        let time = run.states[index].time;
        let class = if at == Some(time) { " class=\"finding\"" } else { "" };
        put!(out, r#"<tbody data-state="{index}" data-time="{time}"{class}>"#);
        let mut label = time.to_string();
        for entry in entries {
            put!(
                out,
                "<tr><th>{}</th><td>{}</td>",
                std::mem::take(&mut label),
                entry.line.concat()
            );
            put!(
                out,
                "<td>{}</td><td>{}</td></tr>",
                keep_clauses(&entry.change),
                keep_clauses(&entry.clocks)
            );
        }
        out.push_str("</tbody>\n");
    }
    if run.final_change().is_some() {
        out.push_str(&note("Then nothing changes any more."));
    }
    out.push_str("</table></div></div>\n");
}

/// A cell that must be broken over lines breaks between its clauses.
fn keep_clauses(clauses: &[String]) -> String {
    let spans = clauses.iter().map(|clause| format!("<span>{}</span>", escape(clause)));
    spans.collect::<Vec<_>>().join(" ")
}
