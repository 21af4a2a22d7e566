//! Words for a use that does not compile, and the result of `impact`.

use serde::Serialize;

use super::codes;
use crate::model::Finding;
use crate::model::text::{list, some_of};
use crate::symbols::Symbols;
use crate::uses::{AlCode, Fault, Report};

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

/// "field Customer.Fax is not in Base Application 30.0.0.0", as a clause.
pub(super) fn clause(fault: &Fault) -> String {
    use AlCode::*;
    let name = fault.owner.name.as_deref().unwrap_or("its app");
    let owner = fault.owner.version.map_or_else(|| name.to_owned(), |version| format!("{name} {version}"));
    let subject = format!("{} {}", fault.noun, fault.symbol);
    let since = fault
        .notice
        .as_ref()
        .filter(|notice| !notice.tag.is_empty())
        .map(|notice| format!(" (obsolete since {})", notice.tag));
    let since = since.unwrap_or_default();
    match fault.code {
        AL0118 | AL0132 | AL0162 | AL0185 | AL0186 | AL0247 | AL0270 | AL0271 | AL0280 | AL0295 | AL0345 | AL0383
        | AL0522 | AL0533 | AL0682 | AL0791 => match fault.added_by {
            Some(version) => format!("{subject} is not yet in {owner}, though {version} has it"),
            None => format!("{subject} is not to be found in {owner}{since}"),
        },
        AL0122 => format!("{subject} of {owner} has another type than the other side of `:=`"),
        AL0124 => format!("{subject} has MovedTo or MovedFrom, and is no table"),
        AL0126 | AL0135 => {
            format!("{subject} takes {} arguments in {owner}", if fault.code == AL0126 { "fewer" } else { "more" })
        }
        AL0130 => format!("{subject} takes an argument by reference in {owner}"),
        AL0133 => format!("{subject} takes an argument of another type in {owner}"),
        AL0155 | AL0197 => format!("{subject} of {owner} has the same name"),
        AL0206 | AL0231 | AL0264 => format!("{subject} of {owner} has the same id, {}", fault.id.unwrap_or_default()),
        AL0161 => format!("{subject} is out of reach in {owner}"),
        AL0275 => format!("{subject} is ambiguous, since {owner} declares it too"),
        AL0282 => format!("{subject} lacks one of the subscriber's parameters in {owner}"),
        AL0284 => format!("{subject} passes a parameter of another type in {owner}"),
        AL0288 => format!("{subject} passes a parameter by value in {owner}"),
        AL0296 => format!("{subject} is for on-premises only in {owner}"),
        AL0297 => format!("{subject} has an id outside `idRanges`"),
        AL0432 => format!("{subject} is going away in {name}{since}"),
        AL0433 => format!("{subject} is removed in {owner}{since}"),
        AL0504 | AL0564 => format!("{subject} cannot be extended in {owner}"),
        AL0582 => format!("{subject} of {owner} is not implemented"),
        AL0797 => {
            format!(
                "{subject} has moved out of {owner}, to where {} cannot see it",
                fault.user.as_deref().unwrap_or("this code")
            )
        }
        AL0801 => format!("{subject} is about to move out of {name}"),
        AL0824 => format!("{subject} has moved, and is still in a key"),
        AL0825 => format!("{subject} moves into the app that has its table"),
    }
}

/// " at file:line", or nothing for code that is in no file.
fn place(fault: &Fault) -> String {
    match fault.line {
        _ if fault.file.is_empty() => String::new(),
        Some(line) => format!(" at {}:{line}", fault.file),
        None => format!(" at {}", fault.file),
    }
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

/// The owner's reason for making it obsolete, if there is one.
pub(super) fn reason(fault: &Fault) -> Option<String> {
    let reason = &fault.notice.as_ref().filter(|notice| !notice.reason.trim().is_empty())?.reason;
    Some(format!("{} says: {}", fault.owner.name.as_deref().unwrap_or("Its owner"), reason.trim()))
}

/// `lead` is what the message starts with.
pub(super) fn finding(fault: &Fault, lead: &str) -> Finding {
    let finding = fault.code.explanation().finding(format!("{lead}{}", clause(fault))).at(&*fault.file, fault.line);
    let too_new = fault.added_by.map(|_| "Raise `application` or the dependency, or do without it.".to_owned());
    Finding { symbol: Some(fault.symbol.clone()), advice: too_new.or(reason(fault)).or(finding.advice), ..finding }
}

impl Impact {
    /// Adds one app's report. `missing` names the apps that it needs and that are not at hand.
    pub(crate) fn add(&mut self, symbols: &Symbols, report: &Report, missing: &[String]) {
        let name = symbols.manifest.name.as_deref().unwrap_or("The app");
        let mut findings: Vec<Finding> = report.faults.iter().map(|fault| finding(fault, "")).collect();
        for (finding, fault) in findings.iter_mut().zip(&report.faults) {
            finding.message.extend(fault.expected_removal().map(|major| format!(", and is likely gone in BC {major}")));
        }
        let gap = |message: String, advice: &str| codes::NOT_CHECKED.finding(message).with_advice(advice);
        if !missing.is_empty() {
            let message = format!(
                "What {name} uses of {} is not checked: their symbols as of today are not at hand.",
                list(missing)
            );
            findings.push(gap(message, "Run AL: Download Symbols in VS Code, or name the packages with --before."));
        }
        if !symbols.has_bodies {
            let message = format!(
                "The bodies of {name} are not checked: its package has no source, so only its declarations are."
            );
            findings.push(gap(message, "Name its project, or a package built with its source."));
        }
        let too_deep = |file: &std::sync::Arc<str>| {
            gap("A file is not checked to its end: its code is nested too deeply.".to_owned(), "Split the procedure.")
                .at(&**file, None)
        };
        findings.extend(report.too_deep.iter().map(too_deep));
        self.findings.extend(findings.into_iter().map(|finding| finding.about_app(name)));
        self.uses = Uses {
            resolved: self.uses.resolved + report.resolved,
            unresolved: self.uses.unresolved + report.unresolved,
        };
    }
}
