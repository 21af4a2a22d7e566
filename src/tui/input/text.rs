//! Typing and pasting.

use crossterm::event::{Event, KeyCode, KeyModifiers};
use tui_input::InputRequest;
use tui_input::backend::crossterm::to_input_request;

use crate::model::text::is_unprintable;

/// What an event does to a text field, if anything.
pub(crate) fn edits(event: &Event) -> Vec<InputRequest> {
    let typed = |text: &str| {
        text.chars().filter(|character| !is_unprintable(*character)).map(InputRequest::InsertChar).collect()
    };
    match event {
        Event::Paste(text) => typed(text),
        Event::Key(key) => match (key.code, key.modifiers - KeyModifiers::SHIFT) {
            // Windows reports AltGr as Control with Alt.
            (KeyCode::Char(character), held)
                if held.is_empty() || held == KeyModifiers::CONTROL | KeyModifiers::ALT =>
            {
                typed(&character.to_string())
            }
            _ => to_input_request(event).into_iter().collect(),
        },
        _ => Vec::new(),
    }
}
