//! The zone graph of a space, explored a node at a time.
//!
//! Guarantee: once nothing waits, each run of the space is simulated by a path through the nodes
//! that are kept, and each path by parents from the start is followed by some run.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::components::Obligations;
use super::graph::{Arc, Arrival, Buffers, Graph, Insertion, NodeId};
use super::symbolic::SymbolicState;
use super::waiting::{Order, Waiting};
use crate::base::Halt;
use crate::engines::zones::space::{Reception, Space};
use crate::engines::zones::symmetry::{Symmetry, Twins};
use crate::model::AutomatonId;
use crate::network::{Discrete, Status, Transition, Transitions};

/// Faults beyond this many add nothing to a report.
const MOST_FAULTS: usize = 32;

/// Where a zone may stand for a smaller one. A cycle that is closed in that way may not be real.
pub(crate) enum Subsumption {
    Everywhere,
    Except(FxHashSet<Vec<i64>>),
    /// Not after a recurrent transition.
    Transiently,
}

impl Subsumption {
    fn is_barred(&self, discrete: &Discrete) -> bool {
        match self {
            Subsumption::Everywhere => false,
            Subsumption::Except(discretes) => discretes.contains(discrete),
            Subsumption::Transiently => true,
        }
    }
}

/// A transition that has no target, from a node or from before the start.
pub(crate) type End = (Option<NodeId>, Transition);

pub(crate) enum Event {
    /// The work is done, or the first recurrent node was met.
    Paused,
    /// A final transition was decisive. The search can be taken up again.
    Finished,
    Exhausted,
}

pub(crate) struct Explorer<'a> {
    pub space: Box<dyn Space + 'a>,
    pub graph: Graph,
    pub symmetry: &'a Symmetry,
    pub subsumption: Subsumption,
    /// With these, only they and their partners on channels move on the way to the goal. Runs are
    /// then left out, and the guarantee is gone.
    pub(super) movers: Option<&'a BTreeSet<AutomatonId>>,
    waiting: Waiting,
    /// The nodes that a recurrent transition leads to from one that is not recurrent.
    pub entrances: Vec<NodeId>,
    /// The last final transition that counted.
    pub last_final: Option<End>,
    /// The first of each fault.
    pub faults: Vec<End>,
    /// How many transitions it has tried.
    pub work: usize,
    state: SymbolicState,
    transitions: Transitions,
    buffers: Buffers,
    obligations: Obligations,
    twins: Twins,
}

impl<'a> Explorer<'a> {
    pub fn new(
        space: Box<dyn Space + 'a>,
        symmetry: &'a Symmetry,
        order: Order,
        subsumption: Subsumption,
    ) -> Result<Self, Halt> {
        let (entrances, last_final, faults, work, state, transitions, buffers, obligations, twins) =
            Default::default();
        let (graph, waiting) = (Graph::new(&*space), Waiting::new(order));
        let mut explorer = Explorer {
            space,
            symmetry,
            graph,
            subsumption,
            movers: None,
            waiting,
            entrances,
            last_final,
            faults,
            work,
            state,
            transitions,
            buffers,
            obligations,
            twins,
        };
        explorer.state.rewind();
        explorer.space.start(&mut explorer.transitions)?;
        explorer.take_transitions(None);
        Ok(explorer)
    }

    /// Expands nodes until it has tried `until` transitions in all.
    pub fn advance(&mut self, until: usize) -> Result<Event, Halt> {
        let had_entrance = !self.entrances.is_empty();
        while self.work < until && had_entrance != self.entrances.is_empty() {
            let Some(node) = self.waiting.pop() else { return Ok(Event::Exhausted) };
            if self.graph.is_kept(node) {
                self.graph.nodes[node].is_expanded = true;
                self.list_transitions(node)?;
                if self.take_transitions(Some(node)) {
                    return Ok(Event::Finished);
                }
            }
        }
        Ok(Event::Paused)
    }

    /// About how much work the nodes that wait will take, without their successors.
    pub fn forecast(&self) -> usize {
        let waiting = self.waiting.len();
        self.work / (self.graph.len() - waiting).max(1) * waiting
    }

    fn list_transitions(&mut self, node: NodeId) -> Result<(), Halt> {
        let SymbolicState { discrete, lu_bounds, zone, .. } = &mut self.state;
        self.graph.discrete_of(node, discrete);
        self.space.lu_bounds(discrete, lu_bounds);
        self.graph.zone_of(node, lu_bounds, zone, &mut self.buffers);
        self.symmetry.list_twins((discrete, lu_bounds, &self.buffers.lu_form), &mut self.twins);
        self.state.list_transitions(&mut *self.space, &mut self.transitions)
    }

    /// Takes the listed transitions from the cursor. True if a final one is decisive.
    fn take_transitions(&mut self, from: Option<NodeId>) -> bool {
        let (transitions, mut is_over) = (std::mem::take(&mut self.transitions), false);
        self.work += transitions.len() + 1;
        for (choice, taken) in transitions.iter().enumerate() {
            match taken.status {
                _ if self.twins.is_mirrored(taken) || self.is_left_out(taken) => {}
                Status::Final(_) if is_over => {}
                Status::Final(_) => is_over = self.take_final(from, taken),
                Status::Fault(_) => self.take_fault(from, taken),
                _ if self.state.follow(&*self.space, taken) => {
                    self.add_successor(from, choice as u32, taken)
                }
                _ => {}
            }
        }
        self.transitions = transitions;
        is_over
    }

    fn is_left_out(&self, taken: &Transition) -> bool {
        self.movers.filter(|_| taken.status == Status::Transient).is_some_and(|movers| {
            let others = taken.edges.iter().filter(|it| !movers.contains(&it.automaton)).count();
            others > 0 && (others == taken.edges.len() || taken.sent.is_empty())
        })
    }

    fn take_final(&mut self, from: Option<NodeId>, taken: &Transition) -> bool {
        let discrete = self.state.discrete.clone();
        let reception = self
            .state
            .guard(taken)
            .map_or(Reception::Ignored, |it| self.space.finish(&discrete, it));
        if reception != Reception::Ignored {
            self.last_final = Some((from, taken.clone()));
        }
        reception == Reception::Decisive
    }

    fn take_fault(&mut self, from: Option<NodeId>, taken: &Transition) {
        let is_new = self.faults.len() < MOST_FAULTS
            && self.faults.iter().all(|it| it.1.status != taken.status);
        if is_new && self.state.guard(taken).is_some() {
            self.faults.push((from, taken.clone()));
        }
    }

    fn add_successor(&mut self, parent: Option<NodeId>, choice: u32, taken: &Transition) {
        let is_recurrent = taken.status == Status::Recurrent;
        let is_exact = is_recurrent && self.subsumption.is_barred(&taken.target);
        let recurrent_parent =
            parent.filter(|&it| is_recurrent && self.graph.nodes[it].is_recurrent);
        let state = self.state.next.settle(&*self.space, self.symmetry, taken);
        let arrival = Arrival { parent, choice, is_recurrent, is_exact };
        let to = match self.graph.insert(state, arrival, &mut self.buffers) {
            Insertion::Known(node) => node,
            Insertion::New(node, overtakes) => {
                self.waiting.push(node, overtakes, || self.space.distance(&taken.target));
                self.entrances.extend((is_recurrent && recurrent_parent.is_none()).then_some(node));
                node
            }
        };
        if let Some(from) = recurrent_parent {
            self.obligations.describe(taken, self.space.needs_divergence());
            self.graph.connect((from, choice), to, &self.obligations);
        }
    }

    /// Ends the search, which is left with an empty graph.
    pub fn take_graph(&mut self) -> Graph {
        std::mem::replace(&mut self.graph, Graph::new(&*self.space))
    }

    /// The transition of an arc.
    pub fn transition_of(&mut self, arc: Arc) -> Result<Transition, Halt> {
        self.list_transitions(arc.from)?;
        Ok(self.transitions[arc.choice as usize].clone())
    }
}
