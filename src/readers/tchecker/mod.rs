//! The reader of TChecker's files.
//!
//! The system has the file's processes, with the same steps from the same states. A file has no
//! constants, so it is translated once, when it is parsed.

mod attributes;
mod expressions;
mod network;
mod operators;
mod scope;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use num_rational::Ratio;

use super::foreign::{Foreign, Questions};
use super::overrides::Settable;
use super::uppaal;
use super::variation::Variation;
use crate::model::{Formula, FormulaKind, Label, Property, PropertyKind, Query, QueryKind, System};
use crate::source::{Diagnostic, Diagnostics, Source, Span, abbreviate, listed, suggest};
use network::{Labels, NetworkReader};
use syntax::Piece;

/// The name of the query for labels.
const LABELS: &str = "labels";

struct TCheckerFile {
    system: System,
    labels: Labels,
    questions: Questions,
    query_names: Vec<String>,
}

pub(super) fn recognises(text: &str) -> bool {
    syntax::starts_with_declaration(text)
}

pub(super) fn parse(source: &Source, span: Span) -> Result<Box<dyn Foreign>, Vec<Diagnostic>> {
    let (text, offset) = (source.slice(span), span.range().start);
    let blanked = syntax::blank_comments(text);
    let mut network = NetworkReader::new();
    let lines = Piece { text: &blanked, offset }.declarations().enumerate();
    gather_mistakes(lines.map(|(at, line)| network.declare(line, at == 0)))?;
    network.join_edges();
    gather_mistakes(std::iter::from_fn(|| {
        let (subject, key, value) = network.attributes.pop_front()?;
        Some(network.apply(subject, key, value))
    }))?;
    network.assign_owners();
    let system = network.translator.system;
    check_starts(&system)?;
    let questions =
        Questions { texts: Vec::new(), labels: find_default_labels(Piece { text, offset }) };
    Ok(Box::new(TCheckerFile {
        system,
        labels: network.labels,
        questions,
        query_names: Vec::new(),
    }))
}

fn gather_mistakes(
    steps: impl Iterator<Item = Result<(), Diagnostic>>,
) -> Result<(), Vec<Diagnostic>> {
    let errors: Vec<Diagnostic> = steps.filter_map(Result::err).take(Diagnostics::MOST).collect();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn check_starts(system: &System) -> Result<(), Vec<Diagnostic>> {
    if system.automata.len() == 0 {
        let error = Diagnostic::new("the model declares no process");
        return Err(vec![
            error.hint("add lines such as `process:P` and `location:P:idle{initial:}`"),
        ]);
    }
    gather_mistakes(system.automata.values().filter(|it| it.initial.is_empty()).map(|process| {
        let message =
            format!("process `{}` has no initial location", abbreviate(&process.name, 60));
        Err(Diagnostic::at(process.span, message).hint("give one of its locations `{initial:}`"))
    }))
}

/// What follows `#labels=` in the first comment that starts so.
fn find_default_labels(file: Piece) -> Option<Span> {
    let mut offset = file.offset;
    file.text.split_inclusive('\n').find_map(|text| {
        let line = Piece { text, offset };
        offset += text.len();
        let comment = text.trim_start().strip_prefix('#')?.trim_start();
        let rest = comment.strip_prefix(LABELS)?.trim_start().strip_prefix('=')?;
        Some(line.after(text.len() - rest.len()).trim())
            .filter(|it| !it.text.is_empty())
            .map(Piece::span)
    })
}

impl Foreign for TCheckerFile {
    fn settable(&self) -> Settable {
        Settable::default()
    }

    fn properties(&self) -> Vec<String> {
        let labels = self.questions.labels.iter().map(|_| LABELS.to_owned());
        labels.chain(self.query_names.iter().cloned()).collect()
    }

    fn ask(&mut self, source: &Source, questions: &Questions) -> Result<(), Vec<Diagnostic>> {
        self.questions = questions.clone();
        self.query_names = uppaal::query_names(source, &questions.texts);
        Ok(())
    }

    fn build(
        &self,
        source: &Arc<Source>,
        _: &[(String, Ratio<i128>)],
        _: &mut Variation,
    ) -> Result<System, Vec<Diagnostic>> {
        let mut system = System { source: source.clone(), ..self.system.clone() };
        if let Some(span) = self.questions.labels {
            let asked = Piece { text: source.slice(span), offset: span.range().start };
            self.ask_for_labels(&mut system, asked).map_err(|error| vec![error])?;
        }
        Ok(uppaal::add_queries(system, &self.questions.texts))
    }
}

impl TCheckerFile {
    /// Adds the query whether the locations of one state together carry all these labels.
    fn ask_for_labels(&self, system: &mut System, asked: Piece) -> Result<(), Diagnostic> {
        let mut push = |kind, span| system.formulas.push(Formula { kind, span });
        let (mut labels, mut seen) = (asked.parse_labels()?, rustc_hash::FxHashSet::default());
        labels.retain(|label| seen.insert(label.text()));
        let mut carried = Vec::new();
        for (name, span) in labels.iter().map(|label| (label.text(), label.span())) {
            let places = self.labels.get(name).ok_or_else(|| self.unknown_label(name, span))?;
            let places =
                places.iter().map(|&(process, at)| push(FormulaKind::At(process, at), span));
            let places = places.collect();
            let anywhere = push(FormulaKind::Or(places), span);
            carried.push(push(
                FormulaKind::Labelled(Label::Definition(name.to_owned()), anywhere),
                span,
            ));
        }
        let span = asked.span();
        let formula =
            if let [only] = carried[..] { only } else { push(FormulaKind::And(carried), span) };
        let text = format!("E<> {}", system.show(formula));
        let kind =
            PropertyKind::Query(system.queries.push(Query { kind: QueryKind::Possibly, text }));
        system.properties.push(Property { name: LABELS.to_owned(), kind, formula, span });
        Ok(())
    }

    fn unknown_label(&self, name: &str, span: Span) -> Diagnostic {
        let mut known: Vec<&str> = self.labels.keys().map(String::as_str).collect();
        known.sort_unstable();
        let otherwise = match known.len() {
            0 => "give a location one, as in `{labels: error}`".to_owned(),
            _ => format!("the model has {}", listed(known.iter().copied())),
        };
        Diagnostic::at(span, format!("no location has the label `{}`", abbreviate(name, 60)))
            .suggest(suggest(name, known), otherwise)
    }
}
