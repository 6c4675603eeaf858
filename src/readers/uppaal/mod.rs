//! UPPAAL's models and queries: XML, XTA and `.q`, in the present syntax or that of version 3.
//!
//! [`syntax`] gives a tree, [`names`] checks it, and [`lower`] writes it out as a system. What
//! would change the runs and is not supported is refused by name.

mod lower;
mod names;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use num_rational::Ratio;

use super::foreign::{Foreign, QueryText, Questions};
use super::overrides::Settable;
use super::request::query_name;
use super::variation::Variation;
use crate::model::{Dialect, System};
use crate::source::{Diagnostic, Source, Span};
pub(super) use syntax::index;
use syntax::{Base, Declaration, Declarator, Item, Model, Piece};

struct UppaalFile {
    model: Model,
    queries: Vec<Piece>,
}

/// Whether the text is XML, or has a statement that only XTA has, or is a `.q` file.
pub(super) fn recognises(text: &str) -> bool {
    let mut words = ["", ";", "", ""];
    let mut is_xta = false;
    for token in syntax::tokens(text) {
        words.rotate_left(1);
        words[3] = &text[token];
        match words {
            [_, _, "", "<"] => return true,
            [";" | "}" | "", "automaton" | "property", _, "{" | "[" | ":"] => return false,
            [";" | "}" | "", "process", _, "(" | "{"]
            | [";" | "}", "system", _, ";" | "," | "<"] => is_xta = true,
            _ => {}
        }
    }
    is_xta || holds_queries(text)
}

/// Whether the text starts as a `.q` file does.
fn holds_queries(text: &str) -> bool {
    let start: Vec<&str> = syntax::tokens(text).take(3).map(|token| &text[token]).collect();
    matches!(start[..], ["A" | "E", "[", "]"] | ["A" | "E", "<", ">"])
}

pub(super) fn parse(source: &Source, span: Span) -> Result<Box<dyn Foreign>, Vec<Diagnostic>> {
    if holds_queries(source.slice(span)) {
        let error = Diagnostic::new("this file holds queries, and no model");
        return Err(vec![error.hint("name the model, and give this file with `--queries`")]);
    }
    let (model, queries, mut errors) = syntax::parse_model(source.slice(span), span.start as usize);
    if errors.is_empty() {
        errors = names::check_names(&model, lower::built_in_names());
    }
    if errors.is_empty() {
        return Ok(Box::new(UppaalFile { model, queries }));
    }
    Err(errors.into_iter().map(|error| placed(&model, error)).collect())
}

/// Adds queries in UPPAAL's syntax, named `q1` and so on, over the names of any system.
pub(super) fn add_queries(system: System, texts: &[QueryText]) -> System {
    let queries = pieces(&system.source, texts);
    lower::add_queries(system, &queries)
}

/// One for each query that is not empty.
fn pieces(source: &Source, texts: &[QueryText]) -> Vec<Piece> {
    let all = texts.iter().flat_map(|text| match *text {
        QueryText::File(span) => syntax::split_queries(source.slice(span), span.start as usize),
        QueryText::One(span) => vec![Piece::plain(source.slice(span), span.start as usize)],
    });
    all.filter(|piece| !piece.words().is_empty()).collect()
}

/// The names that [`add_queries`] gives.
pub(super) fn query_names(source: &Source, texts: &[QueryText]) -> Vec<String> {
    (0..pieces(source, texts).len()).map(query_name).collect()
}

/// Says in which template and label a mistake is, since the editor shows no lines of XML.
fn placed(model: &Model, error: Diagnostic) -> Diagnostic {
    let start = error.span.map(|span| span.start as usize);
    let region =
        model.regions.iter().find(|(span, _)| start.is_some_and(|at| span.range().contains(&at)));
    let parts: Vec<&str> =
        region.map(|(_, words)| &**words).into_iter().chain(error.note.as_deref()).collect();
    let note = parts.join(", ");
    if note.is_empty() { error } else { error.note(&note) }
}

impl Foreign for UppaalFile {
    fn settable(&self) -> Settable {
        let declarations = self.model.items.iter().filter_map(|item| match item {
            Item::Declaration(declaration) => Some(declaration),
            _ => None,
        });
        // For each type that the model names, whether it is a number, and whether it is constant.
        let mut types = rustc_hash::FxHashMap::from_iter([("string", (false, false))]);
        let processes = self.model.items.iter().filter_map(|item| match item {
            Item::Template(template) => Some(template.name.text.to_string()),
            Item::Instance(instance) => Some(instance.name.text.to_string()),
            _ => None,
        });
        let mut names = Settable { constants: Vec::new(), holders: processes.collect() };
        for declaration in declarations {
            let (Declaration::Variables(of, all) | Declaration::Types(of, all)) = declaration
            else {
                continue;
            };
            let (is_number, constant) = match &of.base {
                Base::Named(name) => types.get(&*name.text).copied().unwrap_or((true, false)),
                base => (matches!(base, Base::Integer(_) | Base::Boolean), false),
            };
            for Declarator { name, dimensions, .. } in all {
                let kind = (is_number && dimensions.is_empty(), constant || of.constant);
                match declaration {
                    Declaration::Types(..) => types.extend([(&*name.text, kind)]),
                    _ if kind == (true, true) => names.constants.push(name.text.to_string()),
                    _ if kind.1 => names.holders.push(name.text.to_string()),
                    _ => {}
                }
            }
        }
        names
    }

    fn properties(&self) -> Vec<String> {
        (0..self.queries.len()).map(query_name).collect()
    }

    fn ask(&mut self, source: &Source, questions: &Questions) -> Result<(), Vec<Diagnostic>> {
        self.queries = pieces(source, &questions.texts);
        Ok(())
    }

    fn build(
        &self,
        source: &Arc<Source>,
        overrides: &[(String, Ratio<i128>)],
        variation: &mut Variation,
    ) -> Result<System, Vec<Diagnostic>> {
        if let Some(last) = self.queries.last() {
            syntax::check_length(self.queries.len(), "queries", last.whole())
                .map_err(|error| vec![error])?;
        }
        let empty = System::new(source.clone(), Dialect::Uppaal);
        lower::lower(&empty, &self.model, &self.queries, overrides, variation)
            .map_err(|error| vec![placed(&self.model, error)])
    }
}
