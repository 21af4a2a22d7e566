//! Runs jobs off the UI thread, one at a time in each lane.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};

use super::message::Message;
use crate::tui::jobs::{Job, Lane, Ticket};

pub(crate) struct Worker {
    lanes: Vec<Sender<(Ticket, Job)>>,
}

impl Worker {
    pub fn start(replies: &Sender<Message>) -> io::Result<Self> {
        let start = |lane: Lane| {
            let ((sender, jobs), replies) = (mpsc::channel(), replies.clone());
            std::thread::Builder::new().name(format!("{lane:?}")).spawn(move || serve(lane, &jobs, &replies))?;
            Ok(sender)
        };
        Ok(Self { lanes: Lane::ALL.into_iter().map(start).collect::<io::Result<_>>()? })
    }

    pub fn submit(&self, ticket: Ticket, job: Job) {
        // A lane ends only once the loop has.
        _ = self.lanes[job.lane() as usize].send((ticket, job));
    }
}

fn serve(lane: Lane, jobs: &Receiver<(Ticket, Job)>, replies: &Sender<Message>) {
    // These can take long. In a pool of their own they keep no verdict waiting.
    let own_pool = matches!(lane, Lane::Check | Lane::WaysOut | Lane::Unblock)
        .then(|| rayon::ThreadPoolBuilder::new().build().ok())
        .flatten();
    while let Ok(first) = jobs.recv() {
        // Only the newest question of a lane is still being asked.
        let (ticket, job) = jobs.try_iter().last().unwrap_or(first);
        let run = || job.run(&|progress| _ = replies.send(Message::Progress(progress)));
        let done = catch_unwind(AssertUnwindSafe(|| match &own_pool {
            Some(pool) => pool.install(run),
            None => run(),
        }));
        if replies.send(done.map_or(Message::Crashed(ticket), |reply| Message::Done(ticket, reply))).is_err() {
            break;
        }
    }
}
