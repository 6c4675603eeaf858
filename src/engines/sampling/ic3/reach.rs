//! IC3 (Bradley, 2011), in the form of Eén, Mishchenko and Brayton's PDR (2011).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::circuit::{Circuit, Cube, Net, Path, includes_start};
use super::frames::Frames;
use super::generalise::Generaliser;
use crate::base::{Halt, Steps, Stop};

/// States that the circuit is said never to enter, the bad ones among them. Not yet checked.
pub(crate) struct InductiveInvariant(pub(super) Vec<Cube>);

pub(crate) enum Reachability {
    Never(InductiveInvariant),
    /// A run into the bad state.
    Path(Path),
}

/// States from which these inputs lead into those of `next`, or are bad.
struct ProofObligation {
    cube: Cube,
    inputs: Vec<Net>,
    next: Option<usize>,
}

/// Whether the bad state can be reached. `progress` hears of each depth that is safe.
pub(crate) fn reach(
    circuit: &Circuit,
    stop: &Stop,
    progress: &dyn Fn(Steps),
) -> Result<Reachability, Halt> {
    let mut frames = Frames::new(circuit, stop)?;
    let mut generaliser = Generaliser::new(&frames);
    loop {
        while let Some(cube) = frames.bad_cube()? {
            if let Some(path) = block(&mut frames, &mut generaliser, cube)? {
                return Ok(Reachability::Path(path));
            }
        }
        progress(frames.top() as Steps);
        frames.open_frame();
        if let Some(invariant) = frames.propagate()? {
            return Ok(Reachability::Never(InductiveInvariant(invariant)));
        }
    }
}

/// Rules `bad` out of the top frame, or gives a run into it.
fn block(
    frames: &mut Frames,
    generaliser: &mut Generaliser,
    bad: Cube,
) -> Result<Option<Path>, Halt> {
    let mut all = vec![ProofObligation { cube: bad, inputs: frames.raised_inputs(), next: None }];
    // The lowest frame first, and in it the obligation that is furthest from the bad state.
    let mut open = BinaryHeap::from([(Reverse(frames.top()), 0, 0)]);
    while let Some(entry @ (Reverse(level), distance, id)) = open.pop() {
        let cube = &all[id].cube;
        if includes_start(cube) {
            let chain = std::iter::successors(Some(id), |&id| all[id].next);
            return Ok(Some(Path(chain.map(|id| all[id].inputs.clone()).collect())));
        }
        let reached = match frames.blocked_up_to(cube, level) {
            Some(reached) => reached,
            None => match frames.refute(&generaliser.ranked(cube), level)? {
                Some(core) => generaliser.learn(frames, core, level)?,
                None => {
                    let (cube, inputs) = (frames.predecessor(cube), frames.raised_inputs());
                    open.extend([(Reverse(level - 1), distance + 1, all.len()), entry]);
                    all.push(ProofObligation { cube, inputs, next: Some(id) });
                    continue;
                }
            },
        };
        // These states lead to a bad one whenever they are reached, so they are tried again higher.
        if reached < frames.top() {
            open.push((Reverse(reached + 1), distance, id));
        }
    }
    Ok(None)
}
