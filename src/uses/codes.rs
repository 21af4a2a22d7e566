//! The compiler's codes for the faults that are found here.

use crate::model::{Explanation, Severity};

const REPLACE: &str = "Use what replaces it. The owner's ObsoleteReason often says what that is.";
const ADAPT_CALL: &str = "Change the call to match the procedure.";
const ADAPT_SUBSCRIBER: &str = "Change the subscriber to match the event.";

macro_rules! codes {
    ($($code:ident, $severity:ident, $title:literal, $meaning:literal, $remedy:expr;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum AlCode { $($code),* }

        impl AlCode {
            /// In the order of the variants.
            pub const EXPLANATIONS: &[Explanation] = &[$(Explanation {
                code: stringify!($code), severity: Severity::$severity, title: $title, meaning: $meaning, remedy: $remedy,
            }),*];
        }
    };
}

impl AlCode {
    pub fn explanation(self) -> &'static Explanation {
        &Self::EXPLANATIONS[self as usize]
    }

    pub fn is_error(self) -> bool {
        self.explanation().severity == Severity::Error
    }
}

codes! {
    AL0118, Error, "A name is not found",
        "Code uses a field, a procedure, a variable or an object by a name that nothing in scope has.",
        REPLACE;
    AL0122, Error, "The two sides of an assignment have different types",
        "A field or a result has changed its type, or the record has gained a field that hides a variable.",
        "Convert the value, or rename the variable.";
    AL0124, Error, "A move on something that cannot move",
        "Only tables and fields take MovedTo and MovedFrom.",
        "Remove the property, and declare the object anew.";
    AL0126, Error, "A call has too many arguments",
        "No overload of the procedure takes as many.",
        ADAPT_CALL;
    AL0130, Error, "An argument cannot be passed by reference",
        "The parameter is `var`, and the argument is no variable.",
        ADAPT_CALL;
    AL0132, Error, "A member is not found",
        "The table, codeunit, page or enum has no field, procedure or value of this name.",
        REPLACE;
    AL0133, Error, "An argument has the wrong type",
        "The parameter cannot take it.",
        ADAPT_CALL;
    AL0135, Error, "A call lacks an argument",
        "Every overload of the procedure takes more.",
        ADAPT_CALL;
    AL0155, Error, "A member's name is taken",
        "A field, a value, a control or a column has the name of one in the object that is extended, or in another extension of it.",
        "Give yours another name, with your affix. A field needs a new one and upgrade code.";
    AL0161, Error, "A symbol is out of reach",
        "It is internal, protected or local, and this code is not among those that may use it.",
        "Use what is public, or ask its owner for `internalsVisibleTo`.";
    AL0162, Error, "A trigger is not found",
        "The control add-in has no such event.",
        REPLACE;
    AL0185, Error, "An object is not found",
        "No app that this one can see declares it, in a namespace that the file uses.",
        REPLACE;
    AL0186, Error, "A field of a filter is not found",
        "A relation, a formula, a view or a link names a field that the table lacks.",
        REPLACE;
    AL0197, Error, "An object's name is taken",
        "Two apps declare an object of this kind and name, and no namespace tells them apart.",
        "Rename yours, or give your app a namespace.";
    AL0206, Error, "A field's id is taken",
        "The table or another extension of it has a field with this id.",
        "Give yours an id from your own range, with upgrade code.";
    AL0231, Error, "A value's number is taken",
        "The enum or another extension of it has a value with this number.",
        "Give yours a number from your own range, with upgrade code.";
    AL0247, Error, "What an extension extends is not found",
        "No app that this one can see declares it.",
        REPLACE;
    AL0264, Error, "An object's id is taken",
        "Two apps declare an object of this kind with the same id.",
        "Renumber one of them. In a move, the source must give the table up with the same update.";
    AL0270, Error, "A control is not found",
        "An extension or a subscriber names a control that the page lacks.",
        REPLACE;
    AL0271, Error, "An action is not found",
        "An extension or a subscriber names an action that the page lacks.",
        REPLACE;
    AL0275, Error, "A name is ambiguous",
        "Two apps that this one can see declare it.",
        "Qualify it with its namespace, or depend on one of them only.";
    AL0280, Error, "An event is not found",
        "The object publishes no event of this name.",
        REPLACE;
    AL0282, Error, "A subscriber's parameter is not found",
        "The event has no parameter of this name.",
        ADAPT_SUBSCRIBER;
    AL0284, Error, "A subscriber's parameter has the wrong type",
        "The event passes another type under this name.",
        ADAPT_SUBSCRIBER;
    AL0288, Error, "A subscriber's parameter cannot be `var`",
        "The event passes it by value.",
        ADAPT_SUBSCRIBER;
    AL0295, Error, "A field is not found",
        "An extension or a subscriber names a field that the table lacks.",
        REPLACE;
    AL0296, Error, "A procedure is for on-premises only",
        "It has the scope OnPrem, and this app targets the cloud.",
        "Use another procedure.";
    AL0297, Error, "An id is outside the app's ranges",
        "Each object needs an id within `idRanges`, one that has moved too.",
        "Add a range to `app.json`.";
    AL0345, Error, "A query's field is not found",
        "A column or a filter names a field that its data item's table lacks.",
        REPLACE;
    AL0383, Error, "A value of a filter is not found",
        "A filter names a value that the enum or the option lacks.",
        REPLACE;
    AL0432, Warning, "Something obsolete is used",
        "It still compiles. Microsoft removes what it has marked about three majors later.",
        REPLACE;
    AL0433, Error, "Something removed is used",
        "Its ObsoleteState is Removed, so only upgrade code may name it.",
        REPLACE;
    AL0504, Error, "An enum cannot be extended",
        "It does not have Extensible = true.",
        "Remove the extension.";
    AL0522, Error, "A property's value is not found",
        "InitValue or ValuesAllowed names a value that the enum or the option lacks.",
        REPLACE;
    AL0533, Error, "A view is not found",
        "An extension names a view that the page lacks.",
        REPLACE;
    AL0564, Error, "An object cannot be extended",
        "It has Extensible = false.",
        "Remove the extension.";
    AL0582, Error, "An interface's method is missing",
        "The codeunit implements the interface, and lacks one of its methods.",
        "Add the method.";
    AL0682, Error, "A data item is not found",
        "A report extension names a data item that the report lacks.",
        REPLACE;
    AL0791, Error, "A namespace is not found",
        "A `using` names a namespace in which no app that this one can see declares anything.",
        "Remove the `using`.";
    AL0797, Error, "Something that has moved is used",
        "It is in an app that this one cannot see, or in a namespace that the file does not use.",
        "Depend on the app that has it now.";
    AL0801, Warning, "Something that is about to move is used",
        "Its ObsoleteState is PendingMove. It still compiles.",
        "Add a dependency on the app that it moves to.";
    AL0824, Error, "A field that has moved is in a key",
        "A key cannot hold a field of another app.",
        "Mark the key as removed.";
    AL0825, Error, "A field moves into its table's own app",
        "A field can be taken over only by an extension in another app than the one with its table.",
        "Leave the field where it is, or move the whole table.";
}
