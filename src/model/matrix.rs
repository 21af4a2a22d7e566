//! The release matrix: every app and every environment.

use std::ops::Index;
use std::sync::{Arc, OnceLock};

use uuid::Uuid;

use super::text::same_name;
use super::{App, AppKey, Dependency, Environment, Finding, Manifest, Needed, Release, Version, parse_id};

/// Cheap to clone, so that each what-if can have its own.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Matrix {
    /// The file's name, for findings to point at.
    pub file: Arc<str>,
    /// By name, then the apps that what-ifs added.
    pub apps: Vec<Arc<App>>,
    /// By customer and name.
    pub environments: Arc<[Environment]>,
    /// What the import that made it could not read. A matrix from a file has none: its owner vouches for it.
    pub unread: Arc<[UnreadRelease]>,
    pub roles: Roles,
}

/// The few apps that every update asks for, found once: a matrix can have thousands of PTEs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Roles(OnceLock<(Vec<AppKey>, Option<AppKey>)>);

/// They follow from the apps, whether or not they have been looked up.
impl PartialEq for Roles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Roles {}

/// A place that may hold a release, such as a tag whose files a partial clone lacks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct UnreadRelease {
    pub place: String,
    pub cause: String,
    /// The version that its name suggests.
    pub version: Option<Version>,
}

impl Matrix {
    fn is_shown(&self, app: AppKey) -> bool {
        let is_in_use = || {
            self[app].releases.iter().any(|release| release.is_planned())
                || self.environments.iter().any(|environment| environment.apps.get(app).is_some())
        };
        !self[app].is_base_app() || self.apps.iter().all(|app| app.is_base_app()) || is_in_use()
    }

    /// The apps that lists and graphs show. Microsoft's base apps are mostly there for their symbols alone.
    pub fn shown(&self) -> Vec<AppKey> {
        self.keys().filter(|app| self.is_shown(*app)).collect()
    }

    pub fn keys(&self) -> impl Iterator<Item = AppKey> + use<> {
        (0..self.apps.len()).map(AppKey)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.apps.iter().map(|app| app.name.as_str())
    }

    /// The app with a name, in any letter case, or with an id.
    pub fn find(&self, name_or_id: &str) -> Option<AppKey> {
        let named = self.keys().find(|key| same_name(&self[*key].name, name_or_id));
        named.or_else(|| self.with_id(parse_id(name_or_id).ok()?))
    }

    /// The app with an id. Where a global app shares it with a tenant's copy, the global one.
    pub fn with_id(&self, id: Uuid) -> Option<AppKey> {
        self.keys().filter(|key| self[*key].id == Some(id)).min_by_key(|key| !self[*key].scope.is_global())
    }

    /// The app that a `MovedTo` or `MovedFrom` names.
    pub fn with_id_or_stand_in(&self, id: Uuid) -> Option<AppKey> {
        self.with_id(id).or_else(|| self.keys().find(|key| self[*key].id_or_stand_in() == id))
    }

    /// A manifest's dependencies, matched by id, or by name with an app whose id was left out.
    pub fn dependencies_of(&self, manifest: &Manifest) -> Vec<Dependency> {
        let resolve = |id: Uuid, name: Option<&str>| {
            let by_name = || self.find(name?).filter(|key| self[*key].id.is_none());
            self.with_id(id).or_else(by_name).map_or_else(
                || Needed::Unknown { label: name.map_or_else(|| id.to_string().into(), Arc::from), id: Some(id) },
                Needed::App,
            )
        };
        let listed = manifest.dependencies.iter();
        let mut dependencies: Vec<Dependency> =
            listed.map(|on| Dependency { target: resolve(on.id, on.name.as_deref()), minimum: on.minimum }).collect();
        dependencies.sort();
        dependencies
    }

    pub fn id_of(&self, target: &Needed) -> Option<Uuid> {
        match target {
            Needed::App(app) => self[*app].id,
            Needed::Unknown { id, .. } => *id,
        }
    }

    /// Whether a release depends directly on the app with this id.
    pub fn names_id(&self, release: &Release, id: Uuid) -> bool {
        release.dependencies.iter().any(|dependency| self.id_of(&dependency.target) == Some(id))
    }

    fn roles(&self) -> &(Vec<AppKey>, Option<AppKey>) {
        self.roles.0.get_or_init(|| {
            let base_apps = self.keys().filter(|app| self[*app].is_base_app()).collect();
            (base_apps, self.keys().find(|app| self[*app].is_application_substitute()))
        })
    }

    pub fn base_apps(&self) -> impl Iterator<Item = AppKey> {
        self.roles().0.iter().copied()
    }

    /// A partner's stand-in for Microsoft's Application app.
    pub fn application_substitute(&self) -> Option<AppKey> {
        self.roles().1
    }

    pub fn add_app(&mut self, app: App) -> AppKey {
        self.roles = Roles::default();
        self.apps.push(Arc::new(app));
        AppKey(self.apps.len() - 1)
    }

    pub fn app_mut(&mut self, key: AppKey) -> &mut App {
        self.roles = Roles::default();
        Arc::make_mut(&mut self.apps[key.0])
    }

    /// Points a finding at a line of the matrix file, if there is one.
    pub fn locate(&self, finding: Finding, line: Option<u32>) -> Finding {
        if line.is_some() { finding.at(super::Location::named(&self.file).on_line(line)) } else { finding }
    }
}

impl Index<AppKey> for Matrix {
    type Output = App;

    fn index(&self, key: AppKey) -> &App {
        &self.apps[key.0]
    }
}
