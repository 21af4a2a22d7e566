//! Compiled `.app` packages.

mod app_json;
mod container;
mod convert;
mod json;
mod manifest;
mod source;

pub(super) use container::Archive;
pub(super) use source::files;

use super::{ReadOptions, Symbols};
use crate::disk::FileError;
use crate::disk::limits::SYMBOLS_BYTES;
use crate::model::Manifest;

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
pub(crate) fn package_symbols(bytes: &[u8], file: &str, options: &ReadOptions) -> Result<Symbols, FileError> {
    let read = || {
        let mut archive = container::open(bytes)?;
        let (manifest, defines) = manifest::read(&mut archive)?;
        let options = &options.for_app(&manifest);
        let text = archive.read_text(SYMBOLS_ENTRY, SYMBOLS_BYTES)?.ok_or(format!("it has no {SYMBOLS_ENTRY}"))?;
        let objects = json::parse(&text).and_then(|root| convert::objects(&root, &file.into(), options.references));
        let objects = objects.map_err(|cause| format!("its {SYMBOLS_ENTRY} cannot be read: {cause}"))?;
        let partial = FileError::new(file, "it is a rapid-development build, which holds only what had changed");
        let unread = archive.contains(RAPID_ENTRY).then_some(partial).into_iter().collect();
        let mut symbols = Symbols { manifest, objects, unread, is_package: true, ..Symbols::default() };
        if options.keeps_code {
            source::add(&mut archive, file, &ReadOptions { defines, ..options.clone() }, &mut symbols)?;
        }
        Ok(symbols)
    };
    read().map_err(|cause: String| FileError::new(file, cause))
}
