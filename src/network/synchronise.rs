//! Which edges fire together, under which guard, and to what effect.

use super::code::Break;
use super::compile::{Leader, Network};
use super::conditions::Conditions;
use super::constraint::Assignment;
use super::convex::Condition;
use super::evaluate::{Evaluator, Scratch};
use super::federation::{Conjunction, Federation, Valuations, exclude};
use super::ticks::clock_of;
use super::transition::{Fault, Status, Transitions};
use crate::base::Id;
use crate::model::{AutomatonId, ChannelId, EdgeRef, Element, SyncMember, Urgency};
use crate::source::Span;

/// Gathers the edges of one step after another.
pub(super) struct Synchroniser<'a> {
    network: &'a Network<'a>,
    discrete: &'a mut [i64],
    scratch: &'a mut Scratch,
    among: &'a dyn Valuations,
    /// With none, it only finds out whether an urgent step is enabled.
    steps: Option<&'a mut Transitions>,
    /// It may end once it has listed more steps than this.
    most: usize,
    is_urgent: bool,
    /// Whether a step must move an automaton that is in a committed location.
    is_committed: bool,
    /// The step so far.
    edges: Vec<EdgeRef>,
    sent: Option<ChannelId>,
    joined: Vec<ChannelId>,
    guard: Conjunction,
}

type At<'a> = (&'a mut [i64], &'a mut Scratch);
type Then<'t, 'a> = &'t mut dyn FnMut(&mut Synchroniser<'a>);

impl<'a> Synchroniser<'a> {
    /// Adds the steps, and says whether an automaton is committed.
    pub fn list(
        network: &'a Network,
        at: At<'a>,
        among: &'a dyn Valuations,
        (steps, most): (&'a mut Transitions, usize),
    ) -> bool {
        Synchroniser::run(network, at, among, (Some(steps), most)).is_committed
    }

    /// Whether an urgent edge, or a step on an urgent channel, is enabled.
    pub fn is_urgent(network: &'a Network, at: At<'a>) -> bool {
        network.urgent_leaders.list(at.0).next().is_some()
            && Synchroniser::run(network, at, &network.anywhere, (None, 0)).is_urgent
    }

    fn run(
        network: &'a Network,
        (discrete, scratch): At<'a>,
        among: &'a dyn Valuations,
        (steps, most): (Option<&'a mut Transitions>, usize),
    ) -> Self {
        let mut this = Synchroniser {
            network,
            discrete,
            scratch,
            among,
            steps,
            most,
            is_urgent: false,
            is_committed: false,
            edges: Vec::new(),
            sent: None,
            joined: Vec::new(),
            guard: Conjunction::new(),
        };
        this.is_committed = network.most_urgent(this.discrete) == Urgency::Committed;
        let leaders = if this.steps.is_some() { &network.leaders } else { &network.urgent_leaders };
        for automaton in leaders.owners() {
            for &leader in leaders.get(automaton, this.discrete) {
                match leader {
                    Leader::Edge(edge) => this.lead(EdgeRef { automaton, edge }),
                    Leader::Vector(at) => this.lead_vector(&network.system.vectors[at].members),
                }
            }
        }
        this
    }

    fn lead_vector(&mut self, members: &[SyncMember]) {
        let can_join =
            |it: &SyncMember| it.weak || self.offers(it.automaton, it.channel).next().is_some();
        let may_fire = !self.is_committed
            || members.iter().any(|it| self.commits_on(it.automaton, it.channel));
        if may_fire && members.iter().all(can_join) {
            self.join(members);
        }
    }

    fn is_done(&self) -> bool {
        self.steps.as_ref().map_or(self.is_urgent, |steps| steps.len() > self.most)
    }

    fn commits(&self, id: AutomatonId) -> bool {
        self.network.urgency(self.discrete, id) == Urgency::Committed
    }

    fn commits_on(&self, id: AutomatonId, channel: ChannelId) -> bool {
        self.commits(id) && self.offers(id, channel).next().is_some()
    }

    /// Whether commitment lets an edge be tried: its automaton is committed, or one that may receive.
    fn is_tried(&self, id: EdgeRef) -> bool {
        let (system, listeners) = (self.network.system, &self.network.listeners);
        let is_heard = |&on: &ChannelId| listeners[on].iter().any(|&it| self.commits_on(it, on));
        !self.is_committed
            || self.commits(id.automaton)
            || system
                .edge(id)
                .message
                .as_ref()
                .is_some_and(|it| it.channel.candidates().iter().any(is_heard))
    }

    fn lead(&mut self, id: EdgeRef) {
        let (network, system) = (self.network, self.network.system);
        let edge = system.edge(id);
        if self.is_done() || !self.is_tried(id) {
            return;
        }
        let Some(message) = &edge.message else { return self.with_edge(id, &mut Self::fire) };
        self.with_edge(id, &mut |this| {
            let Some(channel) = this.pick_channel(id, &message.channel) else { return };
            this.sent = Some(channel);
            let listeners = &network.listeners[channel];
            match (system.channels[channel].broadcast, this.steps.is_some()) {
                (_, false) if !system.channels[channel].urgent => {}
                (true, false) => this.fire(),
                (true, true) => this.broadcast(channel, listeners),
                (false, _) => {
                    listeners.iter().for_each(|&it| this.receive(it, channel, &mut Self::fire))
                }
            }
            this.sent = None;
        });
    }

    fn pick_channel(&mut self, id: EdgeRef, channel: &Element<ChannelId>) -> Option<ChannelId> {
        if let Element::Fixed(channel) = channel {
            return Some(*channel);
        }
        let Synchroniser { network, discrete, scratch, .. } = self;
        let picked = Evaluator { layout: network, discrete, scratch, lenient: false }.pick(channel);
        picked.inspect_err(|&cause| self.fail(cause, id, self.network.system.edge(id).span)).ok()
    }

    /// The edges by which an automaton may receive or join on a channel.
    fn offers(
        &self,
        automaton: AutomatonId,
        channel: ChannelId,
    ) -> impl Iterator<Item = EdgeRef> + use<'a> {
        let all = self.network.followers.get(automaton, self.discrete);
        let later = &all[all.partition_point(|it| it.0 < channel)..];
        later
            .iter()
            .take_while(move |it| it.0 == channel)
            .map(move |it| EdgeRef { automaton, edge: it.1 })
    }

    /// Goes on with each way in which `automaton` can receive on `channel`.
    fn receive(&mut self, automaton: AutomatonId, channel: ChannelId, then: Then<'_, 'a>) {
        if automaton == self.edges[0].automaton {
            return;
        }
        for id in self.offers(automaton, channel) {
            let Some(message) = &self.network.system.edge(id).message else { continue };
            self.with_edge(id, &mut |this| {
                if this.pick_channel(id, &message.channel) == Some(channel) {
                    then(this);
                }
            });
        }
    }

    fn broadcast(&mut self, channel: ChannelId, listeners: &[AutomatonId]) {
        for (at, &listener) in listeners.iter().enumerate() {
            let (mut heard, mut is_sure, given) = (Federation::new(), false, self.guard.len());
            let listed = self.steps.as_ref().map_or(0, |steps| steps.len());
            // Going on without the listener needs its guard false, also where it is not met yet.
            let among = std::mem::replace(&mut self.among, &self.network.anywhere);
            self.receive(listener, channel, &mut |this| {
                this.among = among;
                if !this.is_done() && this.is_enabled() && this.scratch.goes_on(0) {
                    match &this.guard[given..] {
                        [] => is_sure = true,
                        own => heard.push(own.to_vec()),
                    }
                    if this.guard.len() == given || among.admits(&this.guard) {
                        this.broadcast(channel, &listeners[at + 1..]);
                    }
                }
                this.among = &this.network.anywhere;
            });
            self.among = among;
            if is_sure || self.is_done() {
                return;
            }
            // Where the listener's guard aborts the run, the broadcast does not go on without it.
            let added = self.steps.iter().flat_map(|steps| &steps[listed..]);
            let aborted =
                added.filter(|it| !it.has_target() && self.network.system.dialect.aborts());
            heard.extend(aborted.map(|it| it.guard.clone()));
            if !heard.is_empty() {
                for deaf in exclude(self.guard.clone(), &heard, (self.among, self.network.anywhere))
                {
                    let guard = std::mem::replace(&mut self.guard, deaf);
                    self.broadcast(channel, &listeners[at + 1..]);
                    self.guard = guard;
                }
                return;
            }
        }
        self.fire();
    }

    fn join(&mut self, members: &[SyncMember]) {
        let Some((member, rest)) = members.split_first() else { return self.fire() };
        let mut is_left_out = true;
        for id in self.offers(member.automaton, member.channel) {
            is_left_out = false;
            if self.scratch.goes_on(0) {
                self.joined.push(member.channel);
                self.with_edge(id, &mut |this| this.join(rest));
                self.joined.pop();
            }
        }
        if is_left_out {
            self.join(rest);
        }
    }

    /// Adds an edge to the step, and goes on with each conjunction of its guard.
    fn with_edge(&mut self, id: EdgeRef, then: Then<'_, 'a>) {
        let (network, given) = (self.network, self.guard.len());
        let span = || {
            network
                .system
                .edge(id)
                .guard
                .map_or(Span::default(), |it| network.system.formulas[it].span)
        };
        let mut evaluator = Evaluator {
            layout: network,
            discrete: self.discrete,
            scratch: self.scratch,
            lenient: false,
        };
        self.edges.push(id);
        match &network.guards[id.automaton][id.edge] {
            Condition::Convex(tests) => {
                match evaluator.pass(tests, &mut self.guard, Some(self.among)) {
                    Ok(true) if self.guard.len() == given || self.among.admits(&self.guard) => {
                        then(self)
                    }
                    Ok(_) => {}
                    Err(cause) => self.fail(cause, id, span()),
                }
            }
            Condition::General(formulas) => {
                let mut conditions =
                    Conditions { evaluator: &mut evaluator, among: self.among, escapes: &[] };
                let open = conditions
                    .when_all(formulas)
                    .into_iter()
                    .map(|conjunction| (conjunction, None));
                let undefined = conditions.when_undefined(formulas).into_iter();
                for (conjunction, cause) in
                    open.chain(undefined.map(|(conjunction, it)| (conjunction, Some(it))))
                {
                    self.guard.truncate(given);
                    self.guard.extend(conjunction);
                    match cause {
                        Some(cause) => self.fail(cause, id, span()),
                        None if self.among.admits(&self.guard) => then(self),
                        None => {}
                    }
                }
            }
        }
        self.guard.truncate(given);
        self.edges.pop();
    }

    /// Whether the edges so far are enabled, given that their guards hold.
    fn is_enabled(&mut self) -> bool {
        if self.network.system.dialect.aborts() {
            return true;
        }
        let mut target = self.discrete.to_vec();
        let outcome = self.network.execute(&self.edges, (self.discrete, self.scratch), &mut target);
        outcome.inspect_err(|&(cause, id, span)| self.fail(cause, id, span)).is_ok()
    }

    fn may_fire(&self) -> bool {
        !self.is_committed || self.edges.iter().any(|it| self.commits(it.automaton))
    }

    fn fire(&mut self) {
        let may_fire = self.may_fire() && !self.edges.is_empty();
        let Some(steps) = &mut self.steps else {
            self.is_urgent = self.is_urgent || self.is_enabled();
            return;
        };
        if !may_fire || !self.scratch.goes_on(self.discrete.len()) {
            return;
        }
        let step = steps.add(self.discrete);
        match self.network.execute(&self.edges, (self.discrete, self.scratch), &mut step.target) {
            Ok(()) => {
                step.is_step = true;
                step.edges.extend(&self.edges);
                step.sent.extend(self.sent);
                step.sent.extend(&self.joined);
                step.guard.extend(&self.guard);
                step.assignments.extend(&self.scratch.effects.assignments);
            }
            Err((cause, id, span)) => {
                steps.pop();
                self.fail(cause, id, span);
            }
        }
    }

    fn fail(&mut self, cause: Break, edge: EdgeRef, span: Span) {
        let counts = self.network.lists_faults && self.among.admits(&self.guard);
        if let Some(steps) = self.steps.as_mut().filter(|_| counts) {
            let step = steps.add(&[]);
            step.status = Status::Fault(if cause == Break::OutOfRange {
                Fault::OutOfRange(edge, span)
            } else {
                Fault::Undefined
            });
            step.edges.extend(&self.edges);
            step.sent.extend(self.sent);
            step.guard.extend(&self.guard);
        }
    }
}

impl Network<'_> {
    /// Runs the edges on `target`, a copy of `discrete`, and leaves their assignments in `scratch`.
    pub(super) fn execute(
        &self,
        edges: &[EdgeRef],
        (discrete, scratch): At,
        target: &mut [i64],
    ) -> Result<(), (Break, EdgeRef, Span)> {
        scratch.effects.assignments.clear();
        for &id in edges {
            let edge = self.system.edge(id);
            let blame = |span| move |cause| (cause, id, span);
            let mut before = Evaluator { layout: self, discrete, scratch, lenient: false };
            for reset in &edge.resets {
                let offset = reset.value.map_or(Ok(0), |it| before.amount(it));
                let set =
                    |offset| Assignment { offset, ..Assignment::reset(clock_of(reset.clock)) };
                offset
                    .and_then(|it| before.scratch.effects.set_clock(set(it)))
                    .map_err(blame(edge.span))?;
            }
            let mut after = Evaluator { layout: self, discrete: target, scratch, lenient: false };
            for update in &edge.updates {
                after.update(&update.target, update.value).map_err(blame(update.span))?;
            }
            for &effect in &edge.effects {
                after.term(effect).map_err(blame(edge.span))?;
            }
        }
        for &id in edges {
            target[id.automaton.index()] = self.system.edge(id).to.index() as i64;
        }
        Ok(())
    }
}
