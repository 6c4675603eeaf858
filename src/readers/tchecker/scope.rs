//! The names that a file has declared so far.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::syntax::Node;
use crate::model::{ClockId, LocalId, VariableId};
use crate::source::{Diagnostic, Span, abbreviate, grouped, suggest};

/// Of clocks and integers, counting each element of an array.
const MAX_ELEMENTS: usize = 100_000;

/// The names of one kind.
pub(super) struct Namespace<'a, T> {
    /// What messages call one of them.
    kind: &'static str,
    declared: FxHashMap<&'a str, (T, Span)>,
}

/// The elements of an array. What has a size of 1 can be used without an index.
#[derive(Clone)]
pub(super) enum ArrayOf {
    Variables(Arc<[VariableId]>),
    Clocks(Arc<[ClockId]>),
    Locals(Arc<[LocalId]>),
}

impl<'a, T> Namespace<'a, T> {
    pub fn new(kind: &'static str) -> Self {
        Namespace { kind, declared: FxHashMap::default() }
    }

    pub fn declare(&mut self, name: &Node<'a>, meaning: T) -> Result<(), Diagnostic> {
        let Some((_, first)) = self.declared.get(name.text()) else {
            self.declared.insert(name.text(), (meaning, name.span()));
            return Ok(());
        };
        let message = format!("{} `{}` is declared twice", self.kind, abbreviate(name.text(), 60));
        Err(Diagnostic::at(name.span(), message)
            .related(*first, "first declared here")
            .hint("rename or remove one of the two"))
    }

    pub fn find(&self, name: &Node) -> Result<&T, Diagnostic> {
        self.declared.get(name.text()).map(|(meaning, _)| meaning).ok_or_else(|| {
            let message = format!("unknown {} `{}`", self.kind, abbreviate(name.text(), 60));
            let meant = suggest(name.text(), self.declared.keys().copied());
            Diagnostic::at(name.span(), message).suggest(meant, "declare it before it is used")
        })
    }

    pub fn forget(&mut self, name: &str) {
        self.declared.remove(name);
    }
}

/// Counts the elements of all arrays.
#[derive(Default)]
pub(super) struct ElementBudget(usize);

impl ElementBudget {
    /// The names of the elements of an array, if there is room for them.
    pub fn name_elements(&mut self, name: &Node, size: i64) -> Result<Vec<String>, Diagnostic> {
        if size < 1 {
            return Err(Diagnostic::at(name.span(), format!("a size is at least 1, not {size}"))
                .hint("a single clock or integer has the size 1"));
        }
        // Long names take memory too.
        self.0 = self.0.saturating_add((size as usize).saturating_mul(1 + name.text().len() / 256));
        if self.0 > MAX_ELEMENTS {
            let limit = grouped(MAX_ELEMENTS);
            let message = format!("the model passes the limit of {limit} clocks and integers");
            return Err(Diagnostic::at(name.span(), message).hint("make its arrays smaller"));
        }
        let name = name.text();
        Ok((0..size)
            .map(|at| if size == 1 { name.to_owned() } else { format!("{name}[{at}]") })
            .collect())
    }
}
