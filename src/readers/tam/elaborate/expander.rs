//! The state of an expansion, and how it reports mistakes.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Nodes;
use super::limits::{Budget, Resource};
use super::numbers::Number;
use super::slopes::Slopes;
use super::slots::{NameSlot, Template};
use super::value::Value;
use crate::model::{ClockId, Stopwatch, System, Warning};
use crate::readers::overrides::GivenValues;
use crate::readers::tam::errors::{Errors, Failed, Fallible};
use crate::readers::tam::resolve::{Meanings, Names};
use crate::readers::tam::syntax::{ExprId, File};
use crate::readers::variation::Variation;
use crate::source::{Diagnostic, Span, abbreviate};

/// What the names that differ from use to use stand for.
#[derive(Default)]
pub(super) struct Frame<'a> {
    /// A template's index or a definition's parameters, then the indices of `select` and of
    /// quantifiers.
    pub bindings: Vec<(&'a str, Value<'a>)>,
    /// An automaton of the file, and one of its instances.
    pub instance: Option<(usize, usize)>,
    /// The outermost use of a definition that is being expanded.
    pub used_at: Option<Span>,
}

pub(super) struct Expander<'a> {
    pub file: &'a File,
    pub names: &'a Names<'a>,
    pub meanings: Meanings,
    pub errors: Errors,
    pub budget: Budget,
    pub system: System,
    pub nodes: Nodes,
    /// One for each declaration at the top level.
    pub globals: Vec<NameSlot>,
    /// One for each automaton of the file.
    pub templates: Vec<Fallible<Template>>,
    /// Whether everything is declared, so that automata can refer to each other.
    pub declared: bool,
    pub delta: NameSlot,
    pub frame: Frame<'a>,
    /// Whether an undefined term stops an edge, rather than making a comparison false.
    pub in_edge: bool,
    /// Whether unused definitions are being checked. Constants may have ruled them out, so an index
    /// or a divisor in them is no mistake.
    pub speculative: bool,
    /// Whether all automata are expanded, so that `elapsed` may be read.
    pub in_claims: bool,
    /// The clock `elapsed`, once it has been read.
    pub elapsed: Option<ClockId>,
    pub given: GivenValues,
    pub variation: &'a mut Variation,
    pub slopes: Slopes,
    pub depth: usize,
    /// The value of each use of a definition, by its arguments, by `in_edge`, and by whether slopes
    /// are ignored.
    pub expanded: FxHashMap<(usize, Vec<Value<'a>>, [bool; 2]), Value<'a>>,
    /// What the step must divide: constant times, and the units of those that vary.
    pub times: Vec<(Number, ExprId)>,
    /// The greatest size of each time that varies.
    pub extents: Vec<(Number, ExprId)>,
    /// Those of the invariant that is being expanded.
    pub stopwatches: Vec<Stopwatch>,
    warned: FxHashSet<Option<Span>>,
}

impl<'a> Expander<'a> {
    /// `system` is what the file adds to: nothing, or the model that it imports.
    pub fn new(
        file: &'a File,
        names: &'a Names<'a>,
        meanings: Meanings,
        errors: Errors,
        system: System,
        variation: &'a mut Variation,
    ) -> Expander<'a> {
        Expander {
            file,
            names,
            meanings,
            errors,
            budget: Budget::default(),
            nodes: Nodes::of(&system),
            system,
            globals: vec![NameSlot::Pending; file.globals.len()],
            templates: Vec::new(),
            declared: false,
            delta: NameSlot::Failed,
            frame: Frame::default(),
            in_edge: false,
            speculative: false,
            in_claims: false,
            elapsed: None,
            given: GivenValues::default(),
            variation,
            slopes: Slopes::default(),
            depth: 0,
            expanded: FxHashMap::default(),
            times: Vec::new(),
            extents: Vec::new(),
            stopwatches: Vec::new(),
            warned: FxHashSet::default(),
        }
    }

    /// Takes from the budget before the work is done. Once it has run out, all work fails.
    pub fn spend(&mut self, resource: Resource, amount: usize, span: Span) -> Fallible<()> {
        if self.budget.exhausted || self.errors.is_full() {
            return Err(Failed);
        }
        self.budget.take(resource, amount, span).map_err(|error| self.fail(error))
    }

    pub fn span(&self, id: ExprId) -> Span {
        self.file.expressions[id].span
    }

    /// The expression as written, short enough for a message.
    pub fn quote(&self, id: ExprId) -> String {
        abbreviate(self.system.source.slice(self.span(id)), 40)
    }

    pub fn fail(&mut self, mut error: Diagnostic) -> Failed {
        let used_at = self.frame.used_at.filter(|&span| Some(span) != error.span);
        error.related = error.related.or(used_at.map(|span| (span, "used here")));
        self.errors.report(error)
    }

    /// Reports a mistake that only some values of the indices and parameters bring out.
    pub fn fail_in_case(&mut self, mut error: Diagnostic) -> Failed {
        if self.speculative {
            return Failed;
        }
        let innermost = &self.frame.bindings[self.frame.bindings.len().saturating_sub(6)..];
        let values: Vec<String> = innermost
            .iter()
            .map(|&(name, value)| format!("{name} = {}", self.show_value(value)))
            .collect();
        if !values.is_empty() {
            error = error.note(&format!("where {}", values.join(", ")));
        }
        self.fail(error)
    }

    /// Reports `part`, if there is one, as a part of `whole` that cannot stand there. It may lie in
    /// a definition that `whole` uses.
    pub fn forbid(
        &mut self,
        part: Option<Span>,
        whole: ExprId,
        message: fmt::Arguments,
        hint: &str,
    ) -> Fallible<()> {
        let Some(part) = part else { return Ok(()) };
        let error = Diagnostic::at(part, message.to_string()).hint(hint);
        let whole = self.span(whole);
        let inside = whole.range().contains(&part.range().start);
        Err(self.fail(if inside { error } else { error.related(whole, "used here") }))
    }

    /// Warns once for each place.
    pub fn warn(&mut self, warning: Warning) {
        const MOST: usize = 20;
        if self.warned.len() < MOST && self.warned.insert(warning.span) {
            self.system.warnings.push(warning);
        }
    }
}
