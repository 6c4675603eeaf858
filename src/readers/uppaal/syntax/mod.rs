//! From the text of an XML, XTA or `.q` file to a syntax tree whose spans are places in that file.

mod declarations;
mod expression;
mod grammar;
mod index;
mod nesting;
mod piece;
mod precedence;
mod query;
mod tree;
mod xml;
mod xta;

pub(in crate::readers) use index::index;
pub(super) use nesting::{MAX_DEPTH, MAX_VALUES, check_length, tokens, too_deep};
pub(super) use piece::Piece;
pub(super) use query::{parse_query, split_queries};
pub(super) use tree::*;

use crate::source::{Diagnosed, Diagnostic, Diagnostics, Span};

/// Reads the model in `text`, which starts at `start`, and the queries inside it.
/// The model is whole only if there are no mistakes.
pub(super) fn parse_model(text: &str, start: usize) -> (Model, Vec<Piece>, Vec<Diagnostic>) {
    let mut builder = TreeBuilder::read(text, start, false);
    // No file says which syntax it has, so its spellings must.
    match (builder.old_mark, builder.new_mark) {
        (Some((old, hint)), Some(new)) => {
            builder
                .errors
                .push(old_syntax(old).related(new, "this is in the present syntax").hint(hint));
        }
        (old, None) if old.is_some() || builder.looks_old || builder.copies_clocks() => {
            builder = TreeBuilder::read(text, start, true);
        }
        _ => {}
    }
    builder.queries.retain(|query| !query.words().is_empty());
    (builder.model, builder.queries, builder.errors)
}

fn old_syntax(span: Span) -> Diagnostic {
    Diagnostic::at(span, "only models in the syntax of UPPAAL 3 may write this")
}

#[derive(Default)]
struct TreeBuilder {
    model: Model,
    queries: Vec<Piece>,
    errors: Vec<Diagnostic>,
    changes: Vec<NotedChange>,
    /// The first spelling that only the old syntax has, and what replaces it.
    old_mark: Option<(Span, &'static str)>,
    new_mark: Option<Span>,
    /// Whether there is a spelling that is usual in the old syntax, and harmless in the present.
    looks_old: bool,
    /// Whether an instance is made with `:=`, as the old syntax requires.
    has_old_instance: bool,
    /// Only there is `deadlock` a keyword.
    in_query: bool,
}

impl TreeBuilder {
    fn new(old: bool) -> TreeBuilder {
        TreeBuilder { model: Model { old, ..Model::default() }, ..TreeBuilder::default() }
    }

    fn read(text: &str, start: usize, old: bool) -> TreeBuilder {
        let mut builder = TreeBuilder::new(old);
        if text.trim_start().starts_with('<') {
            let read = builder.document(text, start);
            builder.keep(read);
        } else {
            builder.items(&Piece::plain(text, start));
        }
        builder
    }

    /// Whether a template takes a clock or a channel with no `&`. The present syntax lets only
    /// those do so that never run.
    fn copies_clocks(&self) -> bool {
        let mut used = rustc_hash::FxHashSet::default();
        for item in &self.model.items {
            match item {
                Item::Instance(instance) => used.extend([&instance.template.text]),
                Item::System(listed) => used.extend(listed.iter().map(|(name, _)| &name.text)),
                _ => {}
            }
        }
        let is_copy =
            |it: &Parameter| !it.by_reference && matches!(it.of.base, Base::Clock | Base::Channel);
        self.model.items.iter().any(|item| {
            matches!(item, Item::Template(it) if it.parameters.iter().any(is_copy)
                && (self.has_old_instance || used.contains(&it.name.text)))
        })
    }

    /// Records a mistake, so that reading can go on.
    fn keep<T>(&mut self, outcome: Diagnosed<T>) -> Option<T> {
        let has_room = self.errors.len() < Diagnostics::MOST;
        outcome.map_err(|error| self.errors.extend(has_room.then_some(error))).ok()
    }

    fn note_old(&mut self, span: Span, hint: &'static str) {
        self.old_mark.get_or_insert((span, hint));
    }

    fn note_new(&mut self, span: Span) {
        self.new_mark.get_or_insert(span);
    }
}
