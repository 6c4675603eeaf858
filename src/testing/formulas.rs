//! Random formulas, and pairs of formulas that differ by a hair.

use fastrand::Rng;

use super::{chance, pick};

/// A formula with at most `depth` operators on any path, and whole bounds up to `max_constant`.
pub(crate) fn formula(
    rng: &mut Rng,
    atoms: &[impl AsRef<str>],
    depth: u32,
    max_constant: u32,
) -> String {
    let atoms: Vec<String> = atoms.iter().map(|atom| atom.as_ref().to_string()).collect();
    let scale = Scale { parts: 1, delta: 1, most: max_constant };
    Draft::random(rng, &atoms, depth, scale).write(scale)
}

/// Durations are drawn as whole numbers of steps.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// Steps to a unit of time.
    pub parts: u32,
    pub delta: u32,
    pub most: u32,
}

impl Scale {
    pub fn write(self, steps: u32) -> String {
        num_rational::Ratio::new(steps, self.parts).to_string()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub low: u32,
    pub low_closed: bool,
    pub high: Option<u32>,
    pub high_closed: bool,
}

impl Window {
    pub fn random(rng: &mut Rng, scale: Scale) -> Window {
        let low = if rng.bool() { 0 } else { rng.u32(0..=scale.most) };
        let high = chance(rng, 75).then(|| rng.u32(low..=scale.most));
        Window { low, low_closed: rng.bool(), high, high_closed: rng.bool() }
    }

    pub fn up_to(rng: &mut Rng, high: u32) -> Window {
        Window { low: 0, low_closed: chance(rng, 70), high: Some(high), high_closed: rng.bool() }
    }

    /// Moves one end by a step, or opens or closes it.
    fn nudge(&mut self, rng: &mut Rng) {
        match (rng.u32(..6), self.high) {
            (0 | 1, Some(_)) => self.high_closed ^= true,
            (2 | 3, Some(high)) => self.high = Some(near(rng, high).max(self.low)),
            (4, _) => self.low = near(rng, self.low).min(self.high.unwrap_or(u32::MAX)),
            _ => self.low_closed ^= true,
        }
    }

    fn write(self, scale: Scale) -> String {
        let (low, open) = (scale.write(self.low), if self.low_closed { '[' } else { '(' });
        match self.high {
            None if self.low == 0 && self.low_closed => String::new(),
            None => format!("{open}{low},inf)"),
            Some(high) if high == self.low => format!("[{low},{low}]"),
            Some(high) => {
                format!(
                    "{open}{low},{}{}",
                    scale.write(high),
                    if self.high_closed { ']' } else { ')' }
                )
            }
        }
    }
}

/// `steps`, or one more or less.
pub(super) fn near(rng: &mut Rng, steps: u32) -> u32 {
    (steps + pick(rng, &[0, 1, 1, 2])).saturating_sub(1)
}

/// A formula whose windows can still be changed: text with a `#` for each of them.
#[derive(Clone)]
pub(super) struct Draft {
    text: String,
    windows: Vec<Window>,
}

impl Draft {
    pub fn new(text: String, windows: impl Into<Vec<Window>>) -> Draft {
        Draft { text, windows: windows.into() }
    }

    pub fn random(rng: &mut Rng, atoms: &[String], depth: u32, scale: Scale) -> Draft {
        let mut windows = Vec::new();
        let text = grow(rng, atoms, depth, &mut |rng| windows.push(Window::random(rng, scale)));
        Draft { text, windows }
    }

    pub fn implied_by(self, premise: &str) -> Draft {
        Draft { text: format!("{premise} implies {}", self.text), ..self }
    }

    pub fn nudged(mut self, rng: &mut Rng) -> Draft {
        if !self.windows.is_empty() {
            let index = rng.usize(..self.windows.len());
            self.windows[index].nudge(rng);
        }
        self
    }

    pub fn write(&self, scale: Scale) -> String {
        let windows = self.windows.iter().map(|window| window.write(scale)).chain([String::new()]);
        self.text.split('#').zip(windows).map(|(text, window)| text.to_string() + &window).collect()
    }
}

fn grow(
    rng: &mut Rng,
    atoms: &[String],
    depth: u32,
    add_window: &mut dyn FnMut(&mut Rng),
) -> String {
    if depth == 0 {
        return match rng.u32(..40) {
            0 => rng.bool().to_string(),
            1..=10 => format!("(not ({}))", pick(rng, atoms)),
            _ => format!("({})", pick(rng, atoms)),
        };
    }
    let kind = rng.u32(..20);
    if kind < 11 {
        add_window(rng);
    }
    let mut operand = |rng: &mut Rng| {
        let depth = if chance(rng, 70) { depth - 1 } else { rng.u32(..depth) };
        grow(rng, atoms, depth, add_window)
    };
    let f = operand(rng);
    match kind {
        0..5 => format!("({}# {f})", pick(rng, &["eventually", "always", "once", "historically"])),
        5..11 => {
            let operator = pick(rng, &["until", "release", "since", "trigger"]);
            format!("({f} {operator}# {})", operand(rng))
        }
        11..14 => format!("({f} {} {})", pick(rng, &["and", "or", "implies", "iff"]), operand(rng)),
        14..17 => {
            format!("({} {f})", pick(rng, &["not", "just_after", "just_before", "initially"]))
        }
        17..19 => format!("{}({f})", pick(rng, &["rises", "falls"])),
        _ => format!("becomes({f}, {})", operand(rng)),
    }
}
