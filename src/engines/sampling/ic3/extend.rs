//! Running a circuit on from a path until a state comes round again. This takes time linear in the
//! length of the lasso, so it finds loops of thousands of steps, which no bounded search would.
//!
//! Guarantee: a lasso that it gives is a model of the circuit's problem. It may miss one.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Net, Path};
use super::step::{Branching, literal, load_step};
use crate::base::{Halt, Id, Stop};
use crate::engines::sampling::axioms::Bit;
use crate::engines::sampling::views::Lasso;
use crate::engines::solver::sat::{Lit, Sat};

/// Only backtracking counts against the effort. This allows undoing every counter a few times.
const SETBACKS_PER_LATCH: usize = 4;
const LEAST_SETBACKS: usize = 256;
/// For each unit of effort. They are few, since there may be no fair loop at all.
const MOST_UNFAIR_LOOPS: usize = 8;

/// The values of some nets, 64 to a word.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Row(Vec<u64>);

impl Row {
    fn read(sat: &Sat, nets: &[Net]) -> Row {
        let word = |nets: &[Net]| {
            nets.iter().rfold(0, |word, &net| word << 1 | u64::from(sat.holds(literal(net))))
        };
        Row(nets.chunks(64).map(word).collect())
    }

    fn holds(&self, at: usize) -> bool {
        self.0[at / 64] >> (at % 64) & 1 == 1
    }
}

struct PathStep {
    bits: Row,
    fairness: Row,
    /// Whether the goal's windows have passed.
    settled: bool,
    /// The state that it leads to.
    next: Row,
}

struct Runner<'a> {
    circuit: &'a Circuit,
    sat: Sat,
    latches: Vec<Net>,
    steps: Vec<PathStep>,
}

/// A lasso of at most `most_steps` steps that starts much as `path` does. It changes only when it
/// has to, and backs out of states from which there is no step. It gives up sooner the less
/// `effort` it is asked for.
pub(crate) fn extend(
    circuit: &Circuit,
    path: &Path,
    change: Bit,
    most_steps: usize,
    effort: usize,
    stop: &Stop,
) -> Result<Option<Lasso>, Halt> {
    let watched = circuit.bits.values().chain(&circuit.fairness).copied().chain([circuit.settled]);
    let cone = circuit.cone_of(watched);
    let latches: Vec<_> = cone.iter().copied().filter(|&net| circuit.is_latch(net)).collect();
    let sat = load_step(circuit, &cone, Branching::OnSources, stop);
    let mut runner = Runner { circuit, sat, latches, steps: Vec::new() };
    let (inputs, change) = (circuit.inputs(&cone), literal(circuit.bits[change]));
    let mut script = path.0.iter();
    // The step after which each state was first entered.
    let mut entered: FxHashMap<Row, usize> = FxHashMap::default();
    let (mut unmet, mut restless) = (Vec::new(), false);
    let allowance = LEAST_SETBACKS + SETBACKS_PER_LATCH * runner.latches.len();
    let (mut setbacks_left, unfair_loop) = (effort * allowance, allowance / MOST_UNFAIR_LOOPS);
    while runner.steps.len() < most_steps && setbacks_left > 0 {
        setbacks_left = setbacks_left.saturating_sub(if restless { unfair_loop } else { 0 });
        if unmet.is_empty() {
            unmet.extend(0..circuit.fairness.len());
        }
        let fair: Vec<_> = unmet.iter().map(|&at| literal(circuit.fairness[at])).collect();
        let wishes = match script.next() {
            Some(raised) => {
                vec![inputs.iter().map(|net| literal(*net) ^ !raised.contains(net)).collect()]
            }
            None if restless => vec![fair[..fair.len().min(1)].to_vec(), vec![change], Vec::new()],
            None => vec![
                [&fair[..], &[!change]].concat(),
                fair[..fair.len().min(1)].to_vec(),
                vec![!change],
                Vec::new(),
            ],
        };
        let Some(step) = runner.try_steps(&wishes)? else {
            let Some(dead) = runner.back_out() else { return Ok(None) };
            entered.remove(&dead);
            setbacks_left = setbacks_left.saturating_sub(1);
            continue;
        };
        unmet.retain(|&at| !step.fairness.holds(at));
        let here = runner.steps.len();
        let first =
            if step.settled { *entered.entry(step.next.clone()).or_insert(here) } else { here };
        runner.steps.push(step);
        let turn = &runner.steps[first + 1..];
        restless = !turn.is_empty();
        if restless
            && (0..circuit.fairness.len()).all(|at| turn.iter().any(|step| step.fairness.holds(at)))
        {
            let row = |bit: Bit, _: &Net| {
                runner.steps.iter().map(|step| step.bits.holds(bit.index())).collect()
            };
            return Ok(Some(Lasso {
                bits: circuit.bits.map(row),
                loop_start: first + 1,
                steps: here + 1,
            }));
        }
    }
    Ok(None)
}

impl Runner<'_> {
    fn state(&self) -> impl Iterator<Item = Net> {
        let holds = |at| self.steps.last().is_some_and(|step| step.next.holds(at));
        self.latches.iter().enumerate().map(move |(at, latch)| latch.negated_if(!holds(at)))
    }

    /// A step from the last state, under the first of these sets of assumptions that is satisfiable.
    fn try_steps(&mut self, wishes: &[Vec<Lit>]) -> Result<Option<PathStep>, Halt> {
        let circuit = self.circuit;
        for wish in wishes {
            let assumed: Vec<_> = self.state().map(literal).chain(wish.iter().copied()).collect();
            if self.sat.solve(&assumed)? {
                let next: Vec<_> = self.latches.iter().map(|&latch| circuit.next(latch)).collect();
                return Ok(Some(PathStep {
                    bits: Row::read(&self.sat, circuit.bits.values().as_slice()),
                    fairness: Row::read(&self.sat, &circuit.fairness),
                    settled: self.sat.holds(literal(circuit.settled)),
                    next: Row::read(&self.sat, &next),
                }));
            }
        }
        Ok(None)
    }

    /// After no step was found: bars all states that are stuck for the same reason, and undoes the
    /// step into this one. It gives that state, unless the goal would be undone with it.
    fn back_out(&mut self) -> Option<Row> {
        let stuck = self.state().filter(|&latch| self.sat.needed(literal(latch)));
        let barred: Vec<_> = stuck.map(|latch| !literal(self.circuit.next(latch))).collect();
        self.sat.add(barred);
        let undone = self.steps.pop()?;
        self.steps.last()?.settled.then_some(undone.next)
    }
}
