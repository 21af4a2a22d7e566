//! An AL project that a what-if edits. It is held in memory, so the user's own files never change.
//!
//! Each file that is saved is parsed again, so a project's symbols are always those of the text that it would export.

mod affixes;
mod json;
mod manifest;
mod patch;
mod rewrite;
mod settings;
mod text;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::al::{AlFile, Folded, Node, ObjectKind};
use crate::disk::{Decoded, FileError, decode_in, encode};
use crate::model::{Container, Location, Manifest};
use crate::symbols::{self, APP_FILE, Keep, ManifestFile, Object, SourceFile, SourceFiles, Symbols, UnreadContent};

pub(crate) use self::affixes::{Affixes, COP_FILE};
pub(crate) use self::json::JsonFile;
pub(crate) use self::manifest::ManifestChange;
pub(crate) use self::patch::FileChange;
pub(crate) use self::rewrite::Rewrite;
pub(crate) use self::text::{AlText, file_name, portable};

/// Why a project cannot be written out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Gap {
    /// All or part of it is from this release, whose source is not at hand.
    NoSource(Arc<str>),
    Unreadable(FileError),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Project {
    pub symbols: Arc<Symbols>,
    /// What its `app.json` says. Symbols that were read from AL text alone have no manifest.
    pub manifest: Manifest,
    pub gap: Option<Gap>,
    /// Its release, which messages put before the path of a file that has been edited.
    label: Arc<str>,
    /// Shared, since most what-ifs change only a few.
    unchanged: Arc<SourceFiles>,
    /// Since `unchanged`. `None` is a file that has been deleted.
    edited: BTreeMap<String, Option<SourceFile>>,
    /// What the files that this release has changed held in the one that it builds on.
    before: BTreeMap<String, Option<Arc<[u8]>>>,
    /// Preprocessor symbols: those of `app.json`, and the others.
    defines: [Vec<String>; 2],
}

impl Project {
    /// `listed` makes its `app.json` if the files have none.
    pub fn new(
        label: &str,
        symbols: Arc<Symbols>,
        files: Result<Arc<SourceFiles>, FileError>,
        listed: &Manifest,
        defines: Vec<String>,
    ) -> Self {
        let lacks_code = !symbols.has_all_code();
        let gap = files.clone().err().map(Gap::Unreadable).or_else(|| lacks_code.then(|| Gap::NoSource(label.into())));
        let unchanged = files.unwrap_or_default();
        let defines = [Vec::new(), defines];
        let mut project = Self { symbols, gap, label: label.into(), unchanged, defines, ..Self::default() };
        if project.file(APP_FILE).is_none() {
            project.put(APP_FILE, Some(manifest::text_of(listed).into_bytes().into()));
        }
        project.read_manifest();
        project
    }

    /// One with nothing but an `app.json`.
    pub fn blank(label: &str, listed: &Manifest) -> Self {
        let symbols = Arc::new(Symbols { has_bodies: true, ..Symbols::default() });
        Self::new(label, symbols, Ok(Arc::default()), listed, Vec::new())
    }

    /// The start of a release that builds on this one.
    pub fn successor(&self, label: &str) -> Self {
        Self { label: label.into(), before: BTreeMap::new(), ..self.clone() }
    }

    /// The start of a new app with this one's settings, such as its features, its target and its links.
    pub fn sibling(&self, label: &str) -> Self {
        let symbols = Arc::new(Symbols { has_bodies: true, ..Symbols::default() });
        let mut project = Self { symbols, label: label.into(), defines: self.defines.clone(), ..Self::default() };
        let logo = self.json(APP_FILE).and_then(|json| json.text("logo"));
        [APP_FILE, COP_FILE].into_iter().chain(logo.as_deref()).for_each(|path| project.copy_file(self, path));
        project.edit_json(APP_FILE, manifest::keep_settings);
        project.edit_json(COP_FILE, affixes::drop_baseline);
        project.read_manifest();
        project
    }

    fn file(&self, path: &str) -> Option<&SourceFile> {
        self.edited.get(path).map_or_else(|| self.unchanged.files.get(path), Option::as_ref)
    }

    /// Each file with its path.
    pub fn files(&self) -> impl Iterator<Item = (&str, &SourceFile)> {
        let unchanged = self.unchanged.files.iter().filter(|(path, _)| !self.edited.contains_key(*path));
        let edited = self.edited.iter().filter_map(|(path, file)| Some((path, file.as_ref()?)));
        unchanged.chain(edited).map(|(path, file)| (path.as_str(), file))
    }

    /// How it differs from the release that it builds on, by path.
    pub fn changes(&self) -> impl Iterator<Item = FileChange<'_>> {
        let changes = self.before.iter().map(|(path, old)| FileChange {
            path,
            old: old.as_deref(),
            new: self.file(path).map(|file| &*file.bytes),
        });
        changes.filter(|change| change.old != change.new)
    }

    /// How messages name a file that has been edited.
    fn location_of(&self, path: &str) -> Location {
        Location::new(Container::Planned(Arc::clone(&self.label)), path)
    }

    fn put(&mut self, path: &str, bytes: Option<Arc<[u8]>>) {
        let old = self.file(path).map(|file| Arc::clone(&file.bytes));
        self.before.entry(path.to_owned()).or_insert(old);
        let name = self.location_of(path);
        self.edited.insert(path.to_owned(), bytes.map(|bytes| SourceFile { name, bytes }));
    }

    /// Takes a file that is no AL, unless this project has one at that path.
    pub fn copy_file(&mut self, from: &Self, path: &str) {
        let path = path.replace('\\', "/");
        let path = path.trim_start_matches("./");
        if let Some(file) = from.file(path).filter(|_| self.file(path).is_none()) {
            self.put(path, Some(Arc::clone(&file.bytes)));
        }
    }

    /// `wanted`, or else the same with a number. Windows takes no notice of letter case.
    pub fn free_path(&self, wanted: &str) -> String {
        let dot = wanted.rfind('/').unwrap_or(0);
        let (stem, extension) = wanted.split_at(wanted[dot..].find('.').map_or(wanted.len(), |found| dot + found));
        let numbered = (2..).map(|number| format!("{stem}{number}{extension}"));
        let is_free = |path: &String| self.files().all(|(own, _)| !crate::al::is_same_name(own, path));
        std::iter::once(wanted.to_owned()).chain(numbered).find(is_free).unwrap_or_default()
    }

    pub fn defines(&self) -> Vec<String> {
        self.defines.concat()
    }

    /// The file that declares an object, or else its declarations written out.
    pub fn open(&self, object: &Object) -> Option<AlText> {
        Some(self.open_all(&[object]).pop()?.0)
    }

    /// The same for several objects, which may be another release's. Each file comes once, with the positions of those of
    /// them that it declares.
    pub fn open_all(&self, objects: &[&Object]) -> Vec<(AlText, Vec<usize>)> {
        let mut counterparts: FxHashMap<(ObjectKind, Folded<'_>), Vec<&Object>> =
            objects.iter().map(|object| ((object.kind, Folded(&object.name)), Vec::new())).collect();
        for here in &self.symbols.objects {
            counterparts
                .get_mut(&(here.kind, Folded(&here.name)))
                .into_iter()
                .for_each(|namesakes| namesakes.push(here));
        }
        let mut files: Vec<(AlText, Vec<usize>)> = Vec::new();
        let mut known: FxHashMap<&Location, usize> = FxHashMap::default();
        for (position, object) in objects.iter().enumerate() {
            let namesakes = counterparts[&(object.kind, Folded(&object.name))].iter();
            let Some(here) = namesakes.min_by_key(|here| here.namespace != object.namespace) else { continue };
            let index = here.code.as_ref().map_or(files.len(), |code| *known.entry(&code.name).or_insert(files.len()));
            if index == files.len() {
                files.push((self.text_of(here), Vec::new()));
            }
            files[index].1.push(position);
        }
        files
    }

    fn text_of(&self, object: &Object) -> AlText {
        let saved = object.code.as_ref().and_then(|code| {
            let (path, file) = self.files().find(|(_, file)| file.name == code.name)?;
            let Decoded { text, encoding, .. } = decode_in(file.bytes.to_vec(), self.symbols.code_page).ok()?;
            let file = AlFile::new(code.name.clone(), text, Arc::clone(&code.defines));
            Some(AlText::new(path.to_owned(), Arc::new(file), encoding))
        });
        saved.unwrap_or_else(|| AlText::of(object))
    }

    /// Rewrites the file of an object. It is deleted once no object is left in it.
    pub fn edit(&mut self, object: &Object, edit: impl FnOnce(&mut Rewrite<'_>, Node<'_>)) {
        let mut edit = Some(edit);
        self.edit_all(&[object], |_, rewrite, node| edit.take().into_iter().for_each(|edit| edit(rewrite, node)));
    }

    /// The same for several objects, each by its position. A file is read and saved once, however many of them it has.
    pub fn edit_all(&mut self, objects: &[&Object], mut edit: impl FnMut(usize, &mut Rewrite<'_>, Node<'_>)) {
        for (text, positions) in self.open_all(objects) {
            let (mut rewrite, nodes) = (Rewrite::new(&text), text.object_nodes());
            for position in positions {
                match nodes.of(objects[position]) {
                    Some(node) => edit(position, &mut rewrite, node),
                    // Passing over it would leave a release that looks sound and lacks the change.
                    None => {
                        let cause = format!("{} is not found in it when it is read again", objects[position]);
                        let error = FileError::at(text.tree.file.name.clone(), cause);
                        Arc::make_mut(&mut self.symbols).add_unread(error, UnreadContent::Unknown);
                    }
                }
            }
            self.replace(&text, &rewrite.finish());
        }
    }

    /// Gives an open file a new text.
    pub fn replace(&mut self, open: &AlText, text: &str) {
        if text == open.tree.file.text {
            return;
        }
        let is_declared_there = |object: &Object| match &object.code {
            Some(code) => code.name == open.tree.file.name,
            None => open.is_declarations() && open.object(object).is_some(),
        };
        let symbols = Arc::make_mut(&mut self.symbols);
        symbols.objects.retain(|object| !is_declared_there(object));
        symbols.broken.retain(|file| file.name != open.tree.file.name);
        if self.file(&open.path).is_none() {
            self.before.entry(open.path.clone()).or_insert_with(|| Some(open.tree.file.text.as_bytes().into()));
        }
        self.add(&open.path, text, open);
    }

    /// Gives any file new content, or deletes it.
    pub fn save(&mut self, path: &str, bytes: Option<&[u8]>) {
        let (old, name) = (self.file(path).cloned(), self.location_of(path));
        self.put(path, bytes.map(Arc::from));
        if !symbols::has_extension(path, "al") {
            return;
        }
        let (defines, page) = (Arc::<[String]>::from(self.defines()), self.symbols.code_page);
        let declared = |name: &Location, bytes: &[u8]| {
            decode_in(bytes.to_vec(), page).map(|decoded| {
                symbols::declared(AlFile::new(name.clone(), decoded.text, Arc::clone(&defines)), Keep::AllCode)
            })
        };
        let symbols = Arc::make_mut(&mut self.symbols);
        if let Some(SourceFile { name, bytes }) = old {
            symbols.remove_file(&name, &declared(&name, &bytes).map(|old| old.objects).unwrap_or_default());
        }
        match bytes.map(|bytes| declared(&name, bytes)) {
            Some(Ok(new)) => symbols.add(new),
            Some(Err(cause)) => symbols.add_unread(FileError::at(name, cause), UnreadContent::Unknown),
            None => {}
        }
    }

    /// Saves a file in the encoding of `like`.
    pub fn add(&mut self, path: &str, text: &str, like: &AlText) {
        let keep = if like.is_declarations() { Keep::Declarations } else { Keep::AllCode };
        let declared =
            symbols::declared(AlFile::new(self.location_of(path), text.to_owned(), self.defines().into()), keep);
        let is_empty = declared.objects.is_empty() && declared.mistake.is_none();
        self.put(path, (!is_empty).then(|| encode(text, like.encoding).into()));
        if !is_empty {
            Arc::make_mut(&mut self.symbols).add(declared);
        }
    }

    /// Records that some of its text comes from a project that cannot be written out.
    pub fn inherit_gap(&mut self, gap: Option<Gap>) {
        self.gap = self.gap.take().or(gap);
    }

    fn json(&self, path: &str) -> Option<json::JsonFile> {
        json::JsonFile::read(&self.file(path)?.bytes)
    }

    fn edit_json(&mut self, path: &str, edit: impl FnOnce(&json::JsonObject)) {
        if let Some(json) = self.json(path) {
            edit(&json);
            self.put(path, Some(json.bytes().into()));
        }
    }

    pub fn change_manifest(&mut self, changes: &[ManifestChange]) {
        self.edit_json(APP_FILE, |json| changes.iter().for_each(|change| change.apply(json)));
        self.read_manifest();
        // Without its own `app.json`, the symbols know more of the manifest than the project does.
        if !matches!(self.gap, Some(Gap::Unreadable(_))) {
            Arc::make_mut(&mut self.symbols).manifest = self.manifest.clone();
        }
    }

    fn read_manifest(&mut self) {
        let Some(SourceFile { name, bytes }) = self.file(APP_FILE) else { return };
        let file = ManifestFile { name: name.to_string(), bytes: bytes.to_vec() };
        match symbols::read_app_json(&file, &self.unchanged.props, self.symbols.code_page) {
            Ok(read) => (self.manifest, self.defines[0]) = read,
            Err(error) => self.inherit_gap(Some(Gap::Unreadable(error))),
        }
    }
}
