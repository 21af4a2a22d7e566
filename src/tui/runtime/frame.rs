//! Lays a frame out: the header, the apps, the view with its details, and the footer.

use ratatui::Frame;
use ratatui::layout::{Constraint, Rect};
use ratatui::widgets::{Clear, Widget};

use crate::files::Origin;
use crate::import::Progress;
use crate::model::Severity;
use crate::report::{Line, Prose, Tone};
use crate::tui::input::keys::{self, Action, Binding, View};
use crate::tui::jobs::Lane;
use crate::tui::state::app::App;
use crate::tui::views::{OverviewView, Room, Scene};
use crate::tui::widgets::painter::{Clickable, Painter, slice, take_bottom, take_left, take_right, take_top};
use crate::tui::widgets::theme::Theme;

const SMALLEST: (u16, u16) = (40, 10);
/// The widths from which there is room for the list of apps, and then for the details.
const WIDTH_FOR_APPS: u16 = 100;
const WIDTH_FOR_DETAILS: u16 = 130;
const WIDTH_FOR_TABLE_AND_DETAILS: u16 = 190;
/// The height from which the details can afford empty lines.
const HEIGHT_FOR_GAPS: u16 = 16;

fn paint(frame: &mut Frame<'_>, theme: Theme, draw: impl FnOnce(&mut Painter<'_>, Rect)) -> Vec<(Rect, Clickable)> {
    let screen = frame.area();
    let mut painter = Painter { buffer: frame.buffer_mut(), theme, targets: Vec::new(), caret: None };
    draw(&mut painter, screen);
    theme.finish(painter.buffer);
    let Painter { targets, caret, .. } = painter;
    caret.into_iter().for_each(|caret| frame.set_cursor_position(caret));
    targets
}

pub(crate) fn draw_opening(frame: &mut Frame<'_>, theme: Theme, progress: Option<&Progress>) {
    paint(frame, theme, |painter, screen| {
        let mut area = screen.centered(Constraint::Length(60), Constraint::Length(3));
        painter.line(
            take_top(&mut area, 1),
            Line::of(Tone::Strong, "bcplan").plain(" is opening your files").faint("   q quits"),
        );
        if let Some(Progress { done, total, what }) = progress {
            let filled = usize::try_from(u64::from(area.width) * done.min(total) / total.max(&1)).unwrap_or(0);
            let rest = usize::from(area.width).saturating_sub(filled);
            painter.line(take_top(&mut area, 1), Line::of(Tone::Accent, "━".repeat(filled)).faint("─".repeat(rest)));
            painter.line(area, &Line::of(Tone::Faint, what));
        }
    });
}

pub(crate) fn draw(frame: &mut Frame<'_>, app: &mut App) {
    app.targets = paint(frame, app.theme, |painter, mut body| {
        if body.width < SMALLEST.0 || body.height < SMALLEST.1 {
            let mut prose = Prose::default();
            prose.line().plain(format_args!("Too small: bcplan needs {}x{}.", SMALLEST.0, SMALLEST.1));
            painter.prose(body, &prose, &mut 0);
            return;
        }
        let (top, bottom) = (take_top(&mut body, 1), take_bottom(&mut body, 1));
        header(painter, top, app);
        match (app.scene(), &mut app.form) {
            (scene, Some(form)) => {
                form.draw(painter, body, scene.as_ref(), &mut app.detail_scroll, app.jobs.is_awaited())
            }
            (Some(scene), None) => view(painter, body, app, &scene),
            (None, _) => no_apps(painter, body),
        }
        if let Some(overlay) = &mut app.overlay {
            overlay.draw(painter, body);
        }
        footer(painter, bottom, app);
        if let Some((tone, words)) = &app.message {
            let mut line = Line::default();
            let lines = line.plain(" ").signed(*tone).add(*tone, words).wrap(usize::from(body.width) - 1);
            // Only a problem is worth covering the view for.
            let lines = if matches!(tone, Tone::Bad | Tone::Caution) { lines } else { vec![line] };
            for (row, line) in take_bottom(&mut body, lines.len()).rows().zip(&lines) {
                let area = slice(row, 1, if lines.len() == 1 { line.width() + 1 } else { usize::MAX });
                Clear.render(area, painter.buffer);
                painter.line(area, line);
            }
        }
    });
}

fn header(painter: &mut Painter<'_>, mut area: Rect, app: &App) {
    let workbench = &app.workbench;
    // Seven names and their counts need nearly all of a narrow screen.
    let (is_roomy, gap) = (area.width >= 78, if area.width >= WIDTH_FOR_APPS { " " } else { "" });
    if area.width >= WIDTH_FOR_APPS {
        painter.line(take_left(&mut area, 8), &Line::of(Tone::Accent, " bcplan"));
    }
    for (number, view) in View::ALL.into_iter().enumerate() {
        let is_shown = view == app.views.shown;
        let mut tab = Line::of(Tone::Faint, format_args!(" {number} "));
        tab.plain(if is_roomy || is_shown { view.name() } else { "" });
        let errors = workbench
            .findings
            .iter()
            .flat_map(|all| all.iter())
            .take_while(|finding| finding.severity == Severity::Error)
            .filter(|finding| !finding.history);
        match (view, workbench.history.steps.len()) {
            (View::Findings, _) if errors.clone().next().is_some() => {
                tab.add(Tone::Bad, format_args!(" ✗{}", errors.count()))
            }
            (View::Findings, _) if workbench.findings.is_none() => tab.faint(" ?"),
            (View::Plan, steps @ 1..) => {
                let tone = if workbench.planner().has_faults() { Tone::Bad } else { Tone::Planned };
                tab.add(
                    tone,
                    format_args!(" {}{steps}{}", tone.sign(), if workbench.history.is_exported() { "" } else { "*" }),
                )
            }
            _ => &mut tab,
        };
        let place = take_left(&mut area, tab.plain(gap).width());
        painter.line(place, &tab);
        if is_shown {
            painter.select(place);
        }
        if app.form.is_none() {
            painter.target(place, Clickable::Action(Action::Show(view)));
        }
    }
    let (current, today) = (workbench.planner().current(), workbench.planner().today());
    let statuses = match (workbench.planner().reading_progress(), app.jobs.is_busy()) {
        (Some((done, total)), true) => [format!("reading symbols: {done} of {total} … "), format!("{done}/{total} … ")]
            .map(|words| Line::of(Tone::Caution, words)),
        _ if app.jobs.is_awaited() || app.jobs.is_running(Lane::Open) => {
            ["working … ", "… "].map(|words| Line::of(Tone::Caution, words))
        }
        _ if workbench.has_failed_reload => {
            ["✗ not reloaded: r tries again ", "✗ stale "].map(|words| Line::of(Tone::Bad, words))
        }
        _ if !workbench.history.is_saved() => {
            ["edited: Ctrl+S saves ", "edited "].map(|words| Line::of(Tone::Planned, words))
        }
        _ => [format!("{}   {today}, BC {current} ", name_of(app)), format!("BC {current} ")]
            .map(|words| Line::of(Tone::Faint, words)),
    };
    if let Some(status) = statuses.iter().find(|status| status.width() < area.width.into()) {
        painter.line_right(area, status);
    }
}

fn name_of(app: &App) -> String {
    let opened = &app.workbench.planner().opened;
    let path = match (&opened.plan, &opened.origin) {
        (Some((path, _)), _) | (None, Origin::File(path)) => Some(path).filter(|_| !app.request.paths.is_empty()),
        (None, Origin::Import(paths)) => paths.first(),
        (None, Origin::Demo(_)) => None,
    };
    path.map_or_else(|| "demo".to_owned(), |path| path.file_name().unwrap_or(path.as_os_str()).display().to_string())
}

fn footer(painter: &mut Painter<'_>, mut area: Rect, app: &App) {
    let mut show = |binding: &Binding, is_pinned: bool| {
        let mut hint = Line::of(Tone::Accent, format_args!(" {}", binding.keys[0]));
        let width = hint.plain(format_args!(" {} ", binding.label)).width();
        let fits = width <= area.width.into();
        if fits {
            let place = if is_pinned { take_right(&mut area, width) } else { take_left(&mut area, width) };
            painter.line(place, &hint);
            painter.target(place, Clickable::Action(binding.action));
        }
        fits
    };
    let labelled =
        keys::bindings(app.context()).filter(|binding| !binding.label.is_empty() && app.offers(binding.action));
    let (pinned, rest): (Vec<&Binding>, Vec<&Binding>) =
        labelled.partition(|binding| matches!(binding.action, Action::Help | Action::Quit));
    pinned.into_iter().for_each(|binding| _ = show(binding, true));
    _ = rest.into_iter().all(|binding| show(binding, false));
}

fn no_apps(painter: &mut Painter<'_>, area: Rect) {
    let mut prose = Prose::default();
    prose.line().plain("This matrix has no app yet.");
    prose.gap().line().add(Tone::Accent, "A").plain(" adds a release, with its app. The graph follows.");
    prose
        .gap()
        .line()
        .add(Tone::Accent, "bcplan import PATH")
        .plain(" fills it from packages, repositories and customer lists.");
    prose.line().add(Tone::Accent, "bcplan demo").plain(" prints a matrix to copy from. Press r to reload.");
    painter.reader(area, &Line::of(Tone::Strong, "Nothing to show"), &prose, &mut 0, "");
}

fn view(painter: &mut Painter<'_>, mut area: Rect, app: &mut App, scene: &Scene) {
    let (shown, width) = (app.views.shown, area.width);
    let is_of_one_app = !matches!(shown, View::Overview | View::Findings | View::Plan | View::Timeline);
    if shown == View::Overview {
        OverviewView::draw_updates(painter, &mut area, scene);
    }
    if is_of_one_app && width >= WIDTH_FOR_APPS {
        let longest = scene.planner.matrix().names().map(|name| Line::of(Tone::Plain, name).width()).max().unwrap_or(0);
        app.views.apps.draw(painter, take_left(&mut area, (longest + 8).min(usize::from(width) / 5)), scene);
    }
    let height = usize::from(area.height);
    let details = match shown {
        View::Timeline => None,
        View::Plan if scene.predictions.is_empty() => None,
        View::Plan if width >= WIDTH_FOR_DETAILS => Some(take_right(&mut area, usize::from(width) * 3 / 5)),
        View::Plan => Some(take_bottom(&mut area, height.saturating_sub(scene.predictions.len().min(height / 4) + 2))),
        View::Customers if width < WIDTH_FOR_TABLE_AND_DETAILS => None,
        View::Overview if scene.overview.causes.is_empty() => None,
        View::Overview if width >= WIDTH_FOR_DETAILS => {
            let details = take_right(&mut area, usize::from(width) / 2);
            app.views.overview.draw_customers(painter, &mut area, scene);
            Some(details)
        }
        View::Findings if width >= WIDTH_FOR_DETAILS => Some(take_right(&mut area, usize::from(width) * 9 / 20)),
        _ if width >= WIDTH_FOR_DETAILS => Some(take_right(&mut area, usize::from(width) * 3 / 10)),
        View::Overview if height >= 9 => {
            Some(take_bottom(&mut area, height - OverviewView::height(scene).min(height / 2)))
        }
        View::Findings if height >= 16 => Some(take_bottom(&mut area, height / 2)),
        _ => None,
    };
    painter.target(area, Clickable::Wheel(Action::Go(keys::Motion::Up), Action::Go(keys::Motion::Down)));
    app.views.draw(painter, area, scene, details.is_some());
    if let Some(area) = details {
        let room = if area.height < HEIGHT_FOR_GAPS { Room::Tight } else { Room::Beside };
        let (title, prose) = app.views.details(scene, room).unwrap_or_else(|| ("Details".to_owned(), Prose::default()));
        painter.reader(area, &Line::of(Tone::Strong, title), &prose, &mut app.detail_scroll, "J");
        painter.target(area, Clickable::Wheel(Action::ScrollUp, Action::ScrollDown));
    }
}
