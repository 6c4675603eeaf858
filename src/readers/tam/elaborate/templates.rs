//! Lays out the instances of each automaton, with their locations and locals.

use super::expander::{Expander, Frame};
use super::limits::Resource;
use super::slots::{Array, NameSlot, Template};
use super::value::Value;
use crate::model::{Automaton, AutomatonId, Location};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::syntax::{self, Name};

impl Expander<'_> {
    pub fn template(&self, position: usize) -> Fallible<&Template> {
        self.templates[position].as_ref().map_err(|_| Failed)
    }

    /// Makes bare names and the template's index stand for those of one instance.
    pub fn enter(&mut self, template: usize, instance: usize) -> Fallible<AutomatonId> {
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
        self.frame = Frame { bindings: index.into_iter().collect(), instance, used_at: None };
        Ok(id)
    }

    pub fn lay_out(&mut self, automaton: &syntax::Automaton) -> Fallible<Template> {
        let range = automaton.binder.as_ref().map(|binder| binder.range);
        let span = automaton.name.span;
        let names = self.array(&automaton.name, "", range, Resource::Automata, |_, name| name)?;
        let count = names.elements.len();
        self.spend(Resource::Locations, count * automaton.locations.len(), span)?;
        let edges: usize = automaton.edges.iter().map(|edge| edge.from.len()).sum();
        self.spend(Resource::Edges, count * edges, span)?;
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
            locals: vec![vec![NameSlot::Pending; automaton.locals.len()]; count],
        })
    }

    pub fn declare_locals(&mut self, template: usize, constants: &[usize]) -> Fallible<()> {
        let locals = &self.file.automata[template].locals;
        let others = (0..locals.len()).filter(|&local| !locals[local].is_constant());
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
}
