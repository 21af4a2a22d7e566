//! One row for each environment, the most urgent first.

use super::csv::{or_blank, release, table};
use crate::present::CustomerState;

pub(super) fn csv(customers: &[CustomerState], faults: &[String]) -> String {
    let mut sorted: Vec<&CustomerState> = customers.iter().collect();
    sorted.sort_by_key(|customer| customer.urgency());
    let row = |CustomerState { customer, name, bc, state, causes, action, date, owner, contact }: &CustomerState| {
        [
            customer.clone(),
            name.clone(),
            release(*bc),
            state.to_string(),
            causes.join(". "),
            or_blank(action.as_ref()),
            or_blank(*date),
            or_blank(owner.as_ref()),
            or_blank(contact.as_ref()),
        ]
    };
    let head = ["Customer", "Environment", "Runs", "State", "Cause", "Next action", "Date", "Owner", "Contact"];
    table(head, sorted.into_iter().map(row), faults)
}
