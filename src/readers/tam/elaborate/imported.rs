//! Finds the part of an imported model that a name and its indices pick.

use std::sync::Arc;

use super::expander::Expander;
use super::limits::Resource;
use super::slots::Referent;
use super::value::{Numeric, Sort, Value};
use crate::model::{Domain, Element, VariableId};
use crate::readers::tam::errors::{Failed, Fallible};
use crate::readers::tam::resolve::{FamilyId, ImportedName};
use crate::readers::tam::syntax::{ExprId, Reference};
use crate::source::Diagnostic;

/// An index that depends on variables, with its position among the indices of its name.
type Varying<'a> = (usize, (Value<'a>, ExprId));

impl<'a> Expander<'a> {
    pub fn locate_imported(
        &mut self,
        family: FamilyId,
        reference: &Reference,
        id: ExprId,
    ) -> Fallible<Referent> {
        let members = &self.names.imported.families[family].members;
        let (indices, varying) = self.evaluate_indices(reference, id)?;
        let Some((position, index)) = varying else {
            let entity = members.get(&indices).ok_or_else(|| self.no_such_element(family, id))?;
            return Ok(self.fixed_place(*entity));
        };
        self.spend(Resource::Nodes, members.len(), self.span(id))?;
        let in_row =
            |key: &[i64]| (0..key.len()).all(|at| at == position || key[at] == indices[at]);
        let row = members.iter().filter(|(key, _)| in_row(key));
        let (values, row): (Vec<i64>, Vec<ImportedName>) =
            row.map(|(key, &it)| (key[position], it)).unzip();
        // Arrays of different instances may differ in size, which leaves gaps.
        if row.is_empty() || values.windows(2).any(|pair| pair[1] != pair[0] + 1) {
            return Err(self.no_such_element(family, id));
        }
        let name: Vec<&str> = reference.segments().map(|it| it.name.text.as_str()).collect();
        self.picked_place(&row, values[0], index, name.join("."), id)
    }

    /// Evaluates the indices of a name. One may depend on variables, and stands as 0 in the list.
    fn evaluate_indices(
        &mut self,
        reference: &Reference,
        id: ExprId,
    ) -> Fallible<(Vec<i64>, Option<Varying<'a>>)> {
        let (mut indices, mut varying) = (Vec::new(), None);
        for (position, index) in reference.indices().enumerate() {
            indices.push(match self.evaluate(index)? {
                Value::Number(number) => self.as_integer(number, index)?,
                _ if varying.is_some() => {
                    return Err(self.needs_constant_index(id, "one of these two indices"));
                }
                value => {
                    varying = Some((position, (value, index)));
                    0
                }
            });
        }
        Ok((indices, varying))
    }

    fn no_such_element(&mut self, family: FamilyId, id: ExprId) -> Failed {
        let members = &self.names.imported.families[family].members;
        let [first, last] = [members.keys().next(), members.keys().next_back()].map(|key| {
            key.into_iter().flatten().map(|index| format!("[{index}]")).collect::<String>()
        });
        let message = format!("an index of `{}` is out of range", self.quote(id));
        let hint = format!("the indices run from {first} to {last}");
        self.fail_in_case(Diagnostic::at(self.span(id), message).hint(hint))
    }

    fn imported_constant(&mut self, position: usize) -> Numeric {
        let value = self.system.constants[position].value;
        let factors = self.variation.constants.get(&position);
        factors.map_or(Numeric::Fixed(value), |&factors| self.slopes.constant(value, factors))
    }

    fn fixed_place(&mut self, entity: ImportedName) -> Referent {
        match entity {
            ImportedName::Constant(at) => Referent::Constant(self.imported_constant(at)),
            ImportedName::Variable(id) => Referent::Variable(Element::Fixed(id), self.sort_of(id)),
            ImportedName::Clock(id) => Referent::Clock(id),
            ImportedName::Channel(id) => Referent::Channel(Element::Fixed(id)),
            ImportedName::Location(id, location) => {
                Referent::Location(Element::Fixed(id), location)
            }
        }
    }

    /// The entities of a row are of one kind, and instances of a template share its locations.
    fn picked_place(
        &mut self,
        row: &[ImportedName],
        first: i64,
        index: (Value<'a>, ExprId),
        name: String,
        id: ExprId,
    ) -> Fallible<Referent> {
        macro_rules! pick {
            ($entity:pat => $element:expr) => {{
                let element = |entity: &ImportedName| {
                    if let $entity = *entity { Some($element) } else { None }
                };
                let elements = row.iter().map_while(element).collect::<Arc<[_]>>();
                self.pick_by_value(elements, first, index)?
            }};
        }
        Ok(match row[0] {
            ImportedName::Constant(_) => {
                let entry = pick!(ImportedName::Constant(at) => self.imported_constant(at));
                Referent::Entry(entry, name.into(), Sort::Integer)
            }
            ImportedName::Variable(one) => {
                Referent::Variable(pick!(ImportedName::Variable(it) => it), self.sort_of(one))
            }
            ImportedName::Channel(_) => Referent::Channel(pick!(ImportedName::Channel(it) => it)),
            ImportedName::Location(_, location) => {
                Referent::Location(pick!(ImportedName::Location(it, _) => it), location)
            }
            ImportedName::Clock(_) => {
                return Err(self.needs_constant_index(id, "the index of a clock"));
            }
        })
    }

    fn sort_of(&self, variable: VariableId) -> Sort {
        match self.system.variables[variable].domain {
            Domain::Boolean => Sort::Boolean,
            _ => Sort::Integer,
        }
    }
}
