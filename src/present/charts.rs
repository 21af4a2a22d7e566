//! Words for the charts.

use crate::plan::charts::{Column, Zoom};

pub(crate) fn column_label(column: Column, zoom: Zoom) -> String {
    match (zoom, column.is_leaving) {
        (Zoom::Majors, false) => format!("BC {}", column.bc.major()),
        (Zoom::Majors, true) => format!("{}.x", column.bc.major()),
        (Zoom::Minors, false) => column.bc.to_string(),
        (Zoom::Minors, true) => format!("{}+", column.bc),
    }
}
