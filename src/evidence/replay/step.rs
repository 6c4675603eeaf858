//! Whether a set of edges may fire together at an instant, and the values that it leaves.

use std::borrow::Cow;

use super::condition::{Valuation, Values};
use super::instant::Instant;
use super::obstacle::{EdgePart, Obstacle, passes};
use super::reading::Reading;
use super::sharing::{self, EdgeAccesses, Firing};
use crate::base::Arena;
use crate::model::{AutomatonId, ChannelId, ClockId, EdgeRef, LocationId, Role, Urgency};

/// Variables and clocks, part of the way through a step or at its end.
#[derive(Clone)]
pub(super) struct Store<'a> {
    pub values: Cow<'a, Values>,
    /// As at the start of the delay before the step. One that is set has no rate.
    pub clocks: Cow<'a, Arena<ClockId, Reading>>,
}

impl<'a> Instant<'a> {
    pub(super) fn store(&self) -> Store<'a> {
        Store { values: Cow::Borrowed(&self.state.values), clocks: Cow::Borrowed(self.clocks) }
    }

    /// Fires `edges`, which are in the order of their automata or else of their vector. It leaves
    /// out priorities, the invariants afterwards, and the gap since the last change.
    pub(super) fn fire(&self, edges: &[EdgeRef]) -> Result<Store<'a>, Obstacle> {
        let open = |&edge| {
            Ok(Firing { edge, message: self.open(edge)?, footprint: EdgeAccesses::default() })
        };
        let mut firings = edges.iter().map(open).collect::<Result<Vec<_>, Obstacle>>()?;
        self.check_pairing(&firings)?;
        self.check_commitment(edges)?;
        for sender in &firings {
            if let Some((Role::Send, channel)) = sender.message
                && self.system.channels[channel].broadcast
            {
                self.check_broadcast(&firings, sender.edge, channel)?;
            }
        }
        // Only edges that are not alone at their instant can get in each other's way.
        let is_shared = self.system.edges_may_coincide() && firings.len() > 1;
        firings.sort_by_key(|firing| firing.has_role(Role::Receive));
        let mut store = self.store();
        for firing in &mut firings {
            store = self.update(firing.edge, store, is_shared.then_some(&mut firing.footprint))?;
        }
        if is_shared {
            sharing::check(self.valuation(), firings)?;
        }
        if self.system.steps_may_mend_invariants() {
            self.valuation().check_invariants(edges.iter().map(|edge| edge.automaton))?;
        }
        Ok(store)
    }

    pub(super) fn targets(&self, edges: &[EdgeRef]) -> Arena<AutomatonId, LocationId> {
        let mut locations = self.state.locations.clone();
        for &edge in edges {
            locations[edge.automaton] = self.system.edge(edge).to;
        }
        locations
    }

    /// Checks the invariants of `automata` after `edges` have left `store`.
    pub(super) fn check_arrival(
        &self,
        edges: &[EdgeRef],
        store: &Store,
        automata: impl IntoIterator<Item = AutomatonId>,
    ) -> Result<(), Obstacle> {
        let locations = self.targets(edges);
        let mut after = self.valuation();
        after.locations = &locations;
        (after.values, after.clocks) =
            (Cow::Borrowed(&*store.values), Cow::Borrowed(&*store.clocks));
        after.check_invariants(automata)
    }

    /// Checks an edge's source, guard and channel index, and gives its message.
    pub(super) fn open(&self, id: EdgeRef) -> Result<Option<(Role, ChannelId)>, Obstacle> {
        let edge = self.system.edge(id);
        if self.state.locations[id.automaton] != edge.from {
            return Err(Obstacle::Elsewhere(id));
        }
        let mut valuation = self.valuation();
        if let Some(guard) = edge.guard
            && !valuation
                .guard(guard)
                .map_err(|it| Obstacle::Undefined(id, EdgePart::Guard(guard), it))?
        {
            return Err(Obstacle::FalseGuard(id, guard));
        }
        let Some(message) = &edge.message else { return Ok(None) };
        let channel = valuation.element(&message.channel);
        Ok(Some((
            message.role,
            channel.map_err(|it| Obstacle::Undefined(id, EdgePart::Channel, it))?,
        )))
    }

    /// Runs an edge's resets, updates and effects.
    pub(super) fn update(
        &self,
        id: EdgeRef,
        store: Store<'a>,
        mut footprint: Option<&mut EdgeAccesses>,
    ) -> Result<Store<'a>, Obstacle> {
        let edge = self.system.edge(id);
        if edge.resets.is_empty() && edge.updates.is_empty() && edge.effects.is_empty() {
            return Ok(store);
        }
        let undefined = |part| move |fault| Obstacle::Undefined(id, part, fault);
        let mut now: Valuation = self.valuation();
        (now.values, now.clocks) = (store.values, store.clocks);
        for reset in &edge.resets {
            let value = reset.value.map_or(Ok(Reading::fixed(0)), |it| self.valuation().amount(it));
            value
                .and_then(|it| now.set_clock(reset.clock, it))
                .map_err(undefined(EdgePart::Reset))?;
        }
        for update in &edge.updates {
            let undefined = undefined(EdgePart::Update(update.span));
            now.start_afresh();
            let target = now.element(&update.target).map_err(undefined)?;
            let value = now.value(update.value).map_err(undefined)?;
            if let Some(footprint) = &mut footprint {
                footprint.add_update(&mut now, update, target);
            }
            now.set_variable(target, value).map_err(undefined)?;
        }
        for &effect in &edge.effects {
            now.value(effect).map_err(undefined(EdgePart::Effect))?;
        }
        Ok(Store {
            values: Cow::Owned(now.values.into_owned()),
            clocks: Cow::Owned(now.clocks.into_owned()),
        })
    }

    /// What an open edge makes of `store`, if it is enabled there. In other tools' dialects it is,
    /// whatever its updates do, so they are not run.
    pub(super) fn enable(
        &self,
        edge: EdgeRef,
        store: &Store<'a>,
    ) -> Result<Option<Store<'a>>, Obstacle> {
        if self.system.dialect.aborts() {
            return Ok(Some(store.clone()));
        }
        self.unless_blocked(self.update(edge, store.clone(), None))
    }

    /// Nothing in place of an obstacle, unless that aborts the run or is a limit of replay.
    pub(super) fn unless_blocked<T>(
        &self,
        result: Result<T, Obstacle>,
    ) -> Result<Option<T>, Obstacle> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(obstacle) if obstacle.fault().is_some() && self.system.dialect.aborts() => {
                Err(obstacle)
            }
            Err(obstacle) => Ok(passes::<T>(Err(obstacle)).map(|_| None)?),
        }
    }

    /// The edges by which `automaton` can receive on `channel` after `store`, and what they leave.
    pub(super) fn receivers(
        &self,
        automaton: AutomatonId,
        channel: ChannelId,
        store: &Store<'a>,
    ) -> Result<Vec<(EdgeRef, Store<'a>)>, Obstacle> {
        let mut found = Vec::new();
        for edge in self.leaving(automaton) {
            let may_receive = self.system.edge(edge).message.as_ref().is_some_and(|message| {
                message.role == Role::Receive && message.channel.candidates().contains(&channel)
            });
            if may_receive
                && self.unless_blocked(self.open(edge))? == Some(Some((Role::Receive, channel)))
            {
                found.extend(self.enable(edge, store)?.map(|after| (edge, after)));
            }
        }
        Ok(found)
    }

    fn check_pairing(&self, firings: &[Firing]) -> Result<(), Obstacle> {
        for firing in firings {
            let Some((role, channel)) = firing.message else { continue };
            let count =
                |role| firings.iter().filter(|f| f.message == Some((role, channel))).count();
            let binary = !self.system.channels[channel].broadcast;
            let fault = match (role, count(Role::Send), count(Role::Receive)) {
                (Role::Receive, 0, _) => "no edge sends on it",
                (Role::Send, 2.., _) => "so does another edge",
                (Role::Send, _, 0) if binary => "no edge receives it",
                (Role::Send, _, 2..) if binary => "several edges receive it",
                _ => continue,
            };
            return Err(Obstacle::Unpaired(firing.edge, role, channel, fault));
        }
        let [first, rest @ ..] = firings else { return Ok(()) };
        if !self.system.edges_may_coincide()
            && let Some(other) = rest.iter().find(|other| !other.is_joined_to(first))
        {
            return Err(Obstacle::Separate(first.edge, other.edge));
        }
        let edges = || firings.iter().map(|firing| firing.edge).collect::<Vec<_>>();
        if first.has_role(Role::Join) && !self.vector_orders(&edges()).contains(&edges()) {
            return Err(Obstacle::NoVector(first.edge));
        }
        Ok(())
    }

    pub(super) fn check_commitment(&self, edges: &[EdgeRef]) -> Result<(), Obstacle> {
        let is_committed = |automaton| self.urgency(automaton) == Urgency::Committed;
        match self.system.automata.ids().find(|&it| is_committed(it)) {
            Some(automaton) if !edges.iter().any(|edge| is_committed(edge.automaton)) => {
                Err(Obstacle::Committed(automaton))
            }
            _ => Ok(()),
        }
    }

    /// Checks that a broadcast takes along all who can hear it. Whether one can depends on the
    /// updates that this broadcast has run so far, and on no other edge of the instant.
    fn check_broadcast(
        &self,
        firings: &[Firing],
        sender: EdgeRef,
        channel: ChannelId,
    ) -> Result<(), Obstacle> {
        let run = |edge, store| match self.system.dialect.aborts() {
            true => Ok(store),
            false => self.update(edge, store, None),
        };
        let mut store = run(sender, self.store())?;
        for automaton in self.system.automata.ids().filter(|&id| id != sender.automaton) {
            let receives = |firing: &&Firing| {
                firing.edge.automaton == automaton
                    && firing.message == Some((Role::Receive, channel))
            };
            if let Some(firing) = firings.iter().find(receives) {
                store = run(firing.edge, store)?;
            } else if let Some(&(receiver, _)) = self.receivers(automaton, channel, &store)?.first()
            {
                return Err(Obstacle::Deaf { sender, channel, receiver });
            }
        }
        Ok(())
    }
}
