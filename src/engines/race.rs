//! The scheduler: strategies run side by side until one of them settles the question.
//!
//! Each has a thread from its first turn on. They share the cores by their budgets, so none waits for
//! another to give up, however few cores there are.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::statistics::{Departure, Effort, Statistics, Tally};
use super::{Answer, InternalError, Question, Reply, Technique};
use crate::base::cores::{Budget, Cores, Turn};
use crate::base::{Halt, Stop, spawn_detached};

/// How long stopped engines are given to say how far they came.
const TIME_TO_WIND_UP: Duration = Duration::from_millis(500);
/// How often the scheduler looks whether the question was stopped.
const POLL: Duration = Duration::from_millis(10);

/// The threads of past races. All have been told to stop.
static LOSERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// `None` if the strategy has nothing to add to what the others say.
pub(super) type Contribution = Result<Option<Reply>, InternalError>;

/// One strategy's work on a question.
pub(super) struct Entrant {
    pub strategy: Technique,
    budget: Budget,
    /// It is taken when the thread starts.
    work: Option<Box<dyn FnOnce() -> Contribution + Send>>,
    tally: Tally,
    /// Whether a cleared bound from it is all that was asked for.
    bounded: bool,
}

impl Entrant {
    pub fn new(
        strategy: Technique,
        budget: Budget,
        question: &Question,
        work: impl FnOnce(&Question) -> Contribution + Send + 'static,
    ) -> Entrant {
        let tally = Tally::default();
        let own = Question { tally: tally.clone(), ..question.clone() };
        Entrant {
            strategy,
            budget,
            work: Some(Box::new(move || work(&own))),
            tally,
            bounded: false,
        }
    }

    pub fn settling_for_a_bound(self, bounded: bool) -> Entrant {
        Entrant { bounded, ..self }
    }

    /// Starts its thread, if its first turn has come.
    fn start(
        &mut self,
        (at, turn): (usize, Turn),
        results: &Sender<(usize, Contribution)>,
    ) -> Option<std::io::Result<JoinHandle<()>>> {
        let (work, bounded) = (self.work.take_if(|_| turn.has_come())?, self.bounded);
        let results = results.clone();
        let hand_in = move |result: Contribution| {
            let is_last =
                result.as_ref().map_or(true, |it| it.iter().any(|it| settles(it, bounded)));
            // Nobody listens to a loser, so the send may fail.
            results.send((at, result)).is_ok() && is_last
        };
        Some(spawn_detached(move || turn.take(|| InternalError::catch(work), hand_in)))
    }
}

/// Waits for the engines of past races to wind up. A program that ends in the ordinary way must do
/// so first, or Z3's tables are torn down under them.
pub(crate) fn wait_for_losers() {
    let losers = std::mem::take(&mut *LOSERS.lock().unwrap_or_else(PoisonError::into_inner));
    losers.into_iter().for_each(|thread| drop(thread.join()));
}

struct Race {
    entrants: Vec<Entrant>,
    cores: Cores,
    /// By entrant, once it has ended.
    replies: Vec<Option<Option<Reply>>>,
    threads: Vec<JoinHandle<()>>,
}

/// The first reply that settles the question, or else the one that says most. The entrants must
/// watch `stop`, which is raised at the end; they are not waited for.
pub(super) fn race(
    entrants: Vec<Entrant>,
    jobs: usize,
    stop: &Stop,
) -> Result<Reply, InternalError> {
    let cores = Cores::new(jobs, entrants.iter().map(|it| it.budget));
    let mut race =
        Race { replies: vec![None; entrants.len()], entrants, cores, threads: Vec::new() };
    let ended = race.run(stop);
    let (stopped, statistics) = (stop.is_raised(), race.gather_statistics());
    stop.raise();
    race.cores.dismiss_all();
    let mut losers = LOSERS.lock().unwrap_or_else(PoisonError::into_inner);
    losers.extend(race.threads);
    losers.retain(|thread| !thread.is_finished());
    drop(losers);
    ended?;
    let silence = Halt::GaveUp("no engine had an answer".to_owned());
    let silence = Answer::Unfinished { cleared: None, halt: silence };
    let replies = race.replies.into_iter().flatten().flatten().collect();
    let mut best = choose(replies)?.unwrap_or(silence.into());
    if let Answer::Unfinished { halt: halt @ Halt::GaveUp(_), .. } = &mut best.answer
        && stopped
    {
        // Another engine was still at work, so more time might help.
        *halt = Halt::Stopped;
    }
    Ok(Reply { statistics, ..best })
}

impl Race {
    /// Collects replies until there is no reason to wait for more.
    fn run(&mut self, stop: &Stop) -> Result<(), InternalError> {
        let ((sender, results), mut stopped_at) = (channel::<(usize, Contribution)>(), None);
        loop {
            let is_busy = if stop.is_raised() {
                self.cores.dismiss_all();
                self.replies.iter().flatten().count() < self.threads.len()
                    && stopped_at.get_or_insert_with(Instant::now).elapsed() < TIME_TO_WIND_UP
            } else {
                self.cores.supervise()
            };
            let mut is_settled = false;
            for (at, result) in results.try_iter() {
                let reply: Option<Reply> = result?;
                is_settled |= reply.iter().any(|it| settles(it, self.entrants[at].bounded));
                self.replies[at] = Some(reply);
            }
            if is_settled || !is_busy {
                return Ok(());
            }
            for (at, entrant) in self.entrants.iter_mut().enumerate() {
                let thread = entrant.start((at, self.cores.turn(at)), &sender).transpose();
                self.threads.extend(thread.map_err(InternalError::no_thread)?);
            }
            std::thread::park_timeout(if stopped_at.is_some() { POLL / 10 } else { POLL });
        }
    }

    fn gather_statistics(&self) -> Statistics {
        let started = self.entrants.iter().enumerate().filter(|(_, it)| it.work.is_none());
        let describe = |(at, entrant): (usize, &Entrant)| Effort {
            strategy: entrant.strategy,
            ending: match &self.replies[at] {
                Some(Some(reply)) if settles(reply, entrant.bounded) => Departure::Answered,
                Some(Some(Reply {
                    answer: Answer::Unfinished { halt: Halt::Stopped, .. },
                    ..
                }))
                | None => Departure::Stopped,
                Some(_) => Departure::GaveUp,
            },
            time: self.cores.turn(at).spent(),
            counts: entrant.tally.counts().clone(),
        };
        Statistics(started.map(describe).collect())
    }
}

fn settles(reply: &Reply, bounded: bool) -> bool {
    match reply.answer {
        Answer::NoneWithin { .. } => bounded,
        Answer::Undecided { .. } | Answer::Unfinished { .. } => false,
        _ => true,
    }
}

/// The reply that says most; of equals, the earliest entrant's.
fn choose(replies: Vec<Reply>) -> Result<Option<Reply>, InternalError> {
    let has = |test: fn(&Answer) -> bool| replies.iter().any(|reply| test(&reply.answer));
    if has(|it| matches!(it, Answer::Found { .. }))
        && has(|it| matches!(it, Answer::Impossible { .. }))
    {
        return Err(InternalError("a proof and a run contradict each other".to_owned()));
    }
    Ok(replies.into_iter().min_by_key(|reply| match reply.answer {
        Answer::NoneWithin { .. } => 1,
        Answer::Unfinished { cleared: Some(_), .. } => 2,
        // While one engine only lacked time, it is untrue that more time would not help.
        Answer::Unfinished { halt: Halt::Stopped, .. } => 3,
        Answer::Unfinished { halt: Halt::OutOfMemory { .. }, .. } => 4,
        Answer::Undecided { .. } => 5,
        Answer::Unfinished { .. } => 6,
        _ => 0,
    }))
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::Receiver;

    use super::*;
    use crate::base::cores::spend;
    use crate::engines::{Engine, Goal, Settings};

    const PROOF: Answer = Answer::Impossible { certified: true };
    const FOR_EVER: Duration = Duration::from_secs(100_000);
    const CORES: usize = 2;

    fn does(work: impl FnOnce() -> Contribution + Send + 'static) -> Entrant {
        let system = crate::readers::tam::elaborate::system("delta 1;").into();
        let question = Question::new(system, Goal::Behaviour, Settings::default(), Stop::default());
        Entrant::new(Technique::Zones, Budget::MAIN, &question, |_| work())
    }

    fn says(answer: Answer) -> Entrant {
        does(|| Ok(Some(answer.by(Engine::Zones, ""))))
    }

    fn late(entrant: Entrant) -> Entrant {
        Entrant { budget: Budget { delay: FOR_EVER, ..Budget::MAIN }, ..entrant }
    }

    /// It ignores the stop, and ends only when the other end of the channel is dropped.
    fn stubborn(release: Receiver<()>) -> Entrant {
        does(move || Ok(release.recv().ok().and(None)))
    }

    fn outcome(entrants: Vec<Entrant>) -> Answer {
        race(entrants, CORES, &Stop::default()).unwrap().answer
    }

    #[test]
    fn on_one_core_a_helper_gets_a_dwindling_share_and_ends_with_the_main_strategy() {
        let (step, stop) = (Duration::from_millis(1), Stop::default());
        let helper =
            Budget { delay: 10 * step, parts: 2, patience: Some(10 * step), alone: Duration::ZERO };
        let main = does(move || {
            (0..900).for_each(|_| spend(step));
            Ok(None)
        });
        let watched = stop.clone();
        let endless = does(move || {
            while !watched.is_raised() {
                spend(step);
            }
            Ok(None)
        });
        let reply = race(vec![main, Entrant { budget: helper, ..endless }], 1, &stop).unwrap();
        let times: Vec<_> = reply.statistics.0.iter().map(|it| it.time.as_millis()).collect();
        // The helper goes on for as long as 10 + 2 t + t * t / 10 is behind the main strategy.
        assert_eq!(times, [900, 85]);
    }

    #[test]
    fn an_answer_waits_neither_for_a_core_nor_for_the_losers() {
        let (_holds, releases): (Vec<_>, Vec<_>) = (0..=CORES).map(|_| channel()).unzip();
        let entrants = releases.into_iter().map(stubborn).chain([says(PROOF)]);
        assert!(matches!(outcome(entrants.collect()), Answer::Impossible { .. }));
    }

    #[test]
    fn nobody_else_starts_during_a_head_start_unless_the_first_gives_up() {
        let early = late(does(|| panic!("started too early")));
        let answer = outcome(vec![says(PROOF), early]);
        assert!(matches!(answer, Answer::Impossible { .. }));
        let quitter = does(|| Ok(None));
        assert!(matches!(outcome(vec![quitter, late(says(PROOF))]), Answer::Impossible { .. }));
    }

    #[test]
    fn a_cleared_bound_gives_way_to_a_proof_unless_it_is_all_that_was_asked() {
        let entrants = |bounded| {
            let search = says(Answer::NoneWithin { bound: 8 }).settling_for_a_bound(bounded);
            vec![search, late(says(PROOF))]
        };
        assert!(matches!(outcome(entrants(false)), Answer::Impossible { .. }));
        assert!(matches!(outcome(entrants(true)), Answer::NoneWithin { bound: 8 }));
    }

    #[test]
    fn a_time_out_ends_the_race_even_if_an_engine_does_not_listen() {
        let (_hold, release) = channel();
        let reply = race(vec![stubborn(release)], CORES, &Stop::default().within(POLL)).unwrap();
        assert!(matches!(reply.answer, Answer::Unfinished { halt: Halt::Stopped, .. }));
    }

    #[test]
    fn a_proof_beside_a_run_or_a_panic_is_an_internal_error() {
        let system = crate::readers::tam::elaborate::system("delta 1;");
        let run = crate::testing::scripted_run(&system, "loop 1 1");
        assert!(choose(vec![PROOF.into(), Answer::Found { run, bound: None }.into()]).is_err());
        assert!(race(vec![does(|| panic!("a fault"))], CORES, &Stop::default()).is_err());
    }
}
