//! Computes constants and tables, with the values that are given from outside the file.

use super::expander::Expander;
use super::limits::Resource;
use super::numbers::{Number, admit};
use super::slots::{Array, Declared};
use super::value::{Sort, Value};
use crate::model::AutomatonId;
use crate::readers::Overrides;
use crate::readers::overrides::GivenValues;
use crate::readers::tam::errors::Fallible;
use crate::readers::tam::syntax::{Declaration, ExprId};
use crate::source::{Diagnostic, abbreviate};

impl Expander<'_> {
    pub fn admit_overrides(&mut self, overrides: &Overrides) {
        let given = overrides.constants.iter().map(|(name, value)| (name.as_str(), *value));
        let given = given.chain(overrides.delta.map(|delta| ("delta", delta)));
        self.given = GivenValues::new(given.filter(|&(name, value)| {
            let refuse = |reason| {
                let name = abbreviate(name, 60);
                self.errors.report(Diagnostic::new(format!("cannot set `{name}`: {reason}")))
            };
            admit(value).map_err(refuse).is_ok()
        }));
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
            (value, Sort::Boolean) if name != "delta" => Ok(Declared::Truth(value == Number::ONE)),
            (_, Sort::Boolean) => self.constant(id, "`delta`").map(Declared::Constant),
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

    /// The value that is given for one of `names` with this index, or else that of the file.
    fn settle(&mut self, id: ExprId, names: &[String], index: &str) -> Fallible<(Number, Sort)> {
        let Some(given) = self.given.take(names, index) else { return self.own_value(id) };
        // The file's value only tells the kind, so its mistakes do not count.
        let earlier = self.errors.list.len();
        let sort = self.own_value(id).map_or(Sort::Integer, |(_, sort)| sort);
        if !self.budget.exhausted {
            self.errors.list.truncate(earlier);
        }
        if sort == Sort::Integer || given == Number::ZERO || given == Number::ONE {
            return Ok((given, sort));
        }
        let message = format!("`{}{index}` cannot be set to {given}", names[0]);
        Err(self.fail(Diagnostic::at(self.span(id), message).hint("it is `true` or `false`")))
    }

    fn own_value(&mut self, id: ExprId) -> Fallible<(Number, Sort)> {
        match self.evaluate(id)? {
            Value::Number(number) => Ok((number, Sort::Integer)),
            Value::Truth(truth) => Ok((i128::from(truth).into(), Sort::Boolean)),
            value => {
                let hint = "a constant is a number, `true` or `false`; `define` gives a name to anything else";
                Err(self.mismatch(value, id, "a constant", hint))
            }
        }
    }
}
