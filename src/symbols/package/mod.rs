//! Compiled `.app` packages.

mod app_json;
mod container;
mod convert;
mod json;
mod manifest;
mod source;

use std::sync::Arc;

pub(super) use container::Archive;
pub(super) use source::files;

use super::{ReadOptions, Symbols, UnreadContent};
use crate::disk::FileError;
use crate::disk::limits::SYMBOLS_BYTES;
use crate::model::{Location, Manifest};

const SYMBOLS_ENTRY: &str = "SymbolReference.json";
/// Marks a build made for rapid development.
const RAPID_ENTRY: &str = "rad.json";

/// A package's manifest. `file` is how messages name the package.
pub(crate) fn package_manifest(bytes: &[u8], file: &str) -> Result<Manifest, FileError> {
    container::open(bytes)
        .and_then(|mut archive| manifest::read(&mut archive))
        .map(|(manifest, _)| manifest)
        .map_err(|cause| FileError::new(file, cause))
}

/// A package's symbols. `file` is how messages and findings name the package.
pub(crate) fn package_symbols(bytes: &[u8], file: &Location, options: &ReadOptions) -> Result<Symbols, FileError> {
    let read = || {
        let mut archive = container::open(bytes)?;
        let (manifest, defines) = manifest::read(&mut archive)?;
        let options = options.for_app(&manifest, defines);
        let text = archive.read_text(SYMBOLS_ENTRY, SYMBOLS_BYTES)?.ok_or(format!("it has no {SYMBOLS_ENTRY}"))?;
        let objects = json::parse(&text).and_then(|root| convert::objects(&root, file, options.keep.is_all()));
        let objects = objects.map_err(|cause| format!("its {SYMBOLS_ENTRY} cannot be read: {cause}"))?;
        let mut symbols = Symbols { manifest, objects, is_package: true, ..Symbols::default() };
        if archive.contains(RAPID_ENTRY) {
            let cause = "it is a rapid-development build, which holds only what had changed";
            symbols.add_unread(FileError::at(file.clone(), cause), UnreadContent::Unknown);
        }
        if options.keep.is_all() {
            source::add(&mut archive, &Arc::new(file.clone()), &options, &mut symbols)?;
        }
        Ok(symbols)
    };
    read().map_err(|cause: String| FileError::at(file.clone(), cause))
}
