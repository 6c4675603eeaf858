//! Which strategies work on a question, and with what budgets.

use std::time::Duration;

use super::race::Entrant;
use super::{Answer, Engine, Goal, Method, Question, Technique, sampling, zones};
use crate::base::Halt;
use crate::base::cores::Budget;
use crate::model::{Dialect, System};

const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Zones answer most small questions within this time, before a solver would have started. An easy
/// question then costs only their work, and gets the same trace every time.
const SOLVER: Budget = Budget { delay: ms(15), ..Budget::MAIN };
/// IC3 is the slowest to warm up, and most of what it proves early, the others prove earlier.
const DELAY_OF_IC3: Duration = ms(65);
/// Most abstractions end within its patience, with a proof or with a run that disqualifies them.
const ABSTRACTION: Budget =
    Budget { delay: ms(5), parts: 3, patience: Some(ms(150)), alone: ms(3_000) };
/// With a `delta` the steps multiply with the automata, so a small abstraction is the best hope of zones.
const ABSTRACTION_WITH_A_DELTA: Budget =
    Budget { parts: 0, patience: Some(ms(400)), ..ABSTRACTION };
/// If a proof is expected, it has more patience. Beside three engines it keeps a core for a third of that.
const LEADING_ABSTRACTION: Budget =
    Budget { patience: Some(ms(1_000)), ..ABSTRACTION_WITH_A_DELTA };
/// A search for a trace that nobody expects pays off early or not at all.
const LONG_SHOT: Budget = Budget { delay: ms(10), parts: 4, patience: Some(ms(5)), alone: ms(100) };
/// Whoever asks `E<>` or `reachable` expects a trace.
const EXPECTED_TRACE: Budget = Budget { patience: Some(ms(120)), alone: ms(500), ..LONG_SHOT };
/// Slices are small, and most end at once.
const SLICE: Budget = Budget { patience: Some(ms(40)), alone: ABSTRACTION.alone, ..EXPECTED_TRACE };
/// With a `delta` the solvers and the abstractions take the cores, and slices are the best hope of zones
/// for a trace. So they go first for a while, if a trace to some goal is expected.
const LEADING_SLICE: Budget = Budget { parts: 0, patience: Some(ms(60)), ..SLICE };
/// A guided search repeats much of the main one, so it gets less even then.
const PATIENCE_OF_GUIDED: Duration = ms(60);
/// With a `delta` the bounded search finds most traces, and the cores are taken.
const DELAY_BESIDE_SOLVERS: Duration = ms(300);
/// Encoding a model for a solver takes a while, and seldom brings a trace that zones miss.
const SPACED_LASSO: Budget =
    Budget { delay: ms(400), parts: 2, patience: Some(ms(30)), alone: ms(3_000) };
/// With this many automata or clocks a single state costs milliseconds, so slices go first.
const WIDE: usize = 200;
const DELAY_ON_A_WIDE_MODEL: Duration = ms(200);
/// The making of one zone cannot be stopped, so they also get as long as that takes, for each entry.
const DELAY_PER_ENTRY: Duration = Duration::from_nanos(20);

/// To copy or encode a model cannot be stopped, so only the main search of zones starts unless about
/// this much fits for each edge.
const BYTES_PER_ENCODED_EDGE: u64 = 8 << 10;
const LEAST_ROOM: u64 = 20 << 20;

/// `proved` is the part of the question for which a proof is sought. Any trace for `whole` will do.
pub(super) fn list_entrants(whole: &Question, proved: &Question) -> Vec<Entrant> {
    let Question { system, goal, settings, .. } = whole;
    let mut entrants = Vec::new();
    let edges: usize = system.automata.values().map(|it| it.edges.len()).sum();
    let has_room = edges as u64 * BYTES_PER_ENCODED_EDGE <= settings.memory_limit().max(LEAST_ROOM);
    if settings.allows(Engine::Zones) {
        let is_wide = system.automata.len().max(system.clocks.len()) > WIDE;
        let later = |budget: Budget, by| Budget { delay: budget.delay + by, ..budget };
        let entries = u32::try_from(system.clocks.len().pow(2)).unwrap_or(u32::MAX);
        let wait = if is_wide {
            DELAY_ON_A_WIDE_MODEL + DELAY_PER_ENTRY * entries
        } else {
            Duration::ZERO
        };
        let is_expected = expects_a_trace(system, *goal);
        let (abstraction, wait_to_trace) = match system.has_sampling_unit() {
            true if is_expected => (ABSTRACTION_WITH_A_DELTA, DELAY_BESIDE_SOLVERS),
            true => (LEADING_ABSTRACTION, DELAY_BESIDE_SOLVERS),
            false => (ABSTRACTION, wait),
        };
        let tracing = if is_expected { EXPECTED_TRACE } else { LONG_SHOT };
        let slices_lead = is_expected && system.has_sampling_unit() && *goal != Goal::Behaviour;
        let guided = Budget { patience: tracing.patience.min(Some(PATIENCE_OF_GUIDED)), ..tracing };
        let searches = [
            (Technique::Zones, proved, later(Budget::MAIN, wait)),
            (Technique::Abstraction, proved, abstraction),
            (Technique::Slice, whole, if slices_lead { LEADING_SLICE } else { SLICE }),
            (Technique::Guided, whole, later(guided, wait_to_trace)),
            (Technique::RandomWalk, whole, later(tracing, wait_to_trace)),
        ];
        let searches = searches.into_iter().filter(|it| has_room || it.0 == Technique::Zones);
        entrants.extend(searches.map(|(strategy, question, budget)| {
            Entrant::new(strategy, budget, question, move |it| zones::answer(strategy, it))
        }));
    }
    let may_be_spaced = system.dialect == Dialect::Tam
        && !matches!(goal, Goal::Query(_))
        && [Engine::Z3, Engine::Zones].into_iter().all(|it| settings.allows(it));
    if !has_room {
        let halt = Halt::OutOfMemory { limit: settings.memory_limit() };
        let refusal =
            move |_: &Question| Ok(Some(Answer::Unfinished { cleared: None, halt }.into()));
        let is_alone = entrants.is_empty();
        entrants.extend(is_alone.then(|| Entrant::new(Technique::Z3, SOLVER, whole, refusal)));
    } else if !system.has_sampling_unit() && may_be_spaced {
        entrants.push(Entrant::new(Technique::SpacedLasso, SPACED_LASSO, whole, sampling::spaced));
    } else if let Some([search, prove]) = sampling::share_task(whole) {
        // The bounded methods use IC3 too: that a view has no lasso of any length is often far
        // quicker to show than that it has none of one length. They still claim their bound alone.
        let delay = if settings.allows(Engine::Zones) { DELAY_OF_IC3 } else { SOLVER.delay };
        let solvers =
            [(Engine::Z3, SOLVER, search), (Engine::Ic3, Budget { delay, ..SOLVER }, prove)];
        for (engine, budget, work) in solvers.into_iter().filter(|it| settings.allows(it.0)) {
            let entrant = Entrant::new(engine.technique(), budget, whole, |_| work());
            entrants.push(entrant.settling_for_a_bound(settings.method != Method::Auto));
        }
    }
    entrants.retain(|it| settings.uses(it.strategy));
    entrants
}

fn expects_a_trace(system: &System, goal: Goal) -> bool {
    match goal {
        Goal::Formula(_, truth) => truth,
        Goal::Query(id) => system.is_existential(&system.properties[id]),
        Goal::Behaviour | Goal::Location(..) | Goal::Edge(_) => true,
    }
}
