//! The AL source that most packages carry inside them.

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::container::{self, Package};
use super::{app_json, manifest};
use crate::disk::limits::SYMBOLS_BYTES;
use crate::model::Location;
use crate::symbols::al_files::{FileOptions, Outcome};
use crate::symbols::project::has_extension;
use crate::symbols::{APP_FILE, Access, Object, Procedure, SourceFiles, Symbols};

/// Where the compiler packs a project's files, each under its path in the project.
const FOLDERS: [&str; 4] = ["src/", "layout/", "addin/src/", "logo/"];
const TRANSLATIONS: &str = "Translations/";

/// The compiler escapes a name once for each time that it packs it.
fn unescaped(name: &str) -> String {
    percent_decode_str(&name.replace("%25", "%")).decode_utf8_lossy().into_owned()
}

/// The project that a package was built from, as far as the package has it.
pub(in crate::symbols) fn files(bytes: &[u8], file: &Arc<Location>) -> Result<SourceFiles, String> {
    let (mut package, mut files) = (container::open(bytes)?, SourceFiles::default());
    let path_of = |name: &str| {
        let packed = FOLDERS.iter().find_map(|folder| name.strip_prefix(folder));
        packed.or(name.starts_with(TRANSLATIONS).then_some(name)).filter(|_| !name.ends_with('/')).map(unescaped)
    };
    for (name, bytes) in package.read_all(|name| path_of(name).is_some(), files.room())? {
        let path = path_of(&name).unwrap_or_default();
        files.add(&path, file.inside(&path), bytes)?;
    }
    let app_json = app_json::of(&manifest::text(&mut package)?, |path| files.files.contains_key(path))?;
    files.add(APP_FILE, file.inside(APP_FILE), app_json.into())?;
    Ok(files)
}

/// A package's symbols have no places, so each takes that of its namesake in the source.
fn locate(object: &mut Object, source: &Object) {
    fn each<T>(listed: &mut [T], written: &[T], is_same: impl Fn(&T, &T) -> bool, copy: impl Fn(&mut T, &T)) {
        for own in listed {
            written.iter().find(|other| is_same(own, other)).into_iter().for_each(|other| copy(own, other));
        }
    }
    (object.file, object.position) = (source.file.clone(), source.position);
    (object.usings, object.qualified) = (Arc::clone(&source.usings), source.qualified.clone());
    each(&mut object.fields, &source.fields, |a, b| a.id == b.id, |a, b| a.position = b.position);
    each(&mut object.keys, &source.keys, |a, b| a.name == b.name, |a, b| a.position = b.position);
    each(&mut object.values, &source.values, |a, b| a.name == b.name, |a, b| a.position = b.position);
    each(&mut object.variables, &source.variables, |a, b| a.name == b.name, |a, b| a.position = b.position);
    each(
        &mut object.elements,
        &source.elements,
        |a, b| a.kind == b.kind && a.name == b.name,
        |a, b| a.position = b.position,
    );
    // A package may write a parameter's type in another way than the source, so only overloads are told apart by it.
    let is_overloaded =
        |name: &str| source.procedures.iter().filter(|procedure| procedure.name == name).nth(1).is_some();
    let is_same =
        |a: &Procedure, b: &Procedure| a.name == b.name && (a.parameters == b.parameters || !is_overloaded(&a.name));
    each(&mut object.procedures, &source.procedures, is_same, |a, b| a.position = b.position);
}

/// Gives each object its code, and the private members that a package's symbols leave out. What other apps can see of
/// it stays as the compiler wrote it down.
pub(super) fn add(
    package: &mut Package<'_>,
    file: &Arc<Location>,
    options: &FileOptions,
    symbols: &mut Symbols,
) -> Result<(), String> {
    let entries = package.read_all(|name| name.starts_with("src/") && has_extension(name, "al"), SYMBOLS_BYTES)?;
    let parse = |(name, bytes): (String, Vec<u8>)| {
        Outcome::parsed((bytes, None), file.inside(&unescaped(&name["src/".len()..])), options)
    };
    let mut written: FxHashMap<_, Object> = FxHashMap::default();
    for outcome in entries.into_par_iter().map(parse).collect::<Vec<Outcome>>() {
        let Outcome::Read(declared) = outcome else { continue };
        // The package's symbols are whole all the same, so the mistake is one of its code alone.
        symbols.broken.extend(declared.mistake.map(|(_, file)| file));
        let objects = declared.objects.into_iter().map(Arc::unwrap_or_clone);
        written.extend(objects.map(|object| ((object.kind, object.id, object.name.clone()), object)));
    }
    for object in &mut symbols.objects {
        let Some(source) = written.remove(&(object.kind, object.id, object.name.clone())) else { continue };
        let object = Arc::make_mut(object);
        locate(object, &source);
        let is_listed = |name: &str| object.variables.iter().any(|variable| variable.name == name);
        let private: Vec<_> = source
            .variables
            .into_iter()
            .filter(|variable| !variable.is_protected && !is_listed(&variable.name))
            .collect();
        object.variables.extend(private);
        object.procedures.retain(|procedure| {
            procedure.access != Access::Local || procedure.event.is_some() || procedure.external_event.is_some()
        });
        let is_private =
            |own: &Procedure| own.access == Access::Local && own.event.is_none() && own.external_event.is_none();
        object.procedures.extend(source.procedures.into_iter().filter(is_private));
        (object.nodes, object.code) = (source.nodes, source.code);
    }
    symbols.has_bodies = symbols.objects.iter().all(|object| object.code.is_some());
    Ok(())
}
