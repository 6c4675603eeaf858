//! Settles what each name stands for, once for the whole file and before any value is known.

mod imported;
mod lookup;
mod meaning;
mod names;
mod order;
mod walk;

pub(super) use imported::{FamilyId, Imported, ImportedName};
pub(super) use meaning::{Meaning, Meanings};
pub(super) use names::{EnumerationId, Global, MemberName, Names};
pub(super) use order::Derived;
pub(super) use walk::resolve;
