//! An environment's path, in words and names.

use jiff::civil::Date;
use serde::{Serialize, Serializer};

use super::{updates, uses};
use crate::model::{AppKey, BcRelease, Cadence, Country, Environment, EnvironmentType, Installed, Matrix, Version};
use crate::plan::results::{Plan, Readiness};
use crate::plan::updates::{self as engine, UpdatePath};

/// An environment's way through the coming updates. It serializes as the program's JSON has it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct EnvironmentPath {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Production, a sandbox or on-premises.
    #[serde(rename = "type")]
    pub kind: EnvironmentType,
    /// Its country, if the matrix has it.
    #[serde(skip)]
    pub country: Option<Country>,
    /// Whether minor updates also update its AppSource apps.
    #[serde(skip)]
    pub has_minor_cadence: bool,
    /// As [`crate::CustomerState::state`].
    pub state: Readiness,
    /// The update that fails, if one does.
    pub blocked: Option<Block>,
    /// Today, each major, and each minor that changes an app.
    #[serde(rename = "path")]
    pub stops: Vec<Stop>,
    /// What the path left out, lost, could not check or had to assume, as sentences.
    pub notes: Vec<String>,
    /// Whether symbols show that the data survives each change of version.
    pub schema_checked: bool,
    /// Whether every app was compiled at every stop, against Microsoft's symbols and the other installed apps.
    pub compile_checked: bool,
    /// The first update that a forecast expects to fail. It blocks nothing.
    pub at_risk: Option<Risk>,
    /// All that stops compiling up to the horizon, past the update that is blocked too.
    pub work: Vec<Work>,
}

/// The code of one app that stops compiling with one update.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Work {
    /// The app's name.
    pub app: String,
    /// The BC release that breaks it.
    pub at: BcRelease,
    /// How many lines have to change.
    pub lines: usize,
    /// Each of them, as `file:line`.
    pub places: Vec<String>,
}

/// An app that uses what Microsoft is likely to remove, or is marked incompatible beyond the horizon.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Risk {
    /// The BC release on which it is likely to fail.
    pub at: BcRelease,
    /// The app's name.
    pub app: String,
    /// Why, as a sentence.
    pub reason: String,
}

/// An environment after the update to one BC release.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Stop {
    /// The BC release.
    pub bc: BcRelease,
    /// The day on which that ships.
    pub date: Date,
    /// For an online major, the day on which the update is enforced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enforced_on: Option<Date>,
    /// Each installed app's name and version.
    #[serde(serialize_with = "as_map")]
    pub apps: Vec<(String, Version)>,
    /// The apps that the update installed, raised or removed.
    #[serde(rename = "causes", serialize_with = "as_causes")]
    pub changes: Vec<AppChange>,
}

/// What an update does to one app.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AppChange {
    /// The app's name.
    pub app: String,
    /// `None` if the update installs it.
    pub from: Option<Version>,
    /// `None` if the update removes it.
    pub to: Option<Version>,
    /// Why, in a word such as `major-update`, `staged` or `dependency`.
    pub cause: &'static str,
}

/// An update that fails.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Block {
    /// The BC release that it goes to.
    pub at: BcRelease,
    /// The first of `apps`.
    pub app: String,
    /// Every app that blocks it.
    pub apps: Vec<String>,
    /// The first app's cause in a word: `incompatible`, `schema`, `compile` or `moved-table`.
    pub kind: &'static str,
    /// Each app's chain of causes.
    pub reason: String,
    /// What to do about each.
    pub remedy: String,
    /// The day on which the environment is updated by force. `None` on-premises.
    pub enforced_on: Option<Date>,
    /// The apps that are uninstalled then.
    pub uninstalls: Vec<String>,
    /// Where it stays and what enforcement does, as a sentence.
    #[serde(skip)]
    pub consequence: String,
}

fn as_map<S: Serializer>(apps: &[(String, Version)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(apps.iter().map(|(app, version)| (app, version)))
}

fn as_causes<S: Serializer>(changes: &[AppChange], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(changes.iter().map(|change| (&change.app, change.cause)))
}

impl EnvironmentPath {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }
}

/// That of the environment at a position, after the plan's last step.
pub(crate) fn environment_path(plan: &Plan, position: usize) -> EnvironmentPath {
    let (matrix, path) = (plan.matrix(), &plan.paths()[position]);
    let environment = &matrix.environments[position];
    let before = std::iter::once(&path.today).chain(path.stops());
    EnvironmentPath {
        customer: environment.customer.clone(),
        name: environment.name.clone(),
        kind: environment.kind,
        country: environment.country,
        has_minor_cadence: environment.cadence == Cadence::Minor,
        state: plan.standings()[position].readiness,
        blocked: Block::of(matrix, environment, path),
        stops: before
            .zip(path.stops())
            .map(|(before, after)| Stop {
                date: if std::ptr::eq(after, &path.today) { after.bc.date() } else { path.day_of(after.bc) },
                ..stop(matrix, environment, &before.apps, after)
            })
            .collect(),
        notes: path.notes().map(|note| updates::note(matrix, note).2).collect(),
        schema_checked: path.data_unchecked_from.is_none(),
        compile_checked: path.compile_unchecked_from.is_none(),
        work: path
            .work
            .iter()
            .map(|engine::Work { app, at, faults }| {
                let places = uses::lines(faults);
                Work { app: matrix[*app].name.clone(), at: *at, lines: places.len(), places }
            })
            .collect(),
        at_risk: path.at_risk().map(|(at, app, note)| Risk {
            at,
            app: matrix[app].name.clone(),
            reason: updates::note(matrix, note).2,
        }),
    }
}

fn stop(matrix: &Matrix, environment: &Environment, before: &Installed, stop: &engine::Stop) -> Stop {
    let change = |engine::AppChange { app, cause, .. }: &engine::AppChange| AppChange {
        app: matrix[*app].name.clone(),
        from: before.get(*app),
        to: stop.apps.get(*app),
        cause: updates::cause_word(*cause),
    };
    Stop {
        bc: stop.bc,
        date: stop.bc.date(),
        enforced_on: stop.enforced_on(environment),
        apps: stop.apps.iter().map(|(app, version)| (matrix[app].name.clone(), version)).collect(),
        changes: stop.changes.iter().map(change).collect(),
    }
}

impl Block {
    pub(crate) fn of(matrix: &Matrix, environment: &Environment, path: &UpdatePath) -> Option<Self> {
        let (blocked, enforced_on) = (path.blocked.as_ref()?, path.enforced_on(environment));
        let (first, name) = (blocked.blockers.first()?, |app: AppKey| matrix[app].name.clone());
        Some(Self {
            at: blocked.attempt.bc,
            app: name(first.app),
            apps: blocked.apps().map(name).collect(),
            kind: updates::block_word(&first.cause),
            reason: updates::blockers(matrix, &blocked.blockers),
            remedy: updates::remedy(matrix, &blocked.blockers, Some(blocked.attempt.bc)),
            enforced_on,
            uninstalls: path
                .uninstalled_by_force(matrix)
                .into_iter()
                .filter(|_| enforced_on.is_some())
                .map(name)
                .collect(),
            consequence: updates::enforcement(matrix, environment, path),
        })
    }
}
