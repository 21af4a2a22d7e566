//! What has become of a stored step, by the facts. What has shipped is not planned again, so the later steps still hold.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::{AppliedStep, Details, PlannedRelease, StepError};
use crate::model::{AppKey, BcRelease, Country, Environment, Matrix, Version};
use crate::plan::releases::{PlanContext, ReleaseSet, Settings};
use crate::plan::validation::{Problem, ReleaseDiagnostic};
use crate::symbols::{Object, Obsolete, Symbols};
use crate::what_if::{Act, CustomerChange, Step};

/// What the published facts show of a step.
#[derive(Debug, Clone, Default)]
pub(crate) struct Traces {
    /// Those of its releases that exist.
    pub shipped: Vec<(AppKey, Version)>,
    /// Whether a release of it is still to come.
    pub has_open_releases: bool,
    /// For a step of customers or a mark: how many have done it, and how many have not.
    pub done: Option<(usize, usize)>,
    /// Whether all of the rest have at least set it up, as by staging the version.
    pub is_set_up: bool,
    pub differences: Vec<(AppKey, Version, Difference)>,
}

/// How a fact differs from what was planned.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Difference {
    Floor { planned: BcRelease, found: BcRelease },
    Countries { planned: Vec<Country>, found: Vec<Country> },
    Dependency { on: AppKey, planned: Option<Version>, found: Option<Version> },
    Declarations { extra: Vec<String>, missing: Vec<String> },
    IncompatibleFrom { planned: BcRelease, found: BcRelease },
}

impl Step {
    /// As of its own day, and without what the `published` facts show to be done.
    pub fn apply_to_facts(&self, context: PlanContext<'_>, published: &Matrix) -> Result<AppliedStep, StepError> {
        let Some(stored) = context.settings.stored.iter().find(|stored| stored.step.is_but_for_its_day(self)) else {
            return self.apply(context);
        };
        let exists = |(app, version): &(String, Version)| {
            published.find(app).filter(|app| published[*app].release(*version).is_some()).zip(Some(*version))
        };
        let shipped: Vec<(AppKey, Version)> = stored.releases.iter().filter_map(exists).collect();
        match self {
            Self::Customers(change) => change.apply_to_rest(context, published),
            Self::Incompatible(mark) => {
                let mut applied = self.apply(context)?;
                let marked = published
                    .find(&mark.app)
                    .into_iter()
                    .flat_map(|app| mark.marked(&published[app]).map(move |release| (app, release)));
                let (mut done, mut open) = (0, 0);
                for (app, release) in marked {
                    *if release.incompatible_from.is_some() { &mut done } else { &mut open } += 1;
                    let other = release.incompatible_from.filter(|found| *found != mark.from);
                    applied.traces.differences.extend(other.map(|found| {
                        (app, release.version, Difference::IncompatibleFrom { planned: mark.from, found })
                    }));
                }
                applied.traces.done = Some((done, open));
                Ok(applied)
            }
            _ if shipped.is_empty() => self.apply(context),
            _ => Ok(self.apply_in_part(context, shipped)),
        }
    }

    /// Plans the step again as it was, before some of its releases shipped, and then puts those back.
    fn apply_in_part(&self, context: PlanContext<'_>, shipped: Vec<(AppKey, Version)>) -> AppliedStep {
        let (matrix, mut earlier) = (context.matrix(), context.releases.clone());
        // A move or a rename numbers its releases from the highest.
        let is_later = |version: Version, first: Version| {
            version == first || (version > first && !matches!(self, Self::Release(_)))
        };
        let later = |&(app, first): &(AppKey, Version)| {
            matrix[app]
                .releases
                .iter()
                .map(|release| release.version)
                .filter(move |version| is_later(*version, first))
                .map(move |version| (app, version))
        };
        let taken_out: BTreeSet<(AppKey, Version)> = shipped.iter().flat_map(later).collect();
        let none = ReleaseSet::published(Matrix::default());
        taken_out.iter().for_each(|(app, version)| earlier = earlier.without(*app, *version, &none));
        let Ok(mut applied) = self.apply(PlanContext { releases: &earlier, ..context }) else {
            return AppliedStep::of_facts(context, shipped.first().copied(), Traces { shipped, ..Traces::default() });
        };
        let is_shipped = |release: &&PlannedRelease| taken_out.contains(&release.key());
        let (made, open): (Vec<&PlannedRelease>, Vec<&PlannedRelease>) =
            applied.details.planned().into_iter().partition(is_shipped);
        let as_planned = PlanContext { releases: &applied.releases, ..context };
        let differing = |(app, version)| {
            differences(as_planned, context, (app, version))
                .into_iter()
                .map(move |difference| (app, version, difference))
        };
        let open: Vec<(AppKey, Version)> = open.into_iter().map(PlannedRelease::key).collect();
        applied.traces = Traces {
            differences: made.iter().flat_map(|release| differing(release.key())).collect(),
            has_open_releases: !open.is_empty(),
            shipped,
            ..Traces::default()
        };
        // Microsoft has accepted what has shipped, and `check` judges it like any published release.
        applied
            .diagnostics
            .retain(|diagnostic| !open.is_empty() && !taken_out.contains(&(diagnostic.app, diagnostic.version)));
        // What a release lacks of the plan can no longer be submitted under its version.
        let is_lacking = |difference: &Difference| {
            matches!(self, Self::Release(_))
                || matches!(difference, Difference::Declarations { missing, .. } if !missing.is_empty())
        };
        let taken = applied
            .traces
            .differences
            .iter()
            .find(|(.., difference)| is_lacking(difference))
            .map(|(app, version, _)| (*app, *version));
        applied.diagnostics.extend(taken.map(|(app, version)| ReleaseDiagnostic {
            app,
            version,
            problem: Problem::VersionExists,
        }));
        applied.releases = taken_out
            .iter()
            .fold(applied.releases, |releases, (app, version)| releases.without(*app, *version, context.releases));
        applied
    }

    /// A release is validated as on its own day, and no update brings it earlier.
    pub(super) fn apply_on(&self, day: Date, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let settings = Settings { today: day, ..context.settings.clone() };
        let mut applied = self.apply(PlanContext { settings: &settings, ..context })?;
        for (app, version) in applied.details.planned().into_iter().map(PlannedRelease::key) {
            let releases = applied.releases.matrix.app_mut(app).releases.iter_mut();
            releases
                .filter(|release| release.version == version)
                .filter_map(|release| release.planned.as_mut())
                .for_each(|planned| planned.ships_on = Some(day));
        }
        Ok(applied)
    }
}

impl AppliedStep {
    /// A step that has nothing left to change.
    fn of_facts(context: PlanContext<'_>, subject: Option<(AppKey, Version)>, traces: Traces) -> Self {
        Self { releases: context.releases.clone(), subject, diagnostics: Vec::new(), details: Details::Fact, traces }
    }
}

impl CustomerChange {
    fn apply_to_rest(&self, context: PlanContext<'_>, published: &Matrix) -> Result<AppliedStep, StepError> {
        let install = if let Act::Install(install) = &self.act {
            published.find(&install.app).zip(Some(install.version))
        } else {
            None
        };
        let has_done = |environment: &Environment| match (&self.act, install) {
            (Act::Cadence(cadence), _) => environment.cadence == *cadence,
            (Act::NextUpdate(bc), _) => environment.bc >= *bc,
            (_, release) => release.is_some_and(|(app, version)| environment.apps.get(app) >= Some(version)),
        };
        let has_set_up = |environment: &Environment| match &self.act {
            Act::NextUpdate(bc) => environment.next_update == Some(*bc),
            _ => environment.staged.iter().any(|staged| Some((staged.app, staged.version)) == install),
        };
        let named = self.positions(published)?;
        let rest: Vec<&Environment> = named
            .iter()
            .map(|position| &published.environments[*position])
            .filter(|environment| !has_done(environment))
            .collect();
        let traces = Traces {
            done: Some((named.len() - rest.len(), rest.len())),
            is_set_up: rest.iter().all(|environment| has_set_up(environment)),
            ..Traces::default()
        };
        if matches!(self.act, Act::Cadence(_)) {
            return Ok(AppliedStep { traces, ..self.apply(context)? });
        }
        if rest.is_empty() {
            return Ok(AppliedStep::of_facts(context, None, traces));
        }
        let for_rest = Self { customers: rest.into_iter().map(Environment::label).collect(), ..self.clone() };
        Ok(AppliedStep { traces, ..for_rest.apply(context)? })
    }
}

fn differences(planned: PlanContext<'_>, found: PlanContext<'_>, (app, version): (AppKey, Version)) -> Vec<Difference> {
    let [Some(plan), Some(fact)] = [planned, found].map(|context| context.matrix()[app].release(version)) else {
        return Vec::new();
    };
    let floors = [plan, fact].map(|release| found.matrix()[app].floor(release));
    let mut all =
        Vec::from_iter((floors[0] != floors[1]).then_some(Difference::Floor { planned: floors[0], found: floors[1] }));
    all.extend(
        (plan.countries != fact.countries)
            .then(|| Difference::Countries { planned: plan.countries.clone(), found: fact.countries.clone() }),
    );
    for on in plan.known_dependencies().chain(fact.known_dependencies()).map(|(on, _)| on).collect::<BTreeSet<AppKey>>()
    {
        let [planned, found] = [plan, fact]
            .map(|release| release.known_dependencies().find(|(needed, _)| *needed == on).map(|(_, minimum)| minimum));
        all.extend((planned != found).then_some(Difference::Dependency { on, planned, found }));
    }
    if let [Ok(plan), Ok(fact)] = [planned, found].map(|context| context.symbols(app, version)) {
        let (plan, fact) = (declarations(&plan), declarations(&fact));
        let (extra, missing) = (fact.difference(&plan).cloned().collect(), plan.difference(&fact).cloned().collect());
        all.extend((plan != fact).then_some(Difference::Declarations { extra, missing }));
    }
    all
}

/// What holds data, and what other apps can name.
fn declarations(symbols: &Symbols) -> BTreeSet<String> {
    let of_object = |object: &Object| {
        let name = crate::al::quoted(&object.name);
        let fields = object.fields.iter().map(|field| format!("field {name}.{}: {}", field.name, field.data_type));
        let values = object.values.iter().map(|value| format!("value {name}::{}", value.name));
        let procedures =
            object.procedures.iter().filter(|procedure| procedure.access == crate::symbols::Access::Public);
        let procedures = procedures.map(|procedure| format!("procedure {name}.{}", procedure.name));
        let of_fields = object.fields.iter().map(|field| (format!("field {name}.{}", field.name), &field.properties));
        let states = of_fields
            .chain([(object.to_string(), &object.properties)])
            .filter(|(_, properties)| properties.obsolete != Obsolete::No);
        let states = states.map(|(name, properties)| format!("{name} as {}", properties.obsolete));
        fields.chain(values).chain(procedures).chain(states).chain([object.to_string()]).collect::<Vec<String>>()
    };
    symbols.objects.iter().flat_map(|object| of_object(object)).collect()
}
