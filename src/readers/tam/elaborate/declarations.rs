//! Lays out every constant, signal, variable, clock and channel.

use std::sync::Arc;

use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::slots::{Array, Declared, NameSlot};
use super::value::{Numeric, Sort};
use crate::model::{AutomatonId, Channel, Clock, Constant, Domain, Variable};
use crate::readers::Overrides;
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::{Derived, Global};
use crate::readers::tam::syntax::{
    self, Declaration, DeclarationKind, ExprId, ExprKind, Name, Range,
};
use crate::source::Diagnostic;

impl<'a> Expander<'a> {
    pub fn declare_all(&mut self, order: &[Derived], overrides: &Overrides) {
        let file = self.file;
        self.admit_overrides(overrides);
        let delta = self.given.take(&["delta"], "");
        let value = delta.value.unwrap_or_default();
        // A declared `delta` has its base value from its declaration.
        let parameter = delta.parameter.filter(|_| self.names.globals.get("delta").is_none());
        let delta = parameter.map_or(Numeric::Fixed(value), |it| self.vary(it, value));
        self.delta = NameSlot::Ready(Declared::Constant(delta));
        let mut local_constants = vec![Vec::new(); file.automata.len()];
        for &derived in order {
            match derived {
                Derived::Constant(position) => {
                    self.globals[position] = self.declare(&file.globals[position], None).into();
                }
                Derived::Local(automaton, local) => local_constants[automaton].push(local),
                Derived::Definition(_) => {}
            }
        }
        // An urgent channel must know that `delta` varies, and may be declared before it.
        if let Some(Global::Declared(position)) = self.names.globals.get("delta")
            && let NameSlot::Ready(Declared::Constant(Numeric::Sloped(_))) = self.globals[position]
        {
            self.delta = self.globals[position].clone();
        }
        for (position, declaration) in file.globals.iter().enumerate() {
            let name = declaration.name.text.clone();
            match self.globals[position] {
                NameSlot::Pending => {
                    self.globals[position] = self.declare(declaration, None).into()
                }
                _ if name == "delta" => self.delta = self.globals[position].clone(),
                NameSlot::Ready(Declared::Constant(value)) => {
                    let value = self.slopes.split(value).base.fixed().unwrap_or_default();
                    self.system.constants.push(Constant { name, value, is_boolean: false });
                }
                NameSlot::Ready(Declared::Truth(truth)) => {
                    let value = i128::from(truth).into();
                    self.system.constants.push(Constant { name, value, is_boolean: true });
                }
                _ => {}
            }
        }
        for (position, constants) in local_constants.iter().enumerate() {
            let template = self.lay_out(&file.automata[position]);
            self.templates.push(template);
            if self.declare_locals(position, constants).is_err() {
                self.templates[position] = Err(Failed);
            }
            self.frame = Frame::default();
        }
        self.declared = true;
        if self.errors.list.is_empty() {
            self.errors.list.extend(self.given.find_unused());
        }
    }

    pub fn declare(
        &mut self,
        declaration: &Declaration,
        owner: Option<AutomatonId>,
    ) -> Fallible<Declared> {
        let prefix =
            &owner.map_or(String::new(), |id| format!("{}.", self.system.automata[id].name));
        let Declaration { name, indices, kind } = declaration;
        let elements = Resource::Elements;
        let (domain, sort, initial) = match kind {
            &DeclarationKind::Constant(value) => {
                return self.declare_constant(declaration, owner, value);
            }
            DeclarationKind::Clock => {
                let push = |this: &mut Self, name| this.system.clocks.push(Clock { name, owner });
                return self.array(name, prefix, *indices, elements, push).map(Declared::Clocks);
            }
            &DeclarationKind::Channel { broadcast, urgent } => {
                if urgent {
                    self.require_no_delta("an urgent channel", name.span);
                }
                let push = |this: &mut Self, name| {
                    this.system.channels.push(Channel { name, broadcast, urgent, priority: 0 })
                };
                return self.array(name, prefix, *indices, elements, push).map(Declared::Channels);
            }
            DeclarationKind::Signal(domain) => {
                let (domain, sort) = self.domain(domain)?;
                (domain, sort, Vec::new())
            }
            DeclarationKind::Variable(domain, initial) => {
                let (domain, sort) = self.domain(domain)?;
                let values = match *initial {
                    Some(id) => self.initial_values(declaration, id, &domain, sort)?,
                    None => vec![domain.bounds().0],
                };
                (domain, sort, values)
            }
        };
        let (span, mut initial) = (name.span, initial.into_iter().cycle());
        let array = self.array(name, prefix, *indices, elements, |this, name| {
            let (domain, initial) = (domain.clone(), initial.next());
            this.system.variables.push(Variable { name, domain, owner, initial, span })
        });
        Ok(Declared::Variables(array?, sort))
    }

    /// The values in braces that an array is given, if it is given such: one for each index.
    pub fn entries(&mut self, array: &Declaration, id: ExprId) -> Fallible<Option<&'a [ExprId]>> {
        let (ExprKind::Table(entries), Some(indices)) =
            (&self.file.expressions[id].kind, array.indices)
        else {
            return Ok(None);
        };
        let (low, high) = self.nonempty_range(indices)?;
        let (needed, given) = (high - low + 1, entries.len());
        if needed == given as i64 {
            return Ok(Some(entries));
        }
        let plural = if needed == 1 { "" } else { "s" };
        let message = format!("`{}` needs {needed} value{plural}, not {given}", array.name.text);
        let hint = format!("give one for each index in {low}..{high}");
        Err(self.fail_in_case(Diagnostic::at(self.span(id), message).hint(hint)))
    }

    /// Makes each element from its name: `req[2]`, `P[1].count`.
    pub fn array<I>(
        &mut self,
        name: &Name,
        owner: &str,
        indices: Option<Range>,
        resource: Resource,
        mut make: impl FnMut(&mut Self, String) -> I,
    ) -> Fallible<Array<I>> {
        let text = format!("{owner}{}", name.text);
        let Some(indices) = indices else {
            self.spend(resource, 1, name.span)?;
            return Ok(Array { first: None, elements: Arc::new([make(self, text)]) });
        };
        let (low, high) = self.nonempty_range(indices)?;
        self.spend(resource, (high - low + 1) as usize, indices.span)?;
        let elements = (low..=high).map(|index| make(self, format!("{text}[{index}]"))).collect();
        Ok(Array { first: Some(low), elements })
    }

    fn domain(&mut self, domain: &syntax::Domain) -> Fallible<(Domain, Sort)> {
        Ok(match domain {
            syntax::Domain::Boolean => (Domain::Boolean, Sort::Boolean),
            syntax::Domain::Range(range) => {
                let (low, high) = self.nonempty_range(*range)?;
                (Domain::Range { low, high }, Sort::Integer)
            }
            syntax::Domain::Names(values) => {
                let id = self.names.enumeration(values);
                (Domain::Names(self.names.enumerations[id].values.clone()), Sort::Named(id))
            }
        })
    }

    /// The initial values of a variable: one for each element, or one for all.
    fn initial_values(
        &mut self,
        variable: &Declaration,
        id: ExprId,
        domain: &Domain,
        sort: Sort,
    ) -> Fallible<Vec<i64>> {
        let entries = self.entries(variable, id)?.unwrap_or(std::slice::from_ref(&id));
        entries.iter().map(|&entry| self.initial_value(entry, domain, sort)).collect()
    }

    fn initial_value(&mut self, id: ExprId, domain: &Domain, sort: Sort) -> Fallible<i64> {
        let term = self.stored(sort, id)?;
        let (low, high) = domain.bounds();
        let (message, hint) = match self.value_of(term).map(|value| value as i64) {
            Some(value) if (low..=high).contains(&value) => return Ok(value),
            Some(value) => (
                format!("the initial value {value} is outside the range {low}..{high}"),
                "change the value, or widen the range",
            ),
            None => (
                "an initial value must be a constant".to_owned(),
                "to copy a value, assign it on an edge with `do`",
            ),
        };
        Err(self.fail_in_case(Diagnostic::at(self.span(id), message).hint(hint)))
    }

    pub fn range(&mut self, range: Range) -> Fallible<(i64, i64)> {
        let mut end = |id| {
            let number = self.constant(id, "an end of a range")?;
            self.as_integer(number, id)
        };
        Ok((end(range.low)?, end(range.high)?))
    }

    fn nonempty_range(&mut self, range: Range) -> Fallible<(i64, i64)> {
        let (low, high) = self.range(range)?;
        if low <= high {
            return Ok((low, high));
        }
        let error = Diagnostic::at(range.span, format!("the range {low}..{high} is empty"));
        Err(self.fail_in_case(error.hint("the smaller end comes first, and both are included")))
    }
}
