//! Sharing some cores among threads that each have a budget.
//!
//! A thread works only while it holds a core, and offers that to the others whenever it calls
//! [`spend`]. With several cores it is charged the time for which it held one. With a single core it
//! is charged its own estimates, so that the turns fall in the same places on every run.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::{Duration, Instant};

/// A thread keeps its core for this long, so that handing it over costs next to nothing.
const QUANTUM: Duration = Duration::from_millis(1);
/// Z3 cannot be paused. A thread that has been silent for this long goes on without a core, if that
/// is the only way for others to get one.
const OVERDUE: Duration = Duration::from_secs(1);

/// How much of the work on a question one thread may do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// It starts once the others have spent this much, or have all ended.
    pub delay: Duration,
    /// At first it gets one in so many parts of all the work. With 0 it goes before the others.
    pub parts: u32,
    /// Each time that it has spent this much without an answer, the parts become one more. So its
    /// share dwindles, and never ends. A *main* thread has none.
    pub patience: Option<Duration>,
    /// When no main thread is left, it goes on until it has spent this much.
    pub alone: Duration,
}

impl Budget {
    pub const MAIN: Budget =
        Budget { delay: Duration::ZERO, parts: 1, patience: None, alone: Duration::MAX };

    fn is_main(&self) -> bool {
        self.patience.is_none()
    }

    /// The work of all threads after which one that has spent this much may go on.
    fn due(&self, spent: Duration) -> Duration {
        let more = self.patience.map_or(0, |it| spent.as_nanos().pow(2) / it.as_nanos());
        let more = Duration::from_nanos(more.try_into().unwrap_or(u64::MAX));
        self.delay + spent * self.parts + more
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ThreadState {
    Waiting,
    Running,
    /// It works without a core, or sleeps.
    Away,
    /// It has ended, or has been told to, and needs no core for that.
    Dismissed,
}

struct Account {
    budget: Budget,
    state: ThreadState,
    spent: Duration,
    /// When it was last charged, unless it waits.
    since: Option<Instant>,
    /// Whom to wake when it gets a core.
    thread: Thread,
}

struct Ledger {
    accounts: Vec<Account>,
    free: usize,
    /// Whether estimates are charged, and not time.
    is_counted: bool,
    /// What is added to the work done, for the times when nobody's turn had come.
    skipped: Duration,
    /// The only account that may get a core.
    favoured: Option<usize>,
    owner: Thread,
}

impl Ledger {
    fn spent(&self, account: &Account) -> Duration {
        let running = account.since.map_or(Duration::ZERO, |since| since.elapsed());
        account.spent + if self.is_counted && running < OVERDUE { Duration::ZERO } else { running }
    }

    fn has_main(&self, is_in: impl Fn(ThreadState) -> bool) -> bool {
        self.accounts.iter().any(|it| it.budget.is_main() && is_in(it.state))
    }

    /// The accounts that wait and may yet run, each with the work after which its turn comes.
    fn list_waiting(&self) -> impl Iterator<Item = (Duration, usize)> {
        let is_helping = self.has_main(|it| it != ThreadState::Dismissed);
        self.accounts.iter().enumerate().filter_map(move |(at, account)| {
            let Account { budget, spent, state, .. } = account;
            let due = match self.favoured {
                Some(favoured) => (favoured == at).then_some(Duration::ZERO),
                None => (is_helping || *spent < budget.alone).then(|| budget.due(*spent)),
            };
            Some((due.filter(|_| *state == ThreadState::Waiting)?, at))
        })
    }

    fn is_busy(&self) -> bool {
        self.accounts.iter().any(|it| matches!(it.state, ThreadState::Running | ThreadState::Away))
    }

    /// Hands the free cores to those whose turn has come, the one that is furthest behind first.
    fn dispatch(&mut self) {
        let spent: Duration = self.accounts.iter().map(|it| self.spent(it)).sum();
        if !self.is_busy() {
            let Some((first, _)) = self.list_waiting().min() else { return self.owner.unpark() };
            self.skipped = self.skipped.max(first.saturating_sub(spent));
        }
        let done = spent.saturating_add(self.skipped);
        while self.free > 0 {
            // Of several cores, helpers never take the last.
            let is_reserved = self.free == 1
                && !self.is_counted
                && !self.has_main(|it| it == ThreadState::Running);
            let due = self.list_waiting().filter(|&(due, _)| due <= done);
            let rank = |&(due, at): &(Duration, usize)| {
                (is_reserved && !self.accounts[at].budget.is_main(), due)
            };
            let Some((_, at)) = due.min_by_key(rank) else { return };
            let account = &mut self.accounts[at];
            (account.state, account.since) = (ThreadState::Running, Some(Instant::now()));
            account.thread.unpark();
            self.free -= 1;
        }
    }

    /// Charges an account, and takes its core if it has one.
    fn settle(&mut self, at: usize, estimate: Duration, next: ThreadState) {
        let spent = self.spent(&self.accounts[at]);
        let account = &mut self.accounts[at];
        if account.state != ThreadState::Dismissed {
            self.free += usize::from(account.state == ThreadState::Running);
            account.spent = spent + if self.is_counted { estimate } else { Duration::ZERO };
            (account.state, account.since) = (next, None);
        }
    }
}

/// The cores of one question. The thread that makes it is woken when a thread is due to start, and
/// when none can run any more.
#[derive(Clone)]
pub(crate) struct Cores(Arc<Mutex<Ledger>>);

impl Cores {
    pub fn new(count: usize, budgets: impl Iterator<Item = Budget>) -> Cores {
        let owner = std::thread::current();
        let open = |budget| Account {
            budget,
            state: ThreadState::Waiting,
            spent: Duration::ZERO,
            since: None,
            thread: owner.clone(),
        };
        Cores(Arc::new(Mutex::new(Ledger {
            accounts: budgets.map(open).collect(),
            free: count,
            is_counted: count == 1,
            skipped: Duration::ZERO,
            favoured: None,
            owner,
        })))
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Hands out what is free. False if no thread is at work or will ever be.
    pub fn supervise(&self) -> bool {
        let mut ledger = self.ledger();
        let running = || ledger.accounts.iter().filter(|it| it.state == ThreadState::Running);
        let is_overdue = |it: &Account| it.since.is_some_and(|since| since.elapsed() > OVERDUE);
        if ledger.free == 0 && running().all(is_overdue) {
            let accounts = ledger.accounts.iter_mut();
            let first = accounts.into_iter().find(|it| it.state == ThreadState::Running);
            ledger.free += first.map(|it| it.state = ThreadState::Away).iter().len();
        }
        ledger.dispatch();
        ledger.is_busy()
    }

    pub fn turn(&self, at: usize) -> Turn {
        Turn { cores: self.clone(), at }
    }

    /// Lets every thread run on without a core, so that it sees that it was stopped.
    pub fn dismiss_all(&self) {
        let mut ledger = self.ledger();
        for at in 0..ledger.accounts.len() {
            ledger.settle(at, Duration::ZERO, ThreadState::Dismissed);
            ledger.accounts[at].thread.unpark();
        }
    }
}

/// One thread's claim to the cores.
#[derive(Clone)]
pub(crate) struct Turn {
    cores: Cores,
    at: usize,
}

thread_local! {
    /// Every loop of every engine calls [`spend`], so all of them would have to hand a turn down.
    static TURN: RefCell<Option<Turn>> = const { RefCell::new(None) };
    /// The estimates since the last charge; or when that was, if time is charged.
    static UNCHARGED: Cell<(Duration, Option<Instant>)> = const { Cell::new((Duration::ZERO, None)) };
}

impl Turn {
    /// That of this thread, if it has one.
    pub fn current() -> Option<Turn> {
        TURN.with_borrow(Clone::clone)
    }

    pub fn has_come(&self) -> bool {
        matches!(
            self.cores.ledger().accounts[self.at].state,
            ThreadState::Running | ThreadState::Away
        )
    }

    pub fn spent(&self) -> Duration {
        let ledger = self.cores.ledger();
        ledger.spent(&ledger.accounts[self.at])
    }

    pub fn is_favoured(&self) -> bool {
        self.cores.ledger().favoured == Some(self.at)
    }

    /// Does `work` in this turn. If it `ends_all`, nobody gets a core after it.
    pub fn take<T>(self, work: impl FnOnce() -> T, ends_all: impl FnOnce(T) -> bool) {
        self.cores.ledger().accounts[self.at].thread = std::thread::current();
        TURN.set(Some(self.clone()));
        self.wait();
        let ends_all = ends_all(work());
        let mut ledger = self.cores.ledger();
        ledger.settle(self.at, UNCHARGED.get().0, ThreadState::Dismissed);
        ledger.favoured = ends_all.then_some(self.at).or(ledger.favoured);
        ledger.dispatch();
        ledger.owner.unpark();
    }

    fn pass(&self, estimate: Duration, next: ThreadState) {
        let mut ledger = self.cores.ledger();
        ledger.settle(self.at, estimate, next);
        ledger.dispatch();
    }

    fn wait(&self) {
        while self.cores.ledger().accounts[self.at].state == ThreadState::Waiting {
            std::thread::park();
        }
        UNCHARGED.set((Duration::ZERO, (!self.cores.ledger().is_counted).then(Instant::now)));
    }
}

/// Says that this thread has done work that takes about this long, and waits if it is another's turn.
#[inline]
pub(crate) fn spend(estimate: Duration) {
    let (earlier, since) = UNCHARGED.get();
    UNCHARGED.set((earlier + estimate, since));
    if since.map_or(earlier + estimate, |since| since.elapsed()) >= QUANTUM {
        let (estimate, _) = UNCHARGED.take();
        Turn::current()
            .inspect(|turn| turn.pass(estimate, ThreadState::Waiting))
            .inspect(Turn::wait);
    }
}

/// Leaves this thread's core to the others for a moment, and is charged for that.
pub(crate) fn idle() {
    let Some(turn) = Turn::current() else { return std::thread::sleep(QUANTUM) };
    if UNCHARGED.get().1.is_some() {
        turn.pass(Duration::ZERO, ThreadState::Away);
        std::thread::sleep(QUANTUM);
    }
    turn.cores.ledger().accounts[turn.at].spent += QUANTUM;
    turn.pass(Duration::ZERO, ThreadState::Waiting);
    turn.wait();
}

/// Does `work` while all other threads wait, unless one of them has asked for that first.
pub(crate) fn exclusively<T>(work: impl FnOnce() -> T) -> T {
    let Some(Turn { cores, at }) = Turn::current() else { return work() };
    cores.ledger().favoured.get_or_insert(at);
    let result = work();
    cores.ledger().favoured.take_if(|it| *it == at);
    result
}

/// Cores that nobody else had a use for. They go back when it is dropped.
pub(crate) struct Loan {
    pub count: usize,
    turn: Option<Turn>,
    since: Instant,
}

impl Loan {
    pub fn take(most: usize) -> Loan {
        let turn = Turn::current();
        let count = turn.as_ref().map_or(0, |turn| {
            let mut ledger = turn.cores.ledger();
            let is_running = ledger.accounts[turn.at].state == ThreadState::Running;
            let count = if is_running { ledger.free.min(most) } else { 0 };
            ledger.free -= count;
            count
        });
        Loan { count, turn, since: Instant::now() }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        if let Some(Turn { cores, at }) = self.turn.as_ref().filter(|_| self.count > 0) {
            let mut ledger = cores.ledger();
            ledger.free += self.count;
            ledger.accounts[*at].spent += self.since.elapsed() * self.count as u32;
            ledger.dispatch();
        }
    }
}
