//! Random models. Most have behaviours, about half of their properties hold, and many only just.

use fastrand::Rng;

use super::automata::Ring;
use super::data::Data;
use super::formulas::Scale;
use super::{chance, pick, properties, random_run};
use crate::readers::tam::elaborate::system;

/// What a random model may contain. Each model uses some of what is allowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// The most automata; 0 gives logic alone.
    pub automata: usize,
    /// The most Boolean signals. Logic alone always has one.
    pub signals: usize,
    pub assumptions: bool,
    /// Boolean, enumerated and small integer variables and signals, arrays, and a shared clock.
    pub data: bool,
    /// With `data`: integer variables over a hundred values.
    pub wide: bool,
    pub channels: bool,
    /// Constants that are not multiples of `delta`. Otherwise `delta` and the step are 1.
    pub off_delta: bool,
    /// The greatest bound on a clock or in a random window, in steps. Deadlines are sums of these.
    pub max_constant: u32,
    /// How deep the operators of the property and the assumptions nest, besides an `implies`.
    pub depth: u32,
    /// Whether the one question, `goal`, is a `reachable` and not a `property`.
    pub reachable: bool,
    /// Whether it is a `query`, of any kind, with clocks and `deadlock` in its conditions.
    pub query: bool,
    /// No `delta`. With `extras`, also urgent and committed locations, and urgent edges and channels.
    pub dense: bool,
    /// Differences of clocks, bounds and resets that are expressions, tables, `select`, and
    /// channels as atoms.
    pub extras: bool,
    /// With `dense`: clocks that stand still.
    pub stopwatches: bool,
    /// With `data`: `if`, `min`, `max` and `sum`.
    pub choices: bool,
}

impl Shape {
    /// Signals and assumptions alone.
    pub const LOGIC: Shape = Shape {
        automata: 0,
        signals: 2,
        assumptions: true,
        data: false,
        wide: false,
        channels: false,
        off_delta: false,
        max_constant: 4,
        depth: 2,
        reachable: false,
        query: false,
        dense: false,
        extras: false,
        stopwatches: false,
        choices: false,
    };
    /// Automata that see each other's locations, and no more.
    pub const AUTOMATA: Shape = Shape { automata: 2, signals: 1, ..Shape::LOGIC };
    pub const NETWORK: Shape = Shape { automata: 3, data: true, channels: true, ..Shape::AUTOMATA };
    pub const EVERYTHING: Shape = Shape { wide: true, off_delta: true, ..Shape::NETWORK };
    pub const DENSE: Shape = Shape { dense: true, extras: true, ..Shape::NETWORK };
    pub const QUERIES: Shape = Shape { query: true, assumptions: false, ..Shape::DENSE };
}

/// The text of a model with one question, named `goal`.
pub(crate) fn model(rng: &mut Rng, shape: &Shape) -> String {
    // The last draft goes unseen, so that some models have no behaviour or only intricate ones.
    for _ in 0..2 {
        let text = draft(rng, shape);
        let system = system(&text);
        if random_run(rng, &system, system.step / 2, 8).is_some_and(|run| run.states.len() > 2) {
            return text;
        }
    }
    draft(rng, shape)
}

fn draft(rng: &mut Rng, shape: &Shape) -> String {
    let (parts, delta) = if shape.off_delta && chance(rng, 70) {
        *pick(rng, &[(2, 2), (2, 2), (1, 2), (2, 3)])
    } else {
        (1, 1)
    };
    let delta = if shape.dense { 0 } else { delta };
    let scale = Scale { parts, delta, most: shape.max_constant.max(delta) };
    let fewest = if shape.channels && chance(rng, 85) { 2 } else { 1 };
    let count = rng.usize(shape.automata.min(fewest)..=shape.automata);
    let data = Data::random(rng, shape, count);
    let rings = Ring::random_network(rng, count, &data, scale);

    let mut text =
        if shape.dense { String::new() } else { format!("delta {};\n", scale.write(delta)) };
    text += &data.declarations;
    text.extend(rings.iter().map(Ring::write));
    if shape.query {
        return text + &properties::write_query(rng, &data, &rings, scale);
    }
    text + &properties::write(rng, shape, &data, &rings, scale)
}
