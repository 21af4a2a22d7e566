//! Where something stands: in which file, wherever that is kept, and on which line.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;

/// It is worded only when it is shown, as in `repo@v1.0:app/Bin.al:12`.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location {
    pub source: Container,
    /// Within `source`. Empty for text that is in no file.
    pub path: Arc<str>,
    pub span: Option<Span>,
}

/// What holds a file.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Container {
    /// The path is one on disk, or an address.
    #[default]
    Plain,
    /// The reference is empty for a file that many releases share, until [`Location::at_reference`] names one.
    Commit {
        repository: Arc<str>,
        reference: Arc<str>,
    },
    Package(Arc<Location>),
    /// The edits of a planned release, by its label.
    Planned(Arc<str>),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub line: u32,
    pub excerpt: Option<Arc<Excerpt>>,
}

/// A line of AL in three parts, of which the middle one is what a finding is about.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct Excerpt {
    /// Where `marked` starts on its line, in characters from 1.
    pub column: usize,
    /// Without its indent. Of a very long line, only what is near.
    pub before: String,
    /// Empty where something is missing.
    pub marked: String,
    /// The rest of the line, or as much as is near.
    pub after: String,
}

impl Excerpt {
    /// In characters, for each part. A generated file may be one line.
    const LONGEST_PART: usize = 120;

    pub(crate) fn new(line: &str, marked: Range<usize>) -> Self {
        let start = |text: &str| text.chars().take(Self::LONGEST_PART).collect::<String>();
        let before = line[..marked.start].trim_start_matches('\u{feff}');
        let near = before.char_indices().nth_back(Self::LONGEST_PART - 1).map_or(0, |(offset, _)| offset);
        Self {
            column: before.chars().count() + 1,
            before: before[near..].trim_start().to_owned(),
            marked: start(&line[marked.clone()]),
            after: start(line[marked.end..].trim_end()),
        }
    }
}

impl Location {
    pub fn new(source: Container, path: impl Into<Arc<str>>) -> Self {
        Self { source, path: path.into(), span: None }
    }

    /// A file on disk, or anything else that is known only by its name.
    pub fn named(name: impl ToString) -> Self {
        Self::new(Container::Plain, name.to_string())
    }

    /// A file inside the package that is here.
    pub fn inside(self: &Arc<Self>, path: &str) -> Self {
        Self::new(Container::Package(Arc::clone(self)), path)
    }

    pub fn on_line(self, line: Option<u32>) -> Self {
        Self { span: line.map(|line| Span { line, excerpt: None }), ..self }
    }

    pub fn with_excerpt(self, line: u32, excerpt: Excerpt) -> Self {
        Self { span: Some(Span { line, excerpt: Some(Arc::new(excerpt)) }), ..self }
    }

    /// Names the commit of a file that releases share.
    pub fn at_reference(mut self, wanted: Option<&Arc<str>>) -> Self {
        if let (Container::Commit { reference, .. }, Some(wanted)) = (&mut self.source, wanted)
            && reference.is_empty()
        {
            *reference = Arc::clone(wanted);
        }
        self
    }

    pub fn line(&self) -> Option<u32> {
        self.span.as_ref().map(|span| span.line)
    }

    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.span.as_ref()?.excerpt.as_deref()
    }

    pub fn is_nowhere(&self) -> bool {
        self.source == Container::Plain && self.path.is_empty()
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        (&self.source, &self.path) == (&other.source, &other.path)
    }

    /// Without the line.
    pub fn file(&self) -> String {
        let path = &self.path;
        match &self.source {
            Container::Plain => path.to_string(),
            Container::Commit { repository, reference } => format!("{repository}@{reference}:{path}"),
            Container::Package(package) => format!("{package}/{path}"),
            Container::Planned(release) => format!("{release}/{path}"),
        }
    }
}

/// `file:line`, as editors read it.
impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.file())?;
        self.line().map_or(Ok(()), |line| write!(formatter, ":{line}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_file_takes_its_reference_whatever_that_is_spelt_like() {
        let shared = Location::new(Container::Commit { repository: "a@:b".into(), reference: "".into() }, "Bin.al");
        let named = shared.at_reference(Some(&"stock@1.0".into())).on_line(Some(3));
        assert_eq!(named.to_string(), "a@:b@stock@1.0:Bin.al:3");
        assert_eq!(named.clone().at_reference(Some(&"other".into())), named);
    }

    #[test]
    fn an_excerpt_keeps_only_what_is_near_its_mark() {
        let line = format!("    {}Größe{}", "ä".repeat(500), "x".repeat(500));
        let excerpt = Excerpt::new(&line, 1004..1011);
        assert_eq!((excerpt.column, &*excerpt.marked), (505, "Größe"));
        assert_eq!([excerpt.before, excerpt.after], ["ä".repeat(120), "x".repeat(120)]);
    }
}
