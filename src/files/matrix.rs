//! Reads a matrix file into the model.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::document::{Document, Entry, Node, each, optional};
use super::{Mistake, keys, releases};
use crate::disk::limits::APPS;
use crate::model::text::suggestion;
use crate::model::{
    App, AppKey, Cadence, Environment, EnvironmentType, Installed, Matrix, Scope, Staged, StagedFor, parse_id,
};

/// Reads the text of a matrix that is, or will be, at `path`. Sources are relative to that.
pub(crate) fn parse_matrix(text: &str, path: &Path) -> Result<Matrix, Mistake> {
    read_matrix(&Document::parse(text, path)?)
}

pub(crate) fn read_matrix(document: &Document<'_>) -> Result<Matrix, Mistake> {
    let [_format, apps, environments] = document.root().fields(&keys::MATRIX)?;
    let (apps, release_nodes): (Vec<Arc<App>>, Vec<Vec<Node<'_>>>) = read_apps(apps)?.into_iter().unzip();
    let mut matrix = Matrix { file: Arc::clone(&document.file), apps, ..Matrix::default() };
    releases::read(&mut matrix, &release_nodes)?;
    matrix.environments = read_environments(
        environments.into_iter().chain(document.later_environments()).flat_map(Node::items).collect(),
        &Names::of(&matrix),
    )?
    .into();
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
        let [name, id, publisher, scope, releases] = node.fields(&keys::APP)?;
        let name = node.required(name, "name")?;
        let app = App {
            name: name.string()?,
            id: optional(id, |id| id.parse_with(parse_id))?,
            publisher: optional(publisher, Node::string)?,
            scope: optional(scope, |scope| scope.word(Scope::WORDS))?.unwrap_or_default(),
            releases: Vec::new(),
            line: Some(name.line()),
        };
        Ok((app.name.to_lowercase(), name, app, releases.map(Node::items).unwrap_or_default()))
    })?;
    apps.sort_by(|left, right| left.0.cmp(&right.0));
    if let Some([(_, first, ..), (_, second, app, _)]) = apps.array_windows().find(|[left, right]| left.0 == right.0) {
        let help =
            format!("the first is on line {}; put all releases under it, or give this app another name", first.line());
        return Err(second.mistake(format!("there are two apps named `{}`", app.name)).help(help));
    }
    Ok(apps.into_iter().map(|(_, _, app, releases)| (Arc::new(app), releases)).collect())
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
    let [customer, name, kind, country, bc, cadence, next_update, apps, staged, tenant] =
        node.fields(&keys::ENVIRONMENT)?;
    Ok(Environment {
        customer: node.required(customer, "customer")?.string()?,
        tenant: optional(tenant, |id| id.parse_with(parse_id))?,
        name: optional(name, Node::text)?.unwrap_or(Environment::DEFAULT_NAME).to_owned(),
        kind: optional(kind, |kind| kind.word(EnvironmentType::WORDS))?.unwrap_or_default(),
        country: optional(country, Node::parse)?,
        bc: node.required(bc, "bc")?.parse()?,
        cadence: optional(cadence, |cadence| cadence.word(Cadence::WORDS))?.unwrap_or_default(),
        next_update: optional(next_update, Node::parse)?,
        apps: optional(apps, |apps| read_installed(apps, names))?.unwrap_or_default(),
        staged: optional(staged, |staged| read_staged(staged, names))?.unwrap_or_default(),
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
        let [version, update] = entry.value.fields(&keys::STAGED)?;
        staged.push(Staged {
            app,
            version: entry.value.required(version, "version")?.parse()?,
            update: entry.value.required(update, "for")?.word(StagedFor::WORDS)?,
        });
    }
    staged.sort_by_key(|staged| staged.app);
    Ok(staged)
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENVIRONMENTS: usize = 3000;

    /// Large enough to be parsed in halves. Each environment takes three lines.
    fn environments() -> String {
        (0..ENVIRONMENTS).map(|number| format!("[[environment]]\ncustomer = 'C{number:04}'\nbc = 27.10\n")).collect()
    }

    fn parse(text: &str) -> Result<Matrix, Mistake> {
        parse_matrix(text, Path::new("large.toml"))
    }

    #[test]
    fn the_second_half_of_a_large_matrix_keeps_its_lines_and_its_digits() {
        let matrix = parse(&environments()).unwrap();
        let last = matrix.environments.last().unwrap();
        assert_eq!((matrix.environments.len(), last.line, last.bc.minor()), (ENVIRONMENTS, Some(8998), 10));
        assert!(parse(&(environments() + "contry = 'US'")).unwrap_err().to_string().contains("large.toml:9001:1"));
    }

    #[test]
    fn a_large_matrix_is_never_cut_inside_a_value_or_before_an_app() {
        let quoted = parse(&format!("[[environment]]\nbc = 27\ncustomer = \"\"\"\n{}\"\"\"", environments())).unwrap();
        assert_eq!(quoted.environments.len(), 1);
        let late = parse(&format!("[[app]]\nname = 'Stock'\n{}[[app.release]]\nversion = 1", environments())).unwrap();
        assert_eq!((late.apps[0].releases.len(), late.environments.len()), (1, ENVIRONMENTS));
    }
}
