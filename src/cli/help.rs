//! The list of commands, by the moments of a release manager's week.

use clap::Command;

const GROUPS: [(&str, &[&str]); 6] = [
    ("Read the releases and the fleet", &["import", "fetch", "inspect"]),
    ("See what is due", &["status", "paths", "check", "unblock"]),
    ("Fix a bug, and check a pull request", &["backport", "cover", "hotfix", "preflight", "diff", "impact"]),
    ("Try a change", &["move", "install", "stage", "schedule", "incompatible", "rename", "to-appsource"]),
    ("Tell others", &["export"]),
    ("Help", &["explain", "demo", "schema", "completions"]),
];

/// clap has headings for flags only.
pub(super) fn grouped(command: Command) -> Command {
    let (heading, literal) = (*command.get_styles().get_header(), *command.get_styles().get_literal());
    let width = GROUPS.iter().flat_map(|(_, names)| *names).map(|name| name.len()).max().unwrap_or(0);
    let row = |name: &&str| {
        Some(format!("  {literal}{name:width$}{literal:#}  {}\n", command.find_subcommand(name)?.get_about()?))
    };
    let group = |(title, names): (&str, &[&str])| {
        format!("{heading}{title}:{heading:#}\n{}\n", names.iter().filter_map(row).collect::<String>())
    };
    let commands: String = GROUPS.into_iter().map(group).collect();
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{commands}{heading}Arguments:{heading:#}\n{{positionals}}\n\n{heading}Options:{heading:#}\n{{options}}{{after-help}}"
    ))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn each_command_is_in_one_group() {
        let command = crate::cli::Arguments::command();
        let mut all: Vec<&str> = command.get_subcommands().map(clap::Command::get_name).collect();
        let mut grouped: Vec<&str> = super::GROUPS.iter().flat_map(|(_, names)| names.iter().copied()).collect();
        all.sort_unstable();
        grouped.sort_unstable();
        assert_eq!(grouped, all);
    }
}
