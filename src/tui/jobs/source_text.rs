//! The text of a file that a finding names, wherever it is kept.

use std::path::{Path, PathBuf};

use crate::disk::git::Repository;
use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{decode, read_text};
use crate::files::{self, Origin};
use crate::model::Finding;
use crate::plan::results::Plan;
use crate::symbols::has_extension;
use crate::workspace::Workspace;

#[derive(Debug, Clone)]
pub(crate) struct SourceText {
    pub text: String,
    /// `None` for a file in a commit, a package or the plan.
    pub path: Option<PathBuf>,
}

impl SourceText {
    pub fn of(finding: &Finding, workspace: &Workspace, plan: &Plan) -> Option<Self> {
        let file = finding.file.as_deref()?;
        let text = match &workspace.origin {
            Origin::Demo(day) if *file == *workspace.matrix.file => files::demo(*day),
            // A finding with no line may name a package.
            _ if finding.line.is_none() && !["al", "json", "toml"].iter().any(|own| has_extension(file, own)) => {
                return None;
            }
            _ if Path::new(file).is_file() => {
                let text = read_text(Path::new(file), MATRIX_BYTES).ok()?.text;
                return Some(Self { text, path: Some(file.into()) });
            }
            _ => decode(in_commit(finding).or_else(|| in_release(file, plan))?).ok()?.text,
        };
        Some(Self { text, path: None })
    }
}

fn in_commit(finding: &Finding) -> Option<Vec<u8>> {
    let (repository, reference, path) = finding.in_commit()?;
    Repository::open(Path::new(repository)).ok()?.read_at(reference, path, MATRIX_BYTES).ok()?
}

/// In a package, or among the edits of a planned release.
fn in_release(file: &str, plan: &Plan) -> Option<Vec<u8>> {
    let matrix = plan.matrix();
    let releases = matrix.keys().flat_map(|app| matrix[app].releases.iter().map(move |release| (app, release)));
    let mut candidates = releases.filter(|(_, release)| {
        release.is_planned() || release.source.as_ref().is_some_and(|source| file.starts_with(&source.to_string()))
    });
    candidates.find_map(|(app, release)| {
        let project = plan.context().project(app, release.version).ok()?;
        project.files().find(|(_, own)| *own.name == *file).map(|(_, own)| own.bytes.to_vec())
    })
}
