//! `tactus`: the app's engine, for batches of files.

mod analyse;
mod batch;
mod convert;
mod days;
mod events;
mod holter;
mod input;
mod json;
mod nights;
mod parquet;
mod report_pdf;
mod staging;
mod strip_pdf;
mod study;
mod terminal;

use clap::Parser;
use std::process::ExitCode;

/// Analyse and convert recordings from wearables. Tactus is not a medical device.
#[derive(Parser)]
#[command(name = "tactus", version)]
enum Command {
    /// Find beats, heart rate, HRV, breathing, steps and sleep in each file
    #[command(visible_alias = "analyze")]
    Analyse(analyse::Arguments),
    /// Write a recording in the format that the ending of OUT names
    Convert(convert::Arguments),
    /// Print the figures of each day in a health export, as CSV
    Days(days::Arguments),
    /// Work with a study on a WebDAV server
    #[command(subcommand)]
    Study(study::Command),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Analyse(arguments) => analyse::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Days(arguments) => days::run(&arguments),
        Command::Study(command) => study::run(&command),
    };
    outcome.unwrap_or_else(|cause| {
        eprintln!("tactus: {}", terminal::printable(&cause));
        ExitCode::FAILURE
    })
}
