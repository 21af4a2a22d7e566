//! The matrix and plan files.

mod demo;
mod document;
pub(crate) mod edit;
mod facts;
mod keys;
mod matrix;
mod mistake;
mod plan;
mod releases;
mod schema;

pub use demo::demo;
pub(crate) use demo::demo_plan;
pub(crate) use document::TomlFile;
pub(crate) use facts::{Fact, Subject as FactSubject};
pub(crate) use matrix::{parse_matrix, read_matrix};
pub(crate) use mistake::Mistake;
pub(crate) use plan::{Origin, StoredPlan, fingerprint, read_plan, write_plan, write_steps};
pub use schema::json_schema;
