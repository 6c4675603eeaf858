//! A single walk in search of an accepted cycle, which in most models is close at hand, however
//! large their graphs are. It proves nothing if it finds none.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::components::Debts;
use super::cursor::Cursor;
use crate::base::Halt;
use crate::engines::zones::clocks::Clock;
use crate::engines::zones::space::{Duty, Move, Moves, Space, Status};

/// How many earlier visits to a place are tried as the start of a cycle.
const VISITS_TRIED: usize = 3;
/// A whimsical walk takes one move in this many at random.
const WHIM: u32 = 6;

/// How a walk chooses among the moves that pay equally well.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Temper {
    /// It has its favourite edges, the same in each instance of a template. So many automata soon
    /// repeat themselves together, which by chance they would not.
    Habitual,
    /// It prefers places that are new to it.
    Curious,
    Whimsical,
}

const TEMPERS: [Temper; 3] = [Temper::Habitual, Temper::Curious, Temper::Whimsical];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Debt {
    Unmet(Duty),
    Bounded(Clock),
}

pub(crate) struct Probe {
    pub path: Vec<Move>,
    /// How many moves it has tried.
    pub work: usize,
    pub cursor: Cursor,
    /// The length of the path when the walk began, and what each move since then owes.
    first: usize,
    debts: Vec<Debts>,
    /// The lengths of the path at which it was in each place.
    visits: FxHashMap<Vec<i64>, Vec<usize>>,
    /// What is owed now, and since when.
    owed: Vec<(Debt, usize)>,
    random: fastrand::Rng,
    seed: u64,
    temper: Temper,
    moves: Moves,
}

impl Probe {
    /// Starts at the end of `path`, where `cursor` is.
    pub fn new(path: Vec<Move>, cursor: Cursor, seed: u64) -> Probe {
        let visits = FxHashMap::from_iter([(cursor.place.clone(), vec![path.len()])]);
        let (random, (work, debts, owed, moves)) =
            (fastrand::Rng::with_seed(seed), Default::default());
        Probe {
            first: path.len(),
            path,
            work,
            cursor,
            debts,
            visits,
            owed,
            random,
            seed,
            temper: TEMPERS[seed as usize % TEMPERS.len()],
            moves,
        }
    }

    /// Takes a move, and gives the lengths of the path from which the rest is a cycle that owes
    /// nothing. There is no list if no move can be taken, or if the walk has fallen into a rut.
    pub fn advance(&mut self, space: &mut dyn Space) -> Result<Option<Vec<usize>>, Halt> {
        space.moves(&self.cursor.place, &self.cursor.within(), &mut self.moves)?;
        self.work += self.moves.len() + 1;
        let Some((taken, debts)) = self.choose(space) else { return Ok(None) };
        self.cursor.next.sign();
        self.cursor.enter(&taken.target);
        let now = list_owed(&debts).map(|debt| {
            let is_old = |it: &&(Debt, usize)| it.0 == debt && !pays(&debts, debt);
            (debt, self.owed.iter().find(is_old).map_or(self.path.len(), |it| it.1))
        });
        self.owed = now.collect();
        self.debts.push(debts);
        let earlier = self.visits.entry(taken.target.clone()).or_default();
        self.path.push(taken);
        if self.temper == Temper::Habitual && earlier.len() > VISITS_TRIED {
            return Ok(None);
        }
        let is_paid = |&start: &usize| {
            self.owed.iter().all(|it| it.1 >= start)
                && Debts::outstanding(self.debts[start - self.first..].iter()) == Default::default()
        };
        let starts = earlier.iter().rev().copied().take(VISITS_TRIED).filter(is_paid).collect();
        earlier.push(self.path.len());
        Ok(Some(starts))
    }

    /// The move that pays the oldest debt, or else suits its temper and owes least.
    fn choose(&mut self, space: &dyn Space) -> Option<(Move, Debts)> {
        let at_random = self.temper == Temper::Whimsical && self.random.u32(..WHIM) == 0;
        let recurrent = self.moves.iter().filter(|it| it.status == Status::Recurrent);
        let mut debts = Debts::default();
        let mut ranked: Vec<_> = recurrent
            .map(|it| {
                debts.describe(it, space.needs_divergence());
                let owes = debts.unmet.len() + debts.bounded.len();
                let paid =
                    self.owed.iter().filter(|owed| pays(&debts, owed.0)).map(|owed| owed.1).min();
                let visits = self.visits.get(&it.target).map_or(0, Vec::len);
                let is_idle = owes == 0 && it.target == self.cursor.place;
                let rank = (!is_idle || visits > VISITS_TRIED, paid.unwrap_or(usize::MAX));
                let taste = match self.temper {
                    Temper::Habitual => (debts.unmet.len(), 0, 0, dislike(it, self.seed)),
                    _ => (visits, owes, it.edges.len(), 0),
                };
                ((!at_random).then_some((rank, taste)), self.random.u32(..), it)
            })
            .collect();
        ranked.sort_by_key(|it| (it.0, it.1));
        let (_, _, taken) = ranked.into_iter().find(|it| self.cursor.follow(space, it.2))?;
        debts.describe(taken, space.needs_divergence());
        Some((taken.clone(), debts))
    }
}

fn dislike(taken: &Move, seed: u64) -> u64 {
    let hash = |edge| fastrand::Rng::with_seed(FxBuildHasher.hash_one((seed, edge))).u32(..);
    taken.edges.iter().map(|it| u64::from(hash(it.edge))).sum()
}

fn list_owed(debts: &Debts) -> impl Iterator<Item = Debt> {
    debts
        .unmet
        .iter()
        .map(|&it| Debt::Unmet(it))
        .chain(debts.bounded.iter().map(|&it| Debt::Bounded(it)))
}

fn pays(debts: &Debts, debt: Debt) -> bool {
    match debt {
        Debt::Unmet(duty) => !debts.unmet.contains(&duty),
        Debt::Bounded(clock) => debts.interrupted.contains(&clock),
    }
}
