//! The assumptions and the question of a random model.
//!
//! A formula drawn blindly is nearly always false. So most questions are built to lie at the border:
//! deadlines come from the model's own constants, and consequences differ from their premise by a hair.

use fastrand::Rng;

use super::automata::Ring;
use super::data::Data;
use super::formulas::{Draft, Scale, Window, near};
use super::{COMPARISONS, Shape, chance, pick};

pub(super) fn write(
    rng: &mut Rng,
    shape: &Shape,
    data: &Data,
    rings: &[Ring],
    scale: Scale,
) -> String {
    let mut atoms = state_atoms(rng, data, rings);
    atoms.extend(data.channel_atoms(rng));
    let writer = Writer { atoms, inputs: &data.inputs, scale };
    let count = match (shape.assumptions, data.inputs.is_empty()) {
        (false, _) => 0,
        (true, true) => usize::from(chance(rng, 4)),
        (true, false) if rings.is_empty() => *pick(rng, &[0, 1, 1, 2]),
        (true, false) => usize::from(chance(rng, 40)),
    };
    let assumptions: Vec<_> = (0..count).map(|_| writer.assumption(rng, shape.depth)).collect();

    let goal = match rng.u32(..20) {
        _ if shape.depth == 0 => writer.exclusion(rng),
        0..10 if !rings.is_empty() => {
            let ring = pick(rng, rings);
            let timing = writer.timing(rng, ring).write(scale);
            writer.nest(rng, timing, shape.depth - 1)
        }
        10 | 11 if !rings.is_empty() => writer.exclusion(rng),
        0..6 | 12..14 if count > 0 => pick(rng, &assumptions).clone().nudged(rng).write(scale),
        0..15 => {
            let premise = Draft::random(rng, &writer.atoms, shape.depth, scale);
            let consequence = premise.clone().nudged(rng).nudged(rng).nudged(rng);
            format!("{} implies {}", premise.write(scale), consequence.write(scale))
        }
        _ => Draft::random(rng, &writer.atoms, shape.depth, scale).write(scale),
    };
    let assumptions = assumptions.iter().enumerate();
    let text: String =
        assumptions.map(|(index, it)| format!("assume a{index}: {};\n", it.write(scale))).collect();
    if shape.reachable {
        format!("{text}reachable goal: not ({goal});\n")
    } else {
        format!("{text}property goal: {goal};\n")
    }
}

fn state_atoms(rng: &mut Rng, data: &Data, rings: &[Ring]) -> Vec<String> {
    let mut atoms = data.inputs.clone();
    atoms.extend(rings.iter().flat_map(|ring| (0..ring.stages.len()).map(|at| ring.at(at))));
    if data.has_variables() {
        atoms.extend([(); 4].map(|_| data.condition(rng)));
    }
    atoms
}

/// The model must have an automaton.
pub(super) fn write_query(rng: &mut Rng, data: &Data, rings: &[Ring], scale: Scale) -> String {
    let atoms = state_atoms(rng, data, rings);
    let condition = |rng: &mut Rng, may_deadlock: bool| {
        let (ring, other) = (pick(rng, rings), pick(rng, rings));
        let stage = rng.usize(..ring.stages.len());
        let bound = ring.stages[stage].most.unwrap_or(rng.u32(..=scale.most));
        let bound = format!("{} {}", pick(rng, &COMPARISONS), scale.write(near(rng, bound)));
        let (at, clock, atom) = (ring.at(stage), ring.clock(), pick(rng, &atoms));
        match rng.u32(..10) {
            0 | 1 if may_deadlock => "deadlock".into(),
            2 if may_deadlock => format!("(deadlock and {clock} {bound})"),
            3 if clock != other.clock() => {
                format!("({at} and {clock} - {} {bound})", other.clock())
            }
            3..6 => format!("({at} and {clock} {bound})"),
            6 | 7 => format!("({at} and ({atom}))"),
            _ => format!("({atom})"),
        }
    };
    let query = match rng.u32(..12) {
        0..3 => format!("E<> {}", condition(rng, true)),
        3..6 => format!("A[] not {}", condition(rng, true)),
        6 => format!("A<> {}", condition(rng, false)),
        7 => format!("E[] not {}", condition(rng, false)),
        8 | 9 => format!("{} --> {}", condition(rng, false), condition(rng, false)),
        _ => {
            let (extreme, clock) = (pick(rng, &["sup", "sup", "inf"]), pick(rng, rings).clock());
            format!("{extreme}{{{}}}: {clock}", condition(rng, false))
        }
    };
    format!("query goal: {query};\n")
}

struct Writer<'a> {
    atoms: Vec<String>,
    inputs: &'a [String],
    scale: Scale,
}

impl Writer<'_> {
    fn atom(&self, rng: &mut Rng) -> String {
        format!("({})", pick(rng, &self.atoms))
    }

    /// An implication, so that some behaviour is likely to escape it.
    fn assumption(&self, rng: &mut Rng, depth: u32) -> Draft {
        let cause = self.atom(rng);
        let effect = match self.inputs {
            [] => self.atom(rng),
            inputs => format!("({})", pick(rng, inputs)),
        };
        let high = rng.u32(self.scale.delta..=self.scale.most);
        let (soon, any) = (Window::up_to(rng, high), Window::random(rng, self.scale));
        let (text, window) = match rng.u32(..8) {
            _ if depth == 0 => return Draft::new(format!("{cause} implies {effect}"), []),
            0 => (format!("{effect} implies eventually# not {effect}"), soon),
            1 => (format!("rises{effect} implies always# {effect}"), soon),
            2 => (format!("rises{cause} implies eventually# {effect}"), any),
            3 => (format!("{effect} implies once# {cause}"), any),
            4 => (format!("{cause} implies eventually# {effect}"), soon),
            _ => {
                let draft = Draft::random(rng, &self.atoms, depth, self.scale);
                let trigger = if rng.bool() { format!("rises{cause}") } else { effect };
                return draft.implied_by(&trigger);
            }
        };
        Draft::new(text, [window])
    }

    fn exclusion(&self, rng: &mut Rng) -> String {
        format!("not ({} and {})", self.atom(rng), self.atom(rng))
    }

    /// A claim on how long `ring` takes over some of its stages, true or false by a step at most
    /// unless other edges interfere.
    fn timing(&self, rng: &mut Rng, ring: &Ring) -> Draft {
        let size = ring.stages.len();
        let bounded: Vec<usize> = (0..size).filter(|&at| ring.stages[at].most.is_some()).collect();
        let first = if bounded.is_empty() { 0 } else { *pick(rng, &bounded) };
        let length = rng.usize(1..size);
        let stages = (first..first + length).map(|at| ring.stages[at % size]);
        let least = near(rng, stages.clone().map(|stage| stage.least).sum());
        let most = stages.map(|stage| stage.most).sum::<Option<u32>>().map(|it| near(rng, it));
        let late = Window { high: most, ..Window::up_to(rng, 0) };
        let early = Window::up_to(rng, least);
        let between = Window { low: least.min(most.unwrap_or(least)), ..late };
        let (start, end, last) =
            (ring.at(first), ring.at(first + length), ring.at(first + length - 1));
        let (text, window) = match rng.u32(..10) {
            0..3 => (format!("{start} implies eventually# {end}"), late),
            3 => (format!("rises({start}) implies eventually# rises({end})"), between),
            4 => (format!("rises({start}) implies always# not {end}"), early),
            5 => (format!("rises({end}) implies historically# not rises({start})"), early),
            6 => (format!("rises({end}) implies once# rises({start})"), between),
            7 => (format!("{start} implies ({end} or not {}) until# {end}", self.atom(rng)), late),
            8 => (format!("falls({last}) implies once# {start}"), late),
            _ => (format!("{start} implies not ({end} release# not {end})"), late),
        };
        Draft::new(text, [window])
    }

    /// Puts up to `depth` operators round `claim`, of a kind that keeps a true claim true.
    fn nest(&self, rng: &mut Rng, claim: String, depth: u32) -> String {
        if depth == 0 || rng.bool() {
            return claim;
        }
        let window = [Window::random(rng, self.scale)];
        let outer = match rng.u32(..5) {
            0 => format!("{}# ({claim})", pick(rng, &["always", "historically", "eventually"])),
            1 => format!("{} {}# ({claim})", self.atom(rng), pick(rng, &["release", "trigger"])),
            2 => return format!("{} ({claim})", pick(rng, &["just_after", "initially"])),
            _ => {
                let other = Draft::random(rng, &self.atoms, depth + 1, self.scale);
                return format!("{} or ({claim})", other.write(self.scale));
            }
        };
        let outer = Draft::new(outer, window).write(self.scale);
        self.nest(rng, outer, depth - 1)
    }
}
