//! Computes the constants, and lays out every signal, variable, clock, channel and automaton.

use std::sync::Arc;

use super::errors::{Failed, Outcome};
use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::numbers::{Number, admit};
use super::order::Derived;
use super::value::{Sort, Value};
use crate::model::{
    Automaton, AutomatonId, Channel, ChannelId, Clock, ClockId, Constant, Domain, Location,
    Variable, VariableId,
};
use crate::readers::Overrides;
use crate::readers::tam::syntax::{self, Declaration, DeclarationKind, ExprId, Name, Range};
use crate::source::{Diagnostic, abbreviate, listed, suggest};

#[derive(Clone)]
pub(super) enum Slot {
    /// Not declared yet. Constants come first, so it is none of them.
    Pending,
    Failed,
    Ready(Item),
}

#[derive(Clone)]
pub(super) enum Item {
    Constant(Number),
    Variables(Array<VariableId>, Sort),
    Clocks(Array<ClockId>),
    Channels(Array<ChannelId>),
}

/// At least one element.
#[derive(Clone)]
pub(super) struct Array<I> {
    /// The first index. What is not an array has none, and one element.
    pub first: Option<i64>,
    pub elements: Arc<[I]>,
}

/// The instances of an automaton of the file.
pub(super) struct Template {
    /// Positions in the two lists below.
    pub instances: Array<usize>,
    pub automata: Arc<[AutomatonId]>,
    pub locals: Vec<Vec<Slot>>,
}

impl From<Outcome<Item>> for Slot {
    fn from(item: Outcome<Item>) -> Slot {
        item.map_or(Slot::Failed, Slot::Ready)
    }
}

impl<'a> Expander<'a> {
    pub fn declare_all(&mut self, order: &[Derived], overrides: &Overrides) {
        let file = self.file;
        let overrides = self.check_overrides(overrides);
        let given = |name: &str| overrides.iter().rfind(|(set, _)| *set == name).map(|set| set.1);
        self.delta = given("delta").map(Item::Constant).ok_or(Failed).into();
        let mut local_constants = vec![Vec::new(); file.automata.len()];
        for &derived in order {
            match derived {
                Derived::Constant(position) => {
                    let declaration = &file.globals[position];
                    let given = given(&declaration.name.text).map(Item::Constant);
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
                Slot::Pending => self.globals[position] = self.declare(declaration, None).into(),
                _ if name == "delta" => self.delta = self.globals[position].clone(),
                Slot::Ready(Item::Constant(value)) => {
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

    fn check_overrides<'o>(&mut self, overrides: &'o Overrides) -> Vec<(&'o str, Number)> {
        let constants = self.file.globals.iter().filter_map(|declaration| {
            let name = declaration.name.text.as_str();
            matches!(declaration.kind, DeclarationKind::Constant(_)).then_some(name)
        });
        let given = overrides.constants.iter().map(|(name, value)| (name.as_str(), *value));
        let mut given: Vec<_> =
            given.chain(overrides.delta.map(|delta| ("delta", delta))).collect();
        given.retain(|&(name, value)| {
            let subject = format!("cannot set `{}`", abbreviate(name, 60));
            let error = if name != "delta" && !constants.clone().any(|known| known == name) {
                let message = format!("{subject}: the model has no constant of this name");
                Diagnostic::new(message).suggest(
                    suggest(name, constants.clone()),
                    format!("its top-level constants are {}", listed(constants.clone())),
                )
            } else if let Err(reason) = admit(value) {
                Diagnostic::new(format!("{subject}: {reason}"))
            } else {
                return true;
            };
            self.errors.report(error);
            false
        });
        given
    }

    pub fn template(&self, position: usize) -> Outcome<&Template> {
        self.templates[position].as_ref().map_err(|_| Failed)
    }

    /// Makes bare names and the template's index stand for those of one instance.
    pub fn enter(&mut self, template: usize, instance: usize) -> Outcome<AutomatonId> {
        let laid_out = self.template(template)?;
        let (id, first) = (laid_out.automata[instance], laid_out.instances.first);
        let index =
            self.file.automata[template].binder.as_ref().zip(first).map(|(binder, first)| {
                (
                    binder.name.text.as_str(),
                    Value::Number((first as i128 + instance as i128).into()),
                )
            });
        let instance = Some((template, instance));
        self.frame = Frame { bound: index.into_iter().collect(), instance, used_at: None };
        Ok(id)
    }

    fn lay_out(&mut self, automaton: &syntax::Automaton) -> Outcome<Template> {
        let range = automaton.binder.as_ref().map(|binder| binder.range);
        let span = automaton.name.span;
        let names = self.array(&automaton.name, "", range, Resource::Automata, |_, name| name)?;
        let count = names.elements.len();
        self.spend(Resource::Locations, count * automaton.locations.len(), span)?;
        self.spend(Resource::Edges, count * automaton.edges.len(), span)?;
        self.spend(Resource::Nodes, count * automaton.locals.len(), span)?;
        let location = |name: &Name| Location {
            name: name.text.clone(),
            live: automaton.all_live,
            span: name.span,
            ..Location::default()
        };
        let automata = names.elements.iter().map(|name| {
            self.system.automata.push(Automaton {
                name: name.clone(),
                template: range.map(|_| automaton.name.text.clone()),
                priority: 0,
                locations: automaton.locations.iter().map(location).collect(),
                initial: Vec::new(),
                edges: Default::default(),
                span,
            })
        });
        Ok(Template {
            automata: automata.collect(),
            instances: Array { first: names.first, elements: (0..count).collect() },
            locals: vec![vec![Slot::Pending; automaton.locals.len()]; count],
        })
    }

    fn declare_locals(&mut self, template: usize, constants: &[usize]) -> Outcome<()> {
        let locals = &self.file.automata[template].locals;
        let others = (0..locals.len())
            .filter(|&local| !matches!(locals[local].kind, DeclarationKind::Constant(_)));
        for instance in 0..self.template(template)?.automata.len() {
            let id = self.enter(template, instance)?;
            for local in constants.iter().copied().chain(others.clone()) {
                let slot = self.declare(&locals[local], Some(id)).into();
                self.templates[template].as_mut().map_err(|_| Failed)?.locals[instance][local] =
                    slot;
            }
        }
        Ok(())
    }

    fn declare(&mut self, declaration: &Declaration, owner: Option<AutomatonId>) -> Outcome<Item> {
        let prefix =
            &owner.map_or(String::new(), |id| format!("{}.", self.system.automata[id].name));
        let Declaration { name, indices, kind } = declaration;
        let elements = Resource::Elements;
        let (domain, sort, initial) = match kind {
            DeclarationKind::Constant(value) => {
                return self.constant(*value, "a constant").map(Item::Constant);
            }
            DeclarationKind::Clock => {
                let push = |this: &mut Self, name| this.system.clocks.push(Clock { name, owner });
                return self.array(name, prefix, *indices, elements, push).map(Item::Clocks);
            }
            &DeclarationKind::Channel { broadcast } => {
                let push = |this: &mut Self, name| {
                    this.system.channels.push(Channel {
                        name,
                        broadcast,
                        urgent: false,
                        priority: 0,
                    })
                };
                return self.array(name, prefix, *indices, elements, push).map(Item::Channels);
            }
            DeclarationKind::Signal(domain) => {
                let (domain, sort) = self.domain(domain)?;
                (domain, sort, None)
            }
            DeclarationKind::Variable(domain, initial) => {
                let (domain, sort) = self.domain(domain)?;
                let least = Ok(domain.bounds().0);
                let initial = initial.map_or(least, |id| self.initial_value(id, &domain, sort))?;
                (domain, sort, Some(initial))
            }
        };
        let span = name.span;
        let array = self.array(name, prefix, *indices, elements, |this, name| {
            this.system.variables.push(Variable {
                name,
                domain: domain.clone(),
                owner,
                initial,
                span,
            })
        });
        Ok(Item::Variables(array?, sort))
    }

    /// Makes each element from its name: `req[2]`, `P[1].count`.
    fn array<I>(
        &mut self,
        name: &Name,
        owner: &str,
        indices: Option<Range>,
        resource: Resource,
        mut make: impl FnMut(&mut Self, String) -> I,
    ) -> Outcome<Array<I>> {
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

    fn domain(&mut self, domain: &syntax::Domain) -> Outcome<(Domain, Sort)> {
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

    fn initial_value(&mut self, id: ExprId, domain: &Domain, sort: Sort) -> Outcome<i64> {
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

    pub fn range(&mut self, range: Range) -> Outcome<(i64, i64)> {
        let mut end = |id| {
            let number = self.constant(id, "an end of a range")?;
            self.as_integer(number, id)
        };
        Ok((end(range.low)?, end(range.high)?))
    }

    fn nonempty_range(&mut self, range: Range) -> Outcome<(i64, i64)> {
        let (low, high) = self.range(range)?;
        if low <= high {
            return Ok((low, high));
        }
        let error = Diagnostic::at(range.span, format!("the range {low}..{high} is empty"));
        Err(self.fail_in_case(error.hint("the smaller end comes first, and both are included")))
    }
}
