//! An automaton's locations and edges with their labels, and how they look once they are placed.

use super::graph::{BoxGraph, GraphLink, Picture, Point};
use super::label::{Caption, MOST_LINES};
use crate::base::{Arena, Id};
use crate::evidence::explain::localised;
use crate::model::{self, Automaton, Edge, EdgeId, Location, LocationId, System, Urgency};
use crate::report::clauses::{describe_effects, describe_message, describe_resets};
use crate::report::html::markup::{escape, put};
use crate::source::abbreviate;

pub(super) struct Sketch<'a> {
    automaton: &'a Automaton,
    locations: Vec<Caption>,
    /// The edges that one `select` has made share an arrow.
    arrows: Vec<(Vec<EdgeId>, Caption)>,
}

/// Which locations no run reaches, and which edges none takes.
pub(super) struct Never {
    pub locations: Arena<LocationId, bool>,
    pub edges: Arena<EdgeId, bool>,
}

impl<'a> Sketch<'a> {
    pub fn new(system: &System, automaton: &'a Automaton) -> Sketch<'a> {
        let shorten = |clauses: Vec<String>| -> Vec<String> {
            clauses.iter().map(|clause| localised(automaton, clause)).collect()
        };
        let locations = automaton.locations.values().map(|location| {
            let clauses = shorten(describe_location(system, location));
            let live = if location.live { " (live)" } else { "" };
            Caption::new(&clauses, Point::new(26.0, 10.0), clauses.join(", ") + live)
        });
        let edges: Vec<_> = automaton.edges.iter().collect();
        let groups = edges.chunk_by(|(_, a), (_, b)| {
            !a.selected.is_empty() && (a.span, a.from, a.to) == (b.span, b.from, b.to)
        });
        let arrows = groups.map(|group| {
            let (first, last) = (group[0].1, group[group.len() - 1].1);
            let clauses = shorten(describe_choices(system, first, last));
            let text = match system.dialect.aborts() {
                true => clauses.join("; "),
                false => abbreviate(system.source.slice(first.span), 400),
            };
            let tooltip = format!("{}: {text}", system.source.cite(first.span));
            let ids = group.iter().map(|&(id, _)| id).collect();
            (ids, Caption::new(&clauses, Point::new(4.0, 2.0), tooltip))
        });
        Sketch { automaton, locations: locations.collect(), arrows: arrows.collect() }
    }

    pub fn to_graph(&self) -> BoxGraph {
        let to_point = |&(x, y): &model::Point| Point::new(x.into(), y.into());
        let links = self.arrows.iter().map(|(ids, label)| {
            let edge = &self.automaton.edges[ids[0]];
            GraphLink {
                from: edge.from.index(),
                to: edge.to.index(),
                // A self-loop runs round its label.
                label: label.size.add(Point::splat(if edge.from == edge.to { 12.0 } else { 0.0 })),
                bends: edge.bends.iter().map(to_point).collect(),
            }
        });
        let locations = self.automaton.locations.values();
        BoxGraph {
            top: self.automaton.initial[0].index(),
            nodes: self.locations.iter().map(|label| label.size).collect(),
            positions: locations.map(|it| it.position.as_ref().map(to_point)).collect(),
            links: links.collect(),
        }
    }

    pub fn render(&self, picture: &Picture, never: &Never) -> String {
        let (Point { x, y }, Point { x: width, y: height }) = (picture.origin, picture.size);
        let mut out = format!(r#"<svg width="{width:.0}" height="{height:.0}" role="img" "#);
        put!(out, r#"viewBox="{x:.0} {y:.0} {width:.0} {height:.0}" "#);
        // In a narrow window the drawing shrinks to this width, and below that it is scrolled.
        put!(out, r#"style="--least:{:.0}px" "#, width * 0.75);
        put!(out, r#"aria-label="{}">"#, escape(&self.automaton.name));
        for ((ids, label), (arrow, centre)) in self.arrows.iter().zip(&picture.arrows) {
            let grey = if ids.iter().all(|&id| never.edges[id]) { " never" } else { "" };
            let ids: Vec<_> = ids.iter().map(|id| id.index().to_string()).collect();
            put!(out, r#"<g class="arrow{grey}" data-edge="{}">{arrow}"#, ids.join(" "));
            label.render(&mut out, *centre, 3);
            out.push_str("</g>");
        }
        for ((id, location), label) in self.automaton.locations.iter().zip(&self.locations) {
            let initial = if self.automaton.initial.contains(&id) { " initial" } else { "" };
            let urgency = name_urgency(location).map(|it| format!(" {it}")).unwrap_or_default();
            let grey = if never.locations[id] { " never" } else { "" };
            put!(
                out,
                r#"<g class="location{initial}{urgency}{grey}" data-location="{}">"#,
                id.index()
            );
            label.render(&mut out, picture.nodes[id.index()], 11);
            out.push_str("</g>");
        }
        out + "</svg>"
    }
}

fn name_urgency(location: &Location) -> Option<&'static str> {
    match location.urgency {
        Urgency::Lazy => None,
        Urgency::Urgent => Some("urgent"),
        Urgency::Committed => Some("committed"),
    }
}

fn describe_location(system: &System, location: &Location) -> Vec<String> {
    let urgency = name_urgency(location).map(|word| format!("({word})"));
    let invariants = location.invariants.iter().take(MOST_LINES).map(|&it| system.show(it));
    let stopped = location.stopwatches.iter().take(MOST_LINES);
    let stopped = stopped.map(|it| format!("stopwatch {}", system.show_clock(&it.clock)));
    [location.name.clone()].into_iter().chain(urgency).chain(invariants).chain(stopped).collect()
}

/// The clauses of all the edges from `first` to `last`, with the name of the selected value where
/// the two differ in just that.
fn describe_choices(system: &System, first: &Edge, last: &Edge) -> Vec<String> {
    let choices = || first.selected.iter().zip(&last.selected);
    let ranges =
        choices().map(|((name, low), (_, high))| format!("select {name} in {low}..{high}"));
    let generalise = |one: &str, other: &str| {
        let word = |(one, other): (&str, &str)| {
            let is_it =
                |low: &i64, high: &i64| (one.parse(), other.parse()) == (Ok(*low), Ok(*high));
            match choices().find(|((_, low), (_, high))| is_it(low, high)) {
                _ if one == other => one.to_string(),
                Some(((name, _), _)) => name.clone(),
                None => "…".to_string(),
            }
        };
        split_numbers(one).zip(split_numbers(other)).map(word).collect()
    };
    let (one, other) = (describe_edge(system, first), describe_edge(system, last));
    let is_alike = |a: &str, b: &str| split_numbers(a).count() == split_numbers(b).count();
    let clauses = one.iter().enumerate().map(|(index, clause)| match other.get(index) {
        Some(twin) if one.len() == other.len() && is_alike(clause, twin) => {
            generalise(clause, twin)
        }
        _ => format!("{clause} …"),
    });
    ranges.chain(clauses).collect()
}

/// Runs of digits, and what stands between them.
fn split_numbers(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_number = text.chars().next()?.is_ascii_digit();
        let end = text.find(|it: char| it.is_ascii_digit() != is_number).unwrap_or(text.len());
        let (piece, rest) = text.split_at(end);
        text = rest;
        Some(piece)
    })
}

fn describe_edge(system: &System, edge: &Edge) -> Vec<String> {
    let urgent = edge.urgent.then(|| "(urgent)".to_string());
    let guard = edge.guard.map(|guard| system.show(guard));
    let message = (edge.message.as_ref())
        .map(|it| describe_message(system, it.role, &system.show_channel(&it.channel)));
    let updates = edge.updates.iter().take(MOST_LINES);
    let updates = updates.map(|it| format!("do {}", abbreviate(system.source.slice(it.span), 80)));
    let before =
        [urgent, guard, message, describe_resets(system, edge, ", ")].into_iter().flatten();
    before.chain(updates).chain(describe_effects(system, edge)).collect()
}
