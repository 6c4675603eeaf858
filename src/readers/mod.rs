//! The readers: each turns one format's files into a [`System`](crate::model::System).

pub(crate) mod tam;
