//! One trace on a page: its explanation, the frame of its diagram, and its table of changes.

use super::drawing::Gallery;
use super::markup::{embed_json, escape, escape_prose, put};
use super::rows::Rows;
use super::{sequence, source};
use crate::evidence::explain::{Explanation, explain};
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::model::PropertyId;
use crate::report::find_last_time;
use crate::report::marks::Marks;
use crate::report::text::{Scribe, by_nearness};
use crate::report::timeline::label_step;

/// Of a longer trace, the table and the chart keep the steps nearest to what is explained.
const MOST_STEPS: usize = 1500;
/// A cell with more clauses is folded.
const MOST_CLAUSES: usize = 24;

/// With a `finding`, which is a verdict's word and its position, the trace is explained too.
pub(super) fn render(
    behaviour: &Behaviour,
    property: PropertyId,
    finding: Option<(&str, Position)>,
    gallery: &mut Gallery,
) -> String {
    let (system, run) = (behaviour.system(), behaviour.run());
    let at = finding.map(|(_, at)| at);
    let explanation = explain(behaviour, property, at.unwrap_or(run.entry(0)));
    let marks = Marks::new(behaviour, &explanation);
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

    let rows = Rows::new(behaviour, &explanation, &marks);
    let notes = write_legend(behaviour, &explanation, &rows, finding.is_some());
    let jump = at.map_or("Start".to_string(), |at| format!("Go to {}", at.time));
    put!(out, include_str!("timing.html"), jump = jump, notes = notes);
    let label = finding.map(|(word, at)| format!("{word} at {}", at.time));
    out += &embed_json(&rows.to_json(label.as_deref(), gallery));

    let entries = Vec::from_iter((0..run.states.len()).map(|index| run.entry(index as u128)));
    let mut kept = by_nearness(&entries, &Vec::from_iter(marks.positions().chain([entries[0]])));
    kept.truncate(MOST_STEPS);
    kept.sort();
    out += r#"<div class="details"><div class="automata" hidden><h3>Automata at the cursor</h3>"#;
    out += "<div class=\"drawings\"></div></div>\n";
    out.extend(sequence::render(behaviour, &marks, &explanation.automata, &kept));
    out += &render_changes(behaviour, &explanation, &marks, at, &kept);
    out + "</div>\n"
}

fn write_legend(
    behaviour: &Behaviour,
    explanation: &Explanation,
    rows: &Rows,
    is_explained: bool,
) -> String {
    let mut notes = String::new();
    if let Some(window) = explanation.window.filter(|_| is_explained) {
        put!(notes, r#"<span><i class="window"></i>window {window}</span>"#);
    }
    if rows.axis.has_pauses() {
        notes += r#"<span><i class="pause"></i>no time passes</span>"#;
    }
    if rows.axis.has_cuts() {
        notes += r#"<span><i class="cut"></i>time is left out</span>"#;
    }
    if rows.end < find_last_time(behaviour, explanation) {
        put!(notes, "<b>Too many changes follow: the diagram stops at {}.</b>", rows.end);
    }
    notes
}

/// The table of the states with the indices `kept`.
fn render_changes(
    behaviour: &Behaviour,
    explanation: &Explanation,
    marks: &Marks,
    at: Option<Position>,
    kept: &[usize],
) -> String {
    let (run, scribe) = (behaviour.run(), Scribe::new(behaviour, explanation, true));
    let mut out = String::from(
        "<div class=\"changes\"><h3>Changes</h3><div class=\"scroll\" tabindex=\"0\"><table>\
         <thead><tr><th>time</th><th>line</th><th>change</th><th>clocks</th></tr></thead>\n",
    );
    let note = |text: &str| {
        format!("<tbody><tr class=\"loop\"><td colspan=\"4\">{}</td></tr></tbody>\n", escape(text))
    };
    let mut tail = Some(note(&marks.tail_sentence));
    let mut next = 0;
    for &index in kept {
        out.extend((index > next).then(|| note(&format!("... {} more ...", index - next))));
        out.extend(tail.take_if(|_| index >= run.loop_index()));
        let entry = run.entry(index as u128);
        let class = if at == Some(entry) { " class=\"finding\"" } else { "" };
        put!(out, r#"<tbody data-state="{index}" data-time="{}"{class}>"#, entry.time);
        let mut label = label_step(run, entry);
        for entry in scribe.entries(index) {
            let [line, change, clocks] =
                [entry.line, entry.change, entry.clocks].map(|it| keep_clauses(&it));
            let label = std::mem::take(&mut label);
            put!(out, "<tr><th>{label}</th><td>{line}</td><td>{change}</td><td>{clocks}</td></tr>");
        }
        out.push_str("</tbody>\n");
        next = index + 1;
    }
    out.extend(
        (next < run.states.len())
            .then(|| note(&format!("... {} more ...", run.states.len() - next))),
    );
    out.extend(tail);
    out + "</table></div></div>\n"
}

/// A cell that must be broken over lines breaks between its clauses.
fn keep_clauses(clauses: &[String]) -> String {
    let spans = Vec::from_iter(clauses.iter().map(|it| format!("<span>{}</span>", escape(it))));
    match spans.split_at_checked(MOST_CLAUSES).filter(|(_, rest)| !rest.is_empty()) {
        Some((first, rest)) => {
            let (first, count, rest) = (first.join(" "), rest.len(), rest.join(" "));
            format!("{first}<details><summary>{count} more</summary>{rest}</details>")
        }
        None => spans.join(" "),
    }
}
