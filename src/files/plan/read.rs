//! Reads a plan's steps. Of its results only the verdicts are read, to tell whether they still hold.

use super::steps::read_step;
use super::{Origin, StoredPlan};
use crate::files::Mistake;
use crate::files::document::{Node, TomlFile, each, optional};
use crate::files::keys::{PlanHeadKeys, PlanKeys};

pub(crate) fn read_plan(document: &TomlFile<'_>) -> Result<StoredPlan, Mistake> {
    let PlanKeys { plan: head, step: steps, .. } = document.root().keys()?;
    let PlanHeadKeys { matrix, import, demo, fingerprint, today, to, define } = head.keys()?;
    let origin = match (matrix, import, demo) {
        (Some(matrix), None, None) => Origin::File(matrix.path()?),
        (None, Some(_), None) => Origin::Import(each(import, Node::path)?),
        (None, None, Some(day)) => Origin::Demo(day.date()?),
        _ => {
            return Err(head
                .mistake("a plan builds on one matrix")
                .help("write matrix = \"releases.toml\" under [plan]"));
        }
    };
    let (steps, (verdicts, releases)) = each(steps, read_step)?.into_iter().unzip();
    Ok(StoredPlan {
        origin,
        fingerprint: optional(fingerprint, Node::string)?,
        today: optional(today, Node::date)?,
        horizon: optional(to, Node::parse)?,
        defines: each(define, Node::string)?,
        steps,
        verdicts,
        releases,
    })
}
