//! Bounds on every input, each well above real use. `docs/limits.md` lists them for users.

const MIB: u64 = 1024 * 1024;

/// A matrix or a plan.
pub const MATRIX_BYTES: u64 = 64 * MIB;
