//! `tactus analyse`.

use crate::input::{Items, Reading};
use crate::{batch, json, terminal};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use tactus_analysis::ecg::Detector;
use tactus_analysis::pipeline::{Analysis, Findings, Settings};
use tactus_analysis::rhythm::Verdict;
use tactus_record::{ChannelId, Edits, Item, Recording, Signal};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Tables, EDF, WFDB or a maker's file (see docs/files.md); plain, .gz, zipped, or a folder that holds one recording
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one line of JSON for each file, as when piped
    #[arg(long)]
    json: bool,
    /// Join the files into one recording, each placed by its own date and time
    #[arg(long)]
    join: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
pub(crate) struct Method {
    /// The ECG lead to analyse, by name or by number from 0 [default: the first]
    #[arg(long, value_name = "LEAD")]
    channel: Option<String>,
    /// The beat detector
    #[arg(long, value_name = "NAME", default_value = "tactus", value_parser = detectors(), ignore_case = true)]
    detector: Detector,
}

pub(crate) struct Opened {
    /// The one that `--channel` names.
    pub(crate) lead: Option<ChannelId>,
    /// Without a zone, the recording's start is only what the file's clock read.
    pub(crate) has_zone: bool,
}

pub(crate) struct Analysed {
    pub(crate) recording: Recording,
    pub(crate) findings: Findings,
    pub(crate) has_zone: bool,
}

pub(crate) type Outcome = Result<Analysed, String>;

impl Analysed {
    /// Only an ECG gets a verdict here.
    pub(crate) fn rhythm(&self) -> Option<Verdict> {
        let channel = self.recording.channel(self.findings.beat_channel?)?;
        self.findings.rhythm.filter(|_| channel.signal == Signal::Ecg)
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let spo2 = self
            .findings
            .spo2_uncalibrated
            .then(|| "SpO2 is from a sensor that has no calibration, and can miss a low value.".into());
        let sleep = self.findings.sleep.as_ref().and_then(crate::nights::warning);
        self.findings.warnings.iter().cloned().chain(spo2).chain(sleep).collect()
    }
}

fn detectors() -> impl TypedValueParser<Value = Detector> {
    let names = PossibleValuesParser::new(["tactus", "threshold", "clustering"]);
    names.try_map(|name| serde_json::from_value(name.to_lowercase().into()))
}

impl Method {
    /// Reads as far as the first samples, by when every channel is declared, and gives all the items back.
    pub(crate) fn open(&self, mut items: Items) -> Result<(Opened, Items), String> {
        let (mut opening, mut declared) = (Vec::new(), Recording::default());
        while !matches!(opening.last(), Some(Item::Samples(_))) {
            let Some(item) = items.next().transpose()? else { break };
            declared.absorb(&item);
            opening.push(item);
        }
        let has_zone = matches!(opening.first(), Some(Item::Start(start)) if start.utc_offset_min.is_some());
        let lead = self.channel.as_ref().map(|wanted| find_lead(&declared, wanted)).transpose()?;
        Ok((Opened { lead, has_zone }, Box::new(opening.into_iter().map(Ok).chain(items))))
    }

    /// `each` sees every item on its way to the analysis.
    pub(crate) fn analyse(&self, items: Items, mut each: impl FnMut(&Item)) -> Outcome {
        let (Opened { lead, has_zone }, items) = self.open(items)?;
        let mut analysis =
            Analysis::new(Settings { detector: self.detector, ecg_channel: lead, ..Settings::default() });
        for item in items {
            let item = item?;
            each(&item);
            analysis.push(&item);
        }
        Ok(Analysed { recording: analysis.recording().clone(), findings: analysis.finish(&Edits::default()), has_zone })
    }
}

fn find_lead(recording: &Recording, wanted: &str) -> Result<ChannelId, String> {
    let leads: Vec<_> = recording.channels.iter().filter(|channel| channel.signal == Signal::Ecg).collect();
    let without_unit = ["_mv", "_uv"].iter().find_map(|unit| wanted.strip_suffix(unit)).unwrap_or(wanted);
    let has_word =
        |label: &str| label.split(|c: char| !c.is_alphanumeric()).any(|word| word.eq_ignore_ascii_case(wanted));
    let lead =
        leads.iter().find(|lead| lead.label.eq_ignore_ascii_case(wanted)).or_else(|| match wanted.parse::<usize>() {
            Ok(number) => leads.get(number),
            Err(_) => leads.iter().find(|lead| has_word(&lead.label) || lead.label.eq_ignore_ascii_case(without_unit)),
        });
    lead.map(|lead| lead.id).ok_or_else(|| {
        let names: Vec<_> =
            leads.iter().enumerate().map(|(number, lead)| format!("{number} ({})", lead.label)).collect();
        match names.is_empty() {
            true => "--channel chooses an ECG lead, and the file names none. Mark one with --columns.".into(),
            false => format!("There is no ECG lead \"{wanted}\". --channel takes {}.", names.join(", ")),
        }
    })
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let Arguments { files, method, reading, .. } = arguments;
    let is_json = arguments.json || !io::stdout().is_terminal();
    let groups: Vec<_> = files.chunks(if arguments.join { files.len() } else { 1 }).collect();
    let work = |paths: &&[PathBuf]| {
        let outcome = reading.find(paths).and_then(|import| method.analyse(reading.items(&import)?, |_| {}));
        let describe = if is_json { json::json } else { terminal::summary };
        (describe(&paths[0].to_string_lossy(), &outcome), outcome.is_ok())
    };
    let mut status = ExitCode::SUCCESS;
    let printed = batch::in_order(&groups, work, |(text, was_read)| {
        if !was_read {
            status = ExitCode::FAILURE;
        }
        writeln!(io::stdout(), "{text}")
    });
    match printed {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("The output cannot be written: {error}."))
        }
        _ => Ok(status),
    }
}
