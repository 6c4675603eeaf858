//! From the syntax tree to a [`System`] with exactly the model's runs.
//!
//! Arrays and structs become one variable for each leaf. Templates, selections, quantifiers and
//! functions are written out, and constants are folded. Folding drops nothing that could abort a
//! run or change a variable, and every term's bounds hold whatever the guards say: a search that
//! leaves automata out relies on that.

mod arithmetic;
mod assignments;
mod automata;
mod calls;
mod clocks;
mod conditions;
mod constants;
mod declarations;
mod doubles;
mod edges;
mod expressions;
mod gaps;
mod inference;
mod initialisers;
mod instances;
mod limits;
mod numbers;
mod operators;
mod places;
mod queries;
mod reals;
mod scope;
mod slopes;
mod statements;
mod tabulation;
mod targets;
mod types;

use std::sync::Arc;

use num_rational::Ratio;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use queries::add_queries;
pub(super) use scope::built_in_names;

use super::syntax::{Item, Model, Piece};
use crate::base::Arena;
use crate::model::{AutomatonId, System, VariableId};
use crate::readers::overrides::GivenValues;
use crate::readers::variation::Variation;
use crate::source::{Diagnosed, Diagnostic};
use arithmetic::Bounds;

/// Each pass narrows the bounds of variables that are copied from others. Longer chains are rare.
const MOST_PASSES: usize = 3;

/// Fills `empty` with the model and its queries.
pub(super) fn lower(
    empty: &System,
    model: &Model,
    queries: &[Piece],
    overrides: &[(String, Ratio<i128>)],
    variation: &mut Variation,
) -> Diagnosed<System> {
    let mut reachable = Arena::default();
    for pass in 1.. {
        let values = overrides.iter().map(|(name, value)| (&**name, *value));
        let given = GivenValues::new(values, variation.names(true));
        let mut lowerer = Lowerer {
            given,
            reachable,
            variation: variation.clone(),
            ..Lowerer::new(empty.clone())
        };
        lowerer.model(model).map_err(|error| lowerer.in_process(error, model))?;
        lowerer.given.find_unused().next().map_or(Ok(()), Err)?;
        if !lowerer.is_worth_another_pass() || pass == MOST_PASSES {
            lowerer.too_wide.take().map_or(Ok(()), Err)?;
            lowerer.queries(queries, model.old).map_or(Ok(()), Err)?;
            // Each process of a template repeats its warnings.
            let mut seen = FxHashSet::default();
            lowerer.system.warnings.retain(|warning| seen.insert((warning.code, warning.span)));
            *variation = lowerer.variation;
            return Ok(lowerer.system);
        }
        reachable = lowerer.stored;
    }
    unreachable!("the last pass returns")
}

struct Lowerer<'a> {
    system: System,
    given: GivenValues,
    variation: Variation,
    /// The constants that depend on a parameter.
    sloped: Vec<slopes::Sloped>,
    /// Whether those read as their base values, since the constant being computed is a parameter.
    ignores_slopes: bool,
    /// Whether the last mistake was a use of a parameter.
    has_refused: bool,
    scopes: scope::Scopes<'a>,
    /// By name, each with the frame of its own names.
    processes: FxHashMap<String, (AutomatonId, usize)>,
    /// The process that is being made.
    process: Option<(AutomatonId, String)>,
    /// The instances and the template that it is made from, the outermost first.
    origins: Vec<&'a str>,
    /// What the text is, if it may not change the state: "a guard".
    read_only: Option<&'static str>,
    in_query: bool,
    /// The calls that are being written out.
    calls: Vec<calls::Call>,
    /// For each variable, what its initial value and all assignments to it so far can give.
    stored: Arena<VariableId, Bounds>,
    /// That of the whole pass before this one, if there was one.
    reachable: Arena<VariableId, Bounds>,
    budget: limits::Budget,
    tables: places::Tables,
    /// The values of constants and steady variables that are no plain `double`.
    reals: Vec<reals::Real>,
    /// Each string stands for its number here.
    texts: FxHashMap<Arc<str>, usize>,
    /// Whether this is code that an unknown `double` guards, which may do nothing.
    is_dropped: bool,
    /// A refusal that the narrower ranges of a later pass may lift.
    too_wide: Option<Diagnostic>,
    /// How often the value of a clock has been read.
    clock_reads: usize,
}

impl<'a> Lowerer<'a> {
    fn new(system: System) -> Lowerer<'a> {
        Lowerer {
            system,
            given: GivenValues::default(),
            variation: Variation::default(),
            sloped: Vec::new(),
            ignores_slopes: false,
            has_refused: false,
            scopes: scope::Scopes::new(),
            processes: FxHashMap::default(),
            process: None,
            origins: Vec::new(),
            read_only: None,
            in_query: false,
            calls: Vec::new(),
            stored: Arena::default(),
            reachable: Arena::default(),
            budget: limits::Budget::default(),
            tables: places::Tables::default(),
            reals: Vec::new(),
            texts: FxHashMap::default(),
            is_dropped: false,
            too_wide: None,
            clock_reads: 0,
        }
    }

    fn model(&mut self, model: &'a Model) -> Diagnosed<()> {
        self.system.warnings.clone_from(&model.warnings);
        for item in &model.items {
            match item {
                Item::Declaration(declaration) => self.declare(declaration)?,
                Item::Template(template) => self.define_template(template),
                Item::Instance(instance) => self.define_instance(instance),
                Item::Chart(name) => self.scopes.define(&name.text, scope::Entity::Chart),
                Item::Priorities(channels, span) => self.rank_channels(channels, *span)?,
                Item::System(processes) => self.start_all(processes)?,
            }
        }
        Ok(())
    }

    /// Every value that a variable takes lies in here. A plain `int` that is only ever set to 5
    /// or 10 would otherwise give a clock the bound 32767.
    fn range(&self, variable: VariableId) -> Bounds {
        match self.reachable.len() {
            0 => self.system.variables[variable].domain.bounds(),
            _ => self.reachable[variable],
        }
    }

    /// Whether some variable has turned out to keep to half of the range that was assumed for it.
    fn is_worth_another_pass(&self) -> bool {
        let count = |(low, high): Bounds| high - low + 1;
        self.stored.iter().any(|(id, &stored)| 2 * count(stored) <= count(self.range(id)))
    }

    /// Names the process, unless its template's name already does.
    fn in_process(&self, error: Diagnostic, model: &Model) -> Diagnostic {
        let is_template = |name: &str| {
            model
                .items
                .iter()
                .any(|item| matches!(item, Item::Template(it) if *it.name.text == *name))
        };
        match &self.process {
            Some((_, name)) if !is_template(name) => error.note(&format!("for process `{name}`")),
            _ => error,
        }
    }
}
