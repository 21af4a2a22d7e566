//! A mistake in a TOML file, shown on its line.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::model::text::is_unprintable;

/// What is wrong with a file, where, and what would mend it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mistake(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    file: String,
    line: u32,
    /// The text of that line.
    excerpt: String,
    /// The bytes of `excerpt` to mark.
    mark: Range<usize>,
    cause: String,
    help: Option<String>,
}

impl Mistake {
    pub(super) fn new(file: &str, text: &str, span: Range<usize>, cause: String) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[line_start..].lines().next().unwrap_or_default();
        let defuse = |part: &str| part.replace(is_unprintable, " ");
        let offset = |at: usize| defuse(&line[..line.floor_char_boundary(at.saturating_sub(line_start))]).len();
        Self(Box::new(Details {
            file: file.to_owned(),
            line: u32::try_from(text[..line_start].matches('\n').count() + 1).unwrap_or(u32::MAX),
            excerpt: defuse(line),
            mark: offset(start)..offset(span.end.max(start)),
            cause,
            help: None,
        }))
    }

    pub(super) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The file and the line.
    pub fn place(&self) -> (&str, u32) {
        (&self.0.file, self.0.line)
    }

    /// The cause and what would mend it, without the line.
    pub fn in_short(&self) -> String {
        let Details { cause, help, .. } = &*self.0;
        help.as_ref().map_or_else(|| cause.clone(), |help| format!("{cause}: {help}"))
    }

    pub(super) fn excerpt(&self) -> &str {
        &self.0.excerpt
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { file, line, excerpt, mark, cause, help } = &*self.0;
        let snippet = Snippet::source(excerpt)
            .path(file)
            .line_start(*line as usize)
            .annotation(AnnotationKind::Primary.span(mark.clone()));
        let report = Level::ERROR
            .no_name()
            .primary_title(cause)
            .element(snippet)
            .elements(help.iter().map(|help| Level::HELP.message(help)));
        formatter.write_str(&Renderer::plain().render(&[report]))
    }
}

impl std::error::Error for Mistake {}
