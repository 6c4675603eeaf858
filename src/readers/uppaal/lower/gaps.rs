//! Why the value of a double or a string is not known, and what a refusal says of it.

use crate::source::{Diagnostic, Span, grouped};

/// Of the steps that compute one value. A variable can double the length of all that uses it.
pub(super) const MOST_STEPS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    Variable,
    HybridClock,
    /// A clock and a double meet.
    Time,
    /// Clocks are multiplied, or added to each other.
    Clocks,
    Text,
    Function(&'static str),
    /// It hangs on the last bits of this function's result.
    Rounding(&'static str),
    Returns,
    Effects,
    TooLong,
    TooWide,
}

impl Gap {
    pub fn refusal(self, span: Span) -> Diagnostic {
        const INTEGERS: &str = "use integers, in a smaller unit if need be";
        let decides =
            |what: &str| format!("it is not supported that {what} decides what the model does");
        let (message, hint) = match self {
            Gap::Clocks => ("this arithmetic on clocks is not supported".to_owned(), "compare a clock, or the difference of two, with an integer"),
            Gap::Variable => (decides("a floating-point variable"), "make the `double` a `const`, or use integers"),
            Gap::HybridClock => (decides("a `hybrid clock`"), "use a plain clock"),
            Gap::Time => ("it is not supported that a clock is read as a floating-point value, or compared with one".to_owned(), INTEGERS),
            Gap::Text => ("this use of a string is not supported".to_owned(), "a `const string` can be passed on, and compared with `==` or `!=`"),
            Gap::Function(name) if name.starts_with("random") => (decides(&format!("`{name}`")), "choose among integers with `select`"),
            Gap::Function(name) => (decides(&format!("`{name}` of a floating-point value")), INTEGERS),
            Gap::Rounding(name) => (format!("this depends on how `{name}` rounds, which differs between machines"), "add a margin, or use `round`"),
            Gap::Returns => (decides("a floating-point result with several `return`s"), "end the function with its only `return`"),
            Gap::Effects => (decides("a floating-point `?:` whose sides may fail or assign"), "use `if`, with `fint` in each branch"),
            Gap::TooLong => (format!("this floating-point value passes the limit of {} operators and operands", grouped(MOST_STEPS)), INTEGERS),
            Gap::TooWide => ("the integers in this floating-point value have too many values to try them all".to_owned(), "give them ranges, as in `int[0,100]`"),
        };
        Diagnostic::at(span, message).hint(hint)
    }
}
