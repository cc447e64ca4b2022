//! `tactus convert`.

use crate::analyse::{Analysed, Method};
use crate::input::{Items, Reading};
use crate::parquet::Samples;
use crate::report_pdf::report_pdf;
use crate::staging::Staging;
use crate::strip_pdf::strip_pdf;
use crate::terminal::printable;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;
use tactus_formats::handover::Paper;
use tactus_formats::{Contents, Import, Survey, Target, Writer};
use tactus_record::Item;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The recording. Several files are joined, each placed by its own date and time
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// Ends in .csv, .tsv, .edf, .bdf, .hea (WFDB) or .txt (beat intervals), perhaps with .gz or .zip; or in .parquet or .pdf
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Make the PDF a report of the whole ECG, in place of one strip
    #[arg(long)]
    report: bool,
    /// A PDF's paper
    #[arg(long, value_name = "SIZE", default_value = "a4", value_parser = ["a4", "letter"], ignore_case = true)]
    paper: String,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    reading: Reading,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let import = arguments.reading.find(&arguments.inputs).map_err(|cause| arguments.about_input(&cause))?;
    let conversion = Conversion { arguments, import };
    let warnings = match arguments.output.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "pdf" => conversion.pdf()?,
        _ if arguments.report => return Err(arguments.about_output("A report is a PDF, so its name must end in .pdf.")),
        Some(ending) if ending == "parquet" => conversion.parquet()?,
        _ => conversion.samples()?,
    };
    warnings.iter().for_each(|warning| eprintln!("tactus: warning: {}", printable(warning)));
    Ok(ExitCode::SUCCESS)
}

impl Arguments {
    fn about_input(&self, cause: &str) -> String {
        format!("{}: {cause}", self.inputs[0].display())
    }

    fn about_output(&self, cause: impl std::fmt::Display) -> String {
        format!("{}: {cause}", self.output.display())
    }
}

/// Each way of writing gives the warnings to print.
struct Conversion<'a> {
    arguments: &'a Arguments,
    import: Import,
}

impl Conversion<'_> {
    fn items(&self) -> Result<Items, String> {
        self.arguments.reading.items(&self.import)
    }

    /// To be called once the input has been read, so that its companions are known and spared too.
    fn staging(&self) -> Staging {
        let read = self.import.files_read().into_iter().map(PathBuf::from);
        Staging::sparing(&read.chain(self.arguments.inputs.clone()).collect::<Vec<_>>())
    }

    fn pdf(&self) -> Result<Vec<String>, String> {
        let Arguments { method, paper, output, .. } = self.arguments;
        let paper = if paper.eq_ignore_ascii_case("letter") { Paper::Letter } else { Paper::A4 };
        let name = Path::new(self.import.file()).file_name().unwrap_or_default().to_string_lossy();
        let mut warnings = Vec::new();
        let bytes = self.items().and_then(|items| {
            if self.arguments.report {
                let analysed = method.analyse(items, |_| {})?;
                warnings = analysed.warnings();
                return report_pdf(&name, &analysed, self.items()?, paper);
            }
            let (opened, items) = method.open(items)?;
            let items = items.inspect(|item| {
                if let Ok(Item::Warning(text)) = item {
                    warnings.push(text.clone());
                }
            });
            strip_pdf(&name, items, opened, paper)
        });
        let bytes = bytes.map_err(|cause| self.arguments.about_input(&cause))?;
        let staging = self.staging();
        let written =
            staging.create(output).and_then(|mut file| file.write_all(&bytes)).and_then(|()| staging.commit());
        written.map(|()| warnings).map_err(|error| self.unwritten(&error))
    }

    fn parquet(&self) -> Result<Vec<String>, String> {
        let (about_input, unwritten) =
            (|cause: String| self.arguments.about_input(&cause), |error| self.unwritten(&error));
        let (items, staging, mut warnings) = (self.items().map_err(about_input)?, self.staging(), Vec::new());
        let file = staging.create(&self.arguments.output).map_err(unwritten)?;
        let mut samples = Samples::new(file, &self.import.title()).map_err(unwritten)?;
        for item in items {
            match item.map_err(about_input)? {
                Item::Warning(text) => warnings.push(text),
                item => samples.push(&item).map_err(unwritten)?,
            }
        }
        samples.finish().and_then(|_| staging.commit()).map(|()| warnings).map_err(unwritten)
    }

    fn samples(&self) -> Result<Vec<String>, String> {
        let arguments = self.arguments;
        let target = Target::named(&arguments.output.to_string_lossy());
        let target = target.map_err(|error| {
            arguments.about_output(format!("{error} A printed strip ends in .pdf, and Parquet in .parquet."))
        })?;
        let (contents, types) = self.contents(target.needs_beats()).map_err(|cause| arguments.about_input(&cause))?;
        let mut warnings = contents.recording.warnings.clone();
        let staging = Rc::new(self.staging());
        let creator = staging.clone();
        let create = Box::new(move |name: &str| Ok(Box::new(creator.create(Path::new(name))?) as Box<dyn Write>));
        let mut writer =
            Writer::with_beat_types(target, contents, &types, create).map_err(|error| arguments.about_output(error))?;
        for item in self.items()? {
            if let Item::Samples(chunk) = item? {
                writer.push(chunk).map_err(|error| arguments.about_output(error))?;
            }
        }
        warnings.extend(writer.finish().map_err(|error| arguments.about_output(error))?);
        staging.commit().map(|()| warnings).map_err(|error| self.unwritten(&error))
    }

    /// The first pass, which also gives the beats' types.
    fn contents(&self, needs_beats: bool) -> Result<(Contents, Vec<char>), String> {
        let mut survey = Survey::default();
        let mut note_samples = |item: &Item| {
            if let Item::Samples(chunk) = item {
                survey.push(chunk);
            }
        };
        let (mut contents, mut types) = (Contents::default(), Vec::new());
        if needs_beats {
            let Analysed { recording, findings, has_zone } =
                self.arguments.method.analyse(self.items()?, note_samples)?;
            let beats = findings.beats.iter().map(|beat| (beat.t_s, beat.joined)).collect();
            types.extend(findings.holter.iter().flat_map(|holter| holter.letters()));
            contents = Contents { recording, has_zone, beats, ..contents };
        } else {
            let (opened, items) = self.arguments.method.open(self.items()?)?;
            contents.has_zone = opened.has_zone;
            for item in items {
                contents.recording.absorb(&item.inspect(&mut note_samples)?);
            }
        }
        Ok((Contents { survey, ..contents }, types))
    }

    fn unwritten(&self, error: &io::Error) -> String {
        self.arguments.about_output(format!("The file cannot be written: {error}."))
    }
}
