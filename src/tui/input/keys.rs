//! The one table of keys. Dispatch, the footer, the help and the manual's list all come from it.

use crossterm::event::{Event, KeyCode, KeyModifiers};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Go(Motion),
    Left,
    Right,
    Enter,
    Back,
    Toggle,
    Show(View),
    NextApp,
    PreviousApp,
    NextCustomer,
    PreviousCustomer,
    Find,
    Details,
    Legend,
    OpenEditor,
    Complete,
    Browse,
    ScrollUp,
    ScrollDown,
    Zoom,
    Fold,
    Sort,
    Reverse,
    AllApps,
    Hotfix,
    Move,
    Cover,
    Backport,
    Other,
    Edit,
    Save,
    StartMatrix,
    Compare,
    /// By so many days.
    Shift(i64),
    Unblock,
    WayOut(usize),
    Drop,
    Undo,
    Redo,
    Export,
    Reload,
    Mouse,
    Help,
    Yes,
    Quit,
    Suspend,
    Interrupt,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Motion {
    Up,
    Down,
    PageUp,
    PageDown,
    First,
    Last,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum View {
    #[default]
    Overview,
    Graph,
    Matrix,
    Customers,
    Findings,
    Plan,
    Timeline,
}

impl View {
    pub const ALL: [Self; 7] =
        [Self::Overview, Self::Graph, Self::Matrix, Self::Customers, Self::Findings, Self::Plan, Self::Timeline];

    pub fn name(self) -> &'static str {
        ["Overview", "Graph", "Matrix", "Customers", "Findings", "Plan", "Timeline"][self as usize]
    }

    pub fn context(self) -> Context {
        VIEWS[self as usize]
    }
}

/// What has the keyboard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Context {
    Overview,
    Graph,
    Matrix,
    Customers,
    Findings,
    Plan,
    Timeline,
    Form,
    /// A filter or a line of AL.
    Typing,
    Picker,
    /// A picker in which several can be ticked.
    Ticking,
    Reader,
    Question,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Key {
    Plain(KeyCode),
    Control(char),
}

pub(crate) struct Binding {
    pub keys: &'static [Key],
    pub contexts: &'static [Context],
    pub action: Action,
    /// Its word in the footer. Empty leaves it to the help.
    pub label: &'static str,
    pub help: &'static str,
}

use Context::{
    Customers, Findings, Form, Graph, Matrix, Overview, Picker, Plan, Question, Reader, Ticking, Timeline, Typing,
};
use Key::{Control, Plain};
use KeyCode::{BackTab, Char, Delete, Down, End, Enter, Esc, F, Home, Left, PageDown, PageUp, Right, Tab, Up};

const VIEWS: &[Context] = &[Overview, Graph, Matrix, Customers, Findings, Plan, Timeline];
const BROWSING: &[Context] = &[Overview, Graph, Matrix, Customers, Findings, Plan, Timeline, Reader];
const PICKERS: &[Context] = &[Picker, Ticking];
const OF_ONE_APP: &[Context] = &[Graph, Matrix, Customers];
const CHARTS: &[Context] = &[Graph, Matrix];
pub(crate) const EVERYWHERE: &[Context] =
    &[Overview, Graph, Matrix, Customers, Findings, Plan, Timeline, Form, Typing, Picker, Ticking, Reader, Question];

const fn bind(
    keys: &'static [Key],
    contexts: &'static [Context],
    action: Action,
    label: &'static str,
    help: &'static str,
) -> Binding {
    Binding { keys, contexts, action, label, help }
}

/// In the footer's order: where it is short of room, the later ones go.
#[rustfmt::skip]
pub(crate) const BINDINGS: &[Binding] = &[
    bind(&[Plain(Char('w')), Plain(F(2))], &[Overview], Action::WayOut(0), "way out", "Put the cause's way out in the plan"),
    bind(&[Plain(Enter)], &[Overview], Action::Enter, "customers", "List the cause's customers"),
    bind(&[Plain(Enter)], &[Graph], Action::Enter, "customers", "List the customers that the node counts"),
    bind(&[Plain(Enter)], &[Customers], Action::Enter, "page", "Open the customer's page: its apps, dates and reasons"),
    bind(&[Plain(Enter)], &[Findings], Action::Enter, "explain", "Explain the finding"),
    bind(&[Plain(Char('E')), Plain(F(6))], &[Findings], Action::OpenEditor, "editor", "Open the finding's place in your editor"),
    bind(&[Plain(Enter)], &[Plan], Action::Enter, "edit", "Edit the step"),
        bind(&[Plain(Enter)], &[Timeline], Action::Enter, "customers", "List the customers behind the mark"),
    bind(&[Plain(Left), Plain(Char('h'))], &[Timeline], Action::Left, "earlier", "Move the step a week earlier, or go a month back"),
    bind(&[Plain(Right), Plain(Char('l'))], &[Timeline], Action::Right, "later", "Move the step a week later, or go a month on"),
    bind(&[Plain(Char(','))], &[Timeline], Action::Shift(-1), "", "Move the step a day earlier"),
    bind(&[Plain(Char('.'))], &[Timeline], Action::Shift(1), "", "Move the step a day later"),
    bind(&[Plain(Char('d')), Plain(Delete)], &[Plan], Action::Drop, "drop", "Drop the step"),
    bind(&[Plain(Char('/'))], &[Customers], Action::Find, "filter", "Filter by words, a range such as <3.2, or via:3.2"),
    bind(&[Plain(Char('/'))], &[Findings], Action::Find, "filter", "Filter by words"),
    bind(&[Plain(Char('s'))], &[Customers], Action::Sort, "sort", "Sort by the next column"),
    bind(&[Plain(Char('n'))], VIEWS, Action::Hotfix, "hotfix", "Try a hotfix, or any new version"),
    bind(&[Plain(Char('m'))], VIEWS, Action::Move, "move", "Move tables or fields to another app"),
    bind(&[Plain(Char('c'))], VIEWS, Action::Cover, "cover", "Cover a bug with the fewest releases"),
    bind(&[Plain(Char('u'))], VIEWS, Action::Undo, "undo", "Undo"),
    bind(&[Plain(Char('U')), Control('y'), Control('r')], VIEWS, Action::Redo, "", "Redo"),
    bind(&[Plain(Char('e'))], VIEWS, Action::Export, "export", "Export the plan, a report or the code"),
    bind(&[Plain(Char('b'))], VIEWS, Action::Unblock, "unblock", "Find ways out for blocked customers"),
    bind(&[Plain(Char('p'))], VIEWS, Action::Backport, "backport", "Pick a fix in git onto every line that needs it"),
    bind(&[Plain(Char('o'))], VIEWS, Action::Other, "other", "Try to install, stage, rename and more"),
    bind(&[Plain(Char('w')), Plain(F(2))], &[Graph, Matrix, Customers, Findings, Plan], Action::WayOut(0), "", "Take the step's first way out"),
    bind(&[Plain(Tab)], OF_ONE_APP, Action::NextApp, "app", "Show the next app"),
    bind(&[Plain(BackTab)], OF_ONE_APP, Action::PreviousApp, "", "Show the previous app"),
    bind(&[Plain(Char('.'))], &[Graph], Action::NextCustomer, "route", "Light the next customer's route"),
    bind(&[Plain(Char(','))], &[Graph], Action::PreviousCustomer, "", "Light the previous customer's route"),
    bind(&[Plain(Enter)], &[Matrix], Action::Enter, "customers", "List the customers who pass through the version"),
    bind(&[Plain(Char('/'))], &[Overview, Graph, Matrix], Action::Find, "go to", "Go to an app, a version or a customer"),
    bind(&[Plain(Char('v'))], &[Graph], Action::Zoom, "majors/minors", "Switch between majors and minors"),
    bind(&[Plain(Char('z'))], &[Graph], Action::Fold, "fold", "Fold or unfold the versions that nobody is on"),
    bind(&[Plain(Char('z'))], &[Findings], Action::Fold, "unfold", "Fold or unfold history and repeats"),
    bind(&[Plain(Char('E')), Plain(F(6))], &[Overview, Graph, Matrix, Plan], Action::OpenEditor, "", "Open the first place in your editor"),
    bind(&[Plain(Char('S'))], &[Customers], Action::Reverse, "", "Reverse the order"),
    bind(&[Plain(Char('a'))], &[Customers], Action::AllApps, "all", "Include those without the app, or leave them out"),
        bind(&[Plain(Char('A'))], VIEWS, Action::Edit, "edit", "Add or correct a release, an environment, a bug or an app"),
    bind(&[Control('s')], VIEWS, Action::Save, "", "Save the edits to the matrix"),
    bind(&[Plain(Char('N'))], VIEWS, Action::StartMatrix, "", "Leave the demo for a new, empty matrix"),
    bind(&[Plain(Char('D'))], VIEWS, Action::Compare, "", "Show what differs from the saved plan"),
    bind(&[Plain(Char('i'))], VIEWS, Action::Details, "", "Show the details in a window"),
    bind(&[Plain(Char('J'))], VIEWS, Action::ScrollDown, "", "Scroll the details down"),
    bind(&[Plain(Char('K'))], VIEWS, Action::ScrollUp, "", "Scroll the details up"),
    bind(&[Plain(Char('L'))], VIEWS, Action::Legend, "", "Show the legend"),
    bind(&[Plain(Char('0'))], VIEWS, Action::Show(View::Overview), "", "Show the overview"),
    bind(&[Plain(Char('1'))], VIEWS, Action::Show(View::Graph), "", "Show the graph"),
    bind(&[Plain(Char('2'))], VIEWS, Action::Show(View::Matrix), "", "Show the matrix"),
    bind(&[Plain(Char('3'))], VIEWS, Action::Show(View::Customers), "", "Show the customers"),
    bind(&[Plain(Char('4'))], VIEWS, Action::Show(View::Findings), "", "Show the findings"),
    bind(&[Plain(Char('5'))], VIEWS, Action::Show(View::Plan), "", "Show the plan"),
    bind(&[Plain(Char('6'))], VIEWS, Action::Show(View::Timeline), "", "Show the timeline"),
    bind(&[Plain(Up), Plain(Char('k'))], BROWSING, Action::Go(Motion::Up), "", "Go up"),
    bind(&[Plain(Down), Plain(Char('j'))], BROWSING, Action::Go(Motion::Down), "", "Go down"),
    bind(&[Plain(Left), Plain(Char('h'))], CHARTS, Action::Left, "", "Go left"),
    bind(&[Plain(Right), Plain(Char('l'))], CHARTS, Action::Right, "", "Go right"),
    bind(&[Plain(PageUp)], BROWSING, Action::Go(Motion::PageUp), "", "Go up a page"),
    bind(&[Plain(PageDown)], BROWSING, Action::Go(Motion::PageDown), "", "Go down a page"),
    bind(&[Plain(Home), Plain(Char('g'))], BROWSING, Action::Go(Motion::First), "", "Go to the top"),
    bind(&[Plain(End), Plain(Char('G'))], BROWSING, Action::Go(Motion::Last), "", "Go to the bottom"),
    bind(&[Plain(Esc)], VIEWS, Action::Back, "", "Clear the filter or the lit route"),
    bind(&[Plain(Char('r')), Plain(F(5))], VIEWS, Action::Reload, "", "Read the files again, and keep the steps"),
    bind(&[Plain(Char('M'))], VIEWS, Action::Mouse, "", "Give the mouse to the terminal, or take it back"),
    bind(&[Plain(Char('q'))], VIEWS, Action::Quit, "quit", "Quit"),
    bind(&[Plain(Char('?')), Plain(F(1))], VIEWS, Action::Help, "help", "List the keys"),

    bind(&[Plain(Enter)], &[Form], Action::Enter, "confirm", "Confirm the form, or open the list"),
    bind(&[Plain(Tab)], &[Form], Action::Complete, "next", "Complete the path, or go to the next field"),
    bind(&[Plain(Down)], &[Form], Action::Go(Motion::Down), "", "Go to the next field"),
    bind(&[Control('o')], &[Form], Action::Browse, "", "Pick the path from a list"),
    bind(&[Plain(F(6))], &[Form], Action::OpenEditor, "", "Open the first finding's place in your editor"),
    bind(&[Plain(BackTab), Plain(Up)], &[Form], Action::Go(Motion::Up), "", "Go to the previous field"),
    bind(&[Plain(Right)], &[Form], Action::Right, "", "Take the next choice"),
    bind(&[Plain(Left)], &[Form], Action::Left, "", "Take the previous choice"),
    bind(&[Plain(Char(' '))], &[Form], Action::Toggle, "", "List the choices, or switch the setting"),
    bind(&[Plain(Delete), Plain(KeyCode::Backspace)], &[Form], Action::Drop, "", "Take the chosen change, or else the last, out of the sketch"),
    bind(&[Plain(F(2))], &[Form], Action::WayOut(0), "", "Take the first way out"),
    bind(&[Plain(F(3))], &[Overview, Graph, Matrix, Customers, Findings, Plan, Form], Action::WayOut(1), "", "Take the second way out"),
    bind(&[Plain(F(4))], &[Overview, Graph, Matrix, Customers, Findings, Plan, Form], Action::WayOut(2), "", "Take the third way out"),
    bind(&[Plain(Esc)], &[Form], Action::Back, "cancel", "Close the form"),
    bind(&[Plain(PageDown)], &[Form], Action::ScrollDown, "scroll", "Scroll the verdict down"),
    bind(&[Plain(PageUp)], &[Form], Action::ScrollUp, "", "Scroll the verdict up"),
    bind(&[Plain(F(1))], &[Form], Action::Help, "help", "List the keys"),

    bind(&[Plain(Char(' '))], &[Ticking], Action::Toggle, "tick", "Tick or untick the entry"),
    bind(&[Plain(Enter)], &[Picker], Action::Enter, "choose", "Choose the entry"),
    bind(&[Plain(Enter)], &[Ticking, Typing], Action::Enter, "done", "Finish"),
    bind(&[Plain(Up), Plain(BackTab)], &[Picker, Ticking, Typing], Action::Go(Motion::Up), "", "Go up"),
    bind(&[Plain(Down), Plain(Tab)], &[Picker, Ticking, Typing], Action::Go(Motion::Down), "", "Go down"),
    bind(&[Plain(PageUp)], PICKERS, Action::Go(Motion::PageUp), "", "Go up a page"),
    bind(&[Plain(PageDown)], PICKERS, Action::Go(Motion::PageDown), "", "Go down a page"),
    bind(&[Plain(Esc)], &[Picker, Ticking, Typing], Action::Back, "cancel", "Go back"),
    bind(&[Plain(Esc), Plain(Enter), Plain(Char('q'))], &[Reader], Action::Back, "close", "Close the window"),
    bind(&[Plain(Char('y'))], &[Question], Action::Yes, "yes", "Answer yes"),
    bind(&[Plain(Char('n')), Plain(Esc)], &[Question], Action::Back, "no", "Answer no"),
        bind(&[Control('z')], EVERYWHERE, Action::Suspend, "", "Go to the shell, until `fg`; on Windows, undo"),
    bind(&[Control('c')], EVERYWHERE, Action::Interrupt, "", "Quit from anywhere; twice, without asking"),
];

pub(crate) fn bindings(context: Context) -> impl Iterator<Item = &'static Binding> + Clone {
    BINDINGS.iter().filter(move |binding| binding.contexts.contains(&context))
}

pub(crate) fn action_of(event: &Event, context: Context) -> Option<Action> {
    let event = event.as_key_event()?;
    // Control with Alt is AltGr, which types text.
    let key = match (event.code, event.modifiers - KeyModifiers::SHIFT) {
        (Char(letter), KeyModifiers::CONTROL) => Control(letter.to_ascii_lowercase()),
        (code, KeyModifiers::NONE) => Plain(code),
        _ => return None,
    };
    bindings(context).find(|binding| binding.keys.contains(&key)).map(|binding| binding.action)
}

/// The key to show for an action.
pub(crate) fn key_for(action: Action, context: Context) -> String {
    bindings(context)
        .find(|binding| binding.action == action)
        .map(|binding| binding.keys[0].to_string())
        .unwrap_or_default()
}

impl Binding {
    pub fn all_keys(&self) -> String {
        self.keys.iter().map(Key::to_string).collect::<Vec<String>>().join(" ")
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // crossterm's own names differ between systems.
        let name = match *self {
            Control(letter) => return write!(formatter, "Ctrl+{}", letter.to_ascii_uppercase()),
            Plain(F(number)) => return write!(formatter, "F{number}"),
            Plain(Char(' ')) => "Space",
            Plain(Char(character)) => return write!(formatter, "{character}"),
            Plain(Up) => "↑",
            Plain(Down) => "↓",
            Plain(Left) => "←",
            Plain(Right) => "→",
            Plain(BackTab) => "Shift+Tab",
            Plain(PageUp) => "PgUp",
            Plain(PageDown) => "PgDn",
            Plain(code) => return write!(formatter, "{code:?}"),
        };
        formatter.write_str(name)
    }
}
