//! Expands an edge of one instance: its `select`, guard, message, resets and updates.

use super::expander::Expander;
use super::limits::Resource;
use super::slots::Referent;
use super::value::Value;
use crate::model::{Amount, AutomatonId, ClockId, Edge, LocationId, Message, Reset, Update};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::syntax::{self, ExprId, ExprKind};
use crate::source::Diagnostic;

impl<'a> Expander<'a> {
    /// Adds an edge for each choice of the indices of `select` that are not `selected` yet.
    pub fn expand_choices(
        &mut self,
        automaton: AutomatonId,
        edge: &'a syntax::Edge,
        ends: Option<[LocationId; 2]>,
        selected: &mut Vec<(String, i64)>,
    ) -> Fallible<()> {
        let Some(binder) = edge.select.get(selected.len()) else {
            if let Some(edge) = self.expand_edge(edge, ends)? {
                let names = selected.iter().map(|(name, _)| 1 + name.len() / 8).sum();
                self.spend(Resource::Nodes, names, edge.span)?;
                let edge = Edge { selected: selected.clone(), ..edge };
                self.system.automata[automaton].edges.push(edge);
            }
            return Ok(());
        };
        let (low, high) = self.range(binder.range)?;
        // The budget has already been charged for one edge, so only the further choices count.
        self.spend(Resource::Edges, (high - low).max(0) as usize, binder.range.span)?;
        (low..=high).try_for_each(|value| {
            let name = binder.name.text.as_str();
            self.frame.bindings.push((name, Value::Number(i128::from(value).into())));
            selected.push((name.to_owned(), value));
            let outcome = self.expand_choices(automaton, edge, ends, selected);
            selected.pop();
            self.frame.bindings.pop();
            outcome
        })
    }

    /// An edge whose guard the constants make false is left out.
    fn expand_edge(
        &mut self,
        edge: &syntax::Edge,
        ends: Option<[LocationId; 2]>,
    ) -> Fallible<Option<Edge>> {
        if edge.urgent {
            self.require_no_delta("an urgent edge", edge.span);
        }
        let guard = edge.guard.map_or(Ok(None), |guard| self.condition(guard, "a guard", 1))?;
        if guard.is_some_and(|guard| self.nodes.formulas[guard].known == Some(false)) {
            self.system.has_dropped_edges = true;
            return Ok(None);
        }
        let message = edge.message.map(|(role, channel)| match self.place(channel)? {
            Some(Referent::Channel(channel)) => Ok(Message { role, channel }),
            _ => unreachable!("the name of a message is resolved to a channel"),
        });
        let resets = self.resets(edge);
        let updates: Vec<_> = edge.updates.iter().map(|update| self.update(update)).collect();
        let (resets, updates) = (resets?, updates.into_iter().collect::<Fallible<_>>()?);
        let [from, to] = ends.ok_or(Failed)?;
        let (message, urgent) = (message.transpose()?, edge.urgent);
        let expanded =
            Edge { guard, message, resets, updates, urgent, ..Edge::new(from, to, edge.span) };
        edge.guard.map_or(Ok(()), |written| self.check_urgent_guard(&expanded, written))?;
        Ok(Some(expanded))
    }

    fn check_urgent_guard(&mut self, edge: &Edge, written: ExprId) -> Fallible<()> {
        let channel = edge.message.as_ref().map(|message| message.channel.candidates()[0]);
        let what = match channel {
            Some(channel) if self.system.channels[channel].urgent => "an edge on an urgent channel",
            None if edge.urgent => "an urgent edge",
            _ => return Ok(()),
        };
        self.forbid(
            edge.guard.and_then(|guard| self.nodes.formulas[guard].clock),
            written,
            format_args!("the guard of {what} cannot read a clock"),
            "to fire exactly when `x` is 3, write the guard `x >= 3` on an ordinary edge, and the \
             invariant `x <= 3`",
        )
    }

    /// The edge's resets, in order and with each clock once.
    fn resets(&mut self, edge: &syntax::Edge) -> Fallible<Vec<Reset>> {
        let mut reset = |&(clock, value): &(ExprId, Option<ExprId>)| {
            let clock = self.reset_clock(clock)?;
            Ok(Reset { clock, value: value.map_or(Ok(None), |value| self.reset_value(value))? })
        };
        let resets: Vec<Fallible<Reset>> = edge.resets.iter().map(&mut reset).collect();
        let mut resets = resets.into_iter().collect::<Fallible<Vec<_>>>()?;
        resets.sort_by_key(|reset| reset.clock);
        resets.dedup_by(|a, b| {
            let values = a.value.zip(b.value).filter(|_| a.clock == b.clock);
            a == b || values.is_some_and(|(a, b)| self.slopes.are_same(a, b))
        });
        let Some(twice) = resets.windows(2).find(|pair| pair[0].clock == pair[1].clock) else {
            return Ok(resets);
        };
        let name = &self.system.clocks[twice[0].clock].name;
        let error = Diagnostic::at(edge.span, format!("this edge resets `{name}` to two values"));
        Err(self.fail_in_case(error.hint("keep one of the two")))
    }

    fn reset_value(&mut self, id: ExprId) -> Fallible<Option<Amount>> {
        let value = self.evaluate(id)?;
        if let Value::Clocks(_) = value {
            return Err(self.fail(
                Diagnostic::at(self.span(id), "a clock cannot be set from a clock").hint(
                    "reset both at the same event, or compare their difference: `x - y <= 3`",
                ),
            ));
        }
        let number = self.as_numeric(value, id)?;
        if number.is_zero() {
            return Ok(None);
        }
        let amount = self.amount(number, id)?;
        self.spend_in_full(self.nodes.terms[amount.term], id, 1)?;
        Ok(Some(amount))
    }

    pub fn place(&mut self, id: ExprId) -> Fallible<Option<Referent>> {
        self.spend(Resource::Nodes, 1, self.span(id))?;
        match &self.file.expressions[id].kind {
            ExprKind::Reference(reference) => self.locate(reference, id),
            _ => Ok(None),
        }
    }

    fn reset_clock(&mut self, id: ExprId) -> Fallible<ClockId> {
        let place = self.place(id)?;
        if let Some(Referent::Clock(clock)) = place {
            return Ok(clock);
        }
        let text = self.quote(id);
        let hint = match place {
            Some(Referent::Variable(..)) => {
                format!("a variable is assigned, as in `do {text} = 0`")
            }
            _ => "declare a clock with `clock x;`".to_owned(),
        };
        let message = format!("only a clock can be reset, and `{text}` is not one");
        Err(self.fail(Diagnostic::at(self.span(id), message).hint(hint)))
    }

    fn update(&mut self, update: &syntax::Update) -> Fallible<Update> {
        let (target, sort) = match self.place(update.target)? {
            Some(Referent::Variable(target, sort))
                if self.system.variables[target.candidates()[0]].initial.is_some() =>
            {
                (target, sort)
            }
            place => return Err(self.not_writable(place, update.target)),
        };
        let value = self.stored(sort, update.value)?;
        let facts = self.nodes.terms[value];
        let hint = "write one edge for each case, with the clock in its guard";
        self.forbid(
            facts.clock,
            update.value,
            format_args!("an update cannot read a clock"),
            hint,
        )?;
        self.check_instant(facts, update.value, "an update", 1)?;
        Ok(Update { target, value, span: update.span })
    }

    fn not_writable(&mut self, place: Option<Referent>, id: ExprId) -> Failed {
        let text = self.quote(id);
        let (what, hint) = match place {
            Some(Referent::Variable(..)) => (
                "a signal",
                "a signal is an input that no edge controls; declare it with `var` instead".into(),
            ),
            Some(Referent::Clock(_)) => {
                ("a clock", format!("write `reset {text}` or `reset {text} = 1` before `do`"))
            }
            Some(Referent::Location(..)) => {
                ("a location", "an edge changes location by `->`".into())
            }
            Some(Referent::Constant(_) | Referent::Truth(_) | Referent::Entry(..)) => {
                ("a constant", "declare it with `var` instead".into())
            }
            _ => ("not a variable", "only what is declared with `var` can be assigned".into()),
        };
        let message = format!("cannot assign to `{text}`: it is {what}");
        self.fail(Diagnostic::at(self.span(id), message).hint(hint))
    }
}
