//! Running searches to their end, and having a proof checked.

use std::time::Duration;

use super::certificate::{self, Failure};
use super::meter::{WORK_BETWEEN_LOOKS, WorkMeter};
use super::product::{Objective, Reductions};
use super::search::{Emptiness, EmptinessCheck, Explorer, SearchSetup};
use super::space::Space;
use super::symmetry::{Symmetry, list_representatives};
use crate::base::Halt;
use crate::base::cores::exclusively;
use crate::engines::conjuncts::Conjuncts;
use crate::engines::{InternalError, Question, Technique};
use crate::model::FormulaId;
use crate::network::Forgetting;

/// A proof is checked unasked if that takes no longer than this.
const TIME_TO_CERTIFY: Duration = Duration::from_secs(1);

/// The first of a helper's searches is the likeliest to end, and tries about this many transitions alone.
const LEAD: usize = 20_000;

pub(crate) enum Setback {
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
        let is_proof = matches!(outcome, Emptiness::Empty) && !search.may_miss_runs();
        let explorer = &mut search.explorer;
        let detail = format!(
            "a search of {} zones{}",
            explorer.graph.list_nodes().count(),
            if explorer.setup.symmetry.is_trivial() { "" } else { ", up to symmetry" },
        );
        let is_certified = is_proof && certify(question, explorer)?;
        Ok(Solution { outcome, is_certified, has_overflowed: explorer.has_overflowed(), detail })
    }

    /// That of a helper which has nothing to say, unless testers with more room would change that.
    pub fn unsettled(has_overflowed: bool) -> Solution {
        Solution {
            outcome: Emptiness::Unrealised,
            is_certified: false,
            has_overflowed,
            detail: String::new(),
        }
    }
}

/// Whether the proof of an empty search was checked.
pub(super) fn certify(question: &Question, explorer: &mut Explorer) -> Result<bool, Setback> {
    let is_asked = question.settings.certify;
    let (graph, space) = (&explorer.graph, &mut *explorer.expander.space);
    let mut check =
        |limit| exclusively(|| certificate::check((graph, &mut *space), &explorer.setup, limit));
    match if is_asked {
        question.stop.without_deadlines(|| check(Duration::MAX))
    } else {
        check(TIME_TO_CERTIFY)
    } {
        Ok(()) => Ok(true),
        Err(Failure::Halted(halt)) if is_asked => Err(halt.into()),
        Err(Failure::Halted(_)) => Ok(false),
        Err(Failure::Rejected(why)) => {
            Err(Setback::Broken(InternalError(format!("a proof failed its check: {why}"))))
        }
    }
}

/// The search of the question's own system, with the reductions that keep both proofs and traces.
pub(super) fn set_up<'a>(question: &'a Question, objective: &'a Objective) -> SearchSetup<'a> {
    let is_reachability = objective.is_reachability();
    let most = if is_reachability { Forgetting::Irrelevant } else { Forgetting::Dead };
    let reductions = Reductions {
        serve_all_queries: is_reachability && question.settings.uses(Technique::CachedZones),
        ..allow(question, most)
    };
    SearchSetup { reductions, ..SearchSetup::new(&question.system, objective, &question.stop) }
}

/// The reductions that the settings allow, for a search that serves this question alone.
pub(super) fn allow(Question { settings, .. }: &Question, most: Forgetting) -> Reductions {
    Reductions {
        forgetting: if settings.uses(Technique::LiveVariables) {
            most
        } else {
            Forgetting::Nothing
        },
        partial_order: settings.uses(Technique::PartialOrder),
        most_steps: settings.most_steps,
        ..Reductions::default()
    }
}

/// Whether a helper's search does without more variables than the main one would on its system.
pub(super) fn forgets_more(question: &Question, setup: &SearchSetup) -> bool {
    let count = |setup: &SearchSetup| setup.space().map_or(0, |it| it.network().count_forgotten());
    let main = SearchSetup { system: setup.system, ..set_up(question, setup.objective) };
    setup.system.variables.len() > 0 && count(setup) > count(&main)
}

/// The symmetry of a setup's space. It sorts the states on cycles too.
pub(super) fn find_symmetry(setup: &SearchSetup, space: &dyn Space) -> Symmetry {
    let found = space.list_observed().map(|it| Symmetry::find(space.network(), &it, &setup.stop));
    let mut symmetry = found.unwrap_or_default();
    symmetry.folds_cycles = !setup.objective.is_reachability();
    symmetry
}

/// The parts that need a proof of their own: one of each orbit, if the settings allow symmetry.
pub(in crate::engines) fn choose_conjuncts(
    question: &Question,
    parts: &Conjuncts,
) -> Vec<FormulaId> {
    match question.settings.uses(Technique::Symmetry) {
        true => list_representatives(&parts.system, &parts.formulas, &question.stop),
        false => parts.formulas.clone(),
    }
}

/// Gives a search a short turn.
pub(super) fn advance(
    meter: &WorkMeter,
    search: &mut EmptinessCheck,
) -> Result<Option<Emptiness>, Halt> {
    // A search that has not had a turn yet has only its start to show for it.
    let before = if search.has_begun() { (search.states(), search.work()) } else { (0, 0) };
    let outcome = search.advance(WORK_BETWEEN_LOOKS);
    meter.count(search.states() - before.0, search.work() - before.1);
    meter.note_reductions(&search.explorer);
    outcome
}

/// Runs a search to its end, or until it has tried `work` transitions.
pub(super) fn run_for(
    meter: &WorkMeter,
    search: &mut EmptinessCheck,
    work: usize,
) -> Result<Option<Emptiness>, Halt> {
    while search.work() < work {
        let outcome = advance(meter, search);
        if let Some(outcome) = outcome.inspect_err(|_| meter.note_growth(&search.explorer))? {
            return Ok(Some(outcome));
        }
        let goes_on = meter.check(search.explorer.graph.len(), search.explorer.graph.bytes());
        goes_on.inspect_err(|_| meter.note_growth(&search.explorer))?;
    }
    Ok(None)
}

pub(super) fn exhaust(meter: &WorkMeter, search: &mut EmptinessCheck) -> Result<Emptiness, Halt> {
    run_for(meter, search, usize::MAX)?.ok_or(Halt::Stopped)
}

/// Takes turns at a helper's searches until one ends in a way that `counts`. Earlier ones in the
/// list are smaller, and get more turns. Each is made at its first turn, which most never get.
pub(super) fn run_until<'a>(
    (question, meter): (&Question, &WorkMeter),
    unmade: impl Iterator<Item = EmptinessCheck<'a>>,
    counts: impl Fn(&Emptiness) -> bool,
) -> Result<Solution, Setback> {
    let (mut unmade, mut has_overflowed) = (unmade.fuse(), false);
    let mut searches: Vec<EmptinessCheck> = Vec::new();
    loop {
        let due = |&at: &usize| {
            (searches.get(at).map_or(0, EmptinessCheck::work) + LEAD * at.min(1)) * (1 + at)
        };
        let count = searches.len();
        let next = (0..count).min_by_key(due);
        if next.is_none_or(|at| due(&count) < due(&at))
            && let Some(search) = unmade.next()
        {
            searches.push(search);
            continue;
        }
        let Some(at) = next else { return Ok(Solution::unsettled(has_overflowed)) };
        if let Some(outcome) = advance(meter, &mut searches[at]).transpose() {
            let mut search = searches.remove(at);
            has_overflowed |= search.explorer.has_overflowed();
            if let Some(outcome) = outcome.ok().filter(&counts) {
                return Solution::new(question, &mut search, outcome);
            }
        }
        meter.check(0, searches.iter().map(|it| it.explorer.graph.bytes()).sum())?;
    }
}
