//! The steps that are on offer at an instant: what urgency, priority and deadlock depend on.

use std::cell::Cell;

use super::fault::{Cause, Fault};
use super::instant::Instant;
use super::obstacle::{Obstacle, passes};
use super::step::Store;
use crate::model::{
    AutomatonId, ChannelId, Dialect, EdgeRef, Role, SyncMember, SyncVector, Urgency,
};

/// Receivers, vectors, edges that fire together and signals each multiply the ways to take a step.
pub(super) const MOST_WAYS: usize = 200_000;
pub(super) const TOO_MANY: Cause = Cause::Limit("there are too many ways to take a step");

/// A callback for each enabled step. It ends the enumeration by returning `true`.
pub(super) type Taker<'t> = &'t mut dyn FnMut(&[EdgeRef]) -> Result<bool, Obstacle>;

impl<'a> Instant<'a> {
    /// Every step whose edges are enabled, in the order of its updates or of its automata.
    /// Commitment, priorities and invariants are left out.
    pub fn offers(&self) -> Result<Vec<Vec<EdgeRef>>, Obstacle> {
        let mut found = Vec::new();
        self.any_offer(&mut |edges| {
            found.push(edges.to_vec());
            Ok(false)
        })?;
        Ok(found)
    }

    /// Where trying an edge would abort the run, the others are still tried. If none is taken, that
    /// is the obstacle. While an automaton is committed, only steps that it may join are tried.
    pub(super) fn any_offer(&self, take: Taker) -> Result<bool, Obstacle> {
        let (mut ways, abort) = (0, Cell::new(None));
        let note = |result: Result<bool, Obstacle>, is_tried: &dyn Fn() -> bool| match result {
            Err(obstacle) => {
                abort.set(abort.get().or_else(|| is_tried().then_some(obstacle)));
                Ok::<_, Obstacle>(passes::<()>(Err(obstacle))?)
            }
            taken => taken,
        };
        let take: Taker = &mut |edges| {
            ways += 1;
            match ways > MOST_WAYS {
                true => Err(Fault::from(TOO_MANY).into()),
                false => note(take(edges), &|| true),
            }
        };
        for edge in self.system.automata.ids().flat_map(|it| self.leaving(it)) {
            if note(self.offer_edge(edge, take), &|| self.is_tried(edge))? {
                return Ok(true);
            }
        }
        for vector in &self.system.vectors {
            let is_tried = || self.is_vector_tried(vector);
            if note(self.offer_vector(&vector.members, &mut Vec::new(), take), &is_tried)? {
                return Ok(true);
            }
        }
        abort.get().map_or(Ok(false), Err)
    }

    pub(super) fn is_vector_tried(&self, vector: &SyncVector) -> bool {
        let edges = vector.members.iter().flat_map(|&it| self.joining(it));
        self.check_commitment(&edges.collect::<Vec<_>>()).is_ok()
    }

    pub(super) fn is_tried(&self, leader: EdgeRef) -> bool {
        let (system, own) = (self.system, self.system.edge(leader));
        let may_receive = |&id: &EdgeRef| {
            let edge = system.edge(id);
            edge.message.as_ref().is_some_and(|it| it.role == Role::Receive)
                && edge.may_share_a_channel(own)
        };
        let receivers = system.automata.ids().flat_map(|it| self.leaving(it)).filter(may_receive);
        self.check_commitment(&receivers.chain([leader]).collect::<Vec<_>>()).is_ok()
    }

    /// The steps that `edge` takes alone, or by sending.
    pub(super) fn offer_edge(&self, edge: EdgeRef, take: Taker) -> Result<bool, Obstacle> {
        if self.system.edge(edge).message.as_ref().is_some_and(|it| it.role != Role::Send) {
            return Ok(false);
        }
        let Some(message) = self.unless_blocked(self.open(edge))? else { return Ok(false) };
        let Some(store) = self.enable(edge, &self.store())? else { return Ok(false) };
        let Some((_, channel)) = message else { return take(&[edge]) };
        let others: Vec<_> =
            self.system.automata.ids().filter(|&it| it != edge.automaton).collect();
        if self.system.channels[channel].broadcast {
            return self.offer_broadcast(channel, &others, &store, &mut vec![edge], take);
        }
        for automaton in others {
            for (receiver, _) in self.receivers(automaton, channel, &store)? {
                if take(&[edge, receiver])? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn offer_broadcast(
        &self,
        channel: ChannelId,
        listeners: &[AutomatonId],
        store: &Store<'a>,
        edges: &mut Vec<EdgeRef>,
        take: Taker,
    ) -> Result<bool, Obstacle> {
        for (index, &automaton) in listeners.iter().enumerate() {
            let receivers = self.receivers(automaton, channel, store)?;
            for (receiver, after) in &receivers {
                edges.push(*receiver);
                if self.offer_broadcast(channel, &listeners[index + 1..], after, edges, take)? {
                    return Ok(true);
                }
                edges.pop();
            }
            if !receivers.is_empty() {
                return Ok(false);
            }
        }
        take(edges)
    }

    pub(super) fn offer_vector(
        &self,
        members: &[SyncMember],
        edges: &mut Vec<EdgeRef>,
        take: Taker,
    ) -> Result<bool, Obstacle> {
        let is_absent = |member: &SyncMember| self.joining(*member).next().is_none();
        let [member, rest @ ..] = members else { return Ok(!edges.is_empty() && take(edges)?) };
        if edges.is_empty() && members.iter().any(|it| !it.weak && is_absent(it)) {
            return Ok(false);
        }
        if is_absent(member) {
            return self.offer_vector(rest, edges, take);
        }
        for edge in self.joining(*member) {
            if self.unless_blocked(self.open(edge))?.is_some() {
                edges.push(edge);
                if self.offer_vector(rest, edges, take)? {
                    return Ok(true);
                }
                edges.pop();
            }
        }
        Ok(false)
    }

    /// The edges by which `member` may take part, whatever their guards.
    pub(super) fn joining(&self, member: SyncMember) -> impl Iterator<Item = EdgeRef> {
        self.leaving(member.automaton).filter(move |&edge| {
            self.system.edge(edge).message.as_ref().is_some_and(|message| {
                message.role == Role::Join && message.channel.candidates() == [member.channel]
            })
        })
    }

    /// `edges` in the order of each vector that they fit.
    pub(super) fn vector_orders(&self, edges: &[EdgeRef]) -> Vec<Vec<EdgeRef>> {
        let order = |vector: &SyncVector| {
            let mut ordered = Vec::new();
            for &member in &vector.members {
                match self.joining(member).find(|edge| edges.contains(edge)) {
                    Some(edge) => ordered.push(edge),
                    None if member.weak && self.joining(member).next().is_none() => {}
                    None => return None,
                }
            }
            (!edges.is_empty() && ordered.len() == edges.len()).then_some(ordered)
        };
        self.system.vectors.iter().filter_map(order).collect()
    }

    /// Checks that no location, edge or channel is urgent. Invariants play no part.
    pub(super) fn check_no_urgency(&self) -> Result<(), Obstacle> {
        let mut automata = self.system.automata.ids();
        if let Some(automaton) = automata.find(|&it| self.urgency(it) != Urgency::Lazy) {
            return Err(Obstacle::UrgentLocation(automaton));
        }
        self.urgent_step()?.map_or(Ok(()), |edge| Err(Obstacle::UrgentStep(edge)))
    }

    /// An enabled edge that is urgent, or the sender of an enabled step on an urgent channel.
    pub(super) fn urgent_step(&self) -> Result<Option<EdgeRef>, Fault> {
        let system = self.system;
        for id in system.automata.ids().flat_map(|it| self.leaving(it)) {
            let edge = system.edge(id);
            let channels = edge.message.as_ref().map_or(&[][..], |it| it.channel.candidates());
            if !edge.urgent && !channels.iter().any(|&it| system.channels[it].urgent) {
                continue;
            }
            let is_urgent = |edges: &[EdgeRef]| {
                Ok(self.open(edges[0])?.is_none_or(|(_, channel)| system.channels[channel].urgent))
            };
            match self.offer_edge(id, &mut { is_urgent }) {
                Ok(true) => return Ok(Some(id)),
                other => passes(other)?,
            };
        }
        Ok(None)
    }

    /// The priority of a step's channel, and the highest of its automata.
    pub(super) fn rank(&self, edges: &[EdgeRef]) -> (i32, Option<i32>) {
        let system = self.system;
        let message = system.edge(edges[0]).message.as_ref();
        let channel = message.and_then(|it| self.valuation().pick(&it.channel));
        let automata = edges.iter().map(|it| system.automata[it.automaton].priority);
        (channel.map_or(0, |it| system.channels[it].priority), automata.max())
    }

    /// Checks that no step of a higher rank than `edges` can be taken.
    pub(super) fn check_priority(&self, edges: &[EdgeRef]) -> Result<(), Obstacle> {
        let system = self.system;
        if system.dialect != Dialect::Uppaal || edges.is_empty() || !system.has_priorities() {
            return Ok(());
        }
        let (own, mut rival) = (self.rank(edges), None);
        passes(self.any_offer(&mut |other| {
            if self.rank(other) > own && passes(self.complete(other))? {
                rival = Some(other[0]);
            }
            Ok(rival.is_some())
        }))?;
        rival.map_or(Ok(()), |edge| Err(Obstacle::Outranked(edge)))
    }
}
