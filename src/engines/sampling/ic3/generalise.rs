//! Making a lemma cover as many states as it can.

use rustc_hash::FxHashMap;

use super::circuit::{Cube, Net, includes_start};
use super::frames::Frames;
use crate::base::Halt;

pub(super) struct Generaliser {
    /// How often each latch has stood in a lemma. The rarely used are dropped first.
    uses: Vec<u32>,
    /// For a rung of a unary counter, the rung that says a little less.
    weaker: FxHashMap<Net, Net>,
    /// For a rung, the one that says the same a step later.
    later: FxHashMap<Net, Net>,
    /// For one of several locations or values, what it implies: chiefly that it is no other.
    implied: FxHashMap<Net, Cube>,
}

/// With fewer alternatives there is little to gain, and with more the queries cost too much.
const CHOICES_WORTH_WIDENING: std::ops::RangeInclusive<usize> = 5..=16;

impl Generaliser {
    pub fn new(frames: &Frames) -> Generaliser {
        let mut implied: FxHashMap<Net, Cube> = FxHashMap::default();
        for fact in frames.confirmed.iter().filter(|fact| fact.len() == 2) {
            for (latch, other) in [(fact[0], fact[1]), (fact[1], fact[0])] {
                if !latch.is_negated() {
                    implied.entry(latch).or_default().push(!other);
                }
            }
        }
        implied.retain(|_, others| CHOICES_WORTH_WIDENING.contains(&others.len()));
        Generaliser {
            uses: vec![0; frames.circuit.graph.len()],
            weaker: frames
                .rungs
                .iter()
                .flat_map(|&(low, high)| [(low, high), (!high, !low)])
                .collect(),
            later: frames
                .rungs
                .iter()
                .flat_map(|&(low, high)| [(low, high), (!low, !high)])
                .collect(),
            implied,
        }
    }

    /// Records the widest lemma found around `cube`, which no step enters from below `level`.
    /// Returns the frame that it reached.
    pub fn learn(&mut self, frames: &mut Frames, cube: Cube, level: usize) -> Result<usize, Halt> {
        let cube = self.drop_latches(frames, cube, Cube::new(), level)?;
        let cube = self.widen_choices(frames, cube, level)?;
        let cube = self.widen_counters(frames, cube, level)?;
        let (cube, level) = raise(frames, cube, level)?;
        cube.iter().for_each(|net| self.uses[net.index()] += 1);
        self.follow_in_time(frames, cube, level)?;
        Ok(level)
    }

    /// The most used latches first, so that unsatisfiable cores prefer them.
    pub fn ranked(&self, cube: &[Net]) -> Cube {
        let mut cube = cube.to_vec();
        cube.sort_by_key(|net| std::cmp::Reverse(self.uses[net.index()]));
        cube
    }

    fn drop_latches(
        &self,
        frames: &mut Frames,
        cube: Cube,
        mut essential: Cube,
        level: usize,
    ) -> Result<Cube, Halt> {
        let mut cube = self.ranked(&cube);
        while let Some(&latch) = cube.iter().rev().find(|net| !essential.contains(net)) {
            let mut smaller: Cube = cube.iter().copied().filter(|&net| net != latch).collect();
            essential.push(latch);
            while !includes_start(&smaller) {
                if let Some(core) = frames.refute(&smaller, level)? {
                    cube = core;
                    break;
                }
                if smaller.iter().any(|net| essential.contains(net) && !frames.held(*net)) {
                    break;
                }
                // A predecessor of the cube must be blocked with it, so the cube is widened to include it.
                smaller.retain(|&net| frames.held(net));
            }
        }
        Ok(cube)
    }

    /// Turns "in this location" into "in none of those", so that one lemma serves for several.
    fn widen_choices(
        &self,
        frames: &mut Frames,
        mut cube: Cube,
        level: usize,
    ) -> Result<Cube, Halt> {
        for latch in cube.clone() {
            let Some(implied) = self.implied.get(&latch).filter(|_| cube.contains(&latch)) else {
                continue;
            };
            let kept: Cube = cube
                .iter()
                .copied()
                .filter(|net| *net != latch && !implied.contains(net))
                .collect();
            let spelled = [&kept[..], implied].concat();
            let mut essential = kept;
            essential.extend(implied.iter().filter(|net| !net.is_negated()));
            if includes_start(&spelled) {
                continue;
            }
            let wider = self.drop_latches(frames, spelled.clone(), essential, level)?;
            if implied.iter().any(|net| net.is_negated() && !wider.contains(net)) {
                cube = wider;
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

    /// A lemma on two counters is often one of a family that bounds their difference. Its later
    /// members cost one query each here, and dozens if each had to be found.
    fn follow_in_time(
        &self,
        frames: &mut Frames,
        mut cube: Cube,
        mut level: usize,
    ) -> Result<(), Halt> {
        while cube.iter().filter(|net| self.later.contains_key(net)).count() >= 2 {
            cube = cube.iter().map(|net| *self.later.get(net).unwrap_or(net)).collect();
            cube.sort_unstable();
            if frames.blocked_up_to(&cube, level).is_some()
                || frames.refute(&cube, level)?.is_none()
            {
                break;
            }
            (_, level) = raise(frames, cube.clone(), level)?;
        }
        Ok(())
    }
}

/// Records a lemma in the highest frame in which it holds.
fn raise(frames: &mut Frames, mut cube: Cube, mut level: usize) -> Result<(Cube, usize), Halt> {
    while level < frames.top()
        && let Some(core) = frames.refute(&cube, level + 1)?
    {
        (cube, level) = (core, level + 1);
    }
    frames.add_lemma(cube.clone(), level);
    Ok((cube, level))
}
