//! The signals, variables and channels of a random model, and random uses of them.

use fastrand::Rng;

use super::{COMPARISONS, Shape, chance, pick};

const COLOURS: [&str; 3] = ["red", "amber", "green"];

#[derive(Default)]
pub(super) struct Data {
    pub declarations: String,
    /// Conditions on inputs.
    pub inputs: Vec<String>,
    /// Name, least and greatest value.
    integers: Vec<(&'static str, i32, i32)>,
    level: bool,
    flag: bool,
    colour: bool,
    array: bool,
    pub shared_clock: bool,
    pub extras: bool,
    /// Whether locations, edges and channels may be urgent.
    pub urgency: bool,
    pub stopwatches: bool,
    choices: bool,
    channels: Vec<Channel>,
}

#[derive(Clone, Copy)]
pub(super) struct Channel {
    name: &'static str,
    pub broadcast: bool,
    pub urgent: bool,
    /// Over `0..1`.
    array: bool,
}

impl Data {
    pub fn random(rng: &mut Rng, shape: &Shape, automata: usize) -> Data {
        let Shape { extras, dense, stopwatches, choices, .. } = *shape;
        let mut data =
            Data { extras, urgency: extras && dense, stopwatches, choices, ..Data::default() };
        let signals =
            if automata == 0 { shape.signals.max(1) } else { rng.usize(..=shape.signals) };
        for name in ["p", "q", "r", "s"].into_iter().take(signals) {
            data.declare(format!("signal {name}"));
            data.inputs.push(name.into());
        }
        if shape.data {
            data.add_inputs(rng);
        }
        if shape.data && automata > 0 {
            data.add_variables(rng, shape.wide);
            if shape.extras {
                let [a, b] = [(); 2].map(|_| rng.u32(..=shape.max_constant));
                data.declare(format!("const COST[0..1] = {{{a}, {b}}}"));
            }
        }
        if shape.channels && automata > 1 {
            for name in ["c", "d"].into_iter().take(rng.usize(1..=2)) {
                let (broadcast, array) = (rng.bool(), chance(rng, 30));
                let kind = if broadcast { "broadcast chan" } else { "chan" };
                let urgent = data.urgency && chance(rng, 20);
                let kind = if urgent { format!("urgent {kind}") } else { kind.into() };
                data.declare(format!("{kind} {name}{}", if array { "[0..1]" } else { "" }));
                data.channels.push(Channel { name, broadcast, urgent, array });
            }
        }
        data
    }

    fn declare(&mut self, declaration: String) {
        self.declarations += &(declaration + ";\n");
    }

    fn add_inputs(&mut self, rng: &mut Rng) {
        match rng.u32(..6) {
            0 => {
                self.declare("signal mode : {off, eco, boost}".into());
                self.inputs.extend(["mode == off", "mode != eco"].map(String::from));
            }
            1 => {
                self.declare("signal level : 0..2".into());
                self.inputs.extend(["level == 1", "level < 2"].map(String::from));
                self.level = true;
            }
            _ => {}
        }
    }

    fn add_variables(&mut self, rng: &mut Rng, wide: bool) {
        for name in ["n", "m"].into_iter().take(rng.usize(1..=2)) {
            let (low, high) = if wide && chance(rng, 40) {
                *pick(rng, &[(0, 100), (-50, 50)])
            } else {
                *pick(rng, &[(0, 1), (0, 2), (0, 3), (-1, 2), (-2, 2), (1, 3)])
            };
            let initial = if rng.bool() { low.max(0) } else { rng.i32(low..=high) };
            self.declare(format!("var {name} : {low}..{high} = {initial}"));
            self.integers.push((name, low, high));
        }
        [self.flag, self.colour, self.array, self.shared_clock] = [(); 4].map(|_| chance(rng, 30));
        let optional = [
            (self.flag, format!("var flag : bool = {}", rng.bool())),
            (self.colour, format!("var colour : {{{}}} = red", COLOURS.join(", "))),
            (self.array, format!("var slot[0..1] : 0..2 = {}", rng.u32(..2))),
            (self.shared_clock, "clock z".into()),
        ];
        for (_, declaration) in optional.into_iter().filter(|(present, _)| *present) {
            self.declare(declaration);
        }
    }

    pub fn has_variables(&self) -> bool {
        !self.integers.is_empty()
    }

    /// An integer that is not a constant. An index or a divisor may make it undefined.
    fn term(&self, rng: &mut Rng, depth: u32) -> String {
        if self.choices && depth > 0 && chance(rng, 60) {
            return self.choice(rng, depth - 1);
        }
        if depth > 0 && chance(rng, 45) {
            let left = self.term(rng, depth - 1);
            let right =
                if rng.bool() { rng.u32(1..=3).to_string() } else { self.term(rng, depth - 1) };
            return format!("({left} {} {right})", pick(rng, &["+", "-", "*", "/", "%"]));
        }
        match rng.u32(..10) {
            0..4 if self.array => format!("slot[{}]", self.index(rng)),
            4 | 5 if self.level => "level".into(),
            _ => pick(rng, &self.integers).0.into(),
        }
    }

    fn choice(&self, rng: &mut Rng, depth: u32) -> String {
        let [a, b, tested] = [(); 3].map(|_| self.term(rng, depth));
        let test = match rng.u32(..4) {
            0 => format!("A.l{}", rng.u32(..2)),
            1 if !self.inputs.is_empty() => pick(rng, &self.inputs).clone(),
            _ => format!("not 2 / {tested} {} 1", pick(rng, &COMPARISONS)),
        };
        match rng.u32(..5) {
            0 => format!("{}({a}, {b}, 1)", pick(rng, &["min", "max"])),
            1 => format!("(sum k in 0..1: if {test} then {a} else k)"),
            _ => format!("(if {test} then {a} else {b})"),
        }
    }

    /// An index into `0..1`, which may be out of range if it is computed.
    fn index(&self, rng: &mut Rng) -> String {
        match rng.u32(..3) {
            0 if self.has_variables() => pick(rng, &self.integers).0.into(),
            1 if self.has_variables() => format!("{} % 2", pick(rng, &self.integers).0),
            _ => rng.u32(..2).to_string(),
        }
    }

    /// A condition on variables. The model must have some.
    pub fn condition(&self, rng: &mut Rng) -> String {
        let comparison = pick(rng, &COMPARISONS);
        match rng.u32(..8) {
            0 | 1 if self.flag => "flag".into(),
            2 | 3 if self.colour => {
                format!("colour {} {}", pick(rng, &["==", "!="]), pick(rng, &COLOURS))
            }
            4 => format!("{} {comparison} {}", self.term(rng, 1), self.term(rng, 1)),
            5 | 6 => format!("{} {comparison} {}", self.term(rng, 2), rng.i32(-1..=3)),
            _ => {
                let &(name, low, high) = pick(rng, &self.integers);
                format!("{name} {comparison} {}", rng.i32(low..=high))
            }
        }
    }

    /// An assignment, which may leave its range. The model must have variables.
    pub fn update(&self, rng: &mut Rng) -> String {
        let &(name, low, high) = pick(rng, &self.integers);
        let stride = if high - low > 10 { rng.i32(7..40) } else { 1 };
        match rng.u32(..12) {
            0 if self.flag => "flag = not flag".into(),
            1 | 2 if self.flag => format!("flag = {}", self.condition(rng)),
            3 | 4 if self.colour => format!("colour = {}", pick(rng, &COLOURS)),
            5 | 6 if self.array => format!("slot[{}] = {} % 3", self.index(rng), self.term(rng, 1)),
            7 => format!("{name} = {name} {} {stride}", pick(rng, &["+", "-"])),
            8 | 9 => format!("{name} = {}", self.term(rng, 2)),
            _ => self.safe_update(rng),
        }
    }

    /// An assignment that stays in range. The model must have variables.
    pub fn safe_update(&self, rng: &mut Rng) -> String {
        let &(name, low, high) = pick(rng, &self.integers);
        if rng.bool() {
            return format!("{name} = {}", rng.i32(low..=high));
        }
        let size = high - low + 1;
        let (source, stride) = (pick(rng, &self.integers).0, rng.i32(1..size));
        format!(
            "{name} = ({source} + {stride}) % {size} {} {}",
            if low < 0 { "-" } else { "+" },
            low.abs()
        )
    }

    /// A time that depends on the variables. It may be negative or undefined.
    pub fn amount(&self, rng: &mut Rng) -> String {
        let &(name, low, high) = pick(rng, &self.integers);
        if self.choices && high - low <= 10 && rng.bool() {
            return self.choice(rng, 0);
        }
        match rng.u32(..4) {
            0 | 1 => format!("COST[{}]", self.index(rng)),
            _ if high - low > 10 => format!("{name} % 4"),
            2 => name.into(),
            _ => format!("{name} + {}", rng.u32(1..=2)),
        }
    }

    /// An assignment of the `select` value `i`, which is 0 or 1.
    pub fn selected_update(&self, rng: &mut Rng) -> String {
        let &(name, low, _) = pick(rng, &self.integers);
        format!("{name} = i + {}", low.max(0))
    }

    /// Each channel as an atom.
    pub fn channel_atoms(&self, rng: &mut Rng) -> Vec<String> {
        let atom = |it: &Channel| {
            if it.array { format!("{}[{}]", it.name, rng.u32(..2)) } else { it.name.into() }
        };
        self.channels.iter().filter(|_| self.extras).map(atom).collect()
    }

    /// Each channel, and some ways to name it.
    pub fn channel_uses(&self, rng: &mut Rng) -> Vec<(Channel, [String; 3])> {
        let uses = self.channels.iter().map(|&channel @ Channel { name, array, .. }| {
            let first = self.index(rng);
            let uses = [(); 3].map(|_| match (array, chance(rng, 70)) {
                (false, _) => name.to_string(),
                (true, true) => format!("{name}[{first}]"),
                (true, false) => format!("{name}[{}]", self.index(rng)),
            });
            (channel, uses)
        });
        uses.collect()
    }
}
