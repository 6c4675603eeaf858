//! Automata that can take each other's discrete states, so that one state may stand for all that differ
//! from it only in who is who.
//!
//! `guess` proposes a swap of two automata and of what belongs to them, and `confirm` checks that
//! it maps the system, its start and the question onto themselves. Only that check has to be right.
//!
//! Guarantee: a [`Permutation`] maps runs to runs, and keeps what the question observes.

mod confirm;
mod guess;
mod permutation;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use permutation::{Permutation, Twins};

use crate::base::{Id, Stop};
use crate::model::{AutomatonId, ChannelId, ClockId, FormulaId, LocalId, VariableId};
use crate::network::{Clock, Network, clock_of};

/// A system with this many swaps that fail has few that are worth the wait.
const MOST_FAILURES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Automaton(AutomatonId),
    Clock(ClockId),
    Variable(VariableId),
    Channel(ChannelId),
    Local(LocalId),
    /// As a value of an identifier.
    Value(i64),
}

#[derive(Clone, Default)]
struct Swap {
    /// From what belongs to the first automaton to what belongs to the second. No item is in two pairs.
    pairs: BTreeMap<Item, Item>,
    /// The variables whose values name automata.
    identifiers: BTreeSet<VariableId>,
}

/// What belongs to one automaton of a group, in the same order for each.
struct Member {
    automaton: AutomatonId,
    /// Its location's, and its variables'.
    slots: Vec<usize>,
    clocks: Vec<Clock>,
    value: Option<i64>,
}

struct Group {
    members: Vec<Member>,
    /// The slots of the identifiers.
    identifiers: Vec<usize>,
    /// Those of them that belong to no member.
    shared: Vec<usize>,
}

/// Groups that have nothing in common.
#[derive(Default)]
pub(super) struct Symmetry {
    groups: Vec<Group>,
}

impl Symmetry {
    /// The groups whose swaps leave each of the `observed` formulas as it is.
    pub fn find(network: &Network, observed: &[FormulaId], stop: &Stop) -> Symmetry {
        let system = network.system;
        let (mut symmetry, mut taken, mut failures) = (Symmetry::default(), BTreeSet::new(), 0);
        let shape = |id: AutomatonId| {
            (system.automata[id].locations.len(), system.automata[id].edges.len())
        };
        for first in system.automata.ids().filter(|_| !network.has_differences()) {
            let mut swaps: Vec<Swap> = Vec::new();
            for second in
                system.automata.ids().filter(|&it| it > first && shape(it) == shape(first))
            {
                let is_free = |id| !taken.contains(&Item::Automaton(id));
                if failures > MOST_FAILURES
                    || stop.is_raised()
                    || !is_free(second)
                    || swaps.is_empty() && !is_free(first)
                {
                    continue;
                }
                let fits = |swap: &Swap| {
                    let is_new = |item: &Item| !taken.contains(item);
                    swap.pairs.values().all(is_new)
                        && match swaps.first() {
                            Some(model) => {
                                model.pairs.keys().eq(swap.pairs.keys())
                                    && model.identifiers == swap.identifiers
                            }
                            None => swap.pairs.keys().all(is_new),
                        }
                };
                let mut proposals = guess::propose(system, first, second).into_iter().filter(fits);
                match proposals
                    .find(|swap| confirm::is_automorphism(network, swap, (first, second), observed))
                {
                    Some(swap) => {
                        taken.extend(swap.pairs.iter().flat_map(|(&a, &b)| [a, b]));
                        swaps.push(swap);
                    }
                    None => failures += 1,
                }
            }
            symmetry.groups.extend(Group::new(network, &swaps));
        }
        symmetry
    }

    pub fn is_trivial(&self) -> bool {
        self.groups.is_empty()
    }
}

impl Group {
    /// Swaps of one automaton with each of the others give every order of them all.
    fn new(network: &Network, swaps: &[Swap]) -> Option<Group> {
        let model = swaps.first()?;
        let others = swaps.iter().map(|swap| Member::new(network, swap.pairs.values()));
        let members: Vec<_> =
            [Member::new(network, model.pairs.keys())].into_iter().chain(others).collect();
        let identifiers: Vec<_> = model.identifiers.iter().map(|&it| network.slot(it)).collect();
        let shared = identifiers
            .iter()
            .copied()
            .filter(|it| members.iter().all(|member| !member.slots.contains(it)))
            .collect();
        Some(Group { members, identifiers, shared })
    }
}

impl Member {
    fn new<'a>(network: &Network, items: impl Iterator<Item = &'a Item>) -> Member {
        let mut member = Member {
            automaton: AutomatonId::new(0),
            slots: Vec::new(),
            clocks: Vec::new(),
            value: None,
        };
        for &item in items {
            match item {
                Item::Automaton(id) => (member.automaton, member.slots) = (id, vec![id.index()]),
                Item::Clock(clock) => member.clocks.push(clock_of(clock)),
                Item::Variable(variable) => member.slots.push(network.slot(variable)),
                Item::Value(value) => member.value = Some(value),
                Item::Channel(_) | Item::Local(_) => {}
            }
        }
        member
    }
}
