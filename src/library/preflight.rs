//! A checkout, judged as the next submission of each app that has changed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use super::Error;
use crate::disk::git::{Repository, work_tree_around};
use crate::disk::{FileError, decode, relative_to};
use crate::files::Origin;
use crate::import;
use crate::model::text::list;
use crate::model::{AppKey, Finding, Location, Manifest, Release, Source, Version};
use crate::plan::releases::in_dependency_order;
use crate::plan::search::{next_version, release_under};
use crate::plan::validation::Verdict;
use crate::present::{self, Prediction, Served, codes};
use crate::symbols::{APP_FILE, AlGo, ManifestFile, SourceFiles, has_extension, read_app_json};
use crate::what_if::{Step, Submission};
use crate::workspace::Planner;

/// What Microsoft would say to a checkout's apps.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Preflight {
    /// The worst of the releases'. It is `NotChecked` at best if an app could not be judged.
    pub verdict: Verdict,
    /// One for each app that has changed, in the order in which to submit them.
    pub releases: Vec<Submitted>,
    /// The apps whose code is that of a release.
    pub unchanged: Vec<String>,
    /// Those of every release too.
    pub findings: Vec<Finding>,
    /// What each release means for each environment that has its app.
    pub environments: Vec<Served>,
}

/// One app of a checkout, as its next submission.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Submitted {
    /// The app's name.
    pub app: String,
    /// That of its `app.json` if that has been raised, or else the next on its line.
    pub version: Version,
    /// What Microsoft would say.
    pub verdict: Verdict,
    /// Its project's folder.
    #[serde(skip)]
    pub source: PathBuf,
    /// All that came of it.
    #[serde(skip)]
    pub prediction: Prediction,
}

/// A project of the checkout.
struct Project {
    folder: PathBuf,
    manifest: Manifest,
    app: AppKey,
    /// The repository around it, and the id of the commit that is checked out.
    head: Option<(Arc<Repository>, String)>,
}

/// Pull requests.
impl Planner {
    /// Judges projects, or the projects in some folders, as the next submissions of the apps that have changed, and adds
    /// those to the plan. With no source it takes the checkout that was opened, or else the one that it runs in.
    ///
    /// # Errors
    /// If there is no project, or a manifest cannot be read.
    pub fn preflight(&mut self, sources: &[PathBuf]) -> Result<Preflight, Error> {
        let (projects, mut doubts) = self.projects(sources).map_err(Error::file)?;
        let untagged = self.step_back_from_head(&projects);
        let next: Vec<Result<Option<Submission>, FileError>> =
            projects.par_iter().map(|project| self.next_submission(project)).collect();
        let (mut submissions, mut unchanged) = (Vec::<(&Project, Submission)>::new(), Vec::<String>::new());
        for (project, submission) in projects.iter().zip(next) {
            match submission.map_err(Error::file)? {
                Some(submission) => submissions.push((project, submission)),
                None => unchanged.push(self.matrix()[project.app].name.clone()),
            }
        }
        for (Project { app, head, .. }, _) in &submissions {
            doubts.extend(head.iter().filter_map(|(repository, head)| self.unlisted_tags(*app, repository, head)));
        }
        if !untagged.is_empty() {
            let message = format!(
                "No tag marks the last release of {}, so only what the last commit changes is checked.",
                list(untagged)
            );
            doubts.push(
                codes::NOT_CHECKED
                    .finding(message)
                    .with_advice("Tag each release, or list its package in releases.toml."),
            );
        }
        let order = in_dependency_order(self.matrix(), submissions.iter().map(|(project, _)| project.app).collect());
        submissions.sort_by_key(|(project, _)| order.iter().position(|app| *app == project.app));
        let (first, steps) =
            (self.steps().len(), submissions.iter().map(|(_, submission)| Step::Release(submission.clone())));
        *self = self.with_steps(&self.steps().cloned().chain(steps).collect::<Vec<Step>>());
        let submitted = |(step, (project, Submission { app, version, .. })): (usize, (&Project, Submission))| {
            let prediction = present::prediction(self.plan(), step);
            Submitted { app, version, verdict: prediction.verdict, source: project.folder.clone(), prediction }
        };
        let releases: Vec<Submitted> = (first..).zip(submissions).map(submitted).collect();
        let verdicts =
            releases.iter().map(|release| release.verdict).chain(doubts.first().map(|_| Verdict::NotChecked));
        let mut findings: Vec<Finding> =
            releases.iter().flat_map(|release| release.prediction.findings.iter().cloned()).collect();
        // A rejected release is told by its own errors.
        findings.retain(|finding| finding.code != codes::STEP_REJECTED.code);
        findings.extend(doubts.iter().cloned().chain(present::findings(self.plan(), self.plan().faults_before(first))));
        findings = self.with_staleness(findings);
        findings.dedup();
        let served = |release: &Submitted| -> Vec<Served> {
            release
                .prediction
                .environments
                .iter()
                .map(|reached| Served::new(reached, &release.app, release.version))
                .collect()
        };
        Ok(Preflight {
            verdict: verdicts.max().unwrap_or(Verdict::Accepted),
            environments: releases.iter().flat_map(served).collect(),
            releases,
            unchanged,
            findings,
        })
    }

    /// Those of the matrix's apps, and a finding for each other that is no test app.
    fn projects(&self, sources: &[PathBuf]) -> Result<(Vec<Project>, Vec<Finding>), FileError> {
        let (matrix, symbols) = (self.matrix(), &self.plan().settings.symbols);
        let folders = if sources.is_empty() { vec![self.checkout()] } else { sources.to_vec() };
        let (mut projects, mut doubts) = (Vec::<Project>::new(), Vec::<Finding>::new());
        for (folder, manifest, is_test) in import::projects_in(&folders, self.opened.options.code_page)? {
            let by_name = || matrix.find(manifest.name.as_ref()?).filter(|app| matrix[*app].id.is_none());
            let Some(app) = manifest.id.and_then(|id| matrix.with_id(id)).or_else(by_name) else {
                let finding = codes::NOT_CHECKED.finding(format!(
                    "{} is not in the matrix, so nothing is known to compare it with.",
                    manifest.name.unwrap_or_default()
                ));
                let finding = finding.with_advice("Add it as an [[app]], or name the other projects with --source.");
                doubts.extend((!is_test).then(|| finding.at(Location::named(folder.join(APP_FILE).display()))));
                continue;
            };
            let repository = work_tree_around(&folder).and_then(|root| symbols.repository(&root).ok());
            let head = repository.and_then(|repository| {
                Some((repository.commit("HEAD").ok()?, repository)).map(|(head, repository)| (repository, head))
            });
            projects.push(Project { folder, manifest, app, head });
        }
        Ok((projects, doubts))
    }

    fn checkout(&self) -> PathBuf {
        let opened = match &self.opened.origin {
            Origin::Import(paths) => paths.iter().find(|path| path.join(".git").exists()).cloned(),
            _ => None,
        };
        let here = || work_tree_around(Path::new(".")).map(|root| relative_to(&root, Path::new(".")).into());
        let of_releases = || self.matrix().apps.iter().flat_map(|app| app.repositories()).next().map(Path::to_owned);
        opened
            .or_else(here)
            .or_else(of_releases)
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or_else(|| ".".into())
    }

    /// Where nothing marks releases, an import takes the checked-out commit for one, and a pull request would be compared
    /// with itself. Its first parent takes its place, which in a pipeline is the branch that the request goes into.
    /// Returns the names of those apps.
    fn step_back_from_head(&mut self, projects: &[Project]) -> Vec<String> {
        let (mut matrix, mut names) = (self.opened.matrix.clone(), Vec::<String>::new());
        for Project { app, head, .. } in projects.iter().filter(|project| {
            matches!(self.opened.origin, Origin::Import(_)) && project.app.0 < self.opened.matrix.apps.len()
        }) {
            let Some((repository, head)) = head else { continue };
            let at_head = |release: &Release| match &release.source {
                Some(Source::Git { reference, path, .. }) if reference == head => Some((release.clone(), path.clone())),
                _ => None,
            };
            let Some((release, path)) = matrix[*app].releases.iter().find_map(at_head) else { continue };
            let parent = repository.commit(&format!("{head}^")).map(|parent| repository.source(&parent, &path));
            let manifest = |source: &Source| self.plan().settings.symbols.manifest(source).ok();
            let listed = matrix.app_mut(*app);
            listed.releases.retain(|other| other.version != release.version);
            if let Some((source, Manifest { version: Some(version), application, runtime, .. })) = parent
                .ok()
                .and_then(|source| Some((manifest(&source)?, source)).map(|(manifest, source)| (source, manifest)))
            {
                listed.put(Release { version, application, runtime, source: Some(source), ..release });
            }
            names.push(listed.name.clone());
        }
        if !names.is_empty() {
            *self = self.with_matrix(matrix);
        }
        names
    }

    /// `None` if the project is a release as it is.
    fn next_submission(
        &self,
        Project { folder, manifest, app, head }: &Project,
    ) -> Result<Option<Submission>, FileError> {
        let (listed, source) = (&self.matrix()[*app], Source::Path(folder.clone()));
        let is_in_history = |release: &Release| match (&release.source, head) {
            (Some(Source::Git { reference, .. }), Some((repository, head))) => {
                repository.commit(reference).is_ok_and(|commit| repository.leads_to(&commit, head))
            }
            _ => false,
        };
        let base = release_under(listed, manifest.version, is_in_history);
        // The pipeline's settings can switch code off, as the manifest can.
        let inside = work_tree_around(folder).map(|root| relative_to(folder, &root));
        let in_commit = |(repository, commit): (&Arc<Repository>, &String), path: &str| {
            AlGo::of(repository, commit, &repository.normalize(path).unwrap_or_default()).defines
        };
        let now = head.as_ref().zip(inside).map(|((repository, head), inside)| in_commit((repository, head), &inside));
        let then = match (base.and_then(|base| base.source.as_ref()), head) {
            (Some(Source::Git { reference, path, .. }), Some((repository, _))) => {
                in_commit((repository, reference), path)
            }
            _ => Vec::new(),
        };
        let defines = now.filter(|now| *now != then);
        let is_raised = defines.is_some() || manifest.version > base.map(|base| base.version);
        let released = base.and_then(|base| base.source.as_ref()).filter(|released| !is_raised && **released != source);
        if released.is_some_and(|released| self.is_same_code(released, &source)) {
            return Ok(None);
        }
        let lacks = || {
            FileError::new(
                folder.join(APP_FILE).display(),
                "it has no version, or none is free on its line; raise `version`",
            )
        };
        let floor = manifest.runtime.map(|runtime| runtime.first_release()).or(base.map(|base| listed.floor(base)));
        Ok(Some(Submission {
            app: listed.name.clone(),
            version: next_version(self.matrix(), *app, base, manifest.version).ok_or_else(lacks)?,
            application: manifest.application.unwrap_or(floor.unwrap_or_default().as_version()),
            source: Some(source),
            defines,
            ..Submission::default()
        }))
    }

    /// Whether two sources have the same AL and manifest, but for line endings and what a build stamps.
    fn is_same_code(&self, released: &Source, checkout: &Source) -> bool {
        let symbols = &self.plan().settings.symbols;
        let texts = |files: Arc<SourceFiles>| {
            let al = files.files.iter().filter(|(path, _)| has_extension(path, "al"));
            let mut texts: Vec<String> = al
                .map(|(_, file)| Some(decode(file.bytes.to_vec()).ok()?.text.replace("\r\n", "\n")))
                .collect::<Option<_>>()?;
            texts.sort_unstable();
            Some(texts)
        };
        let code = |source: &Source| {
            let manifest = Manifest { version: None, ..symbols.manifest(source).ok()? };
            let files = symbols.files(source).ok()?;
            let app =
                files.files.get(APP_FILE).map(|file| ManifestFile { name: String::new(), bytes: file.bytes.to_vec() });
            let defines = app.and_then(|app| read_app_json(&app, &files.props, None).ok()).map(|(_, defines)| defines);
            Some((manifest, defines, texts(files)?))
        };
        code(released).is_some_and(|released| Some(released) == code(checkout))
    }
}
