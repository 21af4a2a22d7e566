//! A NuGet feed, by version 3 of the protocol.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::sync::OnceLock;

use quick_xml::events::Event;
use serde_json::Value;
use uuid::Uuid;

use super::http::{Address, Client};
use crate::disk::limits::{FEED_REPLY_BYTES, PACKAGE_BYTES};
use crate::disk::{FileError, decode, json_member, parse_json, read_bounded};
use crate::model::{BcRelease, FeedPackage, Version};

const PAGE: usize = 50;
/// Far more packages than one app has ever had names.
const MOST_PAGES: usize = 20;

pub(super) struct Feed<'a> {
    pub url: String,
    index: Address,
    client: &'a Client,
    /// Asked for when first needed, so that a feed is not contacted for nothing.
    services: OnceLock<Result<Services, FileError>>,
}

struct Services {
    packages: String,
    search: Option<String>,
}

/// A package's version that is no prerelease.
pub(super) type Offer = (Version, FeedPackage);

fn items<'v>(object: &'v Value, key: &str) -> &'v [Value] {
    json_member(object, key).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

fn text<'v>(object: &'v Value, key: &str) -> Option<&'v str> {
    json_member(object, key)?.as_str()
}

impl<'a> Feed<'a> {
    pub fn new(url: &str, client: &'a Client) -> Result<Self, FileError> {
        let index = Address::parse(url).map_err(|cause| FileError::new("--feed", cause))?;
        Ok(Self { url: url.trim().to_owned(), index, client, services: OnceLock::new() })
    }

    fn link(&self, link: &str) -> Result<Address, FileError> {
        self.index.follow(link).map_err(|cause| self.index.error(format!("a link in it cannot be followed: {cause}")))
    }

    fn json(&self, address: &Address) -> Result<Option<Value>, FileError> {
        let parse = |bytes: Vec<u8>| {
            let value = decode(bytes).ok().and_then(|decoded| parse_json(&decoded.text, "").ok());
            value.filter(Value::is_object).ok_or_else(|| address.error("its answer is not a NuGet feed's JSON"))
        };
        self.client.get(address, FEED_REPLY_BYTES)?.map(parse).transpose()
    }

    fn services(&self) -> Result<&Services, FileError> {
        let read = || {
            let index = self.json(&self.index)?.unwrap_or_default();
            let service = |kind: &str| {
                let is_it = |own: &&Value| json_member(own, "@type").is_some_and(|own| own.to_string().contains(kind));
                Some(text(items(&index, "resources").iter().find(is_it)?, "@id")?.trim_end_matches('/').to_owned())
            };
            let no_index = || self.index.error("it is no NuGet v3 service index; such an address ends in index.json");
            Ok(Services {
                packages: service("PackageBaseAddress").ok_or_else(no_index)?,
                search: service("SearchQueryService"),
            })
        };
        self.services.get_or_init(read).as_ref().map_err(Clone::clone)
    }

    fn below_packages(&self, path: &str) -> Result<Address, FileError> {
        self.link(&format!("{}/{}", self.services()?.packages, path.to_ascii_lowercase()))
    }

    /// The ids of an app's packages. It has one for each name that it has had.
    pub fn packages_of(&self, app: Uuid) -> Result<BTreeSet<String>, FileError> {
        let search = self.services()?.search.as_ref().ok_or_else(|| self.index.error("the feed cannot be searched"))?;
        let (mut ids, mut seen) = (BTreeSet::new(), 0);
        for _ in 0..MOST_PAGES {
            let query = format!("{search}?q={app}&skip={seen}&take={PAGE}&prerelease=false&semVerLevel=2.0.0");
            let (address, known) = (self.link(&query)?, ids.len());
            let page = self.json(&address)?.ok_or_else(|| address.error("this page of the search is not there"))?;
            ids.extend(items(&page, "data").iter().filter_map(|hit| text(hit, "id")).map(str::to_owned));
            seen += items(&page, "data").len();
            // `totalHits` is not to be trusted, and a feed may give fewer than were asked for, or ignore `skip`.
            if ids.len() == known {
                ids.retain(|id| id.to_ascii_lowercase().ends_with(&app.to_string()));
                return Ok(ids);
            }
        }
        Err(self.index.error(format!("the search for {app} has more than {MOST_PAGES} pages")))
    }

    /// The lowest first.
    pub fn versions(&self, id: &str) -> Result<Vec<Offer>, FileError> {
        let listing = self.json(&self.below_packages(&format!("{id}/index.json"))?)?.unwrap_or_default();
        let offer = |version: &str| {
            let version = version.split('+').next()?;
            let package = FeedPackage { feed: self.url.clone(), id: id.to_owned(), version: version.to_owned() };
            Some((version.parse().ok().filter(|_| !version.contains('-'))?, package))
        };
        let mut offers: Vec<Offer> =
            items(&listing, "versions").iter().filter_map(Value::as_str).filter_map(offer).collect();
        offers.sort();
        Ok(offers)
    }

    /// A package's `application`, without the cost of the package. `None` where the feed does not tell.
    pub fn floor(&self, FeedPackage { id, version, .. }: &FeedPackage) -> Result<Option<BcRelease>, FileError> {
        let nuspec =
            self.client.get(&self.below_packages(&format!("{id}/{version}/{id}.nuspec"))?, FEED_REPLY_BYTES)?;
        Ok(nuspec.and_then(|bytes| floor_in(&decode(bytes).ok()?.text)))
    }

    /// The `.app` in a package.
    pub fn download(&self, package @ FeedPackage { id, version, .. }: &FeedPackage) -> Result<Vec<u8>, FileError> {
        let address = self.below_packages(&format!("{id}/{version}/{id}.{version}.nupkg"))?;
        let nupkg = self
            .client
            .get(&address, PACKAGE_BYTES)?
            .ok_or_else(|| FileError::new(package, "the feed does not have it"))?;
        app_in(&nupkg).map_err(|cause| FileError::new(package, cause))
    }
}

/// The lower bound of the dependency on `Microsoft.Application`, with or without a country and `.symbols`.
fn floor_in(nuspec: &str) -> Option<BcRelease> {
    let mut reader = quick_xml::Reader::from_str(nuspec);
    loop {
        let element = match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return None,
            _ => continue,
        };
        let value = |name: &str| Some(element.try_get_attribute(name).ok()??.value.to_ascii_lowercase());
        if value("id").is_some_and(|id| format!("{id}.").starts_with("microsoft.application.")) {
            let lowest: Version =
                value("version")?.trim_start_matches(['[', '(']).split([',', ']']).next()?.parse().ok()?;
            return Some(lowest.release());
        }
    }
}

/// Those in folders are a runtime package's, one for each country.
fn app_in(nupkg: &[u8]) -> Result<Vec<u8>, String> {
    let damaged = |cause: zip::result::ZipError| format!("it cannot be read as a zip: {cause}");
    let mut archive = zip::ZipArchive::new(Cursor::new(nupkg)).map_err(damaged)?;
    let is_it = |name: &str| name.to_ascii_lowercase().ends_with(".app") && !name.contains(['/', '\\']);
    let index = archive.file_names().position(|name| name.is_ok_and(|name| is_it(&name)));
    let entry = archive.by_index(index.ok_or("it holds no .app at its root")?).map_err(damaged)?;
    let size = entry.size();
    read_bounded(entry, size, PACKAGE_BYTES).map_err(|error| error.to_string())
}
