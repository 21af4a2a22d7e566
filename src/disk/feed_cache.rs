//! Where `bcplan fetch` keeps the packages that it has downloaded.

use std::path::PathBuf;

use etcetera::BaseStrategy;
use uuid::Uuid;

use super::FileError;
use crate::model::FeedPackage;

const FOLDER_VARIABLE: &str = "BCPLAN_CACHE";

/// Each feed has a folder of its own, so that none can supply another's package.
pub(crate) fn path(package: &FeedPackage) -> Result<PathBuf, FileError> {
    let FeedPackage { feed, id, version } = package;
    let is_plain = |name: &str| {
        name.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '_')
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-+".contains(&byte))
    };
    if !is_plain(id) || !is_plain(version) {
        return Err(FileError::new(package, "that is not a NuGet package's id and version"));
    }
    let chosen = std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let usual = || Some(etcetera::choose_base_strategy().ok()?.cache_dir().join("bcplan"));
    let folder = chosen.or_else(usual);
    let folder =
        folder.ok_or_else(|| FileError::new(package, format!("there is no cache folder; set {FOLDER_VARIABLE}")))?;
    // Short, since Windows limits a path's length.
    let feed = Uuid::new_v5(&Uuid::NAMESPACE_URL, feed.as_bytes()).as_u64_pair().0;
    Ok(folder.join(format!("{feed:016x}")).join(format!("{id}_{version}.app").to_ascii_lowercase()))
}
