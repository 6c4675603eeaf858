//! Formula graphs as text. A long subformula gets a name, so the text grows with the graph.

use super::{Graph, Node, Operator, Ref};

/// Writes an operator, given a way to write its operands. The text must not need brackets.
pub(crate) type Spell<'a, Op> = &'a dyn Fn(Op, &dyn Fn(Ref<Op>) -> String) -> String;

const LONGEST_OPERAND: usize = 72;

/// One line for each labelled formula, and then the named subformulas.
pub(crate) fn print_formulas<Op: Operator>(
    graph: &Graph<Op>,
    labelled: &[(String, Ref<Op>)],
    spell: Spell<Op>,
) -> String {
    // For each node, its text and that of its negation, both fit to be operands.
    let mut texts: Vec<[String; 2]> = vec![Default::default(); graph.len()];
    let mut names = String::new();
    let bare = |texts: &[[String; 2]], f: Ref<Op>| {
        let operand = |g: Ref<Op>| texts[g.index()][usize::from(g.is_negated())].clone();
        match graph.node(f) {
            Node::And(all) if all.is_empty() => (!f.is_negated()).to_string(),
            Node::And(all) => {
                let each: Vec<_> =
                    all.iter().map(|g| operand(g.negated_if(f.is_negated()))).collect();
                each.join(if f.is_negated() { " or " } else { " and " })
            }
            Node::Op(op) => {
                format!("{}{}", if f.is_negated() { "not " } else { "" }, spell(*op, &operand))
            }
        }
    };
    for f in graph.cone(labelled.iter().flat_map(|line| graph.operands(line.1))) {
        let both = [f, !f].map(|f| bare(&texts, f));
        let shorter = usize::from(both[1].len() < both[0].len());
        texts[f.index()] = if both[shorter].len() > LONGEST_OPERAND {
            names += &format!("    f{} := {}\n", f.index(), both[shorter]);
            [0, 1]
                .map(|sign| format!("{}f{}", if sign == shorter { "" } else { "not " }, f.index()))
        } else if matches!(graph.node(f), Node::And(all) if !all.is_empty()) {
            both.map(|text| format!("({text})"))
        } else {
            both
        };
    }
    let lines = labelled.iter().map(|(label, f)| format!("  {label} {}\n", bare(&texts, *f)));
    lines.chain((!names.is_empty()).then(|| format!("  where\n{names}"))).collect()
}
