//! Random matrices, with symbols, and random steps.

use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use proptest::collection::{btree_map, vec};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::files::{Origin, parse_matrix, write_plan};
use crate::model::{BcRelease, Version};
use crate::plan::releases::{Settings, SymbolCache};
use crate::plan::results::Plan;
use crate::what_if::{Edit, Move, MoveItem, Step, Submission};

pub(crate) const TODAY: Date = jiff::civil::date(2026, 12, 20);

pub(crate) fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..ProptestConfig::default() }
}

pub(crate) const APPS: usize = 3;

/// A matrix as its entries, so that they can be put in another order.
#[derive(Debug, Clone)]
pub(crate) struct Entries {
    pub apps: Vec<(String, Vec<String>)>,
    pub environments: Vec<String>,
}

impl Entries {
    fn text(&self) -> String {
        let apps = self.apps.iter().map(|(app, releases)| format!("{app}{}", releases.concat()));
        apps.chain(self.environments.iter().cloned()).collect()
    }

    pub fn plan(&self) -> Plan {
        let settings = Settings {
            today: TODAY,
            horizon: None,
            stored: Arc::default(),
            day_of_new_steps: None,
            symbols: Arc::new(SymbolCache::new(Vec::new(), None)),
        };
        // No file name, so that no finding has a line of it.
        Plan::new(parse_matrix(&self.text(), Path::new(""), None).unwrap(), settings)
    }
}

pub(crate) fn bc() -> impl Strategy<Value = BcRelease> {
    (26..30u32, select(&[0, 0, 0, 2, 5][..])).prop_map(|(major, minor)| BcRelease::new(major, minor))
}

pub(crate) fn version() -> impl Strategy<Value = Version> {
    (1..4u32, 0..2u32).prop_map(|(major, minor)| Version::new(major, minor, 0, 0))
}

fn line(key: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| format!("{key} = \"{value}\"\n")).unwrap_or_default()
}

/// Versions for the first apps, as an inline table.
fn versions(apps: usize, share: f64) -> impl Strategy<Value = String> {
    vec(weighted(share, version()), apps).prop_map(|versions| {
        let listed =
            versions.iter().enumerate().filter_map(|(app, version)| Some(format!("App{app} = \"{}\"", (*version)?)));
        format!("{{ {} }}", listed.collect::<Vec<_>>().join(", "))
    })
}

/// A table whose second field may be missing or retyped, and a codeunit whose procedure may be missing or obsolete.
pub(crate) fn declarations(app: usize) -> impl Strategy<Value = [String; 2]> {
    let zone = prop_oneof![
        14 => Just("field(2; Zone; Code[10]) { }"),
        3 => Just(""),
        1 => Just("field(2; Zone; Integer) { }"),
    ];
    let post = prop_oneof![
        8 => Just("procedure Post() begin end;"),
        1 => Just(""),
        1 => Just("[Obsolete('Replaced.')] procedure Post() begin end;"),
    ];
    (zone, post).prop_map(move |(zone, post)| {
        [
            format!("table 7000{app} Table{app} {{ fields {{ field(1; Code; Code[10]) {{ }} {zone} }} }}"),
            format!("codeunit 7000{app} Posting{app} {{ {post} }}"),
        ]
    })
}

/// Each app may depend on those before it.
fn app(number: usize) -> impl Strategy<Value = (String, Vec<String>)> {
    let country = weighted(0.15, select(&["US", "DK"][..]));
    let release =
        (bc(), weighted(0.15, bc()), country, weighted(0.1, Just(true)), versions(number, 0.4), declarations(number));
    let release = release.prop_map(move |(floor, end, country, preview, needs, objects)| {
        let al = objects.join(" ");
        let lines = [
            line("incompatible-from", end.filter(|end| *end > floor)),
            line("countries", country),
            line("preview", preview),
        ];
        format!("application = \"{floor}\"\n{}dependencies = {needs}\nal = \"{al}\"\n", lines.concat())
    });
    let scope = select(&["appsource", "appsource", "appsource", "appsource", "microsoft", "embed", "pte", "dev"][..]);
    (scope, btree_map(version(), release, 1..6)).prop_map(move |(scope, releases)| {
        let releases =
            releases.iter().map(|(version, rest)| format!("[[app.release]]\nversion = \"{version}\"\n{rest}"));
        (format!("[[app]]\nname = \"App{number}\"\nid = \"00000000-0000-4000-8000-00000000000{number}\"\nscope = \"{scope}\"\n"), releases.collect())
    })
}

fn environment() -> impl Strategy<Value = String> {
    let country = weighted(0.8, select(&["US", "DK", "DE"][..]));
    let staged = weighted(0.2, (0..APPS, version(), select(&["next-minor", "next-major"][..])));
    (bc(), country, weighted(0.3, Just("minor")), weighted(0.2, bc()), versions(APPS, 0.7), staged).prop_map(
        |(bc, country, cadence, next, apps, staged)| {
            let staged = staged.map(|(app, version, update)| {
                format!("staged = {{ App{app} = {{ version = \"{version}\", for = \"{update}\" }} }}\n")
            });
            let lines = [
                line("country", country),
                line("cadence", cadence),
                line("next-update", next),
                staged.unwrap_or_default(),
            ];
            format!("bc = \"{bc}\"\napps = {apps}\n{}", lines.concat())
        },
    )
}

pub(crate) fn entries() -> impl Strategy<Value = Entries> {
    ((0..APPS).map(app).collect::<Vec<_>>(), vec(environment(), 1..8)).prop_map(|(apps, environments)| {
        let named = environments
            .iter()
            .enumerate()
            .map(|(number, rest)| format!("[[environment]]\ncustomer = \"C{number}\"\n{rest}"));
        Entries { apps, environments: named.collect() }
    })
}

pub(crate) fn step() -> impl Strategy<Value = Step> {
    let content = (0..APPS).prop_flat_map(|app| (Just(app), declarations(app)));
    let release =
        (content, version(), 0..3u32, bc(), 0..5usize).prop_map(|((app, objects), version, build, floor, kind)| {
            let adding = |al: &str| Edit::adding(al, None).unwrap();
            let sketch = match kind {
                0 => None,
                1 => Some(Vec::new()),
                2 => Some(vec![adding("table 70099 \"New \\ One\" { fields { field(1; Code; Code[10]) { } } }")]),
                _ => Some(objects.iter().map(|al| adding(al)).collect()),
            };
            let ([major, minor, ..], app) = (version.parts(), format!("App{app}"));
            let version = Version::new(major, minor, build, 0);
            Step::Release(Submission { app, version, application: floor.as_version(), sketch, ..Submission::default() })
        });
    let moving =
        (0..APPS, 0..=APPS, weighted(0.5, bc()), any::<bool>()).prop_map(|(from, into, application, is_field)| {
            let items = vec![MoveItem {
                table: format!("Table{from}"),
                fields: is_field.then(|| "Zone".to_owned()).into_iter().collect(),
            }];
            Step::Move(Move {
                from: format!("App{from}"),
                into: format!("App{into}"),
                is_new_app: into == APPS,
                items,
                application,
                ..Move::default()
            })
        });
    prop_oneof![3 => release, 1 => moving]
}

pub(crate) fn plan_text(plan: &Plan) -> String {
    write_plan(plan, &Origin::File("releases.toml".into()), Path::new(""))
}

/// A folder with `releases.toml` and `plan.toml`.
pub(crate) fn saved(entries: &Entries, steps: &[Step]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("releases.toml"), entries.text()).unwrap();
    std::fs::write(folder.path().join("plan.toml"), plan_text(&entries.plan().with_steps(steps))).unwrap();
    folder
}
