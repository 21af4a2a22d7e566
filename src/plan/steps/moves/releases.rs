//! The releases of a move, each validated like any other.

use super::contents::{MoveContents, Side};
use super::writing::Writer;
use super::{Direction, MoveRelease, MoveRole, Parties};
use crate::model::{AppKey, BcRelease, Dependency, Matrix, Needed, Planned, Release, Version};
use crate::plan::releases::{
    Content, MissingSymbols, MovedSymbol, PlanContext, PlannedMove, ReleaseSet, Settings, sees,
};
use crate::plan::steps::planned::Draft;
use crate::plan::steps::{StepError, app_json};
use crate::plan::validation::{FIRST_WITH_MOVES, Problem};
use crate::what_if::{Move, MoveItem};

pub(super) struct Builder<'a> {
    pub settings: &'a Settings,
    pub request: &'a Move,
    pub parties: Parties,
    pub floor: BcRelease,
    pub pending_floor: BcRelease,
    /// `None` without the source's symbols.
    pub contents: Option<&'a MoveContents>,
    /// What the apps that receive have to depend on.
    pub needed: Vec<Dependency>,
}

impl Builder<'_> {
    /// Publishes the move's submissions in order, each validated against the ones before.
    pub fn publish(&self, releases: &mut ReleaseSet) -> Result<Vec<MoveRelease>, StepError> {
        let mut planned: Vec<MoveRelease> = Vec::new();
        for submission in self.roles(&releases.matrix).chunk_by(|left, right| left.is_library_of(*right)) {
            let drafts: Vec<Draft> =
                submission.iter().map(|role| self.submit(releases, *role)).collect::<Result<_, _>>()?;
            let context = PlanContext { releases, settings: self.settings };
            planned.extend(
                drafts
                    .into_iter()
                    .zip(submission)
                    .map(|(draft, role)| MoveRelease { role: *role, planned: draft.validated(context) }),
            );
        }
        let key = |role: MoveRole| planned.iter().find(|release| release.role == role).map(|own| own.planned.key());
        if let Some((give_up, take_over)) = key(MoveRole::GiveUp).zip(key(MoveRole::TakeOver)) {
            releases.planned_moves.push(PlannedMove {
                give_up,
                take_over,
                symbols: self.moved_symbols(&releases.matrix),
            });
        }
        Ok(planned)
    }

    fn submit(&self, releases: &mut ReleaseSet, role: MoveRole) -> Result<Draft, StepError> {
        let (app, matrix) = (self.parties.app(role.side()), &releases.matrix);
        let (listed, release) = (&matrix[app], self.release(matrix, app, role)?);
        let floor = listed.floor(&release);
        let is_new = listed.line.is_none() && listed.releases.is_empty();
        let mut problems = Vec::from_iter(listed.id.filter(|_| is_new).map(Problem::NewApp));
        let built_for = listed.latest().map(|latest| listed.floor(latest)).filter(|built_for| *built_for > floor);
        problems.extend(built_for.map(|built_for| Problem::FloorLowered { built_for, floor }));
        let mut draft =
            Draft { app, release, content: Content::missing(MissingSymbols::NoSource), manifest: Vec::new(), problems };
        match self.contents {
            Some(contents) => {
                Writer { settings: self.settings, contents, parties: self.parties, role }.submit(releases, &mut draft)
            }
            None => {
                draft.manifest = app_json::changes(matrix, (app, &draft.release), None, Some(FIRST_WITH_MOVES));
                draft.submit(releases);
            }
        }
        Ok(draft)
    }

    fn roles(&self, matrix: &Matrix) -> Vec<MoveRole> {
        let Parties { source, destination, common, direction } = self.parties;
        let is_passed_on = direction == Direction::Down
            && matrix[source].latest().is_some_and(|latest| {
                latest.propagate_dependencies
                    && (latest.depends_on(destination) || matrix[destination].releases.is_empty())
            });
        let is_announced = self.contents.map_or(is_passed_on, |contents| contents.is_announced(is_passed_on));
        let rest = match direction {
            Direction::Down => vec![MoveRole::TakeOver, MoveRole::GiveUp],
            _ if common != destination => vec![MoveRole::TakeCompanions, MoveRole::GiveUp, MoveRole::TakeOver],
            _ => vec![MoveRole::GiveUp, MoveRole::TakeOver],
        };
        (!is_announced).then_some(MoveRole::PendingMove).into_iter().chain(rest).collect()
    }

    fn release(&self, matrix: &Matrix, key: AppKey, role: MoveRole) -> Result<Release, StepError> {
        let (app, source) = (&matrix[key], &matrix[self.parties.source]);
        // Giving a table up is the step that can break dependents, so it takes a new major.
        let raise = |highest: &Release| highest.version.bump(usize::from(role != MoveRole::GiveUp));
        let version = app.releases.last().map_or(Some(Version::new(1, 0, 0, 0)), raise);
        let floor = if role == MoveRole::PendingMove { self.pending_floor } else { self.floor };
        let move_partner =
            Some(if key == self.parties.source { self.parties.destination } else { self.parties.source });
        let mut release = Release {
            version: version.ok_or_else(|| StepError::NoVersionLeft(app.name.clone()))?,
            application: Some(floor.as_version()),
            countries: app.latest().or(source.latest()).map(|model| model.countries.clone()).unwrap_or_default(),
            propagate_dependencies: app.latest().is_some_and(|latest| latest.propagate_dependencies),
            dependencies: app.latest().map(|latest| latest.dependencies.clone()).unwrap_or_default(),
            // A move mends nothing, so what did not work before it does not after.
            incompatible_from: app.latest().and_then(|latest| latest.incompatible_from),
            planned: Some(Planned { move_partner, ..Planned::default() }),
            ..Release::default()
        };
        release.propagate_dependencies |= role == MoveRole::GiveUp && self.request.propagate;
        let partner = match (role, self.parties.direction) {
            (MoveRole::GiveUp, Direction::Down) => Some(self.parties.destination),
            (MoveRole::TakeOver, Direction::Up) => Some(self.parties.source),
            (MoveRole::GiveUp | MoveRole::TakeOver, Direction::Lateral) => {
                Some(self.parties.common).filter(|app| *app != self.parties.destination)
            }
            _ => None,
        };
        let latest = |app: AppKey| matrix[app].latest().map_or_else(Version::default, |latest| latest.version);
        partner.into_iter().for_each(|partner| release.require(partner, latest(partner)));
        let is_seen = |release: &Release, on: &Dependency| match on.target {
            Needed::App(app) => {
                app == key || sees(matrix, release, matrix[app].id_or_stand_in(), |app| matrix[app].latest())
            }
            Needed::Unknown { .. } => release.dependencies.iter().any(|dependency| dependency.target == on.target),
        };
        let unseen: Vec<Dependency> =
            self.needed.iter().filter(|on| role.side() != Side::Source && !is_seen(&release, on)).cloned().collect();
        release.dependencies.extend(unseen);
        release.dependencies.sort();
        Ok(release)
    }

    fn moved_symbols(&self, matrix: &Matrix) -> Vec<MovedSymbol> {
        let other_end = matrix[self.parties.destination].id_or_stand_in();
        if let Some(contents) = self.contents {
            return contents.moved_symbols(other_end);
        }
        let of_item = |item: &MoveItem| {
            let fields = item.fields.iter().cloned().map(Some).chain(item.fields.is_empty().then_some(None));
            fields
                .map(|field| MovedSymbol { table: item.table.clone(), table_id: None, field, other_end })
                .collect::<Vec<_>>()
        };
        self.request.items.iter().flat_map(of_item).collect()
    }
}
