//! IC3 (Bradley, 2011), in the form of Eén, Mishchenko and Brayton's PDR (2011).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::circuit::{Circuit, Cube, includes_start};
use super::frames::Frames;
use super::generalise::Generaliser;
use crate::base::{Halt, Steps, Stop};

/// States that the circuit is said never to enter, the bad ones among them. Not yet checked.
pub(crate) struct Invariant(pub(super) Vec<Cube>);

pub(crate) enum Reach {
    Never(Invariant),
    /// Some run is bad after this many steps.
    After(Steps),
}

/// States that lead to a bad one, to be ruled out of a frame. Low frames come first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Obligation {
    level: Reverse<usize>,
    steps_to_bad: Steps,
    cube: Cube,
}

/// Whether the bad state can be reached. `progress` hears of each depth that is safe.
pub(crate) fn reach(
    circuit: &Circuit,
    stop: &Stop,
    progress: &dyn Fn(Steps),
) -> Result<Reach, Halt> {
    let mut frames = Frames::new(circuit, stop)?;
    let mut generaliser = Generaliser::new(&frames);
    loop {
        while let Some(cube) = frames.bad_cube()? {
            if let Some(steps) = block(&mut frames, &mut generaliser, cube)? {
                return Ok(Reach::After(steps));
            }
        }
        progress(frames.top() as Steps);
        frames.open_frame();
        if let Some(invariant) = frames.propagate()? {
            return Ok(Reach::Never(Invariant(invariant)));
        }
    }
}

/// Rules `bad` out of the top frame, or gives the length of a run into it.
fn block(
    frames: &mut Frames,
    generaliser: &mut Generaliser,
    bad: Cube,
) -> Result<Option<Steps>, Halt> {
    let first = Obligation { level: Reverse(frames.top()), steps_to_bad: 0, cube: bad };
    let mut open = BinaryHeap::from([first]);
    while let Some(obligation) = open.pop() {
        let Obligation { level: Reverse(level), steps_to_bad, ref cube } = obligation;
        if includes_start(cube) {
            return Ok(Some(steps_to_bad));
        }
        let reached = match frames.blocked_up_to(cube, level) {
            Some(reached) => reached,
            None => match frames.refute(&generaliser.ranked(cube), level)? {
                Some(core) => generaliser.learn(frames, core, level)?,
                None => {
                    let (level, cube) = (Reverse(level - 1), frames.predecessor(cube));
                    open.extend([
                        Obligation { level, steps_to_bad: steps_to_bad + 1, cube },
                        obligation,
                    ]);
                    continue;
                }
            },
        };
        // These states lead to a bad one whenever they are reached, so they are tried again higher.
        if reached < frames.top() {
            open.push(Obligation { level: Reverse(reached + 1), ..obligation });
        }
    }
    Ok(None)
}
