//! Writing that leaves either the old file or the new one, never a part.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::FileError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Allow,
    Refuse,
}

/// Writes beside the target, syncs, and renames into place.
pub(crate) fn write_file(path: &Path, bytes: &[u8], overwrite: Overwrite) -> Result<(), FileError> {
    replace(path, bytes, overwrite).map_err(|error| match error.kind() {
        io::ErrorKind::AlreadyExists => FileError::new(path.display(), "it exists; pass --force to overwrite it"),
        io::ErrorKind::NotFound => FileError::new(path.display(), "its folder does not exist"),
        _ => FileError::io(path, &error),
    })
}

fn replace(path: &Path, bytes: &[u8], overwrite: Overwrite) -> io::Result<()> {
    // Through a link it is the linked file that the user means.
    let target = resolve(path);
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    if overwrite == Overwrite::Allow && existing.as_ref().is_some_and(|file| file.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    // A plain new file gets the user's usual permissions; a temporary file would be private.
    let create = |path: &Path| fs::File::create_new(path);
    let folder = target.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().prefix(".bcplan-").suffix(".tmp").make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_all()?;
    match overwrite {
        Overwrite::Allow => file.persist(&target)?,
        Overwrite::Refuse => file.persist_noclobber(&target)?,
    };
    Ok(())
}

/// Fills a folder beside the target, and then puts it in the target's place. Paths have forward slashes.
pub(crate) fn write_folder<'a>(path: &Path, files: impl Iterator<Item = (&'a str, &'a [u8])>) -> Result<(), FileError> {
    let write = || {
        let target = resolve(path);
        let scratch = tempfile::Builder::new()
            .prefix(".bcplan-")
            .suffix(".tmp")
            .tempdir_in(target.parent().unwrap_or(&target))?;
        let (new, old) = (scratch.path().join("new"), scratch.path().join("old"));
        fs::create_dir(&new)?;
        for (name, bytes) in files {
            let file = new.join(name);
            file.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(file, bytes)?;
        }
        if target.exists() {
            fs::rename(&target, &old)?;
        }
        fs::rename(&new, &target).inspect_err(|_| _ = fs::rename(&old, &target))
    };
    write().map_err(|error| FileError::io(path, &error))
}

/// The absolute path without links, as far as it exists.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    let through = |ancestor: &Path| {
        // Windows' own answer starts with `\\?\`, which git and people do not read.
        let mut resolved = dunce::canonicalize(ancestor).ok()?;
        resolved.extend(absolute.strip_prefix(ancestor).ok()?);
        Some(resolved)
    };
    absolute.ancestors().find_map(through).unwrap_or_else(|| absolute.clone())
}

/// Whether two paths lead to one file, however they are spelt.
pub(crate) fn is_same_file(left: &Path, right: &Path) -> bool {
    resolve(left) == resolve(right)
}

/// How a file in `folder` refers to `path`, with forward slashes on every system. It is relative unless that is on
/// another drive. Links and junctions stay in it if that leads to the same file, since their targets differ by machine.
pub(crate) fn relative_to(path: &Path, folder: &Path) -> String {
    let absolute = |path: &Path| std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    let as_typed = way_between(&absolute(folder), &absolute(path));
    let is_sound =
        !path.components().any(|part| part == Component::ParentDir) && is_same_file(&folder.join(&as_typed), path);
    if is_sound { as_typed } else { way_between(&resolve(folder), &resolve(path)) }
}

fn way_between(folder: &Path, path: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(left, right)| left == right).count();
    if shared == 0 {
        return path.display().to_string().replace('\\', "/");
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> =
        up.chain(path.components().skip(shared)).map(|part| part.as_os_str().to_string_lossy()).collect();
    if parts.is_empty() { ".".to_owned() } else { parts.join("/") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_existing_file_is_replaced_only_when_allowed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.toml");
        write_file(&path, b"old", Overwrite::Refuse).unwrap();
        assert!(write_file(&path, b"new", Overwrite::Refuse).unwrap_err().cause.contains("--force"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        write_file(&path, b"new", Overwrite::Allow).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn paths_are_written_relative_to_the_file() {
        let root = tempfile::tempdir().unwrap();
        let at = |path: &str| root.path().join(path);
        assert_eq!(relative_to(&at("packages/a.app"), &at("plans")), "../packages/a.app");
        assert_eq!(relative_to(root.path(), root.path()), ".");
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_in_a_path_unless_the_way_up_from_it_leads_elsewhere() {
        let root = tempfile::tempdir().unwrap();
        let at = |path: &str| root.path().join(path);
        fs::create_dir_all(at("far/away")).unwrap();
        std::os::unix::fs::symlink(at("far/away"), at("link")).unwrap();
        assert_eq!(relative_to(&at("link/a.app"), root.path()), "link/a.app");
        assert_eq!(relative_to(&at("a.app"), &at("link")), "../../a.app");
    }
}
