//! Bounds on every input, each well above real use. `docs/performance.md` lists them for users.

const MIB: u64 = 1024 * 1024;

/// A matrix or a plan.
pub const MATRIX_BYTES: u64 = 64 * MIB;
/// Apps in a matrix, which also bounds how deep their dependencies go. Microsoft publishes a few hundred.
pub const APPS: usize = 10_000;

/// One AL file. The largest in Base Application is under 1 MiB.
pub const AL_BYTES: u64 = 32 * MIB;
/// `app.json`, `directory.app.props.json` or a package's manifest, and any value in them once variables are filled in.
pub const MANIFEST_BYTES: u64 = 4 * MIB;
/// A `.app` package, on disk or unpacked from an archive.
pub const PACKAGE_BYTES: u64 = 512 * MIB;
/// A package's symbols, unpacked.
pub const SYMBOLS_BYTES: u64 = 512 * MIB;
/// All the files of a project that is edited or exported.
pub const PROJECT_BYTES: u64 = 512 * MIB;
/// Files and folders in one project. Base Application has about 9,000.
pub const PROJECT_ENTRIES: usize = 1_000_000;
/// Blocks, types or `#if` conditions inside one another in AL, and variables inside one another in a manifest.
pub const AL_NESTING: usize = 64;
/// Of statements and expressions, which nest more deeply than declarations do.
pub const CODE_NESTING: usize = 128;
/// Objects and lists inside one another in JSON. For a package's symbols, serde_json has the same limit.
pub const JSON_NESTING: usize = 128;

/// A customer list or an export, on disk and, for a workbook, unpacked.
pub const LIST_BYTES: u64 = 128 * MIB;
/// Cells in one customer list or export, counting the empty ones before the last in each row.
pub const LIST_CELLS: usize = 10_000_000;
/// All the packages in one zip, unpacked.
pub const ZIP_BYTES: u64 = 4096 * MIB;
/// Files and folders below one folder that is imported.
pub const IMPORT_ENTRIES: usize = 1_000_000;
/// A feed's index, a list of versions, a page of a search or a nuspec.
pub const FEED_REPLY_BYTES: u64 = 16 * MIB;
/// Commits read from a repository that has no tags or branches for its releases.
pub const HISTORY_COMMITS: usize = 500;
