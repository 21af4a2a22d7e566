//! What Microsoft's validation of each environment against the next BC release says of its apps.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use jiff::civil::DateTime;
use uuid::Uuid;

use super::AppRef;
use crate::model::{BcRelease, Version};

pub(super) const STARTED: &str = "LC0220";
pub(super) const PASSED: &str = "LC0225";
pub(super) const FAILED: &str = "LC0226";
/// These name no BC release. The first is also sent when an upload is refused, which proves nothing about the next one.
pub(super) const DIAGNOSTICS: [&str; 2] = ["LC0210", "LC0227"];
/// How long after a validation's start a diagnostic is taken to be part of it.
const LONGEST_VALIDATION: SignedDuration = SignedDuration::from_hours(1);

#[derive(Debug)]
pub(super) enum Event {
    Started(BcRelease),
    Result { app: AppRef, version: Version, target: Option<BcRelease>, has_failed: bool },
}

/// A release that failed when it was last validated against a BC release, in some environment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::import) struct Failure {
    pub app: AppRef,
    pub version: Version,
    /// `None` where no event tells which.
    pub from: Option<BcRelease>,
    pub file: String,
}

/// `events` have their time, their file, and their tenant and environment.
pub(super) fn failures(mut events: Vec<(DateTime, String, (Uuid, String), Event)>) -> Vec<Failure> {
    events.sort_by_key(|(time, _, _, event)| (*time, !matches!(event, Event::Started(_))));
    let mut started: BTreeMap<(Uuid, String), (DateTime, BcRelease)> = BTreeMap::new();
    let mut latest: BTreeMap<_, Option<Failure>> = BTreeMap::new();
    for (time, file, environment, event) in events {
        let (app, version, target, has_failed) = match event {
            Event::Result { app, version, target, has_failed } => (app, version, target, has_failed),
            Event::Started(target) => {
                started.insert(environment, (time, target));
                continue;
            }
        };
        let running = started.get(&environment).filter(|(start, _)| time.duration_since(*start) <= LONGEST_VALIDATION);
        let from = target.or(running.map(|(_, target)| *target));
        let key = (app.id.map_or_else(|| app.label(), String::from), version, from, environment);
        latest.insert(key, has_failed.then_some(Failure { app, version, from, file }));
    }
    latest.into_values().flatten().collect()
}
