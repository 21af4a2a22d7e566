//! SIGTERM, SIGHUP and Ctrl+Z leave the terminal as it was. Windows has none of them.

#[cfg(unix)]
pub(super) use self::unix::{listen, suspend};

#[cfg(unix)]
mod unix {
    use std::io;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::mpsc::Sender;
    use std::time::Duration;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
    use signal_hook::flag;
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::{emulate_default_handler, raise};

    use crate::tui::runtime::message::Message;
    use crate::tui::runtime::terminal;

    /// How long the loop has to save the plan. It cannot while it waits for an editor.
    const GRACE: Duration = Duration::from_secs(2);

    /// How long another thread may need to take a signal that has waited.
    const DELIVERY: Duration = Duration::from_millis(20);

    pub fn listen(messages: Sender<Message>) -> io::Result<()> {
        let mut signals = Signals::new([SIGHUP, SIGINT, SIGTERM, SIGTSTP])?;
        let is_ending = Arc::<AtomicBool>::default();
        [SIGHUP, SIGTERM]
            .into_iter()
            .try_for_each(|signal| flag::register(signal, Arc::clone(&is_ending)).map(drop))?;
        let listen = move || {
            for signal in &mut signals {
                let was_taken_over = terminal::restore();
                match signal {
                    SIGTSTP => {
                        _ = emulate_default_handler(signal);
                        // `kill` wakes a stopped job in the background, where taking the terminal would stop it again.
                        std::thread::sleep(DELIVERY);
                        if was_taken_over && !is_ending.load(Ordering::SeqCst) {
                            _ = messages.send(Message::Resumed);
                        }
                    }
                    // An editor has the terminal, and its Ctrl+C is not meant for bcplan.
                    SIGINT if !was_taken_over => {}
                    _ => {
                        _ = messages.send(Message::Terminated);
                        std::thread::sleep(GRACE);
                        _ = emulate_default_handler(signal);
                    }
                }
            }
        };
        std::thread::Builder::new().name("signals".to_owned()).spawn(listen).map(drop)
    }

    pub fn suspend() {
        _ = raise(SIGTSTP);
    }
}

#[cfg(not(unix))]
pub(super) fn listen(_: std::sync::mpsc::Sender<super::message::Message>) -> std::io::Result<()> {
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn suspend() {}
