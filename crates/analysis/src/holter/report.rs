//! What an ECG holds, in plain words: a long recording's report, and the lines that a check gains.

use super::periods::{Clock, DAY_S, HOUR_S, Sources};
use super::{AveragedBeat, BeatType, Early, Holter, Mark, Tally, Waves};
use crate::pipeline::Findings;
use crate::rhythm::EventKind;
use tactus_record::long_report::{LongReport, MarkedBeat, Section};
use tactus_record::report::{CHECK_THE_PERSON, Person};
use tactus_record::{Note, Origin, Reading, Reason, Recording, Span, WallTime};

const HOURLY_UP_TO_S: f64 = 8.0 * DAY_S;
const TREND_LENGTHS_S: [f64; 8] = [10.0, 30.0, 60.0, 300.0, 600.0, 1800.0, HOUR_S, 6.0 * HOUR_S];
const MOST_IN_A_TREND: f64 = 200.0;

/// Absent unless the beats came from an ECG. `utc_offset_min` gives the offset at any instant where it was made.
pub fn long_report(
    recording: &Recording,
    findings: &Findings,
    person: Person,
    utc_offset_min: &dyn Fn(WallTime) -> i32,
) -> Option<LongReport> {
    let holter = findings.holter.as_ref()?;
    let presses = recording.notes.iter().filter(|note| note.text == Note::FELT_IT);
    let mut presses_s: Vec<f64> = presses.map(|note| note.t_s.min(findings.duration_s).max(0.0)).collect();
    presses_s.sort_by(f64::total_cmp);
    let labels = &holter.labels[..holter.labels.len().min(findings.beats.len())];
    let (tally, clock) = (Tally::of(&findings.beats, labels), Clock { recording, utc_offset_min });
    let sources = Sources { findings, labels, tally, pauses: crate::rhythm::pauses(&findings.beats), presses_s, clock };
    let duration_s = sources.duration_s();
    let trend_s = TREND_LENGTHS_S.into_iter().find(|length_s| duration_s / length_s <= MOST_IN_A_TREND);
    Some(LongReport {
        person,
        name: recording.name.clone(),
        start: (!recording.undated).then_some(recording.start),
        utc_offset_min: recording.utc_offset_min,
        has_zone: true,
        duration_s,
        simulated: recording.origin == Origin::Demo,
        alert: sources.alert(),
        totals: vec![sources.rhythm(), beats(&sources.tally), intervals(holter)],
        table: sources.periods(if duration_s <= HOURLY_UP_TO_S { HOUR_S } else { DAY_S }),
        trend: sources.periods(trend_s.unwrap_or(DAY_S)),
        strips: sources.strips(),
        average: holter.average.as_ref().ok().map(marked),
    })
}

impl Sources<'_> {
    fn alert(&self) -> Option<String> {
        let (first, count) = (self.findings.dangers.first()?, self.findings.dangers.len());
        let (title, when) = (first.kind.title().to_lowercase(), self.clock.text(first.span.start_s));
        let warnings = if count == 1 { "one warning:".into() } else { format!("{count} warnings, the first for") };
        Some(format!("{CHECK_THE_PERSON}. This ECG raised {warnings} {title} at {when}. Read the strips."))
    }

    fn rhythm(&self) -> Section {
        let whole = self.period(Span::new(0.0, self.duration_s()));
        let extreme = |is_fastest: bool| {
            let text = self.findings.events.iter().find_map(|event| match (event.kind, is_fastest) {
                (EventKind::Fastest { bpm }, true) | (EventKind::Slowest { bpm }, false) => {
                    Some(format!("{bpm:.0} bpm at {}", self.clock.text(event.span.start_s)))
                }
                _ => None,
            });
            text.unwrap_or_else(|| Reason::Unsure.to_string())
        };
        let longest_s = self.pauses.iter().map(|span| span.duration_s()).reduce(f64::max);
        let pauses = longest_s
            .map_or("None found".into(), |longest_s| format!("{}, the longest {longest_s:.1} s", whole.pauses));
        let irregular = match (self.irregular().count(), self.findings.irregular_percent) {
            (_, None) => "Could not be judged".into(),
            (0, _) => "None found".into(),
            (count, Some(percent)) => format!("{count}, {} of the time judged", percent_text(percent as f32)),
        };
        let mut rows = vec![
            ("Read", format!("{}% of the time", whole.read_percent())),
            (
                "Mean rate",
                self.findings.rate_bpm().map_or_else(|why| why.to_string(), |bpm| format!("{:.0} bpm", bpm.round())),
            ),
        ];
        // A recording that is short enough for a verdict is not searched for stretches.
        match self.findings.rhythm {
            Some(verdict) => rows.push(("Rhythm", format!("{verdict:?}"))),
            None => rows.extend([
                ("Slowest 10 s", extreme(false)),
                ("Fastest 10 s", extreme(true)),
                ("Pauses", pauses),
                ("Irregular stretches", irregular),
            ]),
        }
        rows.extend([("Warnings", whole.warnings.to_string()), ("“I felt it” presses", whole.presses.to_string())]);
        Section { title: "Rate and rhythm", rows }
    }
}

/// A share too small to round is still not none.
fn percent_text(percent: f32) -> String {
    if percent > 0.0 && percent < 0.05 { "under 0.1%".into() } else { format!("{percent:.1}%") }
}

impl Early {
    /// Such as `22.3%`. Empty when there are none.
    pub fn share_text(&self) -> String {
        if self.beats == 0 { String::new() } else { percent_text(self.percent) }
    }

    /// Such as `444 (22.3%)`.
    pub fn count_text(&self) -> String {
        if self.beats == 0 { "0".into() } else { format!("{} ({})", self.beats, self.share_text()) }
    }

    /// Such as `2 pairs, 1 run (longest 4 beats), bigeminy 3 times`. Absent when the beats make no pattern.
    pub fn patterns_text(&self) -> Option<String> {
        let counted = |count: usize, one: &str| {
            (count > 0).then(|| format!("{count} {one}{}", if count == 1 { "" } else { "s" }))
        };
        let runs = counted(self.runs.len(), "run").zip(self.longest_run());
        let parts = [
            counted(self.pairs.len(), "pair"),
            runs.map(|(runs, longest)| format!("{runs} (longest {} beats)", longest.beats)),
            counted(self.bigeminy.len(), "time").map(|times| format!("bigeminy {times}")),
        ];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }
}

fn beats(tally: &Tally) -> Section {
    let mut rows = vec![("All beats", tally.beats.to_string())];
    if tally.beats > 0 {
        let patterns = |early: &Early| early.patterns_text().unwrap_or_else(|| "No pair, run or bigeminy".into());
        rows.extend([
            ("N, usual", tally.usual.to_string()),
            ("V, ventricular in shape", tally.ventricular.count_text()),
            ("V patterns", patterns(&tally.ventricular)),
            ("S, early and narrow", tally.narrow.count_text()),
            ("S patterns", patterns(&tally.narrow)),
            ("Q, paced or unsure", tally.unsure.to_string()),
        ]);
    }
    Section { title: "Beats", rows }
}

fn ms_text(reading: Reading<f32>) -> String {
    reading.map_or_else(|reason| reason.to_string(), |ms| format!("{ms:.0} ms"))
}

fn intervals(holter: &Holter) -> Section {
    let mut rows: Vec<_> = holter.waves().named().map(|(name, reading)| (name, ms_text(reading))).into();
    rows[3].0 = "QTc (Fridericia)";
    rows.extend(holter.average.iter().map(|average| ("At a rate of", format!("{:.0} bpm", 60_000.0 / average.rr_ms))));
    if holter.average.as_ref().is_ok_and(AveragedBeat::has_moved_marks) {
        rows.push(("Marks", "Moved by the user".into()));
    }
    Section { title: "Intervals", rows }
}

fn marked(average: &AveragedBeat) -> MarkedBeat {
    let sure = Mark::ALL.into_iter().filter(|&mark| average.is_sure(mark));
    let marks_ms = sure.map(|mark| (mark.name(), average.mark_ms(mark))).collect();
    MarkedBeat { points: average.points().collect(), marks_ms, beats: average.beats }
}

impl Waves {
    /// Such as `PR not measured, QRS 92, QT 380, QTc 402 ms`, or the reason for having none.
    pub fn text(&self) -> String {
        let shown = self.named().into_iter().map(|(name, reading)| match reading {
            Ok(ms) => format!("{name} {ms:.0} ms"),
            Err(_) => format!("{name} not measured"),
        });
        match (self.pr_ms, self.qrs_ms, self.qt_ms) {
            (Err(reason), Err(_), Err(_)) => format!("PR, QRS and QT not measured: {}", reason.text().to_lowercase()),
            _ => shown.collect::<Vec<_>>().join(", "),
        }
    }
}

/// A check's early beats and intervals, as two sentences. Absent unless an ECG gave it beats.
pub(crate) fn check_text(findings: &Findings) -> Option<String> {
    let holter = findings.holter.as_ref().filter(|holter| !holter.labels.is_empty())?;
    let tally = Tally::of(&findings.beats, &holter.labels);
    let kinds = [(BeatType::Ventricular, tally.ventricular.beats), (BeatType::EarlyNarrow, tally.narrow.beats)];
    let kinds = kinds
        .into_iter()
        .filter(|kind| kind.1 > 0)
        .map(|(kind, count)| format!("{count} {}", kind.name().to_lowercase()));
    let kinds =
        if tally.early_beats() > 0 { format!(" ({})", kinds.collect::<Vec<_>>().join(", ")) } else { String::new() };
    Some(format!("Early beats: {} of {}{kinds}. {}.", tally.early_beats(), tally.beats, holter.waves().text()))
}
