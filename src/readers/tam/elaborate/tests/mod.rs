mod arithmetic;
mod choices;
mod dense;
mod limits;
mod meaning;
mod mistakes;

use super::{Overrides, system, try_system};
use crate::model::System;
use crate::source::Diagnostics;

/// Declarations of every kind, on one line each.
const PRELUDE: &str = "delta 1;
const N = 3;
signal p, q, r, req[1..N];
signal mode : {off, eco, boost};
var n : 0..9 = 0, id : 0..N, b : bool, last : {none, eco, off};
clock now;
chan go, take[1..N];
define busy(i) = P[i].wait or req[i];
automaton P[i in 1..N] { const D = 2 * i; clock x; var count : 0..3; location idle, wait; initial idle; }
";

fn with_prelude(text: &str) -> System {
    system(&format!("{PRELUDE}{text}"))
}

/// An automaton with a clock `y`, locations `a` and `z`, and these members.
fn automaton(members: &str) -> String {
    format!("automaton A {{ clock y; location a, z; initial a;\n{members}\n}}")
}

fn mistakes(text: &str) -> Diagnostics {
    let result = try_system(text, &Overrides::default());
    result.err().unwrap_or_else(|| panic!("no mistake found in {text}"))
}
