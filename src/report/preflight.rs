//! A checkout as the next submissions.

use super::{Detail, Document, Tone, findings, steps};
use crate::model::text::{count, some_of};
use crate::{Finding, Preflight, Severity};

const BRIEF_FINDINGS: usize = 4;

pub(crate) fn report(preflight: &Preflight, detail: Detail) -> Document {
    let (Preflight { verdict, releases, unchanged, .. }, mut document) = (preflight, Document::default());
    let is_fault = |finding: &&Finding| finding.severity != Severity::Info;
    let worst = preflight.findings.iter().filter(is_fault).map(|finding| finding.severity).min();
    let tone = steps::tone(*verdict, worst);
    match &releases[..] {
        [] if worst.is_none() => {
            _ = document.signed(tone).add(tone, "Nothing to submit: no app differs from its release")
        }
        [only] if only.verdict == *verdict => steps::add_verdict(&mut document, &only.prediction, true),
        _ => {
            let but = if worst == Some(Severity::Error) && *verdict != crate::Verdict::Rejected {
                ", and customers are harmed"
            } else {
                ""
            };
            let words = crate::model::text::capitalized(&verdict.to_string().replace('-', " "));
            document
                .signed(tone)
                .add(tone, format_args!("{words}{but}"))
                .plain(format_args!(": {}", count(releases.len(), "release")));
        }
    }
    let is_general = |finding: &&Finding| releases.iter().all(|release| !release.prediction.findings.contains(finding));
    findings::add_some(&mut document, preflight.findings.iter().filter(is_general), detail.at_most(BRIEF_FINDINGS));
    for release in releases {
        let add = |inside: &mut Document| steps::add_step(inside, &release.prediction, detail);
        match &releases[..] {
            [only] if only.verdict == *verdict => add(&mut document),
            _ => document.section(&*release.prediction.title, |inside| {
                steps::add_verdict(inside, &release.prediction, false);
                add(inside);
            }),
        }
    }
    if !unchanged.is_empty() {
        document.gap().signed(Tone::Faint).faint(format_args!("Unchanged: {}.", some_of(unchanged, detail.at_most(5))));
    }
    document
}
