//! Random automata: a ring of timed locations that can usually be run round, and random edges.

use fastrand::Rng;

use super::data::{Channel, Data};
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
    resets: Vec<String>,
    urgent: bool,
    /// Whether it has `select i in 0..1`.
    selects: bool,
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
        for (channel, uses) in data.channel_uses(rng) {
            connect(rng, &mut rings, channel, &uses);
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
        if scope.data.extras && scope.data.has_variables() && chance(rng, 15) {
            let bound = scope.data.amount(rng);
            ring.declarations.push(format!("invariant l{}: x <= {bound}", rng.usize(1..size)));
        }
        for at in (0..size).filter(|_| scope.data.stopwatches) {
            let rate = scope.untimed(rng).filter(|_| chance(rng, 70)).unwrap_or("0".into());
            let stopwatch = format!("invariant l{at}: {}' == ({rate})", pick(rng, &scope.clocks));
            ring.declarations.extend(rng.bool().then_some(stopwatch));
        }
        ring
    }

    fn add_stage(&mut self, rng: &mut Rng, scope: &Scope, from: usize, to: usize) {
        let scale = scope.scale;
        if scope.data.urgency && from > 0 && chance(rng, 25) {
            return self.add_urgent_stage(rng, scope, from, to);
        }
        // In a crowd, something is likely to block an automaton that has nowhere to rest.
        let hurried = chance(rng, if from == 0 && scope.crowded { 20 } else { 70 });
        let most = hurried.then(|| rng.u32(scale.delta..=scale.most));
        let mut edge = scope.edge(rng, from, to, 96);
        if hurried && chance(rng, 85) {
            edge.updates.iter_mut().for_each(|update| *update = scope.data.safe_update(rng));
        }
        let latest = most.unwrap_or(scale.most);
        let least = if latest > 0 && chance(rng, 60) { rng.u32(1..=latest) } else { 0 };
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

    fn add_urgent_stage(&mut self, rng: &mut Rng, scope: &Scope, from: usize, to: usize) {
        let mut edge = scope.edge(rng, from, to, 96);
        match *pick(rng, &["urgent", "committed", "edge"]) {
            "edge" => (edge.urgent, edge.guards) = (true, scope.untimed(rng).into_iter().collect()),
            kind => {
                edge.updates.iter_mut().for_each(|update| *update = scope.data.safe_update(rng));
                self.declarations.push(format!("{kind} l{from}"));
            }
        }
        self.stages.push(Stage { least: 0, most: edge.guards.is_empty().then_some(0) });
        self.edges.push(edge);
    }

    /// The name of the clock that times its stages.
    pub fn clock(&self) -> String {
        format!("{}.x", self.name)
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
fn connect(
    rng: &mut Rng,
    rings: &mut [Ring],
    Channel { broadcast, urgent, .. }: Channel,
    uses: &[String; 3],
) {
    let first = rng.usize(..rings.len());
    for (offset, channel) in uses.iter().enumerate().take(rings.len()) {
        let ring = &mut rings[(first + offset) % rings.len()];
        let role = if offset == 0 || offset == 2 && chance(rng, 30) { "send" } else { "receive" };
        let message = Some(format!("{role} {channel}"));
        let is_calm =
            |&edge: &usize| ring.stages.get(edge).is_none_or(|stage| stage.most.is_none());
        let tries = [(); 3].map(|_| rng.usize(..ring.edges.len()));
        let chosen = tries.into_iter().find(is_calm).unwrap_or(tries[0]);
        (ring.edges[chosen].message, ring.edges[chosen].urgent) = (message.clone(), false);
        if urgent {
            ring.edges[chosen].guards.clear();
        }
        if role == "receive" && chance(rng, if broadcast { 20 } else { 60 }) {
            let (taken, updates) = (ring.edges[chosen].from, ring.edges[chosen].updates.clone());
            let updates = if ring.edges[chosen].selects { Vec::new() } else { updates };
            ring.edges.extend((0..ring.stages.len()).filter(|&at| at != taken).map(|at| Edge {
                from: at,
                to: at,
                guards: Vec::new(),
                message: message.clone(),
                resets: Vec::new(),
                urgent: false,
                selects: false,
                updates: if rng.bool() { updates.clone() } else { Vec::new() },
            }));
        }
    }
}

impl Scope<'_> {
    /// An edge with no guard, which resets `x` so many times in a hundred.
    fn edge(&self, rng: &mut Rng, from: usize, to: usize, resets_x: u32) -> Edge {
        let resets = self.clocks.iter().copied();
        let resets: Vec<_> =
            resets.filter(|&it| chance(rng, if it == "x" { resets_x } else { 30 })).collect();
        let resets = resets.into_iter().map(|clock| self.reset(rng, clock)).collect();
        let updates = if self.data.has_variables() { *pick(rng, &[0, 0, 1, 1, 2]) } else { 0 };
        let mut updates: Vec<_> = (0..updates).map(|_| self.data.update(rng)).collect();
        let selects = self.data.extras && self.data.has_variables() && chance(rng, 8);
        updates.extend(selects.then(|| self.data.selected_update(rng)));
        Edge {
            from,
            to,
            guards: Vec::new(),
            message: None,
            resets,
            urgent: false,
            selects,
            updates,
        }
    }

    fn reset(&self, rng: &mut Rng, clock: &str) -> String {
        match self.data.extras && chance(rng, if clock == "x" { 6 } else { 20 }) {
            true if self.data.has_variables() && rng.bool() => {
                format!("{clock} = {}", self.data.amount(rng))
            }
            true => format!("{clock} = {}", self.scale.write(rng.u32(1..=2))),
            false => clock.into(),
        }
    }

    /// A difference of clocks, or a clock against a bound that varies.
    fn timing(&self, rng: &mut Rng) -> String {
        let [clock, other] = [(); 2].map(|_| *pick(rng, &self.clocks));
        let left = if clock == other { clock.into() } else { format!("{clock} - {other}") };
        let bound = match self.data.has_variables() && (clock == other || chance(rng, 25)) {
            true => self.data.amount(rng),
            false => {
                let sign = if clock != other && chance(rng, 25) { "-" } else { "" };
                format!("{sign}{}", self.scale.write(rng.u32(0..=self.scale.most)))
            }
        };
        format!("{left} {} {bound}", pick(rng, &COMPARISONS))
    }

    /// A condition that reads no clock.
    fn untimed(&self, rng: &mut Rng) -> Option<String> {
        match self.data.has_variables() && rng.bool() {
            true => Some(self.data.condition(rng)),
            false => rng.choice(&self.outside).cloned(),
        }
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
            _ if self.data.extras && chance(rng, 30) => self.timing(rng),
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
            ("select ", if self.selects { "i in 0..1".into() } else { String::new() }),
            ("when ", self.guards.join(" and ")),
            ("", self.message.clone().unwrap_or_default()),
            ("reset ", self.resets.join(", ")),
            ("do ", self.updates.join(", ")),
        ];
        let clauses = clauses.iter().filter(|(_, text)| !text.is_empty());
        let clauses: String = clauses.map(|(word, text)| format!(" {word}{text}")).collect();
        format!(
            "{}l{} -> l{}{clauses}",
            if self.urgent { "urgent " } else { "" },
            self.from,
            self.to
        )
    }
}
