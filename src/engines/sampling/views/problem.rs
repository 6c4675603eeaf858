//! The question that a back end answers: is there an infinite sequence of steps like this?

use super::{Ltl, LtlGraph, LtlOp};
use crate::base::{Arena, Node, Steps};
use crate::engines::sampling::axioms::{Bit, Blame, Extent, Theory};

/// A way of reading dense time as steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    /// The paper's check 1, its under-approximation: what the samples of any behaviour satisfy.
    PaperUnder,
    /// The paper's check 2, its over-approximation: samples that make a behaviour wherever the
    /// changes fall between them.
    PaperOver,
    /// Exactly the behaviours that change only at multiples of the step divided by this.
    Grid(u32),
    /// Samples shifted so that the goal falls on one, with a bit a step for a change on the sample.
    Anchored,
    /// The same, with the order in which changes lie inside their steps.
    Ordered,
}

impl View {
    /// Whether every behaviour shows in this view.
    pub fn covers(self) -> bool {
        !matches!(self, View::PaperOver | View::Grid(_))
    }

    /// How many of this view's steps make one step of the model.
    pub fn scale(self) -> u32 {
        if let View::Grid(scale) = self { scale } else { 1 }
    }

    pub fn name(self) -> &'static str {
        match self {
            View::PaperUnder => "the paper's check 1",
            View::PaperOver => "the paper's check 2",
            View::Grid(1) => "the exact grid",
            View::Grid(_) => "a finer exact grid",
            View::Anchored => "the anchored view",
            View::Ordered => "the ordered view",
        }
    }
}

impl std::fmt::Display for View {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub view: View,
    pub graph: LtlGraph,
    /// The theory's bits, and then the view's own.
    pub bits: Arena<Bit, String>,
    /// Bits with their value at each step. These look one step back at most, and never ahead.
    pub definitions: Vec<(Bit, Ltl)>,
    pub constraints: Vec<Requirement>,
    /// Groups of which exactly one bit holds at each step. The constraints imply this.
    pub choices: Vec<Vec<Bit>>,
    /// Must hold at some step.
    pub goal: Ltl,
    /// In the views that have it, the bit for a mark that falls on its sample.
    pub on_sample: Option<Bit>,
    /// How many steps after a behaviour repeats this view of it may start to.
    pub lag: Steps,
}

#[derive(Clone)]
pub(crate) struct Requirement {
    pub formula: Ltl,
    /// Whether it must hold at infinitely many steps only, and not at each.
    pub recurrent: bool,
    pub blame: Option<Blame>,
}

/// The value of each bit at each step. After the last step comes `loop_start` again.
pub(crate) struct Lasso {
    pub bits: Arena<Bit, Vec<bool>>,
    pub loop_start: usize,
    pub steps: usize,
}

impl Problem {
    pub(super) fn new(theory: &Theory, view: View) -> Problem {
        Problem {
            view,
            graph: LtlGraph::default(),
            bits: theory.bits.clone(),
            definitions: Vec::new(),
            constraints: Vec::new(),
            choices: theory.choices.clone(),
            goal: Ltl::TRUE,
            on_sample: None,
            lag: 0,
        }
    }

    pub(super) fn require(&mut self, formula: Ltl) {
        self.state(Extent::Always, formula, &None);
    }

    pub(super) fn state(&mut self, extent: Extent, formula: Ltl, blame: &Option<Blame>) {
        if formula != Ltl::TRUE {
            let recurrent = extent == Extent::Recurrent;
            self.constraints.push(Requirement { formula, recurrent, blame: blame.clone() });
        }
    }

    /// How many steps its windows span in all. A circuit needs a latch for each.
    pub fn memory(&self) -> usize {
        let span = |f| match *self.graph.node(f) {
            Node::Op(LtlOp::Shift(_, steps, _) | LtlOp::Within(_, steps, _)) => steps as usize,
            _ => 0,
        };
        self.graph.cone(self.roots()).into_iter().map(span).sum()
    }

    /// Every formula that the problem is made of.
    pub fn roots(&self) -> impl Iterator<Item = Ltl> {
        let definitions = self.definitions.iter().map(|definition| definition.1);
        definitions.chain(self.constraints.iter().map(|c| c.formula)).chain([self.goal])
    }
}
