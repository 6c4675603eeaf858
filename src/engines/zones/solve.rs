//! Racing searches for one objective, and having the winner's proof checked.
//!
//! A plain search goes first, and settles most questions alone. After that it is reduced by
//! symmetry, and others run beside it: one that heads for the goal, and those of abstractions. An
//! abstraction that has a run gives way to a search in which only the automata that it kept move.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use super::abstraction::{Abstraction, list_abstractions};
use super::cache;
use super::certificate::{self, Failure};
use super::limits::Allowance;
use super::product::Objective;
use super::search::{Emptiness, EmptinessCheck, Order, Setup};
use super::symmetry::Symmetry;
use crate::base::{Halt, Stop, side_by_side};
use crate::engines::{InternalError, Question};

/// The work between two looks at the limits: about a millisecond.
pub(super) const SLICE: usize = 1_000;
/// The work that the plain search does alone.
const PRELUDE: usize = 5_000;
/// Where searches take turns, a smaller one does this much work before the main search goes on.
const LEAD: usize = 200_000;
/// The others wait while they hold more than this, and this part of what the main search holds.
const SIDE_BYTES: usize = 4 << 20;
const SIDE_SHARE: usize = 4;
const PAUSE: Duration = Duration::from_millis(1);
/// A proof is checked unasked if that takes no longer than this.
const TIME_TO_CERTIFY: Duration = Duration::from_secs(1);

pub(super) enum Setback {
    Halted(Halt),
    Broken(InternalError),
}

impl From<Halt> for Setback {
    fn from(halt: Halt) -> Setback {
        Setback::Halted(halt)
    }
}

pub(super) struct Solution {
    pub outcome: Emptiness,
    pub is_certified: bool,
    pub has_overflowed: bool,
    pub detail: String,
}

impl Solution {
    pub fn new(
        question: &Question,
        search: &mut EmptinessCheck,
        outcome: Emptiness,
    ) -> Result<Solution, Setback> {
        let Setup { system, symmetry, .. } = search.setup;
        let has_overflowed = search.explorer.space.has_overflowed();
        let is_proof = matches!(outcome, Emptiness::Empty) && !search.may_miss_runs();
        let detail = format!(
            "a search of {} zones{}{}",
            search.explorer.graph.list_nodes().count(),
            if symmetry.is_trivial() { "" } else { ", up to symmetry" },
            if std::ptr::eq(system, &*question.system) { "" } else { ", of an abstraction" },
        );
        let is_certified = is_proof && certify(question, search)?;
        if is_proof {
            cache::keep(question, search, is_certified);
        }
        Ok(Solution { outcome, is_certified, has_overflowed, detail })
    }
}

/// Whether the proof of an empty search was checked.
fn certify(question: &Question, search: &mut EmptinessCheck) -> Result<bool, Setback> {
    let is_asked = question.settings.certify;
    match is_asked {
        true => question.stop.lift_deadlines(),
        false => question.rivals.raise(),
    }
    let setup = Setup { stop: question.stop.clone(), ..search.setup.clone() };
    match certificate::check(
        (&search.explorer.graph, &mut *search.explorer.space),
        &setup,
        if is_asked { Duration::MAX } else { TIME_TO_CERTIFY },
    ) {
        Ok(()) => Ok(true),
        Err(Failure::Halted(halt)) if is_asked => Err(halt.into()),
        Err(Failure::Halted(_)) => Ok(false),
        Err(Failure::Rejected(why)) => {
            Err(Setback::Broken(InternalError(format!("a proof failed its check: {why}"))))
        }
    }
}

/// Runs one search to its end.
pub(super) fn exhaust(question: &Question, search: &mut EmptinessCheck) -> Result<Emptiness, Halt> {
    let mut allowance = Allowance::new(question);
    loop {
        if let Some(outcome) = search.advance(SLICE)? {
            return Ok(outcome);
        }
        allowance.check(search.explorer.graph.len(), search.explorer.graph.bytes())?;
    }
}

pub(super) fn solve(question: &Question, objective: &Objective) -> Result<Solution, Setback> {
    let (system, plain) = (&*question.system, Symmetry::default());
    let setup = Setup { system, objective, symmetry: &plain, stop: question.stop.child() };
    let mut search = EmptinessCheck::new(setup.clone(), Order::SubsumersFirst)?;
    while search.work() < PRELUDE && !setup.stop.is_raised() {
        if let Some(outcome) = search.advance(SLICE)? {
            return Solution::new(question, &mut search, outcome);
        }
    }
    let space = &search.explorer.space;
    let symmetry = space
        .list_observed()
        .map(|it| Symmetry::find(space.network(), &it, &setup.stop))
        .unwrap_or_default();
    let setup = Setup { symmetry: &symmetry, ..setup };
    let main = if symmetry.is_trivial() {
        search
    } else {
        EmptinessCheck::new(setup.clone(), Order::SubsumersFirst)?
    };
    let race = Race {
        question,
        setup,
        side_stop: question.stop.child(),
        is_over: AtomicBool::new(false),
        plain: &plain,
        main_bytes: AtomicUsize::new(0),
        abstractions: OnceLock::new(),
    };
    // With a `delta`, the sampled engines have a use for the other core.
    let (first, second) = match system.has_delta() {
        true => (race.run(Some(main), true), Err(Halt::Stopped.into())),
        false => side_by_side(|| race.run(Some(main), false), || race.run(None, true)),
    };
    match (first, second) {
        (_, Err(Setback::Broken(error))) => Err(Setback::Broken(error)),
        (Err(Setback::Halted(_)), Ok(solution)) => Ok(solution),
        (first, _) => first,
    }
}

struct Race<'a> {
    question: &'a Question,
    /// That of the main search.
    setup: Setup<'a>,
    /// A winner stops only the others, since the check of its proof goes on in its space.
    side_stop: Stop,
    is_over: AtomicBool,
    plain: &'a Symmetry,
    main_bytes: AtomicUsize,
    abstractions: OnceLock<Vec<Abstraction>>,
}

impl Race<'_> {
    /// Takes turns at the main search, if it has it, and at the others, if `has_side`.
    fn run(&self, main: Option<EmptinessCheck>, has_side: bool) -> Result<Solution, Setback> {
        let _ends_race = main.is_some().then(|| EndOnDrop(self));
        let stop = if main.is_some() { &self.setup.stop } else { &self.side_stop };
        let (mut main, mut side) = (main, if has_side { self.start_side() } else { Vec::new() });
        let mut allowance = Allowance::new(self.question);
        while !stop.is_raised() && (main.is_some() || !side.is_empty()) {
            let side_bytes: usize = side.iter().map(|it| it.explorer.graph.bytes()).sum();
            let is_side_large =
                side_bytes > SIDE_BYTES + self.main_bytes.load(Ordering::Relaxed) / SIDE_SHARE;
            let first_leads = main.is_some()
                && !is_side_large
                && side.first().is_some_and(|it| self.is_smaller(it) && it.work() < LEAD);
            if let Some(search) = main.as_mut().filter(|_| !first_leads) {
                if let Some(outcome) = search.advance(SLICE)? {
                    self.end(&self.side_stop)?;
                    return Solution::new(self.question, search, outcome);
                }
                self.main_bytes.store(search.explorer.graph.bytes(), Ordering::Relaxed);
            }
            if is_side_large {
                main.is_none().then(|| std::thread::sleep(PAUSE));
            } else if let Some((mut search, outcome)) = self.advance_side(&mut side, first_leads) {
                self.end(&self.setup.stop)?;
                return Solution::new(self.question, &mut search, outcome);
            }
            let graphs = main.iter().map(|it| &it.explorer.graph);
            allowance.check(
                graphs.clone().map(|it| it.len()).sum(),
                side_bytes + graphs.map(|it| it.bytes()).sum::<usize>(),
            )?;
        }
        Err(Halt::Stopped.into())
    }

    /// Stops the `others`, unless they have ended the race first.
    fn end(&self, others: &Stop) -> Result<(), Halt> {
        let is_first = !self.is_over.swap(true, Ordering::Relaxed);
        is_first.then(|| others.raise()).ok_or(Halt::Stopped)
    }

    fn start_side(&self) -> Vec<EmptinessCheck<'_>> {
        let whole = Setup { stop: self.side_stop.clone(), ..self.setup.clone() };
        let Setup { system, objective, .. } = whole;
        let abstractions = self.abstractions.get_or_init(|| {
            objective.abstractable(system).map_or(Vec::new(), |it| list_abstractions(system, &[it]))
        });
        let smaller = abstractions.iter().map(|Abstraction { system, .. }| {
            (Setup { system, symmetry: self.plain, ..whole.clone() }, Order::SubsumersFirst)
        });
        let all = smaller.chain([(whole.clone(), Order::Guided)]);
        all.filter_map(|(setup, order)| EmptinessCheck::new(setup, order).ok()).collect()
    }

    fn is_whole(&self, search: &EmptinessCheck) -> bool {
        std::ptr::eq(search.setup.system, self.setup.system)
    }

    fn is_smaller(&self, search: &EmptinessCheck) -> bool {
        !self.is_whole(search) || search.is_confined()
    }

    /// An abstraction's run may be a real one if the other automata keep still.
    fn confine(&self, finder: &EmptinessCheck) -> Option<EmptinessCheck<'_>> {
        let mut all = self.abstractions.get()?.iter();
        let cone = &all.find(|it| std::ptr::eq(&it.system, finder.setup.system))?.cone;
        let setup = Setup { symmetry: self.plain, stop: self.side_stop.clone(), ..self.setup };
        Some(EmptinessCheck::new(setup, Order::Guided).ok()?.confined_to(cone))
    }

    /// Gives a turn to the first search, or to the one that has had least, and gives it back if it
    /// has settled the matter.
    fn advance_side<'h>(
        &'h self,
        side: &mut Vec<EmptinessCheck<'h>>,
        first_leads: bool,
    ) -> Option<(EmptinessCheck<'h>, Emptiness)> {
        let at = if first_leads { 0 } else { (0..side.len()).min_by_key(|&at| side[at].work())? };
        let outcome = side[at].advance(SLICE).transpose()?;
        let search = side.remove(at);
        let is_whole = self.is_whole(&search);
        if !is_whole && matches!(outcome, Ok(Emptiness::Accepted(_))) {
            side.splice(at..at, self.confine(&search));
        }
        let counts = |outcome: &Emptiness| match outcome {
            Emptiness::Empty => is_whole || !search.may_miss_runs(),
            Emptiness::Accepted(_) | Emptiness::Aborted(_) => is_whole,
            Emptiness::Unrealised => false,
        };
        outcome.ok().filter(counts).map(|outcome| (search, outcome))
    }
}

/// However the main search ends, the others end with it.
struct EndOnDrop<'r, 'a>(&'r Race<'a>);

impl Drop for EndOnDrop<'_, '_> {
    fn drop(&mut self) {
        self.0.end(&self.0.side_stop).ok();
    }
}
