//! One instant: whether a set of edges may fire together, and the values that it leaves.

use super::condition::{Clocks, Valuation};
use super::defect::{cite_edge, cite_formula};
use super::sharing::{self, Footprint};
use super::{Defect, Rule};
use crate::base::Arena;
use crate::evidence::trace::State;
use crate::model::{
    AutomatonId, ChannelId, EdgeRef, FormulaId, Role, System, Update, VariableId, clock_bounds,
};

pub(super) type Values = Arena<VariableId, i64>;

/// An instant, seen from just before it.
pub(super) struct Step<'a> {
    pub system: &'a System,
    pub before: &'a State,
    pub clocks: Clocks<'a>,
}

/// An edge that fires, with the channel that its index picks.
pub(super) struct Firing {
    pub edge: EdgeRef,
    pub message: Option<(Role, ChannelId)>,
    pub footprint: Footprint,
}

impl Firing {
    fn receives(&self) -> bool {
        matches!(self.message, Some((Role::Receive, _)))
    }
}

/// What keeps an edge from being enabled.
enum Obstacle<'a> {
    Elsewhere,
    FalseGuard(FormulaId),
    UndefinedGuard(FormulaId),
    NoChannel,
    UndefinedUpdate(&'a Update),
    OutOfRange(VariableId, i64),
}

impl<'a> Step<'a> {
    /// The variables after `edges` have fired. Signals keep their values.
    pub fn fire(&self, edges: &[EdgeRef]) -> Result<Values, Defect> {
        let mut values = self.before.values.clone();
        let mut firings = Vec::with_capacity(edges.len());
        for &edge in edges {
            let message = self.open(edge).map_err(|obstacle| self.blame(edge, obstacle))?;
            firings.push(Firing { edge, message, footprint: Footprint::default() });
        }
        self.check_pairing(&firings)?;

        // Only edges that are not alone at their instant can get in each other's way.
        let shared = firings.len() > 1;
        let run = |firing: &mut Firing, values: &mut Values| {
            let footprint = shared.then_some(&mut firing.footprint);
            self.update(firing.edge, values, footprint).map_err(|why| self.blame(firing.edge, why))
        };
        for firing in firings.iter_mut().filter(|firing| !firing.receives()) {
            run(firing, &mut values)?;
        }
        if firings.iter().any(|firing| firing.message.is_some()) {
            for (sender, channel) in self.broadcasts(&firings) {
                self.check_broadcast(&firings, sender, channel)?;
            }
            for firing in firings.iter_mut().filter(|firing| firing.receives()) {
                run(firing, &mut values)?;
            }
        }
        if shared {
            sharing::check(self.system, self.before, firings)?;
        }
        Ok(values)
    }

    /// Checks all that an edge reads from just before the instant, and gives its message.
    fn open(&self, id: EdgeRef) -> Result<Option<(Role, ChannelId)>, Obstacle<'a>> {
        let edge = self.system.edge(id);
        if self.before.locations[id.automaton] != edge.from {
            return Err(Obstacle::Elsewhere);
        }
        let mut valuation = Valuation::of(self.system, self.before, Some(self.clocks));
        if let Some(guard) = edge.guard
            && !valuation.guard(guard).ok_or(Obstacle::UndefinedGuard(guard))?
        {
            return Err(Obstacle::FalseGuard(guard));
        }
        let Some(message) = &edge.message else { return Ok(None) };
        Ok(Some((message.role, valuation.pick(&message.channel).ok_or(Obstacle::NoChannel)?)))
    }

    fn update(
        &self,
        edge: EdgeRef,
        values: &mut Values,
        mut footprint: Option<&mut Footprint>,
    ) -> Result<(), Obstacle<'a>> {
        for update in &self.system.edge(edge).updates {
            let mut valuation = Valuation::updated(self.system, self.before, values);
            let assignment = valuation.pick(&update.target).zip(valuation.term(update.value));
            let (target, value) = assignment.ok_or(Obstacle::UndefinedUpdate(update))?;
            let (low, high) = self.system.variables[target].domain.bounds();
            if !(low..=high).contains(&value) {
                return Err(Obstacle::OutOfRange(target, value));
            }
            if let Some(footprint) = &mut footprint {
                footprint.add_update(&mut valuation, update, target);
            }
            values[target] = value;
        }
        Ok(())
    }

    fn check_pairing(&self, firings: &[Firing]) -> Result<(), Defect> {
        for firing in firings {
            let Some((role, channel)) = firing.message else { continue };
            let count =
                |role| firings.iter().filter(|f| f.message == Some((role, channel))).count();
            let binary = !self.system.channels[channel].broadcast;
            let (verb, fault) = match (role, count(Role::Send), count(Role::Receive)) {
                (Role::Receive, 0, _) => ("receives", "no edge sends on it"),
                (Role::Send, 2.., _) => ("sends", "so does another edge"),
                (Role::Send, _, 0) if binary => ("sends", "no edge receives it"),
                (Role::Send, _, 2..) if binary => ("sends", "several edges receive it"),
                _ => continue,
            };
            let edge = cite_edge(self.system, firing.edge);
            let channel = &self.system.channels[channel].name;
            return Err(Defect::new(
                Rule::Channel,
                format!("{edge} {verb} on {channel}, but {fault}"),
            ));
        }
        Ok(())
    }

    fn broadcasts(&self, firings: &[Firing]) -> Vec<(EdgeRef, ChannelId)> {
        let sent = firings.iter().filter_map(|firing| match firing.message {
            Some((Role::Send, channel)) => Some((firing.edge, channel)),
            _ => None,
        });
        sent.filter(|&(_, channel)| self.system.channels[channel].broadcast).collect()
    }

    /// Checks that a broadcast takes along all who can hear it. Whether one can depends on the
    /// updates that this broadcast has run so far, and on no other edge of the instant.
    fn check_broadcast(
        &self,
        firings: &[Firing],
        sender: EdgeRef,
        channel: ChannelId,
    ) -> Result<(), Defect> {
        let run = |edge, values: &mut Values| {
            self.update(edge, values, None).map_err(|why| self.blame(edge, why))
        };
        let mut values = self.before.values.clone();
        run(sender, &mut values)?;
        for automaton in self.system.automata.ids().filter(|&id| id != sender.automaton) {
            let receives = |firing: &&Firing| {
                firing.edge.automaton == automaton
                    && firing.message == Some((Role::Receive, channel))
            };
            match firings.iter().find(receives) {
                Some(firing) => run(firing.edge, &mut values)?,
                None => self.check_deaf(automaton, sender, channel, &values)?,
            }
        }
        Ok(())
    }

    /// Checks that an automaton which misses a broadcast has no enabled receive on it.
    fn check_deaf(
        &self,
        automaton: AutomatonId,
        sender: EdgeRef,
        channel: ChannelId,
        values: &Values,
    ) -> Result<(), Defect> {
        for edge in self.system.automata[automaton].edges.ids() {
            let edge = EdgeRef { automaton, edge };
            if self.open(edge).is_ok_and(|message| message == Some((Role::Receive, channel)))
                && self.update(edge, &mut values.clone(), None).is_ok()
            {
                let message = format!(
                    "{} broadcasts on {}, so {} or another receive of that automaton must fire too",
                    cite_edge(self.system, sender),
                    self.system.channels[channel].name,
                    cite_edge(self.system, edge),
                );
                return Err(Defect::new(Rule::Channel, message));
            }
        }
        Ok(())
    }

    fn blame(&self, edge: EdgeRef, obstacle: Obstacle) -> Defect {
        const UNDEFINED: &str = "has an index out of range or a division that fails";
        let system = self.system;
        let why = match obstacle {
            Obstacle::Elsewhere => {
                let automaton = &system.automata[edge.automaton];
                let at = &automaton.locations[self.before.locations[edge.automaton]];
                format!("{} is in {}", automaton.name, at.name)
            }
            Obstacle::FalseGuard(guard) => {
                format!("its guard `{}` is false{}", system.show(guard), self.readings(guard))
            }
            Obstacle::UndefinedGuard(guard) => {
                format!("its guard `{}` {UNDEFINED}", system.show(guard))
            }
            Obstacle::NoChannel => format!("its channel {UNDEFINED}"),
            Obstacle::UndefinedUpdate(update) => {
                format!("its update on line {} {UNDEFINED}", system.source.line(update.span))
            }
            Obstacle::OutOfRange(target, value) => {
                let target = &system.variables[target];
                let (low, high) = target.domain.bounds();
                format!("it would set {} to {value}, outside {low}..{high}", target.name)
            }
        };
        Defect::new(Rule::Edge, format!("{} cannot fire: {why}", cite_edge(system, edge)))
    }

    /// Checks the invariants of the location that `automaton` is in.
    pub fn check_invariants(&self, automaton: AutomatonId) -> Result<(), Defect> {
        let mut valuation = Valuation::of(self.system, self.before, Some(self.clocks));
        let owner = &self.system.automata[automaton];
        let location = &owner.locations[self.before.locations[automaton]];
        match location.invariants.iter().find(|&&invariant| !valuation.holds(invariant)) {
            None => Ok(()),
            Some(&broken) => {
                let invariant = cite_formula(self.system, broken);
                let (owner, location, clocks) =
                    (&owner.name, &location.name, self.readings(broken));
                let message =
                    format!("the invariant {invariant} of {owner}.{location} is false{clocks}");
                Err(Defect::new(Rule::Invariant, message))
            }
        }
    }

    /// Such as `, with x = 3, y = 1/2`.
    fn readings(&self, condition: FormulaId) -> String {
        let mut clocks: Vec<_> = clock_bounds(self.system, [condition]).map(|(id, _)| id).collect();
        clocks.sort();
        clocks.dedup();
        let show = |&id| format!("{} = {}", self.system.clocks[id].name, self.clocks.reading(id));
        let readings: Vec<String> = clocks.iter().map(show).collect();
        if clocks.is_empty() { String::new() } else { format!(", with {}", readings.join(", ")) }
    }
}
