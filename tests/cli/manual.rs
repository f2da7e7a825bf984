//! The README's commands, the help, the manual pages and the completions.

use crate::support::Lab;

#[cfg(unix)]
#[test]
fn the_commands_in_the_readme_work() {
    let (lab, readme) = (Lab::new(), include_str!("../../README.md"));
    lab.write("samples/julia.png", include_bytes!("../../samples/julia.png"));
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_zech"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let blocks = readme.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let scripts: Vec<_> = blocks.filter(|block| block.contains("zech ")).collect();
    assert!(scripts.len() >= 2);
    for script in scripts {
        // The binary is built already.
        let script = format!("cargo() {{ :; }}\n{script}");
        let mut shell = std::process::Command::new("bash");
        shell
            .args(["-e", "-o", "pipefail", "-c", &script])
            .current_dir(lab.path(""))
            .env("PATH", &path);
        let output = shell.output().unwrap();
        assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn every_command_has_an_example_and_a_manual_page() {
    let (lab, mut pending, mut seen) = (Lab::new(), vec![String::new()], 0);
    while let Some(command) = pending.pop() {
        let help = lab.run(&format!("{command} --help"), 0);
        let example = help.text().split_once("Example").map(|(_, rest)| rest);
        assert!(example.is_some_and(|text| text.contains("zech ")), "zech {command}");
        assert!(lab.run(&format!("man {command}"), 0).text().contains(".SH SYNOPSIS"));
        let listed = help.text().lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed
            .take_while(|line| !line.is_empty())
            .filter_map(|line| line[2..].split(' ').next());
        pending.extend(
            names
                .filter(|name| !["", "help"].contains(name))
                .map(|name| format!("{command} {name}")),
        );
        seen += 1;
    }
    assert!(seen > 12);
    lab.run("man nothing", 2).says("no command");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Lab::new().run(&format!("completions {shell}"), 0).text().contains("redundancy"));
    }
}
