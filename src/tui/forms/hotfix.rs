//! The form for a new version.

use tui_input::Input;

use super::{Control, Field, app_names, field, parse, source_field, typed_source};
use crate::model::text::list;
use crate::model::{App, AppKey, Country, Matrix, ParseError, Release, Source, Version, VersionRange};
use crate::tui::jobs::Subject;
use crate::tui::views::Selection;
use crate::what_if::{Edit, Step, Submission};

/// What Countries takes for no limit, where the version below has one.
const EVERYWHERE: &str = "all";

#[derive(Default)]
pub(crate) struct HotfixDraft {
    pub(super) app: usize,
    /// The app that the other fields were filled in for.
    filled_for: usize,
    version: Input,
    application: Input,
    countries: Input,
    source: Input,
    force_sync: bool,
    pub(super) edits: Vec<Edit>,
    /// What an edited step has that the fields cannot say.
    stored_source: Option<Source>,
    fixes: Option<VersionRange>,
    bugs: Vec<String>,
    picks: Vec<String>,
    defines: Option<Vec<String>>,
    dependencies: Vec<(String, Version)>,
}

/// A free version just above another.
fn proposal(app: &App, base: Option<Version>) -> Version {
    let above = |base: Version| {
        let limit = app.above(base).first().map(|higher| higher.version);
        app.free_version(base, limit).or_else(|| app.free_version(base, None))
    };
    base.and_then(above).unwrap_or(Version::new(1, 0, 0, 0))
}

impl HotfixDraft {
    pub fn new(matrix: &Matrix, Selection { app, version, .. }: Selection) -> Self {
        Self {
            app: app.0,
            filled_for: app.0,
            version: proposal(&matrix[app], version).to_string().into(),
            ..Self::default()
        }
    }

    pub fn of(matrix: &Matrix, submission: &Submission) -> Self {
        let app = matrix.find(&submission.app).map_or(0, |app| app.0);
        let countries = submission.countries.as_ref().map(|countries| match &countries[..] {
            [] => EVERYWHERE.to_owned(),
            some => some.iter().map(Country::to_string).collect::<Vec<String>>().join(" "),
        });
        Self {
            app,
            filled_for: app,
            version: submission.version.to_string().into(),
            application: submission.application.short().into(),
            countries: countries.unwrap_or_default().into(),
            source: submission.source.as_ref().map(Source::to_string).unwrap_or_default().into(),
            edits: submission.sketch.clone().unwrap_or_default(),
            stored_source: submission.source.clone(),
            fixes: submission.fixes.clone(),
            bugs: submission.bugs.clone(),
            picks: submission.picks.clone(),
            defines: submission.defines.clone(),
            dependencies: submission.dependencies.clone(),
            force_sync: submission.force_sync,
        }
    }

    fn below<'m>(&self, matrix: &'m Matrix) -> Option<&'m Release> {
        matrix[AppKey(self.app)].below(self.version.value().parse().ok()?)
    }

    /// That of the version below, if it has a floor.
    fn inherited_application(&self, matrix: &Matrix) -> Option<Version> {
        self.below(matrix)
            .map(|below| matrix[AppKey(self.app)].floor(below))
            .filter(|floor| floor.major() > 0)
            .map(|floor| floor.as_version())
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        let below = self.below(matrix);
        let like = |value: String| below.map(|below| format!("{value}, as {}", below.version.short()));
        let application = self.inherited_application(matrix).and_then(|floor| like(floor.short()));
        let countries = below.and_then(|below| {
            like(if below.countries.is_empty() { EVERYWHERE.to_owned() } else { list(&below.countries) })
        });
        let can_force_sync = !matrix[AppKey(self.app)].scope.is_global();
        let mut fields = vec![
            field("App", Control::Choice(&mut self.app, app_names(matrix))),
            field("Version", Control::Text(&mut self.version, "such as 3.2.1".to_owned())),
            field(
                "Application",
                Control::Text(&mut self.application, application.unwrap_or_else(|| "such as 27.0".to_owned())),
            ),
            field("Countries", Control::Text(&mut self.countries, countries.unwrap_or_else(|| EVERYWHERE.to_owned()))),
            source_field("Source", &mut self.source),
        ];
        fields.extend(can_force_sync.then(|| field("Force sync", Control::Flag(&mut self.force_sync))));
        fields.push(field("Sketch", Control::List("add a change …".to_owned())));
        fields.extend(
            self.edits.iter().enumerate().map(|(position, edit)| field("", Control::Edit(position, edit.to_string()))),
        );
        fields.push(field("", Control::Submit("Put in the plan")));
        fields
    }

    pub(super) fn subject(&mut self, matrix: &Matrix) -> Subject {
        if self.app != self.filled_for {
            let app = AppKey(self.app);
            *self = Self::new(
                matrix,
                Selection { app, version: matrix[app].latest().map(|latest| latest.version), customer: None },
            );
        }
        self.read(matrix).unwrap_or_else(Subject::Mistake)
    }

    fn read(&self, matrix: &Matrix) -> Result<Subject, String> {
        let Some(version) = parse("Version", &self.version, str::parse)? else {
            return Ok(Subject::Unfinished("Type the new version."));
        };
        let Some(application) =
            parse("Application", &self.application, Version::parse_application)?.or(self.inherited_application(matrix))
        else {
            return Ok(Subject::Unfinished("Type its application: the lowest BC release that it runs on."));
        };
        let source = typed_source(&self.source, self.stored_source.as_ref());
        Ok(Subject::Step(Step::Release(Submission {
            when: Default::default(),
            app: matrix[AppKey(self.app)].name.clone(),
            version,
            application,
            countries: parse("Countries", &self.countries, countries)?,
            sketch: (source.is_none() || !self.edits.is_empty()).then(|| self.edits.clone()),
            picks: if source == self.stored_source { self.picks.clone() } else { Vec::new() },
            source,
            bugs: self.bugs.clone(),
            defines: self.defines.clone(),
            fixes: self.fixes.clone(),
            dependencies: self.dependencies.clone(),
            force_sync: self.force_sync,
        })))
    }
}

fn countries(text: &str) -> Result<Vec<Country>, ParseError> {
    let codes = text.split([',', ';', ' ']).filter(|code| !code.is_empty() && !code.eq_ignore_ascii_case(EVERYWHERE));
    Ok(codes.map(str::parse).collect::<Result<std::collections::BTreeSet<Country>, _>>()?.into_iter().collect())
}
