//! The beats' types and the waves' intervals, as `tactus analyse` prints them.

use serde::Serialize;
use tactus_analysis::holter::{Early, Tally};
use tactus_analysis::pipeline::Findings;

#[derive(Serialize)]
pub(crate) struct Fields {
    beat_types: String,
    early_beats: EarlyBeats,
    #[serde(skip_serializing_if = "Option::is_none")]
    waves: Option<Waves>,
}

#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
struct EarlyBeats {
    s: Counts,
    v: Counts,
}

#[derive(Serialize)]
struct Counts {
    beats: usize,
    percent: f32,
    pairs: usize,
    runs: usize,
    longest_run: usize,
    bigeminy: usize,
}

#[derive(Serialize)]
struct Waves {
    #[serde(skip_serializing_if = "Option::is_none")]
    pr_ms: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    qrs_ms: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    qt_ms: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    qtc_ms: Option<u16>,
}

impl Counts {
    fn of(early: &Early) -> Self {
        Self {
            beats: early.beats,
            percent: (100.0 * early.percent).round() / 100.0,
            pairs: early.pairs.len(),
            runs: early.runs.len(),
            longest_run: early.longest_run().map_or(0, |run| run.beats),
            bigeminy: early.bigeminy.len(),
        }
    }
}

impl Fields {
    pub(crate) fn of(findings: &Findings) -> Option<Self> {
        let holter = findings.holter.as_ref().filter(|holter| !holter.labels.is_empty())?;
        let tally = Tally::of(&findings.beats, &holter.labels);
        let all_ms = holter.waves().named().map(|(_, reading)| reading.ok().map(|ms| ms.round() as u16));
        let [pr_ms, qrs_ms, qt_ms, qtc_ms] = all_ms;
        Some(Self {
            beat_types: holter.letters().collect(),
            early_beats: EarlyBeats { s: Counts::of(&tally.narrow), v: Counts::of(&tally.ventricular) },
            waves: all_ms.iter().any(Option::is_some).then_some(Waves { pr_ms, qrs_ms, qt_ms, qtc_ms }),
        })
    }
}

/// For the summary that people read.
pub(crate) fn rows(findings: &Findings) -> Vec<(&'static str, Option<String>)> {
    let Some(holter) = findings.holter.as_ref().filter(|holter| !holter.labels.is_empty()) else { return Vec::new() };
    let tally = Tally::of(&findings.beats, &holter.labels);
    let text =
        |early: &Early| early.count_text() + &early.patterns_text().map_or(String::new(), |it| format!(", {it}"));
    vec![
        ("V beats", Some(text(&tally.ventricular))),
        ("S beats", Some(text(&tally.narrow))),
        ("Intervals", Some(holter.waves().text())),
    ]
}
