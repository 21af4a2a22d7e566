//! What the targets in `fuzz/` run. Each takes any bytes, and panics only on a fault in this crate.

use std::fmt::{Debug, Display};
use std::io::{Cursor, Write};
use std::str::FromStr;
use std::sync::Arc;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::al::{AlFile, Bodies, Tree};
use crate::model::{BcRelease, Location, Runtime, Source, Version, VersionRange};
use crate::symbols::{self, Keep, ReadOptions, Symbols};
use crate::uses::{self, AppIndex, Compilation};
use crate::{compat, disk, import};

/// Reads AL, compares it and binds its code. A form feed parts an old release from a new one.
pub fn al(bytes: &[u8]) {
    let Ok(decoded) = disk::decode(bytes.to_vec()) else { return };
    let (old, new) = decoded.text.split_once('\x0c').unwrap_or((&decoded.text, &decoded.text));
    let tree = Tree::parse(Arc::new(AlFile { text: old.to_owned(), ..AlFile::default() }), Bodies::Parsed);
    assert_eq!(tree.to_text(), old);
    let read = |al: &str| {
        let source = Source::Inline { al: al.into(), file: "fuzz.al".into(), line: 1 };
        symbols::read(&source, &ReadOptions::keeping(Keep::AllCode))
    };
    if let (Ok(old), Ok(new)) = (read(old), read(new)) {
        compare(&old, &new);
    }
}

/// Reads a package. Checksums keep mutations out of an archive's entries, so bytes that are no package are taken for
/// a manifest, a zero and symbols, and packed first.
pub fn package(bytes: &[u8]) {
    let packed = if bytes.starts_with(b"NAVX") { Ok(bytes.to_vec()) } else { pack(bytes) };
    let options = ReadOptions::keeping(Keep::AllCode);
    if let Ok(Ok(symbols)) =
        packed.map(|bytes| symbols::package_symbols(&bytes, &Location::named("fuzz.app"), &options))
    {
        compare(&symbols, &Symbols::default());
    }
}

/// Reads each kind of version. What is read must print as text that reads the same.
pub fn versions(bytes: &[u8]) {
    fn round_trip<T: FromStr + Display + Debug + PartialEq>(text: &str) {
        if let Ok(value) = text.parse::<T>() {
            assert_eq!(value.to_string().parse::<T>().ok(), Some(value));
        }
    }
    let text = String::from_utf8_lossy(bytes);
    round_trip::<Version>(&text);
    round_trip::<VersionRange>(&text);
    round_trip::<Runtime>(&text);
    round_trip::<BcRelease>(&text);
    // The calendar does arithmetic on whatever was read.
    let releases = [text.parse().ok(), text.parse().ok().map(Runtime::first_release)];
    for release in releases.into_iter().flatten() {
        std::hint::black_box((release.successor(), release.next_major(), release.enforced_on()));
    }
}

/// Reads a customer list or an export of any kind.
pub fn customers(bytes: &[u8]) {
    import::parse_customer_list(bytes);
}

fn compare(old: &Symbols, new: &Symbols) {
    compat::compare(old, new, &[]);
    compat::compare(new, old, &[old]);
    compat::check_new_takeovers(old, new, &[old]);
    compat::check_takeover(new, old);
    let [old, new] = [old, new].map(|symbols| AppIndex::new(Arc::new(symbols.clone())));
    let alone = Compilation { own: &old, dependencies: Vec::new(), unknown: Vec::new(), is_approximate: false };
    uses::check(&alone, &[Compilation { dependencies: vec![&new], ..alone.clone() }]);
    uses::between_apps(&old, &new);
}

fn pack(bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in ["NavxManifest.xml", "SymbolReference.json"].iter().zip(bytes.splitn(2, |byte| *byte == 0)) {
        archive.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
        archive.write_all(content)?;
    }
    let archive = archive.finish()?.into_inner();
    let length = (archive.len() as u64).to_le_bytes();
    Ok([b"NAVX\x28\0\0\0\x02\0\0\0", &[0; 16][..], &length, b"NAVX", &archive].concat())
}
