//! The scheduler: engines run side by side until one of them settles the question.
//!
//! Each engine has a thread, and the system shares the cores among them, so that none waits for
//! another to give up. They start in turn, so that an easy question costs only the first one's
//! work and gets the same trace every time.

use std::sync::mpsc::{Sender, channel};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::{Answer, InternalError, Reply};
use crate::base::{Halt, Stop, spawn_detached};

/// How much later an engine starts if every core is taken.
const DELAY_WITHOUT_A_CORE: Duration = Duration::from_millis(50);
/// How long stopped engines are given to say how far they came.
const TIME_TO_WIND_UP: Duration = Duration::from_millis(500);
/// How often the scheduler looks whether the question was stopped.
const POLL: Duration = Duration::from_millis(50);

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

/// The threads of past races. All have been told to stop.
static LOSERS: Mutex<Vec<JoinHandle<()>>> = Mutex::new(Vec::new());

/// `None` if the engine has nothing to add to what the others say.
type Finish = Result<Option<Reply>, InternalError>;

/// One engine's work on a question.
pub(super) struct Entrant {
    work: Box<dyn FnOnce() -> Finish + Send>,
    head_start: Duration,
    /// Whether a cleared bound from it is all that was asked for.
    bounded: bool,
}

impl Entrant {
    pub fn new(work: impl FnOnce() -> Finish + Send + 'static) -> Entrant {
        Entrant { work: Box::new(work), head_start: Duration::ZERO, bounded: false }
    }

    /// The next entrant starts this much later, or when this one gives up.
    pub fn with_head_start(self, head_start: Duration) -> Entrant {
        Entrant { head_start, ..self }
    }

    pub fn settling_for_a_bound(self, bounded: bool) -> Entrant {
        Entrant { bounded, ..self }
    }

    fn start(
        self,
        place: usize,
        finishes: Sender<(usize, Finish)>,
    ) -> std::io::Result<JoinHandle<()>> {
        // Nobody listens to a loser, so the send may fail.
        spawn_detached(move || drop(finishes.send((place, InternalError::catch(self.work)))))
    }
}

/// Waits for the engines of past races to wind up. A program that ends in the ordinary way must do
/// so first, or Z3's tables are torn down under them.
pub(crate) fn wait_for_losers() {
    let losers = std::mem::take(&mut *LOSERS.lock().unwrap_or_else(PoisonError::into_inner));
    losers.into_iter().for_each(|thread| drop(thread.join()));
}

/// The first reply that settles the question, or else the one that says most. The entrants must
/// watch `stop`, which is raised at the end; they are not waited for.
pub(super) fn race(entrants: Vec<Entrant>, stop: &Stop) -> Result<Reply, InternalError> {
    let mut threads = Vec::new();
    let replies = collect_replies(entrants, stop, &mut threads);
    let stopped = stop.is_raised();
    stop.raise();
    let mut losers = LOSERS.lock().unwrap_or_else(PoisonError::into_inner);
    losers.extend(threads);
    losers.retain(|thread| !thread.is_finished());
    drop(losers);
    let silence = Halt::GaveUp("no engine had an answer".to_owned());
    let silence = Answer::Unfinished { cleared: None, halt: silence };
    let mut best = choose(replies?.into_iter().flatten().collect())?.unwrap_or(silence.into());
    if let Answer::Unfinished { halt: halt @ Halt::GaveUp(_), .. } = &mut best.answer
        && stopped
    {
        // Another engine was still at work, so more time might help.
        *halt = Halt::Stopped;
    }
    Ok(best)
}

/// The replies so far, in the order of the entrants, once there is no reason to wait for more.
fn collect_replies(
    entrants: Vec<Entrant>,
    stop: &Stop,
    threads: &mut Vec<JoinHandle<()>>,
) -> Result<Vec<Option<Reply>>, InternalError> {
    let bounded: Vec<_> = entrants.iter().map(|entrant| entrant.bounded).collect();
    let mut replies = vec![None; entrants.len()];
    let mut waiting = entrants.into_iter().enumerate().peekable();
    let (sender, finishes) = channel();
    let (mut running, mut next_start, mut stopped_at) = (0, Instant::now(), None);
    loop {
        let now = Instant::now();
        if stop.is_raised() {
            if running == 0 || now - *stopped_at.get_or_insert(now) > TIME_TO_WIND_UP {
                return Ok(replies);
            }
        } else if let Some((place, entrant)) =
            waiting.next_if(|_| running == 0 || next_start <= now)
        {
            running += 1;
            let crowding = if running < *CORES { Duration::ZERO } else { DELAY_WITHOUT_A_CORE };
            next_start = now + entrant.head_start + crowding;
            threads.push(entrant.start(place, sender.clone()).map_err(InternalError::no_thread)?);
            continue;
        } else if running == 0 {
            return Ok(replies);
        }
        let starts_more = waiting.peek().is_some() && stopped_at.is_none();
        let pause = if starts_more { POLL.min(next_start - now) } else { POLL };
        let mut settled = false;
        for (place, finish) in finishes.recv_timeout(pause).into_iter().chain(finishes.try_iter()) {
            running -= 1;
            replies[place] = finish?;
            settled |= replies[place].as_ref().is_some_and(|it| settles(it, bounded[place]));
        }
        if settled {
            return Ok(replies);
        }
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
    use crate::engines::Engine;

    const PROOF: Answer = Answer::Impossible { certified: true };
    const FOR_EVER: Duration = Duration::from_secs(100_000);

    fn says(answer: Answer) -> Entrant {
        Entrant::new(|| Ok(Some(answer.by(Engine::Zones, ""))))
    }

    /// It ignores the stop, and ends only when the other end of the channel is dropped.
    fn stubborn(release: Receiver<()>) -> Entrant {
        Entrant::new(move || Ok(release.recv().ok().and(None)))
    }

    fn outcome(entrants: Vec<Entrant>) -> Answer {
        race(entrants, &Stop::default()).unwrap().answer
    }

    #[test]
    fn an_answer_waits_neither_for_a_core_nor_for_the_losers() {
        let (_holds, releases): (Vec<_>, Vec<_>) = (0..=*CORES).map(|_| channel()).unzip();
        let entrants = releases.into_iter().map(stubborn).chain([says(PROOF)]);
        assert!(matches!(outcome(entrants.collect()), Answer::Impossible { .. }));
    }

    #[test]
    fn nobody_else_starts_during_a_head_start_unless_the_first_gives_up() {
        let late = Entrant::new(|| panic!("started too early"));
        let answer = outcome(vec![says(PROOF).with_head_start(FOR_EVER), late]);
        assert!(matches!(answer, Answer::Impossible { .. }));
        let quitter = Entrant::new(|| Ok(None)).with_head_start(FOR_EVER);
        assert!(matches!(outcome(vec![quitter, says(PROOF)]), Answer::Impossible { .. }));
    }

    #[test]
    fn a_cleared_bound_gives_way_to_a_proof_unless_it_is_all_that_was_asked() {
        let entrants = |bounded| {
            let search = says(Answer::NoneWithin { bound: 8 }).settling_for_a_bound(bounded);
            vec![search.with_head_start(FOR_EVER), says(PROOF)]
        };
        assert!(matches!(outcome(entrants(false)), Answer::Impossible { .. }));
        assert!(matches!(outcome(entrants(true)), Answer::NoneWithin { bound: 8 }));
    }

    #[test]
    fn a_time_out_ends_the_race_even_if_an_engine_does_not_listen() {
        let (_hold, release) = channel();
        let reply = race(vec![stubborn(release)], &Stop::default().within(POLL)).unwrap();
        assert!(matches!(reply.answer, Answer::Unfinished { halt: Halt::Stopped, .. }));
    }

    #[test]
    fn a_proof_beside_a_run_or_a_panic_is_an_internal_error() {
        let system = crate::readers::tam::elaborate::system("delta 1;");
        let run = crate::testing::scripted_run(&system, "loop 1 1");
        assert!(choose(vec![PROOF.into(), Answer::Found { run, bound: None }.into()]).is_err());
        assert!(race(vec![Entrant::new(|| panic!("a fault"))], &Stop::default()).is_err());
    }
}
