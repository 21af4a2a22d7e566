//! The names that the platform declares.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::symbols::{Folded, ObjectKind};

/// A set of words with spaces between them, in any letter case.
struct Words(LazyLock<FxHashSet<Folded<'static>>>);

macro_rules! words {
    ($($name:ident = $text:literal;)*) => {
        $(static $name: Words = Words(LazyLock::new(|| $text.split_whitespace().map(Folded).collect()));)*
    };
}

impl Words {
    fn has(&self, word: &str) -> bool {
        self.0.contains(&Folded(word))
    }
}

words! {
    KEYWORDS = "begin end if then else case of repeat until while do for foreach to downto with and or xor div mod in";
    SYSTEM_FIELDS = "SystemId SystemCreatedAt SystemCreatedBy SystemModifiedAt SystemModifiedBy SystemRowVersion";
    WITH_FIRST_FIELD = "CopyFilter FieldActive FieldCaption FieldError FieldName FieldNo GetAscending GetFilter
        GetRangeMax GetRangeMin ModifyAll Relation SetAscending SetFilter SetRange TestField Validate ColumnCaption
        ColumnName ColumnNo";
    WITH_FIELDS = "AddLoadFields AreFieldsLoaded CalcFields CalcSums LoadFields SetAutoCalcFields SetCurrentKey
        SetLoadFields";
    OF_RECORDS = "AddLink Ascending ChangeCompany ClearMarks Consistent Copy CopyFilters CopyLinks Count CountApprox
        CurrentCompany CurrentKey Delete DeleteAll DeleteLink DeleteLinks FilterGroup Find FindFirst FindLast FindSet
        FullyQualifiedName Get GetBySystemId GetFilters GetPosition GetView HasFilter HasLinks Init Insert IsEmpty
        IsTemporary LockTable Mark MarkedOnly Modify Next ReadConsistency ReadIsolation ReadPermission RecordId
        RecordLevelLocking Rename Reset SecurityFiltering SetBaseLoadFields SetPermissionFilter SetPosition
        SetRecFilter SetView TableCaption TableName TransferFields Truncate WritePermission";
    OF_PAGES = "Activate CancelBackgroundTask Caption Close Editable EnqueueBackgroundTask GetBackgroundParameters
        GetRecord LookupMode ObjectId PromptMode Run RunModal SaveRecord SetBackgroundTaskResult SetRecord
        SetSelectionFilter SetTableView Update";
    OF_REPORTS = "Break CreateTotals DefaultLayout ExcelLayout Execute FormatRegion Import Export IsReadOnly Language
        NewPage NewPagePerRecord ObjectId PageNo PaperSource Preview Print PrintOnlyIfDetail Quit RDLCLayout Run
        RunModal RunRequestPage SaveAs SaveAsExcel SaveAsHtml SaveAsPdf SaveAsWord SaveAsXml SetTableView ShowOutput
        Skip TargetFormat TotalsCausedBy UseRequestPage ValidateAndPrepareLayout WordLayout WordXmlPart";
    OF_XMLPORTS = "Break BreakUnbound CurrentPath Export FieldDelimiter FieldSeparator Filename Import ImportFile Quit
        RecordSeparator Run SetDestination SetSource SetTableView Skip TableSeparator TextEncoding";
    OF_QUERIES = "Close ColumnCaption ColumnName ColumnNo GetFilter GetFilters Open Read SaveAsCsv SaveAsJson SaveAsXml
        SecurityFiltering SetFilter SetRange TopNumberOfRows";
    OF_ENUMS = "AsInteger FromInteger Names Ordinals";
    OF_TEST_PAGES = "Cancel Caption Close Edit Editable Enabled Expand Filter FindFirstField FindNextField
        FindPreviousField First GetField GetValidationError GoToKey GoToRecord IsExpanded Last New Next No OK OpenEdit
        OpenNew OpenView Preview Prev Previous Print RunPageBackgroundTask SaveAsExcel SaveAsPdf SaveAsWord SaveAsXml
        Schedule Trap ValidationErrorCount View Visible Yes";
    FUNCTIONS = "Abs ApplicationIdentifier ApplicationPath ArrayLen BindSubscription Break CalcDate CanLoadType CaptionClassTranslate Clear
        ClearAll ClearCollectedErrors ClearLastError ClosingDate CodeCoverageInclude CodeCoverageLoad CodeCoverageLog
        CodeCoverageRefresh Commit CompanyName CompressArray Confirm Continue ConvertStr CopyArray CopyStr CopyStream
        CreateDateTime CreateEncryptionKey CreateGuid CurrentClientType CurrentDateTime CurrentExecutionMode
        CurrentTransactionType CurrFieldNo CurrQuery CurrReport CurrXMLport Date2DMY Date2DWY DaTi2Variant Decrypt
        DefaultClientType DelChr DeleteEncryptionKey DelStr DMY2Date Download DownloadFromStream DT2Date DT2Time
        DWY2Date Encrypt EncryptionEnabled EncryptionKeyExists Erase Error Evaluate Exists Exit ExportEncryptionKey
        Format GetCollectedErrors GetCurrentModuleExecutionContext HasTableConnection RegisterTableConnection
        SetDefaultTableConnection UnregisterTableConnection GetDocumentUrl GetDotNetType GetExecutionContext GetLastErrorCallStack
        GetLastErrorCode GetLastErrorObject GetLastErrorText GetUrl GlobalLanguage GuiAllowed HasCollectedErrors
        Hyperlink ImportEncryptionKey ImportStreamWithUrlAccess IncStr InsStr IsCollectingErrors IsNull IsNullGuid
        IsServiceTier IsSessionActive LockTimeout LogInternalError LogMessage LowerCase MaxStrLen Message NormalDate
        PadStr Power Random Randomize RequestOptionsPage Round RoundDateTime SecretStrSubstNo SelectLatestVersion
        SelectStr SerialNumber ServiceInstanceId SessionId Sid Sleep StartSession StopSession StrCheckSum StrLen
        StrMenu StrPos StrSubstNo TemporaryPath TenantId Time Today UnbindSubscription Upload UploadIntoStream
        UpperCase UserId UserSecurityId Variant2Date Variant2Time WindowsLanguage WorkDate";
    TYPES = "Action AuditCategory ClientType Codeunit CommitBehavior CompanyProperty Database DataClassification
        DataScope Date Debugger DefaultLayout Dialog Enum ErrorBehavior ErrorInfo ErrorType ExecutionContext
        ExecutionMode FieldClass FieldType File Guid HttpRequestType InherentPermissionsScope IsolatedStorage
        IsolationLevel Media MediaSet NavApp NotificationScope NumberSequence ObjectType Page PageBackgroundTaskErrorLevel
        PageStyle PermissionObjectType ProductName PromptMode Query Report ReportFormat ReportLayoutType SecretText
        SecurityFilter SecurityOperationResult Session SessionInformation System TableConnectionType TaskScheduler
        TelemetryScope TestPermissions Text TextEncoding TransactionModel TransactionType Verbosity Version
        WebServiceActionResultCode XmlAttribute XmlCData XmlComment XmlDeclaration XmlDocument XmlDocumentType
        XmlElement XmlPort XmlProcessingInstruction XmlText";
    AREAS = "Content FactBoxes RoleCenter Prompt PromptOptions PromptGuide Processing Navigation Reporting Creation
        Embedding Sections Promoted Prompting SystemActions";
    TRIGGER_EVENTS = "OnAfterActionEvent OnAfterDeleteEvent OnAfterGetCurrRecordEvent OnAfterGetRecordEvent
        OnAfterInsertEvent OnAfterModifyEvent OnAfterRenameEvent OnAfterValidateEvent OnBeforeActionEvent
        OnBeforeDeleteEvent OnBeforeInsertEvent OnBeforeModifyEvent OnBeforeRenameEvent OnBeforeValidateEvent
        OnClosePageEvent OnDeleteRecordEvent OnInsertRecordEvent OnModifyRecordEvent OnNewRecordEvent OnOpenPageEvent
        OnQueryClosePageEvent";
}

/// Which arguments of a record's method are its fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FieldArguments {
    None,
    First,
    All,
}

pub(super) fn field_arguments(method: &str) -> FieldArguments {
    match (WITH_FIRST_FIELD.has(method), WITH_FIELDS.has(method)) {
        (true, _) => FieldArguments::First,
        (_, true) => FieldArguments::All,
        _ => FieldArguments::None,
    }
}

/// Whether it is a word of statements and operators, which is never a name.
pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.has(word)
}

pub(super) fn is_system_field(name: &str) -> bool {
    SYSTEM_FIELDS.has(name)
}

/// Whether every object of a kind has such a member.
pub(super) fn is_method(kind: ObjectKind, is_test_page: bool, name: &str) -> bool {
    match kind {
        _ if is_test_page => OF_TEST_PAGES.has(name),
        ObjectKind::Table => {
            OF_RECORDS.has(name) || WITH_FIRST_FIELD.has(name) || WITH_FIELDS.has(name) || is_system_field(name)
        }
        ObjectKind::Page => OF_PAGES.has(name),
        ObjectKind::Report => OF_REPORTS.has(name),
        ObjectKind::XmlPort => OF_XMLPORTS.has(name),
        ObjectKind::Query => OF_QUERIES.has(name),
        ObjectKind::Enum => OF_ENUMS.has(name),
        ObjectKind::Codeunit => name.eq_ignore_ascii_case("Run"),
        _ => false,
    }
}

/// Whether code in an object of this kind can use the name without a qualifier.
pub(super) fn is_global(kind: ObjectKind, name: &str) -> bool {
    let kind = kind.base().unwrap_or(kind);
    FUNCTIONS.has(name) || TYPES.has(name) || (kind != ObjectKind::Table && is_method(kind, false, name))
}

pub(super) fn is_area(name: &str) -> bool {
    AREAS.has(name)
}

/// Whether it is a promoted category, which every page has whether or not it declares it.
pub(in crate::uses) fn is_category(name: &str) -> bool {
    let Some((start, rest)) = name.split_at_checked("Category_".len()) else { return false };
    let is_numbered = rest.split_at_checked("Category".len()).is_some_and(|(_, number)| number.parse::<u8>().is_ok());
    start.eq_ignore_ascii_case("Category_")
        && (is_numbered || ["New", "Process", "Report"].iter().any(|own| own.eq_ignore_ascii_case(rest)))
}

/// Whether the platform raises such an event for every table or page.
pub(super) fn is_trigger_event(name: &str) -> bool {
    TRIGGER_EVENTS.has(name)
}
