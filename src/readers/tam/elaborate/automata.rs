//! Fills in the locations and edges of each instance of each automaton.

use super::expander::{Expander, Frame};
use super::facts::NodeFacts;
use super::limits::Resource;
use super::value::Value;
use crate::model::{AutomatonId, FormulaId, LocationId, Urgency};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::MemberName;
use crate::readers::tam::syntax::{self, ExprId, Name};
use crate::source::{Diagnostic, listed, suggest};

/// The locations that an automaton's text names, which are the same in all its instances.
struct Outline {
    initial: Vec<LocationId>,
    live: Vec<LocationId>,
    urgent: Vec<(LocationId, Urgency)>,
    invariants: Vec<Vec<LocationId>>,
    /// The sources and the target of each edge.
    edges: Vec<[Vec<LocationId>; 2]>,
}

impl<'a> Expander<'a> {
    pub fn expand_automata(&mut self) {
        for (template, automaton) in self.file.automata.iter().enumerate() {
            let outline = self.outline(template, automaton);
            let count = self.template(template).map_or(0, |laid_out| laid_out.automata.len());
            // The other instances would mostly repeat the mistakes of the first that has any.
            (0..count).try_for_each(|at| self.expand_instance(template, at, &outline)).ok();
        }
        self.frame = Frame::default();
    }

    fn outline(&mut self, template: usize, automaton: &'a syntax::Automaton) -> Outline {
        let Name { text, span } = &automaton.name;
        let missing = match automaton.locations.first() {
            None => Some(("location", "location idle, busy;".to_owned())),
            Some(first) if automaton.initial.is_empty() => {
                Some(("initial location", format!("initial {};", first.text)))
            }
            Some(_) => None,
        };
        if let Some((what, line)) = missing {
            let error = Diagnostic::at(*span, format!("automaton `{text}` has no {what}"));
            self.errors.report(error.hint(format!("add a line such as `{line}`")));
        }
        if let Some((name, _)) = automaton.urgent.first() {
            self.require_no_delta("an urgent or committed location", name.span);
        }
        let mut find = |name: &Name| self.find_location(template, name).ok();
        let mut set = |names: &[Name]| {
            let mut found: Vec<LocationId> = names.iter().filter_map(&mut find).collect();
            found.sort();
            found.dedup();
            found
        };
        Outline {
            initial: set(&automaton.initial),
            live: set(&automaton.live),
            invariants: automaton.invariants.iter().map(|one| set(&one.locations)).collect(),
            edges: (automaton.edges.iter())
                .map(|edge| [set(&edge.from), set(std::slice::from_ref(&edge.to))])
                .collect(),
            urgent: automaton
                .urgent
                .iter()
                .filter_map(|(name, urgency)| Some((find(name)?, *urgency)))
                .collect(),
        }
    }

    fn find_location(&mut self, template: usize, name: &Name) -> Fallible<LocationId> {
        let automaton = &self.file.automata[template];
        match self.names.members[template].get(&name.text) {
            Some(MemberName::Location(location)) => return Ok(location),
            _ if automaton.locations.is_empty() || self.errors.is_full() => return Err(Failed),
            _ => {}
        }
        let known = automaton.locations.iter().map(|location| location.text.as_str());
        let message = format!("`{}` has no location `{}`", automaton.name.text, name.text);
        Err(self.errors.report(Diagnostic::at(name.span, message).suggest(
            suggest(&name.text, known.clone()),
            format!("add it after `location`, or use one of {}", listed(known)),
        )))
    }

    fn expand_instance(&mut self, template: usize, at: usize, outline: &Outline) -> Fallible<()> {
        let automaton = &self.file.automata[template];
        let id = self.enter(template, at)?;
        let mut outcome = Ok(());
        self.system.automata[id].initial = outline.initial.clone();
        for &location in &outline.live {
            self.system.automata[id].locations[location].live = true;
        }
        self.spend(Resource::Nodes, outline.urgent.len(), automaton.name.span)?;
        for &(location, urgency) in &outline.urgent {
            let location = &mut self.system.automata[id].locations[location];
            location.urgency = location.urgency.max(urgency);
        }
        for (invariant, locations) in automaton.invariants.iter().zip(&outline.invariants) {
            outcome = outcome.and(self.expand_invariant(id, invariant, locations));
        }
        self.in_edge = true;
        for (edge, [sources, target]) in automaton.edges.iter().zip(&outline.edges) {
            // An edge with unknown ends is still searched for other mistakes.
            for source in 0..sources.len().max(1) {
                let ends = sources.get(source).zip(target.first()).map(|(&from, &to)| [from, to]);
                outcome = outcome.and(self.expand_choices(id, edge, ends, &mut Vec::new()));
            }
        }
        self.in_edge = false;
        outcome
    }

    fn expand_invariant(
        &mut self,
        automaton: AutomatonId,
        invariant: &syntax::Invariant,
        named: &[LocationId],
    ) -> Fallible<()> {
        let locations = match invariant.locations.is_empty() {
            true => self.system.automata[automaton].locations.ids().collect(),
            false => named.to_vec(),
        };
        let (id, uses) = (invariant.condition, locations.len());
        self.spend(Resource::Nodes, uses, self.span(id))?;
        let condition = self.condition(id, "an invariant", uses);
        let (stopwatches, condition) = (std::mem::take(&mut self.stopwatches), condition?);
        for stopwatch in &stopwatches {
            self.check_rate(stopwatch.stopped, id, uses)?;
        }
        for location in locations {
            let location = &mut self.system.automata[automaton].locations[location];
            location.invariants.extend(condition);
            location.stopwatches.extend_from_slice(&stopwatches);
        }
        Ok(())
    }

    /// A guard or an invariant that is used this many times. There is none if it is plainly true.
    pub fn condition(
        &mut self,
        id: ExprId,
        what: &str,
        uses: usize,
    ) -> Fallible<Option<FormulaId>> {
        let value = self.evaluate(id)?;
        if value == Value::Truth(true) {
            return Ok(None);
        }
        let formula = self.as_formula(value, id)?;
        self.check_instant(self.nodes.formulas[formula], id, what, uses)?;
        Ok(Some(formula))
    }

    /// Refuses a formula that speaks of more than the present state.
    pub fn check_instant(
        &mut self,
        facts: NodeFacts,
        id: ExprId,
        what: &str,
        uses: usize,
    ) -> Fallible<()> {
        self.forbid(
            facts.temporal,
            id,
            format_args!("{what} cannot have a temporal operator"),
            "an automaton sees only the present: measure time with a clock, remember the past \
             in a location or variable, or state this with `assume`",
        )?;
        self.forbid(
            facts.channel,
            id,
            format_args!("{what} cannot ask whether a message is sent"),
            "an edge takes a message with `receive`; only properties and assumptions can watch one",
        )?;
        self.forbid_deadlock(facts, id)?;
        self.spend_in_full(facts, id, uses)
    }

    /// Charges the budget for a condition or a value as if nothing in it were shared, since later
    /// stages may walk it so.
    pub fn spend_in_full(&mut self, facts: NodeFacts, id: ExprId, uses: usize) -> Fallible<()> {
        self.spend(Resource::Nodes, facts.size.saturating_mul(uses), self.span(id))
    }
}
