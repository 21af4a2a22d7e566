//! The other apps that what moves uses, and that its new owner has to depend on.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::MoveContents;
use crate::model::{AppKey, Dependency, Needed, Release, microsoft};
use crate::plan::releases::{PlanContext, builds_on};
use crate::plan::validation::Problem;
use crate::uses::{Piece, Unresolved};

impl MoveContents {
    /// Whether a piece's text goes to another app: by itself, or as the heading above a member that does.
    fn is_carried(&self, piece: &Piece) -> bool {
        let holds_any =
            || self.leaving.range(piece.clone()..).next().is_some_and(|(own, _)| own.object == piece.object);
        let shows_any = || self.controls.iter().any(|(page, _)| *page == piece.object);
        self.leaving.contains_key(piece)
            || self.leaving.contains_key(&Piece::whole(piece.object))
            || (piece.member.is_none() && (holds_any() || shows_any()))
    }

    /// The names in what leaves that do not resolve in the source either.
    pub(super) fn unresolved(&self) -> impl Iterator<Item = &Unresolved> {
        self.uses.unresolved.iter().filter(|name| self.is_carried(&name.user))
    }

    /// With what stands in the way of depending on them, and what had to be assumed. `latest` is the source's.
    pub(super) fn needed_apps(
        &self,
        context: PlanContext<'_>,
        latest: &Release,
        destination: AppKey,
    ) -> (Vec<Dependency>, Vec<Problem>) {
        let (matrix, mut needed, mut problems) = (context.matrix(), Vec::new(), Vec::new());
        let mut owners: BTreeMap<AppKey, BTreeSet<String>> = BTreeMap::new();
        for (_, id, object) in self.uses.foreign.iter().filter(|(user, ..)| self.is_carried(user)) {
            let owner =
                matrix.with_id_or_stand_in(*id).filter(|app| !matrix[*app].is_base_app() && *app != destination);
            owner.into_iter().for_each(|owner| _ = owners.entry(owner).or_default().insert(object.clone()));
        }
        for (owner, objects) in owners.into_iter().filter(|(owner, _)| !matrix[*owner].is_application_substitute()) {
            let asked = latest.known_dependencies().find(|(app, _)| *app == owner).map(|(_, minimum)| minimum);
            let minimum = asked.or(matrix[owner].latest().map(|release| release.version)).unwrap_or_default();
            match builds_on(matrix, owner, destination) {
                true => problems.push(Problem::NeedsDependent {
                    objects: objects.into_iter().collect(),
                    owner,
                    destination,
                }),
                false => needed.push(Dependency { target: Needed::App(owner), minimum }),
            }
        }
        let is_microsofts = |own: &Unresolved| {
            own.is_using && matches!(own.name.to_lowercase().split('.').next(), Some("microsoft" | "system"))
        };
        let may_declare = |on: &&Dependency| match on.target {
            Needed::App(app) => {
                let has_symbols =
                    matrix[app].latest().is_some_and(|release| context.has_all_symbols(app, release.version));
                !has_symbols && app != destination && !matrix[app].is_base_app() && !builds_on(matrix, app, destination)
            }
            Needed::Unknown { id, .. } => !id.is_some_and(microsoft::is_built_in),
        };
        if self.unresolved().any(|name| !is_microsofts(name)) {
            let unknown: Vec<Dependency> =
                latest.dependencies.iter().filter(may_declare).filter(|on| !needed.contains(on)).cloned().collect();
            problems.extend(unknown.iter().map(|on| Problem::MayBeNeeded(on.target.clone())));
            needed.extend(unknown);
        }
        (needed, problems)
    }
}
