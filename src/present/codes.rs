//! What the planner's own codes mean. Those of the comparison of two versions are in `compat`.

use crate::compat::Rule;
use crate::model::Explanation;
use crate::model::Severity::{Error, Info, Warning};
use crate::uses::AlCode;

macro_rules! codes {
    ($($name:ident = $code:literal, $severity:expr, $title:literal, $meaning:literal, $remedy:literal;)*) => {
        $(pub(crate) const $name: Explanation =
            Explanation { code: $code, severity: $severity, title: $title, meaning: $meaning, remedy: $remedy };)*
        const ALL: &[Explanation] = &[$($name),*];
    };
}

fn all() -> impl Iterator<Item = &'static Explanation> {
    Rule::ALL.iter().map(|rule| rule.explanation()).chain(AlCode::EXPLANATIONS).chain(ALL)
}

/// Every code that a finding can have, in order.
pub fn explanations() -> Vec<&'static Explanation> {
    let mut all: Vec<&Explanation> = all().collect();
    all.sort_by_key(|explanation| explanation.code);
    all.dedup_by_key(|explanation| explanation.code);
    all
}

pub(crate) fn explanation(code: &str) -> Option<&'static Explanation> {
    all().find(|explanation| explanation.code == code)
}

codes! {
    COMPILE_NOT_CHECKED = "compile-not-checked", Info, "Whether the code still compiles is not checked in full",
        "At every update each installed app is compiled against Microsoft's apps and its other dependencies. Checking that takes their symbols for the major, and the app's own source.",
        "Run `bcplan fetch`, or `bcplan import` on an .alpackages folder of each major.";
    WILL_BE_INCOMPATIBLE = "will-be-incompatible", Warning, "An app is incompatible with a release that is not simulated yet",
        "The environment still has this version after the last update that is simulated, and the matrix marks it incompatible with a later one.",
        "Publish or stage a version that works there. `--to RELEASE` simulates that update.";
    WILL_BE_REMOVED = "will-be-removed", Warning, "An app uses something that Microsoft is likely to remove",
        "What Microsoft marks obsolete in one major is usually gone three majors later. This is a forecast from the newest symbols, and blocks nothing.",
        "Ship a version that uses the replacement before then. `bcplan impact` lists every use.";
    FAILS_ALREADY = "fails-already", Warning, "An installed app does not compile against today's symbols",
        "The fault is there before any update, so no update is blamed for it. Either the next one fails, or the source or the symbols in the matrix are not what the environment has.",
        "Check that the matrix has the app's real source and the symbols of the environment's country and release. If it does, mend the code.";
    NO_APPSOURCE_ID = "AS0084", Error, "An id is outside AppSource's ranges",
        "An AppSource app has its ids in a range that Microsoft has given its publisher. Those of a PTE, 50000 to 99999, are refused.",
        "Ask Microsoft for a range, and give its first and last id.";
    DIRECT_BASE_DEPENDENCY = "AS0085", Warning, "A direct dependency on Base or System Application",
        "`application` already brings both apps. A release that names Base Application cannot be installed where a partner's customised base app replaces it.",
        "Remove the dependency, and set `application` instead.";
    NAME_CHANGED = "AS0096", Error, "The app's name changed before BC 19",
        "Before BC 19 the name was part of an app's identity, so a release that can be installed there must keep it.",
        "Keep the name, or raise `application` to 19.0 or later.";
    PUBLISHER_CHANGED = "AS0097", Error, "The app's publisher changed before BC 19",
        "Before BC 19 the publisher was part of an app's identity, so a release that can be installed there must keep it.",
        "Keep the publisher, or raise `application` to 19.0 or later.";
    NO_APPLICATION = "AS0100", Error, "An AppSource release has no `application`",
        "Microsoft works out from `application` which BC releases to validate a submission on.",
        "Set `application` to the lowest BC release that the app supports.";
    DEPENDENCY_NOT_FOUND = "AVS0005", Error, "A dependency cannot be found",
        "Each dependency needs a public release that is high enough, in every country and on every BC release that the submission is validated for.",
        "Publish the dependency there first, ask for a lower version of it, raise `application`, or list fewer countries.";
    RUNTIME_TOO_NEW = "AVS0006", Error, "`runtime` is too new for `application`",
        "A BC major runs runtimes up to its number minus 11, so the app cannot be compiled for the first release that it claims.",
        "Lower `runtime`, or raise `application` to the release that brought that runtime.";
    FLOOR_IN_THE_FUTURE = "AVS0105", Error, "The submission targets no release that exists",
        "Microsoft validates from the submission's floor upwards, and there is no such release yet.",
        "Lower `application`, or submit once that release is out. Pass --today to plan for that day.";
    VERSION_EXISTS = "AVS0107", Error, "This version already exists",
        "A global app's id and version name one content for good, previews included.",
        "Take a version number that is still free.";
    APPLICATION_NAMES_BUILD = "application-names-build", Warning, "`application` names a build",
        "A third or fourth part can be ahead of the build that Microsoft validates with or that a customer runs.",
        "Write `application` as major.minor.0.0.";
    ASSUMPTION = "assumption", Info, "The result rests on an assumption",
        "Microsoft's documentation is silent here, or the matrix leaves something out. docs/rules.md lists every assumption.",
        "Add what is missing to the matrix, or confirm the outcome in a sandbox.";
    BAD_APPLICATION_APP = "bad-application-app", Error, "A substitute Application app is not sound",
        "A substitute keeps the name Application and `propagateDependencies`, has an id and a publisher of its own, depends on the customised base app, and carries the version of the Microsoft base app that it matches.",
        "Correct the substitute's app.json.";
        BAD_NEXT_UPDATE = "bad-next-update", Warning, "No update can go to an environment's `next-update`",
        "Online, no update skips a major or goes to a minor above 5. The value is ignored, and the environment takes every release in turn.",
        "Look the next update up in the admin center and correct `next-update`, or `bc` if that is out of date.";
    BLOCKED =  "blocked", Error, "An environment cannot update",
        "An app is incompatible with the next release and nothing replaces it, its next version would lose stored data, or it uses a table that has moved out of its sight. When the update is enforced, the app and its dependents are uninstalled; their data is kept.",
        "Publish or stage a version that the environment can install, before the enforcement date.";
    CANNOT_INSTALL = "cannot-install", Error, "An environment cannot take the version",
        "It is not installable there at that time, or installing it would fail. The environment stays as it is. It is only a warning where that has the version already.",
        "Choose another version or a later BC release, or leave the environment out.";
    DEPENDENCY_CYCLE = "dependency-cycle", Error, "Releases depend on each other in a circle",
        "Releases that would be installed together need each other, so none of them can be installed first.",
        "Move what they share into an app that both depend on.";
        DEPENDENCY_MISSING = "dependency-missing", Warning, "An installed app lacks its dependency",
        "No app can be installed without its dependencies, so the matrix leaves one out or has it at too low a version. What that one does to the updates is not checked.",
        "Add the dependency to the environment's `apps`, with the version that it runs.";
    DEPENDENT_MUST_CHANGE =  "dependent-must-change", Warning, "An app that depends on this one has to follow",
        "Its app.json names the app by its old name, publisher or id.",
        "Publish a version of it with the new identity.";
    DEPENDS_ON_SCHEDULE = "depends-on-schedule", Warning, "The result depends on which release an environment updates to next",
        "bcplan assumes that an environment takes every release in turn. Microsoft schedules one that is behind straight to the latest release, unless its administrator has chosen another, and that ends differently here.",
        "Look the next update up in the admin center, and set `next-update`.";
    DEV_IN_PRODUCTION = "dev-in-production", Error, "A DEV extension outside a sandbox",
        "Extensions published from Visual Studio Code exist only in sandboxes.",
        "Set the environment's type to sandbox, or the app's scope to pte.";
    DEV_SHARES_ID = "dev-shares-id", Warning, "A DEV extension shares a global app's id",
        "The DEV extension is unpublished as soon as someone installs the global app.",
        "Expect to publish it again, or give the DEV copy an id of its own.";
    FIX_LOST = "fix-lost", Warning, "A later update brings the bug back",
        "After taking the fix, the environment's next updates install a higher version that is still affected.",
        "Ship the fix on that line too, before the environment gets there.";
    FORCE_SYNC_LOSES_DATA = "force-sync-loses-data", Warning, "Force sync deletes stored data",
        "A PTE that is installed with force sync, and the release that follows a preview, get past a change that would fail any other update. The data that the new version has no place for is deleted.",
        "Export the data first, or keep its tables and fields in the new version.";
    GLOBAL_DEPENDS_ON_TENANT = "global-depends-on-tenant", Error, "A global app depends on a PTE or DEV extension",
        "AppSource, Microsoft and embed apps are shared between tenants, so they can depend only on each other.",
        "Publish the dependency to AppSource as a library, or remove it.";
    HIDDEN_RELEASE = "hidden-release", Warning, "A higher version hides this one",
        "Wherever this version can be installed a higher one can too, so no update installs it and the admin center never offers it. Only the Admin Center API reaches it.",
        "Ship the fix as a new highest version, or lower `application` below the next version's.";
    ID_CHANGED = "id-changed", Warning, "Two ids under one name and publisher",
        "An app is its id. To the platform these are unrelated apps: no update leads from one to the other, and no data follows.",
        "Go back to the old id, or plan a data migration for each customer.";
    ID_SHARED_WITH_PTE = "id-shared-with-pte", Error, "A global app and a PTE share an id",
        "The service refuses a PTE with the id of a global app, and the other way round.",
        "Give one of them a new id.";
        ID_TAKEN = "id-taken", Error, "Another app has this id",
        "An app is its id. AppSource takes a submission under a known id for a version of that app, and the service refuses a global app with a PTE's id.",
        "Give the new app an id of its own, or leave the id out to have one derived.";
    IMPORTED =  "import-note", Info, "An import skipped or guessed something",
        "Packages, repositories and customer lists that are opened directly are imported on the spot, and this is from that import's account.",
        "Run `bcplan import` to get a matrix that you can correct.";
    MOVE_BEFORE_26 = "move-before-26", Error, "A move needs BC 26",
        "Outside Microsoft, MovedTo and MovedFrom compile only with runtime 15.0 or later.",
        "Put the move's releases on `application` 26.0 or later.";
        LOSES_FIX = "loses-fix", Warning, "An update brings a bug back",
        "A lower version has the fix and a higher one does not, so whoever updates from one to the other has the bug again.",
        "Take the fix to the higher line with `bcplan backport`, before anyone updates to it.";
    PICK_CONFLICT = "pick-conflict", Error, "A fix does not merge into a line",
        "The line has changed the same statements, or lacks the code that the fix changes. bcplan merges declarations that are added side by side, and guesses nothing else.",
        "Add the earlier commits that the fix builds on, or take it there by hand and check that with `bcplan preflight`.";
    PICK_INCOMPLETE = "pick-incomplete", Warning, "Part of a fix is left out of a branch",
        "The fix also changes files outside the matrix's apps, such as tests, and these do not merge. The app itself has all of the fix.",
        "Take those files to the branch by hand, if the line needs them.";
    MOVE_BREAKS_DEPENDENT = "move-breaks-dependent", Warning, "An app that uses what moves cannot see its new owner",
        "An app sees its direct dependencies, and theirs where they set `propagateDependencies`. Environments with this app are blocked at the update that brings the move.",
        "Publish a version of it that depends on the destination.";
    MOVE_CHANGES_PERMISSIONS = "move-changes-permissions", Warning, "Users need another permission set",
        "A source that cannot see the destination cannot grant its tables. The destination gets a permission set of its own, which nobody has been assigned.",
        "Assign the new set with the update, or include it in a set that users have.";
    MOVE_ENDS_EXTERNAL_EVENT = "move-ends-external-event", Warning, "Outside subscribers lose an event",
        "A flow subscribes to one app's event. The pending-move release marks the event obsolete, and the destination's is another.",
        "Have each subscriber switch to the destination's event.";
    MOVE_FOUND = "move-found", Info, "Releases contain a move",
        "One app has given these tables or fields up, and another has taken them over. Both ends are verified wherever they can meet.",
        "Keep MovedTo and MovedFrom in every later release.";
    MOVE_INCOMPLETE = "move-incomplete", Warning, "A table is given up and nobody takes it",
        "The source's update arrives in an environment without the destination. The data is kept, but out of reach until the destination is installed.",
        "Have these customers install the destination first.";
    MOVE_IS_FINAL = "move-is-final", Info, "A move cannot be undone",
        "Once an environment has completed a move, MovedTo and MovedFrom must stay for good, and the table or field cannot move again.",
        "Try the whole sequence in a sandbox first.";
    MOVE_JUMPS_PENDING = "move-jumps-pending", Warning, "Environments never run the pending-move release",
        "An update goes straight to the highest installable release, so the authors of these environments' PTEs never see the compiler's warning.",
        "Put the pending-move release on an earlier BC release than the rest, or tell them yourself.";
    MOVE_KEY_FIELD = "move-key-field", Error, "A field in a key cannot move",
        "The platform moves a field only if no key of its table includes it.",
        "Leave the field where it is, or move the whole table.";
    MOVE_PTE = "move-pte", Error, "A PTE cannot take part in a move",
        "Tables and fields move only between global apps, or on-premises.",
        "Copy the data with an upgrade codeunit instead.";
    MOVE_SPLITS_VARIABLE = "move-splits-variable", Warning, "A global variable becomes two",
        "A field's code takes a copy of the variable along. Both compile, and neither sees what the other stores in it.",
        "Check that no value passes through it, or make it `protected` before a move up.";
    MOVE_TAKEN_TOO_SOON = "move-taken-too-soon", Warning, "The destination can arrive before the source lets go",
        "Synchronising an app that takes a table over fails while the installed source does not yet allow the move.",
        "Give both releases the same floor and countries, or make the destination depend on the source's new version.";
    MOVE_TWICE = "move-twice", Error, "It has been moved before",
        "A table or field of an AppSource app can change owner once.",
        "Leave it where it is, or copy its data into a new table.";
    MOVE_UNSEEN = "move-unseen", Error, "The destination cannot see what the move needs",
        "A field moves into an extension of its table, and a table brings its field types along. The destination has to see those, and cannot depend on an app that depends on it.",
        "Move the whole table or what it needs first, or make the destination depend on the source.";
    NEW_APP = "new-app", Info, "The plan creates an app",
        "The move needs an app that is not in the matrix. Its id is derived from its name, so that the plan stays the same each time.",
        "Create the app with that id, or add an app of your own to the matrix and plan again.";
    NO_DATA_FOLLOWS = "no-data-follows", Warning, "The AppSource app starts without the PTE's data",
        "It has a new id, and tables move only between global apps.",
        "Install both, and copy the data with a PTE that depends on both. Where they share names, export the data first.";
    NOT_CHECKED = "not-checked", Warning, "Something could not be checked",
        "Symbols are missing or could not be read whole. A verdict that needs them is not-checked, never accepted.",
        "Give each release a `source`, and the submission a source or a sketch.";
    OFFER_VERSION = "offer-version", Info, "Leave the offer's version as it is",
        "For a hotfix the version of the offer in Partner Center stays at the highest version. Lowering it is the most often reported cause of rejection.",
        "Upload the hotfix's package, and change nothing else in the offer.";
    PLAN_OUTDATED = "plan-outdated", Warning, "The plan was exported from other facts",
        "Opening a plan replays its steps on the matrix and the date as they are now, and one of them has changed since the export.",
        "Review the results, and export the plan again.";
    PREVIEW_IN_PRODUCTION = "preview-in-production", Warning, "A preview outside a sandbox",
        "Previews are for sandboxes. The update that leaves one is force-synced, so whatever only the preview stores is deleted.",
        "Update the environment to a public release, or set its type to sandbox.";
    SAME_IDENTITY_AS_PTE = "same-identity-as-pte", Error, "An AppSource app has a PTE's name, publisher and version",
        "The service cannot hold both, even under different ids.",
        "Change one of the three.";
    SOURCE_MISMATCH = "source-mismatch", Warning, "A source is not the release that it stands for",
        "Its manifest names another version or `application`. Comparisons with the wrong content say nothing about the real release.",
        "Point `source` at the right package, or correct the version.";
    STAGED_NOT_INSTALLABLE = "staged-not-installable", Warning, "A staged version is left out",
        "At the update that it is staged for, it is not above the installed version or cannot be installed.",
        "Stage another version, or stage it for the update that it needs.";
    STEP_FAILED = "step-failed", Error, "A step of the plan no longer fits",
        "It names an app, table or field that the matrix and the earlier steps do not have. It is kept, and changes nothing.",
        "Edit the step, or drop it.";
    STEP_REJECTED = "step-rejected", Error, "A step of the plan is rejected",
        "A rejected release is still simulated, so paths and later steps show what would happen if it shipped. A later step that passes only thanks to it is not-checked.",
        "Take one of the step's ways out, or drop it.";
    STRANDS_CUSTOMERS = "strands-customers", Error, "Customers who take this version are stuck on it",
        "Microsoft compares a hotfix with one next version only. These environments land on another one, which lacks data that the hotfix holds, so their update fails.",
        "Bring the hotfix's tables and fields into the version that they land on, or leave them out of the hotfix.";
        TABLE_MUST_BE_EMPTY = "table-must-be-empty", Warning, "A table becomes temporary",
        "The update fails if the table holds data in that environment, which bcplan cannot know.",
        "Empty the table in an earlier release, or check in a copy of the environment that it is empty.";
    UNREACHED =  "unreached", Warning, "No fix can be offered to an environment",
        "No version number is free on its line, or a fix there would be hidden or could not be installed.",
        "Update the environment, or install a fixed version through the Admin Center API.";
    UPDATE_WOULD_FAIL = "update-would-fail", Warning, "Environments cannot take this version",
        "Installing it by hand fails and changes nothing: they store data that it has no place for, or it does not compile beside their other apps.",
        "Build the release on the version that they run.";
    VERSION_NOT_HIGHER = "version-not-higher", Error, "The version is not above the one that it replaces",
        "Nothing is ever downgraded, and an environment that runs a version takes no other content under the same number.",
        "Take a version above the installed one.";
    VERSION_SHARED_WITH_DEV = "version-shared-with-dev", Error, "A global app and a DEV extension share id and version",
        "The service refuses a DEV extension whose id and version are those of a global app.",
        "Raise the DEV extension's version.";
    WRONG_APP = "wrong-app", Error, "The submission is another app",
        "The id in its manifest is not this app's. A new id is a new app: no update leads there, and no data follows.",
        "Correct the id in app.json, or choose the app that this source belongs to.";
}
