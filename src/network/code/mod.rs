//! Terms, statements and conditions without clocks, as code for a register machine.
//!
//! Guarantee: a program gives the value, the writes and the failure that the language gives its term,
//! in any discrete state whose words lie within their ranges.
//!
//! A part is compiled when it is first met. Once it is hot it is compiled again with its loops
//! unrolled, and a costly condition gets a table of its results.

mod compiler;
mod instruction;
mod interpreter;
mod interval;
mod memo;
mod registers;

pub(crate) use instruction::Break;
pub(super) use instruction::Value;
pub(super) use interpreter::{Effects, Interpreter};
