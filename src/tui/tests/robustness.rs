//! Any size, any keys, any clicks: the UI stays up, and shows nothing that would steer a terminal.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEventKind};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::screens::SCREENS;
use super::{Driver, SMALL, events, mouse};
use crate::model::text::is_unprintable;
use crate::tui::input::keys::{BINDINGS, Key};
use crate::tui::jobs::Job;

const AWKWARD: &str = r#"
app = [
    { name = "Empty" },
    { name = "倉庫\u001b[2J", release = [{ version = "4294967295.0", source = "missing.app" }, { version = "1.0", preview = true }] },
]
environment = [{ customer = "A\u202e\nB", bc = "31.7", apps = { "倉庫\u001b[2J" = "0.5", Empty = "1" } }, { customer = "Bare", bc = "14" }]
"#;

#[test]
fn every_screen_draws_at_every_size() {
    for (name, keys) in SCREENS {
        let mut driver = Driver::demo(SMALL);
        driver.keys(keys);
        for width in [0, 1, 39, 40, 41, 71, 72, 99, 100, 130] {
            for height in [0, 1, 9, 10, 11, 16] {
                driver.size = (width, height);
                assert_eq!(
                    driver.screen().contains("Graph") || driver.screen().contains(" 1 "),
                    width >= 40 && height >= 10,
                    "{name} at {width}x{height}"
                );
            }
        }
    }
}

fn burst() -> impl Strategy<Value = Vec<Event>> {
    let bound: Vec<Key> = BINDINGS.iter().flat_map(|binding| binding.keys).copied().collect();
    let key = select(bound).prop_map(|key| match key {
        Key::Plain(code) => vec![Event::Key(code.into())],
        Key::Control(letter) => vec![Event::Key(KeyEvent::new(KeyCode::Char(letter), KeyModifiers::CONTROL))],
    });
    let kinds = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::ScrollUp,
        MouseEventKind::ScrollDown,
        MouseEventKind::ScrollRight,
    ];
    let pointing =
        (select(kinds.to_vec()), 0..160u16, 0..30u16).prop_map(|(kind, column, row)| vec![mouse(kind, column, row)]);
    // Single random keys would seldom finish a form.
    let phrases = [
        "n<Enter>",
        "n<F2>",
        "m<Enter><Enter><Left><Enter>",
        "m<Enter><Enter><Left><Enter><Tab>",
        "c<Enter>",
        "5<Enter>",
        "0w",
        "1<Right><Enter><Enter>",
        "un",
        "um",
        "倉<3.2",
    ];
    prop_oneof![
        8 => key,
        3 => pointing,
        3 => select(phrases.to_vec()).prop_map(events),
        1 => (0..170u16, 0..50u16).prop_map(|(width, height)| vec![Event::Resize(width, height)]),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..ProptestConfig::default() })]

    /// Answers come late or at once, as they do from the worker.
    #[test]
    fn random_use_never_panics(matrix in select(vec![None, None, Some(AWKWARD), Some("")]), bursts in prop::collection::vec((burst(), any::<bool>()), 60)) {
        let mut driver = Driver::open(matrix, (140, 30));
        for (events, is_answered) in bursts {
            for event in events {
                driver.size = event.as_resize_event().unwrap_or(driver.size);
                driver.app.handle(&event);
                while is_answered && let jobs @ [_, ..] = &mut driver.app.jobs.take().map(Some).collect::<Vec<_>>()[..] {
                    // An export would write to a random name, and a new matrix into this folder.
                    for (ticket, job) in jobs.iter_mut().filter_map(Option::take).filter(|(_, job)| !matches!(job, Job::Export(..) | Job::Start(_))) {
                        driver.app.receive(ticket, job.run(&|_| {}));
                    }
                }
            }
            prop_assert!(!driver.screen().contains(|character| character != '\n' && is_unprintable(character)));
        }
    }
}
