//! The first edges on the way to something that never happens, and what each of them lacks.

use super::inquiry::Inquiry;
use super::obstacles::Hindrance;
use super::{Site, join};
use crate::model::{
    Accesses, Cell, ChannelId, Comparison, Dialect, EdgeRef, Element, FormulaId, FormulaKind, Part,
    Role, Term, TermId, TermKind, Variable,
};
use crate::verify::checker::Semantics;

/// So many edges into one place, partners of one edge, or locations on the way are named.
const MOST_NAMED: usize = 4;

impl Inquiry<'_> {
    fn name_edge(&self, edge: EdgeRef) -> String {
        let data = self.probe.edge(edge);
        let chosen = data.selected.iter().map(|(name, value)| format!(", with {name} = {value}"));
        let line = self.probe.source.cite(data.span);
        format!("`{}` ({line}{})", self.probe.show_edge(edge), chosen.collect::<String>())
    }

    /// To follow a sentence which says that some edge is missing.
    fn excuse_dropped_edges(&mut self) {
        if self.probe.has_dropped_edges {
            self.say("Edges whose guards the constants make false do not count.".to_owned());
        }
    }

    fn source_of(&mut self, edge: EdgeRef) -> FormulaId {
        self.at((edge.automaton, self.probe.edge(edge).from))
    }

    fn list_entries(&self, (automaton, location): Site) -> Vec<EdgeRef> {
        let edges = self.probe.automata[automaton].edges.iter();
        let entries = edges.filter(|(_, it)| it.to == location && it.from != location);
        entries.map(|(edge, _)| EdgeRef { automaton, edge }).collect()
    }

    /// The location is never reached.
    pub(super) fn explain_location(&mut self, place @ (automaton, _): Site) {
        let (mut unreached, mut first, mut at) = (vec![self.at(place)], Vec::new(), 0);
        while let Some(target) = unreached.get(at).and_then(|&it| self.place_of(it)) {
            self.unreached.insert(target);
            for edge in self.list_entries(target) {
                match self.source_of(edge) {
                    source if unreached.contains(&source) => {}
                    source if self.never(&[source]) => unreached.push(source),
                    _ => first.push(edge),
                }
            }
            at += 1;
        }
        self.told.0.extend(&unreached);
        let named: Vec<_> =
            unreached.iter().take(MOST_NAMED).map(|&it| self.quote(&[it])).collect();
        let claim = format!("{} is never reached", named[0]);
        match &named[1..] {
            [] => self.say_absent(claim, None),
            [only] => self.say(format!("{claim}, nor is {only} on the way to it.")),
            others => self.say(format!("{claim}, nor are {} on the way to it.", join(others))),
        }
        let is_initial = |(_, it)| self.probe.automata[automaton].initial.contains(&it);
        if first.is_empty() && !unreached.iter().filter_map(|&it| self.place_of(it)).any(is_initial)
        {
            self.say(format!("No edges lead from the start to {}: they are missing, or the constants make their guards false.", named[0]));
        }
        first.iter().take(MOST_NAMED).for_each(|&edge| self.explain_unfired(edge));
    }

    /// What keeps the edges into a location from firing while `context` holds.
    pub(super) fn explain_entries(&mut self, location: FormulaId, context: &[FormulaId]) {
        let entries = self.place_of(location).map(|it| self.list_entries(it)).unwrap_or_default();
        for edge in entries.into_iter().take(MOST_NAMED) {
            let (source, needs) = (self.source_of(edge), self.list_needs(edge));
            let others = context.iter().filter(|&&it| self.place_of(it) != self.place_of(source));
            let given: Vec<_> = [source].iter().chain(others).copied().collect();
            if !self.never(&given)
                && let Some(obstacle) = self.find_obstacle(&given, &needs, edge)
            {
                self.tell(self.name_edge(edge), &obstacle);
            }
        }
    }

    /// Says what an edge lacks, if it never fires.
    pub(super) fn explain_unfired(&mut self, edge: EdgeRef) {
        if self.is_full() || self.coverage.fired.contains(&edge) || !self.told.1.insert(edge) {
            return;
        }
        let scope = std::mem::replace(&mut self.scope, Semantics::Runs);
        if !self.explain_alone(edge) && !self.explain_partners(edge) && self.is_unfired(edge) {
            let (automaton, target) = (edge.automaton, self.probe.edge(edge).to);
            let invariants = self.probe.automata[automaton].locations[target].invariants.clone();
            let entered = self.at((automaton, target));
            let is_barred = !invariants.is_empty()
                && self.never(&[entered])
                && self.occurs_in(&[entered], |freer| {
                    freer.automata[automaton].locations[target].invariants.clear()
                }) == Some(true);
            let cause = is_barred.then(|| {
                let (target, invariant) = (self.quote(&[entered]), self.quote(&invariants));
                format!("no step into {target} meets its invariant {invariant}")
            });
            self.say_absent(format!("{} never fires", self.name_edge(edge)), cause);
        }
        self.scope = scope;
    }

    /// Whether the edge lacks something that no partner could give it.
    fn explain_alone(&mut self, edge: EdgeRef) -> bool {
        let (source, needs) = (self.source_of(edge), self.list_needs(edge));
        if self.never(&[source]) {
            let shown = self.quote(&[source]);
            self.say(format!("{} starts from {shown}.", self.name_edge(edge)));
            self.explain_condition(source);
            return true;
        }
        let Some(obstacle) = self.find_obstacle(&[source], &needs, edge) else { return false };
        self.tell(self.name_edge(edge), &obstacle);
        self.explain_values(&obstacle.needs);
        true
    }

    fn tell(&mut self, subject: String, Hindrance { needs, clause }: &Hindrance) {
        let shown = self.quote(needs);
        self.say(format!("{subject} needs {shown}, {clause}."));
        if let Some(&variable) = needs.iter().find_map(|it| self.ranges.get(it)) {
            let Variable { name, span, .. } = &self.probe.variables[variable];
            self.say(format!(
                "That is to keep `{name}` within its range ({}).",
                self.probe.source.cite(*span)
            ));
        }
    }

    /// The parts of its guard, and that its first update stays in range.
    fn list_needs(&mut self, edge: EdgeRef) -> Vec<FormulaId> {
        let data = self.probe.edge(edge).clone();
        let mut needs = data.guard.map(|it| self.split(it, true)).unwrap_or_default();
        // A receiver's updates read what its sender has written.
        let is_first = data.message.as_ref().is_none_or(|it| it.role == Role::Send);
        if let Some(update) =
            data.updates.first().filter(|_| is_first && self.probe.dialect == Dialect::Tam)
            && let Element::Fixed(variable) = update.target
        {
            let (low, high) = self.probe.variables[variable].domain.bounds();
            let (least, most) = self.probe.terms[update.value].bounds;
            let ends =
                [(least < low, Comparison::AtLeast, low), (most > high, Comparison::AtMost, high)];
            for (_, comparison, end) in ends.into_iter().filter(|it| it.0) {
                let need = self.compare(update.value, comparison, end);
                self.ranges.insert(need, variable);
                needs.push(need);
            }
        }
        needs
    }

    fn compare(&mut self, term: TermId, comparison: Comparison, value: i64) -> FormulaId {
        let value =
            self.probe.terms.push(Term { kind: TermKind::Constant(value), bounds: (value, value) });
        self.add(FormulaKind::Compare(comparison, term, value))
    }

    /// For each partner that the edge cannot do without, the edges that could be it.
    fn list_partners(&self, edge: EdgeRef) -> Vec<Vec<EdgeRef>> {
        let (system, data) = (&self.probe, self.probe.edge(edge));
        let Some(message) = &data.message else { return Vec::new() };
        let channels = message.channel.candidates();
        let others = |role, channels: &[ChannelId]| -> Vec<EdgeRef> {
            let fits = |it: &EdgeRef| {
                let mut own = system.edge(*it).message.iter().filter(|it| it.role == role);
                own.any(|it| it.channel.candidates().iter().any(|it| channels.contains(it)))
            };
            self.list_edges().filter(|it| it.automaton != edge.automaton).filter(fits).collect()
        };
        match message.role {
            Role::Send if channels.iter().any(|&it| system.channels[it].broadcast) => Vec::new(),
            Role::Send => vec![others(Role::Receive, channels)],
            Role::Receive => vec![others(Role::Send, channels)],
            Role::Join => {
                let vectors = system.vectors.iter().map(|it| &it.members).filter(|members| {
                    members
                        .iter()
                        .any(|it| it.automaton == edge.automaton && channels.contains(&it.channel))
                });
                let [members] = Vec::from_iter(vectors)[..] else { return Vec::new() };
                let strong = members.iter().filter(|it| !it.weak && it.automaton != edge.automaton);
                let edges = strong.map(|member| {
                    let all = others(Role::Join, &[member.channel]).into_iter();
                    all.filter(|it| it.automaton == member.automaton).collect()
                });
                edges.collect()
            }
        }
    }

    /// Whether a partner is missing, or some that could be it were found wanting.
    fn explain_partners(&mut self, edge: EdgeRef) -> bool {
        self.list_partners(edge).into_iter().any(|partners| {
            let message = self.probe.edge(edge).message.as_ref().expect("it has partners");
            let channel = self.probe.show_channel(&message.channel);
            let opening = format!("{} needs a partner on `{channel}`", self.name_edge(edge));
            if partners.is_empty() {
                self.say(format!("{opening}, and no other automaton has an edge for that."));
                self.excuse_dropped_edges();
                return true;
            }
            let before = self.sentences.len();
            self.say(format!("{opening}."));
            let named = partners.into_iter().take(MOST_NAMED);
            let is_wanting =
                named.filter(|&partner| self.explain_partner(edge, partner)).count() > 0;
            if !is_wanting {
                self.sentences.truncate(before);
            }
            is_wanting
        })
    }

    /// Whether the two never fire together.
    fn explain_partner(&mut self, edge: EdgeRef, partner: EdgeRef) -> bool {
        if !self.coverage.fired.contains(&partner) && self.explain_alone(partner) {
            return true;
        }
        let (given, name) =
            ([self.source_of(partner), self.source_of(edge)], self.name_edge(partner));
        if self.never(&given) {
            let [theirs, ours] = given.map(|it| self.quote(&[it]));
            self.say(format!("{name} could be it, but {theirs} and {ours} never hold together."));
            return true;
        }
        let theirs = self.list_needs(partner);
        let same_channel = Vec::from_iter(self.match_channels(edge, partner));
        let needs = [theirs.clone(), self.list_needs(edge), same_channel].concat();
        let Some(obstacle) = self.find_obstacle(&given, &needs, edge) else { return false };
        let is_theirs = obstacle.needs.iter().all(|it| theirs.contains(it));
        self.tell(if is_theirs { name } else { format!("A step with {name}") }, &obstacle);
        true
    }

    /// What the indices must be for two edges to have the same channel.
    fn match_channels(&mut self, a: EdgeRef, b: EdgeRef) -> Option<FormulaId> {
        let [a, b] = [a, b].map(|it| self.probe.edge(it).message.clone().map(|it| it.channel));
        match (a?, b?) {
            (Element::Picked { elements, first, index }, Element::Fixed(channel))
            | (Element::Fixed(channel), Element::Picked { elements, first, index }) => {
                let mut positions = (first..).zip(elements.iter()).filter(|it| *it.1 == channel);
                let value = positions.next().filter(|_| positions.next().is_none())?.0;
                Some(self.compare(index, Comparison::Equal, value))
            }
            _ => None,
        }
    }

    /// Nothing is ever sent on the channel.
    pub(super) fn explain_silence(&mut self, channel: &Element<ChannelId>) {
        let sends = |&it: &EdgeRef| {
            let mut own = self.probe.edge(it).message.iter().filter(|it| it.role != Role::Receive);
            own.any(|it| it.channel.candidates().iter().any(|it| channel.candidates().contains(it)))
        };
        let senders: Vec<_> = self.list_edges().filter(sends).take(MOST_NAMED).collect();
        if senders.is_empty() {
            self.say(format!("No edge sends on `{}`.", self.probe.show_channel(channel)));
            self.excuse_dropped_edges();
        }
        senders.into_iter().for_each(|it| self.explain_unfired(it));
    }

    /// Looks at the edges that could give the one variable of some conditions another value.
    pub(super) fn explain_values(&mut self, needs: &[FormulaId]) {
        let reads = Accesses::of(&self.probe, needs.iter().copied().map(Part::Formula)).reads;
        let [cell @ Cell::Variable(id)] = Vec::from_iter(reads)[..] else { return };
        let variable = self.probe.variables[id].clone();
        let Some(initial) = variable.initial.map(|it| variable.domain.show(it)) else { return };
        let writes = |&edge: &EdgeRef| {
            let mut accesses = Accesses::default();
            accesses.add_effects(&self.probe, self.probe.edge(edge));
            accesses.writes.contains(&cell)
        };
        let (name, writers) = (variable.name, Vec::from_iter(self.list_edges().filter(writes)));
        if writers.is_empty() {
            self.say(format!("No edge changes `{name}`, which starts as {initial}."));
            self.excuse_dropped_edges();
        }
        let is_new = |it: &EdgeRef| self.is_unfired(*it) && !self.told.1.contains(it);
        if let Some(writer) = writers.into_iter().find(is_new) {
            self.say(format!("{} sets `{name}`, but never fires.", self.name_edge(writer)));
            self.explain_unfired(writer);
        }
    }
}
