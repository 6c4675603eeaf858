//! Whether a value that zones allow is real, where stopwatches have made the zones too large.
//!
//! The graph is unfolded backwards from the zones that have the value. Z3 follows each path with exact
//! stopwatches, from anywhere in its first zone. A path that no times fit is dropped, and with it all
//! longer ones that end in it. One that leads back to the start is a run.
//!
//! Guarantee: if all are dropped, no run has the value. Each state of a run is simulated by a valuation
//! of a node, which can take the rest of the run's transitions, and those follow the arcs. That valuation
//! may leave the later nodes' zones, so only the first zone of a path is used.

use rustc_hash::FxHashMap;
use z3::Solver;
use z3::ast::Real;

use super::product::{Optimisation, Runs};
use super::search::{Buffers, NodeId, SymbolicState, ZoneGraph};
use super::space::Space;
use super::witness::{require, step_back, unknown_clocks};
use crate::base::{Halt, Stop};
use crate::engines::solver::smt::{general_solver, in_context, solve};
use crate::network::{Anywhere, Bound, Constraint, Status, Transition, Transitions};

/// How many paths Z3 is asked about for one bound, and for all bounds together.
const PATHS_FOR_A_BOUND: usize = 4_000;
const PATHS_IN_ALL: usize = 12_000;
/// Cycles make paths endless. One may be this much longer than twice the shortest to its end.
const LONGEST_DETOUR: usize = 40;
/// The arcs of a larger graph are not worth their memory, since few of its paths could be tried.
const MOST_NODES: usize = 200_000;

pub(super) enum Excess {
    /// Times fit these transitions, of which the last is final and asks for the excess.
    Along(Vec<Transition>),
    Refuted,
    Unknown,
}

/// One of the transitions from a node, or from before the start.
type Departing = (Option<NodeId>, usize);

/// A final transition that the zone of its node can take.
struct Extremal {
    choice: Departing,
    depth: usize,
    /// What the zone allows: the measured difference of clocks, and its bound less `number`.
    most: Constraint,
    number: i64,
}

pub(super) struct Unfolding<'a> {
    graph: &'a ZoneGraph,
    stop: &'a Stop,
    /// By the node that subsumes their successor, those nearest to the start first.
    arcs: FxHashMap<NodeId, Vec<Departing>>,
    ends: Vec<Extremal>,
    is_whole: bool,
    paths_left: usize,
    state: SymbolicState,
    buffers: Buffers,
    transitions: Transitions,
}

impl<'a> Unfolding<'a> {
    /// `graph` is all that a search of `runs` found. The record of `measured` is cleared.
    pub fn new(
        graph: &'a ZoneGraph,
        runs: &mut Runs,
        measured: &Optimisation,
        stop: &'a Stop,
    ) -> Result<Unfolding<'a>, Halt> {
        *measured.record() = None;
        let mut unfolding = Unfolding {
            graph,
            stop,
            arcs: FxHashMap::default(),
            ends: Vec::new(),
            is_whole: graph.len() <= MOST_NODES,
            paths_left: PATHS_IN_ALL,
            state: SymbolicState::default(),
            buffers: Buffers::default(),
            transitions: Transitions::default(),
        };
        let mut waiting = std::collections::VecDeque::from([(None, 0)]);
        while let Some((from, depth)) = waiting.pop_front().filter(|_| unfolding.is_whole) {
            let new = unfolding.connect(runs, measured, (from, depth))?;
            waiting.extend(new.into_iter().map(|node| (Some(node), depth + 1)));
        }
        Ok(unfolding)
    }

    /// Lists the transitions of all valuations of a node's discrete state, since a path may leave its zone.
    fn visit(&mut self, runs: &mut Runs, node: Option<NodeId>) -> Result<(), Halt> {
        let Some(node) = node else {
            self.state.rewind();
            return runs.start(&mut self.transitions);
        };
        self.state.load(runs, (self.graph, node), &mut self.buffers);
        runs.transitions(&mut self.state.discrete, &Anywhere::EXACT, &mut self.transitions)
    }

    /// Notes the arcs and the ends of a node, and gives the nodes that had no arc before.
    fn connect(
        &mut self,
        runs: &mut Runs,
        measured: &Optimisation,
        (from, depth): (Option<NodeId>, usize),
    ) -> Result<Vec<NodeId>, Halt> {
        self.visit(runs, from)?;
        let (Unfolding { state, graph, buffers, arcs, ends, is_whole, transitions, .. }, mut new) =
            (&mut *self, Vec::new());
        for (at, taken) in transitions.iter().enumerate() {
            if let Status::Final(_) = taken.status {
                let gauge = runs.gauge(&mut state.discrete.clone(), measured);
                let Some(((left, right, number), within)) = gauge.zip(state.guard(taken)) else {
                    continue;
                };
                let bound = within.0.get(within.1.row(left), within.1.row(right));
                let most = Constraint { left, right, bound };
                ends.push(Extremal { choice: (from, at), depth, most, number });
            } else if taken.has_target() && state.follow(runs, taken) {
                state.next.abstract_lu();
                let Some(to) = graph.find_subsumer(&taken.target, &state.next.lu_form, buffers)
                else {
                    *is_whole = false;
                    break;
                };
                let arcs = arcs.entry(to).or_default();
                new.extend(arcs.is_empty().then_some(to));
                arcs.push((from, at));
            }
        }
        Ok(new)
    }

    /// Whether a run meets the condition with a value beyond this bound, or with any value.
    pub fn exceed(&mut self, runs: &mut Runs, bound: Option<Bound>) -> Result<Excess, Halt> {
        if !self.is_whole {
            return Ok(Excess::Unknown);
        }
        let spared = self.paths_left.saturating_sub(PATHS_FOR_A_BOUND);
        self.paths_left -= spared;
        let excess = in_context(|| {
            let (solver, mut excess) = (general_solver(), Excess::Refuted);
            let clocks = unknown_clocks(&solver, runs.network().count_clocks());
            for at in 0..self.ends.len() {
                let Extremal { choice, depth, most, number } = self.ends[at];
                let bound = bound.map(|it| it.plus(-number));
                if Some(most.bound) <= bound {
                    continue;
                }
                let beyond = bound.map(|bound| !Constraint { bound, ..most });
                let room = 2 * depth + LONGEST_DETOUR;
                match self.extend((runs, &solver), (choice, beyond), &clocks, room)? {
                    Excess::Refuted => {}
                    Excess::Unknown => excess = Excess::Unknown,
                    found => return Ok(found),
                }
            }
            Ok(excess)
        });
        self.paths_left += spared;
        excess
    }

    /// Puts a transition, with one more constraint, before the path that starts with the clocks at `after`.
    /// Gives the transitions up to that one, if at most `room` more lead there from the start.
    fn extend(
        &mut self,
        (runs, solver): (&mut Runs, &Solver),
        ((from, at), also): (Departing, Option<Constraint>),
        after: &[Real],
        room: usize,
    ) -> Result<Excess, Halt> {
        if room == 0 || self.paths_left == 0 {
            return Ok(Excess::Unknown);
        }
        self.paths_left -= 1;
        self.visit(runs, from)?;
        let mut taken = self.transitions[at].clone();
        taken.guard.extend(also);
        solver.push();
        let before = step_back(solver, &taken, after);
        let mut excess = match from {
            _ if !self.fits_zone(solver, &before)? => Excess::Refuted,
            None => Excess::Along(Vec::new()),
            Some(node) => self.extend_all((runs, solver), node, &before, room - 1)?,
        };
        pop(solver)?;
        if let Excess::Along(path) = &mut excess {
            path.push(taken);
        }
        Ok(excess)
    }

    /// The same for each arc into a node.
    fn extend_all(
        &mut self,
        (runs, solver): (&mut Runs, &Solver),
        node: NodeId,
        after: &[Real],
        room: usize,
    ) -> Result<Excess, Halt> {
        let mut excess = Excess::Refuted;
        for choice in self.arcs[&node].clone() {
            match self.extend((runs, solver), (choice, None), after, room)? {
                Excess::Refuted => {}
                Excess::Unknown => excess = Excess::Unknown,
                found => return Ok(found),
            }
        }
        Ok(excess)
    }

    /// Whether the path can start in the zone that was visited last.
    fn fits_zone(&self, solver: &Solver, clocks: &[Real]) -> Result<bool, Halt> {
        let (zone, rows) = (&self.state.zone, self.state.lu_bounds.clocks.iter().enumerate());
        let entries = rows.clone().flat_map(|(row, &left)| {
            let others = rows.clone().filter(move |it| it.0 != row);
            others.map(move |(column, &right)| Constraint {
                left,
                right,
                bound: zone.get(row, column),
            })
        });
        solver.push();
        require(solver, &entries.filter(|it| it.bound != Bound::NONE).collect::<Vec<_>>(), clocks);
        let fits = solve(solver, &[], self.stop)?;
        pop(solver)?;
        Ok(fits)
    }
}

fn pop(solver: &Solver) -> Result<(), Halt> {
    solver.pop(1).map_err(|error| Halt::GaveUp(format!("Z3 could not go back ({error})")))
}
