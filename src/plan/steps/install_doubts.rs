//! What is missing to tell whether a version installs.

use std::collections::BTreeSet;

use crate::model::{AppKey, BcRelease, Environment, Release, Version};
use crate::plan::releases::{BaseApps, PlanContext};
use crate::plan::updates::UpdatePath;
use crate::plan::validation::{Problem, ReleaseDiagnostic};

#[derive(Debug, Default)]
pub(super) struct InstallDoubts {
    /// Those that come, those that go, and those that are compiled against what comes.
    releases: BTreeSet<(AppKey, Version)>,
    /// Those that lack Microsoft's symbols.
    majors: BTreeSet<u32>,
    has_unknown_apps: bool,
    /// The first update that fails before the version is tried.
    blocked_before: Option<BcRelease>,
}

impl InstallDoubts {
    /// For the stop at which a path takes a version.
    pub fn add(
        &mut self,
        context: PlanContext<'_>,
        (app, version): (AppKey, Version),
        environment: &Environment,
        path: &UpdatePath,
    ) {
        let matrix = context.matrix();
        self.releases.insert((app, version));
        self.has_unknown_apps |= environment.has_unknown_apps;
        let Some((before, after)) = path.attempts().find(|(_, own)| own.apps.get(app) == Some(version)) else {
            self.blocked_before = self.blocked_before.into_iter().chain(path.blocked_at()).min();
            return;
        };
        for (app, version) in after.apps.iter().filter(|(app, _)| !matrix[*app].is_microsofts()) {
            let old = before.apps.get(app);
            let needs_change = |release: &Release| after.changes.iter().any(|change| release.depends_on(change.app));
            if old != Some(version) || matrix[app].release(version).is_none_or(needs_change) {
                self.releases.extend(old.into_iter().chain([version]).map(|version| (app, version)));
            }
        }
        if !BaseApps::on(matrix, after.bc, environment.country).are_at_hand(context) {
            self.majors.insert(after.bc.major());
        }
    }

    pub fn diagnostics(&self, context: PlanContext<'_>, (app, version): (AppKey, Version)) -> Vec<ReleaseDiagnostic> {
        let lacking = |&(app, version): &(AppKey, Version)| {
            let problem = match context.symbols_as_read(app, version) {
                Ok(symbols) => Problem::UnreadFile(symbols.unread.first()?.clone()),
                Err(missing) => Problem::NoSymbols(missing),
            };
            Some(ReleaseDiagnostic { app, version, problem })
        };
        let microsofts =
            (!self.majors.is_empty()).then(|| Problem::NoMicrosoftSymbols(self.majors.iter().copied().collect()));
        let others = microsofts.into_iter().chain(self.has_unknown_apps.then_some(Problem::InstalledAppsUnknown));
        let own = others.chain(self.blocked_before.map(Problem::NotTried)).map(|problem| ReleaseDiagnostic {
            app,
            version,
            problem,
        });
        self.releases.iter().filter_map(lacking).chain(own).collect()
    }
}
