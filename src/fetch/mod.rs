//! Brings the symbols that a matrix needs from NuGet feeds into the cache, and names them in the matrix.
//!
//! Nothing else in bcplan uses the network. [`needs`] says what is lacking, [`choice`] which packages make up for it,
//! and an import writes them into the matrix's text.

mod choice;
mod feed;
mod http;
mod needs;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::time::Duration;

use rayon::prelude::*;
use uuid::Uuid;

use self::choice::{Chooser, Wanted};
use self::feed::Feed;
use self::http::{Address, Client};
use crate::disk::{CodePage, FileError, Overwrite, feed_cache, write_file};
use crate::import::{ImportError, Imported, Log, Meter, Progress};
use crate::model::{BcRelease, Country, FeedPackage, Manifest, Source, Version, VersionRange, microsoft};
use crate::symbols::{package_manifest, read_manifest};

const MICROSOFT_HOSTS: [&str; 2] = [
    "https://dynamicssmb2.pkgs.visualstudio.com/DynamicsBCPublicFeeds/",
    "https://pkgs.dev.azure.com/dynamicssmb2/DynamicsBCPublicFeeds/",
];
const MICROSOFT_FEEDS: [&str; 4] = ["MSSymbols", "AppSourceSymbols", "MSApps", "MSSymbolsV2"];
/// What `--feed` takes for the first two of those.
const MICROSOFT: &str = "microsoft";
/// Requests spend their time waiting, so more can be under way than there are cores.
const REQUESTS_AT_ONCE: usize = 4;

#[derive(Debug)]
pub(crate) struct Request {
    /// The apps to bring with all their published versions.
    pub apps: Vec<Uuid>,
    pub bc: Option<VersionRange>,
    /// Empty for those that the matrix needs. `None` is W1.
    pub countries: Vec<Option<Country>>,
    /// Each with its token. Empty for Microsoft's.
    pub feeds: Vec<(String, Option<String>)>,
    pub timeout: Duration,
    pub is_dry_run: bool,
    /// That of the matrix, if it is not Unicode.
    pub code_page: Option<CodePage>,
    pub current: BcRelease,
}

pub(crate) struct Fetched {
    pub imported: Imported,
    /// What could not be brought. It is in the matrix all the same, and not checked.
    pub failures: Vec<FileError>,
}

fn microsofts(host: &str, name: &str) -> String {
    format!("{host}_packaging/{name}/nuget/v3/index.json")
}

fn is_microsofts(url: &str) -> bool {
    MICROSOFT_HOSTS
        .iter()
        .any(|host| MICROSOFT_FEEDS.iter().any(|name| microsofts(host, name).eq_ignore_ascii_case(url)))
}

impl Request {
    fn client(&self) -> Result<Client, FileError> {
        let with_token = |(url, token): &(String, Option<String>)| {
            let token = token.clone().filter(|_| !url.eq_ignore_ascii_case(MICROSOFT))?;
            Some(match Address::parse(url) {
                Ok(address) if address.is_private() => Ok((address, token)),
                Ok(address) => Err(address.error("a token is sent only over https")),
                Err(cause) => Err(FileError::new("--feed", cause)),
            })
        };
        Ok(Client::new(self.timeout, self.feeds.iter().filter_map(with_token).collect::<Result<_, _>>()?))
    }

    fn urls(&self) -> Vec<String> {
        let usual = || MICROSOFT_FEEDS[..2].iter().map(|name| microsofts(MICROSOFT_HOSTS[0], name)).collect();
        let given =
            |(url, _): &(String, _)| if url.eq_ignore_ascii_case(MICROSOFT) { usual() } else { vec![url.clone()] };
        if self.feeds.is_empty() { usual() } else { self.feeds.iter().flat_map(given).collect() }
    }
}

/// Fetches for the matrix at `path`, which need not exist. Only the cache is written to.
pub(crate) fn fetch(
    path: &Path,
    request: &Request,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Fetched, ImportError> {
    let (client, meter) = (request.client()?, Meter::new(progress));
    let feeds: Vec<Feed<'_>> = request.urls().iter().map(|url| Feed::new(url, &client)).collect::<Result<_, _>>()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(REQUESTS_AT_ONCE).build();
    let pool = pool.map_err(|error| FileError::new(path.display(), error))?;
    let fetched = Fetched { imported: Imported::unchanged(path, request.code_page)?, failures: Vec::new() };
    let fetcher =
        Fetcher { path, request, client: &client, feeds: &feeds, meter: &meter, log: Log::default(), fetched };
    pool.install(|| fetcher.run())
}

struct Fetcher<'a> {
    path: &'a Path,
    request: &'a Request,
    client: &'a Client,
    feeds: &'a [Feed<'a>],
    meter: &'a Meter<'a>,
    log: Log,
    fetched: Fetched,
}

impl Fetcher<'_> {
    fn run(mut self) -> Result<Fetched, ImportError> {
        self.restore_listed();
        let (request, feeds) = (self.request, self.feeds);
        let chooser = Chooser { feeds, meter: self.meter, range: request.bc.as_ref() };
        for app in &request.apps {
            let wanted = chooser.every_version(*app, &mut self.log)?;
            self.bring(wanted)?;
        }
        // Each dependency that arrives may bring dependencies of its own.
        let mut asked: BTreeSet<Uuid> = request.apps.iter().copied().collect();
        loop {
            let matrix = &self.fetched.imported.matrix;
            let majors = needs::majors(matrix, request.bc.as_ref(), request.current);
            let Some((id, needed)) = needs::apps(matrix).into_iter().find(|(id, _)| asked.insert(*id)) else { break };
            let wanted = chooser.needed_versions(id, &needed, &majors, &mut self.log)?;
            self.bring(wanted)?;
        }
        let matrix = &self.fetched.imported.matrix;
        let countries = if request.countries.is_empty() {
            needs::countries(matrix)
        } else {
            request.countries.iter().copied().collect()
        };
        let majors = needs::majors(matrix, request.bc.as_ref(), request.current);
        let wanted = chooser.base_apps(matrix, &majors, &countries, &mut self.log)?;
        self.bring(wanted)?;
        self.fetched.imported.entries = self.log.into_entries();
        Ok(self.fetched)
    }

    /// A matrix comes from anyone, so it cannot make bcplan contact a host of its choice.
    fn restore_listed(&mut self) {
        let mut absent = needs::listed_packages(&self.fetched.imported.matrix);
        absent.retain(|package| read_manifest(&Source::Feed(package.clone()), None).is_err());
        let is_trusted = |package: &FeedPackage| {
            is_microsofts(&package.feed) || self.feeds.iter().any(|feed| feed.url == package.feed)
        };
        let (trusted, others): (Vec<FeedPackage>, Vec<FeedPackage>) = absent.into_iter().partition(is_trusted);
        for feed in others.into_iter().map(|package| package.feed).collect::<BTreeSet<String>>() {
            let cause = "the matrix names this feed, which is not Microsoft's; if you trust it, give it with --feed";
            self.fetched.failures.push(FileError::new(feed, cause));
        }
        let wanted: Vec<Wanted> =
            trusted.into_iter().map(|package| Wanted { package, app: None, country: None }).collect();
        self.download_all(&wanted).into_iter().for_each(|(own, _)| self.log.added(&own.package, "to the cache"));
    }

    fn bring(&mut self, mut wanted: Vec<Wanted>) -> Result<(), ImportError> {
        let listed = needs::listed_packages(&self.fetched.imported.matrix);
        wanted.retain(|own| !listed.contains(&own.package));
        let mut manifests: BTreeMap<&Wanted, Manifest> = self.download_all(&wanted).into_iter().collect();
        let failed: Vec<&Wanted> =
            wanted.iter().filter(|own| !self.request.is_dry_run && !manifests.contains_key(own)).collect();
        for own in failed {
            manifests.insert(own, self.stand_in(own, manifests.values()));
        }
        let release =
            |(own, manifest): (&Wanted, Manifest)| (own.package.clone(), Manifest { country: own.country, ..manifest });
        self.fetched.imported.add_packages(manifests.into_iter().map(release).collect(), self.path, &mut self.log)
    }

    /// A release that failed to download is listed all the same: without it, verdicts would look whole and not be.
    fn stand_in<'m>(&self, wanted: &Wanted, mut others: impl DoubleEndedIterator<Item = &'m Manifest>) -> Manifest {
        let Wanted { package, app: id, .. } = wanted;
        let built_in =
            microsoft::BUILT_IN.iter().find(|(own, _)| Some(*own) == *id).map(|(_, name)| (*name).to_owned());
        let (name, publisher) = match others.rfind(|other| other.id == *id) {
            Some(other) => (other.name.clone(), other.publisher.clone()),
            None if built_in.is_some() => (built_in, Some("Microsoft".to_owned())),
            None => (package.id.split('.').nth(1).map(str::to_owned), None),
        };
        let floor =
            self.feeds.iter().find(|feed| feed.url == package.feed).and_then(|feed| feed.floor(package).ok()?);
        let (version, application) = (package.version.parse().ok(), floor.map(BcRelease::as_version));
        Manifest { id: *id, name, publisher, version, application, ..Manifest::default() }
    }

    fn download_all<'w>(&mut self, wanted: &'w [Wanted]) -> Vec<(&'w Wanted, Manifest)> {
        if self.request.is_dry_run {
            wanted.iter().for_each(|own| self.log.added(&own.package, format!("from {}", own.package.feed)));
            return Vec::new();
        }
        self.meter.plan(wanted.len());
        let results: Vec<Result<Manifest, FileError>> = wanted.par_iter().map(|own| self.download(own)).collect();
        let kept = |(own, result): (&'w Wanted, Result<Manifest, FileError>)| {
            result.map(|manifest| (own, manifest)).map_err(|error| self.fetched.failures.push(error)).ok()
        };
        wanted.iter().zip(results).filter_map(kept).collect()
    }

    /// Only what reads as the package of the right app gets into the cache, and that in one step.
    fn download(&self, Wanted { package, app, .. }: &Wanted) -> Result<Manifest, FileError> {
        self.meter.start(package);
        if let Ok(cached) = read_manifest(&Source::Feed(package.clone()), None) {
            return Ok(cached);
        }
        let (path, known) = (feed_cache::path(package)?, self.feeds.iter().find(|feed| feed.url == package.feed));
        let bytes = known
            .map_or_else(|| Feed::new(&package.feed, self.client)?.download(package), |feed| feed.download(package))?;
        let manifest = package_manifest(&bytes, &package.to_string())?;
        if let Some(other) = manifest.id.filter(|id| app.is_some_and(|app| app != *id)) {
            return Err(FileError::new(package, format!("it holds another app, {other}")));
        }
        let listed = package.version.parse().ok().map(Version::release);
        if let Some(other) = manifest.version.filter(|version| listed.is_some_and(|listed| listed != version.release()))
        {
            return Err(FileError::new(package, format!("it holds another version, {other}")));
        }
        let folder = path.parent().unwrap_or(&path);
        std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, &error))?;
        write_file(&path, &bytes, Overwrite::Allow).map(|()| manifest)
    }
}
