//! May this release exist beside the others?
//!
//! [`Validator::validate`] answers for any release: published, real code, a sketch or part of a move. A published
//! release differs in two ways only. It is not held to the rules about the act of submitting. And the matrix does not
//! say which higher versions existed when it was submitted, so it has no next version: its pair with the version above
//! is compared when that one is validated.

mod baselines;
mod compiling;
mod dependencies;
mod identity;
mod markets;
mod movable;
mod moves;
mod problem;
mod submitting;
mod verdict;

pub use self::baselines::Comparison;
pub(crate) use self::identity::FIRST_TO_ALLOW_RENAMES;
pub use self::markets::Market;
pub(crate) use self::markets::{market_in, markets, named_countries};
pub(crate) use self::movable::{Refusal, Refused, holders, refusal};
pub(crate) use self::moves::{FIRST_WITH_MOVES, Meeting};
pub(crate) use self::problem::{
    IdentityPart, ManifestKey, NotInstalled, Problem, ReleaseDiagnostic, Ruling, SubstituteFault,
};
pub(crate) use self::verdict::Weight;
pub use self::verdict::{Unchecked, Verdict};
use crate::model::{App, AppKey, BcRelease, Country, Cutoff, Installed, Matrix, Release, Version};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::{Content, PlanContext, ReleaseSet};

#[derive(Debug, Clone)]
pub(crate) struct Validation {
    pub app: AppKey,
    pub version: Version,
    /// The version that the offer in Partner Center must show.
    pub offer_version: Version,
    pub markets: Vec<Market>,
    pub comparisons: Vec<Comparison>,
    pub diagnostics: Vec<ReleaseDiagnostic>,
}

impl Validation {
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.diagnostics)
    }
}

/// Adds a planned release to its app, with the end of its window in each market.
pub(crate) fn publish(app: &mut App, mut release: Release) {
    let cutoff = |market: Market| Cutoff { countries: market.countries, before: market.validated_before };
    let cutoffs = markets(app, &release, &named_countries(app.public())).into_iter().map(cutoff).collect();
    let planned = release.planned.get_or_insert_default();
    (planned.cutoffs, planned.replaces_listed) = (cutoffs, app.release(release.version).is_some());
    app.put(release);
}

/// Adds a planned release to the set, whatever its verdict will be.
pub(crate) fn submit(releases: &mut ReleaseSet, app: AppKey, release: Release, content: Content) {
    releases.set_content((app, release.version), content);
    publish(releases.matrix.app_mut(app), release);
}

/// Validates a release once all that are submitted with it are in the set.
pub(crate) fn validate(context: PlanContext<'_>, app: AppKey, release: &Release) -> Validation {
    let (matrix, availability) = (context.matrix(), Availability::new(context.matrix()));
    let validator = Validator::new(context, &availability);
    validator.validate(&mut validator.resolver(), app, matrix[app].release(release.version).unwrap_or(release))
}

/// Holds what is the same for every release of a set.
pub(crate) struct Validator<'a> {
    context: PlanContext<'a>,
    availability: &'a Availability<'a>,
    /// Those that any release lists.
    countries: Vec<Country>,
    /// The apps that could be in a dependency cycle. Usually there are none.
    cyclic_apps: Vec<AppKey>,
}

/// The release that is being validated.
struct Subject<'a> {
    context: PlanContext<'a>,
    key: AppKey,
    app: &'a App,
    release: &'a Release,
    floor: BcRelease,
    markets: Vec<Market>,
    /// Those that need a look of their own.
    countries: Vec<Country>,
    /// Those that any release lists.
    all_countries: Vec<Country>,
}

impl<'a> Validator<'a> {
    pub fn new(context: PlanContext<'a>, availability: &'a Availability<'a>) -> Self {
        let matrix = context.matrix();
        let countries = named_countries(matrix.apps.iter().flat_map(|app| app.public()));
        Self { context, availability, countries, cyclic_apps: dependencies::cyclic_apps(matrix) }
    }

    /// A scratch value for [`Self::validate`], which one thread can use for many releases.
    pub fn resolver(&self) -> Resolver<'a> {
        Resolver::new(self.availability)
    }

    pub fn validate(&self, resolver: &mut Resolver<'a>, key: AppKey, release: &'a Release) -> Validation {
        let (context, app) = (self.context, &self.context.matrix()[key]);
        let subject = Subject {
            context,
            key,
            app,
            release,
            floor: app.floor(release),
            markets: markets(app, release, &self.countries),
            all_countries: self.countries.clone(),
            countries: markets::countries_to_tell_apart(release, &self.countries),
        };
        let mut problems = identity::of_release(&subject);
        problems.extend(dependencies::missing(resolver, &subject));
        problems.extend(dependencies::cycles(resolver, &subject, &self.cyclic_apps));
        problems.extend(moves::check(resolver, &subject));
        problems.extend(compiling::check(resolver, &subject));
        let (comparisons, mut diagnostics) = baselines::compare(&subject);
        if release.is_planned() {
            problems.extend(submitting::check(&subject));
            diagnostics.extend(
                identity::between_apps(context.matrix())
                    .into_iter()
                    .filter_map(|shared| shared.about(key, release.version)),
            );
        }
        diagnostics.extend(problems.into_iter().map(|problem| subject.diagnostic(problem)));
        Validation {
            app: key,
            version: release.version,
            offer_version: subject.offer_version(),
            markets: subject.markets,
            comparisons,
            diagnostics,
        }
    }

    /// The rules about apps as a whole, which [`Self::validate`] asks only of a planned release.
    pub fn between_apps(&self) -> Vec<ReleaseDiagnostic> {
        identity::between_apps(self.context.matrix())
    }

    /// The dependency cycles among the apps that an environment has.
    pub fn cycles_among(&self, installed: &Installed) -> Vec<ReleaseDiagnostic> {
        dependencies::installed_cycles(self.context.matrix(), installed, &self.cyclic_apps)
    }
}

impl<'a> Subject<'a> {
    fn matrix(&self) -> &'a Matrix {
        self.context.matrix()
    }

    fn diagnostic(&self, problem: Problem) -> ReleaseDiagnostic {
        ReleaseDiagnostic { app: self.key, version: self.release.version, problem }
    }

    fn offer_version(&self) -> Version {
        self.app.latest().map_or(self.release.version, |latest| latest.version)
    }

    /// The BC releases that it is validated on in a country: its floor, and those after it until a higher version
    /// takes over or there are no more.
    fn window(&self, country: Country) -> impl Iterator<Item = BcRelease> + use<> {
        let successor = market_in(&self.markets, country).and_then(|market| market.validated_before);
        let newest = BcRelease::newest_validated(self.context.settings.today);
        let end = successor.unwrap_or(newest.successor());
        let end = self.release.incompatible_from.map_or(end, |from| end.min(from));
        std::iter::once(self.floor).chain(self.floor.successor().through(end).filter(move |bc| *bc < end))
    }

    /// Each country with each BC release of its window there.
    fn places(&self) -> impl Iterator<Item = (BcRelease, Country)> {
        self.countries.iter().flat_map(|country| self.window(*country).map(|bc| (bc, *country)))
    }

    /// Whether it counts where the resolver is. A published release that a higher one hides there is never installed.
    fn is_in_play(&self, resolver: &mut Resolver<'_>) -> bool {
        self.release.is_planned() || resolver.choice(self.key).is_some_and(|own| own.version == self.release.version)
    }
}
