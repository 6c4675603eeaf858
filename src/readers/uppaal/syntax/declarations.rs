//! Types, variables, functions and their statements.

use std::sync::Arc;

use super::grammar::{Node, Rule};
use super::nesting::check_length;
use super::{
    Base, Binder, Declaration, Declarator, Dimension, Function, Initialiser, Parameter, Statement,
    TreeBuilder, TypeName,
};
use crate::source::{Diagnosed, Diagnostic, Span};

impl TreeBuilder {
    pub(super) fn declarations(&mut self, node: &Node) -> Diagnosed<Vec<Declaration>> {
        node.all(Rule::declaration).map(|child| self.declaration(&child)).collect()
    }

    pub(super) fn declaration(&mut self, node: &Node) -> Diagnosed<Declaration> {
        let first = node.first();
        match (first.rule(), node.find(Rule::function)) {
            (Rule::typedef, _) => {
                self.note_new(first.get(Rule::k_typedef).span());
                let (of, names) = self.typed_names(&first)?;
                Ok(Declaration::Types(of, names))
            }
            (Rule::old_constants, _) => {
                self.note_old(first.span(), "write a constant as `const int N = 5;`");
                let names = first.all(Rule::old_constant).map(|name| self.declarator(&name));
                Ok(Declaration::Variables(
                    old_constant(first.span()),
                    names.collect::<Diagnosed<_>>()?,
                ))
            }
            (_, Some(function)) => Ok(Declaration::Function(self.function(&first, &function)?)),
            (_, None) => {
                self.typed_names(node).map(|(of, names)| Declaration::Variables(of, names))
            }
        }
    }

    fn typed_names(&mut self, node: &Node) -> Diagnosed<(TypeName, Vec<Declarator>)> {
        let of = self.type_name(&node.get(Rule::type_name))?;
        let names = node.get(Rule::variables).all(Rule::variable).map(|it| self.declarator(&it));
        Ok((of, names.collect::<Diagnosed<_>>()?))
    }

    fn declarator(&mut self, node: &Node) -> Diagnosed<Declarator> {
        let dimensions = node.all(Rule::dimension).map(|it| match it.find(Rule::type_name) {
            Some(indices) => self.type_name(&indices).map(Dimension::Indices),
            None => self.inner(&it).map(Dimension::Size),
        });
        let dimensions = dimensions.collect::<Diagnosed<_>>()?;
        let initialiser =
            node.find(Rule::initialiser).map(|it| self.initialiser(&it)).transpose()?;
        Ok(Declarator { name: node.get(Rule::name).name(), dimensions, initialiser })
    }

    fn initialiser(&mut self, node: &Node) -> Diagnosed<Initialiser> {
        if let Some(value) = node.find(Rule::expression) {
            return Ok(Initialiser::Value(self.expression(&value)?.into()));
        }
        let mut parts = Vec::new();
        for entry in node.children() {
            match entry.rule() {
                Rule::numbers => parts.extend(numbers(&entry)),
                Rule::initialiser => parts.push(self.initialiser(&entry)?),
                Rule::named => {
                    let value = self.initialiser(&entry.get(Rule::initialiser))?;
                    parts.push(Initialiser::Named((entry.first().name(), value).into()));
                }
                _ => {}
            }
        }
        Ok(Initialiser::List(parts, node.span()))
    }

    fn type_name(&mut self, node: &Node) -> Diagnosed<TypeName> {
        let has = |word: &str| node.all(Rule::qualifier).any(|it| it.text() == word);
        let core = node.children().last().expect("the grammar requires a type");
        let base = match (core.rule(), core.text()) {
            (Rule::integers, _) => {
                let ends = <[_; 2]>::try_from(self.expressions(&core)?).ok();
                Base::Integer(ends.map(|ends| Arc::new(ends.into())))
            }
            (Rule::scalars, _) => Base::Scalar(self.inner(&core)?.into()),
            (Rule::record, _) => {
                let fields = core.all(Rule::fields).map(|fields| self.typed_names(&fields));
                let fields: Arc<[_]> = fields.collect::<Diagnosed<_>>()?;
                check_length(
                    fields.iter().map(|(_, names)| names.len()).sum(),
                    "fields",
                    core.first().span(),
                )?;
                Base::Record(fields)
            }
            (Rule::name, _) => Base::Named(core.name()),
            (_, "bool") => Base::Boolean,
            (_, "chan") => Base::Channel,
            (_, "clock") if has("hybrid") => Base::HybridClock,
            (_, "clock") => Base::Clock,
            (_, "void") => Base::Void,
            _ => Base::Double,
        };
        if has("const") {
            self.note_new(node.span());
        }
        let [constant, urgent, broadcast] = ["const", "urgent", "broadcast"].map(has);
        Ok(TypeName { base, constant, urgent, broadcast, span: node.span() })
    }

    pub(super) fn binder(&mut self, node: &Node) -> Diagnosed<Binder> {
        self.note_new(node.span());
        let of = self.type_name(&node.get(Rule::type_name))?;
        Ok(Binder { name: node.get(Rule::name).name(), of })
    }

    /// The parameters inside `node`, if it has any.
    pub(super) fn parameters(&mut self, node: &Node) -> Diagnosed<Vec<Parameter>> {
        const FORM: &str = "give each parameter a type, and put commas between them";
        let mut all: Vec<Parameter> = Vec::new();
        for child in node.all(Rule::parameters).flat_map(|list| list.children()) {
            if child.rule() != Rule::parameter {
                self.note_old(child.span(), FORM);
            }
            check_length(all.len() + 1, "parameters", child.span())?;
            let of = match (child.rule(), all.last()) {
                (Rule::old_gap, _) => continue,
                (Rule::parameter, _) => self.type_name(&child.get(Rule::type_name))?,
                _ if child.find(Rule::k_const).is_some() => old_constant(child.span()),
                (_, Some(previous)) => previous.of.clone(),
                (_, None) => {
                    return Err(
                        Diagnostic::at(child.span(), "this parameter has no type").hint(FORM)
                    );
                }
            };
            let reference = child.find(Rule::reference);
            if let Some(sign) = &reference {
                self.note_new(sign.span());
            }
            let by_reference = reference.is_some() || self.model.old && !of.constant;
            all.push(Parameter { of, by_reference, declarator: self.declarator(&child)? });
        }
        Ok(all)
    }

    fn function(&mut self, result: &Node, node: &Node) -> Diagnosed<Function> {
        let name = node.get(Rule::name).name();
        self.note_new(name.span);
        let result = self.type_name(result)?;
        let parameters = self.parameters(&node.get(Rule::parameter_list))?;
        let earlier = self.changes.len();
        let body = self.statements(&node.get(Rule::block))?;
        Ok(Function { name, result, parameters, body, changes: self.changes.split_off(earlier) })
    }

    fn statements(&mut self, node: &Node) -> Diagnosed<Vec<Statement>> {
        node.all(Rule::statement).map(|child| self.statement(&child)).collect()
    }

    /// The statement at this position inside `node`, in a scope of its own.
    fn body(&mut self, node: &Node, position: usize) -> Diagnosed<Box<Statement>> {
        let inner = node.all(Rule::statement).nth(position).map(|it| self.statement(&it));
        Ok(Box::new(Statement::Block(inner.into_iter().collect::<Diagnosed<_>>()?)))
    }

    fn statement(&mut self, outer: &Node) -> Diagnosed<Statement> {
        let node = outer.first();
        Ok(match node.rule() {
            Rule::block => Statement::Block(self.statements(&node)?),
            Rule::declaration => Statement::Declaration(self.declaration(&node)?),
            Rule::updates => Statement::Perform(self.sequence(&node)?),
            Rule::assertion => Statement::Assert(self.inner(&node)?),
            Rule::leave => Statement::Return(self.expressions(&node)?.pop(), node.span()),
            Rule::branch => {
                let condition = self.sequence(&node.get(Rule::updates))?;
                Statement::If(condition, self.body(&node, 0)?, self.body(&node, 1)?)
            }
            Rule::each => {
                Statement::Each(self.binder(&node.get(Rule::binder))?, self.body(&node, 0)?)
            }
            Rule::repeat | Rule::do_while => Statement::While {
                condition: Some(self.sequence(&node.get(Rule::updates))?),
                body: self.body(&node, 0)?,
                tests_first: node.rule() == Rule::repeat,
                span: node.span(),
            },
            Rule::count => self.counting_loop(&node)?,
            _ => Statement::Block(Vec::new()),
        })
    }

    /// `for (start; condition; step)` as a `while`, since there is no `continue`.
    fn counting_loop(&mut self, node: &Node) -> Diagnosed<Statement> {
        let mut clause = |position| {
            let updates = node.nth(Rule::clause, position).find(Rule::updates);
            updates.map(|updates| self.sequence(&updates)).transpose()
        };
        let (start, condition, step) = (clause(0)?, clause(1)?, clause(2)?);
        let round = std::iter::once(*self.body(node, 0)?).chain(step.map(Statement::Perform));
        let body = Box::new(Statement::Block(round.collect()));
        let repeat = Statement::While { condition, body, tests_first: true, span: node.span() };
        Ok(Statement::Block(start.map(Statement::Perform).into_iter().chain([repeat]).collect()))
    }
}

fn numbers(row: &Node) -> impl Iterator<Item = Initialiser> {
    let mut at = row.range().start;
    row.text().split(',').map(move |entry| {
        let (start, word) = (at + entry.len() - entry.trim_start().len(), entry.trim());
        at += entry.len() + 1;
        let value = word.parse().unwrap_or((word == "true").into());
        Initialiser::Number(value, row.piece.span(start..start + word.len()))
    })
}

fn old_constant(span: Span) -> TypeName {
    TypeName { constant: true, ..TypeName::plain(Base::Integer(None), span) }
}
