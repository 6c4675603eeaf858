//! What a use of a name stands for.

use super::imported::FamilyId;
use super::names::MemberName;
use crate::base::Arena;
use crate::model::Extreme;
use crate::readers::tam::syntax::ExprId;

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    /// A definition's parameter, or the index of a template, quantifier or `select`, by its
    /// position among those in scope.
    Parameter(usize),
    Declared(usize),
    Definition(usize),
    /// A bare name of the automaton in which it stands.
    Own(MemberName),
    /// `Gate.down` or `P[i].x`, with the automaton's position in the file.
    Member(usize, MemberName),
    Imported(FamilyId),
    /// A value of an enumeration.
    Literal,
    /// `delta`, in a file that does not declare it.
    Delta,
    /// `deadlock`, in a file that does not declare it.
    Deadlock,
    /// `elapsed`, in a file that does not declare it.
    Elapsed,
    /// A call of `min` or `max`, in a file that does not define it.
    Extreme(Extreme),
}

/// Only references and calls have a meaning, and only if they are free of mistakes.
pub(crate) type Meanings = Arena<ExprId, Option<Meaning>>;
