//! One question stands behind every verdict and warning: does some behaviour meet this goal?

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::deadlines::with_deadlines;
use super::details::SharedDetails;
use super::statistics::Tally;
use super::{Progress, Settings, Technique};
use crate::base::Stop;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::model::{AutomatonId, EdgeRef, FormulaId, LocationId, PropertyId, PropertyKind, System};

/// The program and Z3 take about this much before any work, so no limit ends a check below it.
const MEMORY_OF_THE_PROGRAM: u64 = 45 << 20;

/// What to seek at some instant of some behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Nothing but that the behaviour exists.
    Behaviour,
    /// That the formula has this truth value.
    Formula(FormulaId, bool),
    Location(AutomatonId, LocationId),
    Edge(EdgeRef),
    /// Not a behaviour, but a run that settles this query, or else its values.
    Query(PropertyId),
}

impl Goal {
    /// What would violate a property, or witness it.
    pub fn of(system: &System, id: PropertyId) -> Goal {
        let property = &system.properties[id];
        match property.kind {
            PropertyKind::Query(_) => Goal::Query(id),
            kind => Goal::Formula(property.formula, kind == PropertyKind::Reachable),
        }
    }
}

/// It owns its parts, so that an engine which is slow to stop can be left behind.
#[derive(Clone)]
pub(crate) struct Question {
    pub system: Arc<System>,
    pub goal: Goal,
    pub settings: Settings,
    /// Raised at the time-out, and as soon as another engine has answered.
    pub stop: Stop,
    pub tally: Tally,
    /// What the main search of zones holds now. Its helpers keep well below that.
    pub main_bytes: Arc<AtomicU64>,
    pub notes: Notes,
    pub details: SharedDetails,
}

/// What the engines keep between the questions about one system.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// Only the latest stays.
    graph: Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>,
    with_deadlines: Arc<OnceLock<Option<Arc<System>>>>,
    /// Whether a search for another goal has failed to rule out deadlocks on its way.
    pub(super) may_deadlock: Arc<AtomicBool>,
}

impl Notes {
    pub(super) fn keep(&self, note: Arc<dyn Any + Send + Sync>) {
        *self.graph.lock().unwrap_or_else(PoisonError::into_inner) = Some(note);
    }

    pub(super) fn recall<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.graph.lock().unwrap_or_else(PoisonError::into_inner).clone()?.downcast().ok()
    }
}

impl Question {
    pub fn new(system: Arc<System>, goal: Goal, settings: Settings, stop: Stop) -> Question {
        Question {
            system,
            goal,
            settings,
            stop,
            tally: Tally::default(),
            main_bytes: Arc::default(),
            notes: Notes::default(),
            details: SharedDetails::default(),
        }
    }

    /// The same question, which is stopped once the process holds clearly more than its limit.
    /// Zones end before that by themselves, and leave the rest to the other engines.
    pub(super) fn within_memory(self) -> Question {
        let limit = self.settings.memory_limit();
        let most = limit.saturating_add(limit / 16).max(MEMORY_OF_THE_PROGRAM);
        Question {
            stop: self.stop.within_memory(most.saturating_add(self.settings.memory_of_host)),
            ..self
        }
    }

    /// The same question about the system with its implied deadlines as invariants.
    pub(super) fn with_deadlines(&self) -> Question {
        let find =
            || self.notes.with_deadlines.get_or_init(|| with_deadlines(&self.system).map(Arc::new));
        let Some(system) = self.settings.uses(Technique::Deadlines).then(find).cloned().flatten()
        else {
            return self.clone();
        };
        self.tally
            .counts()
            .reduce(Technique::Deadlines, system.formulas.len() - self.system.formulas.len());
        Question { system, notes: Notes::default(), ..self.clone() }
    }

    /// Whether replay finds that `run` is what the goal asks for. One that was made to visit a
    /// location or an edge is taken to do so.
    pub fn is_met_by(&self, run: &Run) -> bool {
        let system = &*self.system;
        match self.goal {
            Goal::Query(id) => Behaviour::replay_run(system, run)
                .is_ok_and(|it| it.shows(&system.properties[id]).is_some()),
            Goal::Formula(formula, truth) => {
                Behaviour::replay(system, run).is_ok_and(|it| it.find(formula, truth).is_some())
            }
            _ => Behaviour::replay(system, run).is_ok(),
        }
    }

    pub fn report(&self, progress: Progress) {
        if let Some(listener) = self.settings.progress.as_ref().filter(|_| !self.stop.is_raised()) {
            listener(progress);
        }
    }
}
