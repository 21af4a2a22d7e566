//! The details beside the graph and the matrix: the last what-if, and the selected version.

use super::Scene;
use super::legend::BUG;
use crate::model::text::{count, list, some_of};
use crate::model::{Needed, Release, Source, Version};
use crate::present::{bc_span, updates};
use crate::report::{Prose, Tone, steps};
use crate::tui::input::keys::{self, Action, Context};

pub(super) fn details(scene: &Scene, context: Context, is_in_full: bool) -> (String, Prose) {
    let mut prose = Prose::default();
    let of_version =
        scene.selection.version.map(|version| (format!("{} {version}", scene.app().name), describe(scene, version)));
    let Some(prediction) = scene.last_step_of_app().map(|step| &scene.predictions[step]) else {
        return of_version.unwrap_or_else(|| {
            prose.line().faint("It has no release yet.");
            (scene.app().name.clone(), prose)
        });
    };
    let most = if is_in_full { super::plan::MOST_FINDINGS } else { 3 };
    prose.add(&steps::pane(prediction, most, |number| keys::key_for(Action::WayOut(number), context)));
    if let Some((title, about)) = of_version {
        prose.heading(title);
        prose.append(about);
    }
    (prediction.title.clone(), prose)
}

fn describe(scene: &Scene, version: Version) -> Prose {
    let (matrix, app, mut prose) = (scene.planner.matrix(), scene.selection.app, Prose::default());
    match scene.app().release(version) {
        Some(release) => facts(&mut prose, scene, release),
        None => _ = prose.line().signed(Tone::Caution).plain("It is installed, and not in the matrix."),
    }
    for bug in scene.app().bugs_in(version) {
        prose
            .line()
            .add(BUG.tone, format_args!("{} ", BUG.glyph))
            .hang()
            .plain(format_args!("It has the bug \"{}\".", bug.name));
    }
    let paths = || scene.planner.update_paths().of(matrix);
    let today: Vec<_> = paths().filter(|(environment, _)| environment.apps.get(app) == Some(version)).collect();
    let later = paths()
        .filter(|(environment, path)| environment.apps.get(app) != Some(version) && path.passes_through(app, version));
    let stuck = paths().filter(|(_, path)| path.blocked.is_some() && path.end().apps.get(app) == Some(version));
    for (group, verb) in [(today, "today"), (later.collect(), "on the way")] {
        if !group.is_empty() {
            prose.gap().line().plain(format_args!("{} {verb}", count(group.len(), "environment")));
            prose.line().faint(some_of(group.iter().map(|(environment, _)| environment), 6));
        }
    }
    for (environment, blocked) in
        stuck.filter_map(|(environment, path)| Some((environment, path.blocked.as_ref()?))).take(3)
    {
        let line = prose.gap().line().signed(Tone::Bad).plain(format_args!(
            "{} stops before BC {}",
            environment.label(),
            blocked.attempt.bc
        ));
        line.faint(format_args!(": {}.", updates::blockers(matrix, &blocked.blockers)));
    }
    prose
}

fn facts(prose: &mut Prose, scene: &Scene, release: &Release) {
    let (matrix, app) = (scene.planner.matrix(), scene.app());
    let mut fact =
        |key: &str, tone: Tone, value: String| _ = prose.line().faint(format_args!("{key:10}")).hang().add(tone, value);
    fact("app", Tone::Plain, app.scope.noun().to_owned());
    if release.preview || release.is_planned() {
        fact(
            "release",
            scene.tone_of(release.version),
            if release.preview { "a preview" } else { "a what-if" }.to_owned(),
        );
    }
    let floor = app.floor(release);
    let end = [release.incompatible_from, release.cutoff(None)].into_iter().flatten().min();
    let start = if floor.major() == 0 { "any BC release".to_owned() } else { format!("BC {floor}") };
    fact(
        "runs on",
        Tone::Plain,
        end.map_or_else(
            || format!("{start} and later"),
            |end| if floor.major() == 0 { format!("{start} below {end}") } else { bc_span(floor, end) },
        ),
    );
    fact(
        "sold",
        Tone::Plain,
        if release.countries.is_empty() { "everywhere".to_owned() } else { format!("in {}", list(&release.countries)) },
    );
    let needs = release.dependencies.iter().map(|on| match &on.target {
        Needed::App(app) => format!("{} {}", matrix[*app].name, on.minimum),
        Needed::Unknown { label, .. } => format!("{label} {}", on.minimum),
    });
    if !release.dependencies.is_empty() {
        fact("needs", Tone::Plain, list(needs));
    }
    match &release.source {
        Some(Source::Inline { .. }) => fact("symbols", Tone::Plain, "AL in the matrix".to_owned()),
        Some(source) => fact("symbols", Tone::Plain, source.to_string()),
        None if !release.is_planned() => fact("symbols", Tone::Caution, "none: give it a source".to_owned()),
        None => {}
    }
}
