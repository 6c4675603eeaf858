//! Carrying a run over to another version of its model. Automata, edges and signals go by name.

use std::sync::Arc;

use super::{Refused, Stepper};
use crate::evidence::trace::State;
use crate::model::{EdgeRef, System};

impl Stepper {
    /// Makes the changes of `old` at their times, for as long as they are possible, and says why the
    /// next is not.
    pub fn retrace(
        system: Arc<System>,
        old: &Stepper,
    ) -> Result<(Stepper, Option<Refused>), Refused> {
        let (mut stepper, states) = (Stepper::new(system)?, old.states_from(0));
        stepper.start_like(&old.system, &states[0]);
        let changes = states[1..].iter().try_for_each(|it| stepper.change_like(&old.system, it));
        let outcome = changes.and_then(|()| match old.abort() {
            Some(abort) if stepper.abort().is_none() => {
                stepper.end_in_abort(&stepper.find_edges(&old.system, &abort.edges)?, old.time())
            }
            _ if old.time() > stepper.time() => stepper.wait_until(old.time()),
            _ => Ok(()),
        });
        Ok((stepper, outcome.err()))
    }

    /// A start that is no longer possible is left as it is.
    fn start_like(&mut self, old: &System, start: &State) {
        let choices = old.automata.iter().filter(|it| it.1.initial.len() > 1);
        let locations =
            choices.map(|(id, it)| (&*it.name, it.locations[start.locations[id]].name.clone()));
        let named = Vec::from_iter(locations.chain(list_signals(old, start)));
        let settings = Vec::from_iter(named.iter().map(|(name, value)| (*name, &**value)));
        if self.set(&settings, None).is_ok() {
            self.frames.drain(..self.moves());
            self.frames[0].parent = None;
        }
    }

    fn change_like(&mut self, old: &System, state: &State) -> Result<(), Refused> {
        let edges = self.find_edges(old, &state.edges)?;
        let mut next = State { time: state.time, edges, ..self.state().clone() };
        for (name, value) in list_signals(old, state) {
            // A signal that is gone does not matter any more.
            super::names::assign(&self.system, &mut next, (name, &value), false).ok();
        }
        self.enter(&next)
    }

    /// Edges between the same locations are told apart by their order.
    fn find_edges(&self, old: &System, edges: &[EdgeRef]) -> Result<Vec<EdgeRef>, Refused> {
        let find = |&wanted: &EdgeRef| {
            let name = old.show_edge(wanted);
            let list_alike = |system: &System, automaton| {
                let all = system.automata[automaton].edges.ids();
                let all = all.map(|edge| EdgeRef { automaton, edge });
                Vec::from_iter(all.filter(|&it| {
                    system.edge(it).selected == old.edge(wanted).selected
                        && system.show_edge(it) == name
                }))
            };
            let rank = list_alike(old, wanted.automaton).partition_point(|&it| it < wanted);
            let own = super::find_automaton(&self.system, &old.automata[wanted.automaton].name)?;
            let found = list_alike(&self.system, own).get(rank).copied();
            found.ok_or_else(|| Refused(format!("the edge {name} is gone")))
        };
        let mut found = edges.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        found.sort();
        Ok(found)
    }
}

fn list_signals<'a>(system: &'a System, state: &State) -> impl Iterator<Item = (&'a str, String)> {
    let variables = system.inputs().map(|id| (&system.variables[id], state.values[id]));
    variables.map(|(variable, value)| (&*variable.name, variable.domain.show(value)))
}
