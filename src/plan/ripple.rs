//! Which environments a step's releases can matter to at all.

use std::sync::Arc;

use petgraph::visit::{Dfs, Reversed, Walker};

use super::dependencies::graph_of_all;
use crate::model::{AppKey, Environment, Matrix, Version};

/// An app that a step has changed.
pub(super) struct Ripple {
    app: AppKey,
    /// Its highest planned version.
    highest: Version,
    /// For each app, whether it is this one, or has a release that needs it directly or not.
    leads_here: Vec<bool>,
}

impl Ripple {
    pub fn all(before: &Matrix, after: &Matrix) -> Vec<Self> {
        let mut graph = graph_of_all(after);
        after.keys().for_each(|app| _ = graph.add_node(app));
        let is_changed = |app: &AppKey| before.apps.get(app.0).is_none_or(|old| !Arc::ptr_eq(old, &after.apps[app.0]));
        let ripple = |app: AppKey| {
            let highest = after[app].releases.iter().rfind(|release| release.planned.is_some())?.version;
            let mut leads_here = vec![false; after.apps.len()];
            Dfs::new(Reversed(&graph), app).iter(Reversed(&graph)).for_each(|other| leads_here[other.0] = true);
            Some(Self { app, highest, leads_here })
        };
        after.keys().filter(is_changed).filter_map(ripple).collect()
    }

    /// No update looks at a release below the installed one.
    pub fn touches(&self, environment: &Environment) -> bool {
        let is_past = environment.apps.get(self.app) > Some(self.highest);
        environment.staged.iter().any(|staged| self.leads_here[staged.app.0])
            || (!is_past && environment.apps.iter().any(|(app, _)| self.leads_here[app.0]))
    }
}
