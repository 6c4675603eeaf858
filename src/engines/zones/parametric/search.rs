//! The search for parametric zones that hold all runs at the point. Nothing here has to be right.
//!
//! One zone subsumes another only if it includes it. The simulation of the main search needs the tightest
//! entries, which a parametric matrix has only at the point.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::conditions::LinearBound;
use super::matrix::Entries;
use super::successors::{Node, Successor, Successors};
use crate::base::{Arena, Halt};
use crate::engines::zones::search::NodeId;
use crate::network::{Bound, Status};

/// Zones, of which those in the passed list are a certificate once none waits.
#[derive(Default)]
pub(super) struct Zones {
    pub nodes: Arena<NodeId, Node>,
    pub passed: FxHashMap<Box<[i64]>, Vec<NodeId>>,
    /// Whether a recurrent transition leads only to a zone that equals its successor, so that cycles are real.
    pub keeps_cycles: bool,
}

pub(super) struct Search<'a> {
    pub successors: Successors<'a>,
    pub zones: Zones,
    waiting: VecDeque<Option<NodeId>>,
    is_expanded: Arena<NodeId, bool>,
    /// How many transitions it has tried.
    pub work: usize,
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Open,
    Exhausted,
    /// A run that is sought ends in one of its zones.
    Refuted,
}

impl<'a> Search<'a> {
    pub fn new(successors: Successors<'a>, keeps_cycles: bool) -> Search<'a> {
        let zones = Zones { keeps_cycles, ..Zones::default() };
        Search {
            successors,
            zones,
            waiting: [None].into(),
            is_expanded: Arena::default(),
            work: 0,
            bytes: 0,
        }
    }

    /// Expands the next node.
    pub fn advance(&mut self) -> Result<Stage, Halt> {
        let Some(next) = self.waiting.pop_front() else { return Ok(Stage::Exhausted) };
        if next.is_some_and(|it| std::mem::replace(&mut self.is_expanded[it], true)) {
            return Ok(Stage::Open);
        }
        let (zones, mut fresh) = (&self.zones, Vec::new());
        let goes_on =
            self.successors.visit(next.map(|it| &zones.nodes[it]), |_, taken, successor| {
                self.work += 1;
                let Successor::Zone { discrete, lu_bounds, matrix } = successor else {
                    return !matches!(successor, Successor::Accepted);
                };
                let must_equal = zones.keeps_cycles && taken.status == Status::Recurrent;
                if must_equal || zones.list(discrete).all(|it| matrix.lies_within(it.1).is_none()) {
                    fresh.push((
                        Node { discrete: discrete.into(), zone: matrix.extrapolate(lu_bounds) },
                        must_equal,
                    ));
                }
                true
            })?;
        fresh.into_iter().for_each(|(node, must_equal)| self.add(node, must_equal));
        Ok(if goes_on { Stage::Open } else { Stage::Refuted })
    }

    fn add(&mut self, node: Node, must_equal: bool) {
        let Zones { nodes, passed, keeps_cycles } = &mut self.zones;
        let alike = passed.entry(node.discrete.clone()).or_default();
        let stands_for = |own: &Entries| {
            if must_equal { are_equal(own, &node.zone) } else { includes(own, &node.zone) }
        };
        if alike.iter().any(|&it| stands_for(&nodes[it].zone)) {
            return;
        }
        let mut overtakes = false;
        let is_subsumed =
            |it: &mut NodeId| !*keeps_cycles && includes(&node.zone, &nodes[*it].zone);
        for subsumed in Vec::from_iter(alike.extract_if(.., is_subsumed)) {
            overtakes |= std::mem::replace(&mut self.is_expanded[subsumed], true);
            self.bytes -= size_of_val(&std::mem::take(&mut nodes[subsumed].zone)[..]);
        }
        self.bytes +=
            2 * size_of_val(&*node.discrete) + size_of_val(&node.zone[..]) + 3 * size_of::<Node>();
        alike.push(nodes.push(node));
        let id = Some(self.is_expanded.push(false));
        // Its successors will subsume those of the zone that it replaces, which are best not expanded first.
        if overtakes { self.waiting.push_front(id) } else { self.waiting.push_back(id) }
    }
}

impl Zones {
    /// Those of a discrete state in the passed list.
    pub fn list(&self, discrete: &[i64]) -> impl Iterator<Item = (NodeId, &Entries)> + use<'_> {
        self.passed.get(discrete).into_iter().flatten().map(|&it| (it, &self.nodes[it].zone))
    }
}

/// At the point.
pub(super) fn are_equal(a: &Entries, b: &Entries) -> bool {
    includes(a, b) && includes(b, a)
}

/// True only if it is so at the point.
fn includes(outer: &Entries, inner: &Entries) -> bool {
    let mut inner = inner.iter().peekable();
    outer.iter().all(|&(at, LinearBound { bound, .. })| {
        while inner.next_if(|it| it.0 < at).is_some() {}
        inner.peek().filter(|it| it.0 == at).map_or(Bound::NONE, |it| it.1.bound) <= bound
    })
}
