//! Words for what validation finds about a release.

use super::moves::MoveWords;
use super::{code, codes, environment_names, release_name, updates, uses};
use crate::compat::Change;
use crate::disk::FileError;
use crate::model::text::{count, list, some_of};
use crate::model::{App, AppKey, Country, Finding, Matrix, Version};
use crate::plan::releases::{MissingSymbols, PlanContext};
use crate::plan::search::{BreakingChangeFix, forward_version};
use crate::plan::steps::APPSOURCE_IDS;
use crate::plan::validation::{IdentityPart, ManifestKey, Problem, ReleaseDiagnostic, Ruling, SubstituteFault};
use crate::what_if::EditAction;

pub(super) fn finding(context: PlanContext<'_>, diagnostic: &ReleaseDiagnostic) -> Finding {
    let (matrix, ReleaseDiagnostic { app, version, problem }) = (context.matrix(), diagnostic);
    let words =
        Words { matrix, app: &matrix[*app], version: *version, release: release_name(matrix, (*app, *version)) };
    let mut finding = words.finding(problem);
    finding.severity = problem.weight().severity();
    finding.app.get_or_insert_with(|| matrix[*app].name.clone());
    let advice = BreakingChangeFix::of(context, diagnostic).and_then(|fix| advice_against_next(&fix, words.app));
    Finding { advice: advice.or(finding.advice), ..finding }
}

/// "everywhere", "in other countries" or "in DK and US".
pub(super) fn place(countries: &[Country], is_only_market: bool) -> String {
    match (countries, is_only_market) {
        ([], true) => "everywhere".to_owned(),
        ([], false) => "in other countries".to_owned(),
        _ => format!("in {}", list(countries)),
    }
}

/// "in DK and other countries".
fn where_named(countries: &[Country]) -> String {
    let name = |country: &Country| {
        if *country == Country::ELSEWHERE { "other countries".to_owned() } else { country.to_string() }
    };
    format!("in {}", list(countries.iter().rev().map(name)))
}

/// `None` where the rule's own advice holds.
fn advice_against_next(fix: &BreakingChangeFix, app: &App) -> Option<String> {
    let next = fix.next?;
    let forward = fix.forward.as_ref().and(forward_version(app, next));
    Some(match (fix.edit.as_ref().map(|edit| &edit.action), forward) {
        (Some(EditAction::Internal), _) => format!("Make it internal in the hotfix, since {next} does not have it."),
        (Some(EditAction::Obsolete), _) => format!("Mark it obsolete in the hotfix, since {next} has dropped it."),
        (Some(_), Some(forward)) => format!("Ship it in {forward} first, or leave it out of the hotfix."),
        (None, Some(forward)) => format!("{next} has lost this data: put it back in {forward} first."),
        (_, None) => format!("Declare it as {next} does, or ship the change above {next} first."),
    })
}

struct Words<'a> {
    matrix: &'a Matrix,
    app: &'a App,
    version: Version,
    /// The app's name and the version.
    release: String,
}

impl Words<'_> {
    fn name(&self, app: AppKey) -> &str {
        &self.matrix[app].name
    }

    /// Points a finding at the release's entry in the matrix.
    fn at_release(&self, finding: Finding) -> Finding {
        self.matrix.locate(finding, self.app.release(self.version).and_then(|release| release.line))
    }

    fn at_app(&self, finding: Finding) -> Finding {
        self.matrix.locate(finding, self.app.line)
    }

    fn finding(&self, problem: &Problem) -> Finding {
        let Self { matrix, app, version, release } = self;
        let (name, moves) = (&app.name, MoveWords { matrix, app, release });
        let shares = |global: &AppKey| format!("{name}, {}, has the id of {}", app.scope.noun(), self.name(*global));
        match problem {
            Problem::NoApplication => self.at_release(codes::NO_APPLICATION.finding(format!("{release} has no `application`."))),
            Problem::RuntimeTooNew { application, runtime } => self.at_release(codes::RUNTIME_TOO_NEW.finding(format!(
                "{release} claims BC {application}, but its runtime {runtime} needs BC {}.",
                runtime.first_release()
            ))),
            Problem::DependsOnTenantApp(needed) => {
                let (own, other) = (app.scope.noun(), matrix[*needed].scope.noun());
                let message = format!("{release} is {own} and depends on {}, {other}.", self.name(*needed));
                self.at_release(codes::GLOBAL_DEPENDS_ON_TENANT.finding(message))
            }
            Problem::DependsOnBaseApp(base) => self.at_release(codes::DIRECT_BASE_DEPENDENCY.finding(format!("{release} depends on {base} directly."))),
            Problem::RenamedTooEarly { part, old, new } => {
                let (code, what) = match part {
                    IdentityPart::Name => (codes::NAME_CHANGED, "name"),
                    IdentityPart::Publisher => (codes::PUBLISHER_CHANGED, "publisher"),
                };
                self.at_release(code.finding(format!("{release} changes the {what} from {old} to {new}, and can be installed before BC 19.")))
            }
            Problem::BadSubstitute(fault) => {
                self.at_release(codes::BAD_APPLICATION_APP.finding(format!("The substitute {release} {}.", substitute_fault(*fault))))
            }
            Problem::PteSharesId { global } => {
                self.at_app(codes::ID_SHARED_WITH_PTE.finding(format!("{}, {}.", shares(global), matrix[*global].scope.noun())))
            }
            Problem::DevSharesId { global } => self.at_app(codes::DEV_SHARES_ID.finding(format!("{}.", shares(global)))),
            Problem::SharesVersions { global, versions } => {
                let code = if app.scope.is_global() { codes::VERSION_EXISTS } else { codes::VERSION_SHARED_WITH_DEV };
                self.at_app(code.finding(format!("{}, and both have version {}.", shares(global), list(versions))))
            }
            Problem::IdChanged(apps) => {
                let names = list(apps.iter().map(|app| self.name(*app)));
                self.at_app(codes::ID_CHANGED.finding(format!("{names} are published under one name and publisher, but with different ids.")))
            }
            Problem::VersionExists => codes::VERSION_EXISTS.finding(format!("{release} exists already.")),
            Problem::VersionNotHigher(replaced) => codes::VERSION_NOT_HIGHER.finding(format!("{release} is not above {replaced}, which it would replace.")),
            Problem::ApplicationNamesBuild(application) => codes::APPLICATION_NAMES_BUILD
                .finding(format!("{release} asks for the build {application}."))
                .with_advice(format!("Write `application` as {}.", application.release().as_version())),
            Problem::FloorInFuture { floor, current, possible_from } => codes::FLOOR_IN_THE_FUTURE.finding(format!(
                "{release} needs BC {floor}, and the current release is {current}. It can be submitted from {possible_from}."
            )),
            Problem::Hidden { by, countries, is_only_market } => codes::HIDDEN_RELEASE.finding(format!(
                "{by} runs on every BC release that {version} does, so it hides it {}. That {by} is the next version is an assumption.",
                place(countries, *is_only_market)
            )),
            Problem::KeepOfferVersion(offer) => codes::OFFER_VERSION.finding(format!("Keep the offer's version in Partner Center at {offer}.")),
            Problem::NotValidatedByMicrosoft => {
                let message = format!("{name} is {}: Microsoft does not validate it, so only lost data and a broken app are assumed to stop it.", app.scope.noun());
                Finding { advice: None, ..codes::ASSUMPTION.finding(message) }
            }
            Problem::UnknownFloor { higher, cause } => codes::NOT_CHECKED.finding(format!("The floor of {name} {higher} is not known: {cause}.")),
            Problem::AssumedFloor { higher } => {
                codes::ASSUMPTION.finding(format!("{name} {higher} has no `application`, and is assumed to run on any BC release."))
            }
            Problem::UnlistedDependency(label) => {
                codes::ASSUMPTION.finding(format!("The dependency {label} is not in the matrix, and is assumed to be met."))
            }
            Problem::WrongApp { found } => codes::WRONG_APP.finding(format!("The source has the id {found}, and {name} has {}.", app.id_or_stand_in())),
            Problem::ManifestDiffers { key, said, simulated } => manifest_differs(*key, *said, *simulated),
            Problem::Sketched { base, edits } => {
                let changes = if *edits == 0 { "no change".to_owned() } else { count(*edits, "change") };
                codes::ASSUMPTION
                    .finding(format!("The verdict is for a sketch: the declarations of {base}, with {changes}."))
                    .with_advice("Once the code is written, give it as the source.")
            }
            Problem::RestsOnRejectedStep => codes::NOT_CHECKED
                .finding(format!("{release} passes only thanks to an earlier step that is rejected."))
                .with_advice("Mend that step first."),
            Problem::DependencyNotFound { bc, countries, obstacles } => {
                let is_anywhere = countries.is_empty() || countries.contains(&Country::ELSEWHERE);
                let place = if is_anywhere { String::new() } else { format!(" in {}", list(countries)) };
                self.at_release(codes::DEPENDENCY_NOT_FOUND.finding(format!("On BC {bc}{place}, {}.", updates::obstacles(matrix, obstacles))))
            }
            Problem::DependencyCycle(members) => cycle(matrix, members),
            Problem::NoSymbols(missing) => self.no_symbols(missing),
            Problem::AppWithoutSymbols(versions) => self.at_app(codes::NOT_CHECKED.finding(format!(
                "{name} has no symbols for {}, so breaking changes there are not checked.",
                some_of(versions, 4)
            ))),
            Problem::UnreadFile(error) => self.unreadable("was not read whole", error),
            Problem::SourceIsOtherVersion { said, is_baseline } => {
                let code = if *is_baseline { codes::NOT_CHECKED } else { codes::SOURCE_MISMATCH };
                let finding = code.finding(format!("The source listed for {release} is version {said}."));
                self.at_release(finding.with_advice(codes::SOURCE_MISMATCH.remedy))
            }
            Problem::BreakingChange { old, new, change, ruling } => self.breaking_change(*old, *new, change, *ruling),
            Problem::UseNotChecked { old, user } => codes::NOT_CHECKED
                .finding(format!("Whether {} uses what changes from {name} {old} to {version} is not checked.", self.name(*user)))
                .with_advice(format!("Give {} its source, or compile it against the new version.", self.name(*user))),
            Problem::MoveBefore26 { floor } => self.at_release(codes::MOVE_BEFORE_26.finding(format!("{release} takes part in a move, and is for BC {floor}."))),
            Problem::PteInMove(pte) => moves.pte(*pte),
            Problem::CannotMove(refused) => MoveWords::refused(refused),
            Problem::EndsDisagree { meeting, change } => moves.disagreement(meeting, change),
            Problem::NotTakenOver { meeting, moved } => moves.not_taken_over(meeting, moved),
            Problem::SourceNotAtHand(id) => self.at_release(moves.source_not_at_hand(*id)),
            Problem::DestinationNotAtHand(id) => self.at_release(moves.destination_not_at_hand(*id)),
            Problem::MoveFound { source, moved } => moves.found(*source, moved),
            Problem::NewApp(id) => codes::NEW_APP.finding(format!("{name} is a new app, with the id {id}.")),
            Problem::NoIds(apps) => moves.no_ids(apps),
            Problem::FloorLowered { built_for, floor } => codes::ASSUMPTION
                .finding(format!("{release} builds on code for BC {built_for}, which is assumed to compile for BC {floor}."))
                .with_advice(format!("Compile it against BC {floor} first.")),
            Problem::CannotExtend { table, destination } | Problem::CannotExtendYet { table, destination } => moves.cannot_extend(table, *destination),
            Problem::NeedsDependent { objects, owner, destination } => moves.needs_dependent(objects, *owner, *destination),
            Problem::MayBeNeeded(target) => moves.may_be_needed(target),
            Problem::LostInMove { name: lost, code, location } => moves.lost(lost, *code).at(location.clone()),
            Problem::VariableCopied { holder, variable } => MoveWords::variable_copied(holder, variable),
            Problem::ExternalEventsLeave(names) => moves.external_events(names),
            Problem::UseGuessed { name, table, location } => MoveWords::use_guessed(name, table).at(location.clone()),
            Problem::NewPermissionSet(set) => moves.new_permission_set(set),
            Problem::CannotWrite(gap) => codes::NOT_CHECKED
                .finding(format!("{release} cannot be written, and what its code uses is not checked: {}.", code::gap(gap)))
                .with_advice("Give that release its project as `source`, or a package that was built with its source."),
            Problem::CannotInstall { why, environments, .. } => {
                let (who, why) = (environment_names(matrix, environments, 5), updates::not_installed(matrix, why));
                codes::CANNOT_INSTALL.finding(format!("{who} cannot take {release}: {why}."))
            }
            Problem::RenameNotHighest(highest) => codes::VERSION_NOT_HIGHER
                .finding(format!("A name or publisher changes only with a version above all others, and {name} has {highest}."))
                .with_advice(format!("Take a version above {highest}.")),
            Problem::OthersMustFollow(dependent) => codes::DEPENDENT_MUST_CHANGE
                .finding(format!("{} is another publisher's, and names {name} in its app.json.", self.name(*dependent)))
                .with_advice("Tell its publisher. Until then it keeps working, since a dependency goes by its id."),
            Problem::DependsOnPte { dependent, pte } => codes::DEPENDENT_MUST_CHANGE
                .finding(format!("{} depends on the PTE {}.", self.name(*dependent), self.name(*pte)))
                .with_advice(format!("Give it a dependency on the id {} instead, and the objects' new ids and names.", app.id_or_stand_in())),
            Problem::NoDataFollows(pte) => {
                codes::NO_DATA_FOLLOWS.finding(format!("{name} is another app than the PTE {}, and starts without its data.", self.name(*pte)))
            }
            Problem::SameIdentityAsPte(pte) => codes::SAME_IDENTITY_AS_PTE
                .finding(format!("{release} has the name, publisher and version of the PTE {}.", self.name(*pte))),
            Problem::NoAppSourceId(id) => codes::NO_APPSOURCE_ID.finding(format!(
                "{release} has the id {id}, and AppSource's go from {} to {}.",
                APPSOURCE_IDS.start(),
                APPSOURCE_IDS.end()
            )),
            Problem::OldIdInCode { id, location } => codes::NOT_CHECKED
                .finding(format!("The number {id} was the id of something that gets a new one. Whether it stands for that here is not checked."))
                .at(location.clone())
                .with_advice("Name the object or field instead of its number, and plan again."),
            Problem::DoesNotCompile { fault, bc, countries, .. } => {
                let place = if countries.is_empty() { String::new() } else { format!(" {}", where_named(countries)) };
                uses::finding(fault, &format!("{release} does not compile on BC {bc}{place}: "))
            }
            Problem::BreaksInstalledApp { user, fault } => {
                uses::finding(fault, &format!("The installed {} would not compile: ", self.name(*user)))
            }
            Problem::NoMicrosoftSymbols(majors) => codes::COMPILE_NOT_CHECKED.finding(format!(
                "What it uses of Microsoft's apps is not checked on BC {}: `bcplan fetch` brings their symbols.",
                list(majors)
            )),
            Problem::Unresolved(report) => codes::COMPILE_NOT_CHECKED.finding(format!(
                "Some of what {release} uses is in no symbols at hand, and may be in those that are missing.{}",
                uses::left_out(report)
            )),
            Problem::TooDeep(location) => uses::too_deep(location),
            Problem::MayClash(fault) => uses::finding(fault, &format!("{release} may fail beside an installed app: ")),
            Problem::InstalledAppsUnknown => codes::NOT_CHECKED.finding(format!("Whether {release} installs is not checked where the installed apps are unknown.")),
            Problem::DependencyUnreadable(error) => self.unreadable("uses an app that cannot be read", error),
            Problem::ReleaseMayBeMissing(error) => codes::NOT_CHECKED
                .finding(format!("{release} may have a previous or next version that is not known: {error}."))
                .with_advice("Bring what is missing, or list the releases in a matrix with `bcplan import`."),
            Problem::NotTried(at) => codes::NOT_CHECKED
                .finding(format!("Whether {release} installs is not checked: the update to BC {at} fails before it is due."))
                .with_advice("Free that update first: `bcplan unblock` finds a way."),
            Problem::IdTaken(other) => codes::ID_TAKEN.finding(format!("{name} would have the id of {}.", self.name(*other))),
            Problem::AssumedCompatible(from) => codes::ASSUMPTION
                .finding(format!("{release} is assumed to work on BC {from}, although the version that it builds on does not."))
                .with_advice("If it does not mend that, mark it with `bcplan incompatible`."),
            Problem::BeforeEarlierStep(other, day) => codes::NOT_CHECKED
                .finding(format!("{release} is validated with {}, which does not ship until {day}.", super::release_name(matrix, *other)))
                .with_advice("Give it a later day, or put the steps in the order of their days."),
            Problem::MoveIsFinal => codes::MOVE_IS_FINAL.finding("A move cannot be undone, and what has moved cannot move again."),
        }
    }

    fn unreadable(&self, what: &str, error: &FileError) -> Finding {
        let finding = codes::NOT_CHECKED.finding(format!("{} {what}: {error}.", self.release));
        let advice = "Mend the file or the path to it. For a package from a feed, run `bcplan fetch`.";
        finding.at((*error.location).clone()).with_advice(advice)
    }

    fn no_symbols(&self, missing: &MissingSymbols) -> Finding {
        let release = &self.release;
        self.at_release(codes::NOT_CHECKED.finding(match missing {
            MissingSymbols::Unreadable(error) => return self.unreadable("cannot be read", error),
            MissingSymbols::Unlisted => format!("{release} is not in the matrix."),
            MissingSymbols::NoSource => format!("{release} has no symbols, so its breaking changes are not checked."),
            MissingSymbols::NotReadYet => format!("{release} is still being read."),
            MissingSymbols::OtherApp(id) => format!("The source of {release} is another app, with the id {id}."),
            MissingSymbols::BuildsOn(base) => format!("{release} builds on {base}, whose symbols are not known."),
        }))
    }

    fn breaking_change(&self, old: Version, new: Version, change: &Change, ruling: Ruling) -> Finding {
        let own = change.finding.clone();
        let message = format!("{} {old} → {new}: {}", self.app.name, own.message);
        match ruling {
            Ruling::AsTheAnalyzer | Ruling::Tolerated | Ruling::LosesData => Finding { message, ..own },
            Ruling::ForceSynced => Finding {
                symbol: own.symbol,
                file: own.file,
                line: own.line,
                ..codes::FORCE_SYNC_LOSES_DATA
                    .finding(format!("{message}, and force sync deletes its data ({})", own.code))
            },
        }
    }
}

fn substitute_fault(fault: SubstituteFault) -> &'static str {
    match fault {
        SubstituteFault::DoesNotPropagate => "does not set propagateDependencies",
        SubstituteFault::HasMicrosoftsId => "has the id of Microsoft's Application app",
        SubstituteFault::Renamed => "is no longer named Application",
        SubstituteFault::NoCustomisedBase => "depends on no customised base app",
        SubstituteFault::NotABaseVersion => "does not carry a Microsoft base app's version",
        SubstituteFault::PublishedAsMicrosoft => "names Microsoft as its publisher",
    }
}

fn manifest_differs(key: ManifestKey, said: Option<Version>, simulated: Version) -> Finding {
    // The floor decides the verdict, and a build often stamps the version.
    let (code, key) = match key {
        ManifestKey::Application => (codes::SOURCE_MISMATCH, "application"),
        ManifestKey::Version => (codes::ASSUMPTION, "version"),
    };
    let said = said.map_or_else(|| format!("no {key}"), |said| format!("{key} {said}"));
    let finding = code.finding(format!("The source's manifest has {said}; {simulated} is simulated."));
    finding.with_advice(format!("Set `{key}` to {simulated} before you submit."))
}

/// The same finding whichever member it was found from.
fn cycle(matrix: &Matrix, members: &[(AppKey, Version)]) -> Finding {
    let names = list(members.iter().map(|member| release_name(matrix, *member)));
    let whom = if members.len() == 1 { "depends on itself" } else { "depend on each other" };
    let finding = codes::DEPENDENCY_CYCLE.finding(format!("{names} {whom}."));
    let Some(&(app, version)) = members.first() else { return finding };
    matrix.locate(finding.about_app(&matrix[app].name), matrix[app].release(version).and_then(|release| release.line))
}
