//! The jobs that the UI has asked for, and still wants the answer to.

use super::{Job, Lane};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Ticket(u64);

#[derive(Default)]
pub(crate) struct Jobs {
    last: Ticket,
    awaited: [Option<Ticket>; Lane::ALL.len()],
    unsent: Vec<(Ticket, Job)>,
    /// The lanes whose job has panicked. Those that start by themselves would only do so again.
    broken: Vec<Lane>,
}

impl Jobs {
    /// Takes the place of any earlier job in its lane.
    pub fn start(&mut self, job: Job) {
        if self.broken.contains(&job.lane()) {
            return;
        }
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

    /// As [`Self::accept`], for a job that has panicked.
    pub fn give_up(&mut self, ticket: Ticket) -> bool {
        let starting_by_themselves = [Lane::Check, Lane::Unblock, Lane::Source].into_iter();
        self.broken.extend(starting_by_themselves.filter(|lane| self.awaited[*lane as usize] == Some(ticket)));
        self.accept(ticket)
    }

    /// For another plan.
    pub fn try_again(&mut self) {
        self.broken.clear();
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
