//! `zksc completions` and `zksc man`, both generated from the definition of the command line.

use std::fmt::Write;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::Cli;
use crate::error::Result;
use crate::terminal;

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "zksc", &mut script);
    terminal::show(&String::from_utf8_lossy(&script))
}

/// One page, with a section for each command.
pub fn man() -> Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let page = Man::new(root.clone());
    let mut text = section(|out| {
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        page.render_options_section(out)
    });
    for command in root.get_subcommands() {
        let page = Man::new(command.clone());
        let body = section(|out| {
            page.render_synopsis_section(out)?;
            page.render_description_section(out)?;
            page.render_options_section(out)
        });
        let _ = write!(
            text,
            ".SH \"ZKSC {}\"\n{}",
            command.get_name().to_uppercase(),
            body.replace(".SH ", ".SS ")
        );
    }
    terminal::show(&(text + &section(|out| page.render_extra_section(out))))
}

fn section(render: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    render(&mut bytes).expect("writing to memory");
    String::from_utf8_lossy(&bytes).into_owned()
}
