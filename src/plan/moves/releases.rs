//! The releases of a move: each one's manifest, symbols and the AL to write.

use std::sync::Arc;

use uuid::Uuid;

use super::cargo::{Cargo, table_of};
use super::{Change, Direction, FIRST_WITH_MOVES, PlannedRelease};
use crate::compat;
use crate::model::text::some_of;
use crate::model::{App, AppKey, BcRelease, Finding, Matrix, Planned, Release, Version};
use crate::plan::al_text::{self, block, comment, literal};
use crate::plan::scenario::Settings;
use crate::plan::sight::{sees, users_of};
use crate::plan::step::{Move, StepError};
use crate::plan::validation::{Baseline, validate};
use crate::plan::world::{Known, Unknown, View, World};
use crate::plan::{app_json, codes};
use crate::symbols::{Object, ObjectKind, Obsolete, Properties, Symbols, is_same_name};

/// AL allows an object's name this many characters.
const LONGEST_NAME: usize = 30;

pub(super) struct Builder<'a> {
    pub settings: &'a Settings,
    pub request: &'a Move,
    pub source: AppKey,
    pub destination: AppKey,
    /// The app that takes the companions.
    pub common: AppKey,
    pub direction: Direction,
    pub floor: BcRelease,
    pub pending_floor: BcRelease,
    /// `None` without the source's symbols.
    pub cargo: Option<&'a Cargo>,
}

impl Builder<'_> {
    /// Publishes the move's releases in order, each validated against the ones before.
    pub fn publish(&self, world: &mut World, findings: &mut Vec<Finding>) -> Result<Vec<PlannedRelease>, StepError> {
        let mut planned: Vec<PlannedRelease> = Vec::new();
        for change in self.changes(&world.matrix) {
            let view = View { world, settings: self.settings };
            let app = match change {
                Change::PendingMove | Change::GiveUp => self.source,
                Change::TakeOver => self.destination,
                Change::TakeCompanions => self.common,
            };
            let listed = &world.matrix[app];
            let release = self.release(&world.matrix, app, change)?;
            let (symbols, al) = self.content(view, app, change);
            let (version, floor) = (release.version, listed.floor(&release));
            let manifest =
                app_json::changes(&world.matrix, listed, &release, symbols.as_deref().ok(), FIRST_WITH_MOVES);
            findings.extend(lowered_floor(listed, floor));
            let validation =
                validate(world, self.settings, (app, release, symbols), Baseline::PreviousInMove, Vec::new());
            findings.extend(validation.findings);
            planned.push(PlannedRelease { app, version, change, floor, manifest, al, verdict: validation.verdict });
        }
        findings.extend(self.check_both_ends(View { world, settings: self.settings }, &planned));
        Ok(planned)
    }

    fn changes(&self, matrix: &Matrix) -> Vec<Change> {
        let has_companions = self.cargo.is_some_and(|cargo| !cargo.companions.is_empty());
        let is_passed_on = matrix[self.source].latest().is_some_and(|latest| {
            latest.propagate_dependencies
                && (latest.depends_on(self.destination) || matrix[self.destination].releases.is_empty())
        });
        let is_announced = self.cargo.is_some_and(|cargo| {
            let fields = cargo.fields.iter().flat_map(|holder| &holder.fields).map(|field| &field.properties);
            let mut moving = cargo.tables.iter().map(|table| &table.properties).chain(fields);
            moving.all(|properties| properties.obsolete == Obsolete::PendingMove)
        });
        let needs_warning = has_companions || !(is_announced || (self.direction == Direction::Down && is_passed_on));
        let rest = match self.direction {
            Direction::Down => vec![Change::TakeOver, Change::GiveUp],
            _ if self.common != self.destination => vec![Change::TakeCompanions, Change::GiveUp, Change::TakeOver],
            _ => vec![Change::GiveUp, Change::TakeOver],
        };
        needs_warning.then_some(Change::PendingMove).into_iter().chain(rest).collect()
    }

    fn release(&self, matrix: &Matrix, key: AppKey, change: Change) -> Result<Release, StepError> {
        let (app, source) = (&matrix[key], &matrix[self.source]);
        // Giving a table up is the step that can break dependents, so it takes a new major.
        let raise = |highest: &Release| highest.version.bump(usize::from(change != Change::GiveUp));
        let version = app.releases.last().map_or(Some(Version::new(1, 0, 0, 0)), raise);
        let floor = if change == Change::PendingMove { self.pending_floor } else { self.floor };
        let mut release = Release {
            version: version.ok_or_else(|| StepError(format!("{} has no higher version left", app.name)))?,
            application: Some(floor.as_version()),
            countries: app.latest().or(source.latest()).map(|model| model.countries.clone()).unwrap_or_default(),
            propagate_dependencies: app.latest().is_some_and(|latest| latest.propagate_dependencies),
            dependencies: app.latest().map(|latest| latest.dependencies.clone()).unwrap_or_default(),
            planned: Some(Planned::default()),
            ..Release::default()
        };
        release.propagate_dependencies |= change == Change::GiveUp && self.request.propagate;
        let partners = match (change, self.direction) {
            (Change::GiveUp, Direction::Down) => vec![self.destination],
            (Change::TakeOver, Direction::Up) => vec![self.source],
            (Change::GiveUp | Change::TakeOver, Direction::Lateral) if self.common != self.destination => {
                vec![self.common]
            }
            _ => Vec::new(),
        };
        for partner in partners {
            release.require(partner, matrix[partner].latest().map_or_else(Version::default, |latest| latest.version));
        }
        let needed =
            self.cargo.filter(|_| key != self.source).map(|cargo| cargo.needed_apps.as_slice()).unwrap_or_default();
        for &needed in needed.iter().filter(|needed| **needed != key) {
            if !sees(matrix, &release, matrix[needed].id_or_stand_in(), |app| matrix[app].latest()) {
                let asked =
                    source.latest().and_then(|latest| latest.known_dependencies().find(|(app, _)| *app == needed));
                let minimum =
                    asked.map(|(_, minimum)| minimum).or(matrix[needed].latest().map(|latest| latest.version));
                release.require(needed, minimum.unwrap_or_default());
            }
        }
        Ok(release)
    }

    /// A release's symbols, and the AL that makes them of the app's latest.
    fn content(&self, view: View<'_>, app: AppKey, change: Change) -> (Known, String) {
        let matrix = view.matrix();
        let base: Known = match matrix[app].latest() {
            Some(latest) => view.symbols(app, latest.version).map_err(|_| Unknown::BuildsOn(latest.version)),
            None => Ok(Arc::new(Symbols { has_bodies: true, ..Symbols::default() })),
        };
        let Some(cargo) = self.cargo else {
            return (base.and(Err(Unknown::NoSource)), self.outline(matrix, change));
        };
        let mut symbols = base.as_deref().cloned().unwrap_or_default();
        let parts = match change {
            Change::PendingMove => self.give(matrix, cargo, &mut symbols, Obsolete::PendingMove),
            Change::GiveUp => self.give(matrix, cargo, &mut symbols, Obsolete::Moved),
            Change::TakeOver | Change::TakeCompanions => self.take(matrix, cargo, &mut symbols, app),
        };
        // A stand-in id must not look like one that can be pasted.
        let without_id = [self.source, self.destination, self.common]
            .map(|app| &matrix[app])
            .into_iter()
            .filter(|app| app.id.is_none());
        let al = without_id
            .fold(parts.join("\n\n"), |al, app| al.replace(&format!("'{}'", app.id_or_stand_in()), &id_literal(app)));
        (base.map(|_| Arc::new(symbols)), al)
    }

    /// The AL as far as the names in the request tell it.
    fn outline(&self, matrix: &Matrix, change: Change) -> String {
        let (source, destination) = (&matrix[self.source], &matrix[self.destination]);
        let lines = match change {
            Change::PendingMove => giving_lines(Obsolete::PendingMove, destination),
            Change::GiveUp => giving_lines(Obsolete::Moved, destination),
            _ => vec![format!("MovedFrom = {};", id_literal(source))],
        };
        let is_taking = change == Change::TakeOver;
        let parts = self.request.items.iter().map(|item| {
            let place = if is_taking {
                format!("Copy {} from {}, with its id, and add:", item.label(), source.name)
            } else {
                format!("In {}, set:", item.label())
            };
            format!("{}\n{}", comment(&place), lines.join("\n"))
        });
        parts.collect::<Vec<String>>().join("\n\n")
    }

    fn give(&self, matrix: &Matrix, cargo: &Cargo, symbols: &mut Symbols, state: Obsolete) -> Vec<String> {
        let mark = |properties: &mut Properties, taker: AppKey| {
            (properties.obsolete, properties.moved_to) = (state, Some(matrix[taker].id_or_stand_in()));
        };
        let mut parts: Vec<String> = Vec::new();
        let tables = cargo.tables.iter().map(|table| (table, self.destination));
        for (object, taker) in tables.chain(cargo.companions.iter().map(|companion| (companion, self.common))) {
            let Some(own) = symbols.find_mut(object.kind, &object.name) else { continue };
            let mut lines = giving_lines(state, &matrix[taker]);
            if object.kind == ObjectKind::Table {
                mark(&mut own.properties, taker);
                lines.push(comment("Its fields and keys stay as they are."));
            } else if state == Obsolete::PendingMove {
                own.properties.obsolete = Obsolete::Pending;
                lines = vec!["ObsoleteState = Pending;".to_owned(), reason(&matrix[taker])];
            } else {
                symbols.objects.retain(|own| !own.answers_to(object.kind, &object.name));
                parts.push(comment(&format!("Delete {object}: {} declares it now.", matrix[taker].name)));
                continue;
            }
            parts.push(block(al_text::heading(object), &lines));
        }
        for holder in &cargo.fields {
            let own = symbols.find_mut(holder.kind, &holder.name).into_iter().flat_map(|own| &mut own.fields);
            own.filter(|field| holder.field(&field.name).is_some())
                .for_each(|field| mark(&mut field.properties, self.destination));
            let lines = giving_lines(state, &matrix[self.destination]);
            let fields: Vec<String> = holder.fields.iter().map(|field| block(field.to_string(), &lines)).collect();
            parts.push(block(al_text::heading(holder), &[block("fields", &fields)]));
        }
        parts
    }

    fn take(&self, matrix: &Matrix, cargo: &Cargo, symbols: &mut Symbols, app: AppKey) -> Vec<String> {
        let source = &matrix[self.source];
        let mut parts: Vec<String> = Vec::new();
        let tables = cargo.tables.iter().filter(|_| app == self.destination);
        for object in tables.chain(cargo.companions.iter().filter(|_| app == self.common)) {
            let mut copy = Object { file: "".into(), line: None, ..object.clone() };
            if copy.kind == ObjectKind::Table {
                receive(&mut copy.properties, source.id_or_stand_in());
            }
            let rest =
                comment(&format!("Copy its other properties, triggers and bodies from {} unchanged.", source.name));
            parts.push(al_text::object(&copy, vec![rest]));
            symbols.objects.retain(|own| !own.answers_to(copy.kind, &copy.name));
            symbols.objects.push(Arc::new(copy));
        }
        for holder in cargo.fields.iter().filter(|_| app == self.destination) {
            let mut fields = holder.fields.clone();
            fields.iter_mut().for_each(|field| receive(&mut field.properties, source.id_or_stand_in()));
            let lines: Vec<String> = fields.iter().map(al_text::field).collect();
            let position = home_for_fields(symbols, holder, &matrix[app]);
            let home = Arc::make_mut(&mut symbols.objects[position]);
            home.fields.append(&mut fields);
            parts.push(block(al_text::heading(home), &[block("fields", &lines)]));
        }
        parts
    }

    /// What no single release's validation sees: that the two ends agree, and that the source still compiles.
    fn check_both_ends(&self, view: View<'_>, planned: &[PlannedRelease]) -> Vec<Finding> {
        let symbols_after = |change: Change| {
            let release = planned.iter().find(|release| release.change == change)?;
            view.symbols(release.app, release.version).ok()
        };
        let (Some(cargo), Some(source)) = (self.cargo, symbols_after(Change::GiveUp)) else { return Vec::new() };
        let takers = [Change::TakeOver, Change::TakeCompanions].into_iter().filter_map(symbols_after);
        let mut findings: Vec<Finding> =
            takers.flat_map(|taker| compat::check_takeover(&taker, &source)).map(|change| change.finding).collect();
        for table in cargo.tables.iter().filter(|_| self.direction != Direction::Down) {
            let users = users_of(table, &source);
            if !users.is_empty() {
                let name = &view.matrix()[self.source].name;
                let message = format!(
                    "{name} would no longer see {table}, which is used by its {}. Removing those is not checked.",
                    some_of(users, 5)
                );
                let advice = "Mark them obsolete in the pending-move release and declare them in the destination, or move the table down instead.";
                findings.push(codes::NOT_CHECKED.finding(message).with_advice(advice).about_app(name));
            }
        }
        findings
    }
}

fn id_literal(app: &App) -> String {
    app.id.map_or_else(|| literal(&format!("<id of {}>", app.name)), |id| format!("'{id}'"))
}

fn reason(taker: &App) -> String {
    format!("ObsoleteReason = {};", literal(&format!("Moved to {}.", taker.name)))
}

fn giving_lines(state: Obsolete, taker: &App) -> Vec<String> {
    vec![format!("ObsoleteState = {state};"), reason(taker), format!("MovedTo = {};", id_literal(taker))]
}

fn receive(properties: &mut Properties, source: Uuid) {
    (properties.moved_from, properties.moved_to) = (Some(source), None);
    if matches!(properties.obsolete, Obsolete::PendingMove | Obsolete::Moved) {
        properties.obsolete = Obsolete::No;
    }
}

/// The position of the object that takes a holder's fields: the table itself, an extension of it, or a new extension.
fn home_for_fields(symbols: &mut Symbols, holder: &Object, app: &App) -> usize {
    let table = table_of(holder);
    let position = |kind: ObjectKind| {
        let is_home = |object: &Arc<Object>| object.kind == kind && is_same_name(table_of(object), table);
        symbols.objects.iter().position(|object| is_home(object) && object.properties.obsolete != Obsolete::Moved)
    };
    position(ObjectKind::Table).or(position(ObjectKind::TableExtension)).unwrap_or_else(|| {
        let in_ranges = symbols.manifest.id_ranges.iter().flat_map(|(first, last)| *first..=*last);
        let first_known = symbols.objects.iter().filter_map(|object| object.id).min().or(holder.id).unwrap_or_default();
        let is_free = |id: &u32| symbols.of_kind(ObjectKind::TableExtension).all(|other| other.id != Some(*id));
        let extension = Object {
            kind: ObjectKind::TableExtension,
            id: in_ranges.chain(first_known..=u32::MAX).find(is_free),
            name: format!("{} {table}", app.name).chars().take(LONGEST_NAME).collect::<String>().trim_end().to_owned(),
            extends: Some(table.to_owned()),
            ..Object::default()
        };
        symbols.objects.push(Arc::new(extension));
        symbols.objects.len() - 1
    })
}

fn lowered_floor(app: &App, floor: BcRelease) -> Option<Finding> {
    let latest = app.latest().filter(|latest| app.floor(latest) > floor)?;
    let message = format!(
        "{} {} is built for BC {}; its code is assumed to compile for BC {floor}.",
        app.name,
        latest.version,
        app.floor(latest)
    );
    Some(
        codes::ASSUMPTION
            .finding(message)
            .about_app(&app.name)
            .with_advice(format!("Compile it against BC {floor} first.")),
    )
}
