//! The work that can take longer than a frame, as values that go to another thread and come back.

mod question;
mod queue;
mod simulation;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::export::{CodeExport, Export};
use crate::files::Fact;
use crate::import::Progress;
use crate::model::Finding;
use crate::present::{CustomerWayOut, WayOut};
use crate::what_if::Step;
use crate::workspace::{OpenError, Planner, Request, SourceText};

pub(crate) use self::question::{Answer, Preview, Question, Subject};
pub(crate) use self::queue::{Jobs, Ticket};
pub(crate) use self::simulation::Simulation;

/// Jobs of one lane run one after the other, and a new one takes the place of the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lane {
    Open,
    Plan,
    Preview,
    WaysOut,
    Check,
    Export,
    Unblock,
    Source,
    Compare,
}

impl Lane {
    pub const ALL: [Self; 9] = [
        Self::Open,
        Self::Plan,
        Self::Preview,
        Self::WaysOut,
        Self::Check,
        Self::Export,
        Self::Unblock,
        Self::Source,
        Self::Compare,
    ];
}

pub(crate) enum Job {
    Open(Request),
    /// A new, empty matrix.
    Start(Request),
    /// With these steps and edits. The steps that the plan starts with are not worked out again.
    Simulate(Arc<Planner>, Vec<Step>, Vec<Fact>),
    /// Against other steps and edits.
    Compare(Arc<Planner>, Vec<Step>, Vec<Fact>),
    Preview(Box<Question>),
    /// For the step at a position.
    WaysOut(Arc<Planner>, usize),
    Check(Arc<Planner>),
    Export(Arc<Planner>, Vec<Step>, Destination),
    /// For every cause of the Overview.
    Unblock(Arc<Planner>),
    /// The files that some findings name.
    Source(Arc<Planner>, Vec<Finding>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Written {
    File(Export),
    /// Into a folder.
    Code(CodeExport),
}

#[derive(Debug, Clone)]
pub(crate) struct Destination {
    pub form: Written,
    /// The one app that a graph shows.
    pub app: Option<String>,
    pub path: PathBuf,
    pub overwrites: bool,
}

pub(crate) enum Reply {
    Opened(Result<Simulation, OpenError>),
    Started(Result<Simulation, OpenError>),
    /// With the cause, if the edits do not fit the matrix.
    Simulated(Simulation, Option<OpenError>),
    Compared(Result<crate::Changes, OpenError>),
    Previewed(Box<Answer>),
    Found(Vec<WayOut>),
    Checked(Vec<Finding>),
    /// By the position of a cause.
    Unblocked(Vec<Vec<CustomerWayOut>>),
    Read(BTreeMap<String, Option<SourceText>>),
    /// With the steps that went into it, and what could not be written or will not be drawn.
    Exported(Result<(Destination, Vec<Step>, Vec<String>), crate::Error>),
}

impl Destination {
    /// Returns what could not be written, or will not be drawn.
    fn write(&self, planner: &Planner) -> Result<Vec<String>, crate::Error> {
        match self.form {
            Written::File(form) => {
                planner.save(form, self.app.as_deref(), &self.path, self.overwrites)?;
                Ok(planner.export_warning(form, self.app.as_deref())?.into_iter().collect())
            }
            Written::Code(form) => Ok(planner.save_code(form, &self.path, self.overwrites)?.unwritten),
        }
    }
}

impl Job {
    pub fn lane(&self) -> Lane {
        match self {
            Self::Open(_) | Self::Start(_) => Lane::Open,
            Self::Compare(..) => Lane::Compare,
            Self::Simulate(..) => Lane::Plan,
            Self::Preview(_) => Lane::Preview,
            Self::WaysOut(..) => Lane::WaysOut,
            Self::Check(..) => Lane::Check,
            Self::Export(..) => Lane::Export,
            Self::Unblock(..) => Lane::Unblock,
            Self::Source(..) => Lane::Source,
        }
    }

    pub fn run(self, progress: &(dyn Fn(Progress) + Sync)) -> Reply {
        match self {
            Self::Open(request) => {
                Reply::Opened(request.open(progress).map(Planner::at_first_sight).map(Simulation::new))
            }
            Self::Start(request) => Reply::Started(request.start().map(Planner::new).map(Simulation::new)),
            Self::Simulate(planner, steps, edits) => match planner.with_edits(&edits) {
                Ok(edited) => Reply::Simulated(Simulation::new(edited.with_steps(&steps)), None),
                Err(error) => Reply::Simulated(Simulation::new(planner.with_steps(&steps)), Some(error)),
            },
            Self::Compare(planner, steps, edits) => Reply::Compared(
                planner.with_edits(&edits).map(|saved| planner.changes_since(&saved.with_steps(&steps))),
            ),
            Self::Preview(question) => Reply::Previewed(Box::new(question.answer())),
            Self::WaysOut(planner, step) => Reply::Found(planner.ways_out_of(step)),
            Self::Check(planner) => Reply::Checked(planner.check()),
            Self::Unblock(planner) => {
                Reply::Unblocked(planner.overview().causes.into_iter().map(|cause| cause.ways_out).collect())
            }
            Self::Source(planner, findings) => {
                let by_file: BTreeMap<&String, &Finding> =
                    findings.iter().filter_map(|finding| Some((finding.file.as_ref()?, finding))).collect();
                Reply::Read(
                    by_file.into_iter().map(|(file, finding)| (file.clone(), planner.source_text(finding))).collect(),
                )
            }
            Self::Export(planner, steps, to) => {
                let flaws = to.write(&planner.with_steps(&steps));
                Reply::Exported(flaws.map(|flaws| (to, steps, flaws)))
            }
        }
    }
}
