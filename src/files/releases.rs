//! Reads the releases of a matrix file, and fills them in from their sources' manifests.

use rayon::prelude::*;

use super::Mistake;
use super::document::{Node, each, flag, optional};
use super::keys::{ReleaseKeys, SourceKeys};
use super::matrix::{Names, listed_twice};
use crate::disk::{CodePage, FileError};
use crate::model::text::{closest, same_name};
use crate::model::{
    Country, Dependency, FeedPackage, Manifest, Matrix, Needed, Release, Scope, Source, Version, microsoft, parse_id,
};
use crate::symbols;

/// A release's entry, between the reading of its source and of the rest.
struct Draft<'doc> {
    node: Node<'doc>,
    keys: ReleaseKeys<'doc>,
    source: Option<Source>,
    manifest: Result<Manifest, FileError>,
}

/// Reads the releases of each of the matrix's apps, given in the same order.
pub(super) fn read(matrix: &mut Matrix, nodes: &[Vec<Node<'_>>], page: Option<CodePage>) -> Result<(), Mistake> {
    let drafts = read_sources(nodes, page)?;
    // Ids first, since a dependency in any manifest is matched by id.
    for (key, drafts) in matrix.keys().zip(&drafts) {
        let manifests = || drafts.iter().filter_map(|draft| draft.manifest.as_ref().ok());
        let app = matrix.app_mut(key);
        let newest =
            manifests().filter(|manifest| manifest.id.is_some()).max_by_key(|manifest| (manifest.version, manifest.id));
        app.id = app.id.or(newest.and_then(|manifest| manifest.id));
        let oldest = manifests().filter_map(|manifest| Some((manifest.version, manifest.publisher.as_ref()?))).min();
        app.publisher = app.publisher.take().or(oldest.map(|(_, publisher)| publisher.clone()));
    }
    let names = Names::of(matrix);
    let read_app = |(app, drafts): (usize, Vec<Draft<'_>>)| {
        let releases = drafts.into_iter().map(|draft| Ok((draft.node, read_release(draft, matrix, &names)?)));
        in_order(releases.collect::<Result<_, Mistake>>()?, matrix.apps[app].scope)
    };
    // Collected in two steps, so that the same mistake is reported each time.
    let results: Vec<Result<Vec<Release>, Mistake>> = drafts.into_par_iter().enumerate().map(read_app).collect();
    let releases: Vec<Vec<Release>> = results.into_iter().collect::<Result<_, _>>()?;
    for (key, releases) in matrix.keys().zip(releases) {
        matrix.app_mut(key).releases = releases;
    }
    Ok(())
}

fn read_sources<'doc>(nodes: &[Vec<Node<'doc>>], page: Option<CodePage>) -> Result<Vec<Vec<Draft<'doc>>>, Mistake> {
    let draft = |node: &Node<'doc>| {
        let keys: ReleaseKeys<'doc> = node.keys()?;
        Ok(Draft {
            node: *node,
            source: read_source_or_al(keys.source, keys.al)?,
            keys,
            manifest: Ok(Manifest::default()),
        })
    };
    let mut drafts: Vec<Vec<Draft<'doc>>> =
        nodes.iter().map(|nodes| nodes.iter().map(draft).collect()).collect::<Result<_, Mistake>>()?;
    let sources: Vec<&Source> = drafts.iter().flatten().filter_map(|draft| draft.source.as_ref()).collect();
    let manifests = symbols::read_manifests(&sources, page);
    for (draft, manifest) in drafts.iter_mut().flatten().filter(|draft| draft.source.is_some()).zip(manifests) {
        draft.manifest = manifest;
    }
    Ok(drafts)
}

fn read_source_or_al(source: Option<Node<'_>>, al: Option<Node<'_>>) -> Result<Option<Source>, Mistake> {
    match (source, al) {
        (Some(_), Some(al)) => Err(al.mistake("a release has `source` or `al`, not both").help("remove one")),
        (None, Some(al)) => {
            // TOML drops a line break that directly follows the opening quotes.
            let starts_below = al.source_text().trim_start_matches(['"', '\'']).starts_with(['\r', '\n']);
            let line = al.line() + u32::from(starts_below);
            Ok(Some(Source::Inline { al: al.verbatim()?.replace("\r\n", "\n").into(), file: al.file(), line }))
        }
        (source, None) => optional(source, read_source),
    }
}

pub(super) fn read_source(node: Node<'_>) -> Result<Source, Mistake> {
    if !node.is_table() {
        return node.path().map(Source::Path);
    }
    match node.keys()? {
        SourceKeys { git: Some(git), reference, zip: None, path, feed: None, package: None, version: None } => {
            Ok(Source::Git {
                repository: git.path()?,
                reference: optional(reference, Node::text)?.unwrap_or("HEAD").to_owned(),
                path: optional(path, Node::slashed)?.unwrap_or_default(),
            })
        }
        SourceKeys { git: None, reference: None, zip: Some(zip), path, feed: None, package: None, version: None } => {
            Ok(Source::Zip { archive: zip.path()?, entry: node.required(path, "path")?.slashed()? })
        }
        SourceKeys { git: None, reference: None, zip: None, path: None, feed: Some(feed), package, version } => {
            let (id, version) =
                (node.required(package, "package")?.string()?, node.required(version, "version")?.string()?);
            Ok(Source::Feed(FeedPackage { feed: feed.string()?, id, version }))
        }
        _ => Err(node.mistake("this is no git, zip or feed source").help(
            "write { git = \"..\", ref = \"v2.0\", path = \"app\" } or { zip = \"build.zip\", path = \"My.app\" }",
        )),
    }
}

pub(super) fn read_countries(list: Option<Node<'_>>) -> Result<Vec<Country>, Mistake> {
    let mut countries: Vec<Country> = each(list, Node::parse)?;
    countries.sort();
    countries.dedup();
    Ok(countries)
}

fn read_release(draft: Draft<'_>, matrix: &Matrix, names: &Names<'_>) -> Result<Release, Mistake> {
    let Draft { node, keys, source, manifest } = draft;
    let unread_manifest = manifest.as_ref().err().map(ToString::to_string);
    let manifest = manifest.unwrap_or_default();
    let line = keys.version.unwrap_or(node).line();
    let version = match (keys.version, manifest.version, &unread_manifest) {
        (None, Some(version), _) => version,
        (None, _, Some(cause)) => {
            return Err(node.mistake("`version` is missing, and the source cannot say").help(cause));
        }
        _ => node.required(keys.version, "version")?.parse()?,
    };
    Ok(Release {
        version,
        application: optional(keys.application, |node| node.parse_with(Version::parse_application))?
            .or(manifest.application),
        runtime: optional(keys.runtime, Node::parse)?.or(manifest.runtime),
        countries: read_countries(keys.countries)?,
        incompatible_from: optional(keys.incompatible_from, Node::parse)?,
        preview: flag(keys.preview)?,
        propagate_dependencies: optional(keys.propagate_dependencies, Node::boolean)?
            .unwrap_or(manifest.propagate_dependencies),
        dependencies: match keys.dependencies {
            Some(table) => read_dependencies(table, names)?,
            None => matrix.dependencies_of(&manifest),
        },
        name: optional(keys.name, Node::string)?.or(manifest.name),
        publisher: optional(keys.publisher, Node::string)?.or(manifest.publisher),
        source,
        defines: each(keys.define, Node::string)?,
        localized: Vec::new(),
        unread_manifest,
        line: Some(line),
        planned: None,
    })
}

fn read_dependencies(table: Node<'_>, names: &Names<'_>) -> Result<Vec<Dependency>, Mistake> {
    let mut dependencies: Vec<Dependency> = Vec::new();
    for entry in table.entries()? {
        let target = match names.find(entry.key) {
            Some(app) => Needed::App(app),
            None => unlisted(entry.key, names).map_err(|close| {
                let help = format!("did you mean `{close}`? Write an app that is not in this file by its id");
                entry.mistake(format!("unknown app `{}`", entry.key)).help(help)
            })?,
        };
        if dependencies.iter().any(|earlier| earlier.target == target) {
            return Err(listed_twice(&entry));
        }
        dependencies.push(Dependency { target, minimum: entry.value.parse()? });
    }
    dependencies.sort();
    Ok(dependencies)
}

/// A dependency on an app outside the matrix, or the listed name that it looks like a misspelling of.
fn unlisted<'matrix>(key: &str, names: &Names<'matrix>) -> Result<Needed, &'matrix str> {
    let id = parse_id(key).ok();
    match microsoft::BUILT_IN.into_iter().find(|(known, name)| id == Some(*known) || same_name(key, name)) {
        Some((id, name)) => Ok(Needed::Unknown { label: name.into(), id: Some(id) }),
        None if id.is_some() => Ok(Needed::Unknown { label: key.to_lowercase().into(), id }),
        None => closest(key, names.all()).map_or(Ok(Needed::Unknown { label: key.into(), id }), Err),
    }
}

fn in_order(mut releases: Vec<(Node<'_>, Release)>, scope: Scope) -> Result<Vec<Release>, Mistake> {
    releases.sort_by(|(_, left), (_, right)| (left.version, &left.countries).cmp(&(right.version, &right.countries)));
    let overlap = |left: &Release, right: &Release| {
        scope != Scope::Microsoft
            || left.countries == right.countries
            || left.countries.iter().any(|country| right.countries.contains(country))
    };
    for same in releases.chunk_by(|left, right| left.1.version == right.1.version).filter(|same| same.len() > 1) {
        let mut same: Vec<&(Node<'_>, Release)> = same.iter().collect();
        same.sort_by_key(|(_, release)| release.line);
        for (position, (second, release)) in same.iter().enumerate() {
            let Some((_, first)) = same[..position].iter().find(|(_, first)| overlap(first, release)) else { continue };
            let help =
                format!("the first is on line {}; one version names one content", first.line.unwrap_or_default());
            let place = second.get("version").unwrap_or(*second);
            return Err(place.mistake(format!("version {} is listed twice", release.version)).help(help));
        }
    }
    let mut merged: Vec<Release> = Vec::new();
    for (_, entry) in releases {
        match merged.last_mut().filter(|last| last.version == entry.version) {
            Some(release) => add_entry(release, entry),
            None => merged.push(entry),
        }
    }
    Ok(merged)
}

/// An entry for all countries sorts first, and the release then stays available everywhere.
fn add_entry(release: &mut Release, entry: Release) {
    if release.localized.is_empty() {
        release.localized.push(release.clone());
    }
    if !release.countries.is_empty() {
        release.countries.extend(&entry.countries);
        release.countries.sort();
    }
    release.localized.push(entry);
}
