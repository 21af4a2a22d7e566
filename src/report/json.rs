//! The JSON of each command. Its keys are a contract: they may be added to, never renamed or removed.

use jiff::civil::Date;
use serde::{Serialize, Serializer};
use uuid::Uuid;

use super::symbols::sorted_objects;
use crate::model::{BcRelease, Country, Environment, EnvironmentType, Finding, Matrix, Runtime, Version};
use crate::plan::cover::Cover;
use crate::plan::moves::{self, Direction, MoveOutcome};
use crate::plan::{Comparison, Market, Outcome, Reach, ReleaseOutcome, Route, Stage, Stop, Verdict};
use crate::symbols::{ObjectKind, Symbols};

/// A list or a map that is written straight from an iterator.
struct List<I>(I);
struct Map<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)> + Clone> Serialize for Map<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.clone())
    }
}

fn stop<'a>(matrix: &'a Matrix, environment: &Environment, stop: &'a Stop) -> impl Serialize + use<'a> {
    #[derive(Serialize)]
    struct Json<A, C> {
        bc: BcRelease,
        date: Date,
        #[serde(skip_serializing_if = "Option::is_none")]
        enforced_on: Option<Date>,
        apps: A,
        causes: C,
    }
    Json {
        bc: stop.bc,
        date: stop.bc.date(),
        enforced_on: stop.enforced_on(environment),
        apps: Map(stop.apps.iter().map(|(app, version)| (&matrix[app].name, version))),
        causes: Map(stop.changes.iter().map(|(app, cause)| (&matrix[*app].name, cause))),
    }
}

/// An environment and its path, with the keys of `extra` besides.
pub(crate) fn environment<'a, X: Serialize>(
    matrix: &'a Matrix,
    environment: &'a Environment,
    route: &'a Route,
    extra: X,
) -> impl Serialize {
    #[derive(Serialize)]
    struct Blocked<'a> {
        at: BcRelease,
        app: &'a str,
        reason: String,
        remedy: String,
        enforced_on: Option<Date>,
        uninstalls: Vec<&'a str>,
    }
    #[derive(Serialize)]
    struct Json<'a, X, P> {
        customer: &'a str,
        name: &'a str,
        #[serde(rename = "type")]
        kind: EnvironmentType,
        #[serde(flatten)]
        extra: X,
        blocked: Option<Blocked<'a>>,
        path: P,
        notes: Vec<String>,
        schema_checked: bool,
    }
    let blocked = route.blocked.as_ref().map(|blocked| {
        let enforced_on = route.enforced_on(environment);
        let uninstalled = route.uninstalled_by_force(matrix).into_iter().filter(|_| enforced_on.is_some());
        Blocked {
            at: blocked.attempt.bc,
            app: &matrix[blocked.app].name,
            reason: blocked.describe(matrix),
            remedy: blocked.remedy(matrix),
            enforced_on,
            uninstalls: uninstalled.map(|app| matrix[app].name.as_str()).collect(),
        }
    });
    Json {
        customer: &environment.customer,
        name: &environment.name,
        kind: environment.kind,
        extra,
        blocked,
        path: List(route.stops().map(move |each| stop(matrix, environment, each))),
        notes: route.notes.iter().map(|note| note.describe(matrix)).collect(),
        schema_checked: !route.has_unchecked_step,
    }
}

#[derive(Serialize)]
pub(crate) struct Paths<'a, E> {
    pub horizon: BcRelease,
    pub findings: &'a [Finding],
    pub environments: E,
}

#[derive(Serialize)]
pub(crate) struct Findings<'a> {
    pub findings: &'a [Finding],
}

/// A hotfix or a move. `findings` are the stage's and any others that the command has.
pub(crate) fn stage<'a>(stage: &'a Stage, findings: &'a [Finding]) -> impl Serialize {
    #[derive(Serialize)]
    struct WayOut<'a> {
        label: &'a str,
        verdict: Option<Verdict>,
    }
    #[derive(Serialize)]
    struct Json<'a, R, M> {
        verdict: Verdict,
        findings: &'a [Finding],
        ways_out: Vec<WayOut<'a>>,
        #[serde(flatten)]
        release: Option<R>,
        #[serde(flatten)]
        moving: Option<M>,
    }
    let (release, moving) = match &stage.outcome {
        Outcome::Release(outcome) => (Some(release(stage, outcome)), None),
        Outcome::Move(outcome) => (None, Some(moving(stage, outcome))),
        Outcome::Failed => (None, None),
    };
    let ways_out = stage.ways_out.iter().map(|way| WayOut { label: &way.label, verdict: way.verdict }).collect();
    Json { verdict: stage.verdict, findings, ways_out, release, moving }
}

fn release<'a>(stage: &'a Stage, outcome: &'a ReleaseOutcome) -> impl Serialize {
    #[derive(Serialize)]
    struct Extra {
        reach: Reach,
        reason: String,
        at: Option<BcRelease>,
        stranded: bool,
        would_fail: bool,
    }
    #[derive(Serialize)]
    struct Json<'a, E> {
        offer_version: Version,
        markets: &'a [Market],
        comparisons: &'a [Comparison],
        environments: E,
    }
    let (matrix, validation) = (stage.matrix(), &outcome.validation);
    let environments = outcome.prospects().map(move |(position, prospect)| {
        let (own, access) = (&matrix.environments[position], &prospect.access);
        let reason = access.describe(matrix, own, validation.app);
        let extra = Extra {
            reach: access.reach(),
            reason,
            at: access.at(),
            stranded: outcome.stranding(position).is_some(),
            would_fail: outcome.refusal(position).is_some(),
        };
        environment(matrix, own, &stage.after.fleet.routes[position], extra)
    });
    Json {
        offer_version: validation.offer_version,
        markets: &validation.markets,
        comparisons: &validation.comparisons,
        environments: List(environments),
    }
}

fn moving<'a>(stage: &'a Stage, outcome: &'a MoveOutcome) -> impl Serialize {
    #[derive(Serialize)]
    struct Release<'a> {
        app: &'a str,
        version: Version,
        change: moves::Change,
        application: BcRelease,
        verdict: Verdict,
        manifest: &'a [String],
        al: &'a str,
    }
    #[derive(Serialize)]
    struct Extra {
        outcome: &'static str,
        at: Option<BcRelease>,
        reason: String,
        jumps_pending_move: bool,
    }
    #[derive(Serialize)]
    struct Json<'a, S, E> {
        direction: Direction,
        companions: &'a [String],
        steps: S,
        submissions: Vec<String>,
        environments: E,
    }
    let (matrix, plan) = (stage.matrix(), &outcome.plan);
    let steps = plan.releases.iter().map(|release| Release {
        app: &matrix[release.app].name,
        version: release.version,
        change: release.change,
        application: release.floor,
        verdict: release.verdict,
        manifest: &release.manifest,
        al: &release.al,
    });
    let environments = outcome.effects().map(move |(position, effect)| {
        let (route, fate) = (&stage.after.fleet.routes[position], effect.fate);
        let extra = Extra {
            outcome: fate.word(),
            at: fate.at(),
            reason: fate.describe(matrix, plan, route),
            jumps_pending_move: effect.jumps_pending,
        };
        environment(matrix, &matrix.environments[position], route, extra)
    });
    Json {
        direction: plan.direction,
        companions: &plan.companions,
        steps: List(steps),
        submissions: plan.submissions(matrix),
        environments: List(environments),
    }
}

pub(crate) fn cover<'a>(cover: &'a Cover, findings: &'a [Finding]) -> impl Serialize {
    #[derive(Serialize)]
    struct Release<'a> {
        version: Version,
        application: BcRelease,
        builds_on: Version,
        countries: Option<&'a [Country]>,
        verdict: Verdict,
        offered_to: usize,
    }
    #[derive(Serialize)]
    struct Unreached<'a> {
        customer: &'a str,
        name: &'a str,
        reason: String,
    }
    #[derive(Serialize)]
    struct Json<'a> {
        releases: Vec<Release<'a>>,
        unreached: Vec<Unreached<'a>>,
        affected: usize,
        findings: &'a [Finding],
    }
    let releases = cover.fixes.iter().zip(cover.stages().rev()).map(|(fix, stage)| Release {
        version: fix.submission.version,
        application: fix.submission.application.release(),
        builds_on: fix.builds_on,
        countries: fix.submission.countries.as_deref(),
        verdict: stage.verdict,
        offered_to: fix.serves.len(),
    });
    let unreached = cover.unreached.iter().map(|(position, why)| {
        let environment = &cover.scenario.matrix().environments[*position];
        Unreached { customer: &environment.customer, name: &environment.name, reason: why.describe() }
    });
    Json { releases: releases.collect(), unreached: unreached.collect(), affected: cover.affected, findings }
}

pub(crate) fn symbols(symbols: &Symbols) -> impl Serialize {
    #[derive(Serialize)]
    struct Object<'a> {
        kind: ObjectKind,
        id: Option<u32>,
        name: &'a str,
    }
    #[derive(Serialize)]
    struct Dependency<'a> {
        id: Uuid,
        name: Option<&'a str>,
        version: Version,
    }
    #[derive(Serialize)]
    struct Json<'a> {
        id: Option<Uuid>,
        name: Option<&'a str>,
        publisher: Option<&'a str>,
        version: Option<Version>,
        application: Option<Version>,
        runtime: Option<Runtime>,
        dependencies: Vec<Dependency<'a>>,
        objects: Vec<Object<'a>>,
        findings: Vec<Finding>,
    }
    let manifest = &symbols.manifest;
    let dependencies =
        manifest.dependencies.iter().map(|on| Dependency { id: on.id, name: on.name.as_deref(), version: on.minimum });
    let objects = sorted_objects(symbols).into_iter().map(|object| Object {
        kind: object.kind,
        id: object.id,
        name: &object.name,
    });
    Json {
        id: manifest.id,
        name: manifest.name.as_deref(),
        publisher: manifest.publisher.as_deref(),
        version: manifest.version,
        application: manifest.application,
        runtime: manifest.runtime,
        dependencies: dependencies.collect(),
        objects: objects.collect(),
        findings: crate::plan::check::of_unread(symbols).collect(),
    }
}
