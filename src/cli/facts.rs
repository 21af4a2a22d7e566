//! The commands about customers and about an app's identity, with their flags. Their comments are the help text.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum, ValueHint};

use super::arguments::{Format, Shared, WhatIf};
use super::commands::open_for;
use super::output::Output;
use super::what_if::{report_step, write_plan};
use super::{Ending, Failure};
use crate::{BcRelease, Cadence, CustomerAct, Error, IdRange, Install, Planner, Prediction, Rename, StagedFor};
use crate::{ToAppSource, Verdict, Version, report};

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Have customers install a version
    Install(Installing),
    /// Have customers stage a version of a PTE or an embed app for an update
    Stage(Staging),
    /// Change when customers update: their cadence, or the release that they go to next
    Schedule(Scheduling),
    /// Mark a release incompatible from a BC release on
    Incompatible(Marking),
    /// Give an app a new name or publisher, and have its dependents follow
    Rename(Renaming),
    /// Take a PTE to AppSource
    #[command(name = "to-appsource")]
    ToAppSource(Publishing),
    /// Find a way out for every environment that is blocked or at risk
    Unblock(Unblocking),
}

impl Command {
    pub fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        match self {
            Self::Install(arguments) => arguments.run(None, shared, output),
            Self::Stage(arguments) => arguments.run(shared, output),
            Self::Schedule(arguments) => arguments.run(shared, output),
            Self::Incompatible(arguments) => arguments.run(shared, output),
            Self::Rename(arguments) => arguments.run(shared, output),
            Self::ToAppSource(arguments) => arguments.run(shared, output),
            Self::Unblock(arguments) => arguments.run(shared, output),
        }
    }
}

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("who").required(true).args(["customers", "filter"]))]
struct Who {
    /// An environment, such as Contoso or "Contoso (Test)"; repeat it for several
    #[arg(long = "customer", value_name = "NAME")]
    customers: Vec<String>,
    /// All that match: words such as blocked or DK, a range such as "<3.2", or via:3.2; "" is all
    #[arg(long = "where", value_name = "FILTER")]
    filter: Option<String>,
    /// The app that they have, and whose versions --where means [default: --app]
    #[arg(long, value_name = "APP", requires = "filter")]
    having: Option<String>,
}

#[derive(Debug, Args)]
pub(super) struct Installing {
    /// The app's name, a part of it, or its id
    #[arg(long)]
    app: String,
    /// The version
    #[arg(long)]
    version: Version,
    /// Delete the data that this version of a PTE has no place for
    #[arg(long)]
    force_sync: bool,
    /// Wait until the environment is on this BC release [default: today]
    #[arg(long, value_name = "RELEASE")]
    once_on: Option<BcRelease>,
    #[command(flatten)]
    who: Who,
    #[command(flatten)]
    what_if: WhatIf,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Update {
    NextMinor,
    NextMajor,
}

#[derive(Debug, Args)]
pub(super) struct Staging {
    /// The update that installs it
    #[arg(long = "for", value_enum, value_name = "UPDATE", default_value = "next-major")]
    update: Update,
    #[command(flatten)]
    installing: Installing,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Every {
    Major,
    Minor,
}

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("change").required(true).args(["cadence", "next_update"]))]
pub(super) struct Scheduling {
    /// Which updates also update AppSource apps
    #[arg(long, value_enum)]
    cadence: Option<Every>,
    /// The BC release that the next update goes straight to
    #[arg(long, value_name = "RELEASE")]
    next_update: Option<BcRelease>,
    #[command(flatten)]
    who: Who,
    #[command(flatten)]
    what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Marking {
    /// The app's name, a part of it, or its id
    #[arg(long)]
    app: String,
    /// The version, or a range such as ">=3.0, <4.2"
    #[arg(long)]
    version: String,
    /// The first BC release on which it no longer works
    #[arg(long, value_name = "RELEASE")]
    from: BcRelease,
    #[command(flatten)]
    what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Renaming {
    /// The app's name, a part of it, or its id
    #[arg(long)]
    app: String,
    /// Its new name
    #[arg(long, required_unless_present = "publisher")]
    name: Option<String>,
    /// Its new publisher
    #[arg(long)]
    publisher: Option<String>,
    /// The version that has them [default: the next minor]
    #[arg(long)]
    version: Option<Version>,
    /// That version's floor [default: the latest release's, and 19.0 at least]
    #[arg(long, value_name = "RELEASE")]
    application: Option<BcRelease>,
    #[command(flatten)]
    what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Publishing {
    /// The PTE's name or id
    #[arg(long)]
    app: String,
    /// Your AppSource range, from which its objects get new ids, such as 70100000..70100999
    #[arg(long, value_name = "RANGE", required_unless_present = "source")]
    ids: Option<IdRange>,
    /// The app as you have prepared it, instead of the PTE with new ids
    #[arg(long, value_name = "PATH", conflicts_with_all = ["ids", "id", "name"], value_hint = ValueHint::AnyPath)]
    source: Option<PathBuf>,
    /// Its name there [default: the PTE's]
    #[arg(long)]
    name: Option<String>,
    /// Its new id [default: derived from the PTE's]
    #[arg(long, value_name = "GUID")]
    id: Option<String>,
    /// Its version [default: the PTE's next major]
    #[arg(long)]
    version: Option<Version>,
    /// Its floor [default: the PTE's]
    #[arg(long, value_name = "RELEASE")]
    application: Option<BcRelease>,
    #[command(flatten)]
    what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Unblocking {
    /// Put only the way out with this number into the plan that --out writes [default: all]
    #[arg(long, value_name = "NUMBER", requires = "out")]
    take: Option<usize>,
    #[command(flatten)]
    what_if: WhatIf,
}

fn run(
    what_if: &WhatIf,
    shared: &Shared,
    output: &Output,
    add: impl FnOnce(&mut Planner) -> Result<Prediction, Error>,
) -> Result<Ending, Failure> {
    let mut planner = open_for(what_if, shared, output)?;
    let prediction = add(&mut planner)?;
    report_step(&planner, &prediction, what_if, output)
}

impl Who {
    fn act(self, planner: &mut Planner, app: Option<&str>, act: CustomerAct) -> Result<Prediction, Error> {
        let found =
            self.filter.map(|filter| planner.find_customers(&filter, self.having.as_deref().or(app))).transpose()?;
        planner.change_customers(found.unwrap_or(self.customers), act)
    }
}

impl Installing {
    fn run(self, stage_for: Option<StagedFor>, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let Self { app, version, force_sync, once_on, who, what_if } = self;
        let install =
            Install::new(&app, version).with_staging(stage_for).with_force_sync(force_sync).with_wait_for(once_on);
        run(&what_if, shared, output, |planner| who.act(planner, Some(&app), install.into()))
    }
}

impl Staging {
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let update = match self.update {
            Update::NextMinor => StagedFor::NextMinor,
            Update::NextMajor => StagedFor::NextMajor,
        };
        self.installing.run(Some(update), shared, output)
    }
}

impl Scheduling {
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let act = match (self.next_update, self.cadence) {
            (Some(bc), _) => CustomerAct::next_update(bc),
            (None, Some(Every::Minor)) => CustomerAct::cadence(Cadence::Minor),
            (None, _) => CustomerAct::cadence(Cadence::Major),
        };
        run(&self.what_if, shared, output, |planner| self.who.act(planner, None, act))
    }
}

impl Marking {
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        if let Ok(version) = self.version.parse() {
            return run(&self.what_if, shared, output, |planner| {
                planner.mark_incompatible(&self.app, version, self.from)
            });
        }
        let range = self.version.parse().map_err(|error| Failure::Usage(format!("--version: {error}")))?;
        run(&self.what_if, shared, output, |planner| planner.mark_all_incompatible(&self.app, range, self.from))
    }
}

impl Renaming {
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let rename = Rename::new(self.app, self.name, self.publisher)
            .with_version(self.version)
            .with_application(self.application);
        run(&self.what_if, shared, output, |planner| planner.rename(rename))
    }
}

impl Publishing {
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let mut request =
            ToAppSource::new(self.app).with_ids(self.ids).with_version(self.version).with_application(self.application);
        request = self.source.into_iter().fold(request, ToAppSource::with_source);
        request = self.name.into_iter().fold(request, ToAppSource::with_name);
        request = self
            .id
            .iter()
            .try_fold(request, |own, id| own.with_id(id))
            .map_err(|error| Failure::Usage(error.to_string()))?;
        run(&self.what_if, shared, output, |planner| planner.take_to_appsource(request))
    }
}

impl Unblocking {
    /// It ends with findings while an environment is blocked, in the plan that it writes or else in the one that it read.
    fn run(self, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
        let (what_if, mut planner) = (&self.what_if, open_for(&self.what_if, shared, output)?);
        let found = planner.unblocking();
        match self.take {
            Some(number) => {
                let way = number.checked_sub(1).and_then(|position| found.ways_out.get(position));
                planner.unblock(way.ok_or_else(|| Failure::Usage(format!("there is no way out {number}")))?)?;
            }
            None if what_if.out.is_some() => planner.unblock_all(),
            None => {}
        }
        write_plan(&planner, what_if, output)?;
        planner.plan_findings().iter().for_each(|finding| output.remark(format_args!("warning: {}", finding.message)));
        match what_if.style.format {
            Format::Json => output.json(&found)?,
            Format::Text => {
                output.prose(&report::unblock::report(&found, shared.today(), None, what_if.style.detail()).prose())?
            }
        }
        let has_gap = what_if.strict && found.ways_out.iter().any(|way| way.verdict == Verdict::NotChecked);
        Ok(if has_gap || planner.blocked().next().is_some() {
            Ending::Findings
        } else {
            Ending::of(&planner.plan_findings())
        })
    }
}
