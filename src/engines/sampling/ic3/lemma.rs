//! A lemma with its images under the circuit's symmetries. What holds of one holds of all.

use std::cell::Cell;
use std::rc::Rc;

use super::circuit::{Cube, Net};

/// A sorted cube, with a bit for each of its latches folded into a word: a quick test that it is
/// no subset of another.
pub(super) struct Signed {
    pub cube: Cube,
    signature: u64,
}

impl Signed {
    pub fn new(cube: Cube) -> Signed {
        let bit = |net: &Net| 1 << ((2 * net.index() + usize::from(net.is_negated())) % 61);
        Signed { signature: cube.iter().fold(0, |bits, net| bits | bit(net)), cube }
    }
}

#[derive(Clone)]
pub(super) struct Lemma(Rc<[Signed]>, Rc<Cell<Option<PushBlocker>>>);

/// The nets in a step that keeps a lemma from moving up, and how many lemmas are known to allow it.
type PushBlocker = (Vec<bool>, usize);

impl Lemma {
    /// There is at least one image.
    pub fn new(images: Vec<Cube>) -> Lemma {
        Lemma(images.into_iter().map(Signed::new).collect(), Rc::default())
    }

    pub fn set_obstacle(&self, obstacle: Option<PushBlocker>) {
        self.1.set(obstacle);
    }

    /// Whether the step that last kept this lemma in frame `level` still starts in that frame.
    /// Asking the solver again would take time quadratic in the depth.
    pub fn is_stuck(&self, level: usize, history: &[(usize, Lemma)]) -> bool {
        let Some((nets, seen)) = self.1.take() else { return false };
        let newer = history[seen..].iter().filter(|entry| entry.0 >= level);
        let contains = |cube: &Cube| cube.iter().all(|net| nets[net.index()] != net.is_negated());
        let stuck = !newer.flat_map(|entry| entry.1.cubes()).any(contains);
        self.1.set(stuck.then_some((nets, history.len())));
        stuck
    }

    pub fn first(&self) -> &Signed {
        &self.0[0]
    }

    pub fn cubes(&self) -> impl Iterator<Item = &Cube> {
        self.0.iter().map(|image| &image.cube)
    }

    /// Whether one image rules out all states of `other`.
    pub fn covers(&self, other: &Signed) -> bool {
        self.0.iter().any(|image| {
            image.signature & !other.signature == 0
                && image.cube.iter().all(|net| other.cube.binary_search(net).is_ok())
        })
    }
}
