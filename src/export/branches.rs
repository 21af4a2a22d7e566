//! Planned releases as new branches in git.

use crate::disk::FileError;
use crate::disk::git::{Commit, NewCommit, NewFile, Repository, short};
use crate::model::text::list;
use crate::plan::search::{Backport, Line};

/// Writes a branch for each of the lines at some positions, and returns each with its commit. Lines of several apps
/// that go onto one commit share their new one, since an app may not compile without the others' part of the fix.
pub(crate) fn write_backport(
    repository: &Repository,
    backport: &Backport,
    positions: &[usize],
    name: Option<&str>,
) -> Result<Vec<(String, String)>, FileError> {
    let (matrix, lines) = (backport.plan.matrix(), positions.iter().map(|position| &backport.lines[*position]));
    let title = |line: &Line| format!("{} {}", matrix[line.app].name, line.version.unwrap_or_default().short());
    let commit = |line: &Line| {
        let onto = line.onto.as_ref()?;
        let is_with_it = |other: &&Line| {
            std::ptr::eq(*other, line)
                || (other.app != line.app && other.onto.as_ref().is_some_and(|other| other.commit == onto.commit))
        };
        let together: Vec<&Line> = lines.clone().filter(is_with_it).collect();
        let files =
            together.iter().flat_map(|line| files_of(backport, line)).chain(line.other_files.iter().cloned()).collect();
        let message = message(&backport.commits, name, &list(together.iter().map(|line| title(line))));
        let author = backport.commits.last().map(|commit| commit.author.clone());
        Some(NewCommit { parent: onto.commit.clone(), author, message, files })
    };
    let commits = repository.write_commits(&lines.clone().filter_map(commit).collect::<Vec<NewCommit>>())?;
    let names = lines.map(|line| format!("backport/{}", slug(&title(line))));
    repository.add_branches(&names.zip(commits).collect::<Vec<(String, String)>>())
}

/// The text that was validated: the pick, and the raised version.
fn files_of(backport: &Backport, line: &Line) -> Vec<NewFile> {
    let applied = line.step.and_then(|step| backport.plan.steps()[step].applied.as_ref().ok());
    let project = applied.and_then(|applied| applied.details.planned().first()?.project.as_deref());
    let mut files = line.pick().map(|pick| pick.files.clone()).unwrap_or_default();
    for change in project.into_iter().flat_map(|project| project.changes()) {
        let path =
            line.onto.iter().map(|onto| onto.folder.as_str()).filter(|folder| !folder.is_empty()).chain([change.path]);
        let unpicked = NewFile { path: path.collect::<Vec<&str>>().join("/"), bytes: None, is_executable: false };
        files.entry(change.path.to_owned()).or_insert(unpicked).bytes = change.new.map(<[u8]>::to_vec);
    }
    files.into_values().collect()
}

fn message(commits: &[Commit], name: Option<&str>, releases: &str) -> String {
    let text = match (commits, name) {
        ([only], None) => only.message.clone(),
        _ => {
            let subjects: String =
                commits.iter().map(|commit| format!("\n- {} {}", short(&commit.id), commit.subject())).collect();
            format!("{}\n{subjects}", name.or(commits.first().map(Commit::subject)).unwrap_or_default())
        }
    };
    let origins: String = commits.iter().map(|commit| format!("(cherry picked from commit {})\n", commit.id)).collect();
    format!("{text}\n\nFor {releases}.\n\n{origins}")
}

/// As part of a branch's name, which needs no quotes in any shell.
fn slug(text: &str) -> String {
    let words = text.split(|character: char| !character.is_alphanumeric() && character != '.');
    let words = words.map(|word| word.split('.').filter(|part| !part.is_empty()).collect::<Vec<&str>>().join("."));
    words.filter(|word| !word.is_empty()).collect::<Vec<String>>().join("-").to_lowercase()
}
