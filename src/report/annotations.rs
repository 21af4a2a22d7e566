//! Findings for a pipeline: as annotations for GitHub Actions or Azure DevOps, or as SARIF.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::folding::{Folded, history_line};
use crate::model::text::printable;
use crate::{Finding, Severity};

/// GitHub refuses a run with more.
const MOST_SARIF_RESULTS: usize = 25_000;

/// A file's path from the repository's root, with forward slashes.
pub(crate) type FromRoot<'a> = &'a dyn Fn(&Path) -> String;

/// A finding as every pipeline needs it.
struct Annotation<'a> {
    severity: Severity,
    code: &'a str,
    /// Without control characters.
    lines: Vec<String>,
    /// From the repository's root.
    file: Option<String>,
    line: Option<u32>,
    column: Option<usize>,
}

impl<'a> Annotation<'a> {
    fn of(finding: &'a Finding, from_root: FromRoot<'_>) -> Self {
        let is_that_file = finding.is_on_disk();
        let in_commit = finding
            .in_commit()
            .filter(|(.., path)| !path.is_empty())
            .map(|(repository, _, path)| Path::new(repository).join(path));
        let file = in_commit.or(finding.file.as_ref().filter(|_| is_that_file).map(PathBuf::from));
        // A line of an older commit is not that line of the checkout, so the message tells it.
        let place = finding.place().filter(|_| !is_that_file);
        let lines = std::iter::once(&finding.message).chain(&place).chain(&finding.advice);
        Self {
            severity: finding.severity,
            code: finding.code,
            lines: lines.map(|line| printable(line).into_owned()).collect(),
            file: file.map(|file| printable(&from_root(&file)).into_owned()),
            line: finding.line.filter(|_| is_that_file),
            column: finding.excerpt.as_ref().map(|excerpt| excerpt.column).filter(|_| is_that_file),
        }
    }

    fn all(Folded { current, history }: &Folded<'a>, from_root: FromRoot<'_>) -> Vec<Self> {
        let of_app = |(app, findings): (&&str, &Vec<&Finding>)| {
            let lines = vec![printable(&history_line(app, findings)).into_owned()];
            Self { severity: Severity::Info, code: "history", lines, file: None, line: None, column: None }
        };
        current.iter().map(|(finding, _)| Self::of(finding, from_root)).chain(history.iter().map(of_app)).collect()
    }
}

/// With no line break left in it, text cannot start a command of its own.
pub(crate) fn github(findings: &Folded<'_>, from_root: FromRoot<'_>) -> String {
    let data = |text: &str| text.replace('%', "%25");
    let command = |Annotation { severity, code, lines, file, line, .. }| {
        let level = if severity == Severity::Info { "notice".to_owned() } else { severity.to_string() };
        let file = file.map(|file| format!("file={},", data(&file).replace(':', "%3A").replace(',', "%2C")));
        let line = line.filter(|_| file.is_some()).map(|line| format!("line={line},"));
        let place: String = file.into_iter().chain(line).collect();
        format!("::{level} {place}title={code}::{}\n", data(&lines.join("\n")).replace('\n', "%0A"))
    };
    Annotation::all(findings, from_root).into_iter().map(command).collect()
}

/// Azure DevOps has no level for notes.
pub(crate) fn azure(findings: &Folded<'_>, from_root: FromRoot<'_>) -> String {
    let command = |Annotation { severity, code, lines, file, line, column }| {
        let properties = [
            ("type", Some(severity.to_string())),
            ("sourcepath", file),
            ("linenumber", line.map(|line| line.to_string())),
            ("columnnumber", column.map(|column| column.to_string())),
            ("code", Some(code.to_owned())),
        ];
        let property = |(key, value): (&str, Option<String>)| {
            Some(format!("{key}={};", azure_data(&value?).replace(';', "%3B").replace(']', "%5D")))
        };
        format!(
            "##vso[task.logissue {}]{}\n",
            properties.into_iter().filter_map(property).collect::<String>(),
            azure_data(&lines.join("\n"))
        )
    };
    Annotation::all(findings, from_root)
        .into_iter()
        .filter(|annotation| annotation.severity != Severity::Info)
        .map(command)
        .collect()
}

pub(crate) fn azure_data(text: &str) -> String {
    text.replace('%', "%AZP25").replace('\r', "%0D").replace('\n', "%0A")
}

/// GitHub wants a file for each result, so one without gets `otherwise`.
pub(crate) fn sarif(findings: &Folded<'_>, from_root: FromRoot<'_>, otherwise: &Path) -> Value {
    let (mut annotations, otherwise) = (Annotation::all(findings, from_root), from_root(otherwise));
    annotations.truncate(MOST_SARIF_RESULTS);
    let is_used = |code: &str| annotations.iter().any(|annotation| annotation.code == code);
    let rule = |rule: &crate::Explanation| json!({ "id": rule.code, "shortDescription": { "text": rule.title }, "fullDescription": { "text": rule.meaning }, "help": { "text": rule.remedy } });
    let rules: Vec<Value> = crate::explanations().into_iter().filter(|rule| is_used(rule.code)).map(rule).collect();
    let result = |Annotation { severity, code, lines, file, line, column }| {
        let mut place = json!({ "artifactLocation": { "uri": uri(file.as_ref().unwrap_or(&otherwise)) } });
        place["region"] =
            json!({ "startLine": line.filter(|_| file.is_some()).unwrap_or(1), "startColumn": column.unwrap_or(1) });
        let level = if severity == Severity::Info { "note".to_owned() } else { severity.to_string() };
        // Brackets would be read as a link.
        let text = lines.join("\n").replace('[', "\\[").replace(']', "\\]");
        json!({ "ruleId": code, "level": level, "message": { "text": text }, "locations": [{ "physicalLocation": place }] })
    };
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "bcplan", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": annotations.into_iter().map(result).collect::<Vec<Value>>(),
        }],
    })
}

fn uri(path: &str) -> String {
    let encoded = |byte: u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.bytes().map(encoded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Container, Location};

    fn as_it_is(path: &Path) -> String {
        path.display().to_string().replace('\\', "/")
    }

    #[test]
    fn text_cannot_end_a_property_or_start_a_command() {
        let place = Location::named("/nowhere/a,b::c;d] ä.toml").on_line(Some(3));
        let findings =
            [Finding::new(Severity::Warning, "code", "100%\n::stop-commands::[x]").with_advice("Mend it.").at(place)];
        let folded = Folded::not(&findings);
        assert_eq!(
            github(&folded, &as_it_is),
            "::warning file=/nowhere/a%2Cb%3A%3Ac;d] ä.toml,line=3,title=code::100%25\u{fffd}::stop-commands::[x]%0AMend it.\n"
        );
        assert_eq!(
            azure(&folded, &as_it_is),
            "##vso[task.logissue type=warning;sourcepath=/nowhere/a,b::c%3Bd%5D ä.toml;linenumber=3;code=code;]\
             100%AZP25\u{fffd}::stop-commands::[x]%0AMend it.\n"
        );
        let result = &sarif(&folded, &as_it_is, Path::new("releases.toml"))["runs"][0]["results"][0];
        assert_eq!(
            result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
            "/nowhere/a%2Cb%3A%3Ac%3Bd%5D%20%C3%A4.toml"
        );
    }

    #[test]
    fn a_file_of_a_commit_is_named_whatever_its_tag_is_spelt_like() {
        let commit = Container::Commit { repository: "/nowhere".into(), reference: "stock@1.0".into() };
        let findings =
            [Finding::new(Severity::Error, "code", "Gone.").at(Location::new(commit, "app/Bin.al").on_line(Some(3)))];
        assert_eq!(
            github(&Folded::not(&findings), &as_it_is),
            "::error file=/nowhere/app/Bin.al,title=code::Gone.%0A/nowhere@stock@1.0:app/Bin.al:3\n"
        );
    }
}
