//! What each automaton is waiting for, where none can move.

use super::behaviour::Behaviour;
use super::instant::Instant;
use super::obstacle::Obstacle;
use crate::evidence::trace::Position;
use crate::model::{AutomatonId, EdgeRef, FormulaId, Role};

/// Of an automaton's edges, this many are looked at, and this many reasons are given.
const MOST_EDGES: usize = 64;
const MOST_REASONS: usize = 4;

impl Behaviour<'_> {
    /// A sentence on each of `automata`.
    pub fn waiting(&self, position: Position, automata: &[AutomatonId]) -> Vec<String> {
        let walker = self.walker(position.state);
        let now = walker.at(position.time);
        let offers = now.offers().unwrap_or_default();
        automata.iter().map(|&it| now.wait_of(it, &offers)).collect()
    }

    /// A sentence on what limits the delay from `position`, if anything does, and whose it is.
    pub fn deadline(&self, position: Position) -> Option<(Option<AutomatonId>, String)> {
        self.walker(position.state).at(position.time).deadline()
    }
}

impl<'a> Instant<'a> {
    pub(super) fn deadline(self) -> Option<(Option<AutomatonId>, String)> {
        let mut now = self;
        if let Err(obstacle) = now.check_no_urgency() {
            let owner = match obstacle {
                Obstacle::UrgentLocation(automaton) => Some(automaton),
                Obstacle::UrgentStep(edge) => Some(edge.automaton),
                _ => None,
            };
            return Some((owner, format!("Meanwhile, {}.", now.describe(obstacle))));
        }
        loop {
            if let Err(obstacle @ Obstacle::Invariant { automaton, .. }) = now.check_invariants() {
                let (word, time) = match now.waited.value % 2 {
                    0 => ("reach", now.time()),
                    _ => ("pass", now.time() - now.grid.time(1)),
                };
                let invariant = now.cite_invariant(obstacle)?;
                let sentence = format!("Time cannot {word} {time}, because of {invariant}.");
                return Some((Some(automaton), sentence));
            }
            now = now.later(None)?;
        }
    }

    pub(super) fn wait_of(&self, id: AutomatonId, offers: &[Vec<EdgeRef>]) -> String {
        let automaton = &self.system.automata[id];
        let (name, at) = (&automaton.name, &automaton.locations[self.state.locations[id]].name);
        let mut needs: Vec<String> = Vec::new();
        for need in self.leaving(id).take(MOST_EDGES).map(|edge| self.need(edge, offers)) {
            if !needs.contains(&need) {
                needs.push(need);
            }
        }
        if needs.is_empty() {
            return format!("{name} is in {at}, which no edge leaves.");
        }
        if needs.len() > MOST_REASONS || self.leaving(id).nth(MOST_EDGES).is_some() {
            needs.truncate(MOST_REASONS - 1);
            needs.push("for what its other edges need".into());
        }
        format!("{name} waits in {at} {}.", needs.join(", or "))
    }

    /// The first point that waiting can reach at which the guard of `id` holds.
    fn opening(&self, id: EdgeRef) -> Option<Instant<'a>> {
        self.check_no_urgency().ok()?;
        let mut now = self.moved_to(self.waited);
        while now.check_invariants().is_ok() {
            if now.open(id).is_ok() {
                return Some(now);
            }
            now = now.later(None)?;
        }
        None
    }

    pub(super) fn need_guard(&self, guard: FormulaId) -> String {
        format!("for `{}`{}", self.system.show(guard), self.facts(guard))
    }

    /// What keeps `id` from firing, to follow the word "waits".
    pub(super) fn need(&self, id: EdgeRef, offers: &[Vec<EdgeRef>]) -> String {
        let system = self.system;
        let to = &system.automata[id.automaton].locations[system.edge(id).to].name;
        let message = match self.open(id) {
            Ok(message) => message,
            Err(Obstacle::FalseGuard(_, guard)) => {
                return match self.opening(id) {
                    Some(later) => later.need(id, &later.offers().unwrap_or_default()),
                    None => self.need_guard(guard),
                };
            }
            Err(obstacle) => return format!("to go to {to}, but {}", self.describe(obstacle)),
        };
        let step = offers.iter().find(|offer| offer.contains(&id));
        let obstacle = match (step, message) {
            (Some(step), _) => self.complete(step).and_then(|()| self.check_priority(step)).err(),
            (None, None) => self.complete(&[id]).err(),
            (None, Some((Role::Send, _))) => self.update(id, self.store(), None).err(),
            (None, Some(_)) => None,
        };
        match (obstacle, message.map(|(role, it)| (role, &system.channels[it].name))) {
            (Some(obstacle), _) => match self.cite_invariant(obstacle) {
                Some(invariant) => format!("to go to {to}, which would break {invariant}"),
                None => format!("to go to {to}, but {}", self.describe(obstacle)),
            },
            (None, Some((Role::Send, name))) if step.is_none() => {
                format!("for a receiver of {name}")
            }
            (None, Some((Role::Receive, name))) if step.is_none() => {
                format!("for a sender of {name}")
            }
            (None, Some((Role::Join, name))) if step.is_none() => {
                format!("for the others to join in {name}")
            }
            (None, _) => format!("to go to {to}, for which it is too soon after the last change"),
        }
    }
}
