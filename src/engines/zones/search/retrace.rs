//! The transitions that lead to a node. The graph keeps only which of its parent's transitions each node came by.

use super::explorer::Explorer;
use super::ids::NodeId;
use super::setup::SearchSetup;
use super::symbolic::SymbolicState;
use crate::base::Halt;
use crate::engines::zones::product::Reductions;
use crate::engines::zones::space::Space;
use crate::engines::zones::symmetry::Permutation;
use crate::network::{Transition, Transitions};

/// A transition, the LU form that it led to, and how that was then reordered.
type Leg = (Transition, Vec<i64>, Permutation);

impl Explorer<'_> {
    /// The transitions from before the start to a node, which `state` is left at.
    pub fn trace(
        &mut self,
        node: Option<NodeId>,
        state: &mut SymbolicState,
    ) -> Result<Vec<Transition>, Halt> {
        let (mut legs, mut transitions) = (Vec::<Leg>::new(), Transitions::default());
        for choice in self.graph.list_choices(node).into_iter().rev() {
            list_next(self.space(), state, legs.is_empty(), &mut transitions)?;
            let taken = transitions[choice as usize].clone();
            assert!(state.follow(&*self.expander.space, &taken), "the search took this transition");
            state.next.abstract_lu();
            state.next.permutation = self.expander.symmetry.identity();
            let lu_form = if self.expander.symmetry.is_trivial() {
                Vec::new()
            } else {
                state.next.lu_form.clone()
            };
            let discrete =
                state.next.sort(&*self.expander.space, self.expander.symmetry, &taken).0.to_vec();
            state.enter(&discrete);
            legs.push((taken, lu_form, state.next.permutation.clone()));
        }
        match legs.iter().all(|leg| leg.2.is_identity()) {
            true => Ok(legs.into_iter().map(|leg| leg.0).collect()),
            false => self.unpermute(legs, state),
        }
    }

    /// The same path with no reordering on the way. Each state gets all later permutations in advance,
    /// so the path still ends at its node, and the start is a start in any order.
    fn unpermute(
        &mut self,
        mut legs: Vec<Leg>,
        state: &mut SymbolicState,
    ) -> Result<Vec<Transition>, Halt> {
        let mut later = self.expander.symmetry.identity();
        for (taken, lu_form, permutation) in legs.iter_mut().rev() {
            later = later.after(permutation);
            let next = &mut state.next;
            self.expander.space.lu_bounds(&taken.target, &mut next.lu_bounds);
            (next.lu_form, next.permutation) = (std::mem::take(lu_form), later.clone());
            next.reorder(&*self.expander.space, self.expander.symmetry, &taken.target);
            (taken.target, *lu_form) = (next.discrete.clone(), next.lu_form.clone());
        }
        // A stubborn set goes by the order of the automata, so it may lack the image of a step.
        let reductions = Reductions { partial_order: false, ..self.setup.reductions };
        let mut space = SearchSetup { reductions, ..self.setup.clone() }.space()?;
        let (mut path, mut transitions) = (Vec::new(), Transitions::default());
        for (image, lu_form, _) in legs {
            list_next(&mut *space, state, path.is_empty(), &mut transitions)?;
            let mut alike = transitions.iter().filter(|it| {
                (it.is_step, it.status, &it.target) == (image.is_step, image.status, &image.target)
            });
            let taken = alike.find(|it| {
                state.follow(&*self.expander.space, it) && {
                    state.next.abstract_lu();
                    state.next.lu_form == lu_form
                }
            });
            path.push(taken.expect("a symmetry maps transitions to transitions").clone());
            state.enter(&image.target);
        }
        Ok(path)
    }
}

fn list_next(
    space: &mut dyn Space,
    state: &mut SymbolicState,
    is_start: bool,
    transitions: &mut Transitions,
) -> Result<(), Halt> {
    if is_start {
        state.rewind();
        return space.start(transitions);
    }
    state.list_transitions(space, transitions)
}
