//! What diagnostics add up to.

use serde::Serialize;

use super::problem::ReleaseDiagnostic;
use crate::compat::Rule;
use crate::model::{Scope, Severity, display_as_serialized};

/// What would come of a submission. Verdicts sort from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every rule that bcplan knows was checked, and none rejects it.
    Accepted,
    /// Nothing rejects it, but a rule could not be checked, as when symbols are missing.
    NotChecked,
    /// At least one rule rejects it.
    Rejected,
}

display_as_serialized!(Verdict);

impl Verdict {
    pub(crate) fn of(diagnostics: &[ReleaseDiagnostic]) -> Self {
        diagnostics.iter().map(|diagnostic| diagnostic.problem.weight().verdict()).max().unwrap_or(Self::Accepted)
    }
}

/// Something that a verdict does not cover. It displays as a few words.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Unchecked {
    /// Some or all of the comparisons with other versions, for want of symbols.
    BreakingChanges,
    /// The other app of a move.
    OtherEndOfMove,
    /// What code uses of what changes or moves.
    Uses,
    /// Whether it also passes without an earlier step of the plan that is rejected.
    RejectedStep,
    /// What the code uses of Microsoft's base apps, on some or all BC releases, for want of their symbols.
    MicrosoftSymbols,
    /// What only a compiler finds, such as a property that its object does not take.
    Compilation,
    /// The prefix or suffix that AppSource asks of every name.
    Affixes,
    /// Whether the ids lie in the app's ranges.
    IdRanges,
    /// Whether every table has a permission set.
    Permissions,
    /// The translation files.
    Translations,
    /// The package's signature.
    Signing,
}

impl Unchecked {
    /// What bcplan never checks of an app.
    pub(crate) fn always(scope: Scope) -> &'static [Self] {
        use Unchecked::*;
        match scope {
            Scope::AppSource => &[Compilation, Affixes, IdRanges, Permissions, Translations, Signing],
            _ => &[Compilation, IdRanges, Permissions],
        }
    }
}

/// What a diagnostic does to a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Weight {
    Error,
    NotChecked(Unchecked),
    Warning,
    Note,
}

impl Weight {
    /// As AppSourceCop has it.
    pub fn of_rule(rule: Rule) -> Self {
        match (rule, rule.explanation().severity) {
            (Rule::EnumNotChecked, _) => Self::NotChecked(Unchecked::BreakingChanges),
            (Rule::AS0116, _) => Self::NotChecked(Unchecked::OtherEndOfMove),
            (_, Severity::Error) => Self::Error,
            (_, Severity::Warning) => Self::Warning,
            (_, Severity::Info) => Self::Note,
        }
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Self::Error => Verdict::Rejected,
            Self::NotChecked(_) => Verdict::NotChecked,
            Self::Warning | Self::Note => Verdict::Accepted,
        }
    }

    pub fn severity(self) -> Severity {
        match self {
            Self::Error => Severity::Error,
            Self::NotChecked(_) | Self::Warning => Severity::Warning,
            Self::Note => Severity::Info,
        }
    }
}
