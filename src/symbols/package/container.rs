//! The NAVX container: a header, a zip archive, and perhaps a signature after it.

use std::borrow::Cow;
use std::io::{Cursor, Read, Seek};
use std::ops::Range;

use serde::Deserialize;
use zip::ZipArchive;

use crate::disk::limits::{MANIFEST_BYTES, PACKAGE_BYTES};
use crate::disk::{decode, read_bounded};

const MAGIC: &[u8] = b"NAVX";
const HEADER_LENGTH: usize = 40;
const NEWEST_FORMAT: u64 = 2;
const FORMAT_FIELD: Range<usize> = 8..12;
const LENGTH_FIELD: Range<usize> = 28..36;
/// What a runtime package has where the archive would start.
const RUNTIME_MAGIC: &[u8] = b".NEA";
const READY_TO_RUN_ENTRY: &str = "readytorunappmanifest.json";

/// A zip archive whose entries are only ever unpacked into memory, within a limit.
pub(in crate::symbols) struct Archive<R>(ZipArchive<R>);

pub(super) type Package<'a> = Archive<Cursor<Cow<'a, [u8]>>>;

impl<R: Read + Seek> Archive<R> {
    pub fn new(reader: R) -> Result<Self, String> {
        ZipArchive::new(reader).map(Self).map_err(|error| format!("its archive is damaged: {error}"))
    }

    /// Windows PowerShell writes backslashes into an entry's name, where `name` has slashes.
    fn position(&self, name: &str) -> Option<usize> {
        let is_named = |own: &str| own.split(['/', '\\']).eq(name.split(['/', '\\']));
        self.0.file_names().position(|name| name.is_ok_and(|name| is_named(&name)))
    }

    /// The names and bytes of the entries that `is_wanted` takes, within one limit for them all.
    pub(super) fn read_all(
        &mut self,
        is_wanted: impl Fn(&str) -> bool,
        mut limit: u64,
    ) -> Result<Vec<(String, Vec<u8>)>, String> {
        let names = self.0.file_names().enumerate().filter_map(|(index, name)| Some((index, name.ok()?.to_string())));
        let wanted: Vec<(usize, String)> = names.filter(|(_, name)| is_wanted(name)).collect();
        let read = |(index, name): (usize, String)| {
            let bytes = self.unpack(index, &name, limit)?;
            limit = limit.saturating_sub(bytes.len() as u64);
            Ok((name, bytes))
        };
        wanted.into_iter().map(read).collect()
    }

    pub fn contains(&self, name: &str) -> bool {
        self.position(name).is_some()
    }

    pub fn read(&mut self, name: &str, limit: u64) -> Result<Option<Vec<u8>>, String> {
        self.position(name).map(|index| self.unpack(index, name, limit)).transpose()
    }

    fn unpack(&mut self, index: usize, name: &str, limit: u64) -> Result<Vec<u8>, String> {
        let bytes = self.0.by_index(index).map_err(std::io::Error::from).and_then(|entry| {
            let size = entry.size();
            read_bounded(entry, size, limit)
        });
        bytes.map_err(|error| format!("{name} cannot be unpacked: {error}"))
    }

    pub(super) fn read_text(&mut self, name: &str, limit: u64) -> Result<Option<String>, String> {
        let text = |bytes| decode(bytes).map(|decoded| decoded.text).map_err(|cause| format!("{name}: {cause}"));
        self.read(name, limit)?.map(text).transpose()
    }
}

/// The archive that holds the app. A ready-to-run package is unwrapped, once.
pub(super) fn open(bytes: &[u8]) -> Result<Package<'_>, String> {
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct ReadyToRun {
        embedded_app_file_name: String,
    }

    let mut outer = Archive::new(Cursor::new(Cow::Borrowed(&bytes[payload(bytes)?])))?;
    let Some(description) = outer.read_text(READY_TO_RUN_ENTRY, MANIFEST_BYTES)? else { return Ok(outer) };
    let ReadyToRun { embedded_app_file_name: name } = serde_json::from_str(&description)
        .map_err(|error| format!("its {READY_TO_RUN_ENTRY} cannot be read: {error}"))?;
    let mut bytes = outer.read(&name, PACKAGE_BYTES)?.ok_or_else(|| format!("it should hold {name}, and does not"))?;
    let Range { start, end } = payload(&bytes).map_err(|cause| format!("{name} inside it: {cause}"))?;
    bytes.truncate(end);
    bytes.drain(..start);
    let inner = Archive::new(Cursor::new(Cow::Owned(bytes)))?;
    if inner.contains(READY_TO_RUN_ENTRY) {
        return Err("it is a package in a package in a package, and the limit is one inside another".into());
    }
    Ok(inner)
}

/// Where the archive is. Its offsets count from its own start, and a signature after it would hide its directory.
fn payload(bytes: &[u8]) -> Result<Range<usize>, String> {
    if bytes.starts_with(b"version https://git-lfs") {
        return Err(
            "it is a Git LFS pointer, not the package; run `git lfs pull` and name the file in the checkout".into()
        );
    }
    if !bytes.starts_with(MAGIC) {
        return Err("it is not a Business Central package; name a .app file or a project's folder".into());
    }
    let cut_short = || "the package is cut short; download or copy it again".to_owned();
    let (header, rest) = bytes.split_at_checked(HEADER_LENGTH).ok_or_else(cut_short)?;
    let number = |field: Range<usize>| header[field].iter().rfold(0, |number, byte| number << 8 | u64::from(*byte));
    if rest.starts_with(RUNTIME_MAGIC) {
        return Err("it is a runtime package, whose content is encrypted; use the ordinary .app of that version, \
                    a symbols-only package or the project's source"
            .into());
    }
    if number(FORMAT_FIELD) > NEWEST_FORMAT {
        return Err(format!("its package format is {}, and the newest known is {NEWEST_FORMAT}", number(FORMAT_FIELD)));
    }
    let length = usize::try_from(number(LENGTH_FIELD)).ok().filter(|length| *length <= rest.len());
    length.map(|length| HEADER_LENGTH..HEADER_LENGTH + length).ok_or_else(cut_short)
}
