//! Automata that can take each other's places, so that one state may stand for all that differ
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

use petgraph::unionfind::UnionFind;

pub(super) use permutation::{Permutation, Twins};

use crate::base::{Id, Stop};
use crate::model::{AutomatonId, ChannelId, ClockId, FormulaId, LocalId, System, VariableId};
use crate::network::{Clock, Network, Observation, Polarity, clock_of};

/// A system with this many swaps that fail has few that are worth the wait.
const MOST_FAILURES: usize = 200;
/// A swap may have to go through all terms and formulas, so a large system gets fewer tries.
const MOST_PARTS_IN_FAILURES: usize = 300_000;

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
    /// Whether states on cycles are sorted too. Each cycle of the model is then one of the graph, but
    /// one of the graph may not be real, and cannot be told as a run.
    pub folds_cycles: bool,
}

impl Symmetry {
    pub const TRIVIAL: &Symmetry = &Symmetry { groups: Vec::new(), folds_cycles: false };

    /// The groups whose swaps leave each of the `observed` formulas as it is.
    pub fn find(network: &Network, observed: &[FormulaId], stop: &Stop) -> Symmetry {
        let is_fit = |swap: &Swap, pair| confirm::is_automorphism(network, swap, pair, observed);
        let groups = list_swaps(network, is_fit, stop).into_iter();
        Symmetry {
            groups: groups.filter_map(|it| Group::new(network, &it)).collect(),
            folds_cycles: false,
        }
    }

    pub fn is_trivial(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn count_members(&self) -> usize {
        self.groups.iter().map(|it| it.members.len()).sum()
    }
}

/// One formula of each set whose members a symmetry of the system and its assumptions maps onto each
/// other. Some behaviour gives one of a set a truth value exactly if some does so for each.
pub(crate) fn list_representatives(
    system: &System,
    formulas: &[FormulaId],
    stop: &Stop,
) -> Vec<FormulaId> {
    let assumed: Vec<_> = system.assumptions.iter().map(|it| it.formula).collect();
    let read = formulas.iter().chain(&assumed).map(|&it| (it, Polarity::Both)).collect();
    let Ok(network) =
        Network::new(system, &Observation { formulas: read, ..Observation::default() })
    else {
        return formulas.to_vec();
    };
    let mut orbits = UnionFind::new(formulas.len());
    let merge = |swap: &Swap, pair| {
        let images = confirm::list_images(&network, swap, pair, (&assumed, formulas));
        images.map(|all| all.into_iter().for_each(|(a, b)| _ = orbits.union(a, b))).is_some()
    };
    list_swaps(&network, merge, stop);
    let mut seen = BTreeSet::new();
    (0..formulas.len()).filter(|&at| seen.insert(orbits.find(at))).map(|at| formulas[at]).collect()
}

/// For each group: the swaps of its first automaton with each of the others, as far as they are fit.
fn list_swaps(
    network: &Network,
    mut is_fit: impl FnMut(&Swap, (AutomatonId, AutomatonId)) -> bool,
    stop: &Stop,
) -> Vec<Vec<Swap>> {
    let system = network.system;
    let (mut groups, mut taken, mut failures) = (Vec::new(), BTreeSet::new(), 0);
    let size = 1 + system.terms.len() + system.formulas.len();
    let most_failures = (MOST_PARTS_IN_FAILURES / size)
        .clamp(system.automata.len().min(MOST_FAILURES / 10), MOST_FAILURES);
    let shape =
        |id: AutomatonId| (system.automata[id].locations.len(), system.automata[id].edges.len());
    for first in system.automata.ids().filter(|_| !network.has_differences()) {
        let mut swaps: Vec<Swap> = Vec::new();
        for second in system.automata.ids().filter(|&it| it > first && shape(it) == shape(first)) {
            let is_free = |id| !taken.contains(&Item::Automaton(id));
            if failures > most_failures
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
            match proposals.find(|swap| is_fit(swap, (first, second))) {
                Some(swap) => {
                    taken.extend(swap.pairs.iter().flat_map(|(&a, &b)| [a, b]));
                    swaps.push(swap);
                }
                None => failures += 1,
            }
        }
        groups.push(swaps);
    }
    groups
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
