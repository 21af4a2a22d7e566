//! Reads a matrix file into the model.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::document::{Entry, Node, TomlFile, each, flag, optional};
use super::keys::{AppKeys, BugKeys, EnvironmentKeys, MatrixKeys, StagedKeys};
use super::{Mistake, releases};
use crate::disk::CodePage;
use crate::disk::limits::APPS;
use crate::model::text::{same_name, suggestion};
use crate::model::{
    App, AppKey, Bug, Cadence, Environment, EnvironmentType, Installed, Matrix, Scope, Staged, StagedFor, VersionRange,
    parse_id,
};

/// Reads the text of a matrix that is, or will be, at `path`. Sources are relative to that, and `page` is that of their manifests.
pub(crate) fn parse_matrix(text: &str, path: &Path, page: Option<CodePage>) -> Result<Matrix, Mistake> {
    read_matrix(&TomlFile::parse(text, path)?, page)
}

pub(crate) fn read_matrix(document: &TomlFile<'_>, page: Option<CodePage>) -> Result<Matrix, Mistake> {
    let keys: MatrixKeys<'_> = document.root().keys()?;
    let (apps, release_nodes): (Vec<Arc<App>>, Vec<Vec<Node<'_>>>) = read_apps(keys.app)?.into_iter().unzip();
    let mut matrix = Matrix { file: Arc::clone(&document.file), apps, ..Matrix::default() };
    releases::read(&mut matrix, &release_nodes, page)?;
    let environments = keys.environment.map(Node::items).unwrap_or_default();
    matrix.environments = read_environments(environments, &Names::of(&matrix))?.into();
    Ok(matrix)
}

/// An app with its releases still unread: a release can name any app.
type UnreadApp<'doc> = (Arc<App>, Vec<Node<'doc>>);

/// In name order.
fn read_apps(list: Option<Node<'_>>) -> Result<Vec<UnreadApp<'_>>, Mistake> {
    if let Some(beyond) = list.and_then(|list| list.items().get(APPS).copied()) {
        return Err(beyond
            .mistake(format!("this matrix has more apps than the limit of {APPS}"))
            .help("split it into several"));
    }
    let mut apps = each(list, |node| {
        let AppKeys { name, id, publisher, scope, release, bug } = node.keys()?;
        let app = App {
            name: name.string()?,
            id: optional(id, |id| id.parse_with(parse_id))?,
            publisher: optional(publisher, Node::string)?,
            scope: optional(scope, |scope| scope.word(Scope::WORDS))?.unwrap_or_default(),
            releases: Vec::new(),
            bugs: read_bugs(bug)?,
            line: Some(name.line()),
        };
        Ok((app.name.to_lowercase(), name, app, release.map(Node::items).unwrap_or_default()))
    })?;
    apps.sort_by(|left, right| left.0.cmp(&right.0));
    if let Some([(_, first, ..), (_, second, app, _)]) = apps.array_windows().find(|[left, right]| left.0 == right.0) {
        let help =
            format!("the first is on line {}; put all releases under it, or give this app another name", first.line());
        return Err(second.mistake(format!("there are two apps named `{}`", app.name)).help(help));
    }
    Ok(apps.into_iter().map(|(_, _, app, releases)| (Arc::new(app), releases)).collect())
}

fn read_bugs(list: Option<Node<'_>>) -> Result<Vec<Bug>, Mistake> {
    let mut bugs: Vec<Bug> = Vec::new();
    for node in list.map(Node::items).unwrap_or_default() {
        let BugKeys { name, affects, commits } = node.keys()?;
        let bug = Bug {
            name: name.string()?,
            affects: optional(affects, |range| range.parse_with(VersionRange::parse_affected))?,
            commits: each(commits, Node::string)?,
            line: Some(name.line()),
            ..Bug::default()
        };
        if bug.affects.is_none() && bug.commits.is_empty() {
            return Err(name
                .mistake("nothing says which versions have this bug")
                .help("give it `affects`, `commits` or both"));
        }
        if bugs.iter().any(|earlier| same_name(&earlier.name, &bug.name)) {
            return Err(name
                .mistake(format!("this app has two bugs named `{}`", bug.name))
                .help("give each a name of its own"));
        }
        bugs.push(bug);
    }
    bugs.sort_by_cached_key(|bug| bug.name.to_lowercase());
    Ok(bugs)
}

/// Finds apps by what the file calls them.
pub(super) struct Names<'matrix> {
    matrix: &'matrix Matrix,
    exact: FxHashMap<&'matrix str, AppKey>,
}

impl<'matrix> Names<'matrix> {
    pub fn of(matrix: &'matrix Matrix) -> Self {
        Self { matrix, exact: matrix.names().zip(matrix.keys()).collect() }
    }

    pub fn find(&self, name_or_id: &str) -> Option<AppKey> {
        self.exact.get(name_or_id).copied().or_else(|| self.matrix.find(name_or_id))
    }

    pub fn all(&self) -> impl Iterator<Item = &'matrix str> {
        self.matrix.names()
    }

    fn require(&self, entry: &Entry<'_>) -> Result<AppKey, Mistake> {
        self.find(entry.key).ok_or_else(|| {
            entry.mistake(format!("unknown app `{}`", entry.key)).help(suggestion(entry.key, self.all()))
        })
    }
}

pub(super) fn listed_twice(entry: &Entry<'_>) -> Mistake {
    entry.mistake(format!("`{}` names an app that is already in this list", entry.key)).help("remove one")
}

fn read_environments(nodes: Vec<Node<'_>>, names: &Names<'_>) -> Result<Vec<Environment>, Mistake> {
    let read = |node| {
        let environment = read_environment(node, names)?;
        Ok(((environment.customer.to_lowercase(), environment.name.to_lowercase()), node, environment))
    };
    // Collected in two steps, so that the first mistake in the file is the one reported.
    let results: Vec<Result<_, Mistake>> = nodes.into_par_iter().map(read).collect();
    let mut environments = results.into_iter().collect::<Result<Vec<_>, _>>()?;
    environments.sort_by(|left, right| left.0.cmp(&right.0));
    let twice = environments.array_windows().find(|[left, right]| left.0 == right.0);
    if let Some([(_, first, _), (_, second, environment)]) = twice {
        let cause = format!("{} has two environments named `{}`", environment.customer, environment.name);
        return Err(second.mistake(cause).help(format!("the first is on line {}; give each a `name`", first.line())));
    }
    Ok(environments.into_iter().map(|(.., environment)| environment).collect())
}

fn read_environment(node: Node<'_>, names: &Names<'_>) -> Result<Environment, Mistake> {
    let EnvironmentKeys {
        customer,
        name,
        kind,
        country,
        bc,
        cadence,
        next_update,
        update_on,
        apps,
        apps_unknown,
        staged,
        owner,
        contact,
        tenant,
    } = node.keys()?;
    Ok(Environment {
        planned_installs: Vec::new(),
        has_unknown_apps: flag(apps_unknown)?,
        customer: customer.string()?,
        tenant: optional(tenant, |id| id.parse_with(parse_id))?,
        name: optional(name, Node::text)?.unwrap_or(Environment::DEFAULT_NAME).to_owned(),
        kind: optional(kind, |kind| kind.word(EnvironmentType::WORDS))?.unwrap_or_default(),
        country: optional(country, Node::parse)?,
        bc: bc.parse()?,
        cadence: optional(cadence, |cadence| cadence.word(Cadence::WORDS))?.unwrap_or_default(),
        next_update: optional(next_update, Node::parse)?,
        update_on: optional(update_on, Node::date)?,
        apps: optional(apps, |apps| read_installed(apps, names))?.unwrap_or_default(),
        staged: optional(staged, |staged| read_staged(staged, names))?.unwrap_or_default(),
        owner: optional(owner, Node::string)?,
        contact: optional(contact, Node::string)?,
        line: Some(node.line()),
    })
}

fn read_installed(table: Node<'_>, names: &Names<'_>) -> Result<Installed, Mistake> {
    let mut installed = Installed::default();
    for entry in table.entries()? {
        let app = names.require(&entry)?;
        if installed.get(app).is_some() {
            return Err(listed_twice(&entry));
        }
        installed.set(app, entry.value.parse()?);
    }
    Ok(installed)
}

fn read_staged(table: Node<'_>, names: &Names<'_>) -> Result<Vec<Staged>, Mistake> {
    let mut staged: Vec<Staged> = Vec::new();
    for entry in table.entries()? {
        let app = names.require(&entry)?;
        if staged.iter().any(|earlier| earlier.app == app) {
            return Err(listed_twice(&entry));
        }
        for node in entry.value.items() {
            let keys: StagedKeys<'_> = node.keys()?;
            let update = keys.update.word(StagedFor::WORDS)?;
            if staged.iter().any(|earlier| (earlier.app, earlier.update) == (app, update)) {
                let cause = format!("`{}` has two versions staged for this update", entry.key);
                return Err(keys.update.mistake(cause).help("stage one for next-minor and one for next-major"));
            }
            staged.push(Staged { app, version: keys.version.parse()?, update, force_sync: flag(keys.force_sync)? });
        }
    }
    staged.sort_by_key(|staged| (staged.app, staged.update));
    Ok(staged)
}
