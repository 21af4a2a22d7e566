//! Who has the matrix's bugs, and the updates that bring one back.

use std::collections::{BTreeMap, BTreeSet};

use super::{Diagnostic, Plan};
use crate::model::{AppKey, BcRelease, Bug, Environment, Exposure, Version};
use crate::plan::install::{Availability, Resolver};
use crate::plan::updates::UpdatePath;

/// One environment that has a bug today, or may have it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Sufferer {
    pub position: usize,
    pub runs: Version,
    pub is_certain: bool,
    /// The update from which on its path is free of the bug, and the version that this brings.
    pub rid: Option<(BcRelease, Version)>,
    /// A version without the bug that it is offered today.
    pub offer: Option<Version>,
}

impl Plan {
    /// Each with its app, and its position there.
    pub fn bugs(&self) -> impl Iterator<Item = (AppKey, usize, &Bug)> {
        let matrix = self.matrix();
        matrix
            .keys()
            .flat_map(move |app| matrix[app].bugs.iter().enumerate().map(move |(position, bug)| (app, position, bug)))
    }

    pub fn sufferers(&self, app: AppKey, bug: &Bug) -> Vec<Sufferer> {
        let (matrix, availability) = (self.matrix(), Availability::new(self.matrix()));
        let mut resolver = Resolver::new(&availability);
        let is_free =
            |version: Version| matches!(bug.exposure(&matrix[app], version), Exposure::Fixed | Exposure::Untouched);
        let sufferer = |(position, (environment, path)): (usize, (&Environment, &UpdatePath))| {
            let runs = environment.apps.get(app).filter(|runs| !is_free(*runs))?;
            let later = path
                .updates
                .iter()
                .rev()
                .map_while(|stop| Some((stop.bc, stop.apps.get(app).filter(|version| is_free(*version))?)));
            resolver.enter(environment.bc, environment.country, &environment.apps);
            let offer = resolver.highest_installable(app).map(|release| release.version);
            Some(Sufferer {
                position,
                runs,
                is_certain: bug.exposure(&matrix[app], runs) == Exposure::Affected,
                rid: later.last(),
                offer: offer.filter(|offer| *offer > runs && is_free(*offer)),
            })
        };
        self.paths().of(matrix).enumerate().filter_map(sufferer).collect()
    }
}

pub(super) fn diagnostics(plan: &Plan) -> impl Iterator<Item = Diagnostic> {
    plan.bugs().flat_map(|(app, position, bug)| of_bug(plan, (app, position), bug))
}

fn of_bug(plan: &Plan, key @ (app, _): (AppKey, usize), bug: &Bug) -> Vec<Diagnostic> {
    let listed = &plan.matrix()[app];
    let exposure = |version: Version| bug.exposure(listed, version);
    let mut relapses: BTreeMap<Version, (Version, Option<BcRelease>, Vec<usize>)> = BTreeMap::new();
    let mut unknown: BTreeSet<Version> = BTreeSet::new();
    for (position, path) in plan.paths().iter().enumerate() {
        let mut fixed: Option<Version> = None;
        for (bc, version) in path.stops().filter_map(|stop| Some((stop.bc, stop.apps.get(app)?))) {
            match exposure(version) {
                Exposure::Fixed => fixed = Some(version),
                Exposure::Affected => {
                    let Some(from) = fixed.take() else { continue };
                    let (_, at, environments) = relapses.entry(version).or_insert((from, Some(bc), Vec::new()));
                    *at = (*at).min(Some(bc));
                    environments.push(position);
                }
                Exposure::Unknown => _ = unknown.insert(version),
                Exposure::Untouched => {}
            }
        }
    }
    // Whoever installs a fix by hand is carried to the top of the next line too.
    for top in listed.line_tops().map(|release| release.version).filter(|top| exposure(*top) == Exposure::Affected) {
        let fixed = listed.public().rfind(|lower| lower.version < top && exposure(lower.version) == Exposure::Fixed);
        fixed.into_iter().for_each(|fixed| _ = relapses.entry(top).or_insert((fixed.version, None, Vec::new())));
    }
    let loses_fix = |(to, (from, at, environments))| Diagnostic::LosesFix { bug: key, from, to, at, environments };
    let names_nothing = bug.affects.as_ref().is_some_and(|affects| {
        let installed = plan.matrix().environments.iter().filter_map(|environment| environment.apps.get(app));
        !listed.releases.iter().map(|release| release.version).chain(installed).any(|version| affects.contains(version))
    });
    let is_unsure = names_nothing || !unknown.is_empty() || bug.findings.fault.is_some();
    let unsure = is_unsure.then(|| Diagnostic::BugNotChecked { bug: key, versions: unknown.into_iter().collect() });
    relapses.into_iter().map(loses_fix).chain(unsure).collect()
}
