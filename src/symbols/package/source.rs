//! The AL source that most packages carry inside them.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::container::Package;
use crate::disk::limits::SYMBOLS_BYTES;
use crate::symbols::project::has_extension;
use crate::symbols::{Access, Object, Procedure, ReadOptions, Symbols, al};

/// Gives each object its code, and the private members that a package's symbols leave out. What other apps can see of
/// it stays as the compiler wrote it down.
pub(super) fn add(
    package: &mut Package<'_>,
    file: &str,
    options: &ReadOptions,
    symbols: &mut Symbols,
) -> Result<(), String> {
    let entries = package.read_all(|name| name.starts_with("src/") && has_extension(name, "al"), SYMBOLS_BYTES)?;
    let parse = |(name, bytes): (String, Vec<u8>)| {
        // The compiler escapes a name once for each time that it packs it.
        let name = name["src/".len()..].replace("%25", "%").replace("%20", " ");
        al::parse_bytes(bytes, &format!("{file}/{name}").into(), options).unwrap_or_default().objects
    };
    let written: Vec<Object> = entries.into_par_iter().flat_map_iter(parse).collect();
    let mut written: FxHashMap<_, Object> =
        written.into_iter().map(|own| ((own.kind, own.id, own.name.clone()), own)).collect();
    for object in &mut symbols.objects {
        let Some(source) = written.remove(&(object.kind, object.id, object.name.clone())) else { continue };
        let object = Arc::make_mut(object);
        let is_listed = |name: &str| object.variables.iter().any(|own| own.name == name);
        let private: Vec<_> =
            source.variables.into_iter().filter(|own| !own.is_protected && !is_listed(&own.name)).collect();
        object.variables.extend(private);
        object
            .procedures
            .retain(|own| own.access != Access::Local || own.event.is_some() || own.external_event.is_some());
        let is_private =
            |own: &Procedure| own.access == Access::Local && own.event.is_none() && own.external_event.is_none();
        object.procedures.extend(source.procedures.into_iter().filter(is_private));
        (object.nodes, object.code) = (source.nodes, source.code);
        object.uses.extend(source.uses);
        object.uses.sort();
        object.uses.dedup();
    }
    symbols.has_bodies = symbols.objects.iter().all(|object| object.code.is_some());
    Ok(())
}
