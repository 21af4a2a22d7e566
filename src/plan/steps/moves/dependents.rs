//! The apps that see a move's source, use what leaves it, and would not see where that goes.

use std::collections::{BTreeMap, BTreeSet};

use super::{MovePlan, MoveRole};
use crate::model::{AppKey, Release, Version};
use crate::plan::releases::{BaseApps, PlanContext, ReleaseEntry, Use, sees};
use crate::uses::{Fault, Unresolved};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dependent {
    pub app: AppKey,
    pub versions: Vec<Version>,
    /// The releases that it would have to depend on.
    pub needs: Vec<(AppKey, Version)>,
    /// Its uses that fail. `None` where its symbols cannot tell.
    pub faults: Option<Vec<Fault>>,
}

impl MovePlan {
    /// Among each app's latest release, and the versions that are installed beside the source.
    pub(in crate::plan::steps) fn dependents(&self, context: PlanContext<'_>) -> Vec<Dependent> {
        let (Some(contents), matrix, source) = (&self.contents, context.matrix(), self.parties.source) else {
            return Vec::new();
        };
        let with_source = matrix.environments.iter().filter(|environment| environment.apps.get(source).is_some());
        let latest = matrix.keys().filter_map(|app| Some((app, matrix[app].latest()?.version)));
        let mut others: BTreeSet<(AppKey, Version)> =
            with_source.flat_map(|own| own.apps.iter()).chain(latest).collect();
        others.retain(|(app, _)| self.releases.iter().all(|release| release.planned.key().0 != *app));
        let takers = [MoveRole::TakeOver, MoveRole::TakeCompanions].map(|role| self.release(role));
        // Nobody's uses of an extension's fields are found while its table is not at hand.
        let knows_tables = !contents.unresolved().any(Unresolved::is_extended);
        let mut found: BTreeMap<_, Vec<Version>> = BTreeMap::new();
        for (app, release) in others.into_iter().filter_map(|(app, version)| Some((app, matrix[app].release(version)?)))
        {
            let can_see =
                |other: AppKey| sees(matrix, release, matrix[other].id_or_stand_in(), |app| matrix[app].latest());
            let needs: Vec<(AppKey, Version)> =
                takers.into_iter().flatten().filter(|(taker, _)| !can_see(*taker)).collect();
            if !can_see(source) {
                continue;
            }
            let faults = self.faults_in(context, app, release);
            let symbols = context.symbols_as_read(app, release.version);
            // Without its source, only declarations have been bound.
            let is_known = symbols.is_ok_and(|own| {
                (own.has_bodies && own.unread.is_empty() && knows_tables)
                    || contents.moved_symbols(uuid::Uuid::nil()).iter().all(|moved| moved.use_in(&own) == Use::None)
            });
            if !faults.is_empty() || (!is_known && !needs.is_empty()) {
                found
                    .entry((app, needs, Some(faults).filter(|own| !own.is_empty())))
                    .or_default()
                    .push(release.version);
            }
        }
        found.into_iter().map(|((app, needs, faults), versions)| Dependent { app, versions, needs, faults }).collect()
    }

    /// The errors that a release has after the move, and did not have before.
    fn faults_in(&self, context: PlanContext<'_>, app: AppKey, release: &Release) -> Vec<Fault> {
        let (matrix, base) = (context.matrix(), BaseApps::on(context.matrix(), self.floor, None));
        let versions = |of: AppKey| {
            self.releases
                .iter()
                .map(|release| release.planned.key())
                .filter(move |(app, _)| *app == of)
                .map(|(_, version)| version)
        };
        let own = ReleaseEntry { app, release };
        let after = context.sight(own, &base, |app| {
            versions(app).next_back().map_or(matrix[app].latest(), |last| matrix[app].release(last))
        });
        let before = context.sight(own, &base, |app| {
            versions(app).next().map_or(matrix[app].latest(), |first| matrix[app].below(first))
        });
        let (old, new) = (context.compile(&before, &[]), context.compile(&after, &[before]));
        let is_old = |fault: &Fault| old.iter().flat_map(|old| old.errors()).any(|error| error.is_same_use(fault));
        new.iter().flat_map(|new| new.errors()).filter(|fault| !is_old(fault)).cloned().collect()
    }
}
