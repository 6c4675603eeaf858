//! A single walk in search of an accepted cycle, which in most models is close at hand, however
//! large their graphs are. It proves nothing if it finds none.

use std::hash::BuildHasher;
use std::time::Duration;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::components::Obligations;
use super::symbolic::SymbolicState;
use crate::base::cores::spend;
use crate::base::{Halt, Stop};
use crate::engines::zones::space::Space;
use crate::engines::zones::witness::realise_lasso;
use crate::evidence::trace::Run;
use crate::model::{EdgeRef, System};
use crate::network::{AcceptanceSet, Clock, Status, Transition, Transitions, location_in};

/// How many earlier visits to a discrete state are tried as the start of a cycle.
const VISITS_TRIED: usize = 3;
const COST_OF_A_TRANSITION: Duration = Duration::from_micros(1);
/// To seek times for a transition takes about as long as to try this many.
const COST_OF_TIMES: usize = 8;
/// A noisy walk takes one transition in this many at random.
const NOISE: u32 = 6;

/// How a walk chooses among the transitions that discharge equally old obligations.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Policy {
    /// An automaton that has moved goes on until it is back where the walk found it. Automata then
    /// seldom meet, and so set off few of the testers that tie them together.
    OneAtATime,
    /// The same, but each goes on until it is in an initial location, where it is likely to be idle.
    BackToTheStart,
    /// It ranks the edges, in the same way for each instance of a template. So many automata soon
    /// repeat themselves together, which by chance they would not.
    FixedPriority,
    /// It prefers discrete states that are new to it.
    LeastVisited,
    Noisy,
}

/// Each walk may cost twice as much as the last, so those that are least alike come first.
const POLICIES: [Policy; 5] = [
    Policy::FixedPriority,
    Policy::BackToTheStart,
    Policy::Noisy,
    Policy::OneAtATime,
    Policy::LeastVisited,
];

pub(super) const POLICY_COUNT: usize = POLICIES.len();

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Obligation {
    Unmet(AcceptanceSet),
    Bounded(Clock),
}

pub(crate) struct RandomWalk {
    pub path: Vec<Transition>,
    /// How many transitions it has tried.
    pub work: usize,
    pub state: SymbolicState,
    /// The length of the path when the walk began, and the obligations of each transition since then.
    first: usize,
    obligations: Vec<Obligations>,
    /// The lengths of the path at which it was in each discrete state.
    visits: FxHashMap<Vec<i64>, Vec<usize>>,
    /// The obligations that are open now, and since when.
    pending: Vec<(Obligation, usize)>,
    random: fastrand::Rng,
    seed: u64,
    /// The discrete state in which it began.
    home: Vec<i64>,
    transitions: Transitions,
}

impl RandomWalk {
    /// Starts at the end of `path`, where `state` is.
    pub fn new(path: Vec<Transition>, state: SymbolicState, seed: u64) -> RandomWalk {
        let visits = FxHashMap::from_iter([(state.discrete.clone(), vec![path.len()])]);
        RandomWalk {
            first: path.len(),
            path,
            work: 0,
            home: state.discrete.clone(),
            state,
            obligations: Vec::new(),
            visits,
            pending: Vec::new(),
            random: fastrand::Rng::with_seed(seed),
            seed,
            transitions: Transitions::default(),
        }
    }

    /// The seed for a search's walk with this number. Where assumptions tie automata together, the
    /// first two policies change places, so that the first walk keeps the automata apart.
    pub(super) fn choose_seed(system: &System, number: u64) -> u64 {
        if number < 2 && !system.assumptions.is_empty() { 1 - number } else { number }
    }

    fn policy(&self) -> Policy {
        POLICIES[self.seed as usize % POLICIES.len()]
    }

    /// Walks on for about this much work, and gives the first cycle for which there are times.
    pub fn seek_lasso(
        &mut self,
        space: &mut dyn Space,
        work: usize,
        stop: &Stop,
    ) -> Result<Option<Run>, Halt> {
        while let Some(starts) = self.advance(space)?.filter(|_| self.work < work) {
            for start in starts {
                let (stem, cycle) = self.path.split_at(start);
                if let Some(run) = realise_lasso(space, stem, cycle, stop)? {
                    return Ok(Some(run));
                }
                self.work += COST_OF_TIMES * self.path.len();
            }
        }
        self.work += COST_OF_TIMES * self.path.len();
        Ok(None)
    }

    /// Takes a transition, and gives the lengths of the path from which the rest is an accepting
    /// cycle. There is no list if no transition can be taken, or if a walk with fixed priorities
    /// keeps coming back to one discrete state.
    pub fn advance(&mut self, space: &mut dyn Space) -> Result<Option<Vec<usize>>, Halt> {
        self.state.list_transitions(space, &mut self.transitions)?;
        self.work += self.transitions.len() + 1;
        spend(COST_OF_A_TRANSITION * (self.transitions.len() as u32 + 1));
        let Some((taken, obligations)) = self.choose(space) else { return Ok(None) };
        self.state.next.abstract_lu();
        self.state.enter(&taken.target);
        let now = list_pending(&obligations).map(|obligation| {
            let is_old = |it: &&(Obligation, usize)| {
                it.0 == obligation && !discharges(&obligations, obligation)
            };
            (obligation, self.pending.iter().find(is_old).map_or(self.path.len(), |it| it.1))
        });
        self.pending = now.collect();
        self.obligations.push(obligations);
        let is_fixed = self.policy() == Policy::FixedPriority;
        let earlier = self.visits.entry(taken.target.clone()).or_default();
        self.path.push(taken);
        if is_fixed && earlier.len() > VISITS_TRIED {
            return Ok(None);
        }
        let is_discharged = |&start: &usize| {
            self.pending.iter().all(|it| it.1 >= start)
                && Obligations::outstanding(self.obligations[start - self.first..].iter())
                    == Default::default()
        };
        let starts =
            earlier.iter().rev().copied().take(VISITS_TRIED).filter(is_discharged).collect();
        earlier.push(self.path.len());
        Ok(Some(starts))
    }

    /// The transition that discharges the oldest obligation, or else suits its policy and leaves the fewest.
    fn choose(&mut self, space: &dyn Space) -> Option<(Transition, Obligations)> {
        let (policy, automata) = (self.policy(), &space.network().system.automata);
        let at_random = policy == Policy::Noisy && self.random.u32(..NOISE) == 0;
        let recurrent = self.transitions.iter().filter(|it| it.status == Status::Recurrent);
        let mut obligations = Obligations::default();
        let mut ranked: Vec<_> = recurrent
            .map(|it| {
                obligations.describe(it, space.needs_divergence());
                let open = obligations.unmet.len() + obligations.bounded.len();
                let discharged = self
                    .pending
                    .iter()
                    .filter(|pending| discharges(&obligations, pending.0))
                    .map(|pending| pending.1)
                    .min();
                let visits = self.visits.get(&it.target).map_or(0, Vec::len);
                let is_idle = open == 0 && it.target == self.state.discrete;
                let is_away = |&EdgeRef { automaton, .. }: &EdgeRef| {
                    let location = location_in(&self.state.discrete, automaton);
                    match policy {
                        Policy::BackToTheStart => !automata[automaton].initial.contains(&location),
                        _ => location != location_in(&self.home, automaton),
                    }
                };
                let interrupts = matches!(policy, Policy::OneAtATime | Policy::BackToTheStart)
                    && !it.edges.iter().any(is_away);
                let rank = (
                    interrupts,
                    !is_idle || visits > VISITS_TRIED,
                    discharged.unwrap_or(usize::MAX),
                );
                let preference = match policy {
                    Policy::FixedPriority => {
                        (obligations.unmet.len(), 0, 0, priority_of(it, self.seed))
                    }
                    _ => (visits, open, it.edges.len(), 0),
                };
                ((!at_random).then_some((rank, preference)), self.random.u32(..), it)
            })
            .collect();
        ranked.sort_by_key(|it| (it.0, it.1));
        let (_, _, taken) = ranked.into_iter().find(|it| self.state.follow(space, it.2))?;
        obligations.describe(taken, space.needs_divergence());
        Some((taken.clone(), obligations))
    }
}

fn priority_of(taken: &Transition, seed: u64) -> u64 {
    let hash = |edge| fastrand::Rng::with_seed(FxBuildHasher.hash_one((seed, edge))).u32(..);
    taken.edges.iter().map(|it| u64::from(hash(it.edge))).sum()
}

fn list_pending(obligations: &Obligations) -> impl Iterator<Item = Obligation> {
    obligations
        .unmet
        .iter()
        .map(|&it| Obligation::Unmet(it))
        .chain(obligations.bounded.iter().map(|&it| Obligation::Bounded(it)))
}

fn discharges(obligations: &Obligations, obligation: Obligation) -> bool {
    match obligation {
        Obligation::Unmet(set) => !obligations.unmet.contains(&set),
        Obligation::Bounded(clock) => obligations.interrupted.contains(&clock),
    }
}
