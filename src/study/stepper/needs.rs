//! Why an edge cannot fire, and why none can.

use super::{Step, Stepper, show_window};
use crate::model::{AutomatonId, EdgeRef};

/// This many automata get a sentence on why nothing can move.
const MOST_WAITING: usize = 12;

impl Stepper {
    /// Each edge of `automaton` that cannot fire now, with a clause on what it lacks.
    pub fn why(&self, automaton: AutomatonId) -> Vec<(EdgeRef, String)> {
        let mut soonest = self.system.automata[automaton].edges.map(|_, _| None::<&Step>);
        let start = |it: &Step| (it.window[0].low, !it.window[0].low_closed);
        for step in self.steps().list.iter().filter(|it| !it.aborts) {
            for edge in step.edges.iter().filter(|it| it.automaton == automaton) {
                let known = &mut soonest[edge.edge];
                *known = known.filter(|it| start(it) <= start(step)).or(Some(step));
            }
        }
        let waiting = soonest.iter().filter(|it| it.1.map(start) != Some((self.time(), false)));
        let edges =
            Vec::from_iter(waiting.map(|(edge, it)| (EdgeRef { automaton, edge }, it.is_some())));
        let needs = self.last().here.describe_needs(&self.system, &edges);
        let complete = |((edge, _), need): ((EdgeRef, bool), String)| match soonest[edge.edge] {
            Some(step) => (edge, format!("{need}; it can fire {}", show_window(&step.window))),
            None => (edge, need),
        };
        edges.into_iter().zip(needs).map(complete).collect()
    }

    /// Sentences on why no step can be taken, where that is so.
    pub fn describe_standstill(&self) -> Vec<String> {
        let automata = Vec::from_iter(self.system.automata.ids().take(MOST_WAITING));
        let mut sentences = self.last().here.describe_standstill(&self.system, &automata);
        let others = self.system.automata.len() - automata.len();
        if others > 0 {
            sentences.insert(automata.len(), format!("{others} more cannot move either."));
        }
        sentences
    }
}
