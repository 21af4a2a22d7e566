//! The `bcplan` program.

use std::process::ExitCode;

fn main() -> color_eyre::Result<ExitCode> {
    // First, so that the terminal UI's own hook wraps it and a panic is reported on a restored screen.
    color_eyre::config::HookBuilder::blank().display_env_section(false).install()?;
    Ok(bcplan::run())
}
