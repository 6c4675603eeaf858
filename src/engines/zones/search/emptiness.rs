//! A search for an accepted run, which can be put aside and taken up again.
//!
//! At first any zone may subsume another. That graph has every real cycle, and may have more. If
//! one is left that no times fit, the search starts again with less subsumption.

use rustc_hash::FxHashSet;

use super::components::{find_tour, list_accepting};
use super::expander::Subsumption;
use super::explorer::{End, Event, Explorer};
use super::ids::{Arc, NodeId};
use super::setup::SearchSetup;
use super::symbolic::SymbolicState;
use super::waiting::Order;
use super::walk::{POLICY_COUNT, RandomWalk};
use crate::base::Halt;
use crate::engines::zones::product::Objective;
use crate::engines::zones::testers::Sought;
use crate::engines::zones::witness::{realise_lasso, realise_path};
use crate::evidence::trace::Run;
use crate::network::Transition;

/// The graph is searched for cycles each time that the work has doubled, from this many transitions on.
const LEAST_WORK: usize = 400;
/// Random walks then try half as many transitions as the search has, but at most half of this many;
/// or one in so many parts of the search's, if that is more.
const LONG_WALK: usize = 40_000;
const SHARE_OF_WALKS: usize = 8;
/// The first look has at least this many walks. One of them has fixed priorities, and so ends soon.
const FIRST_WALKS: u64 = 2;
/// About how many steps an automaton takes to come back to a location, times the ways to take each.
const STEPS_IN_A_ROUND: usize = 40;
/// How many cycles one look tries to find times for; and the last look, which gives up after that.
const CYCLES_TRIED: usize = 4;
const CYCLES_TRIED_AT_LAST: usize = 64;
/// With stopwatches a final transition may have no times. Only so many are tried.
const MOST_UNREAL_ENDS: usize = 20;

pub(crate) enum Emptiness {
    Accepted(Run),
    /// No run is accepted, as the explorer's nodes show.
    Empty,
    /// The same, but this run aborts.
    Aborted(Run),
    /// A run may be accepted, but none was found whose times can be written down.
    Unrealised,
}

pub(crate) struct EmptinessCheck<'a> {
    pub explorer: Explorer<'a>,
    order: Order,
    next_look: usize,
    /// The nodes and the work of the searches that it has given up for finer ones.
    earlier: (usize, usize),
    walks: u64,
    unreal_ends: usize,
    has_begun: bool,
}

impl<'a> EmptinessCheck<'a> {
    pub fn new(setup: SearchSetup<'a>, order: Order) -> Result<EmptinessCheck<'a>, Halt> {
        let explorer = Explorer::new(setup, order, Subsumption::Everywhere)?;
        Ok(EmptinessCheck {
            explorer,
            order,
            next_look: 0,
            earlier: (0, 0),
            walks: 0,
            unreal_ends: 0,
            has_begun: false,
        })
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// How many nodes it has made.
    pub fn states(&self) -> usize {
        self.earlier.0 + self.explorer.graph.len()
    }

    /// How many transitions it has tried.
    pub fn work(&self) -> usize {
        self.earlier.1 + self.explorer.work
    }

    /// Whether its testers have accepted too little, so that to find no run proves nothing.
    pub fn may_miss_runs(&self) -> bool {
        self.explorer.has_overflowed() && self.explorer.setup.objective.tightens()
    }

    /// Whether its cycles are sorted by a symmetry. Then it ends as unrealised if it finds one.
    fn folds_cycles(&self) -> bool {
        self.explorer.setup.symmetry.folds_cycles
    }

    /// Tries about `work` more transitions.
    pub fn advance(&mut self, work: usize) -> Result<Option<Emptiness>, Halt> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let had_entrance = !self.explorer.entrances.is_empty();
        // If any behaviour will do, a walk from the start is mostly enough.
        if is_first
            && had_entrance
            && matches!(self.explorer.setup.objective, Objective::Behaviours(Sought::Nothing, _))
        {
            return self.look();
        }
        match self.explorer.advance(self.explorer.work + work)? {
            Event::Exhausted => self.conclude(),
            Event::Finished => {
                let end =
                    self.explorer.last_final.take().expect("a final transition has finished it");
                let run = self.realise_end(&end)?;
                self.explorer.last_final = Some(end);
                self.unreal_ends += usize::from(run.is_none());
                Ok(run
                    .map(Emptiness::Accepted)
                    .or((self.unreal_ends > MOST_UNREAL_ENDS).then_some(Emptiness::Unrealised)))
            }
            Event::Paused if self.explorer.entrances.is_empty() => Ok(None),
            Event::Paused if had_entrance && self.explorer.work < self.next_look => Ok(None),
            Event::Paused => self.look(),
        }
    }

    /// Looks for a cycle in the graph so far, and then by walking on from it.
    fn look(&mut self) -> Result<Option<Emptiness>, Halt> {
        let (work, components) = (self.explorer.work.max(LEAST_WORK), self.list_components());
        self.next_look = 2 * work;
        let mut found =
            self.tour(&components, if self.folds_cycles() { 0 } else { CYCLES_TRIED })?;
        // A search with a focus has met its goal, and only a walk can add the cycle. So each policy
        // gets a turn now, where other searches give one a turn each time that they have doubled.
        let turns = if self.explorer.setup.focus.is_empty() { 1 } else { POLICY_COUNT };
        for _ in 0..turns {
            if found.is_none() {
                found = self.walk((work / SHARE_OF_WALKS).max(work.min(LONG_WALK) / 2))?;
            }
        }
        let is_in_vain = self.folds_cycles() && !components.is_empty();
        Ok(found.map(Emptiness::Accepted).or(is_in_vain.then_some(Emptiness::Unrealised)))
    }

    pub fn realise_end(&mut self, (node, end): &End) -> Result<Option<Run>, Halt> {
        let mut path = self.explorer.trace(*node, &mut SymbolicState::default())?;
        path.push(end.clone());
        realise_path(&mut *self.explorer.expander.space, &path, &self.explorer.setup.stop)
    }

    fn list_components(&mut self) -> Vec<Vec<Arc>> {
        list_accepting(self.explorer.graph.list_arcs(), &self.explorer.graph.obligations)
    }

    fn conclude(&mut self) -> Result<Option<Emptiness>, Halt> {
        if !self.explorer.setup.focus.is_empty() {
            let found =
                if self.explorer.entrances.is_empty() { None } else { self.walk(LONG_WALK)? };
            return Ok(Some(found.map_or(Emptiness::Unrealised, Emptiness::Accepted)));
        }
        let components = self.list_components();
        if self.folds_cycles() && !components.is_empty() {
            return self.look();
        }
        if components.is_empty() {
            let aborts = self.explorer.setup.system.dialect.aborts();
            let faults = if aborts { self.explorer.faults.clone() } else { Vec::new() };
            for fault in &faults {
                if let Some(run) = self.realise_end(fault)? {
                    return Ok(Some(Emptiness::Aborted(run)));
                }
            }
            let is_clean = faults.is_empty() && self.unreal_ends == 0;
            return Ok(Some(if is_clean { Emptiness::Empty } else { Emptiness::Unrealised }));
        }
        let is_last = matches!(self.explorer.subsumption, Subsumption::Transiently);
        let found = match self
            .tour(&components, if is_last { CYCLES_TRIED_AT_LAST } else { CYCLES_TRIED })?
        {
            None if is_last => self.walk(LONG_WALK.max(self.explorer.work))?,
            found => found,
        };
        if found.is_some() || is_last {
            return Ok(Some(found.map_or(Emptiness::Unrealised, Emptiness::Accepted)));
        }
        let subsumption = match self.explorer.subsumption {
            Subsumption::Everywhere => Subsumption::Except(self.list_discretes(&components)),
            _ => Subsumption::Transiently,
        };
        (self.earlier, self.next_look) = ((self.states(), self.work()), 0);
        drop(self.explorer.take_graph());
        self.explorer = Explorer::new(self.explorer.setup.clone(), self.order, subsumption)?;
        Ok(None)
    }

    fn list_discretes(&self, components: &[Vec<Arc>]) -> FxHashSet<Vec<i64>> {
        let nodes: FxHashSet<NodeId> = components.iter().flatten().map(|arc| arc.from).collect();
        let discrete = |node| {
            let mut discrete = Vec::new();
            self.explorer.graph.discrete_of(node, &mut discrete);
            discrete
        };
        nodes.into_iter().map(discrete).collect()
    }

    /// Tries up to `most` cycles: first each component's earliest, and then others spread over them.
    fn tour(&mut self, components: &[Vec<Arc>], most: usize) -> Result<Option<Run>, Halt> {
        let rounds = most.div_ceil(components.len().max(1));
        let tries = (0..rounds)
            .flat_map(|round| components.iter().map(move |it| (it, round * it.len() / rounds)));
        let mut tried = FxHashSet::default();
        for (component, at) in tries.take(most) {
            if !tried.insert((component[at].from, component[at].choice)) {
                continue;
            }
            let tour = find_tour(component, component[at], &self.explorer.graph.obligations);
            let stem =
                self.explorer.trace(Some(component[at].from), &mut SymbolicState::default())?;
            let cycle: Vec<Transition> = tour
                .into_iter()
                .map(|arc| self.explorer.transition_of(arc))
                .collect::<Result<_, _>>()?;
            if let Some(run) = realise_lasso(
                &*self.explorer.expander.space,
                &stem,
                &cycle,
                &self.explorer.setup.stop,
            )? {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Walks from entrances of the recurrent part for about this much work.
    fn walk(&mut self, mut work: usize) -> Result<Option<Run>, Halt> {
        // In a cycle, each automaton that is `live` takes some steps, at each of which all are tried.
        let automata = self.explorer.setup.system.automata.values();
        let live = automata.filter(|it| it.locations.values().any(|it| it.live)).count();
        let round = (STEPS_IN_A_ROUND * live.pow(2)).min(LONG_WALK);
        work += round;
        while work > 0 || self.walks < FIRST_WALKS {
            let (entrances, mut state) = (&self.explorer.entrances, SymbolicState::default());
            let seed = RandomWalk::choose_seed(self.explorer.setup.system, self.walks);
            let entrance = entrances[fastrand::Rng::with_seed(seed).usize(..entrances.len())];
            let stem = self.explorer.trace(Some(entrance), &mut state)?;
            let mut walk = RandomWalk::new(stem, state, seed);
            self.walks += 1;
            let Explorer { expander, setup, .. } = &mut self.explorer;
            if let Some(run) =
                walk.seek_lasso(&mut *expander.space, work.max(round), &setup.stop)?
            {
                return Ok(Some(run));
            }
            work = work.saturating_sub(walk.work);
        }
        Ok(None)
    }
}
