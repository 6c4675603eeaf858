//! Computes constants and tables, with the values that are given from outside the file.

use super::expander::Expander;
use super::limits::Resource;
use super::numbers::{Number, admit};
use super::slots::{Array, Declared};
use super::value::{Numeric, Sort, Value};
use crate::model::AutomatonId;
use crate::readers::Overrides;
use crate::readers::overrides::{Given, GivenValues};
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::{Declaration, ExprId};
use crate::readers::variation::Misuse;
use crate::source::{Diagnostic, abbreviate};

impl Expander<'_> {
    pub fn admit_overrides(&mut self, overrides: &Overrides) {
        let given = overrides.constants.iter().map(|(name, value)| (name.as_str(), *value));
        let given = given.chain(overrides.delta.map(|delta| ("delta", delta)));
        let given = given.filter(|&(name, value)| {
            let refuse = |reason| {
                let name = abbreviate(name, 60);
                self.errors.report(Diagnostic::new(format!("cannot set `{name}`: {reason}")))
            };
            admit(value).map_err(refuse).is_ok()
        });
        self.given = GivenValues::new(given, self.variation.names(false));
    }

    pub fn declare_constant(
        &mut self,
        declaration: &Declaration,
        owner: Option<AutomatonId>,
        id: ExprId,
    ) -> Fallible<Declared> {
        let name = &declaration.name.text;
        let owner = owner.map(|id| &self.system.automata[id]);
        // `P[1].D` wins over `P.D`.
        let owners = owner.iter().flat_map(|it| [&it.name].into_iter().chain(&it.template));
        let mut names: Vec<String> = owners.map(|owner| format!("{owner}.{name}")).collect();
        names.extend(owner.is_none().then(|| name.clone()));
        if declaration.indices.is_some() {
            return self.declare_table(declaration, &names, id);
        }
        match self.settle(id, &names, "")? {
            (value, Sort::Boolean) if name != "delta" => {
                Ok(Declared::Truth(value == Numeric::Fixed(Number::ONE)))
            }
            (_, Sort::Boolean) => {
                self.constant(id, "`delta`").map(Numeric::Fixed).map(Declared::Constant)
            }
            (value, _) => Ok(Declared::Constant(value)),
        }
    }

    fn declare_table(
        &mut self,
        table: &Declaration,
        names: &[String],
        id: ExprId,
    ) -> Fallible<Declared> {
        let Some(entries) = self.entries(table, id)? else {
            return Err(self.fail(
                Diagnostic::at(self.span(id), "a table needs a value for each index")
                    .hint("list them in braces, as in `const COST[1..3] = {2, 5, 3};`"),
            ));
        };
        let first =
            self.array(&table.name, "", table.indices, Resource::Elements, |_, _| ())?.first;
        let (mut values, mut common) = (Vec::new(), None);
        for (index, &entry) in (first.unwrap_or_default()..).zip(entries) {
            let (value, sort) = self.settle(entry, names, &format!("[{index}]"))?;
            if *common.get_or_insert(sort) != sort {
                let error =
                    Diagnostic::at(self.span(entry), "this entry is not of the first one's kind");
                return Err(
                    self.fail(error.hint("a table holds either numbers, or `true` and `false`"))
                );
            }
            values.push(value);
        }
        let array = Array { first, elements: values.into() };
        Ok(Declared::Table(array, names[0].as_str().into(), common.unwrap_or(Sort::Integer)))
    }

    /// The parameter or the value that is given for one of `names` with this index, or else the
    /// value in the file.
    fn settle(&mut self, id: ExprId, names: &[String], index: &str) -> Fallible<(Numeric, Sort)> {
        let given = self.given.take(names, index);
        self.slopes.are_ignored = given != Given::default() && !self.variation.is_empty();
        let settled = match given.value {
            Some(value) => self.replace_value(id, value, &[&names[0], index].concat()),
            None => self.own_value(id),
        };
        self.slopes.are_ignored = false;
        match (given.parameter, settled?) {
            (None, settled) => Ok(settled),
            (Some(parameter), (Numeric::Fixed(own), Sort::Integer)) => {
                Ok((self.vary(parameter, own), Sort::Integer))
            }
            (Some(parameter), _) => {
                Err(self.fail(self.variation.refusal(parameter, Misuse::Truth, self.span(id))))
            }
        }
    }

    fn replace_value(
        &mut self,
        id: ExprId,
        given: Number,
        name: &str,
    ) -> Fallible<(Numeric, Sort)> {
        // The file's value only tells the kind, so its mistakes do not count.
        let earlier = self.errors.list.len();
        let sort = self.own_value(id).map_or(Sort::Integer, |(_, sort)| sort);
        if !self.budget.exhausted {
            self.errors.list.truncate(earlier);
        }
        if sort == Sort::Integer || given == Number::ZERO || given == Number::ONE {
            return Ok((Numeric::Fixed(given), sort));
        }
        let message = format!("`{name}` cannot be set to {given}");
        Err(self.fail(Diagnostic::at(self.span(id), message).hint("it is `true` or `false`")))
    }

    fn own_value(&mut self, id: ExprId) -> Fallible<(Numeric, Sort)> {
        let value = self.evaluate(id)?;
        if let Value::Truth(truth) = value {
            return Ok((Numeric::Fixed(i128::from(truth).into()), Sort::Boolean));
        }
        let hint =
            "a constant is a number, `true` or `false`; `define` gives a name to anything else";
        let number = self.find_constant(value).map(|(number, _)| (number, Sort::Integer));
        number.ok_or_else(|| self.mismatch(value, id, "a constant", hint))
    }

    /// The value with its base value, if it is a number that reads no variable.
    pub fn find_constant(&self, value: Value) -> Option<(Numeric, Number)> {
        match value {
            Value::Number(number) => Some((Numeric::Fixed(number), number)),
            Value::Sloped(id) => {
                Some((Numeric::Sloped(id), self.slopes.as_constant(Numeric::Sloped(id))?.0))
            }
            _ => None,
        }
    }
}
