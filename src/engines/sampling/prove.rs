//! The search for a proof: IC3 on ever sharper circuits, until one has no path into its bad state.
//!
//! A path into the bad state may be one that cannot go on for ever. So a circuit also asks for some
//! *rounds* of fairness after the goal, and their number doubles until the path is gone or real.

use std::borrow::Cow;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::axioms::{Bit, Scope, Theory, axiomatise};
use super::bounds::{FIRST_BOUND, LEAST_AMPLE_BOUND, MOST_STEPS, lasso_steps, last_bound};
use super::decode::decode;
use super::guide::follow_path;
use super::ic3::{Circuit, Reachability, build_circuit, certify, extend, reach};
use super::lasso::{Encoding, Prefix, search};
use super::task::Task;
use super::views::{Lasso, Problem, View, sample, views_to_prove};
use crate::base::cores::{Turn, idle};
use crate::base::{Halt, Stop};
use crate::engines::{Answer, Engine, InternalError, Method, Progress, Reply};
use crate::evidence::trace::Run;

/// From this many rounds of fairness on, a lasso is sought, which would show that more cannot help.
const MANY_ROUNDS: u32 = 4;
/// A larger circuit could not be built within a short time-out, let alone proved.
const MOST_LATCHES: usize = 200_000;
/// What each round adds to the time that a search for a lasso may take.
const TIME_PER_ROUND: Duration = Duration::from_millis(10);
/// The prover holds a short trace back this long, since that of the bounded search is reproducible.
const TIME_FOR_THE_SEARCH: Duration = Duration::from_millis(200);

pub(super) enum Proof {
    /// The view has no behaviour that meets the goal, by an invariant that Z3 has checked.
    Invariant(View),
    Trace {
        run: Run,
        view: View,
        bound: u32,
    },
    /// Every view has a path, and none led to a trace.
    Open,
}

pub(super) enum ProofFailure {
    Halt(Halt),
    Internal(InternalError),
}

impl From<Halt> for ProofFailure {
    fn from(halt: Halt) -> ProofFailure {
        ProofFailure::Halt(halt)
    }
}

impl From<InternalError> for ProofFailure {
    fn from(error: InternalError) -> ProofFailure {
        ProofFailure::Internal(error)
    }
}

/// A callback for each circuit, with its view and its rounds, before IC3 starts on it.
type Observer<'a> = &'a mut dyn FnMut(&Circuit, View, u32);

/// Beside the bounded search, which reports its own bound, the prover replies only with a verdict.
pub(super) fn answer(task: &Task) -> Result<Option<Reply>, InternalError> {
    let alone = !task.settings.allows(Engine::Z3);
    let open = match prove(task, &mut |_, _, _| {}) {
        Ok(Proof::Invariant(view)) if view.covers() => return Ok(Some(ruled_out(task, view))),
        Ok(Proof::Trace { run, view, bound }) => {
            if !alone && bound <= LEAST_AMPLE_BOUND {
                wait_for(&task.proof_stop.within_own(TIME_FOR_THE_SEARCH));
            }
            let found = Answer::Found { run, bound: Some(bound) };
            return Ok(Some(found.by(Engine::Ic3, format!("a lasso in {view}"))));
        }
        Ok(outcome) => {
            if let Proof::Invariant(_) = outcome {
                task.exact_stop.raise();
            }
            let reason = "IC3 found neither a proof nor a trace. The answer may turn on where \
                          changes fall between two samples.";
            Answer::Undecided { reason: reason.to_owned(), bound: None }
        }
        Err(ProofFailure::Halt(halt)) => Answer::Unfinished { cleared: None, halt },
        Err(ProofFailure::Internal(error)) => return Err(error),
    };
    Ok(alone.then_some(Reply { engine: Some(Engine::Ic3), ..open.into() }))
}

fn ruled_out(task: &Task, view: View) -> Reply {
    if task.settings.method == Method::Auto {
        return Answer::Impossible { certified: true }.by(Engine::Ic3, format!("IC3 on {view}"));
    }
    let bound = last_bound(&task.system, &task.settings);
    Answer::NoneWithin { bound }.by(Engine::Ic3, format!("no lasso in {view}"))
}

fn wait_for(stop: &Stop) {
    while !stop.is_raised() {
        idle();
    }
}

pub(super) fn prove(task: &Task, observe: Observer) -> Result<Proof, ProofFailure> {
    for view in views_to_prove(task.settings.method, task.goal) {
        for scope in task.scopes() {
            match Attempt::new(task, &scope, view)?.add_rounds(observe)? {
                Proof::Open => {}
                Proof::Invariant(View::Grid(_)) => break,
                settled => return Ok(settled),
            }
        }
    }
    Ok(Proof::Open)
}

/// The work on one view of one scope.
struct Attempt<'a> {
    task: &'a Task,
    theory: Cow<'a, Theory>,
    problem: Problem,
    /// On a grid of the whole model an endless run is a trace: the most steps that one may have.
    longest_trace: Option<usize>,
}

/// The input bits that hold at each step of a path.
type Inputs = Vec<Vec<Bit>>;

impl<'a> Attempt<'a> {
    fn new(task: &'a Task, scope: &Scope, view: View) -> Result<Self, Halt> {
        let system = &*task.system;
        let is_whole = *scope == Scope::whole(system);
        let theory = match is_whole {
            true => Cow::Borrowed(task.theory()),
            false => Cow::Owned(axiomatise(system, scope, task.goal)),
        };
        let problem = sample(&theory, view);
        if problem.memory() > MOST_LATCHES {
            return Err(Halt::GaveUp("the windows are too long for a circuit".to_owned()));
        }
        let gives_traces = matches!(view, View::Grid(_)) && is_whole;
        let steps = lasso_steps(system, &problem, last_bound(system, &task.settings));
        Ok(Attempt { task, theory, problem, longest_trace: gives_traces.then_some(steps) })
    }

    fn add_rounds(&self, observe: Observer) -> Result<Proof, ProofFailure> {
        let (task, view, stop) = (self.task, self.problem.view, &self.task.proof_stop);
        let progress = |depth| task.report(Progress::Proving { stage: view.name(), depth });
        let (mut spent, origin) = (Duration::ZERO, Instant::now());
        let own_time = || Turn::current().map_or(origin.elapsed(), |turn| turn.spent());
        let doubling = std::iter::successors(Some(0), |rounds| Some((2 * rounds).max(1)));
        for rounds in doubling.take_while(|&rounds| rounds <= MOST_STEPS) {
            let (began, circuit) = (own_time(), build_circuit(&self.problem, rounds));
            observe(&circuit, view, rounds);
            let path = match reach(&circuit, stop, &progress)? {
                Reachability::Path(path) => path,
                // Nothing rests on a grid's invariant, so it needs no check.
                Reachability::Never(invariant)
                    if matches!(view, View::Grid(_)) || certify(&circuit, &invariant, stop)? =>
                {
                    return Ok(Proof::Invariant(view));
                }
                Reachability::Never(_) => {
                    Err(InternalError("Z3 rejected an invariant".to_owned()))?
                }
            };
            let inputs = circuit.raised_bits(&path);
            task.longest_path.fetch_max(inputs.len() as u32 / view.scale(), Ordering::Relaxed);
            spent += own_time() - began;
            let room = self.longest_trace.unwrap_or(MOST_STEPS as usize);
            let lasso =
                extend(&circuit, &path, self.theory.change, room, 1 + rounds as usize, stop)?;
            // One more round often brings the proof, so lassos get time in proportion to IC3's.
            let budget = 2 * spent + TIME_PER_ROUND * rounds;
            if let Some(trace) = self.find_trace(lasso.as_ref(), &inputs, rounds, budget)? {
                return Ok(trace);
            }
            if self.is_futile(lasso.is_some(), inputs.len(), rounds, budget) {
                break;
            }
        }
        Ok(Proof::Open)
    }

    /// A trace made of the path: its own `lasso` if that is real, or one with the same edges.
    fn find_trace(
        &self,
        lasso: Option<&Lasso>,
        inputs: &Inputs,
        rounds: u32,
        budget: Duration,
    ) -> Result<Option<Proof>, InternalError> {
        let (task, view) = (self.task, self.problem.view);
        if let Some(lasso) = lasso.filter(|_| self.longest_trace.is_some()) {
            let bound = lasso.steps.div_ceil(lasso_steps(&task.system, &self.problem, 1)) as u32;
            let run = decode(&task.system, &self.theory, lasso, view)?;
            return Ok(Some(Proof::Trace { run, view, bound }));
        }
        if task.settings.method == Method::Approximation {
            return Ok(None);
        }
        let prefix = &inputs[..inputs.len().min(before_rounds(inputs.len(), rounds))];
        let stop = task.proof_stop.within_own(budget);
        let guided = follow_path(task, (&*self.theory, &self.problem), prefix, &stop)?;
        Ok(guided.map(|(run, view, bound)| Proof::Trace { run, view, bound }))
    }

    /// Whether more rounds cannot help: no trace would fit, or the view has an endless run.
    fn is_futile(&self, has_lasso: bool, path: usize, rounds: u32, budget: Duration) -> bool {
        if let Some(longest) = self.longest_trace {
            return before_rounds(path, rounds) + rounds as usize >= longest;
        }
        let finds_lasso = || {
            // Leave room for a loop: half the path's length, plus the first bound for short paths.
            let room = path / 2 + FIRST_BOUND as usize;
            let steps = path + room + self.problem.lag as usize;
            let stop = self.task.proof_stop.within_own(budget);
            let lasso = search(&self.problem, steps, &Prefix::new(), Encoding::Bitvector, &stop);
            matches!(lasso, Ok(Some(_)))
        };
        has_lasso || rounds >= MANY_ROUNDS && finds_lasso()
    }
}

/// The length of a path without its last rounds, which do just enough to count and may well lead
/// nowhere.
fn before_rounds(path: usize, rounds: u32) -> usize {
    path.saturating_sub(rounds as usize).max(1)
}
