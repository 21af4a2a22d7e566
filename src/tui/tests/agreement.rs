//! The UI says of each environment what the library does.

use proptest::prelude::*;

use super::{Driver, LARGE};
use crate::properties::random::{TODAY, config, entries, saved, step};
use crate::report::overview::look;
use crate::{Planner, Reached};

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn each_customer_has_the_librarys_state_and_status(entries in entries(), step in step()) {
        let folder = saved(&entries, &[step]);
        let planner = Planner::open(folder.path().join("plan.toml"), TODAY).unwrap();
        let prediction = planner.predictions().remove(0);
        let mut driver = Driver::open_in(Some(folder), "plan.toml", LARGE);
        driver.keys("5").shows(&prediction.headline).keys("3");
        let mut unseen: Vec<&Reached> = prediction.environments.iter().collect();
        for _ in &entries.environments {
            let screen = driver.screen();
            let row = screen.lines().find(|line| line.contains("▸ C")).unwrap_or_default();
            let is_selected = |reached: &&Reached| row.contains(&format!("▸ {}", reached.customer));
            unseen.retain(|reached| !is_selected(reached));
            let Some(reached) = prediction.environments.iter().find(is_selected) else {
                driver.keys("j");
                continue;
            };
            let (_, sign, _, state) = look(planner.readiness(reached.position).unwrap());
            prop_assert!(row.contains(&format!(" {sign} ")), "{screen}");
            // Beside a block or a risk, these say nothing more.
            let is_left_out = "✗!".contains(sign) && ["blocked", "never", "freed", "changed"].contains(&&*reached.status.to_string());
            prop_assert!(is_left_out || row.contains(&reached.status.to_string()), "{screen}");
            driver.keys("<Enter>").shows(&format!("{sign} {state}")).shows(&format!("{}: {}", prediction.title, reached.status)).keys("<Esc>j");
        }
        prop_assert!(unseen.is_empty());
    }
}
