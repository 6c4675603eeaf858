//! Fills in the locations and edges of each instance of each automaton.

use super::errors::{Failed, Outcome};
use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::names::Member;
use super::nodes::Facts;
use super::references::Place;
use super::value::Value;
use crate::model::{ClockId, Edge, FormulaId, LocationId, Message, Reset, Update};
use crate::readers::tam::syntax::{self, ExprId, ExprKind, Name};
use crate::source::{Diagnostic, listed, suggest};

/// The locations that an automaton's text names, which are the same in all its instances.
struct Outline {
    initial: Vec<LocationId>,
    live: Vec<LocationId>,
    invariants: Vec<Vec<LocationId>>,
    edges: Vec<Vec<LocationId>>,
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
                .map(|edge| [&edge.from, &edge.to].into_iter().filter_map(&mut find).collect())
                .collect(),
        }
    }

    fn find_location(&mut self, template: usize, name: &Name) -> Outcome<LocationId> {
        let automaton = &self.file.automata[template];
        match self.names.members[template].get(&name.text) {
            Some(Member::Location(location)) => return Ok(location),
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

    fn expand_instance(&mut self, template: usize, at: usize, outline: &Outline) -> Outcome<()> {
        let automaton = &self.file.automata[template];
        let id = self.enter(template, at)?;
        let mut outcome = Ok(());
        self.system.automata[id].initial = outline.initial.clone();
        for &location in &outline.live {
            self.system.automata[id].locations[location].live = true;
        }
        for (invariant, locations) in automaton.invariants.iter().zip(&outline.invariants) {
            match self.condition(invariant.condition, "an invariant", locations.len()) {
                Ok(condition) => locations.iter().for_each(|&location| {
                    self.system.automata[id].locations[location].invariants.extend(condition);
                }),
                Err(Failed) => outcome = Err(Failed),
            }
        }
        self.in_edge = true;
        for (edge, ends) in automaton.edges.iter().zip(&outline.edges) {
            match self.expand_edge(edge, ends) {
                Ok(Some(edge)) => drop(self.system.automata[id].edges.push(edge)),
                Ok(None) => {}
                Err(Failed) => outcome = Err(Failed),
            }
        }
        self.in_edge = false;
        outcome
    }

    /// A guard or an invariant that is used this many times. There is none if it is plainly true.
    fn condition(&mut self, id: ExprId, what: &str, uses: usize) -> Outcome<Option<FormulaId>> {
        let value = self.evaluate(id)?;
        if value == Value::Truth(true) {
            return Ok(None);
        }
        let formula = self.as_formula(value, id)?;
        self.check_instant(self.nodes.formulas[formula], id, what, uses)?;
        Ok(Some(formula))
    }

    fn check_instant(&mut self, facts: Facts, id: ExprId, what: &str, uses: usize) -> Outcome<()> {
        if let Some(span) = facts.temporal {
            return Err(self.misplaced(
                span,
                id,
                format!("{what} cannot have a temporal operator"),
                "an automaton sees only the present: measure time with a clock, remember the past \
                 in a location or variable, or state this with `assume`",
            ));
        }
        // Later stages may walk it in full, whatever its parts share.
        self.spend(Resource::Nodes, facts.size.saturating_mul(uses), self.span(id))
    }

    /// An edge whose guard the constants make false is left out.
    fn expand_edge(&mut self, edge: &syntax::Edge, ends: &[LocationId]) -> Outcome<Option<Edge>> {
        let guard = edge.guard.map_or(Ok(None), |guard| self.condition(guard, "a guard", 1))?;
        if guard.is_some_and(|guard| self.nodes.formulas[guard].known == Some(false)) {
            return Ok(None);
        }
        let message = edge.message.map(|(role, channel)| match self.place(channel)? {
            Some(Place::Channel(channel)) => Ok(Message { role, channel }),
            _ => unreachable!("the name of a message is resolved to a channel"),
        });
        let resets: Vec<_> = edge.resets.iter().map(|&clock| self.reset(clock)).collect();
        let updates: Vec<_> = edge.updates.iter().map(|update| self.update(update)).collect();
        let mut resets = resets.into_iter().collect::<Outcome<Vec<_>>>()?;
        resets.sort();
        resets.dedup();
        let updates = updates.into_iter().collect::<Outcome<_>>()?;
        let &[from, to] = ends else { return Err(Failed) };
        let message = message.transpose()?;
        let resets = resets.into_iter().map(|clock| Reset { clock, value: None }).collect();
        Ok(Some(Edge { guard, message, resets, updates, ..Edge::new(from, to, edge.span) }))
    }

    fn place(&mut self, id: ExprId) -> Outcome<Option<Place>> {
        self.spend(Resource::Nodes, 1, self.span(id))?;
        match &self.file.expressions[id].kind {
            ExprKind::Reference(reference) => self.locate(reference, id),
            _ => Ok(None),
        }
    }

    fn reset(&mut self, id: ExprId) -> Outcome<ClockId> {
        let place = self.place(id)?;
        if let Some(Place::Clock(clock)) = place {
            return Ok(clock);
        }
        let text = self.quote(id);
        let hint = match place {
            Some(Place::Variable(..)) => format!("a variable is assigned, as in `do {text} = 0`"),
            _ => "declare a clock with `clock x;`".to_owned(),
        };
        let message = format!("only a clock can be reset, and `{text}` is not one");
        Err(self.fail(Diagnostic::at(self.span(id), message).hint(hint)))
    }

    fn update(&mut self, update: &syntax::Update) -> Outcome<Update> {
        let (target, sort) = match self.place(update.target)? {
            Some(Place::Variable(target, sort))
                if self.system.variables[target.candidates()[0]].initial.is_some() =>
            {
                (target, sort)
            }
            place => return Err(self.not_writable(place, update.target)),
        };
        let value = self.stored(sort, update.value)?;
        let facts = self.nodes.terms[value];
        if let Some(span) = facts.clock {
            let message = "an update cannot read a clock".to_owned();
            let hint = "write one edge for each case, with the clock in its guard";
            return Err(self.misplaced(span, update.value, message, hint));
        }
        self.check_instant(facts, update.value, "an update", 1)?;
        Ok(Update { target, value, span: update.span })
    }

    fn not_writable(&mut self, place: Option<Place>, id: ExprId) -> Failed {
        let text = self.quote(id);
        let (what, hint) = match place {
            Some(Place::Variable(..)) => (
                "a signal",
                "a signal is an input that no edge controls; declare it with `var` instead".into(),
            ),
            Some(Place::Clock(_)) => (
                "a clock",
                format!("a clock can only be set to 0: write `reset {text}` before `do`"),
            ),
            Some(Place::Location(..)) => ("a location", "an edge changes location by `->`".into()),
            Some(Place::Constant(_)) => ("a constant", "declare it with `var` instead".into()),
            _ => ("not a variable", "only what is declared with `var` can be assigned".into()),
        };
        let message = format!("cannot assign to `{text}`: it is {what}");
        self.fail(Diagnostic::at(self.span(id), message).hint(hint))
    }
}
