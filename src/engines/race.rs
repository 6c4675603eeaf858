//! The scheduler: engines run side by side until one of them settles the question.
//!
//! Each engine has a thread, and the system shares the cores among them, so that none waits for
//! another to give up. They start in turn, so that an easy question costs only the first one's
//! work and gets the same trace every time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use super::{Answer, InternalError, Reply};
use crate::base::{Halt, Stop, spawn_detached};

/// How much later an engine starts if every core is taken.
const DELAY_WITHOUT_A_CORE: Duration = Duration::from_millis(10);
/// How long stopped engines are given to say how far they came.
const TIME_TO_WIND_UP: Duration = Duration::from_millis(500);
/// How often the scheduler looks whether the question was stopped.
const POLL: Duration = Duration::from_millis(50);

static CORES: LazyLock<usize> =
    LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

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

    fn start(self, place: usize, finishes: Sender<(usize, Finish)>) -> Result<(), InternalError> {
        let run = move || {
            let finish = catch_unwind(AssertUnwindSafe(self.work)).map_err(InternalError::panicked);
            // Nobody listens to a loser.
            finishes.send((place, finish.and_then(|finish| finish))).ok();
        };
        spawn_detached(run).map_err(|why| InternalError(format!("no thread could start: {why}")))
    }
}

/// The first reply that settles the question, or else the one that says most. The entrants must
/// watch `stop`, which is raised at the end; they are not waited for.
pub(super) fn race(entrants: Vec<Entrant>, stop: &Stop) -> Result<Reply, InternalError> {
    let replies = collect_replies(entrants, stop);
    let stopped = stop.is_raised();
    stop.raise();
    let silence = match stopped {
        true => Halt::Stopped,
        false => Halt::GaveUp("no engine applies".to_owned()),
    };
    let best = choose(replies?.into_iter().flatten().collect())?;
    Ok(best.unwrap_or_else(|| Answer::Unfinished { cleared: None, halt: silence }.into()))
}

/// The replies so far, in the order of the entrants, once there is no reason to wait for more.
fn collect_replies(
    entrants: Vec<Entrant>,
    stop: &Stop,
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
            entrant.start(place, sender.clone())?;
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
