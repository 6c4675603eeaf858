//! A second, simple check of a search that found nothing.
//!
//! The certificate is the search's zones, with a hint for each successor at the zone that holds it.
//! It shows that no run is accepted if:
//!
//! 1. each move from the start, or from one of the zones, leads into a zone, up to simulation and
//!    symmetry;
//! 2. no move's constants exceed the ceilings, on which that simulation rests;
//! 3. no zone can take a final move, nor one that aborts;
//! 4. no cycle of recurrent moves meets every duty and lets time go on.
//!
//! It trusts the space's moves, the symmetry, and that the search hands out the same zone for a node each time.
//! Its own arithmetic on zones is the textbook's, and shares no code with the search's.

mod cycles;
mod matrix;
mod reuse;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::clocks::{Ceilings, Clock, Valuations, Zone};
use super::search::{Buffers, Cursor, Graph, NodeId, Setup};
use super::space::{Fault, Move, Moves, Space, Status};
use super::symmetry::{Symmetry, Twins};
use crate::base::{Halt, side_by_side};
use cycles::Link;
use matrix::{Matrix, look_up, respects};
pub(super) use reuse::rules_out;

/// A second thread must work the moves out anew, so it joins only after this time.
const TIME_ALONE: Duration = Duration::from_millis(25);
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

/// It gives up early if it is not going to end within `limit`. It takes its moves from `space`,
/// which is the search's and has worked them out before, and a second thread from a new one.
pub(super) fn check(
    (graph, space): (&Graph, &mut dyn Space),
    setup: &Setup,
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
    let check_shares = |checker: &mut Checker, until: Duration| {
        while began.elapsed() < until {
            let at = taken.fetch_add(1, Ordering::Relaxed);
            let Some(share) = shares.clone().nth(at) else { break };
            if setup.stop.is_raised() || is_late(at * NODES_IN_A_SHARE) {
                return Err(Failure::Halted(Halt::Stopped));
            }
            share.iter().try_for_each(|&node| checker.check_node(node))?;
        }
        Ok(std::mem::take(&mut checker.links))
    };
    let mut checker = Checker::new(graph, &hints, space, setup.symmetry);
    checker.check_start()?;
    let mut links = check_shares(&mut checker, TIME_ALONE)?;
    if taken.load(Ordering::Relaxed) < shares.len() {
        let help = || {
            let space = &mut *setup.space()?;
            check_shares(&mut Checker::new(graph, &hints, space, setup.symmetry), Duration::MAX)
        };
        match side_by_side(|| check_shares(&mut checker, Duration::MAX), help) {
            (_, Err(Failure::Rejected(why))) => return Err(Failure::Rejected(why)),
            (first, second) => links.extend(first?.into_iter().chain(second?)),
        }
    }
    ensure(!cycles::may_accept(links), "a cycle of its zones may be accepted")
}

/// A node, as the checker sees it.
#[derive(Default)]
struct State {
    place: Vec<i64>,
    ceilings: Ceilings,
    matrix: Matrix,
}

struct Checker<'a> {
    graph: &'a Graph,
    hints: &'a FxHashMap<(NodeId, u32), NodeId>,
    space: &'a mut dyn Space,
    symmetry: &'a Symmetry,
    links: Vec<Link>,
    from: State,
    to: State,
    reached: Matrix,
    moves: Moves,
    twins: Twins,
    /// The search's own tools, for hints only.
    cursor: Cursor,
    zone: Zone,
    buffers: Buffers,
}

impl<'a> Checker<'a> {
    fn new(
        graph: &'a Graph,
        hints: &'a FxHashMap<(NodeId, u32), NodeId>,
        space: &'a mut dyn Space,
        symmetry: &'a Symmetry,
    ) -> Self {
        let (links, from, to, reached, moves, twins, cursor, zone, buffers) = Default::default();
        Checker {
            graph,
            hints,
            space,
            symmetry,
            links,
            from,
            to,
            reached,
            moves,
            twins,
            cursor,
            zone,
            buffers,
        }
    }

    fn check_start(&mut self) -> Result<(), Failure> {
        self.cursor.rewind();
        self.from.ceilings = self.cursor.ceilings.clone();
        self.from.matrix.copy(&self.cursor.zone, 1);
        self.space.start(&mut self.moves)?;
        self.check_moves(None)
    }

    fn check_node(&mut self, node: NodeId) -> Result<(), Failure> {
        let State { place, ceilings, matrix } = &mut self.from;
        self.graph.place_of(node, place);
        self.space.ceilings(place, ceilings);
        self.graph.zone_of(node, ceilings, &mut self.zone, &mut self.buffers);
        matrix.copy(&self.zone, ceilings.len());
        ensure(matrix.is_closed(), "a zone is not in its tightest form")?;
        self.symmetry.list_twins((place, ceilings, matrix.entries()), &mut self.twins);
        self.space.moves(place, &(&*matrix, &*ceilings), &mut self.moves)?;
        self.check_moves(Some(node))
    }

    fn check_moves(&mut self, node: Option<NodeId>) -> Result<(), Failure> {
        let moves = std::mem::take(&mut self.moves);
        for (choice, taken) in moves.iter().enumerate() {
            if !self.twins.is_mirrored(taken) {
                self.check_move(node.map(|node| (node, choice as u32)), taken)?;
            }
        }
        self.moves = moves;
        Ok(())
    }

    fn check_move(&mut self, origin: Option<(NodeId, u32)>, taken: &Move) -> Result<(), Failure> {
        self.reached.clone_from(&self.from.matrix);
        let is_open = match taken.guard.iter().all(|it| respects(&self.from.ceilings, it)) {
            true => self.reached.constrain(&taken.guard, &self.from.ceilings),
            false => (&self.from.matrix, &self.from.ceilings).admits(&taken.guard),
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
        self.space.ceilings(&taken.target, &mut self.to.ceilings);
        ensure(
            keeps_within(taken, &self.from.ceilings, &self.to.ceilings),
            "a move exceeds the ceilings",
        )?;
        if !self.reached.follow(taken, &self.from.ceilings, &self.to.ceilings) {
            return Ok(());
        }
        let arc = origin.and_then(|it| self.hints.get(&it).copied());
        let cover = arc
            .or_else(|| self.ask_for_cover(taken))
            .ok_or(Failure::Rejected("a successor is missing"))?;
        self.graph.place_of(cover, &mut self.to.place);
        let is_shuffled =
            arc.is_none() && taken.status == Status::Transient && !self.symmetry.is_trivial();
        let is_there =
            if is_shuffled { self.shuffle(taken) } else { self.to.place == taken.target };
        ensure(is_there && self.graph.is_kept(cover), "a successor is in the wrong place")?;
        self.graph.zone_of(cover, &self.to.ceilings, &mut self.zone, &mut self.buffers);
        self.to.matrix.copy(&self.zone, self.to.ceilings.len());
        ensure(
            self.reached.is_simulated_by(&self.to.matrix, &self.to.ceilings),
            "a successor is not covered",
        )?;
        if let Some((from, _)) = origin.filter(|_| taken.status == Status::Recurrent) {
            self.links.push(Link::new((from, cover), taken, self.space.needs_divergence()));
        }
        Ok(())
    }

    fn ask_for_cover(&mut self, taken: &Move) -> Option<NodeId> {
        let next = &mut self.cursor.next;
        next.ceilings.clone_from(&self.to.ceilings);
        self.reached.export(&mut next.zone);
        let (place, signature) = next.settle(&*self.space, self.symmetry, taken);
        self.graph.find_cover(place, signature, &mut self.buffers)
    }

    /// Reorders the successor as the hint says. False unless that takes it to the cover's place.
    fn shuffle(&mut self, taken: &Move) -> bool {
        let (shuffle, before) = (&self.cursor.next.shuffle, self.to.ceilings.clone());
        let (mut place, mut rows) = (Vec::new(), Vec::new());
        self.symmetry.shuffle_place(shuffle, &taken.target, &mut place);
        self.space.ceilings(&place, &mut self.to.ceilings);
        self.symmetry.list_rows(shuffle, (&before, &self.to.ceilings), &mut rows);
        self.reached.rearrange(&rows.iter().map(|&row| (row, 0)).collect::<Vec<_>>());
        let keeps = |(new, &old): (usize, &usize)| {
            (self.to.ceilings.lower[new], self.to.ceilings.upper[new])
                == (before.lower[old], before.upper[old])
        };
        place == self.to.place && rows.iter().enumerate().all(keeps)
    }
}

/// Whether a valuation that simulates another before the move can take it too, and simulates the
/// other after it.
fn keeps_within(taken: &Move, from: &Ceilings, to: &Ceilings) -> bool {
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
