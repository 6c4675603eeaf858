//! What the search and the prover share while they work on one question.

use std::ops::Deref;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use super::axioms::{Scope, Theory, axiomatise};
use crate::base::Stop;
use crate::engines::Question;

pub(super) struct Task {
    question: Question,
    /// The longest run that the prover has met, in steps. The search deepens to it at once.
    pub longest_path: AtomicU32,
    /// Also raised once the search has a lasso in every covering view, so that no proof exists.
    pub proof_stop: Stop,
    /// Also raised once the prover has shown that the exact views have no lasso at all.
    pub exact_stop: Stop,
    theory: OnceLock<Theory>,
}

impl Deref for Task {
    type Target = Question;

    fn deref(&self) -> &Question {
        &self.question
    }
}

impl Task {
    pub fn new(question: Question) -> Task {
        let (proof_stop, exact_stop) = (question.stop.child(), question.stop.child());
        Task {
            question,
            longest_path: AtomicU32::new(0),
            proof_stop,
            exact_stop,
            theory: OnceLock::new(),
        }
    }

    /// The theory of the whole model, which a trace needs.
    pub fn theory(&self) -> &Theory {
        self.theory.get_or_init(|| axiomatise(&self.system, &Scope::whole(&self.system), self.goal))
    }

    /// What the goal depends on, and then the whole model if that is more.
    pub fn scopes(&self) -> Vec<Scope> {
        let mut scopes = vec![Scope::around(&self.system, self.goal), Scope::whole(&self.system)];
        scopes.dedup();
        scopes
    }
}
