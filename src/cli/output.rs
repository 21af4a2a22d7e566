//! Standard output and error: colour, wrapping, progress, and a reader that stops listening.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::Progress;
use crate::model::text::{is_unprintable, printable};
use crate::report::{Line, Prose, Tone};

pub(super) struct Output {
    color: ColorChoice,
    has_colour: bool,
    /// The terminal's width. Piped text is not wrapped.
    width: Option<usize>,
}

pub(super) fn wants_colour(choice: ColorChoice, is_terminal: bool) -> bool {
    let is_refused = || {
        std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb")
    };
    match choice {
        ColorChoice::Auto => is_terminal && !is_refused(),
        other => other == ColorChoice::Always,
    }
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Plain => Style::new(),
        Tone::Strong => Style::new().bold(),
        Tone::Faint => Style::new().dimmed(),
        Tone::Good => AnsiColor::Green.on_default(),
        Tone::Bad => AnsiColor::Red.on_default(),
        Tone::Caution | Tone::Unsure => AnsiColor::Yellow.on_default(),
        Tone::Planned => AnsiColor::Magenta.on_default(),
        Tone::Accent => AnsiColor::Cyan.on_default(),
    }
}

impl Output {
    pub fn new(color: ColorChoice) -> Self {
        let is_terminal = io::stdout().is_terminal();
        let width =
            is_terminal.then(crossterm::terminal::size).and_then(Result::ok).map(|(columns, _)| usize::from(columns));
        Self { color, has_colour: wants_colour(color, is_terminal), width }
    }

    pub fn is_terminal(&self) -> bool {
        self.width.is_some()
    }

    pub fn raw(&self, bytes: &[u8]) -> io::Result<()> {
        // On Windows this turns escape sequences on; elsewhere it only passes them through.
        let written = match self.has_colour {
            true => write_all(anstream::AutoStream::always(io::stdout().lock()), bytes),
            false => write_all(io::stdout().lock(), bytes),
        };
        unless_closed(written)
    }

    pub fn render(&self, prose: &Prose) -> String {
        let mut text =
            String::with_capacity(prose.lines.iter().flat_map(Line::spans).map(|(_, span)| span.len() + 1).sum());
        let mut add = |line: &Line| {
            for (tone, span) in line.spans() {
                match self.has_colour && tone != Tone::Plain {
                    true => text += &format!("{0}{span}{0:#}", style(tone)),
                    false => text += span,
                }
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        };
        for line in &prose.lines {
            match self.width {
                Some(width) => line.wrap(width).iter().for_each(&mut add),
                None => add(line),
            }
        }
        text
    }

    pub fn prose(&self, prose: &Prose) -> io::Result<()> {
        self.raw(self.render(prose).as_bytes())
    }

    /// Indented for a person, compact for a program.
    pub fn json(&self, value: &impl Serialize) -> io::Result<()> {
        let mut stream = io::BufWriter::with_capacity(1 << 16, Defused(io::stdout().lock()));
        let write = if self.is_terminal() { serde_json::to_writer_pretty } else { serde_json::to_writer };
        let written = write(&mut stream, value).map_err(io::Error::from);
        unless_closed(written.and_then(|()| write_all(stream, b"\n")))
    }

    /// A remark that must not mix with the report.
    pub fn remark(&self, text: impl Display) {
        // With standard error gone there is nowhere left to complain.
        _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
    }

    pub fn error(&self, error: &impl Display) {
        let style =
            if wants_colour(self.color, io::stderr().is_terminal()) { style(Tone::Bad).bold() } else { Style::new() };
        let text = error.to_string().replace(|character| is_unprintable(character) && character != '\n', "\u{fffd}");
        _ = writeln!(anstream::AutoStream::always(io::stderr()), "{style}error:{style:#} {text}");
    }

    /// Runs slow work under a progress bar, which only a terminal shows.
    pub fn with_progress<T>(&self, work: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> T) -> T {
        let style = ProgressStyle::with_template("{spinner} {pos}/{len} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_spinner());
        let bar = ProgressBar::no_length().with_style(style);
        let result = work(&|Progress { done, total, what }| {
            if bar.length().is_none() {
                bar.enable_steady_tick(Duration::from_millis(100));
            }
            bar.set_length(total);
            bar.set_position(done);
            bar.set_message(what);
        });
        bar.finish_and_clear();
        result
    }
}

fn write_all(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

/// A closed pipe is no error: the exit code still tells the result.
fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// JSON escapes the ASCII controls only. The others can steer a terminal too, and mean the same escaped.
struct Defused<W>(W);

impl<W: Write> Write for Defused<W> {
    /// serde_json writes whole characters, and a `BufWriter` never splits a write.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if memchr::memchr3(0x7f, 0xc2, 0xe2, bytes).is_none() {
            return self.0.write_all(bytes).map(|()| bytes.len());
        }
        let mut text = String::with_capacity(bytes.len());
        for character in str::from_utf8(bytes).map_err(io::Error::other)?.chars() {
            match character >= '\u{7f}' && is_unprintable(character) {
                true => text += &format!("\\u{:04x}", u32::from(character)),
                false => text.push(character),
            }
        }
        self.0.write_all(text.as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
