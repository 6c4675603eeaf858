//! Random automata: a ring of timed locations that can usually be run round, and random edges.

use fastrand::Rng;

use super::data::Data;
use super::formulas::Scale;
use super::{COMPARISONS, chance, pick};

pub(super) struct Ring {
    name: &'static str,
    pub stages: Vec<Stage>,
    /// The ring's own edges come first, one from each stage.
    edges: Vec<Edge>,
    /// Clocks, initial locations, invariants and `live`.
    declarations: Vec<String>,
}

/// A location, and how long the ring's own edge lets the automaton stay there.
#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub least: u32,
    pub most: Option<u32>,
}

struct Edge {
    from: usize,
    to: usize,
    guards: Vec<String>,
    message: Option<String>,
    resets: Vec<&'static str>,
    updates: Vec<String>,
}

/// What the edges and invariants of one automaton may read.
struct Scope<'a> {
    clocks: Vec<&'static str>,
    /// Conditions on inputs and on the other automata's locations.
    outside: Vec<String>,
    data: &'a Data,
    /// Whether other automata or variables may get in its way.
    crowded: bool,
    scale: Scale,
}

const NAMES: [&str; 4] = ["A", "B", "C", "D"];

impl Ring {
    pub fn random_network(rng: &mut Rng, count: usize, data: &Data, scale: Scale) -> Vec<Ring> {
        let names = &NAMES[..count.min(NAMES.len())];
        let rings = names.iter().map(|&name| {
            let others = names.iter().filter(|&&other| other != name);
            let mut outside = data.inputs.clone();
            outside.extend(others.map(|other| format!("{other}.l{}", rng.u32(..2))));
            let clocks = [("x", true), ("y", chance(rng, 35)), ("z", data.shared_clock)];
            let clocks = clocks.into_iter().filter(|clock| clock.1).map(|clock| clock.0).collect();
            let crowded = count > 1 || data.has_variables();
            Ring::random(rng, name, &Scope { clocks, outside, data, crowded, scale })
        });
        let mut rings: Vec<Ring> = rings.collect();
        for (broadcast, uses) in data.channel_uses(rng) {
            connect(rng, &mut rings, broadcast, &uses);
        }
        rings
    }

    fn random(rng: &mut Rng, name: &'static str, scope: &Scope) -> Ring {
        let size = *pick(rng, &[2, 2, 3, 3, 4]);
        let initial = if chance(rng, 15) { "initial l0, l1" } else { "initial l0" };
        let clocks = if scope.clocks.contains(&"y") { "clock x, y" } else { "clock x" };
        let declarations = vec![clocks.into(), initial.into()];
        let mut ring = Ring { name, stages: Vec::new(), edges: Vec::new(), declarations };
        for from in 0..size {
            ring.add_stage(rng, scope, from, (from + 1) % size);
        }
        for _ in 0..*pick(rng, &[0, 0, 1, 1, 2]) {
            let guards = (0..rng.u32(..3)).map(|_| scope.condition(rng, 1)).collect();
            let (from, to) = (rng.usize(..size), rng.usize(..size));
            ring.edges.push(Edge { guards, ..scope.edge(rng, from, to, 60) });
        }
        match rng.u32(..if scope.crowded { 12 } else { 5 }) {
            0 => ring.declarations.push("live".into()),
            2 => ring.declarations.push(format!("live l{}", rng.usize(..size))),
            _ => {}
        }
        if chance(rng, 15) {
            let invariant = format!("{} or {}", scope.condition(rng, 0), scope.condition(rng, 1));
            let invariant = match &scope.data.inputs[..] {
                inputs if !inputs.is_empty() && rng.bool() => pick(rng, inputs),
                _ => &invariant,
            };
            ring.declarations.push(format!("invariant l{}: {invariant}", rng.usize(..size)));
        }
        ring
    }

    fn add_stage(&mut self, rng: &mut Rng, scope: &Scope, from: usize, to: usize) {
        let scale = scope.scale;
        // In a crowd, something is likely to block an automaton that has nowhere to rest.
        let hurried = chance(rng, if from == 0 && scope.crowded { 20 } else { 70 });
        let most = hurried.then(|| rng.u32(scale.delta..=scale.most));
        let mut edge = scope.edge(rng, from, to, 96);
        if hurried && chance(rng, 85) {
            edge.updates.iter_mut().for_each(|update| *update = scope.data.safe_update(rng));
        }
        let least = if chance(rng, 60) { rng.u32(1..=most.unwrap_or(scale.most)) } else { 0 };
        // Where the bounds meet, a strict one would leave no time to go.
        let roomy = most.is_none_or(|most| most > least.max(scale.delta)) || chance(rng, 3);
        if least > 0 {
            let comparison = *pick(rng, &[">=", ">=", "==", if roomy { ">" } else { ">=" }]);
            let least = if comparison == "==" { least.max(scale.delta) } else { least };
            edge.guards.push(format!("x {comparison} {}", scale.write(least)));
        }
        if let Some(most) = most {
            let bound =
                format!("x {} {}", if roomy && rng.bool() { "<" } else { "<=" }, scale.write(most));
            if chance(rng, 80) {
                self.declarations.push(format!("invariant l{from}: {bound}"));
            } else {
                edge.guards.push(bound);
                self.declarations.push(format!("live l{from}"));
            }
        }
        if chance(rng, if most.is_some() { 6 } else { 40 }) {
            edge.guards.push(scope.condition(rng, 1));
        }
        self.stages.push(Stage { least: least.max(scale.delta), most });
        self.edges.push(edge);
    }

    /// The condition that the automaton is in this stage, counting round and round.
    pub fn at(&self, stage: usize) -> String {
        format!("{}.l{}", self.name, stage % self.stages.len())
    }

    pub fn write(&self) -> String {
        let locations: Vec<String> = (0..self.stages.len()).map(|at| format!("l{at}")).collect();
        let lines = std::iter::once(format!("location {}", locations.join(", ")))
            .chain(self.declarations.iter().cloned())
            .chain(self.edges.iter().map(Edge::write));
        let body: String = lines.map(|line| format!("  {line};\n")).collect();
        format!("automaton {} {{\n{body}}}\n", self.name)
    }
}

/// Gives a channel to a sender and to receivers. A receiver often gets a new edge in each location,
/// since it would otherwise hold up a binary sender for good.
fn connect(rng: &mut Rng, rings: &mut [Ring], broadcast: bool, uses: &[String; 3]) {
    let first = rng.usize(..rings.len());
    for (offset, channel) in uses.iter().enumerate().take(rings.len()) {
        let ring = &mut rings[(first + offset) % rings.len()];
        let role = if offset == 0 || offset == 2 && chance(rng, 30) { "send" } else { "receive" };
        let message = Some(format!("{role} {channel}"));
        let is_calm =
            |&edge: &usize| ring.stages.get(edge).is_none_or(|stage| stage.most.is_none());
        let tries = [(); 3].map(|_| rng.usize(..ring.edges.len()));
        let chosen = tries.into_iter().find(is_calm).unwrap_or(tries[0]);
        ring.edges[chosen].message = message.clone();
        if role == "receive" && chance(rng, if broadcast { 20 } else { 60 }) {
            let (taken, updates) = (ring.edges[chosen].from, ring.edges[chosen].updates.clone());
            ring.edges.extend((0..ring.stages.len()).filter(|&at| at != taken).map(|at| Edge {
                from: at,
                to: at,
                guards: Vec::new(),
                message: message.clone(),
                resets: Vec::new(),
                updates: if rng.bool() { updates.clone() } else { Vec::new() },
            }));
        }
    }
}

impl Scope<'_> {
    /// An edge with no guard, which resets `x` so many times in a hundred.
    fn edge(&self, rng: &mut Rng, from: usize, to: usize, resets_x: u32) -> Edge {
        let resets = self.clocks.iter().copied();
        let resets =
            resets.filter(|&it| chance(rng, if it == "x" { resets_x } else { 30 })).collect();
        let updates = if self.data.has_variables() { *pick(rng, &[0, 0, 1, 1, 2]) } else { 0 };
        let updates = (0..updates).map(|_| self.data.update(rng)).collect();
        Edge { from, to, guards: Vec::new(), message: None, resets, updates }
    }

    fn condition(&self, rng: &mut Rng, depth: u32) -> String {
        if depth > 0 && chance(rng, 35) {
            let (f, g) = (self.condition(rng, depth - 1), self.condition(rng, depth - 1));
            return match *pick(rng, &["not", "and", "or", "or", "implies", "iff"]) {
                "not" => format!("not ({f})"),
                operator => format!("({f} {operator} {g})"),
            };
        }
        match rng.u32(..10) {
            0..4 if self.data.has_variables() => self.data.condition(rng),
            _ if !self.outside.is_empty() && rng.bool() => pick(rng, &self.outside).clone(),
            _ => {
                let bound = self.scale.write(rng.u32(0..=self.scale.most));
                format!("{} {} {bound}", pick(rng, &self.clocks), pick(rng, &COMPARISONS))
            }
        }
    }
}

impl Edge {
    fn write(&self) -> String {
        let clauses = [
            ("when ", self.guards.join(" and ")),
            ("", self.message.clone().unwrap_or_default()),
            ("reset ", self.resets.join(", ")),
            ("do ", self.updates.join(", ")),
        ];
        let clauses = clauses.iter().filter(|(_, text)| !text.is_empty());
        let clauses: String = clauses.map(|(word, text)| format!(" {word}{text}")).collect();
        format!("l{} -> l{}{clauses}", self.from, self.to)
    }
}
