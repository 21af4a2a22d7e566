//! The `app.json` that a package's manifest was made from.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use serde_json::{Map, Value};

use super::manifest::attribute;

/// Keys of `app.json`, which are the attributes of `App` but for their first letter.
const TEXTS: [&str; 16] = [
    "id",
    "name",
    "publisher",
    "version",
    "brief",
    "description",
    "privacyStatement",
    "EULA",
    "help",
    "url",
    "contextSensitiveHelpUrl",
    "applicationInsightsConnectionString",
    "platform",
    "application",
    "runtime",
    "target",
];
const POLICIES: [&str; 4] =
    ["allowDebugging", "allowDownloadingSource", "includeSourceInSymbolFile", "applyToDevExtension"];
/// As `app.json` spells them. A manifest has them in capitals.
const FEATURES: [&str; 7] = [
    "TranslationFile",
    "GenerateCaptions",
    "GenerateLockedTranslations",
    "AllTranslationItems",
    "NoImplicitWith",
    "NoPromotedActionProperties",
    "UseLegacyAnalyzerStrategy",
];

/// `has_file` tells whether the project has a file at a path.
pub(super) fn of(manifest: &str, has_file: impl Fn(&str) -> bool) -> Result<String, String> {
    let (mut reader, mut keys) = (Reader::from_str(manifest), Map::new());
    loop {
        let (element, has_text) = match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(element) => (element, true),
            Event::Empty(element) => (element, false),
            Event::Eof => return Ok(format!("{:#}\n", Value::Object(keys))),
            _ => continue,
        };
        let (list, entry): (&str, Value) = match element.local_name().as_ref() {
            "App" => {
                keys.extend(values(&element, &TEXTS, Value::from)?);
                keys.extend(values(&element, &["propagateDependencies"], flag)?);
                let logo = attribute(&element, "Logo")?.map(|path| path.replacen("/logo/", "", 1));
                keys.extend(logo.filter(|path| has_file(path)).map(|path| ("logo".to_owned(), path.into())));
                continue;
            }
            "ResourceExposurePolicy" => {
                let policy = Some(values(&element, &POLICIES, flag)?).filter(|policy| !policy.is_empty());
                keys.extend(policy.map(|policy| ("resourceExposurePolicy".to_owned(), policy.into())));
                continue;
            }
            "Dependency" => {
                let mut entry = values(&element, &TEXTS[..3], Value::from)?;
                entry.insert("version".to_owned(), attribute(&element, "MinVersion")?.into());
                ("dependencies", entry.into())
            }
            "Module" => ("internalsVisibleTo", values(&element, &TEXTS[..3], Value::from)?.into()),
            "IdRange" => {
                let id = |name| attribute(&element, name).map(|id| id.and_then(|id| id.parse::<u32>().ok()));
                ("idRanges", serde_json::json!({ "from": id("MinObjectId")?, "to": id("MaxObjectId")? }))
            }
            "PreprocessorSymbol" => ("preprocessorSymbols", attribute(&element, "Name")?.into()),
            "Feature" if has_text => {
                let name = reader.read_text(element.name()).map_err(|error| error.to_string())?;
                let known = FEATURES.into_iter().find(|known| known.eq_ignore_ascii_case(name.trim()));
                ("features", known.unwrap_or(name.trim()).into())
            }
            _ => continue,
        };
        if let Value::Array(entries) = keys.entry(list).or_insert_with(|| Value::Array(Vec::new())) {
            entries.push(entry);
        }
    }
}

fn flag(text: String) -> Value {
    text.eq_ignore_ascii_case("true").into()
}

/// Those of some keys that an element has as attributes.
fn values(element: &BytesStart<'_>, keys: &[&str], value: fn(String) -> Value) -> Result<Map<String, Value>, String> {
    let entry = |key: &&str| {
        let found = attribute(element, &crate::model::text::capitalized(key));
        found.map(|text| Some(((*key).to_owned(), value(text?)))).transpose()
    };
    keys.iter().filter_map(entry).collect()
}
