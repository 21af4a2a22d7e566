//! The compiler's codes for the faults that are found here.

use crate::model::{Explanation, Severity};

const REPLACE: &str = "Use what replaces it. The owner's ObsoleteReason often says what that is.";
const MEND: &str = "Mend the line.";
const ONCE: &str = "Keep one of the two.";
const CONVERT: &str = "Convert the value, or declare it with the type that is wanted.";
const RUNTIME: &str = "Write it in a way that this runtime has. A higher runtime would raise the release's floor.";
const ADAPT_CALL: &str = "Change the call to match the procedure.";
const ADAPT_SUBSCRIBER: &str = "Change the subscriber to match the event.";

macro_rules! codes {
    ($($code:ident $(as $text:literal)?, $severity:ident, $title:literal, $meaning:literal, $remedy:expr;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum AlCode { $($code),* }

        impl AlCode {
            /// In the order of the variants.
            pub const EXPLANATIONS: &[Explanation] = &[$(Explanation {
                code: [$($text,)? stringify!($code)][0],
                severity: Severity::$severity, title: $title, meaning: $meaning, remedy: $remedy,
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
    AL0104, Error, "A syntax error",
        "The text is not AL here. A merge's conflict markers give this too.",
        MEND;
    AL0110, Error, "An `else` has no `if`",
        "A semicolon before `else` ends the `if`.",
        "Take the semicolon out.";
    AL0111, Error, "A semicolon is missing",
        "Statements, variables and properties end with one.",
        MEND;
    AL0117, Error, "An expression stands where a statement belongs",
        "Only an assignment or a call can be a statement.",
        MEND;
    AL0118, Error, "A name is not found",
        "Code uses a name that nothing in scope has, or a word such as `this` that the app's runtime lacks.",
        REPLACE;
    AL0121, Error, "A variable is declared twice",
        "The parameters, the result and the variables of a procedure each need a name of their own.",
        ONCE;
    AL0122, Error, "A value has the wrong type",
        "It does not convert to what is assigned, returned, compared or tested. A field or a result may have changed its type, or a new field may hide a variable.",
        CONVERT;
    AL0124, Error, "A move on something that cannot move",
        "Only tables and fields take MovedTo and MovedFrom.",
        "Remove the property, and declare the object anew.";
    AL0126, Error, "A call has too many arguments",
        "No overload of the procedure takes as many.",
        ADAPT_CALL;
    AL0129, Error, "Something cannot be assigned to",
        "A label, a literal and the result of an operator are no variables.",
        "Assign to a variable.";
    AL0130, Error, "An argument cannot be passed by reference",
        "The parameter is `var`, and the argument is no variable.",
        ADAPT_CALL;
    AL0132, Error, "A member is not found",
        "The table, codeunit, page or enum has no field, procedure or value of this name.",
        REPLACE;
    AL0133, Error, "An argument has the wrong type",
        "The parameter cannot take it.",
        ADAPT_CALL;
    AL0134, Error, "A type is not found",
        "AL has no type of this name.",
        MEND;
    AL0135, Error, "A call lacks an argument",
        "Every overload of the procedure takes more.",
        ADAPT_CALL;
    AL0136, Error, "A loop cannot count with its variable",
        "`for` takes a number, an option, an enum, a Boolean, a date or a time.",
        CONVERT;
    AL0137, Error, "`break` is outside a loop",
        "It leaves the `for`, `foreach`, `while` or `repeat` around it, and there is none.",
        "Use `exit` to leave a procedure.";
    AL0138, Error, "`case` is given an array",
        "It takes one value.",
        "Give it an element.";
    AL0139, Error, "`exit` has a value, and the procedure no result",
        "Only a procedure with a result can return one.",
        "Declare the result, or drop the value.";
    AL0143, Error, "Something cannot be indexed",
        "Only arrays and texts take `[…]`.",
        CONVERT;
    AL0145, Error, "An array is assigned to",
        "Arrays are copied element by element.",
        "Use CopyArray.";
    AL0151, Error, "`::` follows what has no values",
        "Only an enum or an option has values to name.",
        CONVERT;
    AL0155, Error, "A member's name is taken",
        "A field, a key, a value, a variable, a control or a column has the name of another in its object, in the object that is extended, or in another extension of it.",
        "Give yours another name, with your affix. A field needs a new one and upgrade code.";
    AL0161, Error, "A symbol is out of reach",
        "It is internal, protected or local, and this code is not among those that may use it.",
        "Use what is public, or ask its owner for `internalsVisibleTo`.";
    AL0162, Error, "A trigger is not found",
        "The control add-in has no such event, or the object or control no such trigger.",
        REPLACE;
    AL0164, Error, "A trigger is declared twice",
        "An object, a field or a control has each trigger once.",
        ONCE;
    AL0173, Error, "An operator does not take its operand",
        "`not` takes a Boolean, and a sign takes a number.",
        CONVERT;
    AL0175, Error, "An operator does not take its operands",
        "A secret, a variant or a record cannot be compared or added, nor can a text and a number.",
        CONVERT;
    AL0185, Error, "An object is not found",
        "No app that this one can see declares it, in a namespace that the file uses.",
        REPLACE;
    AL0186, Error, "A field of a filter is not found",
        "A relation, a formula, a view or a link names a field that the table lacks.",
        REPLACE;
    AL0193, Error, "A value does not fit its field",
        "`SetRange`, `Validate` and their kin want a value of the field's type.",
        CONVERT;
    AL0196, Error, "A call is ambiguous",
        "Two overloads fit equally well: the argument is a variant, or two apps add the same procedure to one object.",
        "Give the argument a type, or depend on one of the apps only.";
    AL0197, Error, "An object's name is taken",
        "Two apps declare an object of this kind and name, and no namespace tells them apart.",
        "Rename yours, or give your app a namespace.";
    AL0203, Error, "A FlowField adds up what is no number",
        "`sum` and `average` want numbers on both sides.",
        CONVERT;
    AL0206, Error, "A field's id is taken",
        "The table or another extension of it has a field with this id.",
        "Give yours an id from your own range, with upgrade code.";
    AL0231, Error, "A value's number is taken",
        "The enum or another extension of it has a value with this number.",
        "Give yours a number from your own range, with upgrade code.";
    AL0247, Error, "What an extension extends is not found",
        "No app that this one can see declares it.",
        REPLACE;
    AL0262, Error, "A table has two clustered keys",
        "One key decides the order in which the rows are stored.",
        "Take `Clustered = true` off the newer key.";
    AL0264, Error, "An object's id is taken",
        "Two apps declare an object of this kind with the same id.",
        "Renumber one of them. In a move, the source must give the table up with the same update.";
    AL0270, Error, "A control is not found",
        "An extension or a subscriber names a control that the page lacks.",
        REPLACE;
    AL0271, Error, "An action is not found",
        "An extension or a subscriber names an action that the page lacks.",
        REPLACE;
    AL0272, Error, "An anchor is no group",
        "`addfirst` and `addlast` put something inside a group, and this is a field, a part or an action.",
        "Use `addafter`, or another anchor.";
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
    AL0286, Error, "An event's publisher has code",
        "A publisher only declares the event, and its body stays empty.",
        "Move the code to where the event is raised, or into a subscriber.";
    AL0288, Error, "A subscriber's parameter cannot be `var`",
        "The event passes it by value.",
        ADAPT_SUBSCRIBER;
    AL0295, Error, "A field is not found",
        "An extension or a subscriber names a field that the table lacks.",
        REPLACE;
    AL0296, Error, "Something is for on-premises only",
        "A procedure, a method or a table has the scope OnPrem, and this app targets the cloud. So it is with a page of such a table.",
        "Use something else.";
    AL0297, Error, "An id is outside the app's ranges",
        "Each object needs an id within `idRanges`, one that has moved too.",
        "Add a range to `app.json`.";
    AL0305, Error, "An object's name is too long",
        "The name of a table, page, codeunit, report, query or XMLport has room for 30 characters.",
        "Shorten the name.";
    AL0317, Error, "A property is set twice",
        "An object or a block has each property once.",
        ONCE;
    AL0320, Error, "A part's page has no table",
        "A link or a view needs the page to have a SourceTable.",
        "Remove the link.";
    AL0334, Error, "An app extends one object twice, or its own",
        "That needs runtime 13.0.",
        "Make one extension of them, or put the members in the object itself.";
    AL0345, Error, "A query's field is not found",
        "A column or a filter names a field that its data item's table lacks.",
        REPLACE;
    AL0380, Error, "A control is moved to another area",
        "A control cannot move into the FactBoxes, or out of them.",
        "Choose an anchor in its own area.";
    AL0383, Error, "A value of a filter is not found",
        "A filter names a value that the enum or the option lacks.",
        REPLACE;
    AL0402, Error, "`case` has a value twice",
        "The second branch could never be taken.",
        "Join the two branches, or remove one.";
    AL0408, Error, "A collection cannot hold this type",
        "A dictionary of interfaces needs runtime 15.0.",
        RUNTIME;
    AL0421, Error, "`foreach` is given no collection",
        "It takes a list, a text, a JSON array or a list of XML nodes.",
        CONVERT;
    AL0427, Error, "A FlowField looks up another type",
        "The two fields' types have to be alike.",
        CONVERT;
    AL0432, Warning, "Something obsolete is used",
        "It still compiles. Microsoft removes what it has marked about three majors later.",
        REPLACE;
    AL0433, Error, "Something removed is used",
        "Its ObsoleteState is Removed, so only upgrade code may name it.",
        REPLACE;
    AL0440, Error, "A procedure is declared twice",
        "Overloads have to differ in their parameters.",
        ONCE;
    AL0450, Error, "A removed field is in a key",
        "A key that is not removed itself cannot hold it.",
        "Mark the key as removed.";
    AL0454, Error, "An API page is extended",
        "API pages take no extensions.",
        "Copy the page.";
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
    AL0595, Error, "An implementation is for an interface that is not implemented",
        "The enum or the codeunit does not list the interface under `implements`.",
        "Remove the implementation, or name another codeunit.";
    AL0596, Error, "An enum's value has no implementation",
        "The enum implements an interface, and has no default for it.",
        "Give the value an Implementation.";
    AL0623, Error, "An `#if` has no `#endif`",
        "All that follows it may be switched off.",
        MEND;
    AL0666, Error, "Something is newer than the app's runtime",
        "Syntax, a type, a method, a property or a trigger needs a higher `runtime` than `app.json` has. A fix from a later line often brings this along.",
        RUNTIME;
    AL0682, Error, "A data item is not found",
        "A report extension names a data item that the report lacks.",
        REPLACE;
    AL0698, Error, "`case` cannot compare this type",
        "It takes no record, codeunit, page or interface.",
        "Use `if`.";
    AL0777, Error, "A GUID is too long for a text",
        "It needs 38 characters.",
        "Make the text longer.";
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
    AL0873, Error, "`continue` is outside a loop",
        "It goes on with the next round of the loop around it, and there is none.",
        "Use `exit` to leave a procedure.";
    MayClash as "may-clash", Warning, "Two apps give their elements one name",
        "Each compiles, and the two may fail together: both add a control, an action or a data item of this name to one page or report.",
        "Give yours another name, with your affix.";
}
