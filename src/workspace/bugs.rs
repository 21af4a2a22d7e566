//! Works out from their code which releases have the bugs that the matrix gives by their fixes.

use std::path::Path;

use rayon::prelude::*;

use crate::disk::git::Repository;
use crate::model::{App, Bug, CodeFindings, Exposure, Matrix, Release, Source};
use crate::pick::{Checkout, Fix, Presence};

pub(super) fn judge(matrix: &mut Matrix) {
    for key in matrix.keys() {
        for position in (0..matrix[key].bugs.len())
            .filter(|position| !matrix[key].bugs[*position].commits.is_empty())
            .collect::<Vec<usize>>()
        {
            let findings = in_code(&matrix[key], &matrix[key].bugs[position]);
            matrix.app_mut(key).bugs[position].findings =
                findings.unwrap_or_else(|fault| CodeFindings { fault: Some(fault), ..CodeFindings::default() });
        }
    }
}

fn in_code(app: &App, bug: &Bug) -> Result<CodeFindings, String> {
    let folder: &Path = app.repositories().next().ok_or("no release has its source in git")?;
    let repository = Repository::open(folder).map_err(|error| error.to_string())?;
    let fix = Fix::read(&repository, &bug.commits).map_err(|error| error.to_string())?;
    let share = fix.share_of(app).ok_or_else(|| format!("its commits change nothing in {}", app.name))?;
    let judge = |release: &Release| {
        let Some(Source::Git { repository: home, reference, path }) = &release.source else { return None };
        let line = (home == folder).then(|| Checkout::new(&repository, reference, path))?;
        let exposure = |presence: Option<Presence>| match presence {
            Some(Presence::Has { .. } | Presence::Reworked { .. }) => Exposure::Fixed,
            Some(Presence::NeverHad(_)) => Exposure::Untouched,
            Some(Presence::Lacks(_) | Presence::Partly(_)) => Exposure::Affected,
            _ => Exposure::Unknown,
        };
        Some((release.version, line.and_then(|line| share.presence_in_app(&line)).map(exposure)))
    };
    let searched = app
        .releases
        .par_iter()
        .filter(|release| bug.affects.as_ref().is_none_or(|affects| affects.contains(release.version)));
    let mut findings = CodeFindings { commit_ids: fix.commit_ids(), ..CodeFindings::default() };
    for (version, exposure) in searched.filter_map(judge).collect::<Vec<_>>() {
        match exposure {
            Ok(exposure) => _ = findings.releases.insert(version, exposure),
            Err(error) => findings.fault = Some(error.to_string()),
        }
    }
    Ok(findings)
}
