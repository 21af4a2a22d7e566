//! A panic gives the terminal back, but only one of the UI's own thread.
//! The test starts itself in a pseudo-terminal, and panics there.

use std::io::Read;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::tui::runtime::terminal::Terminal;

/// Names the thread that panics.
const VARIABLE: &str = "BCPLAN_TEST_PANIC_IN";
const NAME: &str = "tui::tests::panics::the_terminal_is_restored_before_a_panic_is_reported";
const REPORT: &str = "the report of a panic";

fn panic_in(thread: &str) {
    // As after an abort, nothing but the hook is left to clean up.
    let mut terminal = std::mem::ManuallyDrop::new(Terminal::enter(true).unwrap());
    let mut draw = || terminal.draw(|frame| frame.render_widget("a frame", frame.area())).unwrap();
    draw();
    assert!(thread == "worker", "{REPORT}");
    _ = std::thread::spawn(|| panic!("{REPORT}")).join();
    draw();
    assert!(terminal.last_fault().contains(REPORT));
    panic!("{}", terminal.last_fault());
}

#[test]
fn the_terminal_is_restored_before_a_panic_is_reported() {
    if let Ok(thread) = std::env::var(VARIABLE) {
        return panic_in(&thread);
    }
    for thread in ["main", "worker"] {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let before = pty.master.get_termios().unwrap().local_flags;
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["--exact", NAME, "--nocapture"]);
        command.env(VARIABLE, thread);
        command.env("RUST_BACKTRACE", "0");
        let (mut child, mut bytes) = (pty.slave.spawn_command(command).unwrap(), Vec::new());
        drop(pty.slave);
        pty.master.try_clone_reader().unwrap().read_to_end(&mut bytes).unwrap();
        child.wait().unwrap();

        let mut parser = vt100::Parser::default();
        parser.process(&bytes);
        let screen = parser.screen();
        assert!(String::from_utf8_lossy(&bytes).contains("frame") && !screen.contents().contains("frame"), "{thread}");
        assert!(screen.contents().contains(REPORT), "{}", screen.contents());
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert_eq!(pty.master.get_termios().unwrap().local_flags, before);
    }
}
