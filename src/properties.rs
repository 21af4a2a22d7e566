//! What must hold for any matrix. The matrices are random, from a fixed seed.

use std::path::Path;
use std::sync::Arc;

use proptest::collection::{btree_map, vec};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::files::{Document, Origin, parse_matrix, read_plan, write_plan};
use crate::model::{AppKey, BcRelease, Environment, Installed, Matrix, Release, Scope, Version, VersionRange};
use crate::plan::cover::{Unreached, cover};
use crate::plan::offers::standings;
use crate::plan::sketch::Edit;
use crate::plan::{Fleet, Move, MoveItem, Scenario, Settings, Step, Submission, Verdict, check};

const APPS: usize = 3;

/// A matrix as its entries, so that they can be put in another order.
#[derive(Debug, Clone)]
struct Entries {
    apps: Vec<(String, Vec<String>)>,
    environments: Vec<String>,
}

impl Entries {
    fn scenario(&self) -> Scenario {
        let apps = self.apps.iter().map(|(app, releases)| format!("{app}{}", releases.concat()));
        let text: String = apps.chain(self.environments.iter().cloned()).collect();
        let settings = Settings { today: jiff::civil::date(2026, 12, 20), horizon: None, library: Arc::default() };
        // No file name, so that no finding has a line of it.
        Scenario::new(parse_matrix(&text, Path::new("")).unwrap(), settings)
    }
}

fn bc() -> impl Strategy<Value = BcRelease> {
    (26..30u32, select(&[0, 0, 0, 2, 5][..])).prop_map(|(major, minor)| BcRelease::new(major, minor))
}

fn version() -> impl Strategy<Value = Version> {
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

/// Each app may depend on those before it. Its one table may have a second field.
fn app(number: usize) -> impl Strategy<Value = (String, Vec<String>)> {
    let country = weighted(0.15, select(&["US", "DK"][..]));
    let release = (
        bc(),
        weighted(0.15, bc()),
        country,
        weighted(0.1, Just(true)),
        versions(number, 0.4),
        prop::bool::weighted(0.85),
    );
    let release = release.prop_map(move |(floor, end, country, preview, needs, has_zone)| {
        let zone = if has_zone { "field(2; Zone; Code[10]) { }" } else { "" };
        let al = format!("table 7000{number} Table{number} {{ fields {{ field(1; Code; Code[10]) {{ }} {zone} }} }}");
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
        (format!("[[app]]\nname = \"App{number}\"\nscope = \"{scope}\"\n"), releases.collect())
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

fn entries() -> impl Strategy<Value = Entries> {
    ((0..APPS).map(app).collect::<Vec<_>>(), vec(environment(), 1..8)).prop_map(|(apps, environments)| {
        let named = environments
            .iter()
            .enumerate()
            .map(|(number, rest)| format!("[[environment]]\ncustomer = \"C{number}\"\n{rest}"));
        Entries { apps, environments: named.collect() }
    })
}

fn step() -> impl Strategy<Value = Step> {
    let release = (0..APPS, version(), 0..2u32, bc(), 0..3usize).prop_map(|(app, version, build, floor, sketch)| {
        let added =
            Edit::adding("table 70099 \"New \\ One\" { fields { field(1; Code; Code[10]) { } } }", None).unwrap();
        let [major, minor, ..] = version.parts();
        Step::Release(Submission {
            app: format!("App{app}"),
            version: Version::new(major, minor, build, 0),
            application: floor.as_version(),
            sketch: [None, Some(Vec::new()), Some(vec![added])].into_iter().nth(sketch).flatten(),
            ..Submission::default()
        })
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

fn plan_text(scenario: &Scenario) -> String {
    write_plan(scenario, &Origin::File("releases.toml".into()), Path::new(""))
}

/// The rule as it is worded, by plain recursion. It ends because an app depends only on those before it.
fn is_installable(
    matrix: &Matrix,
    (app, release): (AppKey, &Release),
    at: (BcRelease, &Environment, &Installed),
) -> bool {
    let (bc, environment, installed) = at;
    let is_available = !release.preview
        && release.is_sold_in(environment.country)
        && matrix[app].floor(release) <= bc
        && !release.is_incompatible_with(bc);
    is_available
        && release.known_dependencies().all(|(needed, minimum)| {
            let is_met = installed.get(needed).is_some_and(|version| {
                version >= minimum && matrix[needed].release(version).is_none_or(|own| !own.is_incompatible_with(bc))
            });
            let mut higher = matrix[needed]
                .releases
                .iter()
                .filter(|other| other.version >= minimum && Some(other.version) > installed.get(needed));
            is_met
                || (matrix[needed].scope.is_fetched_on_demand()
                    && higher.any(|other| is_installable(matrix, (needed, other), at)))
        })
}

/// The environments that run an affected version and are offered no cure.
fn without_a_fix(scenario: &Scenario, app: AppKey, affects: &VersionRange) -> Vec<usize> {
    let matrix = scenario.matrix();
    let is_cure = |version: Version| {
        !affects.contains(version) || matrix[app].release(version).is_some_and(|release| release.planned.is_some())
    };
    let lacks_one = |(environment, route): (&Environment, &crate::plan::Route)| {
        let offered = standings(matrix, environment, &route.today)
            .into_iter()
            .find(|(own, _)| *own == app)
            .and_then(|(_, standing)| standing.offered);
        environment.apps.get(app).is_some_and(|runs| affects.contains(runs)) && !offered.is_some_and(is_cure)
    };
    scenario.fleet().of(matrix).enumerate().filter(|(_, pair)| lacks_one(*pair)).map(|(position, _)| position).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn nothing_is_downgraded_and_what_an_update_installs_has_its_dependencies(entries in entries(), steps in vec(step(), 0..2)) {
        let scenario = entries.scenario().replay(&steps);
        for (before, after) in scenario.fleet().routes.iter().flat_map(|route| route.steps()) {
            prop_assert!(before.bc < after.bc);
            for (app, version) in after.apps.iter().filter(|(app, version)| before.apps.get(*app) != Some(*version)) {
                prop_assert!(before.apps.get(app) < Some(version));
                for (needed, minimum) in scenario.matrix()[app].release(version).into_iter().flat_map(Release::known_dependencies) {
                    prop_assert!(after.apps.get(needed) >= Some(minimum), "{after:?}");
                }
            }
        }
    }

    #[test]
    fn a_major_update_installs_the_highest_installable_release(entries in entries()) {
        let scenario = entries.scenario();
        let matrix = scenario.matrix();
        for (environment, route) in scenario.fleet().of(matrix).filter(|(environment, _)| environment.staged.is_empty()) {
            for (before, after) in route.steps().filter(|(before, after)| before.bc.major() < after.bc.major()) {
                let mut kept = before.apps.clone();
                before.apps.iter().filter(|(app, _)| after.apps.get(*app).is_none()).for_each(|(app, _)| kept.remove(app));
                for (app, version) in before.apps.iter().filter(|(app, _)| matrix[*app].scope == Scope::AppSource) {
                    let highest = matrix[app].releases.iter().rfind(|release| is_installable(matrix, (app, release), (after.bc, environment, &kept)));
                    prop_assert_eq!(after.apps.get(app), highest.map(|release| release.version).max(Some(version)));
                }
            }
        }
    }

    #[test]
    fn routes_that_a_step_keeps_are_those_of_a_whole_simulation(entries in entries(), steps in vec(step(), 1..4)) {
        let scenario = entries.scenario().replay(&steps);
        let whole = Fleet::simulate(scenario.view(), scenario.fleet().groups(), scenario.fleet().horizon);
        prop_assert_eq!(scenario.fleet().routes.iter().collect::<Vec<_>>(), whole.routes.iter().collect::<Vec<_>>());
    }

    #[test]
    fn a_plan_survives_a_round_trip(entries in entries(), steps in vec(step(), 0..4)) {
        let text = plan_text(&entries.scenario().replay(&steps));
        let stored = read_plan(&Document::parse(&text, Path::new("plan.toml")).unwrap()).unwrap();
        prop_assert_eq!(&stored.steps, &steps);
        prop_assert_eq!(plan_text(&entries.scenario().replay(&stored.steps)), text);
    }

    #[test]
    fn the_order_of_entries_changes_nothing(entries in entries(), steps in vec(step(), 0..2), turn in 0..7usize) {
        fn stir<T>(items: &mut [T], turn: usize) {
            items.reverse();
            items.rotate_left(turn % items.len());
        }
        let mut stirred = entries.clone();
        stir(&mut stirred.apps, turn);
        stir(&mut stirred.environments, turn);
        stirred.apps.iter_mut().for_each(|(_, releases)| stir(releases, turn));
        let results = |entries: &Entries| {
            let scenario = entries.scenario().replay(&steps);
            let findings: Vec<_> = check::check(&scenario).into_iter().map(|finding| (finding.code, finding.message)).collect();
            (plan_text(&scenario), findings)
        };
        prop_assert_eq!(results(&stirred), results(&entries));
    }

    #[test]
    fn cover_reaches_all_that_it_can_and_no_release_is_spare(entries in entries(), app in 0..APPS, range in select(&["<3.1", ">=2.0", "=1.0", "*"][..])) {
        let (scenario, app, affects) = (entries.scenario(), AppKey(app), range.parse().unwrap());
        let proposal = cover(&scenario, app, &affects);
        let unreached: Vec<usize> = proposal.unreached.iter().map(|(position, _)| *position).collect();
        let lacking = without_a_fix(&proposal.scenario, app, &affects);
        // One that would lose data is unreached although it may be offered the fix.
        let without_offer = proposal.unreached.iter().filter(|(_, why)| !matches!(why, Unreached::LosesData { .. }));
        prop_assert!(lacking.iter().all(|position| unreached.contains(position)));
        prop_assert!(without_offer.into_iter().all(|(position, _)| lacking.contains(position)));
        for dropped in 0..proposal.fixes.len() {
            let mut steps: Vec<Step> = proposal.scenario.steps().cloned().collect();
            steps.remove(dropped);
            prop_assert!(without_a_fix(&scenario.replay(&steps), app, &affects).len() > lacking.len());
        }
        for stage in proposal.stages() {
            prop_assert!(stage.findings.iter().all(|finding| finding.code != "hidden-release"));
        }
    }

    #[test]
    fn every_rejection_has_a_way_out_that_holds(entries in entries(), step in step()) {
        let scenario = entries.scenario();
        let Ok((_, stage)) = scenario.then(step) else { return Ok(()) };
        prop_assert!(stage.verdict != Verdict::Rejected || !stage.ways_out.is_empty());
        for way in &stage.ways_out {
            let worst = scenario.replay(&way.steps).stages().iter().map(|stage| stage.verdict).max();
            prop_assert!(worst == way.verdict && worst != Some(Verdict::Rejected), "{}", way.label);
        }
    }
}
