//! Partial-order reduction while time stands still (Bønneland, Jensen, Larsen, Muñiz and Srba, 2018).
//!
//! From a zone, only the steps of a *stubborn set* of automata are kept, if:
//!
//! 1. One member lets no time pass until a member moves. If any automaton is committed, that one is.
//! 2. No other automaton shares a step with an edge that a member can take, writes what the members'
//!    edges and invariants read, or touches what those edges write. No member that moves starts to
//!    listen to another's broadcast, stops making an offer by which another's guard can abort, or
//!    becomes committed while none is.
//! 3. Every valuation can take one *key* step of the members, which changes nothing that the question
//!    reads. It sets clocks only to 0, and either resets one that is above 0 or closes no cycle.
//!
//! Guarantee: a goal, deadlock or abort that the zone can reach is reached through a step that is kept.
//! If a member moves on the way, no time has passed before that, and by 2 its step may go first. If
//! none does, the key step may go first and the same steps follow it, to a state that is as good. The
//! way then gets no shorter, but by 3 there is no endless row of key steps.

use rustc_hash::FxHashMap;

use super::delays::{Delays, Phase};
use super::dependence::{Dependence, Index};
use super::observed::Observed;
use crate::base::Id;
use crate::model::{Accesses, AutomatonId, EdgeRef, LocationId, Urgency};
use crate::network::{
    Clock, Constraint, Invariant, Network, Transition, Transitions, Valuations, location_in,
};

/// How many automata that stop time are tried as the first member. The rest are mostly like those.
const SEEDS_TRIED: usize = 8;

pub(super) struct StubbornSets {
    observed: Observed,
    seeks_deadlock: bool,
    /// These are filled in when they are first needed, for in many models time never stands still.
    index: Option<Index>,
    dependences: FxHashMap<EdgeRef, Dependence>,
    invariant_writers: FxHashMap<(AutomatonId, LocationId), Box<[AutomatonId]>>,
    members: Vec<AutomatonId>,
    is_member: Vec<bool>,
}

type At<'a> = (&'a mut [i64], &'a dyn Valuations);

impl StubbornSets {
    /// There are none where any step may bear on any other.
    pub fn new(network: &Network, observed: Observed, seeks_deadlock: bool) -> Option<Self> {
        let system = network.system;
        let is_tangled = network.gap.is_some()
            || network.has_priorities
            || network.has_stopwatches
            || network.has_signals()
            || network.has_differences();
        (!is_tangled).then(|| StubbornSets {
            observed,
            seeks_deadlock,
            index: None,
            dependences: FxHashMap::default(),
            invariant_writers: FxHashMap::default(),
            members: Vec::new(),
            is_member: vec![false; system.automata.len()],
        })
    }

    /// Leaves out the steps outside a stubborn set, if it finds one. Faults are all kept.
    pub fn reduce(&mut self, delays: &mut Delays, (discrete, among): At, steps: &mut Transitions) {
        let mut leaders = steps.iter().filter(|it| it.has_target()).map(|it| it.edges[0].automaton);
        if leaders.next().is_none_or(|first| leaders.all(|it| it == first))
            || delays.phase(discrete) != Phase::Whole
        {
            return;
        }
        let is_committed = delays.network.most_urgent(discrete) == Urgency::Committed;
        let (mut tried, mut last) = (0, None);
        for at in 0..steps.len() {
            let Some(seed) = steps[at].edges.first().map(|it| it.automaton) else { continue };
            let stops_time = last.replace(seed) != Some(seed)
                && match delays.network.urgency(discrete, seed) {
                    Urgency::Committed => true,
                    _ if is_committed => false,
                    Urgency::Urgent => true,
                    Urgency::Lazy => has_run_out(delays, (discrete, among), seed),
                };
            if !stops_time {
                continue;
            }
            if self.close(delays, (discrete, among), (seed, is_committed), steps)
                && steps.iter().any(|step| self.is_key(delays, (discrete, among), step))
            {
                steps
                    .retain(|it| !it.has_target() || self.is_member[it.edges[0].automaton.index()]);
                steps.is_reduced = true;
                return;
            }
            tried += 1;
            if tried == SEEDS_TRIED {
                return;
            }
        }
    }

    /// Makes the members those that `seed` needs. False if that leaves no step out, or is not allowed.
    fn close(
        &mut self,
        delays: &mut Delays,
        (discrete, among): At,
        (seed, is_committed): (AutomatonId, bool),
        steps: &[Transition],
    ) -> bool {
        let StubbornSets { members, is_member, .. } = self;
        let system = delays.network.system;
        let index = &*self.index.get_or_insert_with(|| Index::new(&delays.network));
        members.drain(..).for_each(|id| is_member[id.index()] = false);
        let mut enlist = |members: &mut Vec<_>, all: &mut dyn Iterator<Item = &AutomatonId>| {
            let count = members.len();
            members.extend(all.filter(|id| !std::mem::replace(&mut is_member[id.index()], true)));
            members.len() == count
                || steps
                    .iter()
                    .any(|it| it.has_target() && !is_member[it.edges[0].automaton.index()])
        };
        // Others could become committed and stuck, unless a member that has moved on frees them.
        let blockers = index.committing.iter().filter(|_| self.seeks_deadlock && !is_committed);
        let (leaves_some, mut next) = (enlist(members, &mut blockers.chain([&seed])), 0);
        while let Some(&automaton) = members.get(next).filter(|_| leaves_some) {
            let location = location_in(discrete, automaton);
            let writers =
                self.invariant_writers.entry((automaton, location)).or_insert_with(|| {
                    let reads = Accesses::of(
                        system,
                        system.automata[automaton].locations[location].parts(),
                    )
                    .reads;
                    index.list_writers(&reads).collect()
                });
            if !enlist(members, &mut writers.iter()) {
                return false;
            }
            for &edge in &index.leaving[automaton][location] {
                let id = EdgeRef { automaton, edge };
                let dependence = self
                    .dependences
                    .entry(id)
                    .or_insert_with(|| index.find_dependence(system, id, &self.observed));
                let is_disabled =
                    delays.network.is_disabled(id, (discrete, &mut delays.scratch), among);
                let others =
                    if is_disabled { &dependence.if_disabled } else { &dependence.if_enabled };
                if !enlist(members, &mut others.iter()) {
                    return false;
                }
            }
            next += 1;
        }
        let commits = |&id: &EdgeRef| {
            system.automata[id.automaton].locations[system.edge(id).to].urgency
                == Urgency::Committed
        };
        let mut own =
            steps.iter().flat_map(|it| &it.edges).filter(|it| self.is_member[it.automaton.index()]);
        leaves_some && (is_committed || !own.any(commits))
    }

    fn is_key(&self, delays: &mut Delays, (discrete, among): At, step: &Transition) -> bool {
        let system = delays.network.system;
        let is_hidden = |id| self.dependences.get(id).is_some_and(|it| !it.is_visible);
        let closes_cycle = |&id: &EdgeRef| {
            let pair = (id.automaton, system.edge(id).from, system.edge(id).to);
            self.index.as_ref().is_none_or(|it| it.back_edges.contains(&pair))
        };
        let is_above_zero = |clock| among.implies(Constraint::at_least(clock, 0, false));
        let is_fit = step.has_target()
            && step.edges.iter().all(|it| self.is_member[it.automaton.index()] && is_hidden(it))
            && step.assignments.iter().all(|it| it.source == Clock::ZERO && it.offset == 0)
            && (step.assignments.iter().any(|it| is_above_zero(it.clock))
                || !step.edges.iter().any(closes_cycle));
        if !is_fit {
            return false;
        }
        delays.read_invariant(&mut step.target.clone(), None);
        let Invariant { common, undefined, .. } = &delays.invariant;
        let entry = common.iter().map(|it| it.before(&step.assignments));
        let open: Vec<_> =
            step.guard.iter().copied().chain(entry).filter(|&it| !among.implies(it)).collect();
        delays.invariant.is_convex()
            && undefined.is_empty()
            && (open.is_empty() || {
                // A zone may have been widened past its invariant, but stands for no state there.
                delays.read_invariant(discrete, None);
                open.iter().all(|&it| delays.invariant.implies(it))
            })
    }
}

/// Whether all valuations are at an upper bound of the automaton's invariant.
fn has_run_out(delays: &mut Delays, (discrete, among): At, id: AutomatonId) -> bool {
    let Delays { network, scratch, invariant, .. } = delays;
    invariant.clear();
    network.add_invariants((discrete, scratch), std::iter::once(id), invariant);
    let mut limits = invariant.common.iter().filter(|it| it.is_upper());
    limits.any(|it| among.implies(Constraint::at_least(it.left, it.bound.ticks(), true)))
}
