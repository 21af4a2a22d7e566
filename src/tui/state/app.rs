//! The UI's state, and how it takes in the answers to its jobs.

use std::sync::Arc;

use ratatui::layout::Rect;
use tempfile::TempDir;

use crate::export::Export;
use crate::model::AppKey;
use crate::model::text::{capitalized, some_of};
use crate::report::{Detail, Prose, Tone, changes};
use crate::tui::forms::Form;
use crate::tui::input::keys::{Context, View};
use crate::tui::jobs::{Destination, Job, Jobs, Lane, Reply, Simulation, Ticket, Written};
use crate::tui::state::lookups::FileLine;
use crate::tui::state::overlay::Overlay;
use crate::tui::state::workbench::{Saved, Workbench};
use crate::tui::views::{Scene, Selection, Views};
use crate::tui::widgets::painter::Clickable;
use crate::tui::widgets::theme::Theme;
use crate::what_if::Step;
use crate::workspace::Request;

pub(crate) struct App {
    pub request: Request,
    pub workbench: Workbench,
    pub jobs: Jobs,
    pub theme: Theme,
    pub selection: Selection,
    pub views: Views,
    pub form: Option<Form>,
    /// On top of the form or the view.
    pub overlay: Option<Overlay>,
    /// Shown until the next key.
    pub message: Option<(Tone, String)>,
    pub detail_scroll: usize,
    /// What the last frame put where.
    pub targets: Vec<(Rect, Clickable)>,
    pub has_mouse: bool,
    pub has_quit: bool,
    pub wants_to_suspend: bool,
    /// For the loop to open in the user's editor.
    pub to_edit: Option<FileLine>,
    /// The folders of the files that were written only for the editor to show.
    pub copies: Vec<TempDir>,
}

impl App {
    pub fn new(request: Request, workbench: Workbench, theme: Theme, has_mouse: bool) -> Self {
        let mut app = Self {
            selection: Selection::first(workbench.planner()),
            request,
            workbench,
            jobs: Jobs::default(),
            theme,
            views: Views::default(),
            form: None,
            overlay: None,
            message: None,
            detail_scroll: 0,
            targets: Vec::new(),
            has_mouse,
            has_quit: false,
            wants_to_suspend: false,
            to_edit: None,
            copies: Vec::new(),
        };
        app.catch_up();
        app.greet();
        app.look_up();
        app
    }

    fn greet(&mut self) {
        self.views.plan.cursor.index = usize::MAX;
        if self.request.paths.is_empty() {
            self.say(Tone::Accent, "A demo with fictional companies. Press w for a way out, or n for a hotfix.");
        }
        self.warn_if_stale();
    }

    fn warn_if_stale(&mut self) {
        if let Some(finding) = self.workbench.planner().staleness().into_iter().next() {
            self.say(Tone::Caution, finding.message);
        }
    }

    pub fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.message = Some((tone, text.into()));
    }

    pub fn context(&self) -> Context {
        match (&self.overlay, &self.form) {
            (Some(overlay), _) => overlay.context(),
            (None, Some(_)) => Context::Form,
            (None, None) if self.views.is_typing => Context::Typing,
            (None, None) => self.views.shown.context(),
        }
    }

    /// What the views show. `None` if the matrix has no app.
    pub fn scene(&self) -> Option<Scene> {
        let Simulation { planner, predictions, overview } = self.workbench.simulation.clone();
        let has_app = self.selection.app.0 < planner.matrix().apps.len();
        has_app.then(|| Scene {
            planner,
            predictions,
            selection: self.selection,
            findings: self.workbench.findings.clone(),
            overview,
            lookups: Arc::clone(&self.workbench.lookups),
        })
    }

    pub fn select_app(&mut self, app: AppKey) {
        if app != self.selection.app {
            self.selection.show(self.workbench.planner(), app);
            self.detail_scroll = 0;
        }
    }

    /// `name` is what undo calls the change.
    pub fn change_plan(&mut self, name: String, steps: Vec<Step>) {
        if steps == self.workbench.history.steps {
            return self.say(Tone::Plain, "The plan is as it was");
        }
        self.say(Tone::Planned, capitalized(&name));
        self.workbench.history.change(name, steps);
        self.catch_up();
    }

    /// Starts whatever job the steps and the shown view are waiting for.
    pub fn catch_up(&mut self) {
        if !self.workbench.is_current() {
            return self.jobs.start(Job::Simulate(
                Arc::clone(self.workbench.planner()),
                self.workbench.history.steps.clone(),
                self.workbench.history.edits.clone(),
            ));
        }
        self.jobs.cancel(Lane::Plan);
        self.check_if_wanted();
    }

    /// With symbols in other files a full check is slow, so it waits until it is asked for.
    pub fn check_if_wanted(&mut self) {
        let planner = self.workbench.planner();
        let is_wanted = !planner.opened.has_source_files() || self.views.shown == View::Findings;
        if is_wanted
            && self.workbench.findings.is_none()
            && !self.jobs.is_running(Lane::Check)
            && !self.jobs.is_running(Lane::Plan)
        {
            self.jobs.start(Job::Check(Arc::clone(planner)));
        }
    }

    fn adopt(&mut self, simulation: Simulation) {
        self.jobs.try_again();
        // An edit can put an app or an environment before the others.
        let (old, new) = (self.workbench.planner().matrix(), simulation.planner.matrix());
        if old.environments.len() != new.environments.len() {
            (self.selection.customer, self.views.customers.group) = (None, None);
        }
        self.selection.app =
            old.apps.get(self.selection.app.0).and_then(|app| new.find(&app.name)).unwrap_or(self.selection.app);
        self.selection.keep_within(&simulation.planner);
        self.workbench.simulation = simulation;
        (self.workbench.findings, self.workbench.lookups) = Default::default();
        [Lane::Check, Lane::Unblock, Lane::Source].into_iter().for_each(|lane| self.jobs.cancel(lane));
        self.detail_scroll = 0;
    }

    /// Simulates the plan and the form again, now that the user has saved in some sources.
    pub fn read_again(&mut self, Saved { sources, manifests }: &Saved) {
        Arc::make_mut(&mut self.workbench.simulation.planner).forget(sources);
        self.say(Tone::Plain, format!("Read {} again", some_of(sources.iter().map(|path| path.display()), 2)));
        self.cancel_preview();
        self.catch_up();
        // A published release takes its version and dependencies from its manifest, as the matrix is opened.
        if self.workbench.planner().opened.publishes(manifests) {
            self.jobs.start(Job::Open(self.request.clone()));
        }
    }

    pub fn receive(&mut self, ticket: Ticket, reply: Reply) {
        if self.jobs.accept(ticket) {
            self.take_in(reply);
            self.look_up();
        }
    }

    /// Goes on after a job has panicked.
    pub fn survive(&mut self, ticket: Ticket, fault: &str) {
        if !self.jobs.give_up(ticket) {
            return;
        }
        let mut prose = Prose::default();
        prose.line().plain(
            "That could not be worked out. The screen shows the last result that could, and u takes a step back.",
        );
        if let Some(path) = self.workbench.rescue() {
            prose
                .gap()
                .line()
                .signed(Tone::Good)
                .plain(format_args!("The steps of your plan are saved in {}.", path.display()));
        }
        prose.gap().block(0, Tone::Faint, fault);
        self.overlay = Some(Overlay::reader("A bug in bcplan", prose));
    }

    fn take_in(&mut self, reply: Reply) {
        match reply {
            Reply::Opened(Ok(opened)) => self.reopen(Workbench::new(opened)),
            Reply::Started(Ok(simulation)) => {
                (self.request.paths, self.workbench) =
                    (vec![crate::DEFAULT_FILE.into()], Workbench::new(simulation.clone()));
                (self.selection, self.views) = (Selection::first(&simulation.planner), Views::default());
                self.adopt(simulation);
                self.show(View::Graph);
                self.edit_matrix();
            }
            Reply::Compared(Ok(found)) => {
                self.overlay = Some(Overlay::reader(
                    "What differs",
                    changes::report(&found, "what is saved", Detail::Full).prose(),
                ));
            }
            Reply::Compared(Err(error)) => self.say(Tone::Bad, error.to_string()),
            Reply::Opened(Err(error)) | Reply::Started(Err(error)) => {
                self.workbench.has_failed_reload = true;
                let mut prose = Prose::default();
                prose.block(0, Tone::Plain, &error.to_string());
                prose.gap().line().faint("The matrix stays as it was before.");
                self.overlay = Some(Overlay::reader("Cannot reload", prose));
            }
            Reply::Simulated(simulation, misfit) => {
                if let Some(error) = misfit {
                    self.workbench.history.edits = simulation.planner.edits().to_vec();
                    let mut prose = Prose::default();
                    prose.block(0, Tone::Plain, &error.to_string());
                    self.overlay =
                        Some(Overlay::reader("Your edits do not fit the file as it is now, and are left out", prose));
                }
                let had_symbols = self.workbench.planner().has_symbols();
                self.adopt(simulation);
                if !had_symbols {
                    self.warn_if_stale();
                }
                self.check_if_wanted();
                self.preview();
            }
            Reply::Previewed(answer) => self.show_answer(*answer),
            Reply::Found(ways_out) => self.show_ways_out(ways_out),
            Reply::Checked(findings) => self.workbench.findings = Some(findings.into()),
            Reply::Unblocked(found) => Arc::make_mut(&mut self.workbench.lookups).ways_out = Some(found),
            Reply::Read(mut files) => Arc::make_mut(&mut self.workbench.lookups).files.append(&mut files),
            Reply::Exported(Ok((Destination { form, path, .. }, steps, flaws))) => {
                if form == Written::File(Export::Toml) {
                    self.workbench.history.exported = steps;
                    let opened = &self.workbench.planner().opened;
                    if opened.is_plan_file(&path) {
                        self.workbench.plan_stamp = opened.plan_stamp();
                    }
                }
                self.form.take_if(|form| form.is_export());
                if flaws.is_empty() {
                    return self.say(Tone::Good, format!("Wrote {}", path.display()));
                }
                let mut prose = Prose::default();
                flaws.iter().for_each(|sentence| _ = prose.line().signed(Tone::Bad).plain(sentence));
                self.overlay = Some(Overlay::reader(format!("Wrote {}, but", path.display()), prose));
            }
            Reply::Exported(Err(error)) => self.say(Tone::Bad, error.to_string()),
        }
    }

    /// The user's steps outlive a reload. A plan file's own steps count only if the user has not changed any.
    fn reopen(&mut self, mut workbench: Workbench) {
        let (old, new) = (&self.workbench, &mut workbench);
        if old.planner().opened.plan.is_none() || old.history.steps != old.planner().opened.stored_steps() {
            (new.history, new.plan_stamp) = (old.history.clone(), old.plan_stamp);
        }
        new.history.take_edits_of(&old.history);
        let files = old.planner().opened.file.as_ref().zip(new.planner().opened.file.as_ref());
        let clash =
            files.and_then(|(was, now)| now.first_clash(old.written.as_ref().unwrap_or(&was.read), &new.history.edits));
        let clash =
            clash.map(|edit| format!("{} has changed on disk too. Your edit wins unless you undo it", edit.subject));
        let matrix = old.planner().matrix();
        let app = matrix.apps.get(self.selection.app.0).and_then(|app| new.planner().matrix().find(&app.name));
        self.selection = app
            .map_or_else(|| Selection::first(new.planner()), |app| Selection { app, customer: None, ..self.selection });
        let simulation = workbench.simulation.clone();
        (self.workbench, self.form, self.overlay) = (workbench, None, None);
        self.views.customers.group = None;
        self.cancel_preview();
        self.adopt(simulation);
        self.catch_up();
        self.say(Tone::Good, "Reloaded");
        self.warn_if_stale();
        if let Some(clash) = clash {
            self.say(Tone::Caution, clash);
        }
    }
}
