//! Statements as terms, which have the same effects in the same order.

use std::sync::Arc;

use super::expressions::{INT32, Translator, Value, misplaced_clock, written};
use super::scope::ArrayOf;
use super::syntax::{Node, Rule};
use crate::model::{Element, Local, Target, TermId, TermKind, Words};
use crate::source::Diagnostic;

impl<'a> Translator<'a> {
    /// Each statement in the file's own words. Its locals are known up to its end.
    pub fn block(&mut self, mut statements: Vec<Node<'a>>) -> Result<Vec<TermId>, Diagnostic> {
        statements.retain(|it| !matches!(it.rule(), Rule::semicolon | Rule::NOP));
        let mut declared = Vec::new();
        let effects = statements.iter().map(|statement| {
            let effect = self.statement(statement)?;
            if statement.rule() == Rule::local {
                declared.push(statement.parts()[1].text());
            }
            let bounds = self.system.terms[effect].bounds;
            let words =
                Words { text: written(statement).into(), span: statement.span(), call: None };
            Ok(self.term(TermKind::Written(words, effect), bounds))
        });
        let effects = effects.collect();
        declared.into_iter().for_each(|name| self.data.forget(name));
        effects
    }

    fn statement(&mut self, node: &Node<'a>) -> Result<TermId, Diagnostic> {
        let parts = node.parts();
        match node.rule() {
            Rule::assignment => self.assignment(&parts[0], &parts[2]),
            Rule::local => self.local(&parts[1], parts[2..].last()),
            Rule::repetition => {
                let (test, body) = (self.test(&parts[1])?, self.body(parts.get(3))?);
                Ok(self.term(TermKind::While(test, body), (0, 0)))
            }
            _ => {
                let (test, blocks) = (self.test(&parts[1])?, node.all(Rule::statements));
                let (yes, no) = (self.body(blocks.first())?, self.body(blocks.get(1))?);
                let [a, b] = [yes, no].map(|term| self.system.terms[term].bounds);
                Ok(self.term(TermKind::Choice(test, yes, no), (a.0.min(b.0), a.1.max(b.1))))
            }
        }
    }

    fn body(&mut self, block: Option<&Node<'a>>) -> Result<TermId, Diagnostic> {
        let effects = block.map_or(Ok(Vec::new()), |block| self.block(block.parts()))?;
        Ok(self.sequence(effects))
    }

    fn sequence(&mut self, effects: Vec<TermId>) -> TermId {
        let bounds = effects.last().map_or((0, 0), |&last| self.system.terms[last].bounds);
        self.term(TermKind::Sequence(effects.into()), bounds)
    }

    fn assignment(&mut self, left: &Node<'a>, right: &Node<'a>) -> Result<TermId, Diagnostic> {
        match (self.locate(left)?.0, self.evaluate(right)?) {
            (Target::Clock(target), Value::Clock { clock: source, minus: None, offset }) => {
                let offset = offset.unwrap_or_else(|| self.constant(0));
                Ok(self.term(TermKind::CopyClock { target, source, offset }, (0, 0)))
            }
            (_, Value::Clock { .. }) => Err(misplaced_clock(right.span())),
            (target, value) => {
                let value = self.as_number(value, right.span())?;
                Ok(self.assign(target, value))
            }
        }
    }

    fn assign(&mut self, target: Target, value: TermId) -> TermId {
        self.term(TermKind::Assign(target, value), self.system.terms[value].bounds)
    }

    /// `rest` is its size in brackets, or its value. Otherwise it starts at 0.
    fn local(&mut self, name: &Node<'a>, rest: Option<&Node<'a>>) -> Result<TermId, Diagnostic> {
        let (size, value) = match rest {
            Some(index) if index.rule() == Rule::index => {
                let size = self.number(&index.parts()[0])?;
                let size = self.value_of(size).ok_or_else(|| {
                    Diagnostic::at(index.span(), "the size of an array must be a constant")
                        .hint("give it the greatest size that it needs")
                })?;
                (size, self.constant(0))
            }
            Some(value) => (1, self.number(value)?),
            None => (1, self.constant(0)),
        };
        let (names, (low, high)) = (self.budget.name_elements(name, size)?, INT32);
        let locals =
            names.into_iter().map(|name| self.system.locals.push(Local { name, low, high }));
        let locals: Arc<[_]> = locals.collect();
        self.data.declare(name, ArrayOf::Locals(locals.clone()))?;
        let effects =
            locals.iter().map(|&it| self.assign(Target::Local(Element::Fixed(it)), value));
        let effects = effects.collect();
        Ok(self.sequence(effects))
    }
}
