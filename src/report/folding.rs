//! Many findings in few lines: history as a line for each app, and the repeats of a finding as one.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::findings::tally;
use crate::Finding;

#[derive(Debug, Default)]
pub(crate) struct Folded<'a> {
    /// Each with how many more differ from it only in versions.
    pub current: Vec<(&'a Finding, usize)>,
    pub history: BTreeMap<&'a str, Vec<&'a Finding>>,
}

impl<'a> Folded<'a> {
    pub fn new(findings: &'a [Finding]) -> Self {
        let (mut folded, mut positions) = (Self::default(), FxHashMap::default());
        for finding in findings {
            if finding.history {
                folded.history.entry(finding.app.as_deref().unwrap_or_default()).or_default().push(finding);
                continue;
            }
            // Two uses in one file are two things to mend, and one use in two releases is not.
            let file_name = finding.file.as_deref().and_then(|file| file.rsplit(['/', '\\', ':']).next());
            let line = finding.line.filter(|_| finding.code.starts_with("AL"));
            let key =
                (finding.code, &finding.app, &finding.symbol, file_name, line, without_versions(&finding.message));
            match *positions.entry(key).or_insert(folded.current.len()) {
                position if position == folded.current.len() => folded.current.push((finding, 0)),
                position => folded.current[position].1 += 1,
            }
        }
        folded
    }

    pub fn not(findings: &'a [Finding]) -> Self {
        Self { current: findings.iter().map(|finding| (finding, 0)).collect(), ..Self::default() }
    }
}

pub(crate) fn history_line(app: &str, findings: &[&Finding]) -> String {
    format!("{app}: {} about versions that nobody runs or will pass.", tally(findings.iter().copied()))
}

fn without_versions(message: &str) -> String {
    let is_version = |word: &&str| {
        let word = word.trim_end_matches(['.', ',', ':', ';']);
        word.contains('.') && word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
    };
    message.split(' ').filter(|word| !is_version(word)).collect()
}
