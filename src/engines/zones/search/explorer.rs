//! The zone graph of a space, explored a node at a time.
//!
//! Guarantee: once nothing waits, each run of the space is simulated by a path through the nodes
//! that are kept, and each path by parents from the start is followed by some run.

use std::time::Duration;

use super::expander::{NodeExpander, Subsumption};
use super::graph::{Arrival, Insertion, Unseen, ZoneGraph};
use super::ids::{Arc, NodeId};
use super::lookahead::{Expansion, Lookahead};
use super::setup::SearchSetup;
use super::waiting::{Order, Waiting};
use crate::base::Halt;
use crate::base::cores::{Loan, spend};
use crate::engines::zones::space::{Reception, Space};
use crate::network::{Discrete, Status, Transition};

/// Faults beyond this many add nothing to a report.
const MOST_FAULTS: usize = 32;
/// Each further thread compiles the model for itself, so a search takes them on only after this long.
/// Tests run on small models, and are to take that way too.
const TIME_ALONE: Duration = Duration::from_micros(if cfg!(test) { 500 } else { 8_000 });
/// Starting a thread costs about as much as this much work, so fewer nodes are not shared out.
const LEAST_SHARED: Duration = Duration::from_micros(if cfg!(test) { 30 } else { 300 });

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
    pub setup: SearchSetup<'a>,
    pub expander: NodeExpander<'a>,
    pub graph: ZoneGraph,
    pub subsumption: Subsumption,
    waiting: Waiting,
    lookahead: Lookahead<'a>,
    /// The nodes that a recurrent transition leads to from one that is not recurrent.
    pub entrances: Vec<NodeId>,
    /// The last final transition that counted.
    pub last_final: Option<End>,
    /// The first of each fault.
    pub faults: Vec<End>,
    /// How many transitions it has tried.
    pub work: usize,
    /// From how many nodes a partial-order reduction has left some out.
    pub reduced: usize,
    /// What that work is estimated to have taken, in all and for the last node.
    cost: Duration,
    last_cost: Duration,
}

impl<'a> Explorer<'a> {
    pub fn new(
        setup: SearchSetup<'a>,
        order: Order,
        subsumption: Subsumption,
    ) -> Result<Self, Halt> {
        let expander = setup.expander()?;
        let mut explorer = Explorer {
            graph: ZoneGraph::new(&*expander.space),
            setup,
            expander,
            subsumption,
            waiting: Waiting::new(order),
            lookahead: Lookahead::default(),
            entrances: Vec::new(),
            last_final: None,
            faults: Vec::new(),
            work: 0,
            reduced: 0,
            cost: Duration::ZERO,
            last_cost: Duration::ZERO,
        };
        explorer.expand(None)?;
        Ok(explorer)
    }

    /// Goes on from the whole graph of another search, and expands again the nodes whose transitions
    /// may differ: those that were reduced, and those of the discrete states that are `affected`.
    /// Paths by parents then mean nothing, so it can only give a proof.
    pub fn resume(
        &mut self,
        graph: ZoneGraph,
        mut affected: impl FnMut(&mut Discrete) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        let (mut discrete, mut last) = (Vec::new(), None);
        (self.graph, self.waiting) = (graph, Waiting::new(Order::SubsumersFirst));
        for (number, node) in self.graph.list_by_discrete() {
            if last.is_none_or(|(known, _)| known != number) {
                self.graph.discrete_of(node, &mut discrete);
                last = Some((number, affected(&mut discrete)?));
            }
            if last == Some((number, true)) || self.graph.nodes[node].is_reduced {
                self.waiting.push(node, false);
            }
        }
        Ok(())
    }

    pub fn space(&mut self) -> &mut (dyn Space + 'a) {
        &mut *self.expander.space
    }

    /// Whether the transitions of any thread have had to depart from the question.
    pub fn has_overflowed(&self) -> bool {
        self.lookahead.helpers.iter().chain([&self.expander]).any(|it| it.space.has_overflowed())
    }

    pub fn count_merged(&self) -> usize {
        self.lookahead.helpers.iter().chain([&self.expander]).map(|it| it.merged).sum()
    }

    /// Expands nodes until it has tried `until` transitions in all.
    pub fn advance(&mut self, until: usize) -> Result<Event, Halt> {
        let had_entrance = !self.entrances.is_empty();
        while self.work < until && had_entrance != self.entrances.is_empty() {
            self.look_ahead()?;
            let Some(node) = self.waiting.pop() else { return Ok(Event::Exhausted) };
            let expansion = self.lookahead.take(node);
            if !self.graph.is_kept(node) {
                continue;
            }
            self.graph.nodes[node].is_expanded = true;
            match expansion {
                Some(expansion) => self.adopt(&expansion),
                None if self.expand(Some(node))? => return Ok(Event::Finished),
                None => {}
            }
            spend(self.last_cost);
        }
        Ok(Event::Paused)
    }

    /// About how much work the nodes that wait will take, without their successors.
    pub fn forecast(&self) -> usize {
        let waiting = self.waiting.len();
        self.work / (self.graph.len() - waiting).max(1) * waiting
    }

    /// Has the next nodes expanded on the cores that are free, if that is worth it.
    fn look_ahead(&mut self) -> Result<(), Halt> {
        let next = self.waiting.list_next();
        let shares = self.last_cost.as_nanos() * next.len() as u128 / LEAST_SHARED.as_nanos();
        if !self.lookahead.is_used_up() || self.cost < TIME_ALONE || shares < 2 {
            return Ok(());
        }
        let loan = Loan::take((shares as usize).min(next.len()) - 1);
        while self.lookahead.helpers.len() < loan.count {
            self.lookahead.helpers.push(self.setup.expander()?);
        }
        match loan.count {
            0 => Ok(()),
            count => self.lookahead.fill(
                (&mut self.expander, count),
                (&self.graph, &self.subsumption),
                next,
            ),
        }
    }

    /// Takes note of a node with this many transitions. The estimate goes by the sizes of a state.
    fn count(&mut self, node: Option<NodeId>, transitions: usize, is_reduced: bool) {
        let state = &self.expander.state;
        let nanoseconds = 300 + 4 * state.discrete.len() + 2 * state.lu_bounds.len().pow(2);
        self.last_cost = Duration::from_nanos(((transitions + 1) * nanoseconds) as u64);
        self.cost += self.last_cost;
        self.work += transitions + 1;
        self.reduced += usize::from(is_reduced);
        node.into_iter().for_each(|it| self.graph.nodes[it].is_reduced = is_reduced);
    }

    /// Takes the transitions from a node, or from before the start. True if a final one is decisive.
    fn expand(&mut self, from: Option<NodeId>) -> Result<bool, Halt> {
        self.expander.list_transitions(&self.graph, from)?;
        self.count(from, self.expander.transitions.len(), self.expander.transitions.is_reduced);
        // A single node of a wide model can outlast the time-out, or outgrow the memory.
        let is_slow = self.last_cost > TIME_ALONE;
        let mut is_over = false;
        for choice in 0..self.expander.transitions.len() {
            match self.expander.transitions[choice].status {
                _ if is_slow && self.setup.stop.is_raised() => return Err(Halt::Stopped),
                _ if self.expander.is_skipped(choice) => {}
                Status::Final(_) => is_over = is_over || self.take_final(from, choice),
                Status::Fault(_) => self.take_fault(from, choice),
                Status::Transient | Status::Recurrent => self.take(from, choice),
            }
        }
        Ok(is_over)
    }

    fn take_final(&mut self, from: Option<NodeId>, choice: usize) -> bool {
        let NodeExpander { space, state, transitions, .. } = &mut self.expander;
        let (discrete, taken) = (state.discrete.clone(), &transitions[choice]);
        let reception =
            state.guard(taken).map_or(Reception::Ignored, |it| space.finish(&discrete, it));
        if reception != Reception::Ignored {
            self.last_final = Some((from, taken.clone()));
        }
        reception == Reception::Decisive
    }

    fn take_fault(&mut self, from: Option<NodeId>, choice: usize) {
        let taken = &self.expander.transitions[choice];
        let is_new = self.faults.len() < MOST_FAULTS
            && self.faults.iter().all(|it| it.1.status != taken.status);
        if is_new && self.expander.state.guard(taken).is_some() {
            self.faults.push((from, taken.clone()));
        }
    }

    fn take(&mut self, from: Option<NodeId>, choice: usize) {
        let search = (&self.graph, &self.subsumption);
        let Some((arrival, is_arc)) = self.expander.follow(search, (from, choice)) else { return };
        let obligations = is_arc.then(|| self.graph.intern_obligations(&self.expander.obligations));
        let insertion = self.graph.insert(self.expander.buffers.key(), arrival, Unseen::all());
        self.record(insertion, arrival, obligations);
    }

    /// Adds the successors that were worked out ahead.
    fn adopt(&mut self, expansion: &Expansion) {
        self.count(Some(expansion.node), expansion.transitions, expansion.is_reduced);
        for at in 0.. {
            let Some((found, key)) = self.lookahead.successor(expansion, at) else { break };
            let (arrival, obligations) = (found.arrival, found.obligations);
            let insertion = found
                .known
                .map_or_else(|unseen| self.graph.insert(key, arrival, unseen), Insertion::Known);
            self.record(insertion, arrival, obligations);
        }
    }

    fn record(&mut self, insertion: Insertion, arrival: Arrival, obligations: Option<u32>) {
        let Arrival { parent, choice, is_recurrent, .. } = arrival;
        let to = match insertion {
            Insertion::Known(node) => node,
            Insertion::New(node, overtakes) => {
                let NodeExpander { space, state, transitions, .. } = &mut self.expander;
                match &mut self.waiting.guide {
                    // A guided search never looks ahead, so the transition is still listed.
                    Some(guide) => {
                        let target = &transitions[choice as usize].target;
                        guide.push(node, (&state.discrete, target), space.distance(target));
                    }
                    None => self.waiting.push(node, overtakes),
                }
                self.entrances.extend((is_recurrent && obligations.is_none()).then_some(node));
                node
            }
        };
        if let Some((from, obligations)) = parent.zip(obligations) {
            self.graph.connect(Arc { from, to, choice, obligations });
        }
    }

    /// Ends the search, which is left with an empty graph.
    pub fn take_graph(&mut self) -> ZoneGraph {
        std::mem::replace(&mut self.graph, ZoneGraph::new(&*self.expander.space))
    }

    /// The transition of an arc.
    pub fn transition_of(&mut self, arc: Arc) -> Result<Transition, Halt> {
        self.expander.list_transitions(&self.graph, Some(arc.from))?;
        Ok(self.expander.transitions[arc.choice as usize].clone())
    }
}
