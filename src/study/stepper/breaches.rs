//! The properties, assumptions and `A[]` queries that the run so far breaks, whatever follows.

use super::{Frame, Stepper};
use crate::evidence::trace::Position;
use crate::model::{FormulaId, PropertyId, PropertyKind, QueryKind, System};
use crate::source::Span;

/// The run is judged at least once in so many moves, so that no move has much to catch up on.
const MOVES_BETWEEN_JUDGEMENTS: usize = 64;
/// Temporal formulas then see this many states before those that are new.
const STATES_RECALLED: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    /// A property or a query.
    Property(PropertyId),
    Assumption(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Breach {
    pub claim: Claim,
    /// Where its formula is false.
    pub at: Position,
}

impl Claim {
    pub fn name(self, system: &System) -> &str {
        match self {
            Claim::Property(id) => &system.properties[id].name,
            Claim::Assumption(index) => &system.assumptions[index].name,
        }
    }

    pub fn span(self, system: &System) -> Span {
        match self {
            Claim::Property(id) => system.properties[id].span,
            Claim::Assumption(index) => system.assumptions[index].span,
        }
    }

    pub fn kind(self, system: &System) -> &'static str {
        match self {
            Claim::Property(id) if system.query(id).is_some() => "query",
            Claim::Property(_) => "property",
            Claim::Assumption(_) => "assumption",
        }
    }
}

impl Stepper {
    /// Quick on a run of any length, but it may miss a breach that spans hundreds of steps.
    pub fn breaches(&self) -> &[Breach] {
        self.last().breaches.get_or_init(|| {
            let fresh = self.lineage().take_while(|it| it.breaches.get().is_none()).count();
            let frames = Vec::from_iter(self.lineage().take(fresh + 1));
            let oldest = frames[frames.len() - 1];
            let mut found = oldest.breaches.get().cloned().unwrap_or_default();
            self.judge_queries(&frames, &mut found);
            self.judge_formulas(oldest.index.saturating_sub(STATES_RECALLED), &mut found);
            found
        })
    }

    /// The same with the whole run in view.
    pub fn all_breaches(&self) -> Vec<Breach> {
        let mut found = self.breaches().to_vec();
        found.retain(
            |it| matches!(it.claim, Claim::Property(id) if self.system.query(id).is_some()),
        );
        self.judge_formulas(0, &mut found);
        found
    }

    pub(super) fn judge_now_and_then(&self) {
        if self.moves().is_multiple_of(MOVES_BETWEEN_JUDGEMENTS) {
            self.breaches();
        }
    }

    /// `frames` follow each other, the latest first.
    fn judge_queries(&self, frames: &[&Frame], found: &mut Vec<Breach>) {
        let system = &*self.system;
        for (id, property) in system.properties.iter() {
            let claim = Claim::Property(id);
            if !system.query(id).is_some_and(|it| matches!(it.kind, QueryKind::Invariantly))
                || found.iter().any(|it| it.claim == claim)
            {
                continue;
            }
            let at = frames.iter().enumerate().rev().find_map(|(rank, frame)| {
                let until = frames[rank.saturating_sub(1)].here.time;
                let time = frame.here.find_false(system, property.formula, until)?;
                Some(Position { time, state: frame.index as u128 })
            });
            found.extend(at.map(|at| Breach { claim, at }));
        }
    }

    /// Looks at the states from number `first` on.
    fn judge_formulas(&self, first: usize, found: &mut Vec<Breach>) {
        let system = &*self.system;
        let properties = system.properties.iter().filter(|it| it.1.kind == PropertyKind::Always);
        let assumptions = system.assumptions.iter().enumerate();
        let (claims, formulas): (Vec<Claim>, Vec<FormulaId>) = properties
            .map(|(id, it)| (Claim::Property(id), it.formula))
            .chain(assumptions.map(|(index, it)| (Claim::Assumption(index), it.formula)))
            .filter(|(claim, _)| found.iter().all(|it| it.claim != *claim))
            .unzip();
        if !claims.is_empty() {
            let states = (self.states_from(first), first);
            let positions = self.last().here.find_already_false(system, states, &formulas);
            let broken = claims.into_iter().zip(positions);
            found.extend(broken.filter_map(|(claim, at)| Some(Breach { claim, at: at? })));
        }
    }
}
