//! `fixre gen`.

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &mut dyn std::io::Write) -> anyhow::Result<super::Answer> {
    anyhow::bail!("this command is not built yet")
}
