//! A whole plan, for people who do not run bcplan: as a runbook, or as a page.

use super::{Detail, Document, Line, Tone, customers, overview, steps};
use crate::Severity;
use crate::{Overview, Prediction};

pub(crate) const TITLE: &str = "Release plan";

/// All that there is to say of a plan.
pub(crate) struct Results {
    /// Its findings say whether the plan is rejected or out of date.
    pub overview: Overview,
    pub predictions: Vec<Prediction>,
}

impl Results {
    fn start(&self) -> Document {
        let mut document = Document::default();
        if self.overview.findings.iter().any(|finding| finding.severity == Severity::Error) {
            document.line().add(Tone::Bad, "Not ready to ship.");
        }
        document.blocks.append(&mut overview::report(&self.overview, Detail::Full).blocks);
        super::timeline::add(&mut document, &self.overview);
        document
    }

    fn add_steps(&self, document: &mut Document) {
        let row = |(number, prediction): (usize, &Prediction)| {
            let (verdict, mut tally) =
                (Line::of(steps::tone(prediction.verdict, prediction.severity), &prediction.headline), Line::default());
            steps::tally(&mut tally, prediction);
            vec![Line::of(Tone::Plain, number), Line::from(&*prediction.title), verdict, tally]
        };
        document.section("The steps", |inside| {
            inside.table(&["Step", "What", "Verdict", "Environments"], (1..).zip(&self.predictions).map(row))
        });
        for (number, prediction) in (1..).zip(&self.predictions) {
            document.section(&*format!("{number}. {}", prediction.title), |inside| {
                steps::add_verdict(inside, prediction, false);
                steps::add_step(inside, prediction, Detail::Full);
            });
        }
    }

    pub fn runbook(&self) -> Document {
        let mut document = self.start();
        self.add_steps(&mut document);
        document.section("What must happen for each customer", |inside| {
            customers::add_actions(inside, &self.overview.customers)
        });
        document
    }

    /// `graphs` are SVG, and `legend` says how to read them.
    pub fn page(&self, graphs: impl IntoIterator<Item = String>, legend: &str) -> Document {
        let mut document = self.start();
        document.section("Upgrade paths", |inside| {
            inside.line().faint(legend);
            graphs.into_iter().for_each(|graph| inside.picture(graph));
        });
        self.add_steps(&mut document);
        document.section("Customers", |inside| customers::add_each(inside, &self.overview.customers));
        document
    }
}
