//! From the verdict at one point to a polyhedron around it, on all of which the verdict is the same.

use std::sync::{Arc, Mutex};

use super::checker::{Checker, guarded, lock};
use super::finding::Verdict;
use crate::base::{Halt, Point, Polyhedron, Stop};
use crate::engines::zones::{Aborts, Setback, generalise_proof, generalise_run};
use crate::engines::{Answer, Goal, InternalError, Question};
use crate::evidence::replay::{minimise_for, unless_stopped};
use crate::evidence::trace::{Ending, Run};
use crate::model::{Property, PropertyId, PropertyKind, System};

/// What earlier points have shown. A pass needs one of each, and they seldom have the same borders.
#[derive(Default)]
pub(crate) struct Lemmas {
    proofs: Mutex<Vec<Polyhedron>>,
    behaviours: Mutex<Vec<Polyhedron>>,
}

pub(crate) struct Generalisation<'a> {
    /// For the system at the point.
    pub checker: &'a Checker,
    pub perturbed: Arc<System>,
    pub point: Point,
    pub property: PropertyId,
    pub lemmas: &'a Lemmas,
    pub stop: &'a Stop,
}

impl Generalisation<'_> {
    pub fn run(&self) -> Result<Result<(Verdict, Polyhedron), Halt>, InternalError> {
        guarded(|| match self.judge() {
            Ok((verdict, piece)) if self.point.lies_in(&piece) => Ok(Ok((verdict, piece))),
            Ok(_) => Err(InternalError("a piece of a region lacks its own point".to_owned())),
            Err(Setback::Halted(halt)) => Ok(Err(halt)),
            Err(Setback::Broken(error)) => Err(error),
        })
    }

    fn judge(&self) -> Result<(Verdict, Polyhedron), Setback> {
        let system = &*self.checker.system;
        let (property, goal) = (&system.properties[self.property], Goal::of(system, self.property));
        // The perturbed system has formulas of its own.
        let question = self.pose(Goal::of(&self.perturbed, self.property));
        let known = self.recall(&self.lemmas.proofs);
        if known.is_none()
            && let Some(run) = self.seek(goal)?
        {
            let run = self.minimise(run, property)?;
            let mut piece = generalise_run(&question, &run)?;
            if matches!(run.ending, Ending::Abort { .. }) {
                piece.extend(generalise_proof(&question, Aborts::Allowed)?);
            }
            return Ok((Verdict::shown_by(system, property, &run), piece));
        }
        let is_query = system.query(self.property).is_some();
        let behaviour = if is_query { Some(Vec::new()) } else { self.find_behaviour()? };
        let Some(mut piece) = behaviour else {
            let proof = generalise_proof(&self.pose(Goal::Behaviour), Aborts::RuledOut)?;
            return Ok((Verdict::Vacuous, proof));
        };
        piece.extend(match known {
            Some(proof) => proof,
            None => note(&self.lemmas.proofs, generalise_proof(&question, Aborts::RuledOut)?),
        });
        let is_existential = system.is_existential(property);
        Ok((if is_existential { Verdict::Unreachable } else { Verdict::Proved }, piece))
    }

    /// Where the model has a behaviour, unless it has none at the point.
    fn find_behaviour(&self) -> Result<Option<Polyhedron>, Setback> {
        if let Some(known) = self.recall(&self.lemmas.behaviours) {
            return Ok(Some(known));
        }
        let Some(run) = self.seek(Goal::Behaviour)? else { return Ok(None) };
        if !run.diverges() {
            return Err(Setback::Broken(InternalError(
                "a run aborts that a proof ruled out".to_owned(),
            )));
        }
        // Each behaviour shows the opposite of what was just ruled out.
        let property = &self.checker.system.properties[self.property];
        let kind = if property.kind == PropertyKind::Always {
            PropertyKind::Reachable
        } else {
            PropertyKind::Always
        };
        let run = self.minimise(run, &Property { kind, ..property.clone() })?;
        Ok(Some(note(&self.lemmas.behaviours, generalise_run(&self.pose(Goal::Behaviour), &run)?)))
    }

    /// A replayed run that meets the goal at the point or aborts, or else none is proved to.
    fn seek(&self, goal: Goal) -> Result<Option<Run>, Setback> {
        let Checker { system, settings, .. } = self.checker;
        match self
            .checker
            .decide(system, settings, goal, self.stop)
            .map_err(Setback::Broken)?
            .answer
        {
            Answer::Found { run, .. } => Ok(Some(run)),
            Answer::Impossible { .. } => Ok(None),
            Answer::Unfinished { halt, .. } => Err(halt.into()),
            Answer::Undecided { reason, .. } => Err(Halt::GaveUp(reason).into()),
            Answer::NoneWithin { .. } | Answer::Measured { .. } => {
                Err(Halt::GaveUp("its check gave neither a proof nor a run".to_owned()).into())
            }
        }
    }

    /// The fewer steps a run has, the fewer conditions it needs.
    fn minimise(&self, run: Run, shown: &Property) -> Result<Run, Halt> {
        let minimise = || minimise_for(&self.checker.system, run.clone(), shown, self.stop);
        unless_stopped(self.stop, minimise).ok_or(Halt::Stopped)
    }

    fn pose(&self, goal: Goal) -> Question {
        Question::new(
            self.perturbed.clone(),
            goal,
            self.checker.settings.clone(),
            self.stop.clone(),
        )
    }

    fn recall(&self, lemmas: &Mutex<Vec<Polyhedron>>) -> Option<Polyhedron> {
        lock(lemmas).iter().find(|it| self.point.lies_in(it)).cloned()
    }
}

fn note(lemmas: &Mutex<Vec<Polyhedron>>, piece: Polyhedron) -> Polyhedron {
    lock(lemmas).push(piece.clone());
    piece
}
