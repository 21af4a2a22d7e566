//! What keeps environments from being checked in full.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::model::{AppKey, BcRelease, Country, Version};
use crate::plan::releases::{BaseApps, PlanContext};
use crate::plan::updates::Stop;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    /// The user has stopped the simulation early.
    Horizon,
    UnknownApps,
    Symbols(AppKey, Version),
    MicrosoftSymbols {
        major: u32,
    },
    /// The release depends on an app that the matrix does not list.
    Dependency(AppKey, Version),
    /// Such as a package without source, or a name that does not resolve.
    Code,
}

/// The gaps of one kind, and the positions of the environments that have any of them.
#[derive(Debug, Default)]
pub(crate) struct GapGroup {
    pub gaps: BTreeSet<Gap>,
    pub positions: Vec<usize>,
}

/// Collects gaps by kind. It looks each release up once, since thousands of environments ask the same.
pub(super) struct Gaps<'a> {
    context: PlanContext<'a>,
    groups: [GapGroup; Gap::KINDS],
    microsofts: FxHashMap<(BcRelease, Option<Country>), Option<usize>>,
    releases: FxHashMap<(AppKey, Version), Option<usize>>,
}

impl Gap {
    const KINDS: usize = 6;

    fn kind(self) -> usize {
        match self {
            Self::Horizon => 0,
            Self::UnknownApps => 1,
            Self::Symbols(..) => 2,
            Self::MicrosoftSymbols { .. } => 3,
            Self::Dependency(..) => 4,
            Self::Code => 5,
        }
    }

    pub(super) fn of_microsoft(context: PlanContext<'_>, bc: BcRelease, country: Option<Country>) -> Option<Self> {
        let is_at_hand = BaseApps::on(context.matrix(), bc, country).are_at_hand(context);
        (!is_at_hand).then_some(Self::MicrosoftSymbols { major: bc.major() })
    }

    fn of_release(context: PlanContext<'_>, app: AppKey, version: Version) -> Option<Self> {
        if !context.has_all_symbols(app, version) {
            return Some(Self::Symbols(app, version));
        }
        context.matrix()[app].release(version)?.unlisted_dependencies().next().map(|_| Self::Dependency(app, version))
    }

    /// Returns its kind.
    fn add_to(self, groups: &mut [GapGroup]) -> usize {
        groups[self.kind()].gaps.insert(self);
        self.kind()
    }
}

impl GapGroup {
    /// Positions come in order.
    fn count(&mut self, position: usize) {
        if self.positions.last() != Some(&position) {
            self.positions.push(position);
        }
    }
}

impl<'a> Gaps<'a> {
    pub fn new(context: PlanContext<'a>) -> Self {
        let (groups, microsofts, releases) = Default::default();
        Self { context, groups, microsofts, releases }
    }

    pub fn add(&mut self, gap: Gap, position: Option<usize>) {
        let kind = gap.add_to(&mut self.groups);
        position.into_iter().for_each(|position| self.groups[kind].count(position));
    }

    /// Adds what an environment lacks at a stop. Returns whether that is anything.
    pub fn add_stop(&mut self, stop: &Stop, country: Option<Country>, position: usize) -> bool {
        let Self { context, groups, microsofts, releases } = self;
        let of_microsoft = || Gap::of_microsoft(*context, stop.bc, country).map(|gap| gap.add_to(groups));
        let mut last = *microsofts.entry((stop.bc, country)).or_insert_with(of_microsoft);
        last.into_iter().for_each(|kind| groups[kind].count(position));
        for (app, version) in stop.apps.iter() {
            let of_release = || Gap::of_release(*context, app, version).map(|gap| gap.add_to(groups));
            if let Some(kind) = *releases.entry((app, version)).or_insert_with(of_release) {
                groups[kind].count(position);
                last = Some(kind);
            }
        }
        last.is_some()
    }

    pub fn into_groups(self) -> Vec<GapGroup> {
        self.groups.into_iter().filter(|group| !group.gaps.is_empty()).collect()
    }
}
