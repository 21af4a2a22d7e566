//! The what-ifs that a program can ask for.

use std::path::PathBuf;

use crate::al::ObjectKind;
use crate::model::{AppKey, BcRelease, Country, Manifest, Source, Version, VersionRange};
use crate::plan::search;
use crate::plan::steps::{StepError, find_app, moves};
use crate::present::{self, Coverage, Prediction, WayOut};
use crate::what_if::{self, EditAction, MoveItem, Part, Step, Submission};
use crate::workspace::Planner;
use crate::{Error, symbols};

/// A new version of an app, hotfix or not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hotfix(Submission);

impl Hotfix {
    /// A version that runs from a BC release on. It inherits the dependencies and countries of the version below it.
    pub fn new(app: impl Into<String>, version: Version, application: BcRelease) -> Self {
        Self(Submission { app: app.into(), version, application: application.as_version(), ..Submission::default() })
    }

    /// Its `application` in full, where that names a build.
    #[must_use]
    pub fn with_application(self, application: Version) -> Self {
        Self(Submission { application, ..self.0 })
    }

    /// Its package or project folder. Without symbols a verdict is [`crate::Verdict::NotChecked`] at best.
    #[must_use]
    pub fn with_source(self, path: impl Into<PathBuf>) -> Self {
        Self(Submission { source: Some(Source::Path(path.into())), ..self.0 })
    }

    /// Changes on top of its source or, without one, of the version below. With none, it declares what that does.
    #[must_use]
    pub fn with_sketch(self, edits: impl IntoIterator<Item = Edit>) -> Self {
        Self(Submission { sketch: Some(edits.into_iter().map(|edit| edit.0).collect()), ..self.0 })
    }

    /// Where it is sold. With none, it is sold everywhere.
    #[must_use]
    pub fn with_countries(self, countries: impl IntoIterator<Item = Country>) -> Self {
        let countries: std::collections::BTreeSet<Country> = countries.into_iter().collect();
        Self(Submission { countries: Some(countries.into_iter().collect()), ..self.0 })
    }

    /// Installs a PTE with force sync, which deletes the data that this version has no place for.
    #[must_use]
    pub fn with_force_sync(self, force_sync: bool) -> Self {
        Self(Submission { force_sync, ..self.0 })
    }
}

/// What a manifest says of a release.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The matrix's name for the app with its id, or else its own name.
    pub app: Option<String>,
    /// Its version.
    pub version: Option<Version>,
    /// The lowest Business Central version that it needs.
    pub application: Option<Version>,
}

/// An AL object, or one of its members.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Symbol(what_if::Symbol);

impl Symbol {
    /// An object as a whole.
    pub fn object(kind: ObjectKind, name: impl Into<String>) -> Self {
        Self(what_if::Symbol { kind, object: name.into(), member: None })
    }

    /// One of the object's fields.
    #[must_use]
    pub fn field(self, name: impl Into<String>) -> Self {
        self.member(Part::Field, name.into())
    }

    /// One of its enum values.
    #[must_use]
    pub fn value(self, name: impl Into<String>) -> Self {
        self.member(Part::Value, name.into())
    }

    /// One of its procedures, with all overloads.
    #[must_use]
    pub fn procedure(self, name: impl Into<String>) -> Self {
        self.member(Part::Procedure, name.into())
    }

    /// One of its controls, actions or views.
    #[must_use]
    pub fn element(self, name: impl Into<String>) -> Self {
        self.member(Part::Element, name.into())
    }

    fn member(self, part: Part, name: String) -> Self {
        Self(what_if::Symbol { member: Some((part, name)), ..self.0 })
    }
}

/// One change of a sketch.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit(what_if::Edit);

impl Edit {
    /// Declares a symbol with this AL, instead of anything of its name.
    pub fn add(symbol: Symbol, al: impl Into<String>) -> Self {
        Self::new(symbol, EditAction::Add(al.into()))
    }

    /// Declares it as the next version does.
    pub fn backport(symbol: Symbol) -> Self {
        Self::new(symbol, EditAction::Backport)
    }

    /// Puts it back as the version below has it, or lacks it.
    pub fn restore(symbol: Symbol) -> Self {
        Self::new(symbol, EditAction::Restore)
    }

    /// Deletes it.
    pub fn remove(symbol: Symbol) -> Self {
        Self::new(symbol, EditAction::Remove)
    }

    /// Marks it obsolete.
    pub fn obsolete(symbol: Symbol) -> Self {
        Self::new(symbol, EditAction::Obsolete)
    }

    /// Makes it internal.
    pub fn internal(symbol: Symbol) -> Self {
        Self::new(symbol, EditAction::Internal)
    }

    fn new(Symbol(symbol): Symbol, action: EditAction) -> Self {
        Self(what_if::Edit { action, symbol })
    }
}

/// Tables or fields that change owner.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Move(what_if::Move);

impl Move {
    /// From one app into another. An app that the matrix lacks is created, unless its name looks like a slip for a
    /// listed one's.
    pub fn new(from: impl Into<String>, into: impl Into<String>) -> Self {
        Self(what_if::Move { from: from.into(), into: into.into(), ..what_if::Move::default() })
    }

    /// Moves a whole table, or every field of a table extension.
    #[must_use]
    pub fn with_table(self, table: impl Into<String>) -> Self {
        self.with_fields(table, Vec::<String>::new())
    }

    /// Moves some fields of a table or table extension.
    #[must_use]
    pub fn with_fields(
        mut self,
        table: impl Into<String>,
        fields: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.0.items.push(MoveItem { table: table.into(), fields: fields.into_iter().map(Into::into).collect() });
        self
    }

    /// Creates the destination even though its name is close to a listed app's.
    #[must_use]
    pub fn with_new_app(self, is_new_app: bool) -> Self {
        Self(what_if::Move { is_new_app, ..self.0 })
    }

    /// The floor of its releases. By default the highest of 26.0 and both apps' floors.
    #[must_use]
    pub fn with_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(what_if::Move { application: application.into(), ..self.0 })
    }

    /// A lower floor for the release that announces the move, so that customers run that first.
    #[must_use]
    pub fn with_pending_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(what_if::Move { pending_application: application.into(), ..self.0 })
    }

    /// Turns `propagateDependencies` on in the source, so that its dependents see the destination.
    #[must_use]
    pub fn with_propagation(self, propagate: bool) -> Self {
        Self(what_if::Move { propagate, ..self.0 })
    }

    /// Makes the destination depend on the source.
    #[must_use]
    pub fn with_link(self, link: bool) -> Self {
        Self(what_if::Move { link, ..self.0 })
    }

    /// Takes along whatever in the source uses what moves, and would no longer see it.
    #[must_use]
    pub fn with_users(self, takes_users: bool) -> Self {
        Self(what_if::Move { takes_users, ..self.0 })
    }
}

/// What-ifs. Each is added to the plan whatever its verdict, and sees the earlier ones.
impl Planner {
    /// Simulates a submission.
    ///
    /// # Errors
    /// If the matrix has no such app, or an edit of its sketch does not apply.
    pub fn hotfix(&mut self, Hotfix(submission): Hotfix) -> Result<Prediction, Error> {
        self.add(Step::Release(Submission { app: self.name_of(&submission.app)?, ..submission }))
    }

    /// Plans the releases that move tables or fields to another app.
    ///
    /// # Errors
    /// If there is no such app, table or field.
    pub fn move_tables(&mut self, Move(request): Move) -> Result<Prediction, Error> {
        let (from, listed) = (self.name_of(&request.from)?, self.name_of(&request.into).ok());
        // A new app may well have a part of a listed one's name.
        let listed = listed.filter(|_| !request.is_new_app || self.matrix().find(&request.into).is_some());
        let is_new_app = listed.is_none() && (request.is_new_app || moves::sounds_new(self.matrix(), &request.into));
        self.add(Step::Move(what_if::Move { from, into: listed.unwrap_or(request.into), is_new_app, ..request }))
    }

    /// Finds the fewest releases that bring a fix to every environment on an affected version.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn cover(&mut self, app: &str, affects: &VersionRange) -> Result<Coverage, Error> {
        let cover = search::cover(self.plan(), self.app(app)?, affects);
        let coverage = present::coverage(&cover);
        *self = self.with_plan(cover.plan);
        Ok(Coverage { findings: self.with_staleness(coverage.findings), ..coverage })
    }

    /// Puts a way out in the place of the step that it is for. [`Self::predictions`] then has the new results.
    ///
    /// # Errors
    /// If the plan has changed since the way out was found.
    pub fn take_way_out(&mut self, way: &WayOut) -> Result<(), Error> {
        let (steps, position) = &way.replaces;
        if !self.plan().requests().eq(steps) {
            return Err(Error::outdated_way_out());
        }
        *self = self.with_plan(self.plan().replacing(*position, &way.steps));
        Ok(())
    }

    pub(super) fn add(&mut self, step: Step) -> Result<Prediction, Error> {
        *self = self.with_plan(self.plan().then(step.on(self.plan().settings.day_of_new_steps)).map_err(Error::step)?);
        let prediction = present::prediction(self.plan(), self.plan().steps().len() - 1);
        Ok(Prediction { findings: self.with_staleness(prediction.findings), ..prediction })
    }

    /// The app with a name or an id, or else the only one with these words in its name.
    pub(super) fn app(&self, typed: &str) -> Result<AppKey, Error> {
        let (matrix, part) = (self.matrix(), typed.trim().to_lowercase());
        let having: Vec<AppKey> =
            matrix.keys().filter(|app| !part.is_empty() && matrix[*app].name.to_lowercase().contains(&part)).collect();
        match (find_app(matrix, typed), &having[..]) {
            (Ok(app), _) | (_, &[app]) => Ok(app),
            (Err(error), []) => Err(Error::step(error)),
            (_, several) => {
                let names = several.iter().map(|app| matrix[*app].name.clone()).collect();
                Err(Error::step(StepError::AmbiguousApp { typed: typed.to_owned(), names }))
            }
        }
    }

    /// What a package or a project folder says of itself, for a [`Hotfix`] with it as the source.
    ///
    /// # Errors
    /// If its manifest cannot be read.
    pub fn identify(&self, source: impl Into<PathBuf>) -> Result<Identity, Error> {
        let Manifest { id, name, version, application, runtime, .. } =
            symbols::read_manifest(&Source::Path(source.into()), self.opened.options.code_page).map_err(Error::file)?;
        let listed = id.and_then(|id| self.matrix().with_id(id)).map(|app| self.matrix()[app].name.clone());
        Ok(Identity {
            app: listed.or(name),
            version,
            application: application.or(runtime.map(|runtime| runtime.first_release().as_version())),
        })
    }

    /// A plan names apps as the matrix does, however they were typed.
    pub(super) fn name_of(&self, name_or_id: &str) -> Result<String, Error> {
        Ok(self.matrix()[self.app(name_or_id)?].name.clone())
    }
}
