//! Help, completions, and the tables of docs/cli.md.

use std::collections::BTreeSet;
use std::process::Command;

use crate::{Run, Shell, project};

fn help(command: &str) -> String {
    Shell::new().run(&format!("{command} --help")).stdout
}

fn commands() -> Vec<String> {
    let help = help("");
    let listed =
        help.lines().skip_while(|&line| line != "Commands:").skip(1).map_while(|line| line.split_whitespace().next());
    listed.filter(|&name| name != "help").map(String::from).collect()
}

fn flags<'a>(texts: impl Iterator<Item = &'a str>) -> BTreeSet<String> {
    let words = texts.flat_map(|text| text.split(|c: char| !(c.is_ascii_lowercase() || c == '-')));
    words.filter(|word| word.starts_with("--") && !["--help", "---"].contains(word)).map(String::from).collect()
}

#[test]
fn each_command_has_examples_and_they_run() {
    let shell = Shell::new();
    shell.run_away("demo --unpack .");
    for command in commands().iter().map(String::as_str).chain([""]) {
        let help = help(command).replace("\\\n", "");
        let (_, examples) = help.split_once("\nExamples").unwrap_or_else(|| panic!("{command} has no examples"));
        let lines = examples.lines().filter_map(|line| line.strip_prefix("  umbra ")?.split(['#', '>']).next());
        // A node would not end.
        for line in lines.filter(|line| !line.starts_with("node")) {
            let timeout = if line.starts_with("plan ") { "--time 60" } else { "" };
            let run = shell.run_away(&format!("{line} {timeout}"));
            assert_eq!(run.status, 0, "{line}: {}{}", run.stdout, run.stderr);
        }
    }
}

#[test]
fn the_manual_lists_exactly_the_flags_of_each_command() {
    let manual = std::fs::read_to_string(project("docs/cli.md")).unwrap();
    let listed = |command: &str| {
        let section = manual.split("\n## ").find(|section| section.starts_with(&format!("umbra {command}\n")));
        let rows = section.unwrap_or_else(|| panic!("{command} has no section")).lines();
        flags(rows.filter_map(|row| row.strip_prefix("| ")?.split(" | ").next()))
    };
    for command in commands() {
        let help = help(&command);
        let options = help.split("\nExamples").next().unwrap().lines().map(str::trim_start);
        let real = flags(options.filter(|line| line.starts_with("--")).filter_map(|line| line.split(' ').next()));
        let shared = if command == "bench" { listed("plan") } else { BTreeSet::new() };
        assert_eq!(&listed(&command) | &shared, real, "{command}");
    }
}

#[test]
fn bash_completes_commands_flags_and_planners() {
    let shell = Shell::new();
    shell.write("umbra.bash", shell.run("completions bash").stdout);
    let offers = |line: &str| {
        let script = r#"source "$0"; COMP_WORDS=(umbra "$@"); COMP_CWORD=$#
            _umbra umbra "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
        Run::of(Command::new("bash").args(["-c", script]).arg(shell.path("umbra.bash")).args(line.split(' '))).stdout
    };
    assert_eq!(offers("che"), "check\n");
    assert_eq!(offers("plan --turn"), "--turning-radius\n");
    assert_eq!(offers("plan --planner rrt-st"), "rrt-star rrt-star-smart\n");
    assert_eq!(offers("planners lazy"), "lazy-lbt-rrt\n");
    assert_eq!(offers("bench --planner ").split_whitespace().collect::<Vec<_>>(), crate::planners::names());
    for other in ["zsh", "fish"] {
        assert!(shell.run(&format!("completions {other}")).stdout.contains("lazy-lbt-rrt"));
    }
    assert_eq!(shell.run("completions dos").status, 2);
}
