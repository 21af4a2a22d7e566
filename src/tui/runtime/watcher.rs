//! Tells the loop when a project folder or a package that has been read is saved again.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use notify::{EventKind, RecursiveMode, Watcher as _};

use super::message::Message;
use crate::symbols::is_project;

/// An editor saves in several steps, and a checkout in thousands.
const QUIET: Duration = Duration::from_millis(80);

enum News {
    Watch(PathBuf),
    Event(notify::Event),
}

pub(super) struct Watcher {
    known: BTreeSet<PathBuf>,
    news: Sender<News>,
}

/// A source as the plan names it, and as events do.
struct Watched {
    source: PathBuf,
    real: PathBuf,
}

impl Watcher {
    /// Setting a large folder up takes longer than a frame, so that has a thread too.
    pub fn start(messages: Sender<Message>) -> io::Result<Self> {
        let (news, inbox) = mpsc::channel();
        let events = news.clone();
        std::thread::Builder::new().name("watcher".to_owned()).spawn(move || serve(&inbox, events, &messages))?;
        Ok(Self { known: BTreeSet::new(), news })
    }

    pub fn watch(&mut self, sources: Vec<PathBuf>) {
        let new = sources.into_iter().filter(|source| self.known.insert(source.clone()));
        new.for_each(|source| _ = self.news.send(News::Watch(source)));
    }
}

fn serve(inbox: &Receiver<News>, events: Sender<News>, messages: &Sender<Message>) {
    let forward = move |event: notify::Result<notify::Event>| {
        // Reading a file is an event too, and would have it read again.
        let changes = event.into_iter().filter(|event| !matches!(event.kind, EventKind::Access(_)));
        changes.for_each(|event| _ = events.send(News::Event(event)));
    };
    let mut system = notify::recommended_watcher(forward).map_err(|error| error.to_string());
    let (mut watched, mut changed): (Vec<Watched>, BTreeSet<PathBuf>) = Default::default();
    loop {
        let news = if changed.is_empty() { inbox.recv().ok() } else { inbox.recv_timeout(QUIET).ok() };
        let message = match news {
            Some(News::Watch(source)) => {
                let Some((real, folder, mode)) = target(&source) else { continue };
                let system = system.as_mut().map_err(|cause| cause.clone());
                let Err(cause) = system.and_then(|own| own.watch(&folder, mode).map_err(|error| error.to_string()))
                else {
                    watched.push(Watched { source, real });
                    continue;
                };
                Message::NotWatched(source, cause)
            }
            Some(News::Event(event)) => {
                let is_hit = |own: &&Watched| event.need_rescan() || event.paths.iter().any(|path| own.holds(path));
                changed.extend(watched.iter().filter(is_hit).map(|own| own.source.clone()));
                continue;
            }
            None => Message::Saved(std::mem::take(&mut changed).into_iter().collect()),
        };
        if messages.send(message).is_err() {
            return;
        }
    }
}

/// A source's real path, and what to watch for it. A half-typed path such as `/` is no source.
fn target(source: &Path) -> Option<(PathBuf, PathBuf, RecursiveMode)> {
    let real = dunce::canonicalize(source).ok()?;
    match real.is_file() {
        // A build replaces the package, and a watch would stay with the old one.
        true => Some((real.clone(), real.parent()?.to_owned(), RecursiveMode::NonRecursive)),
        false => is_project(&real).then(|| (real.clone(), real, RecursiveMode::Recursive)),
    }
}

impl Watched {
    fn holds(&self, path: &Path) -> bool {
        let Ok(inside) = path.strip_prefix(&self.real) else { return false };
        let is_hidden = inside.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
        let is_read = |extension: &OsStr| ["al", "json"].iter().any(|own| extension.eq_ignore_ascii_case(own));
        !is_hidden && (inside.extension().is_none_or(is_read) || path.is_dir())
    }
}
