//! Finds the part of an imported model that a name and its indices pick.

use std::sync::Arc;

use super::expander::Expander;
use super::slots::Place;
use super::value::{Sort, Value};
use crate::model::{Domain, Element, VariableId};
use crate::readers::tam::errors::Outcome;
use crate::readers::tam::resolve::{Entity, FamilyId};
use crate::readers::tam::syntax::{ExprId, Reference};
use crate::source::Diagnostic;

/// An index that depends on variables.
struct Varying<'a> {
    /// Its position among the indices of the name.
    position: usize,
    value: (Value<'a>, ExprId),
}

impl<'a> Expander<'a> {
    pub fn locate_imported(
        &mut self,
        family: FamilyId,
        reference: &Reference,
        id: ExprId,
    ) -> Outcome<Place> {
        let members = &self.names.imported.families[family].members;
        let (mut indices, varying) = self.evaluate_indices(family, reference, id)?;
        let Some(&entity) = members.get(&indices) else {
            let message = format!("the imported model has no `{}`", self.quote(id));
            let error = Diagnostic::at(self.span(id), message).hint("keep each index in its range");
            return Err(self.fail_in_case(error));
        };
        let Some(Varying { position, value }) = varying else {
            return Ok(self.fixed_place(entity));
        };
        let first = indices[position];
        let row: Vec<Entity> = std::iter::from_fn(|| {
            let next = members.get(&indices).copied();
            indices[position] += 1;
            next
        })
        .collect();
        let name =
            reference.segments().map(|it| it.name.text.as_str()).collect::<Vec<_>>().join(".");
        self.picked_place(&row, first, value, name, id)
    }

    /// An index that varies gets its least value.
    fn evaluate_indices(
        &mut self,
        family: FamilyId,
        reference: &Reference,
        id: ExprId,
    ) -> Outcome<(Vec<i64>, Option<Varying<'a>>)> {
        let members = &self.names.imported.families[family].members;
        let ends = members.keys().next().zip(members.keys().next_back());
        let (least, greatest) = ends.expect("a family has a member");
        let (mut indices, mut varying) = (Vec::new(), None);
        for (position, index) in reference.indices().enumerate() {
            let (low, high) = (least[position], greatest[position]);
            match self.evaluate(index)? {
                Value::Number(number) => {
                    let value = self.as_integer(number, index)?;
                    if !(low..=high).contains(&value) {
                        let name = &reference.head.name.text;
                        let message =
                            format!("index {value} is out of range: `{name}` has {low}..{high}");
                        self.out_of_range(message, self.span(index))?;
                    }
                    indices.push(value);
                }
                _ if varying.is_some() => {
                    return Err(self.needs_constant_index(id, "one of these two indices"));
                }
                value => {
                    varying = Some(Varying { position, value: (value, index) });
                    indices.push(low);
                }
            }
        }
        Ok((indices, varying))
    }

    fn fixed_place(&self, entity: Entity) -> Place {
        match entity {
            Entity::Constant(number) => Place::Constant(number),
            Entity::Variable(id) => Place::Variable(Element::Fixed(id), self.sort_of(id)),
            Entity::Clock(id) => Place::Clock(id),
            Entity::Channel(id) => Place::Channel(Element::Fixed(id)),
            Entity::Location(id, location) => Place::Location(Element::Fixed(id), location),
        }
    }

    /// The entities of a row are of one kind, and instances of a template share its locations.
    fn picked_place(
        &mut self,
        row: &[Entity],
        first: i64,
        index: (Value<'a>, ExprId),
        name: String,
        id: ExprId,
    ) -> Outcome<Place> {
        macro_rules! pick {
            ($entity:pat => $element:expr) => {{
                let element =
                    |entity: &Entity| if let $entity = *entity { Some($element) } else { None };
                self.pick_by_value(
                    row.iter().map_while(element).collect::<Arc<[_]>>(),
                    first,
                    index,
                )?
            }};
        }
        Ok(match row[0] {
            Entity::Constant(_) => Place::Entry(pick!(Entity::Constant(it) => it), name.into()),
            Entity::Variable(one) => {
                Place::Variable(pick!(Entity::Variable(it) => it), self.sort_of(one))
            }
            Entity::Channel(_) => Place::Channel(pick!(Entity::Channel(it) => it)),
            Entity::Location(_, location) => {
                Place::Location(pick!(Entity::Location(it, _) => it), location)
            }
            Entity::Clock(_) => return Err(self.needs_constant_index(id, "the index of a clock")),
        })
    }

    fn sort_of(&self, variable: VariableId) -> Sort {
        match self.system.variables[variable].domain {
            Domain::Boolean => Sort::Boolean,
            _ => Sort::Integer,
        }
    }
}
