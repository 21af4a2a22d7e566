//! What code takes from the `app.json` around it, and has to find in the next one when it moves.

use super::Project;
use crate::al::is_same_name;
use crate::model::{ManifestDependency, Version, parse_id};
use crate::symbols::APP_FILE;

const HELP_URL: &str = "contextSensitiveHelpUrl";
const LOCALES: &str = "supportedLocales";
const RESOURCES: &str = "resourceFolders";

impl Project {
    /// Takes the settings of `source` that the files which this release has gained rely on.
    pub fn take_settings(&mut self, source: &Self) {
        let Some(theirs) = source.json(APP_FILE) else { return };
        let gained: String = self.changes().filter_map(|file| file.new_text()).collect::<String>().to_lowercase();
        let help = theirs.text(HELP_URL).filter(|_| gained.contains("contextsensitivehelppage"));
        let target = theirs.text("target").filter(|_| source.manifest.targets_on_premises);
        let target = target.filter(|_| !self.manifest.targets_on_premises);
        let reads_resources = ["navapp.getresource", "navapp.listresources"].iter().any(|call| gained.contains(call));
        let folders = if reads_resources { theirs.texts(RESOURCES) } else { Vec::new() };
        self.edit_json(APP_FILE, |own| {
            if let Some(url) = help.filter(|_| own.text(HELP_URL).is_none()) {
                own.set(HELP_URL, url);
                let locales = Some(theirs.texts(LOCALES)).filter(|locales| !locales.is_empty() && !own.has(LOCALES));
                locales.into_iter().for_each(|locales| own.set(LOCALES, locales));
            }
            target.into_iter().for_each(|target| own.set("target", target));
            let missing = folders.iter().filter(|folder| !own.texts(RESOURCES).contains(folder));
            missing.for_each(|folder| own.push(RESOURCES, folder.as_str().into()));
        });
        for folder in folders.iter().map(|folder| folder.replace('\\', "/")) {
            let folder = folder.trim_start_matches("./").trim_end_matches('/');
            let is_inside = |path: &&str| path.match_indices('/').any(|(end, _)| is_same_name(&path[..end], folder));
            source.files().map(|(path, _)| path).filter(is_inside).for_each(|path| self.copy_file(source, path));
        }
    }

    /// The entries of `internalsVisibleTo`.
    pub fn friends(&self) -> Vec<ManifestDependency> {
        let entries = self.json(APP_FILE).map(|json| {
            let friends = json.objects("internalsVisibleTo").into_iter().filter_map(|entry| {
                let id = parse_id(&entry.text("id").or_else(|| entry.text("appId"))?).ok()?;
                let (name, publisher) = (entry.text("name"), entry.text("publisher"));
                Some(ManifestDependency { id, name, publisher, minimum: Version::default() })
            });
            friends.collect()
        });
        entries.unwrap_or_default()
    }
}
