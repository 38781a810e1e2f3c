//! Follows `docs/tutorial.md` as a newcomer would, so that the page cannot drift from the program.
//!
//! A `csv` or `toml` block is saved under the last file name that the text before it has told the reader to save as.
//! In a `console` block each `$` line is run, and each line below it must be part of what the command prints.

use std::process::Command;

use regex::Regex;

use crate::support::{LANTAI, Scratch, Server, eventually};

const TUTORIAL: &str = include_str!("../../docs/tutorial.md");

/// Splits a command as a shell would, where the only special character is the double quote.
fn words(command: &str) -> Vec<&str> {
    let word = Regex::new(r#""[^"]*"|\S+"#).unwrap();
    let words = word.find_iter(command);
    words.map(|word| word.as_str().trim_matches('"')).collect()
}

/// Asserts that each line of `expected` occurs somewhere in `printed`.
fn assert_prints(printed: &str, expected: &str) {
    for line in expected.lines() {
        assert!(printed.contains(line), "no “{line}” in:\n{printed}");
    }
}

#[test]
fn every_command_of_the_tutorial_prints_what_the_page_says() {
    let scratch = Scratch::with(&[]);
    // A step is either a file to save, with its name in group 1 and its text in group 2, or a console block in group 3.
    let step_pattern =
        Regex::new(r"(?s)Save [^`]*`([^`]+)`.*?```\w+\n(.*?)```|```console\n(.*?)```").unwrap();
    let mut servers = Vec::new();
    let mut commands_run = 0;
    for step in step_pattern.captures_iter(&TUTORIAL.replace("\r\n", "\n")) {
        let Some(console) = step.get(3) else {
            scratch.write(&step[1], &step[2]);
            continue;
        };
        for typed in console.as_str().split("$ lantai ").skip(1) {
            let (arguments, expected) = typed.split_once('\n').unwrap();
            let mut command = Command::new(LANTAI);
            command.current_dir(scratch.path("")).args(["--lang", "en"]);
            commands_run += 1;
            if arguments.starts_with("serve") {
                // A test takes a free port, and opens none to the network.
                let on_loopback = arguments.replace(" --listen 0.0.0.0:2709", "");
                command
                    .args(words(&on_loopback))
                    .args(["--listen", "127.0.0.1:0"]);
                let server = Server::start(command);
                // The page shows the default port, 2709, so compare only what comes before it.
                assert_prints(&server.greeting, expected.split(":2709").next().unwrap());
                servers.push(server);
            } else {
                let output = command.args(words(arguments)).output().unwrap();
                assert!(output.status.success(), "{arguments}: {output:?}");
                assert_prints(&String::from_utf8_lossy(&output.stdout), expected);
            }
        }
    }
    // The pattern must not have passed over any of the page's commands.
    assert_eq!(commands_run, TUTORIAL.matches("\n$ ").count());

    // The first server has taken up the update and the withdrawal by itself, and shows nothing private.
    let server = &servers[0];
    // 评级 is in the title that the update added, 江堤 in the withdrawn one, and 修裱 in a private column.
    eventually(|| server.total("q=评级") == 1 && server.total("q=江堤") == 0);
    assert!(server.get("/").body.contains("澜江市档案馆"));
    assert_eq!(server.total("q=修裱"), 0);
}
