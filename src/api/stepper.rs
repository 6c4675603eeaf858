//! Makes a run step by step.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Edge, Error, Model, Options, State};
use crate::base::{Stop, Time, on_large_stack};
use crate::evidence::trace::to_json;
use crate::model::System;
use crate::study::Setup;
use crate::study::stepper::{self, Refused, find_automaton, read_run, read_time};
use crate::verify::{Measure, Verdict};

/// A run that is made step by step, with exact times. Whatever fails leaves it as it was.
///
/// ```
/// use tamtl::{Model, Options, Stepper, Value, Verdict};
///
/// let mut run = Stepper::new(&Model::load("examples/deadline.tam")?, &Options::default())?;
/// run.take_at(1, "5/2")?;
/// assert_eq!(run.state().value("Job"), Some(Value::Name("fetch")));
/// assert_eq!(run.steps()[0].latest().value().unwrap().to_string(), "11/2");
/// assert!(run.wait(4).is_err());
/// assert_eq!(run.until("Job.run and Job.x == 4")?, Verdict::Witnessed);
/// # Ok::<(), tamtl::Error>(())
/// ```
#[derive(Clone)]
pub struct Stepper {
    run: stepper::Stepper,
    model: Model,
    setup: Setup,
    stop: Stop,
}

impl Stepper {
    /// Starts at time 0. The options are for [`Stepper::until`].
    pub fn new(model: &Model, options: &Options) -> Result<Stepper, Error> {
        Stepper::begin(model, options, stepper::Stepper::new)
    }

    /// Starts at the end of a saved trace, or if it has a loop, after one turn. [`Stepper::back`]
    /// leads to any earlier point.
    pub fn from_trace(
        model: &Model,
        options: &Options,
        json: impl AsRef<[u8]>,
    ) -> Result<Stepper, Error> {
        let json = json.as_ref();
        Stepper::begin(model, options, |system| {
            stepper::Stepper::follow(system.clone(), &read_run(&system, json)?, None)
        })
    }

    fn begin(
        model: &Model,
        options: &Options,
        start: impl Fn(Arc<System>) -> Result<stepper::Stepper, Refused> + Sync,
    ) -> Result<Stepper, Error> {
        let system = Arc::new(model.file.system(&model.overrides).map_err(Error::new)?);
        let run = on_large_stack(|| start(system.clone())).map_err(Error::new)?;
        Ok(Stepper {
            run,
            model: model.clone(),
            setup: options.set_up(model),
            stop: options.stop.clone(),
        })
    }

    /// The present time.
    pub fn time(&self) -> Time {
        self.run.time()
    }

    /// The last change, and the values that hold since then.
    pub fn state(&self) -> State<'_> {
        State { system: self.run.system(), state: self.run.state() }
    }

    /// What each clock reads now.
    pub fn clocks(&self) -> impl Iterator<Item = (&str, Time)> {
        let readings = self.run.clocks();
        self.run.system().clocks.iter().map(move |(id, it)| (&*it.name, readings[id]))
    }

    /// The steps that can be taken now or after a delay.
    pub fn steps(&self) -> Vec<Step<'_>> {
        let steps = (1..).zip(&on_large_stack(|| self.run.steps()).list);
        steps.map(|(number, step)| Step { system: self.run.system(), number, step }).collect()
    }

    /// Takes the step with this [number](Step::number) as early as it can be taken, or at a round
    /// time if there is no earliest.
    pub fn take(&mut self, number: usize) -> Result<(), Error> {
        change(&mut self.run, |run| run.take(number, None))
    }

    /// Takes it at an exact time, such as `5`, `"0.25"` or `"1/3"`.
    pub fn take_at(&mut self, number: usize, time: impl fmt::Display) -> Result<(), Error> {
        let time = time.to_string();
        change(&mut self.run, |run| run.take(number, Some(read_time(&time)?)))
    }

    /// Lets time pass.
    pub fn wait(&mut self, delay: impl fmt::Display) -> Result<(), Error> {
        let delay = delay.to_string();
        change(&mut self.run, |run| run.wait_until(run.time() + read_time(&delay)?))
    }

    /// Changes a signal. Before anything has happened, it chooses the first value of a signal, or an
    /// automaton's initial location.
    pub fn set(&mut self, name: &str, value: impl fmt::Display) -> Result<(), Error> {
        let value = value.to_string();
        change(&mut self.run, |run| run.set(&[(name, &value)], None))
    }

    /// Undoes this many steps, delays or changes of signals.
    pub fn back(&mut self, count: usize) -> Result<(), Error> {
        change(&mut self.run, |run| run.back(count))
    }

    /// Takes up to `count` random steps, and says how many it took.
    pub fn random(&mut self, count: usize, seed: u64) -> Result<usize, Error> {
        change(&mut self.run, |run| {
            let before = run.index();
            run.wander(count, None, &mut fastrand::Rng::with_seed(seed), &self.stop);
            Ok(run.index() - before)
        })
    }

    /// Seeks a way from here to a condition, which is written as in a query. It takes the way if the
    /// verdict is [`Verdict::Witnessed`]; [`Verdict::Unreachable`] proves that there is none.
    pub fn until(&mut self, condition: &str) -> Result<Verdict, Error> {
        let origin = (&*self.model.file, &self.setup);
        let verdict =
            change(&mut self.run, |run| Ok(run.until(condition, origin, &self.stop)?.verdict));
        crate::engines::wait_for_losers();
        verdict
    }

    /// Each edge of this automaton that cannot fire now, and what it lacks.
    pub fn why(&self, automaton: &str) -> Result<Vec<(Edge<'_>, String)>, Error> {
        let id = find_automaton(self.run.system(), automaton).map_err(Error::new)?;
        let needs = on_large_stack(|| self.run.why(id)).into_iter();
        Ok(needs.map(|(edge, need)| (Edge::new(self.run.system(), edge), need)).collect())
    }

    /// The properties, assumptions and `A[]` queries that the run breaks whatever follows, and where.
    pub fn broken(&self) -> Vec<(&str, Time)> {
        let breaches = on_large_stack(|| self.run.all_breaches()).into_iter();
        breaches.map(|it| (it.claim.name(self.run.system()), it.at.time)).collect()
    }

    /// The error that has ended the run, in another tool's model.
    pub fn abort(&self) -> Option<&str> {
        self.run.abort().map(|it| &*it.clause)
    }

    /// The run so far as a `trace` object, which `replay` reads.
    pub fn to_json(&self) -> String {
        on_large_stack(|| to_json(self.run.system(), &self.run.run(), None).to_string())
    }
}

fn change<T: Send>(
    run: &mut stepper::Stepper,
    work: impl Fn(&mut stepper::Stepper) -> Result<T, Refused> + Sync,
) -> Result<T, Error> {
    let run = Mutex::new(run);
    on_large_stack(|| work(&mut run.lock().unwrap_or_else(PoisonError::into_inner)))
        .map_err(Error::new)
}

/// Edges that can fire together, and when they can.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    system: &'a System,
    number: usize,
    step: &'a stepper::Step,
}

impl<'a> Step<'a> {
    /// Its place in [`Stepper::steps`], counted from 1.
    pub fn number(self) -> usize {
        self.number
    }

    /// The edges that fire.
    pub fn edges(self) -> impl Iterator<Item = Edge<'a>> {
        self.step.edges.iter().map(move |&it| Edge::new(self.system, it))
    }

    /// Both ends of each stretch of time in which it can be taken, in order. There is at least one.
    pub fn windows(self) -> impl DoubleEndedIterator<Item = (Measure, Measure)> {
        self.step.window.iter().map(|it| {
            let low = Measure { value: Some(it.low), attained: it.low_closed };
            (low, Measure { value: it.high, attained: it.high_closed })
        })
    }

    /// The start of the first window.
    pub fn earliest(self) -> Measure {
        self.windows().next().expect("a step has a window").0
    }

    /// The end of the last.
    pub fn latest(self) -> Measure {
        self.windows().next_back().expect("a step has a window").1
    }

    /// Whether it ends the run with an error, in another tool's model.
    pub fn aborts(self) -> bool {
        self.step.aborts
    }
}

impl fmt::Debug for Stepper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stepper").field("time", &self.time()).field("state", &self.state()).finish()
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: ", self.number, stepper::show_window(&self.step.window))?;
        f.debug_list().entries(self.edges()).finish()
    }
}
