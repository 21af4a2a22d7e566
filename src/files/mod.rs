//! The matrix and plan files.

mod document;
mod keys;
mod matrix;
mod mistake;
mod releases;

pub(crate) use matrix::parse_matrix;
pub(crate) use mistake::Mistake;
