//! When the value of a past operator matters.
//!
//! A guard matters only at steps where its edge fires. If the loop never fires the edge, the
//! guard's clock need not come round to the same value, and a far shorter lasso will do.

use rustc_hash::FxHashMap;

use crate::base::{Direction, Node, Operator};
use crate::engines::sampling::views::{Ltl, LtlGraph, LtlOp, Problem};

/// For the operators that matter only sometimes: alternatives, each a list of formulas that all
/// hold at a step where it does. These formulas look at most one step back, at plain bits.
pub(super) type Relevance = FxHashMap<Ltl, Vec<Vec<Ltl>>>;

pub(super) fn find_relevance(problem: &Problem) -> Relevance {
    let graph = &problem.graph;
    let cone = graph.cone(problem.roots());
    let mut plain = vec![false; graph.len()];
    for &f in &cone {
        plain[f.index()] = match *graph.node(f) {
            Node::And(ref all) => all.iter().all(|g| plain[g.index()]),
            Node::Op(LtlOp::Bit(_)) => true,
            Node::Op(LtlOp::Shift(Direction::Past, 1, g)) => {
                g == Ltl::TRUE || matches!(graph.node(g), Node::Op(LtlOp::Bit(_)))
            }
            Node::Op(_) => false,
        };
    }
    let mut always: Vec<_> = problem.definitions.iter().map(|definition| definition.1).collect();
    always.push(problem.goal);
    let mut relevance = Relevance::default();
    for constraint in &problem.constraints {
        for rule in graph.conjuncts(constraint.formula) {
            let Node::And(all) = graph.node(rule) else {
                always.push(rule);
                continue;
            };
            let (enablers, rest): (Vec<_>, Vec<_>) = all.iter().partition(|f| plain[f.index()]);
            always.extend(&enablers);
            for operator in operators_in(graph, rest) {
                if graph.looks_ahead(operator) {
                    always.extend(graph.operands(operator));
                }
                relevance.entry(operator).or_default().push(enablers.clone());
            }
        }
    }
    for operator in graph.cone(always) {
        relevance.remove(&operator);
    }
    relevance
}

/// The operators in some formulas, but not those inside one that looks ahead: a step of the prefix
/// can read the loop through that.
fn operators_in(graph: &LtlGraph, mut open: Vec<Ltl>) -> Vec<Ltl> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut found = Vec::new();
    while let Some(next) = open.pop() {
        match graph.node(next) {
            _ if !seen.insert(next.plain()) => {}
            Node::And(all) => open.extend(all),
            Node::Op(op) => {
                found.push(next.plain());
                if !graph.looks_ahead(next) {
                    open.extend(op.operands());
                }
            }
        }
    }
    found
}
