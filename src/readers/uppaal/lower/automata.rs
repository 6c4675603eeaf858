//! One process: its declarations, its locations and their invariants.

use super::Lowerer;
use super::conditions::{Truth, convex, untimed};
use super::expressions::Value;
use super::limits::Resource;
use super::numbers::Number;
use super::types::Type;
use crate::base::Arena;
use crate::model::{Automaton, Comparison, Location, Stopwatch};
use crate::readers::uppaal::syntax::{Expr, ExprKind, Junction, Template, Vertex};
use crate::source::{Diagnosed, Diagnostic};

impl<'a> Lowerer<'a> {
    /// Its parameters are bound in the present frame.
    pub(super) fn automaton(&mut self, template: &'a Template, priority: i32) -> Diagnosed<()> {
        template.declarations.iter().try_for_each(|declaration| self.declare(declaration))?;
        let (mut locations, mut ids) = (Arena::default(), Vec::new());
        for state in &template.states {
            self.spend(Resource::Locations, 1, state.name.span)?;
            self.spend(Resource::Names, state.name.text.len(), state.name.span)?;
            ids.push(if state.is_branchpoint {
                None
            } else {
                Some(locations.push(self.location(state)?))
            });
        }
        let initial = template.initial.ok_or_else(|| {
            Diagnostic::at(template.name.span, "this template has no initial location")
                .hint("make a location the initial one")
        })?;
        let initial = ids[initial].ok_or_else(|| {
            Diagnostic::at(
                template.states[initial].name.span,
                "a process cannot start at a branchpoint",
            )
            .hint("make a location the initial one")
        })?;
        let edges = self.edges(template, &ids)?;
        let name = self.process.as_ref().map(|(_, name)| name.clone()).unwrap_or_default();
        self.spend(Resource::Names, template.name.text.len(), template.name.span)?;
        let id = self.system.automata.push(Automaton {
            name: name.clone(),
            template: Some(template.name.text.to_string()),
            priority,
            locations,
            initial: vec![initial],
            edges,
            span: template.name.span,
        });
        self.processes.insert(name, (id, self.scopes.current));
        Ok(())
    }

    fn location(&mut self, state: &Vertex) -> Diagnosed<Location> {
        let mut location = Location {
            name: state.name.text.to_string(),
            urgency: state.urgency,
            position: state.position,
            span: state.name.span,
            ..Location::default()
        };
        for expr in &state.invariants {
            let stopwatches = &mut location.stopwatches;
            let truth = self.reading("an invariant", |this| {
                this.invariant(expr, Truth::Known(true), stopwatches)
            })?;
            if !matches!(convex(truth, expr)?, Truth::Known(true)) {
                location.invariants.push(self.formula_id(truth, expr.span));
            }
        }
        Ok(location)
    }

    /// Does `work` on text that may not change the state.
    pub(super) fn reading<T>(
        &mut self,
        what: &'static str,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.read_only.replace(what);
        let result = work(self);
        self.read_only = outer;
        result
    }

    /// The invariant without its rates, which become stopwatches that act where `premise` holds.
    fn invariant(
        &mut self,
        expr: &Expr,
        premise: Truth,
        found: &mut Vec<Stopwatch>,
    ) -> Diagnosed<Truth> {
        let span = expr.span;
        self.nested(span, |this| match &expr.kind {
            _ if !has_rate(expr) => this.truth(expr),
            ExprKind::Junction(Junction::And, all) => {
                this.junction(Junction::And, all, span, |this, part| {
                    this.invariant(part, premise, found)
                })
            }
            ExprKind::Quantified(Some(Junction::And), binder, body) => {
                this.quantify(Junction::And, binder, span, |this| {
                    this.invariant(body, premise, found)
                })
            }
            ExprKind::Imply(condition, rest) => {
                let condition = this.test(condition)?;
                this.invariant_if(condition, rest, premise, found)
            }
            ExprKind::Junction(Junction::Or, all)
                if all.iter().filter(|it| has_rate(it)).count() == 1 =>
            {
                let (rest, others): (Vec<&Expr>, Vec<&Expr>) =
                    all.iter().partition(|it| has_rate(it));
                let any = this.junction(Junction::Or, others, span, Self::truth)?;
                let none = this.not(untimed(any, span)?, span);
                this.invariant_if(none, rest[0], premise, found)
            }
            ExprKind::Compare(Comparison::Equal, a, b) => match (&a.kind, &b.kind, a, b) {
                (ExprKind::Rate(clock), _, _, rate) | (_, ExprKind::Rate(clock), rate, _) => {
                    found.extend(this.stopwatch(clock, rate, premise)?);
                    Ok(Truth::Known(true))
                }
                _ => this.truth(expr),
            },
            _ => this.truth(expr),
        })
    }

    fn invariant_if(
        &mut self,
        condition: Truth,
        rest: &Expr,
        premise: Truth,
        found: &mut Vec<Stopwatch>,
    ) -> Diagnosed<Truth> {
        let premise = self.join(Junction::And, &[premise, condition], rest.span);
        let conclusion = self.invariant(rest, premise, found)?;
        Ok(self.imply(condition, conclusion, rest.span))
    }

    fn stopwatch(
        &mut self,
        clock: &Expr,
        rate: &Expr,
        premise: Truth,
    ) -> Diagnosed<Option<Stopwatch>> {
        const HINT: &str = "only UPPAAL's statistical checker takes them; a `hybrid clock` may have any rate, and is ignored";
        let place = self.place(clock)?;
        if place.of.is_real() {
            return Ok(None);
        }
        let (clock, span) = (self.clock(&place, clock.span)?, rate.span);
        let (reads, value) = (self.clock_reads, self.operand_for(rate, &Type::Clock));
        if self.clock_reads > reads && !matches!(value, Ok(Value::Number(_))) {
            let message = "differential equations are not supported: this rate depends on a clock";
            return Err(Diagnostic::at(span, message).hint(HINT));
        }
        let speed = match value? {
            Value::Real(real) if !real.is_too_wide() => None,
            value => Some(self.as_number(value, span)?),
        };
        let speed = speed.filter(|it| matches!(it.known(), None | Some(0 | 1)));
        let speed = speed.ok_or_else(|| {
            Diagnostic::at(span, "clock rates other than 0 and 1 are not supported").hint(HINT)
        })?;
        let speed = self.in_range(speed, (0, 1));
        let is_zero = self.compare(Comparison::Equal, speed, Number::Known(0), span);
        Ok(match self.join(Junction::And, &[premise, is_zero], span) {
            Truth::Known(false) => None,
            stopped => Some(Stopwatch { clock, stopped: self.formula_id(stopped, span) }),
        })
    }
}

fn has_rate(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Rate(_)) || expr.kind.operands().into_iter().any(has_rate)
}
