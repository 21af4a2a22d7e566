//! Customers' environments, from lists that people keep and exports that systems write.

mod admin_center;
mod columns;
mod fleet;
mod inventory;
mod list;
mod telemetry;
mod timestamps;
mod validation;
mod values;

use std::path::Path;

pub(super) use columns::Field;
pub(super) use fleet::{AppRef, Coverage, Fleet, Sighting, StagedVersion, Witness};
pub(super) use validation::Failure;

use self::columns::Columns;
use self::inventory::Origin;
use super::Options;
use super::log::Log;
use super::sheet::{self, Form, Row, Sheet, Table, header_key};
use crate::disk::FileError;
use crate::model::text::{same_name, some_of};

pub(super) struct Context<'a> {
    pub options: &'a Options,
    /// The names of the apps in the matrix.
    pub apps: &'a [String],
}

impl Context<'_> {
    fn knows_app(&self, name: &str) -> bool {
        self.apps.iter().any(|app| same_name(app, name))
    }
}

/// Why a file gave no customers.
#[derive(Debug)]
pub(super) enum Refusal {
    /// It is nothing that holds customers, or too damaged to tell.
    Unknown(FileError),
    /// It holds customers, and these cells are wrong or ambiguous.
    Faults(Vec<FileError>),
}

enum Layout {
    Telemetry,
    Reply(admin_center::Reply),
    Inventory(Origin),
    List(Columns),
}

/// Reads files one by one, and joins at the end what only makes sense together.
pub(super) struct Reader<'a> {
    context: Context<'a>,
    fleet: Fleet,
    events: telemetry::Events,
    replies: admin_center::Replies,
    /// The headers that `--column` names and no table so far has had.
    unmatched: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let unmatched = context.options.columns.iter().map(|mapping| &*mapping.header).collect();
        Self { context, unmatched, fleet: Fleet::default(), events: Default::default(), replies: Default::default() }
    }

    pub fn read(&mut self, bytes: Vec<u8>, path: &Path, log: &mut Log) -> Result<(), Refusal> {
        let file = path.display().to_string();
        let sheets = sheet::read((bytes, self.context.options.code_page), &file, |row| self.header_score(row), log)
            .map_err(Refusal::Unknown)?;
        let (mut faults, mut unknown) = (Vec::new(), Vec::new());
        let mut is_understood = false;
        for sheet in &sheets {
            if let Form::Json { has_next_page: true } = sheet.form {
                log.note(&file, "it is one page of a longer reply; save the other pages too");
            }
            match Table::candidates(sheet).find_map(|table| Some((self.layout(&table)?, table))) {
                Some((_, table)) if table.records().next().is_none() => {
                    unknown.push(FileError::new(sheet.label(), "it has a header and no rows"));
                }
                Some((layout, table)) => {
                    is_understood = true;
                    self.unmatched.retain(|header| !table.has(&[&header_key(header)]));
                    faults.extend(self.read_table(layout, &table, path, log).err().into_iter().flatten());
                }
                None if sheet.rows.is_empty() && matches!(sheet.form, Form::Json { .. }) => {
                    is_understood = true;
                    if !self.replies.read_empty(path) {
                        log.skipped(&file, "its list is empty");
                    }
                }
                None if sheet.rows.is_empty() => {}
                None => unknown.push(self.not_understood(sheet)),
            }
        }
        if !is_understood {
            let first = unknown.into_iter().next();
            return Err(Refusal::Unknown(first.unwrap_or_else(|| FileError::new(file, "it is empty"))));
        }
        for sheet in unknown {
            log.skipped(sheet.file, sheet.cause);
        }
        if faults.is_empty() { Ok(()) } else { Err(Refusal::Faults(faults)) }
    }

    pub fn finish(mut self, log: &mut Log) -> Fleet {
        for header in self.unmatched {
            log.note(format!("--column {header}"), "no list has a column with this heading");
        }
        self.events.replay(&mut self.fleet);
        self.fleet.sightings.extend(self.replies.into_sightings(&self.context, log));
        self.fleet
    }

    fn layout(&self, table: &Table<'_>) -> Option<Layout> {
        let list = || Columns::of(table, &self.context).map(Layout::List);
        // Whoever says what a column of this table holds has a list of their own.
        let is_mapped = self.context.options.columns.iter().any(|mapping| table.has(&[&header_key(&mapping.header)]));
        (is_mapped.then(list).flatten())
            .or_else(|| telemetry::recognise(table).then_some(Layout::Telemetry))
            .or_else(|| admin_center::recognise(table).map(Layout::Reply))
            .or_else(|| inventory::recognise(table).map(Layout::Inventory))
            .or_else(list)
    }

    fn read_table(
        &mut self,
        layout: Layout,
        table: &Table<'_>,
        path: &Path,
        log: &mut Log,
    ) -> Result<(), Vec<FileError>> {
        let context = &self.context;
        match layout {
            Layout::Telemetry => self.events.read(table, context, log)?,
            Layout::Reply(reply) => self.replies.read(reply, table, path, context, log)?,
            Layout::Inventory(Origin::AdminCenter) => {
                self.replies.add_details(path, inventory::read_reply(table, context)?)
            }
            Layout::Inventory(Origin::Server) => {
                self.fleet.sightings.extend(inventory::read_server(table, path, context)?)
            }
            Layout::List(columns) => list::read(table, columns, context, &mut self.fleet, log)?,
        }
        Ok(())
    }

    /// How many of a row's cells are headings that mean something.
    fn header_score(&self, row: &Row) -> usize {
        let is_mapped =
            |key: &str| self.context.options.columns.iter().any(|mapping| header_key(&mapping.header) == key);
        let is_heading = |key: &String| Field::is_known(key) || is_mapped(key) || key == "customdimensions";
        // A line that was not split is one cell, which "Customer;Name" must not pass for "Customer name" in.
        let cells = row.cells.iter().filter(|_| row.cells.len() > 1);
        cells.map(|cell| header_key(&cell.text)).filter(is_heading).count()
    }

    fn not_understood(&self, sheet: &Sheet) -> FileError {
        let top = sheet.rows.iter().take(sheet::HEADER_ROWS).rev();
        let header = top.max_by_key(|row| (self.header_score(row), row.cells.len()));
        // Text that is no header could be anything, a key or a password too.
        let cause = match header.filter(|row| self.header_score(row) > 0) {
            Some(row) => {
                let headings =
                    row.cells.iter().filter(|cell| !cell.text.is_empty()).map(|cell| format!("`{}`", cell.text));
                format!("its headings are {}", some_of(headings, 12))
            }
            None => "none of its headings is known".to_owned(),
        };
        let needs = "a customer list needs a column of customers and one of BC or app versions";
        let advice = "say which is which, as in --column Mandant=customer --column Stand=bc";
        FileError::new(sheet.label(), format!("{needs}, but {cause}; {advice}"))
    }
}
