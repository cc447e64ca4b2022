//! The report of a long ECG: plain values and sentences, which the analysis fills in and the screen and the PDF lay out.

use crate::report::Person;
use crate::{Span, WallTime};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LongReport {
    pub person: Person,
    pub name: String,
    /// Absent when the source gave no date. Times are then counted from the start.
    pub start: Option<WallTime>,
    pub utc_offset_min: i32,
    /// Without a zone, times are only what the source's clock read.
    pub has_zone: bool,
    pub duration_s: f64,
    pub simulated: bool,
    /// What must be read before anything else.
    pub alert: Option<String>,
    pub totals: Vec<Section>,
    /// One for each hour of the clock, or for each day of a recording of more than a week.
    pub table: Vec<Period>,
    /// Shorter periods, for the chart.
    pub trend: Vec<Period>,
    pub strips: Vec<Strip>,
    pub average: Option<MarkedBeat>,
}

impl LongReport {
    /// The length of the trend's periods, such as `5 min`.
    pub fn trend_step_text(&self) -> String {
        match self.trend.iter().map(|period| period.span.duration_s()).fold(0.0, f64::max).round() {
            step_s @ ..60.0 => format!("{step_s} s"),
            step_s @ ..3600.0 => format!("{:.0} min", step_s / 60.0),
            step_s => format!("{:.0} h", step_s / 3600.0),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub title: &'static str,
    /// Each figure's name, and its value or the reason for having none.
    pub rows: Vec<(&'static str, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    pub span: Span,
    /// When it starts, as the clock read.
    pub label: String,
    /// For how long a heart rate was shown.
    pub read_s: usize,
    /// Of its slowest minute, of all of it, and of its fastest minute.
    pub bpm: Option<[f32; 3]>,
    pub beats: usize,
    pub narrow: usize,
    pub ventricular: usize,
    /// Of either early type.
    pub pairs: usize,
    pub runs: usize,
    pub pauses: usize,
    pub irregular_s: f64,
    pub warnings: usize,
    pub presses: usize,
}

impl Period {
    pub const COLUMNS: [&'static str; 14] = [
        "From",
        "Read",
        "Beats",
        "Lowest",
        "Mean",
        "Highest",
        "S",
        "V",
        "Pairs",
        "Runs",
        "Pauses",
        "Irregular",
        "Warnings",
        "Felt it",
    ];
    pub const LEGEND: &'static str = "Read is the share with a heart rate. Rates are in bpm; the lowest and highest \
        are of one minute. S is early and narrow, and V is ventricular in shape.";

    /// Rounded down, so that 100 means all of it.
    pub fn read_percent(&self) -> usize {
        (100 * self.read_s / (self.span.duration_s() as usize).max(1)).min(100)
    }

    /// One for each of [`Self::COLUMNS`]. A period without beats shows dashes, since nothing could be counted in it.
    pub fn cells(&self) -> [String; 14] {
        let counted = |text: String| if self.beats == 0 { "–".into() } else { text };
        let count = |count: usize| counted(count.to_string());
        let bpm = |at: usize| self.bpm.map_or("–".into(), |bpm| format!("{:.0}", bpm[at]));
        [
            self.label.clone(),
            format!("{}%", self.read_percent()),
            count(self.beats),
            bpm(0),
            bpm(1),
            bpm(2),
            count(self.narrow),
            count(self.ventricular),
            count(self.pairs),
            count(self.runs),
            count(self.pauses),
            counted(format!("{}%", (100.0 * self.irregular_s / self.span.duration_s() - 1e-6).ceil().abs())),
            self.warnings.to_string(),
            self.presses.to_string(),
        ]
    }
}

/// A stretch of the ECG that shows one finding.
#[derive(Clone, Debug, PartialEq)]
pub struct Strip {
    pub title: String,
    /// The moment that it is about, and that moment as the clock read.
    pub t_s: f64,
    pub when: String,
    /// One row of [`Self::ROW_S`], or two.
    pub span: Span,
    /// Each beat's time and the letter of its type.
    pub beats: Vec<(f64, char)>,
    /// Whether the moment is to be marked, as a press is.
    pub is_marked: bool,
}

impl Strip {
    pub const ROW_S: f64 = 10.0;

    pub fn rows(&self) -> impl Iterator<Item = Span> + use<> {
        let Span { start_s, end_s } = self.span;
        let starts_s = (0..2).map(move |row| start_s + Self::ROW_S * f64::from(row));
        starts_s.take_while(move |&from_s| from_s < end_s - 0.01).map(|from_s| Span::new(from_s, from_s + Self::ROW_S))
    }
}

/// The averaged beat, with the marks that its intervals were measured from.
#[derive(Clone, Debug, PartialEq)]
pub struct MarkedBeat {
    /// Milliseconds from the beat, and the value there.
    pub points: Vec<[f32; 2]>,
    pub marks_ms: Vec<(&'static str, f32)>,
    pub beats: usize,
}
