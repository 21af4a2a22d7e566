//! What is worked out only for the selected row: its ways out, its lines of code, and the file to edit.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::app::App;
use crate::report::Tone;
use crate::tui::input::keys::{Action, View};
use crate::tui::jobs::{Job, Lane};
use crate::tui::views::{Scene, places_of};
use crate::workspace::SourceText;

/// A place for the user's editor to open.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FileLine {
    pub path: PathBuf,
    pub line: u32,
}

impl App {
    /// Starts the jobs that the details are waiting for. Each that ends calls this again.
    pub(super) fn look_up(&mut self) {
        let Some(scene) = self.scene().filter(|scene| scene.planner.has_symbols() && self.form.is_none()) else {
            return;
        };
        let cause = self.views.overview.selected(&scene).filter(|_| self.views.shown == View::Overview);
        if cause.is_some_and(|(_, cause)| cause.may_have_way_out())
            && scene.lookups.ways_out.is_none()
            && !self.jobs.is_running(Lane::Unblock)
        {
            self.jobs.start(Job::Unblock(Arc::clone(&scene.planner)));
        }
        let mut unread = self.views.places(&scene);
        unread.retain(|own| own.file.as_ref().is_some_and(|file| !scene.lookups.files.contains_key(file)));
        if !unread.is_empty() && !self.jobs.is_running(Lane::Source) {
            self.jobs.start(Job::Source(scene.planner, unread));
        }
    }

    /// Whether the footer should name an action.
    pub fn offers(&self, action: Action) -> bool {
        let (Action::WayOut(number), Some(scene)) = (action, self.scene()) else { return true };
        self.views
            .overview
            .selected(&scene)
            .and_then(|(position, _)| scene.ways_out_of(position)?.get(number))
            .is_some()
    }

    pub(super) fn free_customers(&mut self, scene: &Scene, number: usize) {
        let Some((position, cause)) = self.views.overview.selected(scene) else {
            return self.say(Tone::Plain, "Nobody needs a way out");
        };
        match scene.ways_out_of(position).filter(|_| self.workbench.is_current()).map(|all| all.get(number)) {
            Some(Some(way)) => {
                self.views.plan.cursor.index = usize::MAX;
                let name = format!("took the way out that {}", way.effect());
                self.change_plan(name, [&way.follows[..], &way.steps].concat());
            }
            None if cause.may_have_way_out() => self.say(Tone::Caution, "The search for a way out is still running"),
            _ => self.say(Tone::Caution, "This cause has no such way out"),
        }
    }

    /// Asks the loop to run the editor on the first place of the form's verdict, or of what is selected.
    pub(super) fn open_editor(&mut self) {
        let Some(scene) = self.scene() else { return };
        let (planner, places) = match &self.form {
            Some(form) => {
                form.findings().map_or((scene.planner, Vec::new()), |(planner, all)| (planner, places_of(all)))
            }
            None => (Arc::clone(&scene.planner), self.views.places(&scene)),
        };
        let Some(finding) = places.first() else { return self.say(Tone::Caution, "Nothing here points at a file") };
        let (file, line) = (finding.file.as_deref().unwrap_or_default(), finding.line.unwrap_or(1));
        match planner.source_text(finding) {
            None => self.say(Tone::Caution, format!("The text of {file} is not at hand")),
            Some(SourceText { path: Some(path), .. }) => {
                if *file == *planner.matrix().file {
                    self.say(Tone::Plain, "Once you have saved the matrix, r reads it again");
                }
                self.to_edit = Some(FileLine { path, line });
            }
            Some(SourceText { text, .. }) => match self.copy(file, &text) {
                Ok(path) => {
                    self.say(
                        Tone::Caution,
                        "That was a read-only copy: the file itself is in a commit, a package or bcplan",
                    );
                    self.to_edit = Some(FileLine { path, line });
                }
                Err(error) => self.say(Tone::Bad, format!("Cannot write a copy of {file}: {error}")),
            },
        }
    }

    /// It lasts until bcplan ends, since an editor with a window of its own opens it later.
    fn copy(&mut self, file: &str, text: &str) -> io::Result<PathBuf> {
        let name = file.rsplit(['/', '\\', ':']).next().unwrap_or_default();
        let name = name.replace(|own: char| !own.is_alphanumeric() && !"._-".contains(own), "_");
        let folder = self.copies.push_mut(tempfile::Builder::new().prefix("bcplan-").tempdir()?);
        let path = folder.path().join(if Path::new(&name).extension().is_some() { name } else { name + ".toml" });
        std::fs::write(&path, text)?;
        let mut permissions = std::fs::metadata(&path)?.permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions).map(|()| path)
    }
}
