//! The apps that see a move's source, use what moves, and would not see where it goes.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::MoveContents;
use super::{MovePlan, MoveRole};
use crate::model::{AppKey, Version};
use crate::plan::releases::{MovedSymbol, PlanContext, Use, sees, users_of};
use crate::symbols::{ObjectKind, Symbols};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Dependent {
    pub app: AppKey,
    pub versions: Vec<Version>,
    /// The release that it would have to depend on.
    pub needs: (AppKey, Version),
    /// Its objects that name what moves. `None` where its symbols cannot tell.
    pub users: Option<Vec<String>>,
}

impl MovePlan {
    /// Among each app's latest release, and the versions that are installed beside the source.
    pub(in crate::plan::steps) fn dependents(&self, context: PlanContext<'_>) -> Vec<Dependent> {
        let (Some(contents), matrix) = (&self.contents, context.matrix()) else { return Vec::new() };
        let with_source = matrix.environments.iter().filter(|environment| environment.apps.get(self.source).is_some());
        let latest = matrix.keys().filter_map(|app| Some((app, matrix[app].latest()?.version)));
        let mut others: BTreeSet<(AppKey, Version)> =
            with_source.flat_map(|own| own.apps.iter()).chain(latest).collect();
        others.retain(|(app, _)| self.releases.iter().all(|own| own.key().0 != *app));
        let companions_go_with = if self.release(MoveRole::TakeCompanions).is_some() {
            MoveRole::TakeCompanions
        } else {
            MoveRole::TakeOver
        };
        let mut found: BTreeMap<_, Vec<Version>> = BTreeMap::new();
        for taker in
            self.releases.iter().filter(|own| matches!(own.role, MoveRole::TakeOver | MoveRole::TakeCompanions))
        {
            for &(app, version) in &others {
                let can_see = |other: AppKey| {
                    let sees_it =
                        |release| sees(matrix, release, matrix[other].id_or_stand_in(), |app| matrix[app].latest());
                    matrix[app].release(version).is_some_and(sees_it)
                };
                if !can_see(self.source) || can_see(taker.key().0) {
                    continue;
                }
                let received =
                    Received { data: taker.role == MoveRole::TakeOver, companions: taker.role == companions_go_with };
                let users = match context
                    .symbols_as_read(app, version)
                    .map_or(Use::Unknown, |own| received.use_in(contents, &own))
                {
                    Use::None => continue,
                    Use::By(users) => Some(users),
                    Use::Unknown => None,
                };
                found.entry((app, taker.key(), users)).or_default().push(version);
            }
        }
        found.into_iter().map(|((app, needs, users), versions)| Dependent { app, versions, needs, users }).collect()
    }
}

/// What one of the taking releases receives.
struct Received {
    data: bool,
    companions: bool,
}

impl Received {
    fn use_in(&self, contents: &MoveContents, symbols: &Symbols) -> Use {
        let other_end = uuid::Uuid::nil();
        let companions = contents.companions.iter().filter(|_| self.companions);
        let (tables, others): (Vec<_>, Vec<_>) = companions.partition(|object| object.kind == ObjectKind::Table);
        let mut moved = if self.data { contents.moved_symbols(other_end) } else { Vec::new() };
        moved.extend(tables.into_iter().map(|table| MovedSymbol::table(table, other_end)));
        let uses: Vec<Use> = moved.iter().map(|moved| moved.use_in(symbols)).collect();
        let of_tables = uses.iter().flat_map(|each| if let Use::By(users) = each { users.clone() } else { Vec::new() });
        let users: BTreeSet<String> =
            of_tables.chain(others.iter().flat_map(|object| users_of(object, symbols))).collect();
        match users.is_empty() {
            false => Use::By(users.into_iter().collect()),
            true if uses.contains(&Use::Unknown) => Use::Unknown,
            true => Use::None,
        }
    }
}
