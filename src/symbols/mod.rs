//! What a release declares, read from AL source or from a package into one model.

mod al_files;
mod al_go;
pub(crate) mod al_text;
mod app_json;
mod files;
mod model;
mod package;
mod project;
mod read;
mod source;

pub(crate) use al_go::AlGo;
pub(crate) use app_json::{APP_FILE, ManifestFile, PROPS_FILE, read as read_app_json};
pub(crate) use files::{SourceFile, SourceFiles};

pub(crate) use model::*;
pub(crate) use package::package_manifest;
#[cfg(fuzzing)]
pub(crate) use package::package_symbols;
pub(crate) use project::{has_extension, is_project};
pub(crate) use read::{Keep, ReadOptions, Reader, read, read_manifest, read_manifests};
pub(crate) use source::{
    Declared, data_type, declared, object_named_by_block, object_named_by_property, references_in, references_of,
};
