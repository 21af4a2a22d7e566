//! The matrix and plan files.

mod demo;
mod document;
mod keys;
mod matrix;
mod mistake;
mod plan;
mod releases;
mod schema;

pub use demo::demo;
pub(crate) use document::Document;
pub(crate) use matrix::{parse_matrix, read_matrix};
pub(crate) use mistake::Mistake;
pub(crate) use plan::{Origin, StoredPlan, fingerprint, read_plan, write_plan};
pub use schema::json_schema;
