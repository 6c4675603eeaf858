//! Whether any edge can still fire.

use super::fault::{Cause, Fault};
use super::grid::is_instant;
use super::instant::Instant;
use super::obstacle::{Obstacle, passes};
use super::offers::{MOST_WAYS, TOO_MANY};
use super::reading::Reading;
use super::reads::{subterms, terms_in};
use super::step::Store;
use crate::model::{EdgeRef, TermKind, VariableId};

impl Instant<'_> {
    /// Whether no edge can fire, now or after any delay that is allowed. A step that aborts the
    /// run counts as one that can fire.
    pub(super) fn is_deadlock(&self) -> Result<bool, Fault> {
        let may_delay = passes(self.check_no_urgency())?;
        let mut later = None;
        loop {
            let now = later.as_ref().unwrap_or(self);
            let is_allowed = passes(now.check_invariants())?;
            let is_last_chance =
                self.system.steps_may_mend_invariants() && is_instant(now.waited.value);
            if (is_allowed || is_last_chance) && now.can_act()? {
                return Ok(false);
            }
            later = now.later(None).filter(|_| is_allowed && may_delay);
            if later.is_none() {
                return Ok(true);
            }
        }
    }

    /// Whether no edge can fire any more, and time can get no further than the next tick.
    pub(super) fn is_stuck(&self) -> Result<bool, Fault> {
        let next = self.moved_to(self.waited + Reading::fixed(1));
        let may_wait = passes(self.check_no_urgency())? && passes(next.check_invariants())?;
        Ok(!may_wait && self.is_deadlock()?)
    }

    /// Whether some edge can fire at this very instant. If a step can, one of the highest rank can.
    fn can_act(&self) -> Result<bool, Fault> {
        let fault = |obstacle: Obstacle| obstacle.fault().unwrap_or(Cause::Misplaced.into());
        let can_fire = |edges: &[EdgeRef]| Ok(self.unless_blocked(self.complete(edges))?.is_some());
        if !self.system.edges_may_coincide() {
            return match self.any_offer(&mut { can_fire }).map_err(fault) {
                Err(fault) if !fault.is_limit() && self.system.dialect.aborts() => Ok(true),
                other => other,
            };
        }
        let gap = self.since_change();
        if self.watch.sign(gap - Reading::fixed(self.grid.place(self.system.delta))).is_lt() {
            return Ok(false);
        }
        // Steps that each break an invariant may keep it if they come together.
        let mut sets: Vec<Vec<EdgeRef>> = Vec::new();
        let alone = self.any_offer(&mut { can_fire }).map_err(fault)?;
        for offer in if alone { Vec::new() } else { self.offers().map_err(fault)? } {
            let joined = sets.iter().map(|set| [&set[..], &offer].concat());
            for mut set in joined.chain([offer.clone()]).collect::<Vec<_>>() {
                set.sort();
                let is_disjoint = set.windows(2).all(|it| it[0].automaton != it[1].automaton);
                if is_disjoint && passes(self.fire(&set))? {
                    if can_fire(&set).map_err(fault)? {
                        return Ok(true);
                    }
                    sets.push(set);
                }
            }
            if sets.len() > MOST_WAYS {
                return Err(TOO_MANY.into());
            }
        }
        Ok(alone)
    }

    /// Checks that `edges` can fire, with some values of the signals that keep the invariants.
    pub(super) fn complete(&self, edges: &[EdgeRef]) -> Result<(), Obstacle> {
        self.choose_signals(edges, &mut self.fire(edges)?)
    }

    /// Changes the signals in `store`, which `edges` have left, if the invariants then ask for that.
    pub(super) fn choose_signals(
        &self,
        edges: &[EdgeRef],
        store: &mut Store,
    ) -> Result<(), Obstacle> {
        let unchanged = self.check_arrival(edges, store, self.system.automata.ids());
        if !matches!(unchanged, Err(Obstacle::Invariant { fault: None, .. })) {
            return unchanged;
        }
        let signals = self.constrained_signals(edges);
        let bounds = |signal: VariableId| self.system.variables[signal].domain.bounds();
        signals.iter().for_each(|&it| store.values.to_mut()[it] = bounds(it).0);
        for _ in 0..MOST_WAYS {
            if !signals.is_empty()
                && passes(self.check_arrival(edges, store, self.system.automata.ids()))?
            {
                return Ok(());
            }
            let Some(next) = signals.iter().position(|&it| store.values[it] < bounds(it).1) else {
                return unchanged;
            };
            let values = store.values.to_mut();
            values[signals[next]] += 1;
            signals[..next].iter().for_each(|&it| values[it] = bounds(it).0);
        }
        Err(Fault::from(TOO_MANY).into())
    }

    /// The signals that the invariants after `edges` may read.
    fn constrained_signals(&self, edges: &[EdgeRef]) -> Vec<VariableId> {
        let (system, targets) = (self.system, self.targets(edges));
        if system.inputs().next().is_none() {
            return Vec::new();
        }
        let invariants =
            system.automata.iter().flat_map(|(id, it)| &it.locations[targets[id]].invariants);
        let terms = subterms(system, terms_in(system, invariants.copied()));
        let read = terms.into_iter().flat_map(|term| match &system.terms[term].kind {
            TermKind::Variable(element) => element.candidates(),
            _ => &[],
        });
        let mut signals: Vec<_> =
            read.copied().filter(|&it| system.variables[it].initial.is_none()).collect();
        signals.sort();
        signals.dedup();
        signals
    }
}
