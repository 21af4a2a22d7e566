//! Words for what validation finds about a move.

use std::collections::BTreeSet;

use uuid::Uuid;

use super::{codes, release_name};
use crate::al::quoted;
use crate::compat::{Change, Rule};
use crate::model::text::{count, list, some_of};
use crate::model::{App, AppKey, Country, Finding, Matrix, Needed};
use crate::plan::releases::MovedSymbol;
use crate::plan::validation::{Meeting, Refusal, Refused};
use crate::uses::AlCode;

/// Why a table or field cannot move, as the rest of a sentence about it.
pub(crate) fn refusal(why: &Refusal) -> String {
    match why {
        Refusal::MovedAway => "has been moved away already".to_owned(),
        Refusal::MovedHere => "was moved here from another app".to_owned(),
        Refusal::FieldMovedHere(field) => format!("has the field {}, which was moved here", quoted(field)),
        Refusal::InKey(key) => format!("is in the key {}", quoted(key)),
    }
}

/// For one release of an app.
pub(super) struct MoveWords<'a> {
    pub matrix: &'a Matrix,
    pub app: &'a App,
    pub release: &'a str,
}

fn names(moved: &[MovedSymbol], most: usize) -> String {
    some_of(moved.iter().map(MovedSymbol::to_string).collect::<BTreeSet<String>>(), most)
}

impl MoveWords<'_> {
    fn name(&self, app: AppKey) -> &str {
        &self.matrix[app].name
    }

    fn meeting(&self, Meeting { source, destination, bc, country }: &Meeting) -> String {
        let is_limited = |app: AppKey| self.matrix[app].public().any(|release| !release.countries.is_empty());
        let place = match *country {
            Country::ELSEWHERE if is_limited(source.0) || is_limited(destination.0) => {
                " outside the listed countries".to_owned()
            }
            Country::ELSEWHERE => String::new(),
            _ => format!(" in {country}"),
        };
        format!(
            "On BC {bc}{place}, {} meets {}",
            release_name(self.matrix, *source),
            release_name(self.matrix, *destination)
        )
    }

    /// Why nothing can be said of the app with an id.
    fn absent(&self, id: Uuid) -> String {
        match self.matrix.with_id_or_stand_in(id) {
            Some(app) => format!("{}, which has no release with symbols to meet it", self.name(app)),
            None => format!("the app {id}, which is not in the matrix"),
        }
    }

    pub fn pte(&self, pte: AppKey) -> Finding {
        let finding = codes::MOVE_PTE.finding(format!("{} is a PTE.", self.name(pte))).about_app(self.name(pte));
        self.matrix.locate(finding, self.matrix[pte].line)
    }

    pub fn refused(Refused { kind, holder, field, why, location }: &Refused) -> Finding {
        let symbol = match field {
            Some(field) => format!("field {}.{}", quoted(holder), quoted(field)),
            None => format!("{kind} {}", quoted(holder)),
        };
        let code = if matches!(why, Refusal::InKey(_)) { codes::MOVE_KEY_FIELD } else { codes::MOVE_TWICE };
        let finding = code.finding(format!("The {symbol} {}.", refusal(why)));
        Finding { symbol: Some(symbol), ..finding.at(location.clone()) }
    }

    pub fn disagreement(&self, meeting: &Meeting, change: &Change) -> Finding {
        let message = format!("{}: {}", self.meeting(meeting), change.finding.message);
        Finding { message, ..change.finding.clone().about_app(self.name(meeting.destination.0)) }
    }

    pub fn not_taken_over(&self, meeting: &Meeting, moved: &[MovedSymbol]) -> Finding {
        let (destination, bc) = (self.name(meeting.destination.0), meeting.bc);
        codes::MOVE_INCOMPLETE
            .finding(format!("{}, which does not take over {}.", self.meeting(meeting), names(moved, 5)))
            .with_advice(format!("Publish a release of {destination} with MovedFrom on each, for BC {bc}."))
    }

    pub fn source_not_at_hand(&self, id: Uuid) -> Finding {
        let message = format!("{} takes data over from {}. That end is not checked.", self.release, self.absent(id));
        Rule::AS0116.explanation().finding(message).with_advice("Add that app to the matrix, with a `source`.")
    }

    pub fn destination_not_at_hand(&self, id: Uuid) -> Finding {
        let message = format!("{} gives data up to {}. That end is not checked.", self.release, self.absent(id));
        codes::NOT_CHECKED.finding(message).with_advice("Add that app to the matrix, with a `source`.")
    }

    pub fn found(&self, source: AppKey, moved: &[MovedSymbol]) -> Finding {
        let message = format!("{} has taken over from {}: {}.", self.release, self.name(source), names(moved, 40));
        Finding { advice: None, ..codes::MOVE_FOUND.finding(message) }
    }

    pub fn no_ids(&self, apps: &[AppKey]) -> Finding {
        let apps = list(apps.iter().map(|app| self.name(*app)));
        codes::ASSUMPTION
            .finding(format!(
                "The matrix has no id for {apps}, so the AL shows a placeholder, and an export has a made-up one."
            ))
            .with_advice("Add `id` to the app, and the code is ready to ship.")
    }

    pub fn cannot_extend(&self, table: &str, destination: AppKey) -> Finding {
        let (destination, table, source) = (self.name(destination), quoted(table), &self.app.name);
        codes::MOVE_UNSEEN.finding(format!("{destination} cannot extend table {table}, which stays in {source}."))
    }

    pub fn needs_dependent(&self, objects: &[String], owner: AppKey, destination: AppKey) -> Finding {
        let (objects, owner, destination) = (some_of(objects, 5), self.name(owner), self.name(destination));
        codes::MOVE_UNSEEN.finding(format!("What moves needs {objects} of {owner}, which depends on {destination}."))
    }

    pub fn may_be_needed(&self, target: &Needed) -> Finding {
        let owner = match target {
            Needed::App(app) => self.name(*app),
            Needed::Unknown { label, .. } => label,
        };
        codes::ASSUMPTION
            .finding(format!("What moves names objects that may be of {owner}, which has no symbols. Its new app gets that dependency."))
            .with_advice(format!("Add {owner} to the matrix with a `source`, or drop the dependency if it compiles without."))
    }

    pub fn lost(&self, name: &str, code: AlCode) -> Finding {
        let message =
            format!("{} does not compile: {} resolved before the move, and does not here.", self.release, quoted(name));
        let advice = "Move that too, or change the code in the source so that it does without, and plan again.";
        Finding { symbol: Some(quoted(name).into_owned()), ..code.explanation().finding(message).with_advice(advice) }
    }

    pub fn variable_copied(holder: &str, variable: &str) -> Finding {
        let message = format!(
            "Code that moves and code that stays both use the variable {}.{}.",
            quoted(holder),
            quoted(variable)
        );
        codes::MOVE_SPLITS_VARIABLE.finding(message)
    }

    pub fn external_events(&self, names: &[String]) -> Finding {
        let (events, names) = (count(names.len(), "external business event"), some_of(names, 5));
        codes::MOVE_ENDS_EXTERNAL_EVENT.finding(format!("The move takes {events} out of {}: {names}.", self.release))
    }

    pub fn use_guessed(name: &str, table: &str) -> Finding {
        let (name, table) = (quoted(name), quoted(table));
        codes::NOT_CHECKED.finding(format!("{name} here may mean {table}.{name}, which the move puts out of its sight. That is not checked, since table {table} is not at hand.")).with_advice("Give the matrix the symbols of the app that has the table, and plan again.")
    }

    pub fn new_permission_set(&self, set: &str) -> Finding {
        let message =
            format!("What moves leaves the source's permission sets, and {} has it in {}.", self.release, quoted(set));
        codes::MOVE_CHANGES_PERMISSIONS.finding(message)
    }
}
