//! Why the library gave no answer.

use crate::source::Diagnostics;
use crate::study::Refusal;
use crate::study::stepper::Refused;
use crate::verify::{InternalError, NotEmitted};

/// Why there is no answer. It prints as the command line would report it.
///
/// ```
/// use tamtl::{ErrorKind, Model};
///
/// let error = Model::from_text("typo.tam", "delta 1;\nsignal a").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Input);
/// assert!(error.to_string().contains("typo.tam:2"));
/// ```
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(crate) ErrorCause);

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read.
    Io,
    /// A mistake in a model, a name, a value or a saved trace.
    Input,
    /// A fault of tamtl's own.
    Internal,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ErrorCause {
    #[error("cannot read {0}: {1}")]
    Io(String, std::io::Error),
    #[error(transparent)]
    Model(#[from] Diagnostics),
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Internal(#[from] InternalError),
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        match self.0 {
            ErrorCause::Io(..) => ErrorKind::Io,
            ErrorCause::Model(_) | ErrorCause::Input(_) => ErrorKind::Input,
            ErrorCause::Internal(_) => ErrorKind::Internal,
        }
    }

    pub(crate) fn new(cause: impl Into<ErrorCause>) -> Error {
        Error(cause.into())
    }
}

impl From<String> for ErrorCause {
    fn from(message: String) -> ErrorCause {
        ErrorCause::Input(message)
    }
}

impl From<Refused> for ErrorCause {
    fn from(Refused(why): Refused) -> ErrorCause {
        ErrorCause::Input(why)
    }
}

impl From<NotEmitted> for ErrorCause {
    fn from(why: NotEmitted) -> ErrorCause {
        match why {
            NotEmitted::Internal(error) => ErrorCause::Internal(error),
            _ => ErrorCause::Input(why.to_string()),
        }
    }
}

impl From<Refusal> for ErrorCause {
    fn from(refusal: Refusal) -> ErrorCause {
        match refusal {
            Refusal::Model(mistakes) => ErrorCause::Model(mistakes),
            Refusal::Settings(message) => ErrorCause::Input(message),
        }
    }
}
