//! Findings as annotations for a GitHub Actions workflow.

use crate::model::text::printable;
use crate::{Finding, Severity};

pub(crate) fn annotations(findings: &[Finding]) -> String {
    findings.iter().map(annotation).collect()
}

fn annotation(finding: &Finding) -> String {
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "notice",
    };
    let file = finding.file.as_deref().filter(|file| !file.is_empty()).map(|file| file.replace('\\', "/"));
    let file = file.map(|file| format!("file={},", property(file.trim_start_matches("./")))).unwrap_or_default();
    let line = finding.line.filter(|_| !file.is_empty()).map(|line| format!("line={line},")).unwrap_or_default();
    let advice = finding.advice.as_deref().map(|advice| format!("%0A{}", data(advice))).unwrap_or_default();
    format!("::{level} {file}{line}title={}::{}{advice}\n", finding.code, data(&finding.message))
}

/// With no line break left in it, text cannot start a command of its own.
fn data(text: &str) -> String {
    printable(text).replace('%', "%25")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_end_a_property_or_start_a_command() {
        let finding = Finding::new(Severity::Info, "code", "100%\n::stop-commands::x").at("a,b::c.toml", Some(3));
        assert_eq!(
            annotation(&finding),
            "::notice file=a%2Cb%3A%3Ac.toml,line=3,title=code::100%25\u{fffd}::stop-commands::x\n"
        );
    }
}
