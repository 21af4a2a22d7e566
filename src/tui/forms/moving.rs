//! The form for a move.

use tui_input::Input;

use super::{Control, Field, Pick, app_names, field, parse};
use crate::model::text::{list, same_name};
use crate::model::{AppKey, BcRelease, Matrix};
use crate::symbols::Symbols;
use crate::tui::jobs::Subject;
use crate::tui::widgets::picker::{Picker, PickerRow};
use crate::what_if::{Move, MoveItem, Step};
use crate::workspace::{Movable, movable};

#[derive(Default)]
pub(crate) struct MoveDraft {
    pub(super) from: usize,
    /// The source that the tables were chosen from.
    filled_for: usize,
    /// One past the last app is a new one.
    into: usize,
    new_name: Input,
    items: Vec<MoveItem>,
    /// Whether the source has no symbols to list, so that the table's name is typed.
    pub(super) is_typed: bool,
    table: Input,
    application: Input,
    pending_application: Input,
    propagate: bool,
    link: bool,
    takes_users: bool,
}

impl MoveDraft {
    /// Into the source's first dependency, or else into any other app or a new one.
    pub fn new(matrix: &Matrix, from: AppKey) -> Self {
        let dependency =
            matrix[from].latest().and_then(|latest| latest.known_dependencies().next()).map(|(app, _)| app);
        let other = || matrix.keys().find(|app| *app != from && matrix[*app].scope.is_global());
        Self {
            from: from.0,
            filled_for: from.0,
            into: dependency.or_else(other).map_or(matrix.apps.len(), |app| app.0),
            ..Self::default()
        }
    }

    pub fn of(matrix: &Matrix, request: &Move) -> Self {
        let (from, into) = (matrix.find(&request.from).map_or(0, |app| app.0), matrix.find(&request.into));
        let release = |bc: Option<BcRelease>| Input::from(bc.map(|bc| bc.to_string()).unwrap_or_default());
        Self {
            from,
            filled_for: from,
            into: into.map_or(matrix.apps.len(), |app| app.0),
            new_name: if into.is_none() { request.into.as_str() } else { "" }.into(),
            items: request.items.clone(),
            application: release(request.application),
            pending_application: release(request.pending_application),
            propagate: request.propagate,
            link: request.link,
            takes_users: request.takes_users,
            ..Self::default()
        }
    }

    fn default_name(&self, matrix: &Matrix) -> String {
        Move::new_app_name(&matrix[AppKey(self.from)].name)
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        let (is_new, name) = (self.into == matrix.apps.len(), self.default_name(matrix));
        let floor = Move::default_floor(
            matrix,
            [self.from, self.into].into_iter().filter(|app| *app < matrix.apps.len()).map(AppKey),
        );
        let chosen = Some(list(&self.items)).filter(|chosen| !chosen.is_empty());
        let tables = match self.is_typed {
            true => Control::Text(&mut self.table, chosen.unwrap_or_else(|| "the table's name".to_owned())),
            false => Control::List(chosen.unwrap_or_else(|| "choose …".to_owned())),
        };
        let destinations = app_names(matrix).into_iter().chain(["a new app".to_owned()]).collect();
        let mut fields = vec![
            field("From", Control::Choice(&mut self.from, app_names(matrix))),
            field("Tables", tables),
            field("Into", Control::Choice(&mut self.into, destinations)),
        ];
        fields.extend(is_new.then(|| field("Its name", Control::Text(&mut self.new_name, name))));
        fields.extend([
            field("Application", Control::Text(&mut self.application, floor.to_string())),
            field("Pending on", Control::Text(&mut self.pending_application, "the same, or earlier".to_owned())),
            field("Propagate", Control::Flag(&mut self.propagate)),
            field("Take users", Control::Flag(&mut self.takes_users)),
            field("", Control::Submit("Put in the plan")),
        ]);
        fields
    }

    pub(super) fn subject(&mut self, matrix: &Matrix) -> Subject {
        if self.from != self.filled_for {
            *self = Self::new(matrix, AppKey(self.from));
        }
        self.read(matrix).unwrap_or_else(Subject::Mistake)
    }

    fn read(&self, matrix: &Matrix) -> Result<Subject, String> {
        let typed = Some(self.table.value().trim()).filter(|table| self.is_typed && !table.is_empty());
        let items = typed
            .map_or_else(|| self.items.clone(), |table| vec![MoveItem { table: table.to_owned(), fields: Vec::new() }]);
        if items.is_empty() {
            return Ok(Subject::Unfinished("Say under Tables what moves."));
        }
        let listed = matrix.apps.get(self.into).map(|app| app.name.clone());
        let new_name = Some(self.new_name.value().trim().to_owned()).filter(|name| !name.is_empty());
        Ok(Subject::Step(Step::Move(Move {
            when: Default::default(),
            from: matrix[AppKey(self.from)].name.clone(),
            is_new_app: listed.is_none(),
            into: listed.or(new_name).unwrap_or_else(|| self.default_name(matrix)),
            items,
            application: parse("Application", &self.application, str::parse)?,
            pending_application: parse("Pending on", &self.pending_application, str::parse)?,
            propagate: self.propagate,
            link: self.link,
            takes_users: self.takes_users,
        })))
    }

    /// The source's tables and fields. What cannot move stays in the list, with the reason.
    pub(super) fn picker(&self, symbols: &Symbols) -> Picker<Pick> {
        let entry = |Movable { kind, table, field, refusal }: Movable| {
            let is_ticked = self.items.iter().filter(|item| same_name(&item.table, &table)).any(|item| match &field {
                Some(field) => item.fields.iter().any(|other| same_name(other, field)),
                None => item.fields.is_empty(),
            });
            let (label, note) = field
                .as_ref()
                .map_or_else(|| (table.clone(), kind.keyword()), |field| (format!("  {table}.{field}"), "field"));
            let item = MoveItem { table, fields: field.into_iter().collect() };
            PickerRow { is_ticked, ..PickerRow::new(label, note, Pick::ToMove(item)).unless(refusal) }
        };
        let mut picker = Picker::new("What moves?", movable(symbols).map(entry));
        picker.is_ticking = true;
        picker
    }

    /// Takes picks in the list's order, where a table comes just before its fields.
    pub(super) fn choose(&mut self, picks: impl Iterator<Item = MoveItem>) {
        self.items.clear();
        for mut pick in picks {
            match self.items.last_mut().filter(|last| last.table == pick.table) {
                Some(whole) if whole.fields.is_empty() => {}
                Some(some) => some.fields.append(&mut pick.fields),
                None => self.items.push(pick),
            }
        }
    }
}
