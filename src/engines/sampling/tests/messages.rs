//! Random models whose formulas watch channels and read tables.

use fastrand::Rng;

use crate::base::Id;
use crate::engines::Goal;
use crate::model::PropertyId;
use crate::readers::tam::elaborate::system;
use crate::testing::{Case, formula, seeds};

const ATOMS: [&str; 10] = [
    "go",
    "go",
    "all",
    "take[0]",
    "take[n]",
    "take[T[n] - 1]",
    "T[n] > 1",
    "T[n + 1] == 3",
    "S.a",
    "R.b",
];

pub(super) fn cases_with_messages(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let [first, second, wait] = [(); 3].map(|_| rng.u32(1..=3));
        let (assumed, depth) = (formula(&mut rng, &ATOMS, 1, 3), rng.u32(1..=2));
        let assumed = if rng.u32(..4) == 0 { format!("all implies {assumed}") } else { "true".into() };
        let text = format!(
            "delta 1; const T[0..2] = {{{first}, {second}, 3}}; var n : 0..2 = 0;
             chan go, take[0..1]; broadcast chan all;
             automaton S {{ clock x; location a, b; initial a;
               a -> b when x >= {wait} send go reset x; b -> a when T[n] != 2 send take[n];
               b -> a send take[1] do n = T[n] - 1; }}
             automaton R {{ location a, b; initial a; a -> b receive go; b -> a receive take[0] do n = 1;
               b -> a receive take[1]; b -> b receive all do n = T[n + 1] - 1; }}
             automaton B {{ location a; initial a; a -> a send all; }}
             assume some: {assumed};
             property goal: {};",
            formula(&mut rng, &ATOMS, depth, 3)
        );
        let system = system(&text);
        let formula = system.properties[PropertyId::new(0)].formula;
        Case { text, system, formula, goal: Goal::Formula(formula, false), rng }
    })
}
