//! What the user can tell an import.

use std::fmt;
use std::str::FromStr;

use uuid::Uuid;
use wildmatch::WildMatch;

use super::customers::Field;
use super::sheet::tidy;
use crate::disk::CodePage;
use crate::model::text::suggestion;
use crate::model::{BcRelease, Scope, parse_id};

#[derive(Debug, Clone, Default)]
pub(crate) struct Options {
    /// The only apps to import, by name or id. Empty for all but test apps and Microsoft's.
    pub apps: Vec<Pattern>,
    /// The tags and branches that are releases. Empty to go by their names.
    pub refs: Vec<Pattern>,
    /// The scope of the apps whose releases are imported, where the matrix states none.
    pub scope: Option<Scope>,
    pub columns: Vec<ColumnMapping>,
    /// For inputs that name no customer.
    pub customer: Option<String>,
    /// For inputs that name no environment.
    pub environment: Option<String>,
    /// For new environments whose input gives no BC release.
    pub bc: Option<BcRelease>,
    /// Reads a version that a spreadsheet may have changed as it stands.
    pub trust_numbers: bool,
    /// That of files which are not Unicode. `None` detects it.
    pub code_page: Option<CodePage>,
}

impl Options {
    /// Whether the user asked for an app, which outranks every reason to leave it out.
    pub(super) fn asks_for(&self, name: Option<&str>, id: Option<Uuid>) -> bool {
        self.apps.iter().any(|pattern| pattern.names_app(name, id))
    }

    /// Whether the user asked for other apps only.
    pub(super) fn excludes(&self, name: Option<&str>, id: Option<Uuid>) -> bool {
        !self.apps.is_empty() && !self.asks_for(name, id)
    }
}

/// A customer's or an environment's name, as it would be read from a cell.
pub(crate) fn parse_name(text: &str) -> Result<String, &'static str> {
    Some(tidy(text)).filter(|name| !name.is_empty()).ok_or("the name is empty")
}

/// A name in any letter case, in which `*` stands for any text and `?` for any character.
#[derive(Debug, Clone)]
pub(crate) struct Pattern(WildMatch);

impl Pattern {
    pub(super) fn matches(&self, text: &str) -> bool {
        self.0.matches(text)
    }

    pub(super) fn names_app(&self, name: Option<&str>, id: Option<Uuid>) -> bool {
        name.is_some_and(|name| self.matches(name)) || (id.is_some() && parse_id(&self.to_string()).ok() == id)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl From<&str> for Pattern {
    fn from(text: &str) -> Self {
        Self(WildMatch::new_case_insensitive(text.trim()))
    }
}

/// `HEADER=MEANING`: what a column of a customer list holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ColumnMapping {
    pub(super) header: String,
    pub(super) meaning: Meaning,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Meaning {
    Field(Field),
    /// The installed versions of the app with this name.
    VersionsOf(String),
    Ignore,
}

impl FromStr for ColumnMapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (header, word) = text.rsplit_once('=').ok_or("write HEADER=MEANING, such as Mandant=customer")?;
        let word = word.trim();
        let meaning = match word.split_once(':') {
            Some((prefix, app)) if prefix.eq_ignore_ascii_case("app") && !app.trim().is_empty() => {
                Meaning::VersionsOf(app.trim().to_owned())
            }
            _ if word.eq_ignore_ascii_case("ignore") => Meaning::Ignore,
            _ => Field::named(word).map(Meaning::Field).ok_or_else(|| {
                let words = Field::words().chain(["app:NAME", "ignore"]);
                format!("`{word}` is not something that a column can hold; {}", suggestion(word, words))
            })?,
        };
        Ok(Self { header: header.trim().to_owned(), meaning })
    }
}
