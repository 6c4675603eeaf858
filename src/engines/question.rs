//! One question stands behind every verdict and warning: does some behaviour meet this goal?

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Progress, Settings};
use crate::base::Stop;
use crate::evidence::replay::Behaviour;
use crate::evidence::trace::Run;
use crate::model::{AutomatonId, EdgeRef, FormulaId, LocationId, PropertyId, PropertyKind, System};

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
    /// Raised by an engine that has only its proof left to check, so that the others free the cores.
    pub rivals: Stop,
    pub notes: Notes,
}

/// What an engine keeps between the questions about one system. Only the latest note stays.
#[derive(Clone, Default)]
pub(crate) struct Notes(Arc<Mutex<Option<Arc<dyn Any + Send + Sync>>>>);

impl Notes {
    pub(super) fn keep(&self, note: Arc<dyn Any + Send + Sync>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(note);
    }

    pub(super) fn recall<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()?.downcast().ok()
    }
}

impl Question {
    pub fn new(system: Arc<System>, goal: Goal, settings: Settings, stop: Stop) -> Question {
        Question { system, goal, settings, stop, rivals: Stop::default(), notes: Notes::default() }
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
