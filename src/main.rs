//! The `bcplan` command.

fn main() {}
