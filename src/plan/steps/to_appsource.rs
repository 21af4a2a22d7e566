//! A PTE that goes to AppSource. There it is another app, with a new id and new object ids, so no data follows.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use uuid::Uuid;

use super::error::{StepError, find_app};
use super::planned::{Draft, PlannedRelease};
use super::result::{Action, Case, EnvironmentResult, Reason, ScopeOutcome, Status};
use super::{AppliedStep, Details, app_json, old_ids};
use crate::al::Node;
use crate::model::text::same_name;
use crate::model::{App, AppKey, BcRelease, IdRange, Release, Scope, Version};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::{Content, MissingSymbols, PlanContext, ReleaseEntry, release_label};
use crate::plan::validation::Problem;
use crate::project::{ManifestChange, Project};
use crate::symbols::Object;
use crate::uses::Fault;
use crate::what_if::{Submission, ToAppSource};

/// The ids that Microsoft hands out for AppSource apps.
pub(crate) const APPSOURCE_IDS: RangeInclusive<u32> = 1_000_000..=74_999_999;

#[derive(Debug)]
pub(crate) struct ScopeChange {
    pub(super) pte: AppKey,
    pub release: PlannedRelease,
}

impl ToAppSource {
    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (matrix, mut releases) = (context.matrix(), context.releases.clone());
        let pte = find_app(matrix, &self.app)?;
        let old = Some(&matrix[pte])
            .filter(|app| !app.scope.is_global())
            .ok_or_else(|| StepError::NoPte(self.app.clone()))?;
        let latest = old.latest().ok_or_else(|| StepError::NoPublicRelease(old.name.clone()))?;
        let prepared = self.source.as_ref().and_then(|source| context.settings.read(source, &[]).ok());
        let said = prepared.as_ref().map(|symbols| symbols.manifest.clone()).unwrap_or_default();
        let (old_name, old_publisher) = old.identity_at(latest.version);
        let name = self.name.clone().or(said.name).unwrap_or_else(|| old_name.to_owned());
        let version = self
            .version
            .or(said.version)
            .or(latest.version.bump(0))
            .ok_or_else(|| StepError::NoVersionLeft(old.name.clone()))?;
        let floor = self
            .application
            .or(said.application.map(Version::release))
            .or(Some(old.floor(latest)).filter(|own| own.major() > 0));
        let application = floor.unwrap_or(context.settings.current().first_of_major()).as_version();
        let id = self.id.or(said.id).unwrap_or_else(|| Uuid::new_v5(&old.id_or_stand_in(), b"AppSource"));
        let listed_as = if matrix.find(&name).is_some() { format!("{name} (AppSource)") } else { name.clone() };
        if matrix.find(&listed_as).is_some() {
            return Err(StepError::AppExists(listed_as));
        }
        let publisher = said.publisher.or(old_publisher.map(str::to_owned));
        let is_twin =
            same_name(&name, old_name) && publisher.as_deref() == old_publisher && old.release(version).is_some();
        let key = releases.matrix.add_app(App {
            name: listed_as.clone(),
            id: Some(id),
            publisher,
            scope: Scope::AppSource,
            ..App::default()
        });
        let submission =
            Submission { app: listed_as, version, application, source: self.source.clone(), ..Submission::default() };
        let release = Release {
            name: Some(name),
            dependencies: latest.dependencies.clone(),
            incompatible_from: latest.incompatible_from.filter(|_| self.source.is_none()),
            propagate_dependencies: latest.propagate_dependencies,
            ..submission.release(&releases.matrix[key])
        };
        let with_app = PlanContext { releases: &releases, ..context };
        let mut draft = match self.source {
            Some(_) => submission.draft(with_app, key, release)?,
            None => self.renumbered(with_app, (pte, latest.version), key, release)?,
        };
        let ids =
            draft.content.symbols.iter().flat_map(|symbols| &symbols.objects).flat_map(|object| object.ids_in_range());
        let outside =
            ids.chain(self.ids.into_iter().flat_map(|id| [id.first, id.last])).find(|id| !APPSOURCE_IDS.contains(id));
        let dependents = matrix.keys().filter(|app| matrix[*app].latest().is_some_and(|latest| latest.depends_on(pte)));
        draft.problems.extend(
            [Problem::NewApp(id), Problem::NoDataFollows(pte)].into_iter().chain(outside.map(Problem::NoAppSourceId)),
        );
        draft.problems.extend(matrix.with_id(id).map(Problem::IdTaken));
        draft.problems.extend(is_twin.then_some(Problem::SameIdentityAsPte(pte)));
        draft.problems.extend(dependents.map(|dependent| Problem::DependsOnPte { dependent, pte }));
        let release = draft.publish(&mut releases, context);
        Ok(AppliedStep::of_releases(releases, Details::ToAppSource(ScopeChange { pte, release })))
    }

    /// The PTE's project with a new identity, and each id from the new range.
    fn renumbered(
        &self,
        context: PlanContext<'_>,
        pte: (AppKey, Version),
        app: AppKey,
        release: Release,
    ) -> Result<Draft, StepError> {
        let IdRange { first, last } = self.ids.ok_or(StepError::NoIdRange)?;
        let base = context.project(pte.0, pte.1);
        let mut manifest =
            app_json::changes(context.matrix(), (app, &release), base.as_deref().ok(), Some(BcRelease::default()));
        manifest.push(ManifestChange::IdRanges { kept: Vec::new(), added: vec![(first, last)] });
        let Ok(base) = base else {
            return Ok(Draft {
                app,
                release,
                content: Content::missing(MissingSymbols::BuildsOn(pte.1)),
                manifest,
                problems: Vec::new(),
            });
        };
        let old: BTreeSet<u32> = base.symbols.objects.iter().flat_map(|object| object.ids_in_range()).collect();
        let new: BTreeMap<u32, u32> = old.iter().copied().zip(first..=last).collect();
        if new.len() < old.len() {
            return Err(StepError::IdRangeTooSmall(old.len()));
        }
        let mut project = base.successor(&release_label(&context.matrix()[app], release.version));
        let mut problems = old_ids::in_xml(&base, |id| old.contains(&id));
        for object in &base.symbols.objects {
            problems.extend(old_ids::in_code(&base, object, |id| old.contains(&id)));
            renumber(&mut project, object, &new);
        }
        problems.extend(project.gap.clone().map(Problem::CannotWrite));
        project.change_manifest(&manifest);
        Ok(Draft { app, release, content: Content::of(project), manifest, problems })
    }
}

/// The fields of a table and the values of an enum keep their ids, and those of an extension do not.
fn renumber(project: &mut Project, object: &Object, new: &BTreeMap<u32, u32>) {
    project.edit(object, |rewrite, node| {
        let members = if object.extends.is_some() { usize::MAX } else { 1 };
        for id in old_ids::numbered(node).take(members).filter_map(Node::id) {
            let new = id.text().parse().ok().and_then(|old: u32| new.get(&old));
            new.into_iter().for_each(|new| rewrite.replace(id.span(), &new.to_string()));
        }
    });
}

impl ScopeChange {
    pub(super) fn follow(&self, context: PlanContext<'_>, cases: &[Case<'_>]) -> Vec<EnvironmentResult> {
        let (matrix, pte, to @ (app, version)) = (context.matrix(), self.pte, self.release.key());
        let Some(release) = matrix[app].release(version) else { return Vec::new() };
        let availability = Availability::new(matrix);
        let (mut resolver, mut known) = (Resolver::new(&availability), BTreeMap::new());
        let clashes_with = |installed: Version| -> Option<Arc<[Fault]>> {
            let other = matrix[pte]
                .release(installed)
                .filter(|_| context.has_all_symbols(pte, installed) && context.has_all_symbols(app, version))?;
            Some(
                context
                    .clashes(ReleaseEntry { app, release }, ReleaseEntry { app: pte, release: other })
                    .into_iter()
                    .filter(Fault::is_error)
                    .collect(),
            )
        };
        let result = |&Case { environment, path, .. }: &Case<'_>| {
            let mut obstacles_on = |bc: BcRelease| {
                resolver.enter(bc, environment.country, path.apps_on(bc));
                resolver.explain(app, release)
            };
            let at = path.releases().find(|bc| obstacles_on(*bc).is_none()).unwrap_or(path.last);
            if let Some(obstacles) = obstacles_on(at) {
                return EnvironmentResult::new(
                    Status::Never,
                    Reason::ToAppSource { pte, outcome: ScopeOutcome::NotInstallable(obstacles) },
                );
            }
            let (installed, runs) = (path.apps_on(at), path.apps_on(at).get(pte).unwrap_or_default());
            let needs_it = |(app, version): &(AppKey, Version)| {
                matrix[*app].release(*version).is_some_and(|release| release.depends_on(pte))
            };
            let dependents = installed.iter().filter(needs_it).map(|(app, _)| app).collect();
            let clashes = known.entry(runs).or_insert_with(|| clashes_with(runs)).clone();
            let is_side_by_side = clashes.as_ref().is_some_and(|clashes| clashes.is_empty());
            let reason = Reason::ToAppSource { pte, outcome: ScopeOutcome::Installable { dependents, clashes } };
            EnvironmentResult {
                at: Some(at),
                action: Some(Action::Migrate {
                    pte,
                    to,
                    is_side_by_side,
                    on: Some(at).filter(|at| *at != environment.bc),
                }),
                ..EnvironmentResult::new(
                    if is_side_by_side { Status::SideBySide } else { Status::MustUninstall },
                    reason,
                )
            }
        };
        cases.iter().map(result).collect()
    }
}
