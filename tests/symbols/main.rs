//! Reading releases and comparing them, through `bcplan diff`, `inspect` and `check`.
#![cfg(feature = "terminal")]
#![allow(clippy::unwrap_used, clippy::panic)]

mod forms;
mod git;
mod limits;
mod packages;
mod rules;
mod source;
mod support;
