//! `zech completions` and `zech man`, both made from the definitions of the commands.

use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;

use crate::cli::Cli;
use crate::cli::report::outcome::{Failure, Outcome, Status};

/// Print the completions for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  zech completions bash > ~/.local/share/bash-completion/completions/zech"
)]
pub struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

/// Print the manual page of zech, or of one of its commands
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  zech man > zech.1\n  zech man encode | man -l -")]
pub struct Man {
    /// The command, such as `encode` or `raw decode`
    command: Vec<String>,
}

pub fn completions(args: Completions) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "zech", &mut script);
    text(&script)
}

pub fn man(args: Man) -> Result<Outcome, Failure> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let command = args.command.iter().try_fold(&root, |command, name| {
        let unknown =
            || Failure::new(format!("there is no command {name:?}; `zech --help` lists them"));
        command.find_subcommand(name).ok_or_else(unknown)
    })?;
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone()).render(&mut page).map_err(Failure::new)?;
    Ok(text(&page))
}

fn text(bytes: &[u8]) -> Outcome {
    let text = String::from_utf8_lossy(bytes);
    Outcome::new(Status::Intact, json!({ "text": text })).result(text)
}
