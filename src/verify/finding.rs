//! What a check found.

use std::time::Duration;

use crate::base::{Halt, Time};
use crate::engines::{
    Answer, Approach, Between, Engine, Evidence, Growth, Measure, Reply, Statistics,
};
use crate::evidence::trace::{Ending, Position, Run, State};
use crate::model::{AutomatonId, EdgeRef, LocationId, Property, System, Warning};

/// The answer for one property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// True of every behaviour, however long.
    Proved,
    /// No violation within the bound. This is not a proof.
    Bounded,
    /// False, with a trace that passed replay.
    Violated,
    /// Of a `reachable`: true, with a trace that passed replay.
    Witnessed,
    /// Of a `reachable`: proved never to hold.
    Unreachable,
    /// Neither shown, and more time would not help.
    Inconclusive,
    /// Neither shown before the time ran out or the check was stopped.
    Timeout,
    /// The model has no behaviour, or none within the bound.
    Vacuous,
    /// Of a `sup` or `inf`: the values were found.
    Measured,
    /// Of another tool's file: that tool would stop on an error, with a trace that leads there.
    Aborted,
    /// A kind of query that tamtl does not answer.
    Unsupported,
}

impl Verdict {
    /// In the order in which reports count them.
    pub(crate) const ALL: &[Verdict] = &[
        Verdict::Proved,
        Verdict::Witnessed,
        Verdict::Measured,
        Verdict::Bounded,
        Verdict::Violated,
        Verdict::Unreachable,
        Verdict::Aborted,
        Verdict::Inconclusive,
        Verdict::Timeout,
        Verdict::Vacuous,
        Verdict::Unsupported,
    ];

    /// The verdict on `asked` of a run that shows it, or that aborts.
    pub(crate) fn shown_by(system: &System, asked: &Property, run: &Run) -> Verdict {
        match run.ending {
            Ending::Abort { .. } => Verdict::Aborted,
            _ if system.is_existential(asked) => Verdict::Witnessed,
            _ => Verdict::Violated,
        }
    }

    /// Whether the answer is the one hoped for, or `None` if it is no answer.
    pub(crate) fn passes(self, require_proof: bool) -> Option<bool> {
        match self {
            Verdict::Proved | Verdict::Witnessed | Verdict::Measured => Some(true),
            Verdict::Bounded => (!require_proof).then_some(true),
            Verdict::Violated | Verdict::Unreachable | Verdict::Aborted => Some(false),
            Verdict::Inconclusive | Verdict::Timeout | Verdict::Vacuous | Verdict::Unsupported => {
                None
            }
        }
    }

    /// The word used in reports and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Bounded => "bounded",
            Verdict::Violated => "violated",
            Verdict::Witnessed => "witnessed",
            Verdict::Unreachable => "unreachable",
            Verdict::Inconclusive => "inconclusive",
            Verdict::Timeout => "timeout",
            Verdict::Vacuous => "vacuous",
            Verdict::Measured => "measured",
            Verdict::Aborted => "aborted",
            Verdict::Unsupported => "unsupported",
        }
    }
}

/// A verdict with its evidence.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub verdict: Verdict,
    /// The verdict that the user has said it should be.
    pub expected: Option<Verdict>,
    pub engine: Option<Engine>,
    /// How it was settled, in the engine's own terms: "IC3 on the anchored view".
    pub method: Option<String>,
    /// Of a proof: whether a second program has checked it.
    pub certified: Option<bool>,
    /// In units of `delta`. With a trace, the bound that it was sought under. A proof has none.
    pub bound: Option<u32>,
    pub witness: Option<Witness>,
    /// Of a `sup` or `inf`: one for each expression.
    pub values: Vec<Measure>,
    /// Of a `sup` or `inf` that stays open: what is known of each expression.
    pub between: Vec<Between>,
    /// For each of `values` or of `between`: the run that comes up to it, if there is one.
    pub value_traces: Vec<Option<ValueTrace>>,
    /// Of `unreachable`: why, and what no run comes to.
    pub blockage: Blockage,
    /// Of a search of zones that ran out of time or memory: what took the most values, most first.
    pub growth: Vec<Growth>,
    /// What ended the search early, if that is why it has no answer.
    pub halt: Option<Halt>,
    /// A sentence on why the verdict is not a better one.
    pub reason: Option<String>,
    /// Sentences on what to try, or on what conflicts.
    pub advice: Vec<String>,
    pub warnings: Vec<Warning>,
    /// The warnings that the user has accepted. They are not among the others.
    pub allowed_warnings: Vec<Warning>,
    /// The codes of the warnings that could be neither given nor ruled out in time.
    pub unchecked_warnings: Vec<&'static str>,
    pub elapsed: Duration,
    /// Of the search for this verdict, without those for warnings and advice.
    pub statistics: Statistics,
}

/// A behaviour that passed replay.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub run: Run,
    /// Where the property is false, or the `reachable` true.
    pub at: Position,
}

/// The run behind a value of a `sup` or `inf`. It passed replay.
#[derive(Clone, Debug)]
pub(crate) struct ValueTrace {
    /// It ends where the value is read. If there is no limit, it has the loop in which the value grows.
    pub witness: Witness,
    /// What the expression is at its end. None if there is no limit.
    pub value: Option<Time>,
    /// If there is no limit: the steps that lead out of the loop to the query's condition.
    pub exit: Vec<State>,
}

impl ValueTrace {
    fn of(Approach { between, evidence }: &Approach) -> Option<ValueTrace> {
        let (run, exit) = match evidence.clone()? {
            Evidence::Reaches(run) => (run, Vec::new()),
            Evidence::Grows(pump) => (pump.lasso, pump.exit),
        };
        let at = run.position(run.loop_start());
        Some(ValueTrace { witness: Witness { run, at }, value: between.reached, exit })
    }
}

/// Why something never happens. Each claim in it was proved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blockage {
    pub sentences: Vec<String>,
    pub unreached: Vec<(AutomatonId, LocationId)>,
    pub unfired: Vec<EdgeRef>,
}

impl Finding {
    pub fn new(verdict: Verdict) -> Finding {
        Finding {
            verdict,
            expected: None,
            engine: None,
            method: None,
            certified: None,
            bound: None,
            witness: None,
            values: Vec::new(),
            between: Vec::new(),
            value_traces: Vec::new(),
            blockage: Blockage::default(),
            growth: Vec::new(),
            halt: None,
            reason: None,
            advice: Vec::new(),
            warnings: Vec::new(),
            allowed_warnings: Vec::new(),
            unchecked_warnings: Vec::new(),
            elapsed: Duration::ZERO,
            statistics: Statistics::default(),
        }
    }

    /// Whether it has the verdict that is expected, or else a good one. `None` if it is no answer.
    pub fn passes(&self, require_proof: bool) -> Option<bool> {
        match self.expected {
            Some(expected) if expected == self.verdict => Some(true),
            Some(_) => self.verdict.passes(require_proof).map(|_| false),
            None => self.verdict.passes(require_proof),
        }
    }

    /// A verdict that rests on this reply.
    pub(super) fn of(verdict: Verdict, reply: &Reply) -> Finding {
        let (bound, certified) = match reply.answer {
            Answer::Impossible { certified } | Answer::Measured { certified, .. } => {
                (None, Some(certified))
            }
            Answer::NoneWithin { bound } => (Some(bound), None),
            Answer::Found { bound, .. }
            | Answer::Undecided { bound, .. }
            | Answer::Unfinished { cleared: bound, .. } => (bound, None),
        };
        let (engine, method) = (reply.engine, reply.detail.clone());
        Finding { engine, method, certified, bound, ..Finding::new(verdict) }.after(reply)
    }

    /// The same, with the statistics of this reply.
    pub(super) fn after(self, reply: &Reply) -> Finding {
        Finding { statistics: reply.statistics.clone(), ..self }
    }

    /// The same, with how near this reply came to the values of a `sup` or `inf`.
    pub(super) fn with_approaches(self, reply: &Reply) -> Finding {
        let approaches = reply.details.approaches.iter();
        let value_traces = approaches.clone().map(ValueTrace::of).collect();
        match self.verdict {
            Verdict::Measured => Finding { value_traces, ..self },
            Verdict::Inconclusive | Verdict::Timeout => {
                Finding { between: approaches.map(|it| it.between).collect(), value_traces, ..self }
            }
            _ => self,
        }
    }

    pub(super) fn because(self, reason: impl Into<String>) -> Finding {
        Finding { reason: Some(reason.into()), ..self }
    }
}
