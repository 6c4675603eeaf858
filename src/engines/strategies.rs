//! Which strategies work on a question, and with what budgets.

use std::time::Duration;

use super::race::Entrant;
use super::{Answer, Engine, Goal, Method, Question, Technique, sampling, zones};
use crate::base::Halt;
use crate::base::cores::Budget;
use crate::model::{Dialect, QueryKind, System};

const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Zones answer most small questions within this time, before a solver would have started. An easy
/// question then costs only their work, and gets the same trace every time.
const SOLVER: Budget = Budget { delay: ms(15), ..Budget::MAIN };
/// IC3 is the slowest to warm up, and most of what it proves early, the others prove earlier.
const DELAY_OF_IC3: Duration = ms(65);
/// Most abstractions end within their lead, with a proof or with a run that disqualifies them.
const ABSTRACTION: Budget = Budget { delay: ms(5), lead: ms(500), parts: 16, alone: ms(3_000) };
/// A search for a trace pays off early or not at all.
const LONG_SHOT: Budget = Budget { delay: ms(10), lead: ms(100), parts: 64, alone: ms(100) };
/// Whoever asks `E<>` or `reachable` expects a trace, so the search for one is no long shot.
const EXPECTED_TRACE: Budget = Budget { delay: ms(10), lead: ms(800), parts: 16, alone: ms(500) };
/// Encoding a model for a solver takes a while, and seldom brings a trace that zones miss.
const SPACED_LASSO: Budget = Budget { delay: ms(400), lead: ms(200), parts: 32, alone: ms(3_000) };
/// With this many automata or clocks a single state costs milliseconds, so slices go first.
const WIDE: usize = 200;
const DELAY_ON_A_WIDE_MODEL: Duration = ms(200);

/// Encoding a model cannot be stopped, so a solver starts only if about this much fits for each edge.
const BYTES_PER_ENCODED_EDGE: u64 = 8 << 10;
const LEAST_ROOM: u64 = 20 << 20;

/// `proved` is the part of the question for which a proof is sought. Any trace for `whole` will do.
pub(super) fn list_entrants(whole: &Question, proved: &Question) -> Vec<Entrant> {
    let Question { system, goal, settings, .. } = whole;
    let mut entrants = Vec::new();
    if settings.allows(Engine::Zones) {
        let is_wide = system.automata.len().max(system.clocks.len()) > WIDE;
        let later = |budget: Budget| match is_wide {
            true => Budget { delay: budget.delay + DELAY_ON_A_WIDE_MODEL, ..budget },
            false => budget,
        };
        let tracing = if expects_a_trace(system, *goal) { EXPECTED_TRACE } else { LONG_SHOT };
        let searches = [
            (Technique::Zones, proved, later(Budget::MAIN)),
            (Technique::Abstraction, proved, ABSTRACTION),
            (Technique::Slice, whole, Budget { alone: ABSTRACTION.alone, ..tracing }),
            (
                Technique::Guided,
                whole,
                later(Budget { parts: LONG_SHOT.parts, lead: tracing.lead / 2, ..tracing }),
            ),
            (Technique::RandomWalk, whole, later(tracing)),
        ];
        entrants.extend(searches.map(|(strategy, question, budget)| {
            Entrant::new(strategy, budget, question, move |it| zones::answer(strategy, it))
        }));
    }
    let may_be_spaced = system.dialect == Dialect::Tam
        && !matches!(goal, Goal::Query(_))
        && [Engine::Z3, Engine::Zones].into_iter().all(|it| settings.allows(it));
    let edges: usize = system.automata.values().map(|it| it.edges.len()).sum();
    let has_room = edges as u64 * BYTES_PER_ENCODED_EDGE <= settings.memory_limit().max(LEAST_ROOM);
    if !has_room {
        let halt = Halt::OutOfMemory { limit: settings.memory_limit() };
        let refusal =
            move |_: &Question| Ok(Some(Answer::Unfinished { cleared: None, halt }.into()));
        let is_alone = entrants.is_empty();
        entrants.extend(is_alone.then(|| Entrant::new(Technique::Z3, SOLVER, whole, refusal)));
    } else if !system.has_delta() && may_be_spaced {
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
        Goal::Query(id) => system.query(id).is_some_and(|query| {
            matches!(query.kind, QueryKind::Possibly | QueryKind::PotentiallyAlways)
        }),
        Goal::Behaviour | Goal::Location(..) | Goal::Edge(_) => true,
    }
}
