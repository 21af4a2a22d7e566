//! Tells the loop when a project folder or a package that has been read is saved again.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, SystemTime};

use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::message::Message;
use crate::symbols::{APP_FILE, has_extension, is_project};
use crate::tui::state::workbench::Saved;

/// An editor saves in several steps, and a checkout in thousands.
const QUIET: Duration = Duration::from_millis(80);
/// How often it looks where each source is. No event tells of one that appears, or of a link or a folder above it.
const POLL: Duration = Duration::from_millis(500);

enum News {
    Watch(Vec<PathBuf>),
    Event(notify::Event),
}

pub(super) struct Watcher {
    known: BTreeSet<PathBuf>,
    news: Sender<News>,
}

/// Where a source really is, which is how events name it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Watched {
    is_project: bool,
    real: PathBuf,
    /// Tells it from another that has taken its place.
    created: Option<SystemTime>,
}

/// The watcher's own thread. Setting a large folder up takes longer than a frame.
struct Service {
    /// By the path that the plan has.
    targets: BTreeMap<PathBuf, Option<Watched>>,
    system: Option<RecommendedWatcher>,
    saved: Saved,
    /// Whether a target itself has been replaced, so that its watch went with the old one.
    is_displaced: bool,
    events: Sender<News>,
    messages: Sender<Message>,
}

impl Watcher {
    pub fn start(messages: Sender<Message>) -> io::Result<Self> {
        let (news, inbox) = mpsc::channel();
        let (targets, saved, events) = (BTreeMap::new(), Saved::default(), news.clone());
        let service = Service { targets, system: None, saved, is_displaced: false, events, messages };
        std::thread::Builder::new().name("watcher".to_owned()).spawn(move || service.run(&inbox))?;
        Ok(Self { known: BTreeSet::new(), news })
    }

    pub fn watch(&mut self, mut sources: Vec<PathBuf>) {
        sources.retain(|source| self.known.insert(source.clone()));
        if !sources.is_empty() {
            _ = self.news.send(News::Watch(sources));
        }
    }
}

impl Service {
    fn run(mut self, inbox: &Receiver<News>) {
        loop {
            let news = match (self.saved.sources.is_empty(), self.targets.is_empty()) {
                (true, true) => inbox.recv().ok(),
                (true, false) => inbox.recv_timeout(POLL).ok(),
                (false, _) => inbox.recv_timeout(QUIET).ok(),
            };
            match news {
                Some(News::Watch(sources)) => self.add(sources),
                Some(News::Event(event)) => self.note(&event),
                None => self.settle(),
            }
        }
    }

    fn add(&mut self, sources: Vec<PathBuf>) {
        let found: Vec<_> = sources.into_iter().map(|source| (Watched::of(&source), source)).collect();
        let has_target = found.iter().any(|(target, _)| target.is_some());
        self.targets.extend(found.into_iter().map(|(target, source)| (source, target)));
        if has_target {
            self.arm();
        }
    }

    fn note(&mut self, event: &notify::Event) {
        for (source, target) in &self.targets {
            let Some(Watched { real, .. }) = target else { continue };
            let inside = || event.paths.iter().filter_map(|path| Some((path, path.strip_prefix(real).ok()?)));
            let is_whole = event.need_rescan() || event.paths.iter().any(|path| real.starts_with(path));
            if is_whole || inside().any(|(path, inside)| matters(path, inside)) {
                self.saved.sources.insert(source.clone());
            }
            if is_whole || inside().any(|(_, inside)| inside == Path::new(APP_FILE)) {
                self.saved.manifests.insert(source.clone());
            }
            self.is_displaced |= is_whole;
        }
    }

    /// Watches what has come or been replaced before it is read, so that no save falls in between.
    fn settle(&mut self) {
        for (source, known) in &mut self.targets {
            let target = Watched::of(source);
            if target != *known {
                (*known, self.is_displaced) = (target, true);
                self.saved.sources.insert(source.clone());
                self.saved.manifests.insert(source.clone());
            }
        }
        if std::mem::take(&mut self.is_displaced) {
            self.arm();
        }
        if !self.saved.sources.is_empty() {
            _ = self.messages.send(Message::Saved(std::mem::take(&mut self.saved)));
        }
    }

    /// Starts anew, with the projects last: a package's folder may be a project, whose watch goes deeper.
    fn arm(&mut self) {
        let events = self.events.clone();
        let mut system = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Reading a file is an event too, and would have it read again.
            let changes = event.into_iter().filter(|event| !matches!(event.kind, EventKind::Access(_)));
            changes.for_each(|event| _ = events.send(News::Event(event)));
        });
        let targets = self.targets.iter().filter_map(|(source, target)| Some((target.as_ref()?, source)));
        for (target, source) in targets.collect::<BTreeSet<_>>() {
            let (folder, mode) = match (target.is_project, &target.real) {
                // A build replaces the package, and a watch would stay with the old one.
                (false, real) => (real.parent().unwrap_or(real), RecursiveMode::NonRecursive),
                (true, real) => (real.as_path(), RecursiveMode::Recursive),
            };
            let system = system.as_mut().map_err(|error| error.to_string());
            if let Err(cause) = system.and_then(|own| own.watch(folder, mode).map_err(|error| error.to_string())) {
                _ = self.messages.send(Message::NotWatched(source.clone(), cause));
            }
        }
        self.system = system.ok();
    }
}

impl Watched {
    /// A half-typed path such as `/` is no source.
    fn of(source: &Path) -> Option<Self> {
        let real = dunce::canonicalize(source).ok()?;
        let (is_project, metadata) = (is_project(&real), real.metadata().ok()?);
        (is_project || metadata.is_file()).then(|| Self { is_project, real, created: metadata.created().ok() })
    }
}

/// Of a path that has gone, the name does not tell whether it was a folder.
fn matters(path: &Path, inside: &Path) -> bool {
    let is_read = has_extension(inside, "al") || has_extension(inside, "json");
    !inside.iter().any(|part| part == ".git") && (is_read || !path.is_file())
}
