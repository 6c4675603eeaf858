//! Symmetry between instances of a template, so that one lemma serves for all of them.
//!
//! Names only suggest which bits to swap. Guarantee: each swap that is kept maps the steps of the
//! circuit onto its steps, and its bad states onto its bad states, as the SAT solver has confirmed.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Circuit, Cube, Net, Origin};
use super::step::{Branching, literal, load_step};
use crate::base::{Arena, Halt, Node, Stop};
use crate::engines::sampling::axioms::Bit;

/// The latches that a swap moves, with where it takes them.
pub(super) type LatchSwap = FxHashMap<Net, Net>;

/// The swaps of two neighbouring indices that change nothing.
pub(super) fn find_swaps(
    circuit: &Circuit,
    cone: &[Net],
    stop: &Stop,
) -> Result<Vec<LatchSwap>, Halt> {
    let used = cone.iter().filter_map(|net| match circuit.origins.get(net) {
        Some(&Origin::Remembered(bit)) => Some(circuit.names[bit].as_str()),
        _ => None,
    });
    let index = |name: &str| name.split_once('[')?.1.split_once(']')?.0.parse::<i64>().ok();
    let indices: BTreeSet<i64> = used.filter_map(index).collect();
    let (mut swaps, mut failures) = (Vec::new(), 0);
    for &low in indices.iter().filter(|&low| indices.contains(&(low + 1))) {
        // A variable's values may name instances, as an `owner` does, or only count.
        let mut guesses = [true, false].into_iter().map(|values| {
            let bits = swap_names(&circuit.names, low, values);
            confirm(circuit, cone, &bits, stop)
        });
        match guesses.find_map(Result::transpose).transpose()? {
            Some(swap) => swaps.push(swap),
            None => failures += 1,
        }
        if failures > MOST_FAILURES {
            break;
        }
    }
    Ok(swaps)
}

/// A property may single out a few instances; with more failures than that, there is no pattern.
const MOST_FAILURES: usize = 3;

fn swap_names(names: &Arena<Bit, String>, low: i64, values: bool) -> FxHashMap<Bit, Bit> {
    let by_name: FxHashMap<&str, Bit> =
        names.iter().map(|(bit, name)| (name.as_str(), bit)).collect();
    let [first, second] = [low, low + 1].map(|index| format!("[{index}]"));
    let swap = |name: &str| {
        let pieces: Vec<_> =
            name.split(&first).map(|piece| piece.replace(&second, &first)).collect();
        let name = pieces.join(&second);
        match name
            .rsplit_once('=')
            .and_then(|(stem, value)| Some((stem, value.parse::<i64>().ok()?)))
        {
            Some((stem, value)) if values && (low..=low + 1).contains(&value) => {
                format!("{stem}={}", 2 * low + 1 - value)
            }
            _ => name,
        }
    };
    names.iter().filter_map(|(bit, name)| Some((bit, *by_name.get(swap(name).as_str())?))).collect()
}

/// Carries a swap of bits over to the latches, if the circuit allows it.
fn confirm(
    circuit: &Circuit,
    cone: &[Net],
    bits: &FxHashMap<Bit, Bit>,
    stop: &Stop,
) -> Result<Option<LatchSwap>, Halt> {
    let by_origin: FxHashMap<Origin, Net> =
        circuit.origins.iter().map(|(&net, &origin)| (origin, net)).collect();
    let mut mirror = circuit.clone();
    let mut images = vec![Net::TRUE; circuit.graph.len()];
    let image = |images: &[Net], net: Net| images[net.index()].negated_if(net.is_negated());
    for &net in cone {
        let moved = |bit| bits.get(&bit).copied().unwrap_or(bit);
        let origin = circuit.origins.get(&net).map(|&origin| match origin {
            Origin::Input(bit) => Origin::Input(moved(bit)),
            Origin::Remembered(bit) => Origin::Remembered(moved(bit)),
            Origin::Delay(of, steps) => Origin::Delay(image(&images, of), steps),
            Origin::Window(of, steps) => Origin::Window(image(&images, of), steps),
            Origin::Since(hold, goal) => Origin::Since(image(&images, hold), image(&images, goal)),
        });
        images[net.index()] = match (circuit.graph.node(net), origin) {
            (Node::And(all), _) => mirror.graph.all(all.iter().map(|&f| image(&images, f))),
            (_, None) => net,
            (_, Some(origin)) => match by_origin.get(&origin) {
                Some(twin) if cone.binary_search(twin).is_ok() => *twin,
                _ => return Ok(None),
            },
        };
    }
    let sources =
        cone.iter().copied().filter(|&net| matches!(circuit.graph.node(net), Node::Op(_)));
    if sources.clone().any(|net| image(&images, image(&images, net)) != net) {
        return Ok(None);
    }
    let latches = sources.filter(|&net| circuit.is_latch(net));
    let pairs =
        latches.clone().map(|l| (circuit.next(image(&images, l)), image(&images, circuit.next(l))));
    let pairs = pairs.chain([(circuit.bad, image(&images, circuit.bad))]);
    let mut faults: Vec<_> =
        pairs.map(|(own, mirrored)| mirror.graph.differ(own, mirrored)).collect();
    faults.extend(circuit.constraints.iter().map(|&constraint| !image(&images, constraint)));
    mirror.bad = mirror.graph.any(faults);
    if load_step(&mirror, &mirror.cone(), Branching::Everywhere, stop)
        .solve(&[literal(mirror.bad)])?
    {
        return Ok(None);
    }
    Ok(Some(latches.map(|latch| (latch, image(&images, latch))).filter(|(a, b)| a != b).collect()))
}

/// A sorted cube and all its images, unless they are more than `most`.
pub(super) fn orbit(swaps: &[LatchSwap], cube: Cube, most: usize) -> Option<Vec<Cube>> {
    let mut seen = FxHashSet::default();
    let mut all = vec![cube];
    let mut done = 0;
    while let Some(cube) = all.get(done).filter(|_| !swaps.is_empty()).cloned() {
        done += 1;
        for swap in swaps {
            let moved = |net: &Net| {
                swap.get(&net.plain()).map_or(*net, |to| to.negated_if(net.is_negated()))
            };
            let mut image: Cube = cube.iter().map(moved).collect();
            image.sort_unstable();
            if image != cube && image != all[0] && seen.insert(image.clone()) {
                all.push(image);
            }
        }
        if all.len() > most {
            return None;
        }
    }
    Some(all)
}
