//! Formulas in negation normal form, over the operators that have testers.
//!
//! Guarantee: a node holds at exactly the positions at which its formula has the truth value that
//! it was made for. `until` and `since` here need their path up to, but not at, their goal.

use rustc_hash::FxHashMap;

use crate::base::{Arena, Direction, Halt, Interval, id_type};
use crate::model::{AutomatonId, EdgeRef, FormulaId, FormulaKind, LocationId};
use crate::network::{Network, Ticks};

/// Each reaction of the testers visits every node, so more would make the search too slow.
const MOST_NODES: usize = 20_000;
/// A formula without temporal operators is one atom, unless walking it would take more steps.
const LARGEST_ATOM: u32 = 100_000;

id_type!(NnfId);

pub(super) type Window = Interval<Ticks>;

/// A set of operators that are all asked at one position, if at all. The goal is such a set.
pub(super) type Occasion = u32;

/// What the model says of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    /// A formula over locations and values.
    State(FormulaId),
    /// A [`FormulaKind::Sent`].
    Sent(FormulaId),
    At(AutomatonId, LocationId),
    Fired(EdgeRef),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum NnfNode {
    Constant(bool),
    /// The atom with this number has this value.
    Atom(usize, bool),
    /// Whether this is the first position.
    First(bool),
    /// Whether the segment is open. Only under `After`, where it says that time passes next.
    Open(bool),
    And(Vec<NnfId>),
    Or(Vec<NnfId>),
    After(NnfId),
    Before(NnfId),
    /// An `until` or `since` that is asked once.
    Witness(Direction, Binary, Occasion),
    /// An `until` whose window starts at 0 or has no end.
    Until(Binary),
    Windows(QueueRole, Binary),
}

/// The window and the operands of a binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Binary {
    pub window: Window,
    pub left: NnfId,
    pub right: NnfId,
}

/// What a queue of windows stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum QueueRole {
    /// With `on_demand`, it looks back only as far as the requests of a `Delay` above it.
    Since {
        on_demand: bool,
    },
    Trigger,
    Release(Option<Occasion>),
    /// A punctual `always`, of something that stays true for `slack` once it is.
    Delay {
        slack: Ticks,
    },
}

impl NnfNode {
    pub fn operands(&self) -> Vec<NnfId> {
        match self {
            NnfNode::Constant(_) | NnfNode::Atom(..) | NnfNode::First(_) | NnfNode::Open(_) => {
                Vec::new()
            }
            NnfNode::And(all) | NnfNode::Or(all) => all.clone(),
            NnfNode::After(f) | NnfNode::Before(f) => vec![*f],
            NnfNode::Witness(_, it, _) | NnfNode::Until(it) | NnfNode::Windows(_, it) => {
                vec![it.left, it.right]
            }
        }
    }

    pub fn looks_back(&self) -> bool {
        matches!(
            self,
            NnfNode::Before(_)
                | NnfNode::Witness(Direction::Past, ..)
                | NnfNode::Windows(QueueRole::Since { .. } | QueueRole::Trigger, _)
        )
    }
}

/// An operand that has yet to be translated, since that depends on how often it is asked.
#[derive(Clone, Copy)]
enum Untranslated {
    Constant(bool),
    Of(FormulaId, bool),
    /// That both hold, or that not both do.
    Both(FormulaId, FormulaId, bool),
}

pub(super) struct NnfBuilder<'a> {
    network: &'a Network<'a>,
    pub nodes: Arena<NnfId, NnfNode>,
    /// Whether a node's truth follows from the positions so far, so that it needs no guess.
    pub determined: Arena<NnfId, bool>,
    pub atoms: Vec<Atom>,
    interned: FxHashMap<NnfNode, NnfId>,
    translated: FxHashMap<(FormulaId, bool, Option<Occasion>), NnfId>,
    occasions: Occasion,
}

const THIS_INSTANT: Window =
    Interval { low: 0, low_closed: true, high: Some(0), high_closed: true };

impl<'a> NnfBuilder<'a> {
    pub fn new(network: &'a Network<'a>) -> NnfBuilder<'a> {
        NnfBuilder {
            network,
            nodes: Arena::default(),
            determined: Arena::default(),
            atoms: Vec::new(),
            interned: FxHashMap::default(),
            translated: FxHashMap::default(),
            occasions: 0,
        }
    }

    pub fn occasion(&mut self) -> Occasion {
        self.occasions += 1;
        self.occasions
    }

    pub fn add(&mut self, node: NnfNode) -> NnfId {
        *self.interned.entry(node).or_insert_with_key(|node| {
            let guesses =
                matches!(node, NnfNode::After(_) | NnfNode::Witness(..) | NnfNode::Until(_))
                    || matches!(
                        node,
                        NnfNode::Windows(QueueRole::Release(_) | QueueRole::Delay { .. }, _)
                    );
            self.determined.push(!guesses && node.operands().iter().all(|&it| self.determined[it]));
            self.nodes.push(node.clone())
        })
    }

    pub fn atom(&mut self, atom: Atom, truth: bool) -> NnfId {
        let known = self.atoms.iter().position(|&it| it == atom);
        self.atoms.extend(known.is_none().then_some(atom));
        self.add(NnfNode::Atom(known.unwrap_or(self.atoms.len() - 1), truth))
    }

    /// A conjunction if `all`, and else a disjunction.
    pub fn join(&mut self, all: bool, operands: impl IntoIterator<Item = NnfId>) -> NnfId {
        let mut kept = Vec::new();
        for operand in operands {
            match &self.nodes[operand] {
                NnfNode::Constant(value) if *value == all => {}
                NnfNode::Constant(_) => return operand,
                NnfNode::And(inner) if all => kept.extend(inner),
                NnfNode::Or(inner) if !all => kept.extend(inner),
                _ => kept.push(operand),
            }
        }
        kept.sort();
        kept.dedup();
        match kept[..] {
            [] => self.add(NnfNode::Constant(all)),
            [only] => only,
            _ => self.add(if all { NnfNode::And(kept) } else { NnfNode::Or(kept) }),
        }
    }

    pub fn translate(
        &mut self,
        formula: FormulaId,
        truth: bool,
        once: Option<Occasion>,
    ) -> Result<NnfId, Halt> {
        if let Some(&known) = self.translated.get(&(formula, truth, once)) {
            return Ok(known);
        }
        let node = self.build(formula, truth, once)?;
        self.translated.insert((formula, truth, once), node);
        match self.nodes.len() > MOST_NODES {
            true => Err(Halt::GaveUp("the formulas have too many operators".to_owned())),
            false => Ok(node),
        }
    }

    fn build(
        &mut self,
        formula: FormulaId,
        truth: bool,
        once: Option<Occasion>,
    ) -> Result<NnfId, Halt> {
        use FormulaKind::*;
        use Untranslated::{Both, Of};
        let (yes, no) = (Untranslated::Constant(true), Untranslated::Constant(false));
        match self.network.system.formulas[formula].kind {
            Constant(value) => Ok(self.add(NnfNode::Constant(value == truth))),
            Not(f) => self.translate(f, !truth, once),
            Labelled(_, f) => self.translate(f, truth, once),
            _ if self.network.analysis.sizes[formula] <= LARGEST_ATOM => {
                Ok(self.atom(Atom::State(formula), truth))
            }
            Sent(_) => Ok(self.atom(Atom::Sent(formula), truth)),
            And(ref all) => self.junction(truth, all.iter().map(|&it| (it, truth)), once),
            Or(ref all) => self.junction(!truth, all.iter().map(|&it| (it, truth)), once),
            Implies(f, g) => self.junction(!truth, [(f, !truth), (g, truth)], once),
            Iff(f, g) => {
                let first = self.junction(true, [(f, true), (g, truth)], once)?;
                let second = self.junction(true, [(f, false), (g, !truth)], once)?;
                Ok(self.join(false, [first, second]))
            }
            Until(to, within, f, g) => {
                self.temporal(truth, (to, within), [Of(f, truth), Both(f, g, truth)], once)
            }
            Release(to, within, f, g) => {
                self.temporal(!truth, (to, within), [Of(f, truth), Of(g, truth)], once)
            }
            Eventually(to, within, f) | Always(to, within, f) => {
                let exists =
                    matches!(self.network.system.formulas[formula].kind, Eventually(..)) == truth;
                self.temporal(
                    exists,
                    (to, within),
                    [if exists { yes } else { no }, Of(f, truth)],
                    once,
                )
            }
            Just(Direction::Future, f) => {
                self.translate(f, truth, None).map(|it| self.add(NnfNode::After(it)))
            }
            Just(Direction::Past, f) => self.just_before((f, true), truth),
            Becomes(f, g) => self.becomes([(f, true), (g, true)], truth, once),
            Rises(f) => self.becomes([(f, false), (f, true)], truth, once),
            Falls(f) => self.becomes([(f, true), (f, false)], truth, once),
            Initially(f) => {
                let both = [self.add(NnfNode::First(!truth)), self.translate(f, truth, once)?];
                Ok(self.join(!truth, both))
            }
            Compare(..) | At(..) | Clock(..) | Timing(_) | Deadlock => {
                unreachable!("a property reads no clock, and its other atoms are small")
            }
        }
    }

    fn junction(
        &mut self,
        all: bool,
        operands: impl IntoIterator<Item = (FormulaId, bool)>,
        once: Option<Occasion>,
    ) -> Result<NnfId, Halt> {
        let operands = operands.into_iter().map(|(f, truth)| self.translate(f, truth, once));
        let operands: Vec<_> = operands.collect::<Result<_, _>>()?;
        Ok(self.join(all, operands))
    }

    fn just_before(&mut self, (f, value): (FormulaId, bool), truth: bool) -> Result<NnfId, Halt> {
        let operand = self.translate(f, value == truth, None)?;
        let both = [
            self.add(NnfNode::Before(operand)),
            self.add(if truth { NnfNode::Constant(false) } else { NnfNode::First(true) }),
        ];
        Ok(self.join(false, both))
    }

    fn becomes(
        &mut self,
        [from, (g, value)]: [(FormulaId, bool); 2],
        truth: bool,
        once: Option<Occasion>,
    ) -> Result<NnfId, Halt> {
        let mut arrives = self.translate(g, value == truth, once)?;
        // A state formula cannot change just after an instant.
        if self.network.analysis.sizes[g] > LARGEST_ATOM {
            let next = [self.add(NnfNode::Open(truth)), self.translate(g, value == truth, None)?];
            let next = self.join(truth, next);
            let soon = self.add(NnfNode::After(next));
            arrives = self.join(!truth, [arrives, soon]);
        }
        let leaves = self.just_before(from, truth)?;
        Ok(self.join(truth, [leaves, arrives]))
    }

    fn operand(&mut self, operand: Untranslated, once: Option<Occasion>) -> Result<NnfId, Halt> {
        match operand {
            Untranslated::Constant(value) => Ok(self.add(NnfNode::Constant(value))),
            Untranslated::Of(f, truth) => self.translate(f, truth, once),
            Untranslated::Both(f, g, truth) => self.junction(truth, [(f, truth), (g, truth)], once),
        }
    }

    /// `until` or `since` if `exists`, and else `release` or `trigger`.
    fn temporal(
        &mut self,
        exists: bool,
        (direction, within): (Direction, Interval),
        [left, right]: [Untranslated; 2],
        once: Option<Occasion>,
    ) -> Result<NnfId, Halt> {
        let high = within.high.map(|it| self.network.ticks(it)).transpose()?;
        let Interval { low_closed, high_closed, .. } = within;
        let window =
            Interval { low: self.network.ticks(within.low)?, low_closed, high, high_closed };
        let binary =
            Binary { window, left: self.operand(left, None)?, right: self.operand(right, None)? };
        let one_sided = window.low == 0 || high.is_none();
        let is_determined = self.determined[binary.left] && self.determined[binary.right];
        let node = match (exists, direction, once) {
            _ if self.nodes[binary.right] == NnfNode::Constant(!exists) => return Ok(binary.right),
            (true, Direction::Past, _) if once.is_none() || one_sided && is_determined => {
                NnfNode::Windows(QueueRole::Since { on_demand: false }, binary)
            }
            (true, _, Some(occasion)) => {
                let own = Some(self.occasion());
                NnfNode::Witness(
                    direction,
                    Binary { right: self.operand(right, own)?, ..binary },
                    occasion,
                )
            }
            (true, _, None) if one_sided => NnfNode::Until(binary),
            (true, _, None) => return Ok(self.two_sided_until(binary)),
            (false, Direction::Future, _) => NnfNode::Windows(QueueRole::Release(once), binary),
            (false, Direction::Past, Some(occasion)) if !one_sided => {
                return Ok(self.two_sided_trigger(binary, occasion));
            }
            (false, Direction::Past, _) => NnfNode::Windows(QueueRole::Trigger, binary),
        };
        Ok(self.add(node))
    }

    /// The path holds up to some goal past the window's start; and at the window's end, a goal
    /// lies no further back than the window is wide, or comes at that very time if it may.
    fn two_sided_until(&mut self, binary: Binary) -> NnfId {
        let (end, seen_from_end) = turn_round(binary.window);
        let (yes, no) = (self.add(NnfNode::Constant(true)), self.add(NnfNode::Constant(false)));
        let looking = Binary { window: seen_from_end, left: yes, ..binary };
        let mut met =
            vec![self.add(NnfNode::Windows(QueueRole::Since { on_demand: true }, looking))];
        if binary.window.high_closed {
            met.push(self.add(NnfNode::Until(Binary { window: THIS_INSTANT, ..looking })));
        }
        let delay = Binary { window: end, left: no, right: self.join(false, met) };
        let mut all =
            vec![self.add(NnfNode::Windows(
                QueueRole::Delay { slack: end.low - binary.window.low },
                delay,
            ))];
        if binary.left != yes {
            all.push(self.add(NnfNode::Until(Binary { window: endless(binary.window), ..binary })));
        }
        self.join(true, all)
    }

    /// It holds without the window's far end; or else, at that end, a stretch of the goal began.
    fn two_sided_trigger(&mut self, binary: Binary, occasion: Occasion) -> NnfId {
        let (end, seen_from_end) = turn_round(binary.window);
        let (yes, no) = (self.add(NnfNode::Constant(true)), self.add(NnfNode::Constant(false)));
        let (holding, own) =
            (Binary { window: seen_from_end, left: no, ..binary }, self.occasion());
        let mut began = vec![self.add(NnfNode::Windows(QueueRole::Release(Some(own)), holding))];
        if binary.window.high_closed {
            began.push(self.add(NnfNode::Windows(
                QueueRole::Trigger,
                Binary { window: THIS_INSTANT, ..holding },
            )));
        }
        let start = Binary { window: end, left: yes, right: self.join(true, began) };
        let either = [
            self.add(NnfNode::Windows(
                QueueRole::Trigger,
                Binary { window: endless(binary.window), ..binary },
            )),
            self.add(NnfNode::Witness(Direction::Past, start, occasion)),
        ];
        self.join(false, either)
    }
}

fn endless(window: Window) -> Window {
    Interval { high: None, high_closed: false, ..window }
}

/// The far end of a bounded window as a punctual one, and the window as seen from there.
fn turn_round(window: Window) -> (Window, Window) {
    let end = window.high.unwrap_or(window.low);
    let (low_closed, high_closed) = (window.high_closed, window.low_closed);
    let seen = Interval { low: 0, low_closed, high: Some(end - window.low), high_closed };
    (Interval { low: end, high: Some(end), ..THIS_INSTANT }, seen)
}
