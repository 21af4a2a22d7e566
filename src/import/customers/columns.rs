//! Which column of a customer list holds what.

use rustc_hash::FxHashMap;

use super::{Context, values};
use crate::disk::FileError;
use crate::import::options::Meaning;
use crate::import::sheet::{Cell, Table, header_key};
use crate::model::text::same_name;
use crate::model::{Version, parse_id};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::import) enum Field {
    Customer,
    Tenant,
    Environment,
    Type,
    Country,
    Bc,
    Cadence,
    NextUpdate,
    App,
    AppId,
    Publisher,
    Scope,
    Version,
    Installed,
    Owner,
    Contact,
}

/// Each field with its word for `--column`, and the header keys that mean it, the surest first.
#[rustfmt::skip]
const HEADERS: &[(Field, &str, &[&str])] = &[
    (Field::Customer, "customer", &[
        "customer", "customername", "client", "clientname", "account", "accountname", "tenantname", "organization",
        "organisation", "company", "companyname", "kunde", "kundenname", "kundenavn", "kund", "klant", "cliente",
    ]),
    (Field::Tenant, "tenant", &["tenantid", "aadtenantid", "entratenantid", "azuretenantid", "directoryid"]),
    (Field::Environment, "environment", &[
        "environment", "environmentname", "env", "envname", "umgebung", "omgeving", "miljø", "environnement", "entorno",
    ]),
    (Field::Type, "type", &["environmenttype", "envtype", "type", "typ", "deployment", "hosting"]),
    (Field::Country, "country", &[
        "country", "countrycode", "countryregion", "countryregioncode", "localization", "localisation", "land", "pays",
    ]),
    (Field::Bc, "bc", &[
        "bc", "bcversion", "bcrelease", "businesscentral", "businesscentralversion", "businesscentralrelease",
        "applicationversion", "environmentversion", "currentbcversion", "d365bcversion", "versionbc", "baseappversion",
        "baseapplicationversion", "platformversion",
    ]),
    (Field::Cadence, "cadence", &["cadence", "updatecadence", "appupdatecadence", "appsourceappsupdatecadence"]),
    (Field::NextUpdate, "next-update", &["nextupdate", "nextupdateversion", "nextbcversion", "targetversion"]),
    (Field::App, "app", &["app", "appname", "extension", "extensionname", "product", "solution", "erweiterung"]),
    (Field::AppId, "app-id", &["appid", "extensionid", "appguid"]),
    (Field::Publisher, "publisher", &["publisher", "apppublisher", "extensionpublisher", "herausgeber"]),
    (Field::Scope, "scope", &["apptype", "publishedas", "scope"]),
    (Field::Version, "version", &["appversion", "extensionversion", "installedversion", "version", "currentversion"]),
    (Field::Installed, "installed", &["isinstalled", "installed"]),
    (Field::Owner, "owner", &[
        "owner", "accountowner", "accountmanager", "responsible", "consultant", "betreuer", "verantwortlich", "ansvarlig",
    ]),
    (Field::Contact, "contact", &[
        "contact", "contactemail", "email", "emailaddress", "contactperson", "contactname", "kontakt", "ansprechpartner",
    ]),
];

impl Field {
    pub fn words() -> impl Iterator<Item = &'static str> {
        HEADERS.iter().map(|(_, word, _)| *word)
    }

    pub fn named(word: &str) -> Option<Self> {
        HEADERS.iter().find(|(_, own, _)| header_key(own) == header_key(word)).map(|(field, ..)| *field)
    }

    /// The header keys that mean it.
    pub(super) fn keys(self) -> &'static [&'static str] {
        HEADERS.iter().find(|(field, ..)| *field == self).map_or(&[], |(.., keys)| keys)
    }

    pub(super) fn is_known(key: &str) -> bool {
        HEADERS.iter().any(|(.., keys)| keys.contains(&key))
    }
}

#[derive(Debug, Default)]
pub(super) struct Columns {
    fields: FxHashMap<Field, usize>,
    /// In a list with one column per app: each such column, and the app's name.
    pub apps: Vec<(usize, String)>,
    /// Those of `apps` that nothing but their cells marks as an app's.
    pub guessed: Vec<usize>,
    /// The columns that were not understood.
    pub unused: Vec<usize>,
}

impl Columns {
    /// What the headers mean, if they are those of a customer list.
    pub fn of(table: &Table<'_>, context: &Context<'_>) -> Option<Self> {
        let named = (0..table.keys().len()).filter(|column| !table.keys()[*column].is_empty());
        let mut columns = Self { unused: named.collect(), ..Self::default() };
        for mapping in &context.options.columns {
            let Some(column) = columns.take(table, &[&header_key(&mapping.header)]) else { continue };
            match &mapping.meaning {
                Meaning::Field(field) => drop(columns.fields.insert(*field, column)),
                Meaning::VersionsOf(app) => columns.apps.push((column, app.clone())),
                Meaning::Ignore => {}
            }
        }
        for (field, _, keys) in HEADERS {
            columns.claim(table, *field, keys);
        }
        columns.claim_vague_headers(table);
        if !columns.has(Field::Customer) && !columns.has(Field::Tenant) && context.options.customer.is_none() {
            return None;
        }
        if !columns.has_app_rows() {
            columns.claim_app_columns(table, context);
        }
        let says_something =
            [Field::Bc, Field::Version, Field::Owner, Field::Contact].iter().any(|field| columns.has(*field));
        (says_something || !columns.apps.is_empty() || columns.names_tenants()).then_some(columns)
    }

    pub fn get(&self, field: Field) -> Option<usize> {
        self.fields.get(&field).copied()
    }

    fn has(&self, field: Field) -> bool {
        self.fields.contains_key(&field)
    }

    /// Whether a row is about one app, rather than one environment.
    pub fn has_app_rows(&self) -> bool {
        self.has(Field::Version) && (self.has(Field::App) || self.has(Field::AppId))
    }

    /// Whether the list does nothing but give tenant ids their customers' names.
    pub fn names_tenants(&self) -> bool {
        self.has(Field::Customer) && self.has(Field::Tenant) && !self.has_versions()
    }

    /// Whether a row is about a customer, and so about all of its environments.
    pub fn is_about_customers(&self) -> bool {
        !self.has_versions() && !self.has(Field::Environment) && !self.has(Field::Type)
    }

    fn has_versions(&self) -> bool {
        self.has(Field::Bc) || self.has_apps()
    }

    pub fn has_apps(&self) -> bool {
        self.has(Field::Version) || !self.apps.is_empty()
    }

    /// Two columns under one heading leave open which is meant.
    pub fn check_distinct(&self, table: &Table<'_>) -> Result<(), FileError> {
        let keys = table.keys();
        let is_field = |key: &String| self.fields.values().any(|column| keys[*column] == *key);
        match self.unused.iter().find(|column| is_field(&keys[**column])) {
            Some(column) => Err(table.header().fault(Some(*column), "two columns have this heading; rename one")),
            None => Ok(()),
        }
    }

    fn take(&mut self, table: &Table<'_>, keys: &[&str]) -> Option<usize> {
        let position = |key: &&str| self.unused.iter().position(|column| table.keys()[*column] == *key);
        let index = keys.iter().find_map(position)?;
        Some(self.unused.remove(index))
    }

    fn claim(&mut self, table: &Table<'_>, field: Field, keys: &[&str]) {
        if !self.has(field)
            && let Some(column) = self.take(table, keys)
        {
            self.fields.insert(field, column);
        }
    }

    /// `Tenant`, `Name`, `Id` and `Version` mean what the other columns leave over.
    fn claim_vague_headers(&mut self, table: &Table<'_>) {
        let holds_ids = |key| cells(table, table.column(&[key])).all(|cell| parse_id(&cell.text).is_ok());
        self.claim(table, if holds_ids("tenant") { Field::Tenant } else { Field::Customer }, &["tenant"]);
        self.claim(table, Field::Customer, &["name"]);
        if self.has(Field::Version) {
            self.claim(table, Field::App, &["name", "displayname", "application"]);
        }
        if self.has(Field::App) && holds_ids("id") {
            self.claim(table, Field::AppId, &["id"]);
        }
        self.claim(table, Field::Environment, &["name"]);
        let is_bare = self.get(Field::Version).is_some_and(|column| table.keys()[column] == "version");
        if is_bare && !self.has_app_rows() && !self.has(Field::Bc) {
            let column = self.fields.remove(&Field::Version);
            self.fields.extend(column.map(|column| (Field::Bc, column)));
        }
        // "Next update" is as often a day as a release.
        let next_update = self.get(Field::NextUpdate);
        if cells(table, next_update).next().is_some() && cells(table, next_update).all(values::is_date) {
            self.unused.extend(self.fields.remove(&Field::NextUpdate));
        }
    }

    /// A column is an app's if it is headed by a known app, or most of it looks like versions.
    fn claim_app_columns(&mut self, table: &Table<'_>, context: &Context<'_>) {
        let mut unused = std::mem::take(&mut self.unused);
        unused.retain(|column| {
            let heading = table.header().text(Some(*column)).unwrap_or_default();
            let name = if context.knows_app(heading) { heading } else { without_version_suffix(heading) };
            let is_named = context.knows_app(name) || name != heading;
            let is_app = !Field::is_known(&table.keys()[*column])
                && (is_named || (!is_other_number(heading) && holds_versions(table, *column)));
            if is_app {
                self.apps.push((*column, name.to_owned()));
                self.guessed.extend((!is_named).then_some(*column));
            }
            !is_app
        });
        self.unused = unused;
    }
}

fn cells<'table>(table: &'table Table<'_>, column: Option<usize>) -> impl Iterator<Item = &'table Cell> {
    table.records().filter_map(move |record| record.cell(column)).filter(|cell| !values::is_placeholder(cell))
}

/// A count, an amount or an address, which can look just like a version: `5.0`, `10.0.0.4`.
fn is_other_number(heading: &str) -> bool {
    const ENDINGS: &str = "users seats licenses licences companies employees count hours price fee cost amount revenue \
                           mrr arr discount rate score gb eur usd ip address phone mobile password key secret";
    let last = heading.rsplit(|character: char| !character.is_alphanumeric()).find(|word| !word.is_empty());
    heading.contains(['%', '€', '$', '£'])
        || last.is_some_and(|last| ENDINGS.split(' ').any(|own| same_name(own, last)))
}

/// Whole numbers alone are counts, dates alone are dates, and numbers in the thousands are money or phone numbers.
fn holds_versions(table: &Table<'_>, column: usize) -> bool {
    let version = |cell: &Cell| cell.text.replace(',', ".").parse::<Version>().ok().filter(|_| !values::is_date(cell));
    let is_telling = |cell: &Cell| match cell.text.matches(['.', ',']).count() {
        0 => cell.text.starts_with(['v', 'V']),
        1 => version(cell).is_some_and(|version| version.parts()[0] < 100),
        _ => !cell.text.contains(','),
    };
    let (mut all, mut fitting, mut is_told) = (0, 0, false);
    for cell in cells(table, Some(column)) {
        all += 1;
        fitting += usize::from(version(cell).is_some() || values::is_date(cell));
        is_told |= version(cell).is_some() && is_telling(cell);
    }
    is_told && fitting * 2 >= all
}

/// "Warehouse" of "Warehouse version" or "Warehouse (version)".
fn without_version_suffix(heading: &str) -> &str {
    let stem = heading.trim_end_matches(')');
    let split = stem.len().checked_sub("version".len()).and_then(|index| stem.split_at_checked(index));
    let name = split.filter(|(_, suffix)| suffix.eq_ignore_ascii_case("version")).map(|(name, _)| name);
    let name = name.and_then(|name| name.strip_suffix([' ', '(', '_', '-']));
    name.map(|name| name.trim_end_matches([' ', '-'])).filter(|name| !name.is_empty()).unwrap_or(heading)
}
