//! Which environments a step's releases can matter to at all.

use std::sync::Arc;

use petgraph::visit::{Dfs, Reversed, Walker};

use crate::model::{AppKey, Environment, Matrix, Version};
use crate::plan::releases::graph_of_all_releases;

/// An app that a step has added a release to, or changed one of.
pub(super) struct ChangedApp {
    app: AppKey,
    /// The highest such version.
    highest: Version,
    /// For each app, whether it is this one, or has a release that needs it directly or not.
    is_dependent: Vec<bool>,
}

impl ChangedApp {
    pub fn all(before: &Matrix, after: &Matrix) -> Vec<Self> {
        let mut graph = graph_of_all_releases(after);
        after.keys().for_each(|app| _ = graph.add_node(app));
        let is_changed = |app: &AppKey| before.apps.get(app.0).is_none_or(|old| !Arc::ptr_eq(old, &after.apps[app.0]));
        let changed = |app: AppKey| {
            let old = |version: Version| before.apps.get(app.0)?.release(version);
            let highest = after[app].releases.iter().rfind(|release| old(release.version) != Some(*release))?.version;
            let mut is_dependent = vec![after[app].is_base_app(); after.apps.len()];
            Dfs::new(Reversed(&graph), app).iter(Reversed(&graph)).for_each(|other| is_dependent[other.0] = true);
            Some(Self { app, highest, is_dependent })
        };
        after.keys().filter(is_changed).filter_map(changed).collect()
    }

    /// No update looks at a release below the installed one.
    pub fn affects(&self, environment: &Environment) -> bool {
        let is_past = environment.apps.get(self.app) > Some(self.highest);
        environment.staged.iter().any(|staged| self.is_dependent[staged.app.0])
            || environment.planned_installs.iter().any(|install| self.is_dependent[install.app.0])
            || (!is_past && environment.apps.iter().any(|(app, _)| self.is_dependent[app.0]))
    }
}
