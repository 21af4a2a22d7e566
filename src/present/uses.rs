//! Words for a use that does not compile, and the result of `impact`.

use serde::Serialize;

use super::codes;
use crate::al::quoted;
use crate::model::text::{count, list, some_of};
use crate::model::{Finding, Location};
use crate::symbols::Symbols;
use crate::uses::{AlCode, Detail, Fault, Report};

/// What stops compiling in some apps when the apps around them change.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// One for each use, under the compiler's code, and what could not be checked.
    pub findings: Vec<Finding>,
    /// How much of the code was understood.
    pub uses: Uses,
}

/// How many names of objects and members some code has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Uses {
    /// Those that were found.
    pub resolved: usize,
    /// Those that were found neither before nor after, and so were not checked.
    pub unresolved: usize,
}

/// "field Customer.Fax is not to be found in Base Application 30.0.0.0", as a clause.
pub(super) fn clause(fault: &Fault) -> String {
    let subject = match fault.noun {
        "code" | "syntax" => format!("`{}`", fault.symbol),
        noun => format!("{noun} {}", fault.symbol),
    };
    // The app's own name says nothing of a mistake in its own code.
    let owner = fault.owner.as_ref().map(|owner| {
        let name = owner.name.as_deref().unwrap_or("its app");
        (name, owner.version.map_or_else(|| name.to_owned(), |version| format!("{name} {version}")), owner.is_own)
    });
    let (name, release, is_own) = owner.unwrap_or(("its app", "its app".to_owned(), true));
    match of_detail(fault, &fault.detail, &subject) {
        Some(text) if is_own => text,
        Some(text) if matches!(fault.detail, Detail::Interfaces(_) | Detail::Twice) => format!("{text} in {release}"),
        Some(text) => format!("{text}, with {subject} as it is in {release}"),
        None => of_code(fault, &subject, (name, &release)),
    }
}

/// For a mistake that is told by its types, its runtime or its syntax.
fn of_detail(fault: &Fault, detail: &Detail, subject: &str) -> Option<String> {
    use AlCode::*;
    Some(match (detail, fault.code) {
        (Detail::Syntax(cause), _) => cause.clone(),
        (Detail::Twice, AL0206 | AL0231) => format!("{subject} has the number of another, {}", fault.id?),
        (Detail::Twice, _) => format!("{subject} is declared twice"),
        (Detail::Runtime { needed, has }, AL0334) => format!(
            "a second extension of {subject}, or one in its own app, needs runtime {needed}, and the app has {has}"
        ),
        (Detail::Runtime { needed, has }, _) => format!("{subject} needs runtime {needed}, and the app has {has}"),
        (Detail::Undeclared { on_type: Some(ty), .. }, _) if fault.owner.is_none() => format!("{ty} has no {subject}"),
        (Detail::Undeclared { .. }, _) if fault.owner.is_none() => format!("{subject} is not declared"),
        (Detail::Interfaces(names), code) => {
            let names = list(names.iter().map(|name| quoted(name)));
            match code {
                AL0596 => format!("the value has no implementation of {names}, and lacks a default from {subject}"),
                _ => format!("{subject} does not implement {names}"),
            }
        }
        (Detail::Operands { operator, types: [left, right] }, _) => {
            format!("`{operator}` does not take {left} and {right}")
        }
        (Detail::Type(ty), AL0136) => format!("`for` cannot count with {ty}"),
        (Detail::Type(ty), AL0143) => format!("{ty} cannot be indexed"),
        (Detail::Type(ty), AL0151) => format!("{ty} has no values to name with `::`"),
        (Detail::Type(ty), AL0173) => format!("the operator does not take {ty}"),
        (Detail::Type(ty), AL0421) => format!("`foreach` cannot go through {ty}"),
        (Detail::Type(ty), _) => format!("`case` cannot compare {ty}"),
        (Detail::Types { given, wanted }, AL0203) => format!("a FlowField of {wanted} cannot add up {given}"),
        (Detail::Types { given, wanted }, AL0427) => format!("a FlowField of {wanted} cannot look up {given}"),
        (Detail::Types { given, wanted }, AL0284) => {
            format!("the subscriber takes {given} where the event passes {wanted}")
        }
        (Detail::Types { wanted, .. }, AL0130) => format!("the argument has to be a variable, for `var` {wanted}"),
        (Detail::Types { given, .. }, AL0196) => format!("{given} fits several overloads"),
        (Detail::Types { wanted, .. }, AL0777) => format!("a GUID is too long for {wanted}"),
        (Detail::Types { given, wanted }, AL0133) => format!("the argument is {given} where {wanted} is wanted"),
        (Detail::Types { given, wanted }, _) => format!("the value is {given} where {wanted} is wanted"),
        (Detail::InCallOf(method, _), AL0126) => format!("{method} takes fewer arguments"),
        (Detail::InCallOf(method, _), AL0135) => format!("{method} takes more arguments"),
        (Detail::InCallOf(method, inner), _) => {
            format!("in the call of {method}, {}", of_detail(fault, inner, subject)?)
        }
        (_, AL0137 | AL0873) => format!("{subject} is outside any loop"),
        (_, AL0262) => format!("{subject} is a second clustered key"),
        (_, AL0286) => format!("{subject} has code, which a publisher cannot have"),
        (_, AL0305) => format!("{subject} is longer than 30 characters"),
        (_, AL0402) => format!("{subject} stands twice in one `case`"),
        (_, AL0117) => format!("{subject} is neither an assignment nor a call"),
        (_, AL0129 | AL0145) => format!("{subject} cannot be assigned to"),
        (_, AL0139) => "`exit` has a value, and its procedure has no result".to_owned(),
        (_, AL0296) if fault.owner.is_none() => format!("{subject} is for on-premises only"),
        (Detail::Undeclared { .. } | Detail::None, _) => return None,
    })
}

/// For a fault that is about a declaration of an app's, which has a name and a release.
fn of_code(fault: &Fault, subject: &str, (name, owner): (&str, &str)) -> String {
    use AlCode::*;
    let tag = fault.notice.as_ref().map(|notice| &notice.tag).filter(|tag| !tag.is_empty());
    let since = tag.map(|tag| format!(" (obsolete since {tag})")).unwrap_or_default();
    match fault.code {
        AL0124 => format!("{subject} has MovedTo or MovedFrom, and is no table"),
        AL0126 => format!("{subject} takes fewer arguments in {owner}"),
        AL0135 => format!("{subject} takes more arguments in {owner}"),
        AL0155 | AL0197 | MayClash => format!("{subject} of {owner} has the same name"),
        AL0206 | AL0231 | AL0264 => format!("{subject} of {owner} has the same id, {}", fault.id.unwrap_or_default()),
        AL0161 => format!("{subject} is out of reach in {owner}"),
        AL0162 if fault.detail == Detail::None => format!("{subject} is a group in {owner}, and has no triggers"),
        AL0196 => format!("{subject} has another overload in {owner} that fits as well"),
        AL0272 => format!("{subject} is no group in {owner}"),
        AL0275 => format!("{subject} is ambiguous, since {owner} declares it too"),
        AL0282 => format!("{subject} lacks one of the subscriber's parameters in {owner}"),
        AL0288 => format!("{subject} passes a parameter by value in {owner}"),
        AL0296 => format!("{subject} is for on-premises only in {owner}"),
        AL0297 => format!("{subject} has an id outside `idRanges`"),
        AL0320 => format!("{subject} has no source table in {owner}"),
        AL0380 => format!("{subject} is in another area than its anchor in {owner}"),
        AL0432 => format!("{subject} is going away in {name}{since}"),
        AL0433 => format!("{subject} is removed in {owner}{since}"),
        AL0450 => format!("{subject} is removed in {owner}, and is still in a key"),
        AL0454 | AL0504 | AL0564 => format!("{subject} cannot be extended in {owner}"),
        AL0582 => format!("{subject} of {owner} is not implemented"),
        AL0797 => format!(
            "{subject} has moved out of {owner}, to where {} cannot see it",
            fault.user.as_deref().unwrap_or("this code")
        ),
        AL0801 => format!("{subject} is about to move out of {name}"),
        AL0824 => format!("{subject} has moved, and is still in a key"),
        AL0825 => format!("{subject} moves into the app that has its table"),
        _ if let Some(version) = fault.added_by => format!("{subject} is not yet in {owner}, though {version} has it"),
        _ => format!("{subject} is not to be found in {owner}{since}"),
    }
}

/// " at file:line", or nothing for code that is in no file.
fn place(fault: &Fault) -> String {
    if fault.location.is_nowhere() { String::new() } else { format!(" at {}", fault.location) }
}

/// The first few, each with its place and code.
pub(super) fn clauses(faults: &[Fault]) -> String {
    let mut causes: Vec<&Fault> = Vec::new();
    faults
        .iter()
        .for_each(|fault| causes.extend(Some(fault).filter(|new| causes.iter().all(|old| old.symbol != new.symbol))));
    some_of(
        causes
            .into_iter()
            .map(|fault| format!("{} ({}{})", clause(fault), fault.code.explanation().code, place(fault))),
        3,
    )
}

/// Each line with a fault once, as `file:line`.
pub(super) fn lines(faults: &[Fault]) -> Vec<String> {
    let mut places: Vec<String> = faults.iter().map(|fault| fault.location.to_string()).collect();
    places.dedup();
    places
}

/// The owner's reason for making it obsolete, if there is one.
pub(super) fn reason(fault: &Fault) -> Option<String> {
    let reason = &fault.notice.as_ref().filter(|notice| !notice.reason.trim().is_empty())?.reason;
    Some(format!(
        "{} says: {}",
        fault.owner.as_ref().and_then(|owner| owner.name.as_deref()).unwrap_or("Its owner"),
        reason.trim()
    ))
}

/// `lead` is what the message starts with.
pub(super) fn finding(fault: &Fault, lead: &str) -> Finding {
    let finding = fault.code.explanation().finding(format!("{lead}{}", clause(fault))).at(fault.location.clone());
    let too_new = fault.added_by.map(|_| "Raise `application` or the dependency, or do without it.".to_owned());
    let meant = match &fault.detail {
        Detail::Undeclared { lacks_using: Some(namespace), .. } => {
            Some(format!("Add `using {namespace};` to the file."))
        }
        Detail::Undeclared { meant: Some(name), .. } => Some(format!("Did you mean {}?", quoted(name))),
        Detail::Runtime { .. } => Some("Do without it, or raise `runtime` and `application`.".to_owned()),
        _ if fault.missing_name().is_some() && fault.owner.as_ref().is_some_and(|owner| owner.is_own) => {
            Some("Declare it, or do without it.".to_owned())
        }
        _ => None,
    };
    Finding {
        symbol: Some(fault.symbol.clone()),
        advice: too_new.or(reason(fault)).or(meant).or(finding.advice),
        ..finding
    }
}

/// A sentence about the names that did not resolve, with a space before it.
pub(super) fn left_out(report: &Report) -> String {
    let (names, examples) = (count(report.unresolved, "name"), list(&report.unresolved_names));
    match report.unresolved {
        0 => String::new(),
        number if number == report.unresolved_names.len() => format!(" That leaves out {examples}."),
        _ => format!(" That leaves out {names}, such as {examples}."),
    }
}

pub(super) fn too_deep(location: &Location) -> Finding {
    let finding = codes::NOT_CHECKED.finding("A procedure is not checked: its code is nested too deeply.");
    finding.with_advice("Split the procedure.").at(location.clone())
}

impl Impact {
    /// Adds one app's report. `missing` names the apps that it needs and that are not at hand.
    pub(crate) fn add(&mut self, symbols: &Symbols, report: &Report, missing: &[String]) {
        let name = symbols.manifest.name.as_deref().unwrap_or("The app");
        let mut findings: Vec<Finding> = report.faults.iter().map(|fault| finding(fault, "")).collect();
        for (finding, fault) in findings.iter_mut().zip(&report.faults) {
            finding.message.extend(fault.expected_removal.map(|major| format!(", and is likely gone in BC {major}")));
        }
        let gap = |message: String, advice: &str| codes::NOT_CHECKED.finding(message).with_advice(advice);
        if !missing.is_empty() {
            let message = format!(
                "What {name} uses of {} is not checked: their symbols as of today are not at hand.{}",
                list(missing),
                left_out(report)
            );
            findings.push(gap(message, "Run AL: Download Symbols in VS Code, or name the packages with --before."));
        }
        if !symbols.has_bodies {
            let message = format!(
                "The bodies of {name} are not checked: its package has no source, so only its declarations are."
            );
            findings.push(gap(message, "Name its project, or a package built with its source."));
        }
        findings.extend(report.too_deep.iter().map(too_deep));
        self.findings.extend(findings.into_iter().map(|finding| finding.about_app(name)));
        self.uses = Uses {
            resolved: self.uses.resolved + report.resolved,
            unresolved: self.uses.unresolved + report.unresolved,
        };
    }
}
