//! A search for an accepted run, which can be put aside and taken up again.
//!
//! Zones first subsumer each other everywhere. That graph has every real cycle, and may have more. If
//! one is left that no times fit, the search starts again with less subsumption.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::components::{find_tour, list_accepting};
use super::explorer::{End, Event, Explorer, Subsumption};
use super::graph::{Arc, NodeId};
use super::symbolic::SymbolicState;
use super::waiting::Order;
use super::walk::RandomWalk;
use crate::base::{Halt, Stop};
use crate::engines::zones::product::Objective;
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::Symmetry;
use crate::engines::zones::witness::{realise_lasso, realise_path};
use crate::evidence::trace::Run;
use crate::model::{AutomatonId, System};
use crate::network::Transition;

/// Each look for cycles comes after twice the work of the last, which counts as at least this.
const LEAST_WORK: usize = 400;
/// Walks get half as much work as the search up to this, and after that a smaller part of it.
const LONG_WALK: usize = 40_000;
const SHARE_OF_WALKS: usize = 8;
/// To seek times for a transition takes about as long as to try this many.
const COST_OF_TIMES: usize = 8;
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

/// What is searched.
#[derive(Clone)]
pub(crate) struct Setup<'a> {
    pub system: &'a System,
    pub objective: &'a Objective,
    pub symmetry: &'a Symmetry,
    pub stop: Stop,
}

impl<'a> Setup<'a> {
    pub fn space(&self) -> Result<Box<dyn Space + 'a>, Halt> {
        self.objective.space(self.system, &self.stop)
    }

    pub fn explore(&self, order: Order, subsumption: Subsumption) -> Result<Explorer<'a>, Halt> {
        Explorer::new(self.space()?, self.symmetry, order, subsumption)
    }
}

pub(crate) struct EmptinessCheck<'a> {
    pub explorer: Explorer<'a>,
    pub setup: Setup<'a>,
    order: Order,
    next_look: usize,
    /// That of the searches that it has given up for finer ones.
    earlier_work: usize,
    walks: u64,
    unreal_ends: usize,
}

impl<'a> EmptinessCheck<'a> {
    pub fn new(setup: Setup<'a>, order: Order) -> Result<EmptinessCheck<'a>, Halt> {
        let explorer = setup.explore(order, Subsumption::Everywhere)?;
        Ok(EmptinessCheck {
            explorer,
            setup,
            order,
            next_look: 0,
            earlier_work: 0,
            walks: 0,
            unreal_ends: 0,
        })
    }

    /// Lets only `movers` and their partners move on the way to the goal.
    pub fn confined_to(mut self, movers: &'a BTreeSet<AutomatonId>) -> EmptinessCheck<'a> {
        self.explorer.movers = Some(movers);
        self
    }

    pub fn is_confined(&self) -> bool {
        self.explorer.movers.is_some()
    }

    /// How many transitions it has tried.
    pub fn work(&self) -> usize {
        self.earlier_work + self.explorer.work
    }

    /// Whether its testers have accepted too little, so that to find no run proves nothing.
    pub fn may_miss_runs(&self) -> bool {
        self.explorer.space.has_overflowed() && self.setup.objective.tightens()
    }

    /// Tries about `work` more transitions.
    pub fn advance(&mut self, work: usize) -> Result<Option<Emptiness>, Halt> {
        let had_entrance = !self.explorer.entrances.is_empty();
        match self.explorer.advance(self.explorer.work + work)? {
            Event::Exhausted => self.conclude(),
            Event::Finished => {
                let end = self.explorer.last_final.take().expect("a final move finished it");
                let run = self.realise_end(&end)?;
                self.explorer.last_final = Some(end);
                self.unreal_ends += usize::from(run.is_none());
                Ok(run
                    .map(Emptiness::Accepted)
                    .or((self.unreal_ends > MOST_UNREAL_ENDS).then_some(Emptiness::Unrealised)))
            }
            Event::Paused if self.explorer.entrances.is_empty() => Ok(None),
            Event::Paused if had_entrance && self.explorer.work < self.next_look => Ok(None),
            Event::Paused => Ok(self.look()?.map(Emptiness::Accepted)),
        }
    }

    /// Looks for a cycle in the graph so far, and then by walking on from it.
    fn look(&mut self) -> Result<Option<Run>, Halt> {
        let (work, components) = (self.explorer.work.max(LEAST_WORK), self.list_components());
        self.next_look = 2 * work;
        match self.tour(&components, CYCLES_TRIED)? {
            None => self.walk((work / SHARE_OF_WALKS).max(work.min(LONG_WALK) / 2)),
            found => Ok(found),
        }
    }

    pub fn realise_end(&mut self, (node, end): &End) -> Result<Option<Run>, Halt> {
        let mut path = self.explorer.trace(*node, &mut SymbolicState::default())?;
        path.push(end.clone());
        realise_path(&mut *self.explorer.space, &path, &self.setup.stop)
    }

    fn list_components(&mut self) -> Vec<Vec<Arc>> {
        list_accepting(self.explorer.graph.list_arcs(), &self.explorer.graph.obligations)
    }

    fn conclude(&mut self) -> Result<Option<Emptiness>, Halt> {
        let components = self.list_components();
        if self.is_confined() {
            // It proves nothing, and so is not worth a finer search.
            let found = self.tour(&components, CYCLES_TRIED)?;
            return Ok(Some(found.map_or(Emptiness::Unrealised, Emptiness::Accepted)));
        }
        if components.is_empty() {
            let aborts = self.explorer.space.network().system.dialect.aborts();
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
        self.earlier_work += self.explorer.work;
        (self.explorer, self.next_look) = (self.setup.explore(self.order, subsumption)?, 0);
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
            if let Some(run) =
                realise_lasso(&*self.explorer.space, &stem, &cycle, &self.setup.stop)?
            {
                return Ok(Some(run));
            }
        }
        Ok(None)
    }

    /// Walks from entrances of the recurrent part for about this much work.
    fn walk(&mut self, mut work: usize) -> Result<Option<Run>, Halt> {
        while work > 0 {
            let (entrances, mut state) = (&self.explorer.entrances, SymbolicState::default());
            let entrance = entrances[fastrand::Rng::with_seed(self.walks).usize(..entrances.len())];
            let stem = self.explorer.trace(Some(entrance), &mut state)?;
            let mut walk = RandomWalk::new(stem, state, self.walks);
            self.walks += 1;
            while let Some(starts) =
                walk.advance(&mut *self.explorer.space)?.filter(|_| walk.work < work)
            {
                for start in starts {
                    let (stem, cycle) = walk.path.split_at(start);
                    if let Some(run) =
                        realise_lasso(&*self.explorer.space, stem, cycle, &self.setup.stop)?
                    {
                        return Ok(Some(run));
                    }
                    walk.work += COST_OF_TIMES * walk.path.len();
                }
            }
            work = work.saturating_sub(walk.work + COST_OF_TIMES * walk.path.len());
        }
        Ok(None)
    }
}
