//! Making a lemma cover as many states as it can.

use rustc_hash::{FxHashMap, FxHashSet};

use super::circuit::{Cube, Net, broken_rung, includes_start};
use super::frames::Frames;
use crate::base::Halt;

pub(super) struct Generaliser {
    /// How often each latch has stood in a lemma. The rarely used are dropped first.
    uses: Vec<u32>,
    /// For a rung of a unary counter, the rung that says a little less.
    weaker: FxHashMap<Net, Net>,
}

impl Generaliser {
    pub fn new(frames: &Frames) -> Generaliser {
        let confirmed: FxHashSet<_> = frames.eternal.iter().collect();
        let rungs = frames.circuit.ladders.iter().flat_map(|ladder| ladder.windows(2));
        let sound = rungs.filter(|pair| confirmed.contains(&broken_rung(pair)));
        let weaker = sound.flat_map(|pair| [(pair[0], pair[1]), (!pair[1], !pair[0])]).collect();
        Generaliser { uses: vec![0; frames.circuit.graph.len()], weaker }
    }

    /// Records the widest lemma found around `cube`, which no step enters from below `level`.
    /// Returns the frame that it reached.
    pub fn learn(
        &mut self,
        frames: &mut Frames,
        cube: Cube,
        mut level: usize,
    ) -> Result<usize, Halt> {
        let mut cube = self.drop_latches(frames, cube, level)?;
        cube = self.widen_counters(frames, cube, level)?;
        while level < frames.top()
            && let Some(core) = frames.refute(&cube, level + 1)?
        {
            (cube, level) = (core, level + 1);
        }
        cube.iter().for_each(|net| self.uses[net.index()] += 1);
        frames.add_lemma(cube, level);
        Ok(level)
    }

    /// The most used latches first, so that refutations lean on them.
    pub fn ranked(&self, cube: &[Net]) -> Cube {
        let mut cube = cube.to_vec();
        cube.sort_by_key(|net| std::cmp::Reverse(self.uses[net.index()]));
        cube
    }

    fn drop_latches(&self, frames: &mut Frames, cube: Cube, level: usize) -> Result<Cube, Halt> {
        let mut cube = self.ranked(&cube);
        let mut essential = Cube::new();
        while let Some(&latch) = cube.iter().rev().find(|net| !essential.contains(net)) {
            let mut smaller: Cube = cube.iter().copied().filter(|&net| net != latch).collect();
            // A state that leads into the cube must be ruled out with it, so the cube takes it in.
            loop {
                if includes_start(&smaller) {
                    essential.push(latch);
                    break;
                }
                if let Some(core) = frames.refute(&smaller, level)? {
                    cube = core;
                    break;
                }
                if smaller.iter().any(|net| essential.contains(net) && !frames.held(*net)) {
                    essential.push(latch);
                    break;
                }
                smaller.retain(|&net| frames.held(net));
            }
        }
        Ok(cube)
    }

    /// Moves each counter's rung as far as the lemma stays true, in strides that double and halve.
    fn widen_counters(
        &self,
        frames: &mut Frames,
        mut cube: Cube,
        level: usize,
    ) -> Result<Cube, Halt> {
        for at in 0..cube.len() {
            let (mut stride, mut growing) = (1, true);
            while stride > 0 {
                let rungs =
                    std::iter::successors(Some(cube[at]), |net| self.weaker.get(net).copied());
                let rung = rungs.take(stride + 1).last().filter(|rung| !cube.contains(rung));
                let Some(rung) = rung else { break };
                let old = std::mem::replace(&mut cube[at], rung);
                if frames.refute(&cube, level)?.is_none() {
                    (cube[at], growing) = (old, false);
                }
                stride = if growing { stride * 2 } else { stride / 2 };
            }
        }
        Ok(cube)
    }
}
