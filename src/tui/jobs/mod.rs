//! The work that can take longer than a frame, as values that go to another thread and come back.

mod question;
mod queue;
mod simulation;
mod source_text;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use self::question::{Answer, Lists, Preview, Question, Subject};
pub(crate) use self::queue::{Jobs, Ticket};
pub(crate) use self::simulation::{Opened, Simulation};
pub(crate) use self::source_text::SourceText;
use crate::disk::{FileError, Overwrite};
use crate::export::{CodeExport, Export};
use crate::import::Progress;
use crate::model::{AppKey, Finding, Matrix};
use crate::plan::releases::Settings;
use crate::plan::results::{Plan, Span};
use crate::plan::steps::Step;
use crate::present::{self, CustomerWayOut, Overview, WayOut};
use crate::workspace::{OpenError, Request, Workspace};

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
}

impl Lane {
    pub const ALL: [Self; 8] =
        [Self::Open, Self::Plan, Self::Preview, Self::WaysOut, Self::Check, Self::Export, Self::Unblock, Self::Source];
}

pub(crate) enum Job {
    Open(Request),
    Simulate(Replay),
    Preview(Box<Question>),
    /// For the step at a position.
    WaysOut(Arc<Plan>, usize),
    Check(Arc<Workspace>, Arc<Plan>),
    Export(Arc<Workspace>, Replay, Destination),
    /// For the cause at a position.
    Unblock(Arc<Plan>, Arc<Overview>, usize),
    /// The files that some findings name.
    Source(Arc<Workspace>, Arc<Plan>, Vec<Finding>),
}

/// The steps to simulate, and what to start from.
pub(crate) enum Replay {
    FromMatrix(Matrix, Settings, Vec<Step>),
    /// The steps that the plan starts with are not worked out again.
    FromPlan(Arc<Plan>, Vec<Step>),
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
    pub app: AppKey,
    pub path: PathBuf,
    pub overwrite: Overwrite,
}

pub(crate) enum Reply {
    Opened(Result<Box<Opened>, OpenError>),
    Simulated(Simulation),
    Previewed(Box<Answer>),
    Found(Vec<WayOut>),
    Checked(Vec<Finding>),
    Unblocked(usize, Vec<CustomerWayOut>),
    Read(BTreeMap<String, Option<SourceText>>),
    /// With the steps that went into it, and what could not be written or will not be drawn.
    Exported(Result<(Destination, Vec<Step>, Vec<String>), FileError>),
}

impl Replay {
    fn run(self) -> Plan {
        match self {
            Self::FromMatrix(matrix, settings, steps) => Plan::new(matrix, settings).with_steps(&steps),
            Self::FromPlan(plan, steps) => plan.with_steps(&steps),
        }
    }
}

impl Job {
    pub fn lane(&self) -> Lane {
        match self {
            Self::Open(_) => Lane::Open,
            Self::Simulate(_) => Lane::Plan,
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
            Self::Open(request) => Reply::Opened(request.open(progress).map(Opened::new).map(Box::new)),
            Self::Simulate(replay) => Reply::Simulated(Simulation::new(replay.run())),
            Self::Preview(question) => Reply::Previewed(Box::new(question.answer())),
            Self::WaysOut(plan, position) => Reply::Found(present::ways_out(&plan, position)),
            Self::Check(workspace, plan) => Reply::Checked(workspace.check(&plan, Span::All)),
            Self::Unblock(plan, overview, cause) => {
                Reply::Unblocked(cause, present::ways_out_for(&plan, &overview.causes[cause]))
            }
            Self::Source(workspace, plan, findings) => {
                let by_file: BTreeMap<&String, &Finding> =
                    findings.iter().filter_map(|own| Some((own.file.as_ref()?, own))).collect();
                let read = |(file, own): (&String, &Finding)| (file.clone(), SourceText::of(own, &workspace, &plan));
                Reply::Read(by_file.into_iter().map(read).collect())
            }
            Self::Export(workspace, replay, to) => {
                let plan = replay.run();
                let saved = match to.form {
                    Written::File(form) => {
                        let saved = form.save(&workspace, &plan, Some(to.app), &to.path, to.overwrite);
                        saved.map(|()| form.warning(&plan, Some(to.app)).into_iter().collect())
                    }
                    Written::Code(form) => form.save(&plan, &to.path, to.overwrite).map(|saved| saved.unwritten),
                };
                Reply::Exported(saved.map(|flaws| (to, plan.requests().cloned().collect(), flaws)))
            }
        }
    }
}
