//! Computes the constants, and lays out every signal, variable, clock and channel.

use std::sync::Arc;

use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::numbers::{Number, admit};
use super::slots::{Array, Declared, NameSlot};
use super::value::Sort;
use crate::model::{AutomatonId, Channel, Clock, Constant, Domain, Variable};
use crate::readers::Overrides;
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::Derived;
use crate::readers::tam::syntax::{
    self, Declaration, DeclarationKind, ExprId, ExprKind, Name, Range,
};
use crate::source::{Diagnostic, abbreviate};

impl<'a> Expander<'a> {
    pub fn declare_all(&mut self, order: &[Derived], overrides: &Overrides) {
        let file = self.file;
        let given = |name: &str| overrides.get(name).filter(|&value| admit(value).is_ok());
        self.check_overrides(overrides);
        self.delta = NameSlot::Ready(Declared::Constant(given("delta").unwrap_or_default()));
        let mut local_constants = vec![Vec::new(); file.automata.len()];
        for &derived in order {
            match derived {
                Derived::Constant(position) => {
                    let declaration = &file.globals[position];
                    let given = given(&declaration.name.text).map(Declared::Constant);
                    self.globals[position] =
                        given.map_or_else(|| self.declare(declaration, None), Ok).into();
                }
                Derived::Local(automaton, local) => local_constants[automaton].push(local),
                Derived::Definition(_) => {}
            }
        }
        for (position, declaration) in file.globals.iter().enumerate() {
            let name = declaration.name.text.clone();
            match self.globals[position] {
                NameSlot::Pending => {
                    self.globals[position] = self.declare(declaration, None).into()
                }
                _ if name == "delta" => self.delta = self.globals[position].clone(),
                NameSlot::Ready(Declared::Constant(value)) => {
                    self.system.constants.push(Constant { name, value });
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
    }

    fn check_overrides(&mut self, overrides: &Overrides) {
        let given = overrides.constants.iter().map(|(name, value)| (name.as_str(), *value));
        for (name, value) in given.chain(overrides.delta.map(|delta| ("delta", delta))) {
            if let Err(reason) = admit(value) {
                let name = abbreviate(name, 60);
                self.errors.report(Diagnostic::new(format!("cannot set `{name}`: {reason}")));
            }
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
                return match indices {
                    Some(_) => self.declare_table(declaration, prefix, value),
                    None => self.constant(value, "a constant").map(Declared::Constant),
                };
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

    fn declare_table(
        &mut self,
        table: &Declaration,
        prefix: &str,
        id: ExprId,
    ) -> Fallible<Declared> {
        let Some(entries) = self.entries(table, id)? else {
            return Err(self.fail(
                Diagnostic::at(self.span(id), "a table needs a value for each index")
                    .hint("list them in braces, as in `const COST[1..3] = {2, 5, 3};`"),
            ));
        };
        let values = entries.iter().map(|&entry| self.constant(entry, "an entry of a table"));
        let elements = values.collect::<Fallible<Arc<[Number]>>>()?;
        let first =
            self.array(&table.name, "", table.indices, Resource::Elements, |_, _| ())?.first;
        Ok(Declared::Table(
            Array { first, elements },
            format!("{prefix}{}", table.name.text).into(),
        ))
    }

    /// The values in braces that an array is given, if it is given such: one for each index.
    fn entries(&mut self, array: &Declaration, id: ExprId) -> Fallible<Option<&'a [ExprId]>> {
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
