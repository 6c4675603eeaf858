//! Formulas as testers: small timed automata that run beside the network.
//!
//! A tester makes sure that its subformula holds whenever its parent *asks*. The assumptions are
//! asked everywhere, and the goal once.
//!
//! Guarantee: the behaviours on which the testers have an accepted run are exactly those that meet
//! the assumptions, and the goal at some position, unless a queue of windows overflows.

mod draft;
mod formula;
mod react;
mod until;
mod windows;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use formula::Atom;

use crate::base::{Arena, Direction, Halt, Stop};
use crate::model::{FormulaId, FormulaKind};
use crate::network::{AcceptanceSet, Assignment, Clock, Constraint, Network, Ticks};
use formula::{NnfBuilder, NnfId, NnfNode, QueueRole};

/// The table of reactions is emptied when it has this many, so that it takes little memory.
const MOST_REMEMBERED: usize = 200_000;

/// What the testers look for at some position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sought {
    /// Any behaviour will do.
    Nothing,
    /// No behaviour is accepted, so that a search explores all runs.
    Never,
    Formula(FormulaId, bool),
    Atom(Atom),
}

/// How many windows a queue holds, and what becomes of one more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precision {
    pub capacity: usize,
    pub overflow: Overflow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Overflow {
    /// An over-approximation: more behaviours are accepted, so a proof is sound.
    Loosen,
    /// An under-approximation: fewer behaviours are accepted, so a trace is real.
    Tighten,
}

/// What comes next in a behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Passage {
    /// The first position.
    Start,
    /// The position that a step enters.
    Step,
    /// The time after such a position.
    Wait,
    /// A position with no step, and the time after it.
    Cut,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Reaction {
    pub words: Vec<i64>,
    pub guard: Vec<Constraint>,
    pub resets: Vec<Assignment>,
    pub unmet: Vec<AcceptanceSet>,
    pub overflows: bool,
}

/// A tester's clock that is in use, with its LU bounds, and the most that it may reach.
pub(super) struct Timer {
    pub clock: Clock,
    pub lower: Ticks,
    pub upper: Ticks,
    pub deadline: Option<Ticks>,
}

/// When a node may be asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Want {
    Never,
    /// Only for a request to a `Delay` that has yet to come.
    Later,
    Soon,
}

/// Where a node keeps its state, and whom it asks.
struct Home {
    operands: Vec<NnfId>,
    words: Range<usize>,
    /// The first of its clocks.
    clock: Clock,
}

/// The testers of one question. Their first word in the discrete state is the index of the goal
/// that they have yet to ask, or the number of goals once they have asked it.
pub(super) struct Testers {
    nodes: Arena<NnfId, NnfNode>,
    determined: Arena<NnfId, bool>,
    homes: Arena<NnfId, Home>,
    /// The nodes that have clocks.
    timed: Vec<NnfId>,
    /// The disjuncts of the goal. One with a past operator stands alone, so that the runs which
    /// seek another need not track that operator.
    goals: Vec<NnfId>,
    assumed: Vec<NnfId>,
    at_start: Vec<NnfId>,
    precision: Precision,
    pub atoms: Vec<Atom>,
    pub layout: Vec<(i64, i64)>,
    /// One more than their last clock.
    pub clocks: usize,
    /// Whether they must tell steps from delays even before they ask the goal.
    is_watchful: bool,
    remembered: FxHashMap<Vec<i64>, Arc<[Reaction]>>,
    key: Vec<i64>,
    stop: Stop,
}

impl Testers {
    pub fn new(
        network: &Network,
        sought: Sought,
        assumptions: bool,
        precision: Precision,
        stop: &Stop,
    ) -> Result<Testers, Halt> {
        let (system, mut builder) = (network.system, NnfBuilder::new(network));
        let (mut assumed, mut at_start) = (Vec::new(), Vec::new());
        let start = Some(builder.occasion());
        let assumptions = system.assumptions.iter().filter(|_| assumptions);
        for conjunct in assumptions.flat_map(|it| system.conjuncts(it.formula)) {
            match system.formulas[conjunct].kind {
                FormulaKind::Initially(f) => at_start.push(builder.translate(f, true, start)?),
                _ => assumed.push(builder.translate(conjunct, true, None)?),
            }
        }
        let goals = list_goals(&mut builder, sought)?;
        let NnfBuilder { nodes, determined, atoms, .. } = builder;

        let (layout, clocks) = (vec![(0, goals.len() as i64)], network.count_clocks());
        let mut testers = Testers {
            nodes,
            determined,
            homes: Arena::default(),
            timed: Vec::new(),
            goals,
            assumed,
            at_start,
            precision,
            stop: stop.clone(),
            atoms,
            layout,
            clocks,
            is_watchful: false,
            remembered: FxHashMap::default(),
            key: Vec::new(),
        };
        testers.house_nodes();
        Ok(testers)
    }

    /// Gives words and clocks to the nodes that can be asked.
    fn house_nodes(&mut self) {
        let mut used = self.nodes.map(|_, _| false);
        [&self.goals, &self.assumed, &self.at_start]
            .into_iter()
            .flatten()
            .for_each(|&it| used[it] = true);
        for id in self.nodes.ids().rev() {
            let operands =
                self.nodes[id].operands().into_iter().filter(|_| used[id]).collect::<Vec<_>>();
            operands.into_iter().for_each(|it| used[it] = true);
        }
        self.is_watchful = self.assumed.iter().any(|&it| !self.determined[it]);
        for (id, node) in self.nodes.iter() {
            let (words, largest, clocks) = match *node {
                _ if !used[id] => (0, 0, 0),
                NnfNode::After(_) | NnfNode::Before(_) => (1, 1, 0),
                NnfNode::Witness(..) | NnfNode::Until(_) => (1, until::LARGEST_WORD, 1),
                NnfNode::Windows(role, it) => {
                    let capacity = if windows::is_single(role, it.window) {
                        1
                    } else {
                        self.precision.capacity
                    };
                    (capacity, windows::largest_word(capacity), 2 * capacity)
                }
                _ => (0, 0, 0),
            };
            let first = self.layout.len();
            self.homes.push(Home {
                operands: node.operands(),
                words: first..first + words,
                clock: Clock(self.clocks as u32),
            });
            self.layout.resize(first + words, (0, largest));
            self.clocks += clocks;
            self.timed.extend((clocks > 0).then_some(id));
            self.is_watchful |=
                used[id] && (node.looks_back() || matches!(node, NnfNode::First(_)));
        }
        self.is_watchful |=
            self.atoms.iter().any(|it| matches!(it, Atom::Sent(_) | Atom::Fired(_)));
    }

    /// The testers' initial discrete states, one for each goal.
    pub fn starts(&self) -> impl Iterator<Item = Vec<i64>> + use<> {
        let count = self.layout.len();
        (0..self.goals.len().max(1) as i64)
            .map(move |goal| [vec![goal], vec![0; count - 1]].concat())
    }

    fn goal(&self, words: &[i64]) -> Option<NnfId> {
        self.goals.get(words[0] as usize).copied()
    }

    fn needs_first(&self, goal: NnfId) -> bool {
        let is_first = |&it: &NnfId| self.nodes[it] == NnfNode::First(true);
        matches!(&self.nodes[goal], NnfNode::And(all) if all.iter().any(is_first))
    }

    pub fn has_asked(&self, words: &[i64]) -> bool {
        self.goal(words).is_none()
    }

    /// Whether nothing tells the position after a step from those that follow it.
    pub fn is_quiet(&self, words: &[i64]) -> bool {
        !self.is_watchful && words[1..].iter().all(|&word| word == 0)
    }

    /// Whether no tester has a state, so that the goal may be asked at any position of a delay.
    pub fn is_timeless(&self) -> bool {
        !self.is_watchful && self.layout.len() == 1 && self.at_start.is_empty()
    }

    pub fn has_assumptions(&self) -> bool {
        !self.assumed.is_empty() || !self.at_start.is_empty()
    }

    /// Whether the goal was asked, and no eventuality or bounded window is still pending for it.
    pub fn is_settled(&self, words: &[i64]) -> bool {
        let is_pending = |&id: &NnfId| {
            let ends = match self.nodes[id] {
                NnfNode::Witness(direction, ..) => direction == Direction::Future,
                NnfNode::Windows(QueueRole::Release(Some(_)), it) => it.window.high.is_some(),
                _ => false,
            };
            ends && words[self.homes[id].words.start] != until::IDLE
        };
        self.has_asked(words) && !self.timed.iter().any(is_pending)
    }

    pub fn max_constant(&self) -> Ticks {
        let ends = self.timed.iter().filter_map(|&id| match self.nodes[id] {
            NnfNode::Witness(_, it, _) | NnfNode::Until(it) | NnfNode::Windows(_, it) => {
                it.window.high.or(Some(it.window.low))
            }
            _ => None,
        });
        ends.max().unwrap_or(0)
    }

    pub fn visit_timers(&self, words: &[i64], mut visit: impl FnMut(Timer)) {
        for &id in &self.timed {
            let (clock, words) = (self.homes[id].clock, &words[self.homes[id].words.clone()]);
            match self.nodes[id] {
                _ if words[0] == 0 => {}
                NnfNode::Witness(_, it, _) => {
                    until::timer(words[0], clock, it.window, true).into_iter().for_each(&mut visit)
                }
                NnfNode::Until(it) => {
                    until::timer(words[0], clock, it.window, false).into_iter().for_each(&mut visit)
                }
                NnfNode::Windows(role, it) => {
                    windows::timers(words, clock, role, it.window).for_each(&mut visit)
                }
                _ => {}
            }
        }
    }

    /// The ways to take a passage on which the atoms have these values.
    pub fn react(
        &mut self,
        words: &[i64],
        passage: Passage,
        atoms: &[bool],
    ) -> Result<Arc<[Reaction]>, Halt> {
        let bits = atoms
            .chunks(63)
            .map(|chunk| chunk.iter().fold(0, |bits, &it| 2 * bits + i64::from(it)));
        self.key.clear();
        self.key.extend(words.iter().copied().chain([passage as i64]).chain(bits));
        if let Some(known) = self.remembered.get(&self.key) {
            return Ok(known.clone());
        }
        let reactions: Arc<[Reaction]> = self.work_out(words, passage, atoms)?.into();
        if self.remembered.len() >= MOST_REMEMBERED / reactions.len().max(1) {
            self.remembered.clear();
        }
        self.remembered.insert(self.key.clone(), reactions.clone());
        Ok(reactions)
    }
}

fn list_goals(builder: &mut NnfBuilder, sought: Sought) -> Result<Vec<NnfId>, Halt> {
    let goal = match sought {
        Sought::Nothing => return Ok(Vec::new()),
        Sought::Never => builder.add(NnfNode::Constant(false)),
        Sought::Atom(atom) => builder.atom(atom, true),
        Sought::Formula(formula, truth) => {
            let once = Some(builder.occasion());
            builder.translate(formula, truth, once)?
        }
    };
    let NnfNode::Or(cases) = builder.nodes[goal].clone() else { return Ok(vec![goal]) };
    let mut remembers = Arena::<NnfId, bool>::default();
    for node in builder.nodes.values() {
        let is_timed = node.looks_back() && !matches!(node, NnfNode::Before(_));
        remembers.push(is_timed || node.operands().iter().any(|&it| remembers[it]));
    }
    let (mut goals, others): (Vec<_>, Vec<_>) = cases.into_iter().partition(|&it| remembers[it]);
    goals.extend((!others.is_empty()).then(|| builder.join(false, others)));
    Ok(goals)
}
