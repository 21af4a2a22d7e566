//! What has to go along with the tables and fields that were asked for, by what the source's code uses.
//!
//! - What moves needs to see all that it uses. That goes along, unless the destination sees the source.
//! - A source that cannot see the destination can no longer use what has moved. So a companion that uses it goes with
//!   it, and so do a table's own pages. Other users stay and are named, unless the request takes them along.
//! - What both sides of a lateral move need goes to a dependency of both.

use std::collections::{BTreeMap, BTreeSet};

use super::Direction;
use super::contents::{Leaving, MoveContents, Side, Why, has_left};
use crate::al::ObjectKind;
use crate::symbols::{Access, Setting};
use crate::uses::{Guess, Member, Piece, Site, Use};

/// From a piece to the pieces that it uses, or that use it.
type Links = BTreeMap<Piece, BTreeSet<Piece>>;

struct Search<'a> {
    contents: &'a MoveContents,
    direction: Direction,
    staying_tables: BTreeSet<usize>,
    /// Between the pieces that move as one.
    uses: Vec<Use>,
}

impl MoveContents {
    pub(super) fn find_companions(&mut self, direction: Direction, takes_users: bool) {
        let mut search = Search { contents: self, direction, staying_tables: self.staying_tables(), uses: Vec::new() };
        search.uses = search.between_units();
        let mut leaving = self.leaving.clone();
        while let more @ [_, ..] = &search.must_follow(&leaving, takes_users)[..] {
            leaving.extend(more.iter().map(|(piece, why)| (piece.clone(), Leaving::to_destination(why.clone()))));
        }
        search.place_needs(&mut leaving);
        (self.controls, self.leaving) = (search.controls(&leaving), leaving);
    }

    fn leaving_with(&self, piece: &Piece) -> Option<&Leaving> {
        self.leaving.get(piece).or_else(|| self.leaving.get(&Piece::whole(piece.object)))
    }

    /// The guessed uses whose two ends part, and no longer see each other.
    pub(super) fn parted_guesses(&self, direction: Direction) -> impl Iterator<Item = &Guess> {
        self.uses.guesses.iter().filter(move |Guess { meant: Use { user, used, site, .. }, .. }| {
            let (from, to) = (self.leaving_with(user), self.leaving_with(used));
            let is_certain = *site == Site::FieldGroup && user.object == used.object;
            let sees = match [from, to].map(|own| own.map_or(Side::Source, |own| own.to)) {
                [Side::Source, Side::Destination] => direction == Direction::Down,
                [Side::Destination, Side::Source] => direction == Direction::Up,
                [from, to] => from == to || to == Side::Common,
            };
            !sees && !is_certain && to.is_none_or(|own| !own.is_copied)
        })
    }

    /// Each pair of apps in which the second uses something internal of the first.
    pub(super) fn friends(&self, direction: Direction) -> BTreeSet<(Side, Side)> {
        let leaving = |piece: &Piece| self.leaving_with(piece);
        let mut pairs: BTreeSet<(Side, Side)> = BTreeSet::new();
        for Use { user, used, site, .. } in self.uses.own.iter().filter(|own| own.is_internal) {
            let owner = leaving(used).filter(|own| !own.is_copied).map_or(Side::Source, |own| own.to);
            let stays = *site == Site::FieldType || leaving(user).is_none_or(|own| own.is_copied);
            let users = leaving(user).map(|own| own.to).into_iter().chain(stays.then_some(Side::Source));
            pairs.extend(users.map(|user| (owner, user)));
        }
        // An extension of an internal table names it too.
        let is_internal = |table: &usize| !self.project.symbols.objects[*table].is_public();
        pairs.extend(self.staying_tables().iter().any(is_internal).then_some((Side::Source, Side::Destination)));
        pairs.retain(|pair| match pair {
            (Side::Common, user) => *user != Side::Common,
            (Side::Destination, Side::Source) => direction == Direction::Down,
            (Side::Source, Side::Destination) => direction == Direction::Up,
            _ => false,
        });
        pairs
    }
}

/// What `starts` lead to through the pieces that `admits` takes, each with the piece that led there.
fn reach<'p>(
    starts: impl Iterator<Item = &'p Piece>,
    links: &'p Links,
    admits: impl Fn(&Piece) -> bool,
) -> BTreeMap<Piece, Piece> {
    let (mut queue, mut found, mut position): (Vec<&Piece>, BTreeMap<Piece, Piece>, usize) =
        (starts.collect(), BTreeMap::new(), 0);
    while let Some(&from) = queue.get(position) {
        position += 1;
        for next in links.get(from).into_iter().flatten() {
            if admits(next) && !found.contains_key(next) {
                found.insert(next.clone(), from.clone());
                queue.push(next);
            }
        }
    }
    found
}

fn links<'p>(pairs: impl Iterator<Item = (&'p Piece, &'p Piece)>) -> Links {
    let mut links = Links::new();
    pairs.for_each(|(from, to)| _ = links.entry(from.clone()).or_default().insert(to.clone()));
    links
}

impl Search<'_> {
    /// Whether an object stays whatever happens, so that its members move one by one.
    fn is_split(&self, piece: &Piece) -> bool {
        self.contents.object(piece).kind == ObjectKind::TableExtension || self.staying_tables.contains(&piece.object)
    }

    fn between_units(&self) -> Vec<Use> {
        let unit = |piece: &Piece| if self.is_split(piece) { piece.clone() } else { Piece::whole(piece.object) };
        // A permission set just loses its entry.
        let all = self.contents.uses.own.iter().filter(|own| own.site != Site::Permission);
        let mut uses: Vec<Use> =
            all.map(|own| Use { user: unit(&own.user), used: unit(&own.used), ..own.clone() }).collect();
        // Each field of an extension needs the table.
        let headings: Vec<Use> =
            uses.iter().filter(|used| used.site == Site::Heading && self.is_split(&used.user)).cloned().collect();
        for heading in headings {
            let fields =
                self.contents.object(&heading.user).fields.iter().map(|field| Some(Member::Field(field.name.clone())));
            uses.extend(fields.map(|member| Use { user: Piece { member, ..heading.user.clone() }, ..heading.clone() }));
        }
        uses.retain(|used| used.user != used.used);
        uses
    }

    fn can_move(&self, piece: &Piece) -> bool {
        let object = self.contents.object(piece);
        let is_part_that_moves = match &piece.member {
            None => !self.is_split(piece),
            // An extension's trigger runs at another time than the table's own.
            Some(Member::Trigger(_)) => object.kind == ObjectKind::TableExtension,
            Some(_) => true,
        };
        is_part_that_moves && !has_left(object, self.contents.field(piece))
    }

    fn is_code(&self, piece: &Piece) -> bool {
        matches!(piece.member, Some(Member::Procedure(_) | Member::Variable(_)))
    }

    /// Whether only the code of its own object can name a member.
    fn is_private(&self, piece: &Piece) -> bool {
        let object = self.contents.object(piece);
        match &piece.member {
            Some(Member::Procedure(name)) => {
                let mut overloads = object.procedures.iter().filter(|procedure| procedure.name == *name);
                overloads.all(|overload| overload.access == Access::Local && overload.event.is_none())
            }
            Some(Member::Variable(name)) => {
                object.variables.iter().any(|variable| variable.name == *name && !variable.is_protected)
            }
            _ => false,
        }
    }

    /// The controls that a page extension of the destination's can show instead.
    fn controls(&self, leaving: &BTreeMap<Piece, Leaving>) -> BTreeSet<(usize, String)> {
        let control = |Use { user, used, site, .. }: &Use| {
            let (Site::ControlSource(name), page) = (site, self.contents.object(user)) else { return None };
            let is_extensible =
                !page.properties.is(Setting::PageType, "API") && !page.properties.is(Setting::Extensible, "false");
            let can_extend =
                is_extensible && (page.kind == ObjectKind::PageExtension || self.direction == Direction::Up);
            let is_lost =
                leaving.get(used).is_some_and(|own| own.to == Side::Destination) && self.contents.field(used).is_some();
            (can_extend && is_lost && !leaving.contains_key(user)).then(|| (user.object, name.clone()))
        };
        self.uses.iter().filter(|_| self.direction != Direction::Down).filter_map(control).collect()
    }

    /// The uses that are still there once the controls and field groups have lost what leaves.
    fn lasting(&self, leaving: &BTreeMap<Piece, Leaving>) -> Vec<&Use> {
        let controls = self.controls(leaving);
        let is_cut = |own: &Use| match &own.site {
            Site::ControlSource(name) | Site::InsideControl(name) => {
                controls.contains(&(own.user.object, name.clone()))
            }
            site => *site == Site::FieldGroup,
        };
        self.uses.iter().filter(|used| !is_cut(used)).collect()
    }

    fn needs(&self, leaving: &BTreeMap<Piece, Leaving>) -> BTreeMap<Piece, Piece> {
        let links = links(self.uses.iter().map(|used| (&used.user, &used.used)));
        reach(leaving.keys(), &links, |piece| self.can_move(piece) && !leaving.contains_key(piece))
    }

    /// What cannot stay in a source that no longer sees what leaves.
    fn must_follow(&self, leaving: &BTreeMap<Piece, Leaving>, takes_users: bool) -> Vec<(Piece, Why<Piece>)> {
        if self.direction == Direction::Down {
            return Vec::new();
        }
        let (lasting, needs) = (self.lasting(leaving), self.needs(leaving));
        let users = links(lasting.iter().map(|own| (&own.used, &own.user)));
        let is_base = |usage: &&&Use| {
            let extends = usage.site == Site::Heading && self.contents.object(&usage.user).extends.is_some();
            (usage.site == Site::SourceTable || extends)
                && usage.user.member.is_none()
                && leaving.contains_key(&usage.used)
        };
        let made_for_it: BTreeSet<&Piece> = lasting.iter().filter(is_base).map(|usage| &usage.user).collect();
        let is_taken = |piece: &Piece| {
            self.can_move(piece)
                && !leaving.contains_key(piece)
                && (takes_users || needs.contains_key(piece) || made_for_it.contains(piece))
        };
        reach(leaving.keys(), &users, is_taken).into_iter().map(|(piece, used)| (piece, Why::Uses(used))).collect()
    }

    /// Adds what the leaving pieces need and could not see otherwise.
    fn place_needs(&self, leaving: &mut BTreeMap<Piece, Leaving>) {
        let links = links(self.lasting(leaving).into_iter().map(|own| (&own.user, &own.used)));
        let is_out_of_sight = |piece: &Piece| self.direction != Direction::Up || self.is_private(piece);
        let needs = reach(leaving.keys(), &links, |piece| {
            self.can_move(piece) && !leaving.contains_key(piece) && is_out_of_sight(piece)
        });
        let is_leaving = |piece: &Piece| leaving.contains_key(piece) || needs.contains_key(piece);
        // The source still has its staying code, what other apps can call, and the types of its stubs' fields.
        let is_root = |own: &&Use| !is_leaving(&own.user) || own.site == Site::FieldType;
        let callable = needs.keys().filter(|piece| self.is_code(piece) && !self.is_private(piece));
        let stays_too =
            |piece: &Piece| needs.contains_key(piece) && (self.is_code(piece) || self.direction == Direction::Lateral);
        let roots: BTreeSet<&Piece> = self
            .uses
            .iter()
            .filter(is_root)
            .map(|own| &own.used)
            .chain(callable)
            .filter(|piece| stays_too(piece))
            .collect();
        let shared = reach(roots.iter().copied(), &links, stays_too);
        let placed: Vec<(Piece, Leaving)> = needs
            .iter()
            .map(|(piece, user)| {
                let is_shared = roots.contains(piece) || shared.contains_key(piece);
                let to = if is_shared && !self.is_code(piece) { Side::Common } else { Side::Destination };
                (
                    piece.clone(),
                    Leaving { to, why: Why::NeededBy(user.clone()), is_copied: is_shared && self.is_code(piece) },
                )
            })
            .collect();
        leaving.extend(placed);
    }
}
