//! Findings as annotations for a GitHub Actions workflow.

use super::folding::{Folded, history_line};
use crate::model::text::printable;
use crate::{Finding, Severity};

pub(crate) fn annotations(Folded { current, history }: &Folded<'_>) -> String {
    let of_app =
        |(app, own): (&&str, &Vec<&Finding>)| format!("::notice title=history::{}\n", data(&history_line(app, own)));
    current.iter().map(|(finding, _)| annotation(finding)).chain(history.iter().map(of_app)).collect()
}

fn annotation(finding: &Finding) -> String {
    let level = match finding.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info => "notice",
    };
    // A line of an older commit is not that line of the checkout, so the message tells it.
    let in_checkout = finding.in_commit().map(|(repository, _, path)| format!("{repository}/{path}"));
    let place = finding
        .place()
        .filter(|_| in_checkout.is_some())
        .map(|place| format!("%0A{}", data(&place)))
        .unwrap_or_default();
    let file = in_checkout
        .or_else(|| finding.file.clone())
        .filter(|file| !file.is_empty())
        .map(|file| file.replace('\\', "/"));
    let file = file.map(|file| format!("file={},", property(file.trim_start_matches("./")))).unwrap_or_default();
    let line = finding
        .line
        .filter(|_| !file.is_empty() && place.is_empty())
        .map(|line| format!("line={line},"))
        .unwrap_or_default();
    let advice = finding.advice.as_deref().map(|advice| format!("%0A{}", data(advice))).unwrap_or_default();
    format!("::{level} {file}{line}title={}::{}{place}{advice}\n", finding.code, data(&finding.message))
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
        let finding = Finding::new(Severity::Info, "code", "100%\n::stop-commands::x")
            .at(crate::model::Location::named("a,b::c.toml").on_line(Some(3)));
        assert_eq!(
            annotation(&finding),
            "::notice file=a%2Cb%3A%3Ac.toml,line=3,title=code::100%25\u{fffd}::stop-commands::x\n"
        );
    }
}
