//! Queries. One that cannot be read becomes an unsupported one, with the reason.

use std::collections::BTreeMap;

use super::Lowerer;
use super::conditions::{Timed, Truth};
use super::expressions::Value;
use super::instances::process_name;
use super::numbers::Number;
use super::places::{LeafCell, Place};
use super::scope::Entity;
use super::types::Type;
use crate::model::{
    Automaton, Clock, ELAPSED, FormulaId, FormulaKind, Property, PropertyKind, Quantity, Query,
    QueryKind, System,
};
use crate::readers::request::query_name;
use crate::readers::uppaal::syntax::{Expr, ExprKind, ParsedQuery, Piece, parse_query, tokens};
use crate::source::{Diagnosed, Diagnostic, Span, listed, printable, suggest};

/// Adds queries over the names of a system that was read from any format.
pub(crate) fn add_queries(system: System, queries: &[Piece]) -> System {
    let mut lowerer = Lowerer::new(system);
    lowerer.adopt_names();
    lowerer.queries(queries, false);
    lowerer.system
}

impl<'a> Lowerer<'a> {
    /// Gives the refusal of a parameter in the query whose region is wanted, if there is one.
    pub(super) fn queries(&mut self, queries: &[Piece], old: bool) -> Option<Diagnostic> {
        (self.in_query, self.read_only) = (true, Some("a query"));
        for (position, piece) in queries.iter().enumerate() {
            let (mark, span, aside) = (self.mark(), piece.whole(), self.budget.set_aside());
            let read = parse_query(piece, old).and_then(|(question, warnings)| {
                self.system.warnings.extend(warnings);
                self.offer_elapsed(piece);
                self.question(&question, span)
            });
            self.budget.take_back(aside);
            if std::mem::take(&mut self.has_refused) && self.variation.asked == query_name(position)
            {
                return read.err();
            }
            let (kind, formula) = read.unwrap_or_else(|error| {
                self.go_back(mark);
                (
                    QueryKind::Unsupported(self.reason(&error)),
                    self.formula_id(Truth::Known(true), span),
                )
            });
            let kind =
                PropertyKind::Query(self.system.queries.push(Query { kind, text: piece.words() }));
            self.system.properties.push(Property {
                name: query_name(position),
                kind,
                formula,
                span,
            });
        }
        None
    }

    /// Declares the clock `elapsed`, if the query names it and the model does not.
    fn offer_elapsed(&mut self, query: &Piece) {
        let text = query.words();
        let words: Vec<&str> = tokens(&text).map(|token| &text[token]).collect();
        let is_named = |at: usize| words[at] == ELAPSED && (at == 0 || words[at - 1] != ".");
        if (0..words.len()).any(is_named)
            && self.scopes.find(ELAPSED).is_none()
            && !self.processes.contains_key(ELAPSED)
        {
            let clock = self.system.clocks.push(Clock { name: ELAPSED.to_owned(), owner: None });
            let place = Place::new(ELAPSED.into(), Type::Clock, vec![LeafCell::Clock(clock)], true);
            self.scopes.define(&ELAPSED.into(), Entity::Place(place));
        }
    }

    /// How a query names a location or variable of some process, if one has this name.
    pub(super) fn qualify(&self, name: &str) -> Option<String> {
        let has = |it: &&Automaton| {
            let frame = self.processes.get(&it.name).map(|&(_, frame)| frame);
            it.locations.values().any(|location| location.name == name)
                || frame.is_some_and(|frame| self.scopes.member(frame, name).is_some())
        };
        let owner = self.system.automata.values().filter(|_| self.in_query).find(has)?;
        Some(format!("{}.{name}", owner.name))
    }

    fn reason(&self, error: &Diagnostic) -> String {
        let place = error.span.map(|span| format!(" ({})", self.system.source.cite(span)));
        let hint = error.hint.as_ref().map(|hint| format!("; {hint}"));
        printable(&format!(
            "{}{}{}",
            error.message,
            place.unwrap_or_default(),
            hint.unwrap_or_default()
        ))
    }

    fn question(
        &mut self,
        question: &ParsedQuery,
        span: Span,
    ) -> Diagnosed<(QueryKind, FormulaId)> {
        Ok(match question {
            ParsedQuery::Invariantly(condition) => {
                (QueryKind::Invariantly, self.condition(condition)?)
            }
            ParsedQuery::Possibly(condition) => (QueryKind::Possibly, self.condition(condition)?),
            ParsedQuery::Inevitably(condition) => (QueryKind::Inevitably, self.lasting(condition)?),
            ParsedQuery::PotentiallyAlways(condition) => {
                (QueryKind::PotentiallyAlways, self.lasting(condition)?)
            }
            ParsedQuery::LeadsTo(trigger, response) => {
                let trigger = self.lasting(trigger)?;
                (QueryKind::LeadsTo(self.lasting(response)?), trigger)
            }
            ParsedQuery::Measure(extreme, condition, measured) => {
                let condition = match condition {
                    Some(condition) => self.condition(condition)?,
                    None => self.formula_id(Truth::Known(true), span),
                };
                let quantities =
                    measured.iter().map(|it| self.quantity(it)).collect::<Diagnosed<_>>()?;
                (QueryKind::Measure(*extreme, quantities), condition)
            }
        })
    }

    fn condition(&mut self, expr: &Expr) -> Diagnosed<FormulaId> {
        let truth = self.truth(expr)?;
        Ok(self.formula_id(truth, expr.span))
    }

    /// A condition in a query about whole runs.
    fn lasting(&mut self, expr: &Expr) -> Diagnosed<FormulaId> {
        match find_deadlock(expr) {
            Some(span) => {
                Err(Diagnostic::at(span, "`deadlock` cannot stand in `A<>`, `E[]` or `-->`")
                    .hint("use it with `A[]` or `E<>`"))
            }
            None => self.condition(expr),
        }
    }

    fn quantity(&mut self, expr: &Expr) -> Diagnosed<Quantity> {
        let number = match self.operand(expr)? {
            Value::Clocks(linear) => {
                return match self.shifted_clock(linear, expr.span)? {
                    (clock, Number::Known(0)) => Ok(Quantity::Clock(clock)),
                    _ => Err(Diagnostic::at(
                        expr.span,
                        "measuring a clock plus a number is not supported",
                    )
                    .hint("measure the clock alone")),
                };
            }
            other => self.as_number(other, expr.span)?,
        };
        Ok(Quantity::Number(self.amount(number)))
    }

    /// What `P.name` or `P(1).name` stands for in a query. `None` if `expr` is no such thing.
    pub(super) fn member(&mut self, expr: &Expr) -> Diagnosed<Option<Entity<'a>>> {
        let ExprKind::Field(owner, name) = &expr.kind else { return Ok(None) };
        // A function's body sees its own names, wherever it is called from.
        if !self.in_query || !self.calls.is_empty() {
            return Ok(None);
        }
        // Other formats have dots inside names.
        if let Some(entity) = dotted(expr).and_then(|whole| self.scopes.find(&whole)) {
            return Ok(Some(entity.clone()));
        }
        let Some(process) = self.process_named(owner)? else { return Ok(None) };
        let name = &*name.text;
        let Some(&(id, frame)) = self.processes.get(&process) else {
            let names = self.system.automata.values().map(|automaton| &*automaton.name);
            return Err(Diagnostic::at(owner.span, format!("no process is called `{process}`"))
                .hint(format!("the system has {}", listed(names))));
        };
        let locations = &self.system.automata[id].locations;
        if let Some(location) = locations.ids().find(|&it| locations[it].name == name) {
            let there = self.formula(FormulaKind::At(id, location), true, Timed::Not, expr.span);
            return Ok(Some(Entity::Location(there)));
        }
        self.scopes.member(frame, name).cloned().map(Some).ok_or_else(|| {
            if name == "location" {
                return Diagnostic::at(expr.span, "`.location` is not supported")
                    .hint("name the location, as in `P.idle`");
            }
            let names = locations.values().map(|it| &*it.name).chain(self.scopes.members(frame));
            Diagnostic::at(expr.span, format!("`{process}` has no location or variable `{name}`"))
                .suggest(suggest(name, names.clone()), format!("it has {}", listed(names)))
        })
    }

    /// The name of the process that `expr` is meant to be, which may not exist.
    fn process_named(&mut self, expr: &Expr) -> Diagnosed<Option<String>> {
        let (head, arguments) = match &expr.kind {
            ExprKind::Call(head, arguments) => (&**head, &arguments[..]),
            _ => (expr, &[][..]),
        };
        let Some(head) = dotted(head) else { return Ok(None) };
        let is_process = match self.scopes.find(&head) {
            Some(Entity::Template(..) | Entity::Instance(..)) => true,
            Some(_) => self.processes.contains_key(&head),
            None if self.processes.contains_key(&head) => true,
            None => {
                let words =
                    self.system.automata.values().filter_map(|it| it.name.split('(').next());
                let Some(meant) = suggest(&head, words) else { return Ok(None) };
                return Err(Diagnostic::at(expr.span, format!("no process is called `{head}`"))
                    .hint(format!("did you mean `{meant}`?")));
            }
        };
        if !is_process {
            return Ok(None);
        }
        let values = arguments.iter().map(|it| self.constant(it)).collect::<Diagnosed<Vec<_>>>()?;
        Ok(Some(process_name(&head, &values)))
    }

    /// Declares what the system has, under its whole names. `a[0]`, `a[1]` and so on make an array.
    fn adopt_names(&mut self) {
        let system = &self.system;
        let variables = system
            .variables
            .iter()
            .map(|(id, it)| (&it.name, Type::Integer, LeafCell::Variable(id)));
        let clocks =
            system.clocks.iter().map(|(id, it)| (&it.name, Type::Clock, LeafCell::Clock(id)));
        let mut arrays: BTreeMap<&str, (i64, Type, Vec<LeafCell>)> = BTreeMap::new();
        for (name, of, cell) in variables.chain(clocks) {
            let element = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
            match element.and_then(|(array, index)| Some((array, index.parse().ok()?))) {
                Some((array, first)) => {
                    arrays.entry(array).or_insert((first, of, Vec::new())).2.push(cell)
                }
                None => {
                    let name = name.as_str().into();
                    self.scopes.define(
                        &name,
                        Entity::Place(Place::new(name.clone(), of, vec![cell], true)),
                    );
                }
            }
        }
        for (name, (first, of, cells)) in arrays {
            let place = Place::new(name.into(), Type::array(first, cells.len(), of), cells, true);
            self.scopes.define(&name.into(), Entity::Place(place));
        }
        let globals = self.scopes.open(self.scopes.here());
        let empty = std::mem::replace(&mut self.scopes.current, globals);
        for id in self.system.automata.ids() {
            let Automaton { name, locations, span, .. } = self.system.automata[id].clone();
            for (location, it) in locations.iter().filter(|(_, it)| it.name.contains('.')) {
                let there = self.formula(FormulaKind::At(id, location), true, Timed::Not, span);
                self.scopes.define(&format!("{name}.{}", it.name).into(), Entity::Location(there));
            }
            self.processes.insert(name, (id, empty));
        }
    }
}

/// `a.b.c`, if that is all that `expr` is.
fn dotted(expr: &Expr) -> Option<String> {
    match &expr.kind {
        ExprKind::Name(name) => Some(name.text.to_string()),
        ExprKind::Field(owner, name) => Some(dotted(owner)? + "." + &name.text),
        _ => None,
    }
}

fn find_deadlock(expr: &Expr) -> Option<Span> {
    match expr.kind {
        ExprKind::Deadlock => Some(expr.span),
        _ => expr.kind.operands().into_iter().find_map(find_deadlock),
    }
}
