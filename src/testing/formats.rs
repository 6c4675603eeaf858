//! One random network, written in all three formats. Each has one query: whether the first two
//! automata reach a pair of locations.

use fastrand::Rng;

use super::{chance, pick};

const NAMES: [&str; 3] = ["P", "Q", "R"];

struct Location {
    /// `urgent` or `committed`.
    urgency: Option<&'static str>,
    invariant: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Message {
    Send,
    Receive,
    Broadcast,
    Listen,
}

struct Edge {
    from: usize,
    to: usize,
    guards: Vec<String>,
    message: Option<Message>,
    reset: Option<String>,
    update: Option<String>,
}

struct Automaton {
    name: &'static str,
    locations: Vec<Location>,
    edges: Vec<Edge>,
}

struct Network {
    automata: Vec<Automaton>,
    goal: [usize; 2],
}

/// The texts of a `.tam` file, of UPPAAL's XML and of TChecker's format. No run of them aborts.
pub(crate) fn in_all_formats(rng: &mut Rng) -> [String; 3] {
    let count = rng.usize(2..=NAMES.len());
    let automata: Vec<_> = (0..count).map(|index| Automaton::random(rng, index, count)).collect();
    let goal = [rng.usize(1..automata[0].locations.len().min(3)), rng.usize(..2)];
    let network = Network { automata, goal };
    [network.tam(), network.uppaal(), network.tchecker()]
}

impl Automaton {
    fn random(rng: &mut Rng, index: usize, count: usize) -> Automaton {
        let size = rng.usize(2..=4);
        let locations = (0..size).map(|at| Location {
            urgency: (at > 0 && chance(rng, 20)).then(|| *pick(rng, &["urgent", "committed"])),
            invariant: chance(rng, 40)
                .then(|| format!("x{index} {} {}", pick(rng, &["<", "<="]), rng.u32(1..=4))),
        });
        let locations = locations.collect();
        let mut ends: Vec<_> = (0..size).map(|from| (from, (from + 1) % size)).collect();
        ends.extend((0..rng.u32(..3)).map(|_| (rng.usize(..size), rng.usize(..size))));
        let edges = ends.into_iter().map(|(from, to)| {
            let clock = if chance(rng, 80) { index } else { rng.usize(..count) };
            Edge::random(rng, from, to, clock)
        });
        Automaton { name: NAMES[index], locations, edges: edges.collect() }
    }
}

impl Edge {
    fn random(rng: &mut Rng, from: usize, to: usize, clock: usize) -> Edge {
        use Message::*;
        let message =
            chance(rng, 45).then(|| *pick(rng, &[Send, Receive, Broadcast, Broadcast, Listen]));
        let mut guards = Vec::new();
        // TChecker allows no guard on a weak member of a vector.
        if message != Some(Listen) {
            let comparison = pick(rng, &["<", "<=", "==", ">=", ">=", ">"]);
            guards.extend(
                chance(rng, 60).then(|| format!("x{clock} {comparison} {}", rng.u32(..=3))),
            );
            guards.extend(
                chance(rng, 30)
                    .then(|| format!("n {} {}", pick(rng, &["==", "!=", "<"]), rng.u32(..3))),
            );
        }
        let reset = chance(rng, 60).then(|| format!("x{clock} = {}", pick(rng, &[0, 0, 0, 1])));
        let update =
            chance(rng, 40).then(|| format!("n = (n * {} + {}) % 3", rng.u32(..3), rng.u32(..3)));
        Edge { from, to, guards, message, reset, update }
    }

    fn statements(&self) -> Vec<&str> {
        self.reset.iter().chain(&self.update).map(String::as_str).collect()
    }

    fn message<'a>(&self, [send, receive, broadcast, listen]: [&'a str; 4]) -> Option<&'a str> {
        self.message.map(|message| match message {
            Message::Send => send,
            Message::Receive => receive,
            Message::Broadcast => broadcast,
            Message::Listen => listen,
        })
    }
}

/// `text` between the two, or nothing if it is empty.
fn wrap(before: &str, text: &str, after: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{before}{text}{after}") }
}

impl Network {
    fn clocks(&self) -> Vec<String> {
        (0..self.automata.len()).map(|index| format!("x{index}")).collect()
    }

    fn query(&self) -> String {
        format!("E<> P.l{} and Q.l{}", self.goal[0], self.goal[1])
    }

    fn tam(&self) -> String {
        let mut text = format!(
            "clock {}; var n : 0..2 = 0; chan c; broadcast chan b;\n",
            self.clocks().join(", ")
        );
        for automaton in &self.automata {
            text += &format!("automaton {} {{ initial l0;\n", automaton.name);
            for (at, Location { urgency, invariant }) in automaton.locations.iter().enumerate() {
                text += &format!("  location l{at};\n");
                text.extend(urgency.map(|it| format!("  {it} l{at};\n")));
                text.extend(invariant.as_ref().map(|it| format!("  invariant l{at}: {it};\n")));
            }
            for edge in &automaton.edges {
                text += &format!("  l{} -> l{}", edge.from, edge.to);
                text += &wrap(" when ", &edge.guards.join(" and "), "");
                text.extend(edge.message([" send c", " receive c", " send b", " receive b"]));
                text.extend(edge.reset.as_ref().map(|it| format!(" reset {it}")));
                text.extend(edge.update.as_ref().map(|it| format!(" do {it}")));
                text += ";\n";
            }
            text += "}\n";
        }
        text + &format!("query goal: {};\n", self.query())
    }

    fn uppaal(&self) -> String {
        let escape = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
        let label = |kind: &str, text: &str| {
            wrap(&format!("<label kind=\"{kind}\">"), &escape(text), "</label>")
        };
        let clocks = self.clocks().join(", ");
        let mut text = format!(
            "<nta><declaration>clock {clocks}; int[0,2] n; chan c; broadcast chan b;</declaration>\n"
        );
        for automaton in &self.automata {
            text += &format!("<template><name>{}</name>\n", automaton.name);
            for (at, Location { urgency, invariant }) in automaton.locations.iter().enumerate() {
                let invariant = label("invariant", invariant.as_deref().unwrap_or(""));
                let urgency = wrap("<", urgency.unwrap_or(""), "/>");
                text += &format!(
                    "<location id=\"i{at}\"><name>l{at}</name>{invariant}{urgency}</location>\n"
                );
            }
            text += "<init ref=\"i0\"/>\n";
            for edge @ Edge { from, to, .. } in &automaton.edges {
                text += &format!("<transition><source ref=\"i{from}\"/><target ref=\"i{to}\"/>");
                text += &label("guard", &edge.guards.join(" && "));
                text +=
                    &label("synchronisation", edge.message(["c!", "c?", "b!", "b?"]).unwrap_or(""));
                text += &(label("assignment", &edge.statements().join(", ")) + "</transition>\n");
            }
            text += "</template>\n";
        }
        let (names, query) = (NAMES[..self.automata.len()].join(", "), escape(&self.query()));
        text + &format!(
            "<system>system {names};</system><queries><query><formula>{query}</formula></query></queries></nta>\n"
        )
    }

    fn tchecker(&self) -> String {
        let events = ["send", "receive", "broadcast", "listen"];
        let mut text = format!(
            "#labels=P{}:Q{}\nsystem:s\nint:1:0:2:0:n\nevent:tau\n",
            self.goal[0], self.goal[1]
        );
        text.extend(events.map(|event| format!("event:{event}\n")));
        text.extend(self.clocks().iter().map(|clock| format!("clock:1:{clock}\n")));
        for Automaton { name, locations, edges } in &self.automata {
            text += &format!("process:{name}\n");
            for (at, Location { urgency, invariant }) in locations.iter().enumerate() {
                let flag = urgency.or((at == 0).then_some("initial")).unwrap_or("");
                let invariant = wrap(" : invariant: ", invariant.as_deref().unwrap_or(""), "");
                text += &format!(
                    "location:{name}:l{at}{{{}labels: {name}{at}{invariant}}}\n",
                    wrap("", flag, ": : ")
                );
            }
            for edge @ Edge { from, to, .. } in edges {
                let mut attributes = vec![
                    wrap("provided: ", &edge.guards.join(" && "), ""),
                    wrap("do: ", &edge.statements().join("; "), ""),
                ];
                attributes.retain(|it| !it.is_empty());
                let event = edge.message(events).unwrap_or("tau");
                text +=
                    &format!("edge:{name}:l{from}:l{to}:{event}{{{}}}\n", attributes.join(" : "));
            }
        }
        let names = &NAMES[..self.automata.len()];
        for sender in names {
            let others = || names.iter().filter(|&other| other != sender);
            text.extend(others().map(|other| format!("sync:{sender}@send:{other}@receive\n")));
            let listeners: String = others().map(|other| format!(":{other}@listen?")).collect();
            text += &format!("sync:{sender}@broadcast{listeners}\n");
        }
        text
    }
}
