//! Opens a place in the user's editor.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::tui::state::lookups::FileLine;

const VARIABLES: [&str; 2] = ["VISUAL", "EDITOR"];
const VS_CODE: &str = if cfg!(windows) { "code.cmd" } else { "code" };

/// Waits until the editor's command ends, which for one with a window of its own is at once.
pub(super) fn open(FileLine { path, line }: &FileLine) -> Result<(), String> {
    let chosen = VARIABLES.iter().find_map(|name| std::env::var(name).ok().filter(|own| !own.trim().is_empty()));
    // No editor can take an absolute path for one of its options.
    let path = std::path::absolute(path).map_err(|error| format!("Cannot open {}: {error}", path.display()))?;
    let mut command = command(chosen.as_deref().unwrap_or(VS_CODE), &path, *line);
    let program = command.get_program().display().to_string();
    match command.status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{program} ended with {status}")),
        Err(error) => Err(format!("Cannot start {program}: {error}. Set VISUAL or EDITOR to your editor's command")),
    }
}

fn command(editor: &str, path: &Path, line: u32) -> Command {
    // Windows paths have spaces, and backslashes that a shell's rules would drop.
    let escaped = if cfg!(windows) { editor.replace('\\', "\\\\") } else { editor.to_owned() };
    let words = shlex::split(&escaped).filter(|words| !words.is_empty() && !Path::new(editor).is_file());
    let words = words.unwrap_or_else(|| vec![editor.to_owned()]);
    let name = Path::new(&words[0]).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let with_line = || OsString::from_iter([path.as_os_str(), format!(":{line}").as_ref()]);
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    match &*name {
        "code" | "code-insiders" | "codium" | "cursor" => command.arg("--goto").arg(with_line()),
        "subl" | "zed" | "hx" => command.arg(with_line()),
        "notepad++" => command.arg(format!("-n{line}")).arg(path),
        "notepad" => command.arg(path),
        _ => command.arg(format!("+{line}")).arg(path),
    };
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editor_gets_the_line_in_its_own_way() {
        let words = |editor: &str| {
            let command = command(editor, Path::new("/a b/$x.al"), 7);
            let words = std::iter::once(command.get_program()).chain(command.get_args());
            words.map(|word| word.to_string_lossy().into_owned()).collect::<Vec<_>>()
        };
        assert_eq!(words("code --wait"), ["code", "--wait", "--goto", "/a b/$x.al:7"]);
        assert_eq!(words("'/my tools/nvim'"), ["/my tools/nvim", "+7", "/a b/$x.al"]);
        assert_eq!(words("Notepad.exe"), ["Notepad.exe", "/a b/$x.al"]);
    }
}
