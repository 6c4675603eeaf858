//! The steps that can be taken from a configuration, each with the times at which it can.
//!
//! Guarantee: unless the list says that it is cut short, a time is in a step's window exactly if
//! replay accepts that step then, with some values of the signals. Each edge is asked only at the
//! times at which its own answer may change.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::configuration::Configuration;
use super::grid::{HalfTick, NEVER, is_instant};
use super::instant::Instant;
use super::obstacle::Obstacle;
use super::offers::{MOST_WAYS, TOO_MANY, Taker};
use super::reading::Reading;
use super::walker::Walker;
use crate::base::Interval;
use crate::model::{EdgeRef, System};

/// With a `delta`, any set of steps may share an instant. This many sets are tried, small ones first.
const MOST_SETS: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// In the order of their updates, or if the step is joint, of their automata.
    pub edges: Vec<EdgeRef>,
    /// When it can be taken: at least one interval. They rise, and do not touch.
    pub window: Vec<Interval>,
    /// Whether it ends the run with an error, in another tool's dialect.
    pub aborts: bool,
    /// Whether it is several steps at one instant, which a `delta` allows. Those are listed last.
    pub is_joint: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    pub list: Vec<Step>,
    /// Why some are missing, if any may be.
    pub cut_short: Option<String>,
}

/// Rising ranges of places.
type Places = Vec<Range<HalfTick>>;

/// Edges that are enabled together at some time.
struct Candidate {
    edges: Vec<EdgeRef>,
    aborts: bool,
    places: Places,
}

struct Lister<'a> {
    walker: &'a Walker<'a>,
    /// The places at which a change may come.
    reach: Range<HalfTick>,
    found: Vec<Candidate>,
    cut_short: Option<String>,
}

impl Walker<'_> {
    /// Divides `places` into stretches in each of which `ask` has one answer.
    pub(super) fn sweep<T>(
        &self,
        mut places: Range<HalfTick>,
        mut ask: impl FnMut(&Instant) -> T,
    ) -> impl Iterator<Item = (T, Range<HalfTick>)> {
        std::iter::from_fn(move || {
            let from = (!places.is_empty()).then_some(places.start)?;
            let now = self.after(Reading::fixed(from - self.entered));
            let answer = ask(&now);
            places.start = now.watch.delay().map_or(NEVER, |it| from + it.value).min(places.end);
            Some((answer, from..places.start))
        })
    }

    /// The places from `now` on at which a change may come.
    fn reach(&self, now: HalfTick) -> Range<HalfTick> {
        let start = self.after(Reading::default());
        let gap = self.grid.place(self.system.delta) - start.since_change().value;
        let is_last_chance = |place| self.system.steps_may_mend_invariants() && is_instant(place);
        let end = match start.check_no_urgency() {
            Err(_) => self.entered + 1,
            Ok(()) => (self.sweep(now..NEVER, |it| it.check_invariants().is_ok()))
                .find(|(holds, _)| !holds)
                .map_or(NEVER, |(_, it)| it.start + HalfTick::from(is_last_chance(it.start))),
        };
        now.max(self.entered + gap)..end
    }
}

impl Configuration {
    /// The times at which the next change may come, if there are any.
    pub fn reach(&self, system: &System) -> Option<Interval> {
        let places = self.walker(system).reach(self.grid.place(self.time));
        (!places.is_empty()).then(|| self.grid.interval(places))
    }

    pub fn steps(&self, system: &System) -> Steps {
        let walker = &self.walker(system);
        let (now, reach) = (walker.at(self.time), walker.reach(self.grid.place(self.time)));
        let mut lister = Lister { walker, reach, found: Vec::new(), cut_short: None };
        for edge in system.automata.ids().flat_map(|it| now.leaving(it)) {
            lister.add(Some(edge), |it, take| it.offer_edge(edge, take), || now.is_tried(edge));
        }
        for vector in &system.vectors {
            lister.add(
                None,
                |it, take| it.offer_vector(&vector.members, &mut Vec::new(), take),
                || now.is_vector_tried(vector),
            );
        }
        let single = lister.found.len();
        if system.edges_may_coincide() {
            lister.add_joint();
        }
        if system.has_priorities() {
            lister.apply_priorities(&now);
        }
        let possible = lister.found.into_iter().enumerate().filter(|it| !it.1.places.is_empty());
        let list = possible.map(|(index, Candidate { edges, aborts, places })| {
            let window = places.into_iter().map(|it| self.grid.interval(it)).collect();
            Step { edges, window, aborts, is_joint: index >= single }
        });
        Steps { list: list.collect(), cut_short: lister.cut_short }
    }
}

impl Lister<'_> {
    /// Adds the steps of one edge that leads them, or of one vector.
    fn add(
        &mut self,
        leader: Option<EdgeRef>,
        offer: impl Fn(&Instant, Taker) -> Result<bool, Obstacle>,
        is_tried: impl Fn() -> bool,
    ) {
        let (system, room) = (self.walker.system, MOST_WAYS.saturating_sub(self.found.len()));
        let ask = |now: &Instant| {
            let mut outcomes = Vec::new();
            let offered = offer(now, &mut |edges| {
                outcomes.push((edges.to_vec(), now.complete(edges)));
                if outcomes.len() > room {
                    Err(Obstacle::Unjudged(TOO_MANY.into()))
                } else {
                    Ok(false)
                }
            });
            if let Err(obstacle) = offered
                && is_tried()
            {
                let mut edges = Vec::from_iter(leader);
                edges.extend(if let Obstacle::Undefined(it, ..) = obstacle {
                    Some(it)
                } else {
                    None
                });
                edges.dedup();
                outcomes.push((edges, Err(obstacle)));
            }
            outcomes
        };
        let mut known = FxHashMap::default();
        for (outcomes, places) in self.walker.sweep(self.reach.clone(), ask) {
            for (edges, outcome) in outcomes {
                let fault = outcome.err().and_then(Obstacle::fault);
                if let Some(limit) = fault.filter(|it| it.is_limit()) {
                    self.cut_short = Some(limit.describe(system));
                    continue;
                }
                let aborts = fault.is_some() && system.dialect.aborts();
                let index = *known.entry((edges.clone(), aborts)).or_insert_with(|| {
                    self.found.push(Candidate { edges, aborts, places: Vec::new() });
                    self.found.len() - 1
                });
                if aborts || outcome.is_ok() {
                    extend(&mut self.found[index].places, places.clone());
                }
            }
        }
    }

    /// Steps that each break an invariant may keep it if they come together, so all are combined.
    fn add_joint(&mut self) {
        let single = self.found.len();
        // For each candidate, the last of the single steps in it.
        let (mut lasts, mut next, mut tried) = (Vec::from_iter(0..single), 0, 0);
        while let Some(&last) = lasts.get(next) {
            for other in last + 1..single {
                let mut edges = [&self.found[next].edges[..], &self.found[other].edges].concat();
                edges.sort();
                if edges.windows(2).any(|it| it[0].automaton == it[1].automaton) {
                    continue;
                }
                tried += 1;
                if tried > MOST_SETS {
                    self.cut_short = Some("too many sets of them can share an instant".into());
                    return;
                }
                let ask = |now: &Instant| {
                    now.fire(&edges).ok().map(|mut it| now.choose_signals(&edges, &mut it).is_ok())
                };
                let (mut places, mut fires) = (Vec::new(), false);
                for (arrives, stretch) in self.walker.sweep(self.reach.clone(), ask) {
                    fires |= arrives.is_some();
                    if arrives == Some(true) {
                        extend(&mut places, stretch);
                    }
                }
                if fires {
                    self.found.push(Candidate { edges, aborts: false, places });
                    lasts.push(other);
                }
            }
            next += 1;
        }
    }

    /// Takes from each step the places at which one of a higher rank can be taken.
    fn apply_priorities(&mut self, now: &Instant) {
        let ranked = self.found.iter_mut().map(|it| (Reverse(now.rank(&it.edges)), it));
        let mut ranked = Vec::from_iter(ranked);
        ranked.sort_by_key(|it| it.0);
        let mut taken = Places::new();
        for peers in ranked.chunk_by_mut(|a, b| a.0 == b.0) {
            for (_, step) in peers.iter_mut() {
                taken.iter().for_each(|hole| remove(&mut step.places, hole));
            }
            taken.extend(peers.iter().filter(|it| !it.1.aborts).flat_map(|it| it.1.places.clone()));
            taken.dedup();
        }
    }
}

fn extend(places: &mut Places, later: Range<HalfTick>) {
    match places.last_mut() {
        Some(last) if last.end >= later.start => last.end = later.end,
        _ => places.push(later),
    }
}

fn remove(places: &mut Places, hole: &Range<HalfTick>) {
    let sides = places
        .iter()
        .flat_map(|it| [it.start..it.end.min(hole.start), it.start.max(hole.end)..it.end]);
    *places = sides.filter(|it| !it.is_empty()).collect();
}
