//! The `bcplan` program.

use std::process::ExitCode;

/// Reading and simulating make many small values on several threads, which the systems' own allocators are slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> color_eyre::Result<ExitCode> {
    // First, so that the terminal UI's own hook wraps it and a panic is reported on a restored screen.
    color_eyre::config::HookBuilder::blank().display_env_section(false).install()?;
    Ok(bcplan::run())
}
