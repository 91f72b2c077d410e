//! `carseq completions` and `carseq man`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Exit, Result, terminal};

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  carseq completions bash > ~/.local/share/bash-completion/completions/carseq"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "carseq", &mut script);
        terminal::write(&script).map(|()| Exit::Done)
    }
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  carseq man > carseq.1 && man ./carseq.1")]
pub struct Man {}

impl Man {
    /// One page for the program and all its commands.
    pub fn run(self) -> Result<Exit> {
        let (mut page, program) = (Vec::new(), Cli::command().disable_help_subcommand(true));
        let top = clap_mangen::Man::new(program.clone());
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        top.render_synopsis_section(&mut page)?;
        top.render_options_section(&mut page)?;
        preformatted(&mut page, &program);
        for command in program.get_subcommands() {
            let (name, mut body) = (command.get_name(), Vec::new());
            let part = clap_mangen::Man::new(command.clone().bin_name(format!("carseq {name}")));
            part.render_description_section(&mut body)?;
            part.render_synopsis_section(&mut body)?;
            part.render_options_section(&mut body)?;
            page.extend(format!(".SH \"CARSEQ {}\"\n", name.to_uppercase()).bytes());
            page.extend(String::from_utf8(body)?.replace(".SH", ".SS").bytes());
            preformatted(&mut page, command);
        }
        terminal::write(&page).map(|()| Exit::Done)
    }
}

/// The command's examples, line for line.
fn preformatted(page: &mut Vec<u8>, command: &clap::Command) {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    page.extend(format!(".PP\n.nf\n{}\n.fi\n", examples.replace('-', "\\-")).bytes());
}
