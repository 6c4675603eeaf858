//! A second, simple check of a search that found nothing.
//!
//! The certificate is the search's zones, with a hint for each successor at the zone that holds it.
//! It shows that no run is accepted if:
//!
//! 1. each transition from the start, or from one of the zones, leads into a zone, up to simulation and
//!    symmetry;
//! 2. no transition's constants exceed the LU bounds, on which that simulation rests;
//! 3. no zone can take a final transition, nor one that aborts;
//! 4. no cycle of recurrent transitions meets every acceptance set and lets time go on.
//!
//! It trusts the space's transitions with their reductions, the symmetry,
//! and that the search hands out the same zone for a node each time.
//! Its own arithmetic on zones is the textbook's, and shares no code with the search's.

mod cycles;
mod matrix;
mod reuse;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::dbm::{Dbm, LuBounds};
use super::search::{Buffers, NodeId, SearchSetup, SymbolicState, ZoneGraph};
use super::space::Space;
use super::symmetry::{Symmetry, Twins};
use crate::base::cores::{Loan, spend};
use crate::base::{Halt, side_by_side};
use crate::network::{Clock, Fault, Status, Transition, Transitions, Valuations};
pub(super) use cycles::{Link, may_accept};
use matrix::{Matrix, look_up, respects};
pub(super) use reuse::rules_out;

/// A further thread must compile the model anew, so others join only after this time.
const TIME_ALONE: Duration = Duration::from_millis(15);
/// After each such time it looks for cores that have become free.
const TIME_PER_ROUND: Duration = Duration::from_millis(50);
/// A thread takes this many at a time.
const NODES_IN_A_SHARE: usize = 16;

/// How long a check will take is judged once this part of its time is spent.
const PARTS_BEFORE_FORECAST: u32 = 20;

pub(super) enum Failure {
    Halted(Halt),
    /// The certificate is wrong, in this way.
    Rejected(&'static str),
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        Failure::Halted(halt)
    }
}

fn ensure(holds: bool, otherwise: &'static str) -> Result<(), Failure> {
    holds.then_some(()).ok_or(Failure::Rejected(otherwise))
}

/// It gives up early if it is not going to end within `limit`. It takes its transitions from `space`,
/// which is the search's and has worked them out before, and each further thread from a new one.
pub(super) fn check<'a>(
    (graph, space): (&ZoneGraph, &mut (dyn Space + 'a)),
    setup: &SearchSetup<'a>,
    limit: Duration,
) -> Result<(), Failure> {
    let (began, nodes): (_, Vec<NodeId>) = (Instant::now(), graph.list_nodes().collect());
    let hints = graph.list_arcs().into_iter().map(|arc| ((arc.from, arc.choice), arc.to)).collect();
    let is_late = |done: usize| {
        let spent = began.elapsed();
        spent > limit / PARTS_BEFORE_FORECAST
            && spent.div_f64((done + 1) as f64 / nodes.len() as f64) > limit
    };
    let (shares, taken) = (nodes.chunks(NODES_IN_A_SHARE), AtomicUsize::new(0));
    let check_shares = |space: &mut dyn Space, until: Duration| {
        let mut checker = CertificateChecker::new(graph, &hints, space, setup.symmetry);
        while began.elapsed() < until {
            let at = taken.fetch_add(1, Ordering::Relaxed);
            let Some(share) = shares.clone().nth(at) else { break };
            if setup.stop.is_raised() || is_late(at * NODES_IN_A_SHARE) {
                return Err(Failure::Halted(Halt::Stopped));
            }
            share.iter().try_for_each(|&node| checker.check_node(node))?;
        }
        Ok(checker.links)
    };
    CertificateChecker::new(graph, &hints, space, setup.symmetry).check_start()?;
    let (mut links, mut spaces) = (check_shares(space, TIME_ALONE)?, Vec::new());
    while taken.load(Ordering::Relaxed) < shares.len() {
        spend(TIME_PER_ROUND);
        let loan = Loan::take(shares.len());
        while spaces.len() < loan.count {
            spaces.push(setup.space()?);
        }
        let others = spaces.iter_mut().take(loan.count).map(|it| &mut **it);
        let mut workers: Vec<_> =
            std::iter::once(&mut *space).chain(others).map(|it| (it, Ok(Vec::new()))).collect();
        let until = began.elapsed() + TIME_PER_ROUND;
        side_by_side(&mut workers, |(space, result)| *result = check_shares(&mut **space, until));
        workers.sort_by_key(|it| !matches!(it.1, Err(Failure::Rejected(_))));
        workers.into_iter().try_for_each(|(_, result)| result.map(|more| links.extend(more)))?;
    }
    ensure(!may_accept(links), "a cycle of its zones may be accepted")
}

/// A node, as the checker sees it.
#[derive(Default)]
struct CheckedNode {
    discrete: Vec<i64>,
    lu_bounds: LuBounds,
    matrix: Matrix,
}

struct CertificateChecker<'a> {
    graph: &'a ZoneGraph,
    hints: &'a FxHashMap<(NodeId, u32), NodeId>,
    space: &'a mut dyn Space,
    symmetry: &'a Symmetry,
    links: Vec<Link>,
    from: CheckedNode,
    to: CheckedNode,
    reached: Matrix,
    transitions: Transitions,
    twins: Twins,
    /// The search's own tools, for hints only.
    state: SymbolicState,
    zone: Dbm,
    buffers: Buffers,
}

impl<'a> CertificateChecker<'a> {
    fn new(
        graph: &'a ZoneGraph,
        hints: &'a FxHashMap<(NodeId, u32), NodeId>,
        space: &'a mut dyn Space,
        symmetry: &'a Symmetry,
    ) -> Self {
        CertificateChecker {
            graph,
            hints,
            space,
            symmetry,
            links: Vec::new(),
            from: CheckedNode::default(),
            to: CheckedNode::default(),
            reached: Matrix::default(),
            transitions: Transitions::default(),
            twins: Twins::default(),
            state: SymbolicState::default(),
            zone: Dbm::default(),
            buffers: Buffers::default(),
        }
    }

    fn check_start(&mut self) -> Result<(), Failure> {
        self.state.rewind();
        self.from.lu_bounds = self.state.lu_bounds.clone();
        self.from.matrix.copy(&self.state.zone, 1);
        self.space.start(&mut self.transitions)?;
        self.check_transitions(None)
    }

    fn check_node(&mut self, node: NodeId) -> Result<(), Failure> {
        let CheckedNode { discrete, lu_bounds, matrix } = &mut self.from;
        self.graph.discrete_of(node, discrete);
        self.space.lu_bounds(discrete, lu_bounds);
        self.graph.zone_of(node, lu_bounds, &mut self.zone, &mut self.buffers);
        matrix.copy(&self.zone, lu_bounds.len());
        ensure(matrix.is_closed(), "a zone is not in its tightest form")?;
        self.symmetry.list_twins((discrete, lu_bounds, matrix.entries()), &mut self.twins);
        self.space.transitions(discrete, &(&*matrix, &*lu_bounds), &mut self.transitions)?;
        self.check_transitions(Some(node))
    }

    fn check_transitions(&mut self, node: Option<NodeId>) -> Result<(), Failure> {
        let transitions = std::mem::take(&mut self.transitions);
        for (choice, taken) in transitions.iter().enumerate() {
            if !self.twins.is_mirrored(self.symmetry, &transitions, choice) {
                self.check_transition(node.map(|node| (node, choice as u32)), taken)?;
            }
        }
        self.transitions = transitions;
        Ok(())
    }

    fn check_transition(
        &mut self,
        origin: Option<(NodeId, u32)>,
        taken: &Transition,
    ) -> Result<(), Failure> {
        self.reached.clone_from(&self.from.matrix);
        let is_open = match taken.guard.iter().all(|it| respects(&self.from.lu_bounds, it)) {
            true => self.reached.constrain(&taken.guard, &self.from.lu_bounds),
            false => (&self.from.matrix, &self.from.lu_bounds).admits(&taken.guard),
        };
        if !is_open {
            return Ok(());
        }
        match taken.status {
            Status::Final(_) => return ensure(false, "a zone answers the question"),
            Status::Fault(fault) => {
                let aborts = self.space.network().system.dialect.aborts()
                    && !matches!(fault, Fault::Stall(..));
                return ensure(!aborts, "a zone aborts");
            }
            Status::Transient | Status::Recurrent => {}
        }
        self.space.lu_bounds(&taken.target, &mut self.to.lu_bounds);
        ensure(
            keeps_within(taken, &self.from.lu_bounds, &self.to.lu_bounds),
            "a transition exceeds the LU bounds",
        )?;
        if !self.reached.follow(taken, &self.from.lu_bounds, &self.to.lu_bounds) {
            return Ok(());
        }
        let arc = origin.and_then(|it| self.hints.get(&it).copied());
        let is_permuted = self.symmetry.sorts(taken.status);
        // To ask also leaves the permutation behind.
        let found = (arc.is_none() || is_permuted).then(|| self.ask_for_subsumer(taken)).flatten();
        let subsumer = arc.or(found).ok_or(Failure::Rejected("a successor is missing"))?;
        self.graph.discrete_of(subsumer, &mut self.to.discrete);
        let is_there =
            if is_permuted { self.permute(taken) } else { self.to.discrete == taken.target };
        ensure(
            is_there && self.graph.is_kept(subsumer),
            "a successor has the wrong discrete state",
        )?;
        self.graph.zone_of(subsumer, &self.to.lu_bounds, &mut self.zone, &mut self.buffers);
        self.to.matrix.copy(&self.zone, self.to.lu_bounds.len());
        ensure(
            self.reached.is_simulated_by(&self.to.matrix, &self.to.lu_bounds),
            "a successor is not subsumed",
        )?;
        if let Some((from, _)) = origin.filter(|_| taken.status == Status::Recurrent) {
            self.links.push(Link::new(
                (from, subsumer),
                taken,
                self.symmetry,
                self.space.needs_divergence(),
            ));
        }
        Ok(())
    }

    fn ask_for_subsumer(&mut self, taken: &Transition) -> Option<NodeId> {
        let next = &mut self.state.next;
        next.lu_bounds.clone_from(&self.to.lu_bounds);
        self.reached.export(&mut next.zone);
        let (discrete, lu_form) = next.settle(&*self.space, self.symmetry, taken);
        self.graph.find_subsumer(discrete, lu_form, &mut self.buffers)
    }

    /// Reorders the successor as the hint says. False unless that takes it to the subsumer's discrete state.
    fn permute(&mut self, taken: &Transition) -> bool {
        let (permutation, before) = (&self.state.next.permutation, self.to.lu_bounds.clone());
        let (mut discrete, mut rows) = (Vec::new(), Vec::new());
        self.symmetry.permute_discrete(permutation, &taken.target, &mut discrete);
        self.space.lu_bounds(&discrete, &mut self.to.lu_bounds);
        self.symmetry.list_rows(permutation, (&before, &self.to.lu_bounds), &mut rows);
        self.reached.rearrange(&rows.iter().map(|&row| (row, 0)).collect::<Vec<_>>());
        let keeps = |(new, &old): (usize, &usize)| {
            (self.to.lu_bounds.lower[new], self.to.lu_bounds.upper[new])
                == (before.lower[old], before.upper[old])
        };
        discrete == self.to.discrete && rows.iter().enumerate().all(keeps)
    }
}

/// Whether a valuation that simulates another before the transition can take it too, and simulates the
/// other after it.
fn keeps_within(taken: &Transition, from: &LuBounds, to: &LuBounds) -> bool {
    let inherits = |row: usize| {
        let assignment = taken.assignments.iter().find(|it| it.clock == to.clocks[row]);
        let (source, offset) = assignment.map_or((to.clocks[row], 0), |it| (it.source, it.offset));
        let covers =
            |(lower, upper)| offset >= 0 && lower >= to.lower[row] && upper >= to.upper[row];
        source == Clock::ZERO || look_up(from, source).is_some_and(covers)
    };
    taken.guard.iter().all(|it| respects(from, it))
        && taken.entry.iter().chain(&taken.stay).all(|it| respects(to, it))
        && (1..to.len()).all(inherits)
}
