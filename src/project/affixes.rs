//! The prefixes and suffixes that `AppSourceCop.json` asks of every name.

use super::Project;
use super::json::JsonObject;

pub(crate) const COP_FILE: &str = "AppSourceCop.json";
const LIST: &str = "mandatoryAffixes";
const PREFIX: &str = "mandatoryPrefix";
const SUFFIX: &str = "mandatorySuffix";

#[derive(Debug, Clone, Default)]
pub(crate) struct Affixes {
    all: Vec<String>,
    is_suffix: bool,
}

impl Affixes {
    pub fn of(project: &Project) -> Self {
        let read = |json: &JsonObject| Self {
            all: json.text(PREFIX).into_iter().chain(json.text(SUFFIX)).chain(json.texts(LIST)).collect(),
            is_suffix: json.text(PREFIX).is_none() && json.text(SUFFIX).is_some(),
        };
        project.json(COP_FILE).map(|json| read(&json)).unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// A name of at most `length` characters, with the first affix if there is one.
    pub fn name(&self, stem: &str, number: &str, length: usize) -> String {
        let affix = self.all.first().map_or("", |affix| affix.trim());
        let stem = stem.strip_prefix(affix).or_else(|| stem.strip_suffix(affix)).unwrap_or(stem).trim();
        let room = length.saturating_sub(affix.chars().count() + usize::from(!affix.is_empty()) + number.len());
        let stem = format!("{}{number}", stem.chars().take(room).collect::<String>().trim_end());
        if self.is_suffix { format!("{stem} {affix}") } else { format!("{affix} {stem}") }.trim().to_owned()
    }
}

impl Project {
    /// What moves keeps its name, so the affixes of the app that it comes from have to pass here too.
    pub fn allow_affixes(&mut self, more: &Affixes) {
        let own = Affixes::of(self).all;
        let missing: Vec<&String> = more.all.iter().filter(|affix| !own.contains(affix)).collect();
        if own.is_empty() || missing.is_empty() {
            return;
        }
        self.edit_json(COP_FILE, |json| {
            let single: Vec<String> = [PREFIX, SUFFIX].into_iter().filter_map(|key| json.text(key)).collect();
            [PREFIX, SUFFIX].into_iter().for_each(|key| json.remove(key));
            single.iter().chain(missing).for_each(|affix| json.push(LIST, affix.as_str().into()));
        });
    }
}

/// A new app has no earlier version to be compared with.
pub(super) fn drop_baseline(json: &JsonObject) {
    ["name", "publisher", "version"].into_iter().for_each(|key| json.remove(key));
}
