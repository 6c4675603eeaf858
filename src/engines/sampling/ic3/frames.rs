//! IC3's frames: frame k holds every state that can be reached in at most k steps.
//! A lemma is a cube that a frame, and so every lower one, is known to lack.

use super::circuit::{Circuit, Cube, Net, includes_start};
use super::lemma::{Lemma, Signed};
use super::lift::Lifter;
use super::step::{Branching, Switch, exclude, literal, load_step};
use super::symmetry::{LatchSwap, find_swaps, orbit};
use crate::base::{Halt, Stop};
use crate::engines::solver::sat::{Sat, variable};

pub(super) struct Frames<'a> {
    pub circuit: &'a Circuit,
    cone: Vec<Net>,
    inputs: Vec<Net>,
    stop: &'a Stop,
    /// The candidates that hold at every step.
    pub confirmed: Vec<Cube>,
    pub rungs: Vec<(Net, Net)>,
    /// Each lemma stands in the highest frame in which it is known to hold. Frame 0 is the start.
    lemmas: Vec<Vec<Lemma>>,
    sat: Sat,
    switches: Vec<Switch>,
    /// Clauses that the solver holds but no longer needs.
    stale_clauses: usize,
    lifter: Lifter,
    swaps: Vec<LatchSwap>,
    /// Every lemma in the order in which it was placed, with its frame.
    history: Vec<(usize, Lemma)>,
}

/// A lemma that moves up leaves its old clauses behind, but those still prune, so few of them count.
const CUBES_PER_STALE_CLAUSE: usize = 8;
/// With more stale clauses than this, loading a fresh solver is quicker than keeping them.
const MOST_STALE_CLAUSES: usize = 1_000;
/// A lemma with more symmetric images than this costs the solver more than symmetry saves.
const MOST_IMAGES: usize = 4_000;

impl<'a> Frames<'a> {
    pub fn new(circuit: &'a Circuit, stop: &'a Stop) -> Result<Self, Halt> {
        let cone = circuit.cone();
        let mut frames = Frames {
            inputs: circuit.inputs(&cone),
            rungs: circuit.rungs(&cone),
            swaps: find_swaps(circuit, &cone, stop)?,
            circuit,
            sat: load_step(circuit, &cone, Branching::Everywhere, stop),
            cone,
            stop,
            confirmed: Vec::new(),
            lemmas: vec![Vec::new()],
            switches: Vec::new(),
            stale_clauses: 0,
            lifter: Lifter::new(circuit),
            history: Vec::new(),
        };
        frames.confirmed = frames.confirm_candidates()?;
        frames.reload();
        Ok(frames)
    }

    /// The largest set of candidates that is inductive.
    fn confirm_candidates(&mut self) -> Result<Vec<Cube>, Halt> {
        let used =
            |cube: &&Cube| cube.iter().all(|net| self.cone.binary_search(&net.plain()).is_ok());
        let candidates =
            self.circuit.candidates.iter().filter(used).filter(|cube| !includes_start(cube));
        let mut kept: Vec<(&Cube, Switch, Switch)> = Vec::new();
        for cube in candidates {
            let (assumed, broken) = (self.sat.fresh(false), self.sat.fresh(true));
            exclude(&mut self.sat, cube, Some(assumed));
            cube.iter().for_each(|&net| self.sat.add([!broken, literal(self.circuit.next(net))]));
            kept.push((cube, assumed, broken));
        }
        self.sat.add(kept.iter().map(|candidate| candidate.2));
        while self.sat.solve(&kept.iter().map(|candidate| candidate.1).collect::<Vec<_>>())? {
            let breaks = |cube: &Cube| {
                cube.iter().all(|&net| self.sat.holds(literal(self.circuit.next(net))))
            };
            let refuted: Vec<_> = kept.extract_if(.., |candidate| breaks(candidate.0)).collect();
            refuted.iter().for_each(|candidate| self.sat.add([!candidate.2]));
        }
        Ok(kept.into_iter().map(|candidate| candidate.0.clone()).collect())
    }

    /// The states that no frame holds.
    fn eternal(&self) -> Vec<Cube> {
        let broken = self.rungs.iter().map(|&(rung, implied)| vec![rung, !implied]);
        self.confirmed.iter().cloned().chain(broken).collect()
    }

    fn reload(&mut self) {
        self.sat = load_step(self.circuit, &self.cone, Branching::OnSources, self.stop);
        self.stale_clauses = 0;
        self.eternal().iter().for_each(|cube| exclude(&mut self.sat, cube, None));
        self.switches.clear();
        for level in 0..self.lemmas.len() {
            let switch = self.add_switch();
            let cubes = self.lemmas[level].iter().flat_map(Lemma::cubes);
            cubes.for_each(|cube| exclude(&mut self.sat, cube, Some(switch)));
        }
        for &latch in self.cone.iter().filter(|&&net| self.circuit.is_latch(net)) {
            exclude(&mut self.sat, &[latch], Some(self.switches[0]));
        }
    }

    /// A frame's activation literal implies those of all frames above it.
    fn add_switch(&mut self) -> Switch {
        let switch = self.sat.fresh(false);
        if let Some(&below) = self.switches.last() {
            self.sat.add([!below, switch]);
        }
        self.switches.push(switch);
        switch
    }

    pub fn top(&self) -> usize {
        self.lemmas.len() - 1
    }

    pub fn open_frame(&mut self) {
        self.lemmas.push(Vec::new());
        self.add_switch();
    }

    /// Bad states of the top frame, if it has any.
    pub fn bad_cube(&mut self) -> Result<Option<Cube>, Halt> {
        let found = self.sat.solve(&[self.switches[self.top()], literal(self.circuit.bad)])?;
        Ok(found
            .then(|| self.lifter.lift(self.circuit, &self.cone, &self.sat, vec![self.circuit.bad])))
    }

    /// If no step leads into `cube` from the rest of the frame below `level`: a part of it for
    /// which the same holds. Otherwise the solver's model is such a step.
    pub fn refute(&mut self, cube: &[Net], level: usize) -> Result<Option<Cube>, Halt> {
        if self.stale_clauses > MOST_STALE_CLAUSES {
            self.reload();
        }
        self.stale_clauses += 1;

        let outside = self.sat.fresh(false);
        exclude(&mut self.sat, cube, Some(outside));
        let entered = cube.iter().map(|&net| literal(self.circuit.next(net)));
        let assumed: Vec<_> =
            [self.switches[level - 1], outside].into_iter().chain(entered).collect();
        let enters = self.sat.solve(&assumed)?;
        let core = (!enters).then(|| {
            let needed = |net: &Net| self.sat.needed(literal(self.circuit.next(*net)));
            let mut core: Cube = cube.iter().copied().filter(needed).collect();
            if includes_start(&core) {
                core.extend(cube.iter().find(|net| !net.is_negated()));
            }
            core
        });
        self.sat.add([!outside]);
        Ok(core)
    }

    /// After [`Self::refute`] has failed: states from which a step leads into `cube`.
    pub fn predecessor(&mut self, cube: &[Net]) -> Cube {
        let targets = cube.iter().map(|&net| self.circuit.next(net)).collect();
        self.lifter.lift(self.circuit, &self.cone, &self.sat, targets)
    }

    /// The inputs that are true in the step last found.
    pub fn raised_inputs(&self) -> Vec<Net> {
        self.inputs.iter().copied().filter(|&input| self.held(input)).collect()
    }

    /// After [`Self::refute`] has failed: whether the latch held before the step.
    pub fn held(&self, latch: Net) -> bool {
        self.sat.holds(literal(latch))
    }

    pub fn add_lemma(&mut self, mut cube: Cube, level: usize) {
        cube.sort_unstable();
        let images = orbit(&self.swaps, cube.clone(), MOST_IMAGES).unwrap_or_else(|| {
            // The frames are symmetric so far, so each image can stand as a lemma of its own.
            self.swaps.clear();
            for frame in &mut self.lemmas {
                *frame = frame
                    .iter()
                    .flat_map(Lemma::cubes)
                    .map(|cube| Lemma::new(vec![cube.clone()]))
                    .collect();
            }
            vec![cube]
        });
        self.place(Lemma::new(images), level);
    }

    fn place(&mut self, lemma: Lemma, level: usize) {
        for frame in &mut self.lemmas[..=level] {
            frame.retain(|other| !lemma.covers(other.first()));
        }
        lemma.cubes().for_each(|cube| exclude(&mut self.sat, cube, Some(self.switches[level])));
        self.stale_clauses += lemma.cubes().count() / CUBES_PER_STALE_CLAUSE;
        lemma.set_obstacle(None);
        self.history.push((level, lemma.clone()));
        self.lemmas[level].push(lemma);
    }

    /// The highest frame from `level` on in which one lemma rules out all of a sorted cube.
    pub fn blocked_up_to(&self, cube: &Cube, level: usize) -> Option<usize> {
        let asked = Signed::new(cube.clone());
        (level..=self.top())
            .rev()
            .find(|&at| self.lemmas[at].iter().any(|lemma| lemma.covers(&asked)))
    }

    /// Moves each lemma up as far as it holds. Two frames that are then equal are an invariant.
    pub fn propagate(&mut self) -> Result<Option<Vec<Cube>>, Halt> {
        for level in 1..self.top() {
            for lemma in self.lemmas[level].clone() {
                if lemma.is_stuck(level, &self.history)
                    || !self.lemmas[level].iter().any(|other| other.covers(lemma.first()))
                {
                    continue;
                }

                match self.refute(&lemma.first().cube, level + 1)? {
                    Some(core)
                        if core.len() < lemma.first().cube.len() || self.swaps.is_empty() =>
                    {
                        self.add_lemma(core, level + 1);
                    }
                    Some(_) => self.place(lemma, level + 1),
                    None => {
                        let nets =
                            (0..self.circuit.graph.len()).map(|at| self.sat.holds(variable(at)));
                        lemma.set_obstacle(Some((nets.collect(), self.history.len())));
                    }
                }
            }
            if self.lemmas[level].is_empty() {
                let higher = self.lemmas[level..].iter().flatten().flat_map(Lemma::cubes);
                return Ok(Some(self.eternal().into_iter().chain(higher.cloned()).collect()));
            }
        }
        Ok(None)
    }
}
