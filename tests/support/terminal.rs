//! The real program in a pseudo-terminal, read as a person would see it.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

/// Only ever reached by a test that has failed.
const DEADLINE: Duration = Duration::from_secs(60);

pub const ENTER: &str = "\r";
pub const TAB: &str = "\t";
pub const DOWN: &str = "\x1b[B";
pub const RIGHT: &str = "\x1b[C";
pub const LEFT: &str = "\x1b[D";
pub const BACK_TAB: &str = "\x1b[Z";
pub const CONTROL_O: &str = "\x0f";
pub const F2: &str = "\x1bOQ";

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    pty: Box<dyn MasterPty + Send>,
}

impl Terminal {
    pub fn start(folder: &Path, arguments: &[&str], (cols, rows): (u16, u16), variables: &[(&str, &str)]) -> Self {
        let pty = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(super::PROGRAM);
        command.cwd(folder);
        command.args(arguments);
        command.args(["--today", super::TODAY]);
        command.env_remove("NO_COLOR");
        [("TERM", "xterm-256color")].iter().chain(variables).for_each(|(name, value)| command.env(name, value));
        let (mut reader, (sender, output)) = (pty.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = vec![0; 1 << 16];
            while let Ok(length @ 1..) = reader.read(&mut bytes) {
                _ = sender.send(bytes[..length].to_vec());
            }
        });
        Self {
            child: pty.slave.spawn_command(command).unwrap(),
            keyboard: pty.master.take_writer().unwrap(),
            output,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            pty: pty.master,
        }
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    /// Of the first character of some text on the screen.
    pub fn colour_of(&self, text: &str) -> vt100::Color {
        let rows = (0..).zip(self.screen().rows(0, self.screen().size().1.get()));
        let mut places = rows.filter_map(|(row, line)| Some((row, line[..line.find(text)?].chars().count())));
        let (row, column) = places.next().unwrap();
        self.screen().cell(row, column.try_into().unwrap()).unwrap().fgcolor()
    }

    /// Whether keys go to the program one by one, and not as a shell expects them.
    #[cfg(unix)]
    pub fn is_raw(&self) -> bool {
        !format!("{:?}", self.pty.get_termios().unwrap().local_flags).contains("ICANON")
    }

    /// Sends a signal, such as `TERM`.
    #[cfg(unix)]
    pub fn send(&self, signal: &str) {
        let Some(process) = self.child.process_id() else { return };
        _ = std::process::Command::new("sh").args(["-c", &format!("kill -{signal} {process}")]).output();
    }

    pub fn process_id(&self) -> Option<u32> {
        self.child.process_id()
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.keyboard.flush().unwrap();
        self
    }

    fn receive(&mut self, awaited: &str) -> Vec<u8> {
        let Ok(bytes) = self.output.recv_timeout(DEADLINE) else {
            panic!("never saw {awaited} on this screen:\n{}", self.screen().contents());
        };
        self.parser.process(&bytes);
        // The Windows console starts nothing until it is told where the cursor is.
        if holds(&bytes, b"\x1b[6n") {
            self.press("\x1b[1;1R");
        }
        bytes
    }

    pub fn wait_until(&mut self, what: &str, is_there: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        while !is_there(self.screen()) {
            self.receive(what);
        }
        self
    }

    /// Waits for the end of a frame, where the cursor is shown or hidden.
    pub fn next_frame(&mut self) -> &mut Self {
        while !holds(&self.receive("a frame"), b"\x1b[?25") {}
        self
    }

    /// Waits until nothing has been drawn for a while.
    pub fn quiet_for(&mut self, time: Duration) -> &mut Self {
        while let Ok(bytes) = self.output.recv_timeout(time) {
            self.parser.process(&bytes);
        }
        self
    }

    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.wait_until(text, |screen| screen.contents().contains(text))
    }

    pub fn no_longer_sees(&mut self, text: &str) -> &mut Self {
        self.wait_until(&format!("the end of {text}"), |screen| !screen.contents().contains(text))
    }

    /// Waits for the program to give the terminal back, and returns its exit code.
    pub fn ends(&mut self) -> u32 {
        self.wait_until("the normal screen", |screen| !screen.alternate_screen());
        self.child.wait().unwrap().exit_code()
    }
}

fn holds(bytes: &[u8], sequence: &[u8]) -> bool {
    bytes.windows(sequence.len()).any(|window| window == sequence)
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // `kill` hangs up, at which bcplan would save its plan beside the matrix.
        #[cfg(unix)]
        self.send("KILL");
        _ = self.child.kill();
    }
}
