//! A group of environments, picked by what reports say of them.

use crate::model::{AppKey, ParseError, Version, VersionRange, Words};
use crate::plan::results::{Plan, Readiness};
use crate::plan::updates::Reach;

/// Its parts must all hold.
pub(crate) struct Filter<'a> {
    words: Words<'a>,
    ranges: Vec<VersionRange>,
    via: Vec<Version>,
    /// A part that is wrong or half typed. It filters nothing, so that a list does not blink.
    mistake: Option<ParseError>,
}

impl<'a> Filter<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut words, mut ranges, mut via, mut mistake) = (Vec::new(), Vec::new(), Vec::new(), None);
        let mut parts = text.split_whitespace();
        while let Some(part) = parts.next() {
            let read = if let Some(version) = part.strip_prefix("via:") {
                version.parse().map(|version| via.push(version))
            } else if part.starts_with(['<', '>', '=', '^', '~']) {
                let has_number = part.contains(|character: char| character.is_ascii_digit());
                let number = if has_number { "" } else { parts.next().unwrap_or_default() };
                format!("{part}{number}").trim_end_matches([',', '.']).parse().map(|range| ranges.push(range))
            } else {
                words.push(part);
                Ok(())
            };
            mistake = mistake.or(read.err());
        }
        Self { words: Words::new(words), ranges, via, mistake }
    }

    /// The labels of the environments that it admits, among those that have `app` at some time.
    pub fn labels(self, plan: &Plan, app: Option<AppKey>) -> Result<Vec<String>, ParseError> {
        let is_in = |position: usize| {
            app.is_none_or(|app| plan.paths()[position].ever_has(app)) && self.admits(plan, app, position)
        };
        let all = plan.matrix().environments.iter().enumerate();
        let labels = all.filter(|(position, _)| is_in(*position)).map(|(_, own)| own.label()).collect();
        self.mistake.map_or(Ok(labels), Err)
    }

    /// Versions and statuses are those of `app`.
    pub fn admits(&self, plan: &Plan, app: Option<AppKey>, position: usize) -> bool {
        let (environment, path) = (&plan.matrix().environments[position], &plan.paths()[position]);
        let runs = app.and_then(|app| environment.apps.get(app));
        let passes = |app: AppKey, version: Version| {
            let is_offered = plan.steps().iter().zip(plan.results()).any(|(step, result)| {
                step.applied.as_ref().is_ok_and(|applied| applied.subject == Some((app, version)))
                    && result.of_environment(position).is_some_and(|result| result.reach != Reach::Never)
            });
            is_offered || path.passes_through(app, version)
        };
        let words = || {
            let (country, runs) =
                (environment.country.map(|country| country.to_string()), runs.map(|own| own.to_string()));
            let status = app.and_then(|app| plan.status_of(position, app)).map(|status| status.to_string());
            let state = match plan.standings()[position].readiness {
                Readiness::Blocked => "blocked",
                Readiness::AtRisk => "at risk at-risk",
                Readiness::NotChecked => "not-checked",
                Readiness::Ready => "ready",
            };
            let owner = environment.owner.as_deref().unwrap_or_default();
            let [country, runs, status] = [country, runs, status].map(Option::unwrap_or_default);
            let (customer, name, kind, bc) =
                (&environment.customer, &environment.name, environment.kind, environment.bc);
            format!("{customer} {name} {country} {kind} BC{bc} {runs} {status} {state} {owner}")
        };
        self.ranges.iter().all(|range| runs.is_some_and(|runs| range.contains(runs)))
            && self.via.iter().all(|version| app.is_some_and(|app| passes(app, *version)))
            && self.words.are_in(words)
    }
}
