//! With a `delta`: the sets of steps that may share an instant.

use std::sync::Arc;

use super::compile::Network;
use super::evaluate::{Evaluator, Scratch};
use super::federation::Valuations;
use super::footprint::{Footprint, Resource};
use super::transition::{Transition, Transitions};
use crate::base::Halt;
use crate::model::{FormulaKind, Part, TermKind};

/// The number of sets grows exponentially with the automata; sampling does not list them.
const MOST_STEPS: usize = 50_000;

impl Footprint {
    /// Adds all that `part` names, whether or not it decides anything.
    fn read(&mut self, evaluator: &mut Evaluator, part: Part) {
        let system = evaluator.layout.system;
        match part {
            Part::Term(term) => {
                if let TermKind::Variable(element) = &system.terms[term].kind {
                    self.varies |= element.index().is_some();
                    self.reads.extend(evaluator.pick(element).map(Resource::Variable));
                }
            }
            Part::Formula(formula) => match &system.formulas[formula].kind {
                FormulaKind::Clock(clock, ..) => self.reads.extend([Resource::Clock(*clock)]),
                FormulaKind::Timing(timing) => {
                    let clocks = timing.minus.iter().chain([&timing.clock]);
                    self.varies |= clocks.clone().any(|it| it.index().is_some());
                    self.reads
                        .extend(clocks.flat_map(|it| evaluator.pick(it).map(Resource::Clock)));
                }
                _ => {}
            },
        }
        system.parts(part).into_iter().for_each(|it| self.read(evaluator, it));
    }
}

impl Network<'_> {
    /// Adds a step for each set of two or more of `steps` that do not disturb each other.
    pub(super) fn share_instants(
        &self,
        discrete: &[i64],
        scratch: &mut Scratch,
        among: &dyn Valuations,
        steps: &mut Transitions,
    ) {
        let mut movers = steps.iter().filter(|it| it.has_target()).map(|it| it.edges[0].automaton);
        if movers.next().is_none_or(|first| movers.all(|it| it == first)) {
            return;
        }
        let footprints: Vec<_> =
            steps.iter().map(|it| self.find_footprint(it, discrete, scratch)).collect();
        let clashes = |a: usize, b: usize| {
            footprints[a].disturbs(&footprints[b]) || footprints[b].disturbs(&footprints[a])
        };
        // For each step, the single ones that may still join it: all later than those in it.
        let mut open: Vec<Vec<usize>> = (0..steps.len())
            .map(|a| {
                let fits =
                    |&b: &usize| steps[a].has_target() && steps[b].has_target() && !clashes(a, b);
                (a + 1..steps.len()).filter(fits).collect()
            })
            .collect();
        let mut at = 0;
        while let Some(joiners) = open.get_mut(at).map(std::mem::take) {
            for (rank, &joiner) in joiners.iter().enumerate() {
                let joint = steps.len();
                steps.repeat(at);
                let (singles, added) = steps.split_at_mut(joint);
                merge(discrete, &mut added[0], &singles[joiner]);
                if !among.admits(&added[0].guard) {
                    steps.pop();
                } else {
                    open.push(
                        joiners[rank + 1..]
                            .iter()
                            .copied()
                            .filter(|&it| !clashes(joiner, it))
                            .collect(),
                    );
                }
            }
            if !scratch.goes_on(joiners.len() * discrete.len()) {
                return;
            }
            if steps.len() > MOST_STEPS {
                scratch
                    .effects
                    .give_up(Halt::GaveUp("too many edges can fire together".to_owned()));
                return;
            }
            at += 1;
        }
    }

    /// Unless an index is computed, a step's edges alone decide its footprint.
    fn find_footprint(
        &self,
        step: &Transition,
        discrete: &[i64],
        scratch: &mut Scratch,
    ) -> Arc<Footprint> {
        if let Some(known) = scratch.footprints.get(&step.edges).filter(|_| step.has_target()) {
            return known.clone();
        }
        let footprint = Arc::new(self.trace_footprint(step, discrete, scratch));
        if !footprint.varies && step.has_target() {
            scratch.footprints.insert(step.edges.clone(), footprint.clone());
        }
        footprint
    }

    fn trace_footprint(
        &self,
        step: &Transition,
        discrete: &[i64],
        scratch: &mut Scratch,
    ) -> Footprint {
        let (mut footprint, mut discrete) = (Footprint::default(), discrete.to_vec());
        let mut evaluator =
            Evaluator { layout: self, discrete: &mut discrete, scratch, lenient: false };
        let edges =
            || step.edges.iter().filter(|_| step.has_target()).map(|&it| self.system.edge(it));
        footprint.writes.extend(step.edges.iter().map(|it| Resource::Automaton(it.automaton)));
        footprint.writes.extend(step.sent.iter().copied().map(Resource::Channel));
        for edge in edges() {
            let index = edge.message.as_ref().and_then(|it| it.channel.index());
            footprint.varies |= index.is_some();
            let terms = edge.resets.iter().filter_map(|it| it.value).map(|it| it.term).chain(index);
            let parts = terms.map(Part::Term).chain(edge.guard.map(Part::Formula));
            parts.for_each(|part| footprint.read(&mut evaluator, part));
            footprint.writes.extend(edge.reset_clocks().map(Resource::Clock));
        }
        for update in edges().flat_map(|edge| &edge.updates) {
            footprint.varies |= update.target.index().is_some();
            let terms = update.target.index().into_iter().chain([update.value]);
            terms.for_each(|term| footprint.read(&mut evaluator, Part::Term(term)));
            footprint.writes.extend(evaluator.pick(&update.target).map(Resource::Variable));
            evaluator.update(&update.target, update.value).ok();
        }
        footprint
    }
}

/// Lets a step from `discrete` take in another.
fn merge(discrete: &[i64], joint: &mut Transition, second: &Transition) {
    joint.edges.extend(&second.edges);
    joint.sent.extend(&second.sent);
    joint.guard.extend(&second.guard);
    joint.assignments.extend(&second.assignments);
    for ((word, before), after) in joint.target.iter_mut().zip(discrete).zip(&second.target) {
        if after != before {
            *word = *after;
        }
    }
}
