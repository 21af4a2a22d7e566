//! Ids and names for the objects that a move has to make up.

use std::sync::Arc;

use crate::al::{ObjectKind, is_same_name};
use crate::project::{Affixes, Project};
use crate::symbols::{FIRST_PARTNER_ID, Object, Symbols};

pub(super) struct Namer<'a> {
    /// The name of the app that gets the objects.
    pub app: &'a str,
    pub source: &'a Project,
    /// The apps that can be installed beside it.
    pub others: Vec<Arc<Symbols>>,
}

impl Namer<'_> {
    fn existing<'p>(&'p self, project: &'p Project, kind: ObjectKind) -> impl Iterator<Item = &'p Object> {
        self.others
            .iter()
            .chain([&project.symbols, &self.source.symbols])
            .flat_map(move |symbols| symbols.of_kind(kind))
    }

    /// The first that is free in the app's ranges. A new app has none, and takes the last of the source's, which the
    /// source is the least likely to want next.
    pub fn id(&self, project: &Project, kind: ObjectKind) -> u32 {
        let taken: rustc_hash::FxHashSet<u32> = self.existing(project, kind).filter_map(|object| object.id).collect();
        let ids =
            |project: &Project| project.manifest.id_ranges.clone().into_iter().flat_map(|(first, last)| first..=last);
        let highest = ids(project).next_back().or_else(|| ids(self.source).next_back());
        let borrowed = ids(self.source).rev();
        let mut candidates = ids(project)
            .chain(borrowed.take(if project.manifest.id_ranges.is_empty() { usize::MAX } else { 0 }))
            .chain(highest.unwrap_or(FIRST_PARTNER_ID)..=u32::MAX);
        candidates.find(|id| !taken.contains(id)).unwrap_or_default()
    }

    /// After what it is for, with the app's affix if it has one, and else with the app's name.
    pub fn name(&self, project: &Project, kind: ObjectKind, subject: &str, length: usize) -> String {
        let affixes = Affixes::of(project);
        let stem =
            if affixes.is_empty() { format!("{} {subject}", self.app) } else { subject.to_owned() }.replace('"', "");
        let numbers = std::iter::once(String::new()).chain((2..).map(|number: u32| format!(" {number}")));
        let mut names = numbers.map(|number| affixes.name(&stem, &number, length));
        names
            .find(|name| !self.existing(project, kind).any(|object| is_same_name(&object.name, name)))
            .unwrap_or_default()
    }
}
