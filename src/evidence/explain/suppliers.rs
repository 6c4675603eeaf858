//! Who could give an edge what it waits for: its partner on a channel, or a value for its guard.
//!
//! This reads the text of the model only, so it may name one that never could.

use rustc_hash::{FxHashMap, FxHashSet};

use super::origin::written;
use crate::evidence::replay::{Valuation, terms_in};
use crate::evidence::trace::State;
use crate::model::{AutomatonId, ChannelId, Edge, EdgeRef, Role, System, VariableId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Need {
    Sender(ChannelId),
    Receiver(ChannelId),
    /// A member of a vector, which may join by any event.
    Member,
    Writer(VariableId),
}

pub(super) struct Suppliers<'a> {
    system: &'a System,
    /// Each list rises.
    of: FxHashMap<Need, Vec<AutomatonId>>,
}

impl<'a> Suppliers<'a> {
    pub fn new(system: &'a System) -> Suppliers<'a> {
        let mut of = FxHashMap::<_, Vec<_>>::default();
        for (automaton, owner) in system.automata.iter() {
            let mut supplied = FxHashSet::default();
            for (edge, it) in owner.edges.iter() {
                let writes = written(system, EdgeRef { automaton, edge }).into_iter().flatten();
                supplied.extend(writes.copied().map(Need::Writer));
                supplied.extend(it.message.iter().flat_map(|message| {
                    message.channel.candidates().iter().map(|&channel| match message.role {
                        Role::Send => Need::Sender(channel),
                        Role::Receive => Need::Receiver(channel),
                        Role::Join => Need::Member,
                    })
                }));
            }
            supplied.into_iter().for_each(|need| of.entry(need).or_default().push(automaton));
        }
        Suppliers { system, of }
    }

    /// What the edges that leave the location of `automaton` ask for, in their order.
    pub fn needs(&self, automaton: AutomatonId, state: &State) -> Vec<Need> {
        let (system, mut needs) = (self.system, Vec::new());
        let is_leaving = |edge: &&Edge| edge.from == state.locations[automaton];
        for edge in system.automata[automaton].edges.values().filter(is_leaving) {
            let mut valuation = Valuation::new(system, state);
            needs.extend(edge.message.as_ref().and_then(|message| {
                let channel = valuation.pick(&message.channel)?;
                match message.role {
                    Role::Send if system.channels[channel].broadcast => None,
                    Role::Send => Some(Need::Receiver(channel)),
                    Role::Receive => Some(Need::Sender(channel)),
                    Role::Join => Some(Need::Member),
                }
            }));
            let read = valuation.variables_read(terms_in(system, edge.guard));
            needs.extend(read.into_iter().map(Need::Writer));
        }
        super::clause::distinct(needs)
    }

    /// Those that have an edge which meets `need`, other than `asker`.
    pub fn of(&self, need: Need, asker: AutomatonId) -> impl Iterator<Item = AutomatonId> {
        self.of.get(&need).into_iter().flatten().copied().filter(move |&it| it != asker)
    }

    /// Those on which `automaton` may be waiting in `state`, each once.
    pub fn awaited_by(&self, automaton: AutomatonId, state: &State) -> Vec<AutomatonId> {
        let needs = self.needs(automaton, state).into_iter();
        super::clause::distinct(needs.flat_map(|need| self.of(need, automaton)).collect())
    }
}
