//! Whether a release compiles wherever it is validated, and whether the apps that are installed on it still do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Subject;
use super::problem::Problem;
use crate::model::{AppKey, BcRelease, Country, Scope, Version};
use crate::plan::install::Resolver;
use crate::plan::releases::{BaseApps, MissingSymbols, MovedSymbol, ReleaseEntry, Sight};
use crate::symbols::Symbols;
use crate::uses::Fault;

/// Each fault once, with the first BC release that it is found on and the countries there.
pub(super) fn check<'a>(resolver: &mut Resolver<'a>, subject: &Subject<'a>) -> Vec<Problem> {
    let (Subject { context, key, release, .. }, matrix) = (subject, subject.matrix());
    let own = ReleaseEntry { app: *key, release };
    // What Microsoft has published was built, and the code of its base apps is kept only for a submission's source.
    let is_checked =
        |symbols: &Arc<Symbols>| !subject.app.is_microsofts() || (release.is_planned() && symbols.has_all_code());
    let Some(symbols) = context.symbols_as_read(*key, release.version).ok().filter(is_checked) else {
        return Vec::new();
    };
    let mut places: FxHashMap<_, Vec<(BcRelease, Country)>> = FxHashMap::default();
    let mut unchecked: BTreeSet<u32> = BTreeSet::new();
    for (bc, country) in subject.places() {
        resolver.enter_validation(bc, Some(country));
        if !subject.is_in_play(resolver) {
            continue;
        }
        let base = BaseApps::on(matrix, bc, Some(country));
        unchecked.extend((!base.has_base_application(matrix)).then_some(bc.major()));
        places.entry((context.sight(own, &base, |app| resolver.choice(app)), base)).or_default().push((bc, country));
    }
    let mut faults: BTreeMap<Fault, Vec<(BcRelease, Country)>> = BTreeMap::new();

    let (mut too_deep, mut unresolved) = (BTreeSet::new(), Vec::new());
    // With nothing around it, only what has moved away can fail a release that was built.
    let can_fail = |sight: &Sight<'_>| {
        release.is_planned() || !sight.seen.is_empty() || !MovedSymbol::given_up_in(&symbols).is_empty()
    };
    for ((sight, base), places) in places.iter().filter(|((sight, _), _)| can_fail(sight)) {
        let Some(report) = context.compile(sight, &witnesses(subject, sight, base, places[0])) else {
            continue;
        };
        report.errors().for_each(|fault| faults.entry(fault.clone()).or_default().extend(places));
        too_deep.extend(report.too_deep.iter().cloned());
        // Without Base Application, that it is missing says enough.
        unresolved.extend(Some(report).filter(|report| report.unresolved > 0 && base.has_base_application(matrix)));
    }
    let through = faults.values().flatten().map(|(bc, _)| *bc).max().unwrap_or_default();
    let problem = |(fault, places): (Fault, Vec<(BcRelease, Country)>)| {
        let bc = places.iter().map(|(bc, _)| *bc).min().unwrap_or_default();
        let mut countries: Vec<Country> =
            places.into_iter().filter(|(own, _)| *own == bc).map(|(_, country)| country).collect();
        countries.sort();
        countries.dedup();
        Problem::DoesNotCompile {
            fault: Box::new(fault),
            bc,
            through,
            countries: if countries.len() == subject.countries.len() { Vec::new() } else { countries },
        }
    };
    let mut problems: Vec<Problem> = faults.into_iter().map(problem).collect();
    // The same use fails against each later release of its owner too.
    problems.sort_by_key(|problem| if let Problem::DoesNotCompile { bc, .. } = problem { Some(*bc) } else { None });
    let mut seen = BTreeSet::new();
    problems.retain(|problem| match problem {
        Problem::DoesNotCompile { fault, countries, .. } => {
            seen.insert((fault.location.file(), fault.location.line(), fault.symbol.clone(), countries.clone()))
        }
        _ => true,
    });
    if release.is_planned() {
        problems.extend((!unchecked.is_empty()).then(|| Problem::NoMicrosoftSymbols(unchecked.into_iter().collect())));
        problems.extend(too_deep.into_iter().map(Problem::TooDeep));
        problems.extend(
            unresolved
                .into_iter()
                .max_by_key(|report| (report.unresolved, report.unresolved_names.clone()))
                .map(Problem::Unresolved),
        );
        problems.extend(unreadable(subject, places.keys().map(|(sight, _)| sight)));
        problems.extend(of_installed_apps(subject));
    }
    problems
}

/// The matrix promises these symbols, so a verdict without them is not the one that was asked for.
fn unreadable<'a>(subject: &Subject<'a>, sights: impl Iterator<Item = &'a Sight<'a>>) -> Option<Problem> {
    let error = |entry: &ReleaseEntry<'_>| match subject.context.symbols_of(entry.app, entry.release) {
        Err(MissingSymbols::Unreadable(error)) => Some(error),
        _ => None,
    };
    let errors = sights.flat_map(|sight| &sight.seen).filter_map(error);
    errors.min_by_key(ToString::to_string).map(Problem::DependencyUnreadable)
}

fn witnesses<'a>(
    subject: &Subject<'a>,
    sight: &Sight<'a>,
    base: &BaseApps<'a>,
    (bc, country): (BcRelease, Country),
) -> Vec<Sight<'a>> {
    let (matrix, Subject { context, app, release, .. }) = (subject.matrix(), subject);
    let majors =
        BaseApps::of_each_major(matrix, Some(country)).into_iter().filter(|other| base.can_be_compared_with(other));
    // Where the symbols for no country stand in for a country's own, a release that was published there has proved
    // that the country has what they lack. A planned one has not.
    let is_strict = release.is_planned() || base.is_localized() || country == Country::ELSEWHERE;
    let others = subject.all_countries.iter().chain([&Country::ELSEWHERE]).filter(|_| is_strict);
    let abroad = others.map(|other| BaseApps::on(matrix, bc, Some(*other)));
    let bases: Vec<BaseApps<'a>> = abroad.chain(majors).filter(|other| !other.is_empty()).collect();
    let mut witnesses = context.witnesses(sight.own, &bases);
    // A new release keeps code from its neighbours, and may have lost what that needs.
    let neighbours = app
        .below(release.version)
        .into_iter()
        .chain(subject.markets.iter().filter_map(|market| app.release(market.next?)));
    for release in neighbours.filter(|_| release.is_planned()) {
        witnesses.push(Sight::of(ReleaseEntry { release, ..sight.own }, sight));
    }
    witnesses
}

/// AppSource accepts a release whatever it does to a customer's PTE. Any other kind cannot be installed then.
fn of_installed_apps(subject: &Subject<'_>) -> Vec<Problem> {
    let (matrix, Subject { context, key, app, release, .. }) = (subject.matrix(), subject);
    let behind = matrix.environments.iter().filter(|environment| {
        app.scope != Scope::AppSource && environment.apps.get(*key).is_some_and(|runs| runs < release.version)
    });
    let (mut seen, mut beside, mut problems) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for environment in behind {
        let (base, mut after) = (BaseApps::on(matrix, environment.bc, environment.country), environment.apps.clone());
        after.set(*key, release.version);
        let listed =
            |(app, version): (AppKey, Version)| Some(ReleaseEntry { app, release: matrix[app].release(version)? });
        for user in after.iter().filter_map(listed) {
            let [before, sight] =
                [&environment.apps, &after].map(|installed| context.sight_among(user, &base, installed));
            if user.app != *key && !matrix[user.app].is_microsofts() && beside.insert(user) {
                let warnings = context
                    .clashes(ReleaseEntry { app: *key, release }, user)
                    .into_iter()
                    .filter(|fault| !fault.is_error());
                problems.extend(warnings.map(|fault| Problem::MayClash(Box::new(fault))));
            }
            if sight.seen.iter().any(|entry| entry.app == *key) && seen.insert((before.clone(), sight.clone())) {
                let (earlier, report) = (context.compile(&before, &[]), context.compile(&sight, &[before]));
                let is_new = |fault: &&Fault| earlier.as_ref().is_none_or(|earlier| !earlier.has(fault));
                let faults = report.iter().flat_map(|report| report.errors()).filter(is_new);
                problems.extend(
                    faults.map(|fault| Problem::BreaksInstalledApp { user: user.app, fault: Box::new(fault.clone()) }),
                );
            }
        }
    }
    problems
}
