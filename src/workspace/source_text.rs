//! The text of a file that a finding names, wherever it is kept.

use std::path::{Path, PathBuf};

use super::Planner;
use crate::disk::git::Repository;
use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{decode_in, read_text};
use crate::files::{self, Origin};
use crate::model::{Container, Finding, Location, Source};
use crate::plan::results::Plan;
use crate::symbols::has_extension;

#[derive(Debug, Clone)]
pub(crate) struct SourceText {
    pub text: String,
    /// `None` for a file in a commit, a package or the plan.
    pub path: Option<PathBuf>,
}

impl Planner {
    pub(crate) fn source_text(&self, finding: &Finding) -> Option<SourceText> {
        let (file, page) = (finding.file.as_deref()?, self.opened.options.code_page);
        let text = match &self.opened.origin {
            Origin::Demo(day) if *file == *self.matrix().file => files::demo(*day),
            // A finding with no line may name a package.
            _ if finding.line.is_none() && !["al", "json", "toml"].iter().any(|own| has_extension(file, own)) => {
                return None;
            }
            _ => match &finding.location.source {
                Container::Plain => {
                    let text = read_text(Path::new(file), MATRIX_BYTES, page).ok()?.text;
                    return Some(SourceText { text, path: Some(file.into()) });
                }
                Container::Commit { repository, reference } => {
                    let repository = Repository::open(Path::new(&**repository)).ok()?;
                    decode_in(repository.read_at(reference, &finding.location.path, MATRIX_BYTES).ok()??, page)
                        .ok()?
                        .text
                }
                Container::Package(_) | Container::Planned(_) => {
                    decode_in(in_release(&finding.location, &self.plan)?, page).ok()?.text
                }
            },
        };
        Some(SourceText { text, path: None })
    }
}

/// In a package, or among the edits of a planned release.
fn in_release(location: &Location, plan: &Plan) -> Option<Vec<u8>> {
    let matrix = plan.matrix();
    let releases = matrix.keys().flat_map(|app| matrix[app].releases.iter().map(move |release| (app, release)));
    let is_its_package =
        |source: &Source| matches!(&location.source, Container::Package(package) if **package == source.location());
    let mut candidates =
        releases.filter(|(_, release)| release.is_planned() || release.source.as_ref().is_some_and(is_its_package));
    candidates.find_map(|(app, release)| {
        let project = plan.context().project(app, release.version).ok()?;
        project.files().find(|(_, file)| file.name.is_same_file(location)).map(|(_, file)| file.bytes.to_vec())
    })
}
