//! Which of the feeds' packages make up for what a matrix lacks.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use uuid::Uuid;

use super::feed::{Feed, Offer};
use super::needs::{BASE_APPS, BaseApp, Needed, touches};
use crate::disk::FileError;
use crate::import::{Log, Meter};
use crate::model::text::list;
use crate::model::{BcRelease, Country, FeedPackage, Matrix, Version, VersionRange, microsoft};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Wanted {
    pub package: FeedPackage,
    /// The app that it has to hold.
    pub app: Option<Uuid>,
    pub country: Option<Country>,
}

pub(super) struct Chooser<'a> {
    /// The first that has a version supplies it.
    pub feeds: &'a [Feed<'a>],
    pub meter: &'a Meter<'a>,
    pub range: Option<&'a VersionRange>,
}

fn wanted(app: Uuid, package: FeedPackage) -> Wanted {
    Wanted { package, app: Some(app), country: None }
}

/// Microsoft's packages for one country have it after the name, as in `Microsoft.Shopify.DK.symbols`.
fn is_localized(id: &str) -> bool {
    is_microsofts(id) && id.split('.').nth(2).is_some_and(|part| part.len() == 2)
}

fn is_microsofts(id: &str) -> bool {
    id.split('.').next().is_some_and(microsoft::is_publisher)
}

impl Chooser<'_> {
    fn versions_of(&self, app: Uuid) -> Result<BTreeMap<Version, FeedPackage>, FileError> {
        self.meter.also(format_args!("versions of {app}"));
        let mut versions: BTreeMap<Version, FeedPackage> = BTreeMap::new();
        for feed in self.feeds {
            let ids = feed.packages_of(app)?;
            let has_plain = ids.iter().any(|id| !is_localized(id));
            for id in ids.iter().filter(|id| !has_plain || !is_localized(id)) {
                feed.versions(id)?
                    .into_iter()
                    .for_each(|(version, package)| _ = versions.entry(version).or_insert(package));
            }
        }
        Ok(versions)
    }

    /// Microsoft numbers its apps as it does BC, and has hundreds of builds of each, so those are not asked for.
    fn floors(&self, offers: Vec<Offer>) -> Result<Vec<(Option<BcRelease>, Offer)>, FileError> {
        let floor = |(version, package): &Offer| match self.feeds.iter().find(|feed| feed.url == package.feed) {
            Some(feed) if !is_microsofts(&package.id) => feed.floor(package),
            _ => Ok(Some(version.release().first_of_major())),
        };
        offers.into_par_iter().map(|offer| Ok((floor(&offer)?, offer))).collect()
    }

    pub fn every_version(&self, app: Uuid, log: &mut Log) -> Result<Vec<Wanted>, FileError> {
        let mut offers: Vec<Offer> = self.versions_of(app)?.into_iter().collect();
        if offers.is_empty() {
            return Err(FileError::new(format!("--app {app}"), "no feed has a package of an app with this id"));
        }
        if let Some(range) = self.range {
            let fits = |floor: &Option<BcRelease>| floor.is_none_or(|floor| touches(range, floor.major()));
            offers =
                self.floors(offers)?.into_iter().filter(|(floor, _)| fits(floor)).map(|(_, offer)| offer).collect();
        }
        log.note(app, "a feed may lack versions, and tells no countries, previews or `incompatible-from`; add those");
        Ok(offers.into_iter().map(|(_, package)| wanted(app, package)).collect())
    }

    /// Those that are installed, the lowest that a dependent was built on, and the highest on each floor that counts.
    /// No update ever chooses another.
    pub fn needed_versions(
        &self,
        app: Uuid,
        needed: &Needed,
        majors: &[u32],
        log: &mut Log,
    ) -> Result<Vec<Wanted>, FileError> {
        let versions = self.versions_of(app)?;
        if versions.is_empty() {
            log.skipped(&needed.name, "no feed has it, so it stays not checked");
        }
        let lowest = needed.minimum.into_iter().chain(needed.installed.iter().copied()).min().unwrap_or_default();
        let from_lowest = versions.range(lowest..).map(|(version, package)| (*version, package.clone()));
        let first_floor = BcRelease::new(majors.first().copied().unwrap_or_default(), 0);
        let mut highest: BTreeMap<Result<BcRelease, Version>, Version> = BTreeMap::new();
        for (floor, (version, _)) in self.floors(from_lowest.collect())? {
            if floor.is_none_or(|floor| majors.last().is_some_and(|last| floor.major() <= *last)) {
                highest.insert(floor.map(|floor| floor.max(first_floor)).ok_or(version), version);
            }
        }
        let built_on = needed.minimum.and_then(|minimum| versions.range(minimum..).next()).map(|(version, _)| *version);
        let chosen: BTreeSet<Version> =
            highest.into_values().chain(built_on).chain(needed.installed.iter().copied()).collect();
        let offers = versions.into_iter().filter(|(version, _)| chosen.contains(version));
        Ok(offers.map(|(_, package)| wanted(app, package)).collect())
    }

    /// The latest build of each major: a country's own if there is one, and else that for no country.
    pub fn base_apps(
        &self,
        matrix: &Matrix,
        majors: &[u32],
        countries: &BTreeSet<Option<Country>>,
        log: &mut Log,
    ) -> Result<Vec<Wanted>, FileError> {
        let (mut chosen, mut lacking): (BTreeSet<Wanted>, BTreeMap<&str, BTreeSet<u32>>) = Default::default();
        for app in &BASE_APPS {
            let name = microsoft::BUILT_IN.iter().find(|(id, _)| *id == app.id).map_or("", |(_, name)| name);
            let mut offers: BTreeMap<Option<Country>, Vec<Offer>> = BTreeMap::new();
            for (country, major) in countries.iter().flat_map(|country| majors.iter().map(|major| (*country, *major))) {
                let mut is_met = !app.exists_in(major);
                for country in [country, None] {
                    is_met |= app.is_supplied(matrix, major, country);
                    if is_met {
                        break;
                    }
                    let builds = match offers.entry(country) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(place) => place.insert(self.builds(app, country)?),
                    };
                    let of_major = builds.iter().filter(|(version, _)| version.release().major() == major);
                    let latest = of_major.rev().max_by_key(|(version, _)| *version);
                    chosen.extend(latest.map(|(_, package)| Wanted { country, ..wanted(app.id, package.clone()) }));
                    is_met = latest.is_some();
                }
                if !is_met {
                    lacking.entry(name).or_default().insert(major);
                }
            }
        }
        let mut by_majors: BTreeMap<BTreeSet<u32>, Vec<&str>> = BTreeMap::new();
        lacking.into_iter().for_each(|(name, majors)| by_majors.entry(majors).or_default().push(name));
        for (majors, names) in by_majors {
            log.skipped(list(names), format!("on no feed for BC {}, which stays not checked", list(majors)));
        }
        Ok(chosen.into_iter().collect())
    }

    fn builds(&self, app: &BaseApp, country: Option<Country>) -> Result<Vec<Offer>, FileError> {
        let ids = app.package_ids(country);
        self.meter.also(&ids[0]);
        let places: Vec<(&Feed<'_>, &String)> =
            self.feeds.iter().flat_map(|feed| ids.iter().map(move |id| (feed, id))).collect();
        let lists: Result<Vec<Vec<Offer>>, FileError> = places.par_iter().map(|(feed, id)| feed.versions(id)).collect();
        Ok(lists?.concat())
    }
}
