//! The work that can take longer than a frame, as values that go to another thread and come back.

use std::path::PathBuf;
use std::sync::Arc;

use super::forms::{Answer, Question};
use super::workbench::Workbench;
use crate::disk::{FileError, Overwrite};
use crate::import::Progress;
use crate::model::{AppKey, Finding};
use crate::plan::{Scenario, Settings, Step};
use crate::report::Export;
use crate::workspace::{OpenError, Request, Workspace};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lane {
    Open,
    Plan,
    Preview,
    Check,
    Export,
}

impl Lane {
    pub const ALL: [Self; 5] = [Self::Open, Self::Plan, Self::Preview, Self::Check, Self::Export];
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Ticket(u64);

pub(super) enum Job {
    Open(Request),
    /// Simulates the matrix anew, reading the symbols that its paths need.
    Read(Arc<Workspace>, Settings, Vec<Step>),
    Replay(Scenario, Vec<Step>),
    Preview(Box<Question>),
    Check(Arc<Workspace>, Scenario),
    /// With the job that has to bring the scenario up to date first, if any.
    Export(Arc<Workspace>, Option<Box<Self>>, Scenario, Destination),
}

#[derive(Debug, Clone)]
pub(super) struct Destination {
    pub form: Export,
    pub app: AppKey,
    pub path: PathBuf,
    pub overwrite: Overwrite,
}

pub(super) enum Reply {
    Opened(Result<Box<Workbench>, OpenError>),
    Simulated(Scenario),
    Previewed(Box<Answer>),
    Checked(Vec<Finding>),
    /// With the steps that went into it.
    Exported(Result<(Destination, Vec<Step>), FileError>),
}

impl Job {
    pub fn lane(&self) -> Lane {
        match self {
            Self::Open(_) => Lane::Open,
            Self::Read(..) | Self::Replay(..) => Lane::Plan,
            Self::Preview(_) => Lane::Preview,
            Self::Check(..) => Lane::Check,
            Self::Export(..) => Lane::Export,
        }
    }

    pub fn run(self, progress: &(dyn Fn(Progress) + Sync)) -> Reply {
        match self {
            Self::Open(request) => Reply::Opened(request.open(progress).map(Workbench::new).map(Box::new)),
            Self::Read(workspace, settings, steps) => {
                Reply::Simulated(Scenario::new(workspace.matrix.clone(), settings).replay(&steps))
            }
            Self::Replay(scenario, steps) => Reply::Simulated(scenario.replay(&steps)),
            Self::Preview(question) => Reply::Previewed(Box::new(question.answer())),
            Self::Check(workspace, scenario) => Reply::Checked(workspace.check(&scenario)),
            Self::Export(workspace, first, scenario, to) => {
                let scenario = if let Some(Reply::Simulated(fresh)) = first.map(|job| job.run(progress)) {
                    fresh
                } else {
                    scenario
                };
                let saved = to.form.save(&workspace, &scenario, Some(to.app), &to.path, to.overwrite);
                Reply::Exported(saved.map(|()| (to, scenario.steps().cloned().collect())))
            }
        }
    }
}

/// The jobs that the UI has asked for, and still wants the answer to.
#[derive(Default)]
pub(super) struct Jobs {
    last: Ticket,
    awaited: [Option<Ticket>; Lane::ALL.len()],
    unsent: Vec<(Ticket, Job)>,
}

impl Jobs {
    /// Takes the place of any earlier job in its lane.
    pub fn start(&mut self, job: Job) {
        self.last.0 += 1;
        self.cancel(job.lane());
        self.awaited[job.lane() as usize] = Some(self.last);
        self.unsent.push((self.last, job));
    }

    pub fn cancel(&mut self, lane: Lane) {
        self.awaited[lane as usize] = None;
        self.unsent.retain(|(_, job)| job.lane() != lane);
    }

    pub fn take(&mut self) -> impl Iterator<Item = (Ticket, Job)> + use<> {
        std::mem::take(&mut self.unsent).into_iter()
    }

    /// Whether a reply is still wanted. After this it no longer is.
    pub fn accept(&mut self, ticket: Ticket) -> bool {
        self.awaited.iter_mut().any(|awaited| awaited.take_if(|awaited| *awaited == ticket).is_some())
    }

    pub fn is_running(&self, lane: Lane) -> bool {
        self.awaited[lane as usize].is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.awaited.iter().any(Option::is_some)
    }

    /// Whether the screen is out of date until a job ends.
    pub fn is_awaited(&self) -> bool {
        self.is_running(Lane::Plan) || self.is_running(Lane::Preview)
    }
}
