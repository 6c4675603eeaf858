//! One trace on a page: its explanation, the frame of its diagram, and its table of changes.

use super::drawing::Gallery;
use super::markup::{embed_json, escape, escape_prose, put};
use super::rows::Rows;
use super::{sequence, source};
use crate::evidence::explain::Explanation;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Position;
use crate::report::find_last_time;
use crate::report::marks::Marks;
use crate::report::text::{Scribe, by_importance};
use crate::report::timeline::label_step;
use crate::source::{Source, Span};

/// Of a longer trace, the table and the chart keep the steps nearest to what is explained.
const MOST_STEPS: usize = 1500;
/// A cell with more clauses is folded.
const MOST_CLAUSES: usize = 24;

/// Unless the trace `is_explained`, it is only drawn: it shows nothing of the property.
pub(super) fn render(
    behaviour: &Behaviour,
    explanation: &Explanation,
    is_explained: bool,
    gallery: &mut Gallery,
) -> String {
    let (system, run) = (behaviour.system(), behaviour.run());
    let marks = Marks::new(behaviour, explanation);
    let at = is_explained.then_some(marks.at);
    let whole = system.properties[explanation.property].span;
    let mut out = match is_explained {
        true => render_story(explanation.parts()) + &quote(&system.source, whole, explanation),
        false => source::render(&system.source, whole, None),
    };

    let rows = Rows::new(behaviour, explanation, &marks);
    let notes = write_legend(behaviour, explanation, &rows, is_explained);
    let jump = at.map_or("Start".to_string(), |at| format!("Go to {}", at.time));
    put!(out, include_str!("timing.html"), jump = jump, notes = notes);
    let label = at.map(|at| format!("{} at {}", marks.word, at.time));
    out += &embed_json(&rows.to_json(label.as_deref(), gallery));

    let entries = Vec::from_iter((0..run.states.len()).map(|index| run.entry(index as u128)));
    let in_focus = |entry: Position| marks.has_in_focus(run, entry.state);
    let mut kept = by_importance(&entries, &Vec::from_iter(marks.positions()), in_focus);
    kept.truncate(MOST_STEPS);
    kept.sort();
    out += r#"<div class="details">"#;
    out += &render_changes(behaviour, explanation, &marks, at, &kept);
    out.extend(sequence::render(behaviour, &marks, &explanation.automata, &kept));
    out += r#"<div class="automata" hidden><h3>Automata at the cursor</h3>"#;
    out + "<div class=\"drawings\"></div></div></div>\n"
}

/// A paragraph, a list and another paragraph, each only if it has a sentence.
pub(super) fn render_story([before, items, after]: [&[String]; 3]) -> String {
    let paragraph = |sentences: &[String]| {
        (!sentences.is_empty()).then(|| format!("<p>{}</p>", escape_prose(&sentences.join(" "))))
    };
    let items = String::from_iter(items.iter().map(|it| format!("<li>{}</li>", escape_prose(it))));
    let list = (!items.is_empty()).then(|| format!("<ul>{items}</ul>"));
    let parts = [paragraph(before), list, paragraph(after)].into_iter().flatten();
    format!("<div class=\"story\">{}</div>\n", String::from_iter(parts))
}

/// The property's text, and that of the part which is explained.
fn quote(text: &Source, whole: Span, explanation: &Explanation) -> String {
    match explanation.uses.first() {
        _ if whole.start == whole.end => String::new(),
        Some(&first) => {
            source::render(text, whole, Some(first))
                + &source::render_marked(text, explanation.span)
        }
        None => source::render(text, whole, Some(explanation.span).filter(|&it| it != whole)),
    }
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
