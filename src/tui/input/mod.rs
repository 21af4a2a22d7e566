//! What keys and pastes mean: an action, or an edit of a text field.

pub(crate) mod keys;
pub(crate) mod text;
