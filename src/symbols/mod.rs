//! What a release declares, read from AL source or from a package into one model.

mod al;
mod al_files;
mod al_go;
pub(crate) mod al_text;
mod app_json;
mod files;
mod model;
mod package;
mod project;
mod read;

pub(crate) use al::{
    AlFile, Item, Kind as TokenKind, Node, Role, Token, names_in, parse_bytes as parse_al, references_in,
    tokens as al_tokens,
};
pub(crate) use al_go::AlGo;
pub(crate) use app_json::{APP_FILE, ManifestFile, PROPS_FILE, read as read_app_json};
pub(crate) use files::{SourceFile, SourceFiles};
pub use model::ObjectKind;
pub(crate) use model::*;
pub(crate) use package::package_manifest;
#[cfg(fuzzing)]
pub(crate) use package::package_symbols;
pub(crate) use project::{has_extension, is_project};
pub(crate) use read::{ReadOptions, Reader, read, read_files, read_manifest, read_manifests};
