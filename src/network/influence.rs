//! The cone of influence: the variables whose values can reach a guard, a clock or the question.
//!
//! Guarantee: a statement that reads a variable outside the cone writes only variables and locals
//! outside it, ends, and cannot fail. So those variables decide nothing, not even an abort. With
//! [`Forgetting::Unsafe`] a statement may fail, and a search may then miss that or invent it.

use std::mem::replace;

use super::layout::Layout;
use super::observation::{Forgetting, Observation};
use crate::base::{Arena, Id};
use crate::model::{LocalId, Location, Part, Target, TermId, TermKind, VariableId};

/// Each round follows one more assignment backwards, and chains of those are short.
const MOST_ROUNDS: usize = 32;

/// Whether each variable is in the cone. None if all are to be taken as that.
pub(super) fn list_influential(
    layout: &Layout,
    observation: &Observation,
) -> Option<Arena<VariableId, bool>> {
    let system = layout.system;
    // Any index decides which edges may share an instant.
    if observation.forgetting < Forgetting::Irrelevant || system.edges_may_coincide() {
        return None;
    }
    let mut cone = Cone {
        layout,
        minds_failure: observation.forgetting == Forgetting::Irrelevant,
        variables: system.variables.map(|_, _| false),
        locals: system.locals.map(|_, _| false),
        marks: vec![PartStatus::default(); system.terms.len() + system.formulas.len()],
        has_grown: false,
    };
    let edges = || system.automata.values().flat_map(|it| it.edges.values());
    let locations = system.automata.values().flat_map(|it| it.locations.values());
    observation.list_read().chain(locations.flat_map(Location::parts)).for_each(|it| cone.need(it));
    for edge in edges() {
        let channel = edge.message.as_ref().and_then(|it| it.channel.index());
        let resets = edge.resets.iter().filter_map(|it| it.value).map(|it| it.term);
        let terms = resets.chain(channel).map(Part::Term);
        terms.chain(edge.guard.map(Part::Formula)).for_each(|it| cone.need(it));
    }
    for _ in 0..MOST_ROUNDS {
        cone.has_grown = false;
        cone.marks
            .iter_mut()
            .for_each(|it| *it = PartStatus { is_needed: it.is_needed, ..PartStatus::default() });
        for update in edges().flat_map(|it| &it.updates) {
            let mut operands =
                update.target.index().into_iter().chain([update.value]).map(Part::Term);
            if update.target.candidates().iter().any(|&it| cone.variables[it])
                || cone.minds_failure
                    && layout.analysis.may_overflow(system, &update.target, update.value)
                || operands.clone().any(|it| cone.matters(it))
            {
                operands.by_ref().for_each(|it| cone.need(it));
            }
        }
        edges().flat_map(|it| &it.effects).for_each(|&it| cone.follow(it));
        if !cone.has_grown {
            return Some(cone.variables);
        }
    }
    None
}

struct Cone<'a> {
    layout: &'a Layout<'a>,
    minds_failure: bool,
    variables: Arena<VariableId, bool>,
    locals: Arena<LocalId, bool>,
    /// For each term, and then for each formula.
    marks: Vec<PartStatus>,
    /// Whether this round has added a variable or a local.
    has_grown: bool,
}

#[derive(Clone, Copy, Default)]
struct PartStatus {
    /// Whether everything in it must be evaluated exactly.
    is_needed: bool,
    /// What this round has found out, and whether it has been through the statement.
    matters: Option<bool>,
    is_followed: bool,
}

impl Cone<'_> {
    fn marks(&mut self, part: Part) -> &mut PartStatus {
        &mut self.marks[match part {
            Part::Term(term) => term.index(),
            Part::Formula(formula) => self.layout.system.terms.len() + formula.index(),
        }]
    }

    fn need(&mut self, part: Part) {
        let (system, mut open) = (self.layout.system, vec![part]);
        while let Some(part) = open.pop() {
            if replace(&mut self.marks(part).is_needed, true) {
                continue;
            }
            match part.term().map(|it| &system.terms[it].kind) {
                Some(TermKind::Variable(it)) => it
                    .candidates()
                    .iter()
                    .for_each(|&it| self.has_grown |= !replace(&mut self.variables[it], true)),
                Some(TermKind::Local(it)) => it
                    .candidates()
                    .iter()
                    .for_each(|&it| self.has_grown |= !replace(&mut self.locals[it], true)),
                _ => {}
            }
            open.extend(system.parts(part));
        }
    }

    /// Whether evaluating a part does anything that counts, its value aside.
    fn matters(&mut self, part: Part) -> bool {
        if let Some(known) = self.marks(part).matters {
            return known;
        }
        let Layout { system, analysis, .. } = self.layout;
        let acts = match part.term().map(|it| &system.terms[it].kind) {
            Some(TermKind::Assign(Target::Variable(it), _)) => {
                it.candidates().iter().any(|&it| self.variables[it])
            }
            Some(TermKind::Assign(Target::Local(it), _)) => {
                it.candidates().iter().any(|&it| self.locals[it])
            }
            Some(TermKind::Assign(..) | TermKind::CopyClock { .. }) => true,
            Some(TermKind::Return(_) | TermKind::While(..)) => true,
            _ => false,
        };
        let matters = acts
            || self.minds_failure && analysis.may_fail(system, part)
            || system.parts(part).into_iter().any(|it| self.matters(it));
        self.marks(part).matters = Some(matters);
        matters
    }

    /// Adds what a statement needs, whose value is not used.
    fn follow(&mut self, statement: TermId) {
        let PartStatus { is_needed, is_followed, .. } = self.marks(Part::Term(statement));
        if replace(is_followed, true) || *is_needed || !self.matters(Part::Term(statement)) {
            return;
        }
        match self.layout.system.terms[statement].kind {
            TermKind::Written(_, inner) | TermKind::Call(inner) | TermKind::Return(inner) => {
                self.follow(inner)
            }
            TermKind::Sequence(ref all) => all.iter().for_each(|&it| self.follow(it)),
            TermKind::Choice(test, a, b) => {
                self.need(Part::Formula(test));
                [a, b].into_iter().for_each(|it| self.follow(it));
            }
            TermKind::While(test, body) => {
                self.need(Part::Formula(test));
                self.follow(body);
            }
            _ => self.need(Part::Term(statement)),
        }
    }
}
