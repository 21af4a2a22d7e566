//! What must hold for any matrix. The matrices are random, from a fixed seed.

#[cfg(feature = "terminal")]
mod formats;
mod paths;
pub(crate) mod random;
mod validation;
mod ways_out;
