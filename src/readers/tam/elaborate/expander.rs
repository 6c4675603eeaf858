//! The state of an expansion, and the order of its phases.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Slot, Template};
use super::errors::{Errors, Failed, Outcome};
use super::limits::Budget;
use super::names::Names;
use super::nodes::Nodes;
use super::numbers::Number;
use super::resolve::{Meanings, resolve};
use super::value::Value;
use crate::base::Time;
use crate::model::{Assumption, Dialect, Property, System, Warning};
use crate::readers::Overrides;
use crate::readers::tam::syntax::{Claim, ExprId, File};
use crate::source::{Diagnostic, Source, Span, abbreviate};

/// What the names that differ from use to use stand for.
#[derive(Default)]
pub(super) struct Frame<'a> {
    /// A template's index or a definition's parameters, then the indices of quantifiers.
    pub bound: Vec<(&'a str, Value<'a>)>,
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
    pub globals: Vec<Slot>,
    /// One for each automaton of the file.
    pub templates: Vec<Outcome<Template>>,
    /// Whether everything is declared, so that automata can refer to each other.
    pub declared: bool,
    pub delta: Slot,
    pub frame: Frame<'a>,
    /// Whether an undefined term stops an edge, rather than making a comparison false.
    pub in_edge: bool,
    /// Whether unused definitions are being checked. Constants may have ruled them out, so an index
    /// or a divisor in them is no mistake.
    speculative: bool,
    pub depth: usize,
    /// The value of each use of a definition, by its arguments and by `in_edge`.
    pub expanded: FxHashMap<(usize, Vec<Value<'a>>, bool), Value<'a>>,
    /// The bounds of intervals and clocks.
    pub times: Vec<(Number, ExprId)>,
    warned: FxHashSet<Option<Span>>,
}

pub(crate) fn expand(
    file: &File,
    source: &Arc<Source>,
    overrides: &Overrides,
) -> Result<System, Vec<Diagnostic>> {
    let mut errors = Errors::default();
    let names = Names::collect(file, &mut errors);
    let (mut meanings, dependencies) = resolve(file, &names, &mut errors);
    let order = dependencies.sort(file, &mut meanings, &mut errors);
    let mut expander = Expander {
        file,
        names: &names,
        meanings,
        errors,
        budget: Budget::default(),
        system: empty_system(source),
        nodes: Nodes::default(),
        globals: vec![Slot::Pending; file.globals.len()],
        templates: Vec::new(),
        declared: false,
        delta: Slot::Failed,
        frame: Frame::default(),
        in_edge: false,
        speculative: false,
        depth: 0,
        expanded: FxHashMap::default(),
        times: Vec::new(),
        warned: FxHashSet::default(),
    };
    expander.declare_all(&order, overrides);
    expander.expand_automata();
    for claim in &file.claims {
        expander.expand_claim(claim).ok();
    }
    expander.choose_step().ok();
    let system = expander.check_unused_definitions();
    if expander.errors.list.is_empty() { Ok(system) } else { Err(expander.errors.list) }
}

fn empty_system(source: &Arc<Source>) -> System {
    System { step: Time::ZERO, ..System::new(source.clone(), Dialect::Tam) }
}

impl Expander<'_> {
    fn expand_claim(&mut self, claim: &Claim) -> Outcome<()> {
        let formula = self.formula(claim.formula)?;
        if let Some(span) = self.nodes.formulas[formula].clock {
            let what = if claim.kind.is_some() { "a property" } else { "an assumption" };
            return Err(self.misplaced(
                span,
                claim.formula,
                format!("{what} cannot read a clock"),
                "say it with an interval: for \"never in `A.wait` for more than 5\", write \
                 `A.wait implies eventually[0,5] not A.wait`",
            ));
        }
        let (name, span) = (claim.name.text.clone(), claim.span);
        match claim.kind {
            Some(kind) => drop(self.system.properties.push(Property { name, kind, formula, span })),
            None => self.system.assumptions.push(Assumption { name, formula, span }),
        }
        Ok(())
    }

    /// Finds the mistakes in definitions that nothing uses, and returns the model without them.
    fn check_unused_definitions(&mut self) -> System {
        let used: FxHashSet<usize> = self.expanded.keys().map(|key| key.0).collect();
        let definitions = self.file.definitions.iter().enumerate();
        let unused: Vec<ExprId> = definitions
            .filter(|(position, d)| d.parameters.is_empty() && !used.contains(position))
            .map(|(_, definition)| definition.body)
            .collect();
        if unused.is_empty() || !self.errors.list.is_empty() {
            let empty = empty_system(&self.system.source);
            return std::mem::replace(&mut self.system, empty);
        }
        let system = self.system.clone();
        self.speculative = true;
        for body in unused {
            self.evaluate(body).ok();
        }
        system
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
        let innermost = &self.frame.bound[self.frame.bound.len().saturating_sub(6)..];
        let values: Vec<String> = innermost
            .iter()
            .map(|&(name, value)| format!("{name} = {}", self.show_value(value)))
            .collect();
        if !values.is_empty() {
            error = error.note(&format!("where {}", values.join(", ")));
        }
        self.fail(error)
    }

    /// Reports a part of `whole`, perhaps of a definition that it uses, that cannot stand there.
    pub fn misplaced(&mut self, part: Span, whole: ExprId, message: String, hint: &str) -> Failed {
        let error = Diagnostic::at(part, message).hint(hint);
        let whole = self.span(whole);
        let inside = whole.range().contains(&part.range().start);
        self.fail(if inside { error } else { error.related(whole, "used here") })
    }

    /// Warns once for each place.
    pub fn warn(&mut self, warning: Warning) {
        const MOST: usize = 20;
        if self.warned.len() < MOST && self.warned.insert(warning.span) {
            self.system.warnings.push(warning);
        }
    }
}
