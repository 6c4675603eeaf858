//! Reads the statements that consist of expressions: edges, invariants, properties and queries.

use super::expression::Expressions;
use super::grammar::{Node, Rule};
use super::{
    Claim, ClaimKind, Edge, ExprId, ExprKind, Junction, MAX_DEPTH, Name, QueryForm, Update,
    too_deep,
};
use crate::model::{Comparison, Extreme, Role};
use crate::source::Diagnostic;

pub(super) fn read_edge(expressions: &mut Expressions, node: &Node) -> Result<Edge, Diagnostic> {
    let mut from: Vec<Name> = node.all(Rule::name).map(|end| end.name()).collect();
    let to = from.pop().expect("the grammar requires a target");
    let mut edge = Edge {
        from,
        to,
        urgent: node.has(Rule::eager),
        select: Vec::new(),
        guard: None,
        message: None,
        resets: Vec::new(),
        updates: Vec::new(),
        span: node.span(),
    };
    for binder in node.all(Rule::select).flat_map(|select| select.all(Rule::binder)) {
        if edge.select.len() == MAX_DEPTH {
            return Err(too_deep(binder.span()));
        }
        edge.select.push(expressions.read_binder(&binder)?);
    }
    if let Some(guard) = node.find(Rule::guard) {
        edge.guard = Some(expressions.read(&guard.get(Rule::formula))?);
    }
    if let Some(message) = node.find(Rule::message) {
        if edge.urgent {
            return Err(Diagnostic::at(message.span(), "an `urgent` edge cannot send or receive")
                .hint("make the channel urgent instead, as in `urgent chan go;`"));
        }
        let role = if message.has(Rule::SEND) { Role::Send } else { Role::Receive };
        edge.message = Some((role, expressions.read_operand(&message.get(Rule::reference))?));
    }
    for reset in node.all(Rule::resets).flat_map(|resets| resets.all(Rule::reset)) {
        let clock = expressions.read_operand(&reset.get(Rule::reference))?;
        edge.resets.push((clock, expressions.read_all(&reset, Rule::sum)?.pop()));
    }
    for update in node.all(Rule::updates).flat_map(|updates| updates.all(Rule::update)) {
        let target = expressions.read_operand(&update.get(Rule::reference))?;
        let value = expressions.read(&update.get(Rule::formula))?;
        edge.updates.push(Update { target, value, span: update.span() });
    }
    Ok(edge)
}

/// The condition of an invariant. Each `e' == rate` that it demands becomes a stopwatch.
pub(super) fn read_invariant(
    expressions: &mut Expressions,
    node: &Node,
) -> Result<ExprId, Diagnostic> {
    let whole = expressions.read(&node.get(Rule::formula))?;
    let (arena, mut demanded) = (&mut expressions.arena, vec![whole]);
    while let Some(id) = demanded.pop() {
        match arena[id].kind {
            ExprKind::Junction(Junction::And, ref all) => demanded.extend(all),
            ExprKind::Quantifier(Junction::And, _, part) | ExprKind::Implies(_, part) => {
                demanded.push(part)
            }
            ExprKind::Choice([_, a, b]) => demanded.extend([a, b]),
            ExprKind::Compare(Comparison::Equal, a, b) => {
                if let (&ExprKind::Rate(clock), _, rate, _) | (_, &ExprKind::Rate(clock), _, rate) =
                    (&arena[a].kind, &arena[b].kind, b, a)
                {
                    arena[id].kind = ExprKind::Stopwatch(clock, rate);
                }
            }
            _ => {}
        }
    }
    Ok(whole)
}

pub(super) fn read_claim(expressions: &mut Expressions, node: &Node) -> Result<Claim, Diagnostic> {
    let (kind, formula) = match node.find(Rule::question) {
        Some(asked) => {
            let (question, condition) = read_question(expressions, &asked)?;
            (ClaimKind::Query(question, asked.span()), condition)
        }
        None if node.has(Rule::ASSUME) => (ClaimKind::Assumption, expressions.read_value(node)?),
        None if node.has(Rule::PROPERTY) => (ClaimKind::Property, expressions.read_value(node)?),
        None => (ClaimKind::Reachable, expressions.read_value(node)?),
    };
    Ok(Claim { kind, name: node.get(Rule::name).name(), formula, span: node.span() })
}

/// What a query asks, and its first condition.
fn read_question(
    expressions: &mut Expressions,
    node: &Node,
) -> Result<(QueryForm, Option<ExprId>), Diagnostic> {
    if let Some(measure) = node.find(Rule::measure) {
        let extreme = if measure.has(Rule::SUP) { Extreme::Supremum } else { Extreme::Infimum };
        let condition = expressions.read_value(&measure)?;
        let quantities = expressions.read_all(&measure, Rule::sum)?;
        return Ok((QueryForm::Measure(extreme, quantities), condition));
    }
    let conditions = expressions.read_all(node, Rule::formula)?;
    let modality = node.find(Rule::modality).map(|it| it.text().replace(' ', ""));
    let question = match modality.as_deref() {
        Some("A[]") => QueryForm::Invariantly,
        Some("E<>") => QueryForm::Possibly,
        Some("A<>") => QueryForm::Inevitably,
        Some(_) => QueryForm::PotentiallyAlways,
        None => QueryForm::LeadsTo(conditions[1]),
    };
    Ok((question, Some(conditions[0])))
}
