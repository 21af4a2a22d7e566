//! Releases on disk: `.app` packages, zips of them, and project folders.

use std::fs::File;
use std::io::{BufReader, Cursor};
use std::path::Path;

use zip::ZipArchive;

use super::found::{Fingerprint, Found, Standing, hash};
use super::selection::{is_cache, is_test_folder};
use crate::disk::limits::{PACKAGE_BYTES, ZIP_BYTES};
use crate::disk::{CodePage, FileError, read_bounded, read_bytes};
use crate::import::inputs::{Input, Kind, kind_by_extension};
use crate::model::{Country, Manifest, Source};
use crate::symbols::{package_manifest, read_manifest};

pub(super) fn package(bytes: &[u8], source: Source, label: String, standing: Standing) -> Result<Found, FileError> {
    let found = Found::new(package_manifest(bytes, &label)?, source, label, standing)?;
    let fingerprint = fingerprint(bytes, &found.manifest).unwrap_or_else(|| Fingerprint::Package(hash(bytes)));
    Ok(Found { fingerprint: Some(fingerprint), ..found })
}

/// By the checksums of its code: signing a package, or building the same source again, changes its bytes but not these.
fn fingerprint(package: &[u8], manifest: &Manifest) -> Option<Fingerprint> {
    let archive = ZipArchive::new(Cursor::new(package)).ok()?;
    let (mut symbols, mut sources) = (None, Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).ok()?;
        let name = entry.name().ok()?.to_ascii_lowercase();
        if name == "symbolreference.json" {
            symbols = Some(entry.crc32());
        } else if name.ends_with(".al") {
            sources.push(entry.crc32());
        }
    }
    sources.sort_unstable();
    let content = hash((manifest.application, manifest.runtime, symbols?, &sources));
    Some(if sources.is_empty() { Fingerprint::Symbols(content) } else { Fingerprint::Package(content) })
}

fn standing(path: &str) -> Standing {
    if is_cache(path) { Standing::Cached } else { Standing::Package }
}

pub(super) fn read_package(input: &Input) -> Result<Found, FileError> {
    let bytes = read_bytes(&input.path, PACKAGE_BYTES)?;
    let (source, label) = (Source::Path(input.path.clone()), input.path.display().to_string());
    let mut found = package(&bytes, source, label, standing(&input.inner_path()))?;
    found.manifest.country = found.manifest.country.or_else(|| country_of_folder(&input.path));
    Ok(found)
}

/// Not every package of Microsoft's says its country, so a folder such as `dk` or `DK/.alpackages` can.
fn country_of_folder(package: &Path) -> Option<Country> {
    let folder = package.ancestors().skip(1).find(|folder| !folder.ends_with(".alpackages"))?;
    Country::of_localization(folder.file_name()?.to_str()?)
}

pub(super) fn read_project(input: &Input, page: Option<CodePage>) -> Result<Found, FileError> {
    let source = Source::Path(input.path.clone());
    let found = Found::new(read_manifest(&source, page)?, source, input.path.display().to_string(), Standing::Folder)?;
    Ok(Found { is_among_tests: is_test_folder(&input.inner_path()), ..found })
}

/// Each package in a zip, or why it cannot be used.
pub(super) fn read_zip(input: &Input) -> Result<Vec<Result<Found, FileError>>, FileError> {
    let path = &input.path;
    let damaged = |cause| FileError::new(path.display(), format!("it cannot be read as a zip: {cause}"));
    let file = File::open(path).map_err(|error| FileError::io(path, &error))?;
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    let mut results = Vec::new();
    let mut packages = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(damaged)?;
        let name = entry.name().map_err(damaged)?.replace('\\', "/");
        let label = format!("{}:{name}", path.display());
        match kind_by_extension(&name).filter(|_| !name.ends_with('/')) {
            Some(Kind::Package) => packages.push((index, name, label, entry.size())),
            Some(Kind::Zip) => {
                results.push(Err(FileError::new(label, "a zip inside a zip is not opened; unpack the outer one")))
            }
            _ => {}
        }
    }
    // No entry is read past the size that it states, so their sum bounds the work.
    if packages.iter().fold(0_u64, |sum, (.., size)| sum.saturating_add(*size)) > ZIP_BYTES {
        let cause = format!("its packages unpack to more than the limit of {} MiB", ZIP_BYTES >> 20);
        return Err(FileError::new(path.display(), cause));
    }
    // AL-Go's name for the artifact that holds a project's tests.
    let is_among_tests = path.file_name().is_some_and(|name| name.to_string_lossy().contains("-TestApps-"));
    for (index, name, label, size) in packages {
        let entry = archive.by_index(index).map_err(std::io::Error::other);
        let bytes = entry.and_then(|entry| read_bounded(entry, size, size.min(PACKAGE_BYTES)));
        results.push(bytes.map_err(|cause| FileError::new(&label, cause)).and_then(|bytes| {
            let standing = standing(&name);
            let found = package(&bytes, Source::Zip { archive: path.clone(), entry: name }, label, standing)?;
            Ok(Found { is_among_tests, ..found })
        }));
    }
    if results.is_empty() {
        return Err(FileError::new(path.display(), "it holds no .app packages"));
    }
    Ok(results)
}
