//! What the views look at, and a way to keep what they work out from it.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};

use crate::model::{App, AppKey, Environment, Finding, Version};
use crate::plan::updates::UpdatePath;
use crate::present::{CustomerWayOut, Overview, Prediction};
use crate::report::{Line, Tone};
use crate::tui::widgets::names::cut_apart;
use crate::workspace::{Planner, SourceText};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Selection {
    pub app: AppKey,
    pub version: Option<Version>,
    /// The position of the environment whose path is lit.
    pub customer: Option<usize>,
}

impl Selection {
    /// The app of the last step, or else the one with the most releases.
    pub fn first(planner: &Planner) -> Self {
        let matrix = planner.matrix();
        let largest = || matrix.shown().into_iter().min_by_key(|app| std::cmp::Reverse(matrix[*app].releases.len()));
        let mut selection = Self { app: AppKey(0), version: None, customer: None };
        if let Some(app) =
            planner.subject_of(planner.steps().len().saturating_sub(1)).map(|(app, _)| app).or_else(largest)
        {
            selection.show(planner, app);
        }
        selection
    }

    /// Selects an app, and the likeliest version for a hotfix: the old one that most environments run.
    pub fn show(&mut self, planner: &Planner, app: AppKey) {
        let matrix = planner.matrix();
        let latest = matrix[app].latest().map(|release| release.version);
        let mut running: BTreeMap<Version, usize> = BTreeMap::new();
        for version in matrix
            .environments
            .iter()
            .filter_map(|environment| environment.apps.get(app))
            .filter(|version| Some(*version) < latest)
        {
            *running.entry(version).or_default() += 1;
        }
        (self.app, self.version) =
            (app, running.into_iter().max_by_key(|(_, number)| *number).map(|(version, _)| version).or(latest));
    }

    /// Lets go of an app or a version that only a step had made.
    pub fn keep_within(&mut self, planner: &Planner) {
        let matrix = planner.matrix();
        let Some(app) = matrix.apps.get(self.app.0) else { return *self = Self::first(planner) };
        let is_run = |version: Version| {
            matrix.environments.iter().any(|environment| environment.apps.get(self.app) == Some(version))
        };
        if let Some(gone) = self.version.filter(|version| app.release(*version).is_none() && !is_run(*version)) {
            self.version = app.below(gone).or(app.latest()).map(|release| release.version);
        }
    }
}

#[derive(Clone)]
pub(crate) struct Scene {
    pub planner: Arc<Planner>,
    /// One for each step. A form has its own, and leaves this empty.
    pub predictions: Arc<[Prediction]>,
    pub selection: Selection,
    /// `None` until the plan has been checked.
    pub findings: Option<Arc<[Finding]>>,
    pub overview: Arc<Overview>,
    pub lookups: Arc<Lookups>,
}

/// What has been worked out so far for the rows that were selected.
#[derive(Clone, Default)]
pub(crate) struct Lookups {
    /// By the position of a cause in the overview. `None` until the search has ended.
    pub ways_out: Option<Vec<Vec<CustomerWayOut>>>,
    /// By a finding's `file`. `None` where its text cannot be had.
    pub files: BTreeMap<String, Option<SourceText>>,
}

impl Scene {
    /// Those of the cause at a position of the overview, once they have been searched for.
    pub fn ways_out_of(&self, cause: usize) -> Option<&[CustomerWayOut]> {
        Some(self.lookups.ways_out.as_ref()?.get(cause).map_or(&[], Vec::as_slice))
    }

    pub fn app(&self) -> &App {
        &self.planner.matrix()[self.selection.app]
    }

    /// The positions of the environments that have the app at some time.
    pub fn customers(&self) -> impl Iterator<Item = usize> {
        self.planner
            .update_paths()
            .iter()
            .enumerate()
            .filter(|(_, path)| path.ever_has(self.selection.app))
            .map(|(position, _)| position)
    }

    /// The position of the last step that adds a release of the app, or is about one. Another app's says nothing here.
    pub fn last_step_of_app(&self) -> Option<usize> {
        (0..self.predictions.len()).rfind(|step| {
            let is_subject = self.planner.subject_of(*step).is_some_and(|(app, _)| app == self.selection.app);
            is_subject || self.predictions[*step].projects.iter().any(|project| project.app == self.app().name)
        })
    }

    /// An environment's label in so many cells, cut so that it differs from those that sort beside it.
    pub fn label_within(&self, position: usize, width: usize) -> String {
        let environments = &self.planner.matrix().environments;
        let beside =
            [position.wrapping_sub(1), position + 1].map(|other| environments.get(other).map(Environment::label));
        cut_apart(&environments[position].label(), beside.iter().flatten().map(String::as_str), width)
    }

    pub fn is_planned(&self, version: Version) -> bool {
        self.app().release(version).is_some_and(|release| release.is_planned())
    }

    /// How a version is written wherever it heads a row.
    pub fn tone_of(&self, version: Version) -> Tone {
        match self.app().release(version) {
            Some(release) if release.is_planned() => Tone::Planned,
            Some(release) if !release.preview => Tone::Plain,
            _ => Tone::Caution,
        }
    }

    /// Each version of the app that a path comes to, and where it is blocked: "4.1@28 5.0@29 ✗@30".
    pub fn path_line(&self, path: &UpdatePath) -> Line {
        let (app, mut line) = (self.selection.app, Line::default());
        let space = |line: &Line| if line.width() == 0 { "" } else { " " };
        for (_, after) in path.steps().filter(|(before, after)| before.apps.get(app) != after.apps.get(app)) {
            let version = after.apps.get(app);
            let tone = version.map_or(Tone::Faint, |version| self.tone_of(version));
            line.plain(space(&line)).add(tone, short(version)).faint(format_args!("@{}", after.bc.short()));
        }
        match path.blocked_at() {
            Some(at) => line.plain(space(&line)).add(Tone::Bad, format_args!("✗@{}", at.short())),
            None => line.faint(if line.width() == 0 { "stays" } else { "" }),
        };
        line
    }

    /// The app's name and its place among the apps, for a pane's title.
    pub fn title(&self) -> Line {
        let mut title = Line::of(Tone::Strong, &self.app().name);
        let shown = self.planner.matrix().shown();
        if let Some(position) = shown.iter().position(|app| *app == self.selection.app) {
            title.faint(format_args!("  app {} of {}", position + 1, shown.len()));
        }
        title
    }
}

/// An installed version in few characters.
pub(crate) fn short(version: Option<Version>) -> String {
    version.map_or_else(|| "none".to_owned(), Version::short)
}

/// A value that is worked out again only when the plan or its key changes.
pub(crate) struct Cached<K, V>(Option<(Weak<Planner>, K, V)>);

impl<K, V> Default for Cached<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Cached<K, V> {
    pub fn get(&mut self, scene: &Scene, key: K, work_out: impl FnOnce() -> V) -> &V {
        let plan = Arc::downgrade(&scene.planner);
        self.0.take_if(|(known_plan, known_key, _)| !known_plan.ptr_eq(&plan) || *known_key != key);
        &self.0.get_or_insert_with(|| (plan, key, work_out())).2
    }
}
