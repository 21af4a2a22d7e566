//! From a fix in git to a release on each line that needs it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use super::cover::{self, Cover, Unreached};
use super::lines::{Lines, Onto, next_version, release_under};
use crate::disk::FileError;
use crate::disk::git::{Commit, NewFile, Ref, Repository};
use crate::model::{App, AppKey, Bug, Release, Version, VersionRange};
use crate::pick::{Checkout, Fix, Pick, Presence, Refusal, Share};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::in_dependency_order;
use crate::plan::results::Plan;
use crate::plan::validation::Problem;

use crate::what_if::{Step, Submission, When};

pub(crate) struct Request<'a> {
    pub repository: &'a Repository,
    /// The tags and branches that are named like releases.
    pub marks: &'a [Ref],
    pub commits: &'a [String],
    pub app: Option<AppKey>,
    pub affects: Option<&'a VersionRange>,
    pub onto: &'a [String],
    pub name: Option<&'a str>,
}

#[derive(Debug)]
pub(crate) struct Backport {
    /// With a step for each release, in the order in which to submit them.
    pub plan: Plan,
    pub commits: Vec<Commit>,
    /// By app, and lowest version first.
    pub lines: Vec<Line>,
    /// One for each app.
    pub covers: Vec<Cover>,
    /// The apps that the fix changes too, and that have no lines because the matrix lacks them or another was asked for.
    pub other_apps: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Line {
    pub app: AppKey,
    /// The release that it builds on.
    pub base: Option<Version>,
    pub onto: Option<Onto>,
    pub outcome: Outcome,
    /// That of its new release, whether or not that could be made.
    pub version: Option<Version>,
    /// The position of that release in the plan.
    pub step: Option<usize>,
    /// Earlier commits that would clear its conflicts, or that add what the fix uses.
    pub needs: Vec<Commit>,
    /// What the fix changes outside the matrix's apps, such as tests.
    pub other_files: Vec<NewFile>,
    /// Such files that do not merge.
    pub left_out: Vec<String>,
}

#[derive(Debug)]
pub(crate) enum Outcome {
    /// Its release has no commit with the app in it.
    NotInGit,
    OutsideRange,
    /// `is_shipped` tells whether its release is clear too, and not only its branch.
    Clear {
        presence: Presence,
        is_shipped: bool,
    },
    /// It may have conflicts.
    Picked {
        presence: Presence,
        pick: Arc<Pick>,
    },
}

impl Line {
    pub fn pick(&self) -> Option<&Pick> {
        if let Outcome::Picked { pick, .. } = &self.outcome { Some(pick) } else { None }
    }

    pub fn has_conflicts(&self) -> bool {
        // A pick that changes nothing, where the code lacks the fix, has failed too.
        self.pick().is_some_and(|pick| !pick.conflicts.is_empty() || pick.files.is_empty())
    }

    fn needs_release(&self) -> bool {
        matches!(self.outcome, Outcome::Picked { .. } | Outcome::Clear { is_shipped: false, .. })
    }
}

pub(crate) fn backport(plan: &Plan, request: &Request<'_>) -> Result<Backport, FileError> {
    let (matrix, fix) = (plan.matrix(), Fix::read(request.repository, request.commits)?);
    let changed: Vec<AppKey> = matrix.keys().filter(|app| fix.share_of(&matrix[*app]).is_some()).collect();
    let chosen: Vec<AppKey> =
        changed.iter().copied().filter(|app| request.app.is_none_or(|wanted| wanted == *app)).collect();
    if chosen.is_empty() {
        return Err(request
            .repository
            .error(Refusal::ChangesNothing(request.commits, request.app.map(|app| &*matrix[app].name))));
    }
    let is_of = |share: &Share<'_>, apps: &[AppKey]| apps.iter().any(|app| share.is_of(&matrix[*app]));
    let (mut lines, mut bugs, mut steps) = (Vec::<Line>::new(), Vec::new(), Vec::from_iter(plan.requests().cloned()));
    for (app, share) in in_dependency_order(matrix, chosen.clone())
        .into_iter()
        .filter_map(|app| Some((app, fix.share_of(&matrix[app])?)))
    {
        let (repository, marks, id) = (request.repository, request.marks, share.id().unwrap_or_default());
        let git = Lines { repository, settings: &plan.settings, marks, app: &matrix[app], id, folder: share.folder() };
        let bug = matrix[app].bugs.iter().filter(|bug| is_fixed_by(bug, &fix, request.name));
        let affects = request.affects.or(bug.clone().find_map(|bug| bug.affects.as_ref()));
        let porter =
            Porter { plan, key: app, fix: &fix, share, git, affects, bugs: bug.map(|bug| bug.name.clone()).collect() };
        let mut of_app = porter.lines(request.onto)?;
        let affected = porter.affected(&of_app)?;
        let (fixes, why_not) = porter.number(&mut of_app, &affected, &mut steps);
        lines.append(&mut of_app);
        bugs.push((app, affected, fixes, why_not));
    }
    let with_fixes = plan.with_steps(&steps);
    let others: Vec<&Share<'_>> = fix.shares.iter().filter(|share| !is_of(share, &changed)).collect();
    lines.par_iter_mut().try_for_each(|line| complete(line, &with_fixes, (&fix, &others), request.repository))?;
    let cover =
        |(app, affected, fixes, why_not)| cover::follow(plan, with_fixes.clone(), (app, &affected), fixes, why_not);
    let other_apps = fix.shares.iter().filter(|share| is_of(share, &changed) && !is_of(share, &chosen));
    Ok(Backport {
        covers: bugs.into_iter().map(cover).collect(),
        other_apps: other_apps.filter_map(|share| Some(share.app.as_ref()?.1.clone())).collect(),
        plan: with_fixes,
        commits: fix.commits,
        lines,
    })
}

fn is_fixed_by(bug: &Bug, fix: &Fix<'_>, name: Option<&str>) -> bool {
    let (wanted, ids) = (&bug.findings.commit_ids, fix.commit_ids());
    let is_named = name.is_some_and(|name| crate::model::text::same_name(name, &bug.name));
    if wanted.is_empty() { is_named } else { wanted.iter().all(|id| ids.contains(id)) }
}

/// Takes a fix to the lines of one app.
struct Porter<'a> {
    plan: &'a Plan,
    key: AppKey,
    fix: &'a Fix<'a>,
    share: &'a Share<'a>,
    git: Lines<'a>,
    affects: Option<&'a VersionRange>,
    /// The bugs of the matrix that the fix mends.
    bugs: Vec<String>,
}

impl<'a> Porter<'a> {
    fn app(&self) -> &'a App {
        self.git.app
    }

    /// What each environment is offered at each stop of its path. Without customers, the top of every line.
    fn bases(&self) -> BTreeSet<Version> {
        let (matrix, availability) = (self.plan.matrix(), Availability::new(self.plan.matrix()));
        let (mut resolver, mut bases) = (Resolver::new(&availability), BTreeSet::new());
        for (environment, path) in self.plan.paths().of(matrix) {
            for (stop, runs) in path.stops().filter_map(|stop| Some((stop, stop.apps.get(self.key)?))) {
                resolver.enter(stop.bc, environment.country, &stop.apps);
                let offer = resolver.highest_installable(self.key).map(|release| release.version);
                bases.extend(offer.max(self.app().release(runs).map(|_| runs)));
            }
        }
        if bases.is_empty() { self.app().line_tops().map(|release| release.version).collect() } else { bases }
    }

    fn lines(&self, refs: &[String]) -> Result<Vec<Line>, FileError> {
        let of_base = |version: &Version| {
            // A release that is only planned has no commit, so its line is that of the one below.
            let base = self.app().public().rfind(|release| release.version <= *version && !release.is_planned());
            let released = base.map(|base| self.git.of_release(base)).transpose()?.flatten();
            let branch = base.map(|base| self.git.branch_of(base, released.as_ref())).transpose()?.flatten();
            self.line(self.app().release(*version), branch.or(released))
        };
        let of_ref = |name: &String| {
            let lacks = || self.git.repository.error(Refusal::LacksApp { reference: name, app: &self.app().name });
            let onto = self.git.at(name, name)?.ok_or_else(lacks)?;
            let base = release_under(self.app(), onto.manifest.version, |release| {
                self.git.is_in_history(release, &onto.commit)
            });
            self.line(base, Some(onto))
        };
        let lines: Result<Vec<Line>, FileError> = if refs.is_empty() {
            self.bases().par_iter().map(of_base).collect()
        } else {
            refs.par_iter().map(of_ref).collect()
        };
        let mut lines = lines?;
        lines.sort_by_key(|line| line.base);
        Ok(lines)
    }

    fn line(&self, base: Option<&Release>, onto: Option<Onto>) -> Result<Line, FileError> {
        let outcome = match (&onto, base.zip(self.affects)) {
            (_, Some((base, affects))) if !affects.contains(base.version) => Outcome::OutsideRange,
            (Some(onto), _) => self.outcome(base, onto)?,
            (None, _) => Outcome::NotInGit,
        };
        let (version, step, needs, other_files, left_out) = Default::default();
        Ok(Line {
            app: self.key,
            base: base.map(|base| base.version),
            onto,
            outcome,
            version,
            step,
            needs,
            other_files,
            left_out,
        })
    }

    fn outcome(&self, base: Option<&Release>, onto: &Onto) -> Result<Outcome, FileError> {
        let presence = self.share.presence(&self.git.checkout(onto))?;
        if presence.has_bug() != Some(false) {
            let pick = self
                .plan
                .settings
                .symbols
                .pick(&self.git.repository.source(&onto.commit, &onto.folder), &self.fix.commit_ids())?;
            let changes_nothing = pick.files.is_empty() && pick.conflicts.is_empty();
            if !changes_nothing || presence.has_bug() == Some(true) {
                return Ok(Outcome::Picked { presence, pick });
            }
        }
        let released = base.map(|base| self.git.of_release(base)).transpose()?.flatten();
        let is_shipped = match &released {
            Some(released) if released.commit == onto.commit => true,
            Some(released) => self.is_clear(released)?,
            None => false,
        };
        Ok(Outcome::Clear { presence, is_shipped })
    }

    fn is_clear(&self, onto: &Onto) -> Result<bool, FileError> {
        let checkout = self.git.checkout(onto);
        Ok(match self.share.presence(&checkout)?.has_bug() {
            Some(has_bug) => !has_bug,
            None => self.share.pick(&checkout)? == Pick::default(),
        })
    }

    /// The versions that someone runs or will pass, and that are not known to be free of the bug.
    fn affected(&self, lines: &[Line]) -> Result<VersionRange, FileError> {
        let passed = self.plan.paths().iter().flat_map(|path| path.stops()).filter_map(|stop| stop.apps.get(self.key));
        let versions: BTreeSet<Version> =
            passed.chain(lines.iter().filter_map(|line| line.base)).chain(self.bases()).collect();
        let if_affected = |version: &Version| {
            let release = self.app().release(*version).or_else(|| self.app().below(*version));
            let released = release.map(|release| self.git.of_release(release)).transpose()?.flatten();
            let is_clear = self.affects.is_some_and(|affects| !affects.contains(*version))
                || released.map_or(Ok(false), |onto| self.is_clear(&onto))?;
            Ok((!is_clear).then_some(*version))
        };
        let affected: Result<Vec<Option<Version>>, FileError> = versions.par_iter().map(if_affected).collect();
        Ok(VersionRange::of(affected?.into_iter().flatten()))
    }

    /// Gives each line that needs a release its version, and a step if it has no conflict. The highest goes first,
    /// since what a lower one adds must be in the next version already.
    fn number(
        &self,
        lines: &mut [Line],
        affected: &VersionRange,
        steps: &mut Vec<Step>,
    ) -> (Vec<cover::Fix>, BTreeMap<usize, Unreached>) {
        let matrix = self.plan.matrix();
        let (mut proposals, mut why_not) = cover::proposals(matrix, (self.key, affected));
        let (mut fixes, mut taken) = (Vec::<(usize, cover::Fix)>::new(), BTreeSet::<Version>::new());
        for (position, line) in lines.iter_mut().enumerate().filter(|(_, line)| line.needs_release()) {
            let Some(onto) = &line.onto else { continue };
            let base = line.base.and_then(|base| self.app().release(base));
            let first = next_version(matrix, self.key, base, onto.manifest.version);
            let below = self.app().public().map(|release| release.version).find(|version| Some(*version) > first);
            let mut free = std::iter::successors(first, |version| self.app().free_version(*version, below));
            line.version = free.find(|version| taken.insert(*version));
            let Some(version) = line.version.filter(|_| !line.has_conflicts()) else { continue };
            let proposal = proposals.extract_if(.., |proposal| Some(proposal.builds_on) == line.base).next();
            let raised = line.pick().and_then(|pick| pick.application());
            let submission = Submission {
                app: self.app().name.clone(),
                version,
                application: raised
                    .or(onto.manifest.application)
                    .or(base.map(|base| self.app().floor(base).as_version()))
                    .unwrap_or_default(),
                countries: proposal.and_then(|proposal| proposal.submission.countries),
                source: Some(self.git.repository.source(&onto.commit, &onto.folder)),
                picks: if line.pick().is_some() { self.fix.commit_ids() } else { Vec::new() },
                fixes: Some(affected.clone()),
                bugs: self.bugs.clone(),
                when: When { on: self.plan.settings.day_of_new_steps, note: None },
                ..Submission::default()
            };
            fixes.push((
                position,
                cover::Fix { submission, builds_on: line.base.unwrap_or_default(), serves: Vec::new() },
            ));
        }
        for proposal in proposals {
            why_not.extend(
                proposal.serves.iter().map(|position| (*position, Unreached::NoFix { base: proposal.builds_on })),
            );
        }
        fixes.sort_by_key(|(_, fix)| fix.submission.version);
        for (position, fix) in fixes.iter().rev() {
            lines[*position].step = Some(steps.len());
            steps.push(Step::Release(fix.submission.clone()));
        }
        (fixes.into_iter().map(|(_, fix)| fix).collect(), why_not)
    }
}

/// Adds what else a picked line needs: earlier commits, and the rest of the fix.
fn complete<'r>(
    line: &mut Line,
    plan: &Plan,
    (fix, others): (&Fix<'r>, &[&Share<'r>]),
    repository: &'r Repository,
) -> Result<(), FileError> {
    let (Some(onto), Outcome::Picked { pick, .. }, Some(share)) =
        (&line.onto, &line.outcome, fix.share_of(&plan.matrix()[line.app]))
    else {
        return Ok(());
    };
    let checkout = Checkout::new(repository, &onto.commit, &onto.folder)?;
    if !pick.conflicts.is_empty() {
        line.needs = fix.clearing(share, &pick.conflicts, &checkout)?;
        return Ok(());
    }
    let applied = line.step.and_then(|step| plan.steps()[step].applied.as_ref().ok());
    let marked = |problem: &'_ Problem| match problem {
        Problem::DoesNotCompile { fault, .. } => fault.missing_name().map(str::to_owned),
        _ => None,
    };
    for name in applied.iter().flat_map(|applied| applied.problems()).filter_map(marked).collect::<BTreeSet<String>>() {
        let commit = fix.introducing(share, &name, &checkout)?;
        line.needs.extend(commit.filter(|commit| !line.needs.contains(commit)));
    }
    for other in others {
        let there = match other.id() {
            Some(id) => Checkout::of_app(repository, &onto.commit, id, &[other.folder()])?,
            None => Some(Checkout::new(repository, &onto.commit, "")?),
        };
        match there.map(|there| other.pick(&there)).transpose()? {
            // An app with half of a change may not compile. Elsewhere each file stands by itself.
            Some(pick) if pick.conflicts.is_empty() || other.id().is_none() => {
                line.left_out.extend(pick.conflicts.into_iter().map(|conflict| conflict.path));
                line.other_files.extend(pick.files.into_values());
            }
            _ => line.left_out.push(other.folder().to_owned()),
        }
    }
    Ok(())
}
