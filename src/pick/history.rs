//! What history adds to the code: the earlier commits that a fix builds on, and whether a line has had the fix.

use super::fix::FileEdit;
use super::{Checkout, Conflict, Fix, Presence, Share};
use crate::disk::FileError;
use crate::disk::git::{Commit, Touching};

/// How far back the search goes, in commits to the files concerned.
const MOST_TRIED: usize = 24;

impl<'r> Fix<'r> {
    /// The fewest earlier commits with which the conflicting files merge, the oldest first. Empty if none are found.
    pub fn clearing(
        &self,
        share: &Share<'r>,
        conflicts: &[Conflict],
        line: &Checkout<'r>,
    ) -> Result<Vec<Commit>, FileError> {
        let paths: Vec<String> = conflicts.iter().map(|conflict| conflict.origin.clone()).collect();
        let of_paths = |share: &Share<'r>| -> Vec<FileEdit<'r>> {
            share
                .edits
                .iter()
                .filter(|edit| edit.files().any(|file| paths.contains(&file.entry.path)))
                .cloned()
                .collect()
        };
        let mut earlier: Vec<(Commit, Vec<FileEdit<'r>>)> = Vec::new();
        for id in self.earlier(line, Touching { paths: &paths, text: None })?.into_iter().rev() {
            // The oldest commit of a shallow clone cannot be told from its parent.
            let Ok(mut fix) = Fix::read(line.repository, &[id]) else { continue };
            let edits = fix.shares.iter().filter(|other| other.id() == share.id()).flat_map(of_paths).collect();
            earlier.extend(fix.commits.pop().map(|commit| (commit, edits)));
        }
        let is_cleared_by = |chosen: &[usize]| {
            let edits =
                chosen.iter().flat_map(|position| earlier[*position].1.clone()).chain(of_paths(share)).collect();
            Share { app: share.app.clone(), edits }.pick(line).is_ok_and(|pick| pick.conflicts.is_empty())
        };
        let alone = (0..earlier.len()).rev().map(|position| vec![position]);
        let from_each_on = (0..earlier.len().saturating_sub(1)).rev().map(|first| (first..earlier.len()).collect());
        let mut chosen: Vec<usize> = alone.chain(from_each_on).find(|chosen| is_cleared_by(chosen)).unwrap_or_default();
        for spare in chosen.clone().into_iter().skip(1) {
            let rest: Vec<usize> = chosen.iter().copied().filter(|position| *position != spare).collect();
            if is_cleared_by(&rest) {
                chosen = rest;
            }
        }
        Ok(chosen.into_iter().map(|position| earlier[position].0.clone()).collect())
    }

    /// The earlier commit that first wrote a name into the app, if the line lacks that commit.
    pub fn introducing(&self, share: &Share<'r>, name: &str, line: &Checkout<'r>) -> Result<Option<Commit>, FileError> {
        let touching = Touching { paths: &[share.folder().to_owned()], text: Some(name) };
        self.earlier(line, touching)?.last().map(|id| line.repository.read_commit(id)).transpose()
    }

    fn earlier(&self, line: &Checkout<'r>, touching: Touching<'_>) -> Result<Vec<String>, FileError> {
        let Some(parent) = self.commits.last().and_then(|commit| commit.parents.first()) else { return Ok(Vec::new()) };
        let mut ids = line.repository.commits_up_to(parent, Some(&line.commit), touching, MOST_TRIED)?;
        ids.retain(|id| self.commits.iter().all(|commit| commit.id != *id));
        Ok(ids)
    }
}

impl<'r> Share<'r> {
    /// As its code shows it. Code that is neither as before the fix nor as after it has the fix if it once had all of it.
    pub fn presence(&self, line: &Checkout<'r>) -> Result<Presence, FileError> {
        let presence = self.presence_in_code(line)?;
        let Presence::Differs(place) = &presence else { return Ok(presence) };
        Ok(self
            .last_whole(line)?
            .map_or(presence.clone(), |commit| Presence::Reworked { commit, place: place.clone() }))
    }

    /// A commit in the line's history that has all of the fix.
    fn last_whole(&self, line: &Checkout<'r>) -> Result<Option<String>, FileError> {
        let fixed = self.edits.iter().rev().find_map(|edit| edit.fixed.as_ref()).map(|file| &file.home.commit);
        if fixed.is_some_and(|fixed| line.repository.leads_to(fixed, &line.commit)) {
            return Ok(fixed.cloned());
        }
        let paths: Vec<String> = self.edits.iter().map(|edit| line.whole_path(edit.path())).collect();
        let then =
            |commit: String| (self.presence_in_code(&Checkout { commit: commit.clone(), ..line.clone() }).ok(), commit);
        let earlier =
            line.repository.commits_up_to(&line.commit, None, Touching { paths: &paths, text: None }, MOST_TRIED)?;
        let is_whole = |presence: &Option<Presence>| matches!(presence, Some(Presence::Has { is_adapted: false, .. }));
        let mut back = earlier.into_iter().map(then);
        let whole = back.find(|(presence, _)| is_whole(presence)).map(|(_, commit)| commit);
        // Code that differed before the port too may only have been put back.
        let before = back.find(|(presence, _)| !is_whole(presence)).and_then(|(presence, _)| presence);
        Ok(whole.filter(|_| matches!(before, Some(Presence::Lacks(_)))))
    }
}
