//! A release's part in moves: whether it may take part, and whether both ends agree wherever they meet.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use uuid::Uuid;

use super::Subject;
use super::movable::{Refusal, Refused, holders, refusal};
use super::problem::Problem;
use crate::al::ObjectKind;
use crate::compat::{self, Change, Rule};
use crate::model::{AppKey, BcRelease, Country, Scope, Version};
use crate::plan::install::Resolver;
use crate::plan::releases::{MovedSymbol, sees, table_of};
use crate::symbols::{Field, Object, Symbols};

/// Outside Microsoft, a move compiles only with this release's runtime or a later one.
pub(crate) const FIRST_WITH_MOVES: BcRelease = BcRelease::new(26, 0);

/// A source's release and a destination's, and the first place where an installation would choose them together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Meeting {
    pub source: (AppKey, Version),
    pub destination: (AppKey, Version),
    pub bc: BcRelease,
    pub country: Country,
}

/// A release with symbols, and the version below it.
struct Party<'s, 'a> {
    subject: &'s Subject<'a>,
    own: Arc<Symbols>,
    below: Option<Arc<Symbols>>,
}

pub(super) fn check(resolver: &mut Resolver<'_>, subject: &Subject<'_>) -> Vec<Problem> {
    let (context, key) = (subject.context, subject.key);
    let own = context.symbols_as_read(key, subject.release.version).ok();
    let ends = |list: fn(&Symbols) -> Vec<MovedSymbol>| -> BTreeSet<Uuid> {
        own.iter().flat_map(|own| list(own)).map(|moved| moved.other_end).collect()
    };
    let (mut sources, destinations) = (ends(MovedSymbol::taken_over_in), ends(MovedSymbol::leaving_in));
    let mut problems = parties(subject, &sources | &destinations);
    let is_in_no_move = sources.is_empty() && destinations.is_empty() && !subject.release.is_planned();
    let own = own.filter(|_| !is_in_no_move).and_then(|_| context.symbols(key, subject.release.version).ok());
    let Some(own) = own else { return problems };
    let below = subject.app.below(subject.release.version).and_then(|below| context.symbols(key, below.version).ok());
    let party = Party { subject, own, below };
    problems.extend(party.refusals().into_iter().map(Problem::CannotMove));
    sources.extend(party.unnamed_sources());
    sources.into_iter().for_each(|id| problems.extend(party.as_destination(resolver, id)));
    destinations.into_iter().for_each(|id| problems.extend(party.as_source(resolver, id)));
    problems
}

/// The rules that need to know only which apps take part.
fn parties(subject: &Subject<'_>, other_ends: BTreeSet<Uuid>) -> Vec<Problem> {
    let (matrix, planned) =
        (subject.matrix(), subject.release.planned.as_ref().and_then(|planned| planned.move_partner));
    if other_ends.is_empty() && planned.is_none() {
        return Vec::new();
    }
    let listed = other_ends.into_iter().filter_map(|id| matrix.with_id_or_stand_in(id));
    let apps: BTreeSet<AppKey> = listed.chain(planned).chain([subject.key]).collect();
    let mut problems: Vec<Problem> =
        apps.into_iter().filter(|app| matrix[*app].scope == Scope::Pte).map(Problem::PteInMove).collect();
    if subject.floor.major() > 0 && subject.floor < FIRST_WITH_MOVES && !subject.app.is_microsofts() {
        problems.push(Problem::MoveBefore26 { floor: subject.floor });
    }
    problems
}

/// The stub stays as it was on the day of the move, while the destination goes on to retire and move what it took.
/// Those steps are judged between its own releases. Between the two ends, identity and stored data must agree for good.
fn holds_for_good(change: &Change) -> bool {
    change.breaks_schema()
        || matches!(change.rule, Rule::AS0118 | Rule::AS0119 | Rule::AS0120 | Rule::AS0121 | Rule::AS0122)
}

impl Party<'_, '_> {
    /// What `list` finds in this release and not in the version below, with the app `id` at its other end.
    fn new_with(&self, id: Uuid, list: fn(&Symbols) -> Vec<MovedSymbol>) -> Vec<MovedSymbol> {
        let known = self.below.as_deref().map(list).unwrap_or_default();
        list(&self.own).into_iter().filter(|moved| moved.other_end == id && !known.contains(moved)).collect()
    }

    fn refusals(&self) -> Vec<Refused> {
        let gone = self.below.as_deref().map(MovedSymbol::given_up_in).unwrap_or_default();
        let still_gone = MovedSymbol::given_up_in(&self.own);
        let refused = |holder: &Object, field: Option<&Field>| {
            let is_it = |moved: &&MovedSymbol| {
                moved.table == table_of(holder) && moved.field.as_ref() == field.map(|field| &field.name)
            };
            let moves_again = gone.iter().filter(is_it).any(|moved| !still_gone.contains(moved));
            let why = if moves_again { Refusal::MovedAway } else { refusal(holder, field, holders(&self.own))? };
            // Microsoft moves its own tables as often as it likes.
            (matches!(why, Refusal::InKey(_)) || !self.subject.app.is_microsofts())
                .then(|| Refused::new(&self.own, holder, field, why))
        };
        let of_holder = |holder: &Object| -> Vec<Refused> {
            let leaving = holder.fields.iter().filter(|field| field.properties.moved_to.is_some());
            match holder.properties.moved_to {
                Some(_) => refused(holder, None).into_iter().collect(),
                None => leaving.filter_map(|field| refused(holder, Some(field))).collect(),
            }
        };
        holders(&self.own).flat_map(of_holder).collect()
    }

    /// The publisher's other apps that give something to this one, which a submission may declare without `MovedFrom`.
    /// A published release is caught at that when its source is validated.
    fn unnamed_sources(&self) -> Vec<Uuid> {
        let (context, matrix, app) = (self.subject.context, self.subject.matrix(), self.subject.app);
        let fields = |symbols: &Symbols| -> BTreeSet<(Option<u32>, u32)> {
            let table_id = |holder: &Object| holder.id.filter(|_| holder.kind == ObjectKind::Table);
            holders(symbols)
                .flat_map(|holder| holder.fields.iter().map(move |field| (table_id(holder), field.id)))
                .collect()
        };
        if !self.subject.release.is_planned()
            || fields(&self.own).is_subset(&self.below.as_deref().map(fields).unwrap_or_default())
        {
            return Vec::new();
        }
        let is_sibling =
            |other: &AppKey| *other != self.subject.key && matrix[*other].is_microsofts() == app.is_microsofts();
        let latest: Vec<(AppKey, Version)> = matrix
            .keys()
            .filter(is_sibling)
            .filter_map(|other| Some((other, matrix[other].latest()?.version)))
            .collect();
        context.read_ahead(latest.iter().copied());
        let gives = |(other, version): &(AppKey, Version)| {
            let leaving = context.symbols_as_read(*other, *version).map(|own| MovedSymbol::leaving_in(&own));
            leaving.is_ok_and(|leaving| leaving.iter().any(|moved| moved.other_end == app.id_or_stand_in()))
        };
        latest.into_iter().filter(gives).map(|(other, _)| matrix[other].id_or_stand_in()).collect()
    }

    /// Each release of the app `id` that this one meets, with its symbols.
    fn meetings(&self, resolver: &mut Resolver<'_>, id: Uuid, is_source: bool) -> Vec<(Meeting, Option<Arc<Symbols>>)> {
        let Subject { context, key, release, floor, .. } = *self.subject;
        let Some(other) = context.matrix().with_id_or_stand_in(id).filter(|other| *other != key) else {
            return Vec::new();
        };
        let mut first_places: BTreeMap<Version, (BcRelease, Country)> = BTreeMap::new();
        for (bc, country) in self.subject.places() {
            resolver.enter_validation(bc, Some(country));
            // A destination met the source on its floor when it was submitted, even if it is hidden there now.
            if ((!is_source && bc == floor) || self.subject.is_in_play(resolver))
                && let Some(chosen) = resolver.choice(other)
            {
                first_places.entry(chosen.version).or_insert((bc, country));
            }
        }
        context.read_ahead(first_places.keys().map(|version| (other, *version)));
        let meeting = |(version, (bc, country))| {
            let (own, theirs) = ((key, release.version), (other, version));
            let (source, destination) = if is_source { (own, theirs) } else { (theirs, own) };
            (Meeting { source, destination, bc, country }, context.symbols(other, version).ok())
        };
        first_places.into_iter().map(meeting).collect()
    }

    fn as_destination(&self, resolver: &mut Resolver<'_>, id: Uuid) -> Vec<Problem> {
        let (arrivals, meetings) = (self.new_with(id, MovedSymbol::taken_over_in), self.meetings(resolver, id, false));
        let mut problems: Vec<Problem> = Vec::new();
        if !arrivals.is_empty() && (meetings.is_empty() || has_gaps(&meetings)) {
            problems.push(Problem::SourceNotAtHand(id));
        }
        for (meeting, source) in meetings.iter().filter_map(|(meeting, source)| Some((*meeting, source.as_deref()?))) {
            let mut changes: Vec<Change> =
                compat::check_takeover(&self.own, source).into_iter().filter(holds_for_good).collect();
            if !arrivals.is_empty() {
                let on_arrival: Vec<Change> =
                    self.on_arrival(source).filter(|change| !changes.contains(change)).collect();
                changes.extend(on_arrival);
            }
            problems.extend(changes.into_iter().map(|change| Problem::EndsDisagree { meeting, change }));
        }
        let is_given = |moved: &MovedSymbol| {
            meetings.iter().flat_map(|(_, source)| source).any(|source| moved.is_given_up_by(source))
        };
        let moved: Vec<MovedSymbol> = arrivals.into_iter().filter(is_given).collect();
        if let Some((meeting, _)) = meetings.first().filter(|_| !moved.is_empty() && !self.subject.release.is_planned())
        {
            problems.push(Problem::MoveFound { source: meeting.source.0, moved });
        }
        problems
    }

    /// All of the analyzer's rules, for what arrives with this very release.
    fn on_arrival(&self, source: &Symbols) -> impl Iterator<Item = Change> {
        let Subject { app, release, .. } = *self.subject;
        let changes =
            compat::check_new_takeovers(self.below.as_deref().unwrap_or(&Symbols::default()), &self.own, &[source]);
        // The first release that a matrix lists may have taken the table long ago, and retired its fields since.
        let may_be_later = self.below.is_none() && !release.is_planned();
        // AS0116 is about the other sources here, and those have meetings of their own.
        let counts =
            move |rule: Rule| !app.is_microsofts() && rule != Rule::AS0116 && !(may_be_later && rule == Rule::AS0115);
        changes.into_iter().filter(move |change| counts(change.rule))
    }

    /// A field of a table that stays can only go to an app that depends on this one, and the destination does not yet.
    fn cannot_extend_yet(&self, id: Uuid) -> Option<Problem> {
        let (matrix, destination) = (self.subject.matrix(), self.subject.matrix().with_id_or_stand_in(id)?);
        let is_by_hand = self.subject.release.planned.as_ref().is_none_or(|planned| planned.move_partner.is_none());
        let sees_it =
            sees(matrix, matrix[destination].latest()?, self.subject.app.id_or_stand_in(), |app| matrix[app].latest());
        let mut leaving = self.new_with(id, MovedSymbol::leaving_in).into_iter().filter(|_| is_by_hand && !sees_it);
        let staying =
            leaving.find(|moved| moved.field.is_some() && self.own.find(ObjectKind::Table, &moved.table).is_some())?;
        Some(Problem::CannotExtendYet { table: staying.table, destination })
    }

    fn as_source(&self, resolver: &mut Resolver<'_>, id: Uuid) -> Vec<Problem> {
        let meetings = self.meetings(resolver, id, true);
        let mut problems: Vec<Problem> = Vec::new();
        let is_unlisted = self.subject.matrix().with_id_or_stand_in(id).is_none();
        if (is_unlisted || has_gaps(&meetings)) && !self.new_with(id, MovedSymbol::given_up_in).is_empty() {
            problems.push(Problem::DestinationNotAtHand(id));
        }
        problems.extend(self.cannot_extend_yet(id));
        let given_up: Vec<MovedSymbol> =
            MovedSymbol::given_up_in(&self.own).into_iter().filter(|moved| moved.other_end == id).collect();
        for (meeting, destination) in meetings.iter().filter_map(|(meeting, other)| Some((*meeting, other.as_deref()?)))
        {
            // What a destination claims beyond what this release offers is the destination's fault.
            let is_own =
                |change: &Change| holds_for_good(change) && !matches!(change.rule, Rule::AS0119 | Rule::AS0122);
            let changes = compat::check_takeover(destination, &self.own).into_iter().filter(is_own);
            problems.extend(changes.map(|change| Problem::EndsDisagree { meeting, change }));
            let moved: Vec<MovedSymbol> =
                given_up.iter().filter(|moved| !moved.is_taken_by(destination)).cloned().collect();
            if !moved.is_empty() && destination.unread.is_empty() {
                problems.push(Problem::NotTakenOver { meeting, moved });
            }
        }
        problems
    }
}

fn has_gaps(meetings: &[(Meeting, Option<Arc<Symbols>>)]) -> bool {
    meetings.iter().any(|(_, symbols)| symbols.as_ref().is_none_or(|symbols| !symbols.unread.is_empty()))
}
