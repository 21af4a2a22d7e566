//! A plan with all that the views show of it, so that a frame has nothing left to work out.

use std::sync::Arc;

use crate::workspace::Planner;
use crate::{Overview, Prediction};

#[derive(Clone)]
pub(crate) struct Simulation {
    pub planner: Arc<Planner>,
    /// One for each step.
    pub predictions: Arc<[Prediction]>,
    /// Without its ways out.
    pub overview: Arc<Overview>,
}

impl Simulation {
    pub fn new(planner: Planner) -> Self {
        Self {
            predictions: planner.predictions().into(),
            overview: planner.overview_without_ways_out().into(),
            planner: Arc::new(planner),
        }
    }
}
