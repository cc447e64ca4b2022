//! A long recording cut into hours, or other round lengths of the clock, with the figures of each.

use super::{BeatType, Episode, Label, Tally};
use crate::pipeline::Findings;
use crate::rhythm::EventKind;
use tactus_record::long_report::Period;
use tactus_record::report::elapsed_text;
use tactus_record::{Date, Recording, Span, WallTime};

const MINUTE_S: f64 = 60.0;
pub(super) const HOUR_S: f64 = 3600.0;
pub(super) const DAY_S: f64 = 86_400.0;
/// A minute has a rate of its own if one was shown for this many of its seconds.
const FEWEST_SECONDS: usize = 20;

/// Places on a recording's timeline as the wearer's clock read them.
pub(super) struct Clock<'a> {
    pub(super) recording: &'a Recording,
    pub(super) utc_offset_min: &'a dyn Fn(WallTime) -> i32,
}

impl Clock<'_> {
    /// The date and the seconds since its midnight.
    fn reading(&self, t_s: f64) -> Option<(Date, f64)> {
        let time = Some(self.recording.start.plus_s(t_s)).filter(|_| !self.recording.undated)?;
        let offset_min = (self.utc_offset_min)(time);
        let ms = (time.unix_ms + i64::from(offset_min) * 60_000).rem_euclid(86_400_000);
        Some((Date::of(time, offset_min), ms as f64 / 1000.0))
    }

    /// To the second, with the date if that is not the first day's.
    pub(super) fn text(&self, t_s: f64) -> String {
        let Some((date, since_s)) = self.reading(t_s) else { return elapsed_text(t_s) };
        let second = since_s as u32;
        let time = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
        if self.reading(0.0).is_some_and(|(first, _)| first == date) { time } else { format!("{date} {time}") }
    }

    /// To the minute, with the date at midnight.
    fn label(&self, t_s: f64) -> String {
        let Some((date, since_s)) = self.reading(t_s) else { return elapsed_text(t_s) };
        let minute = (since_s / MINUTE_S) as u32;
        let time = format!("{:02}:{:02}", minute / 60, minute % 60);
        if minute == 0 { format!("{date} {time}") } else { time }
    }

    /// Each but the first starts at a round time.
    fn spans(&self, length_s: f64, duration_s: f64) -> Vec<Span> {
        let first_s = -(self.reading(0.0).map_or(0.0, |(_, since_s)| since_s) % length_s);
        let starts_s = (0..).map(|count| first_s + length_s * f64::from(count)).take_while(|&t_s| t_s < duration_s);
        starts_s.map(|start_s| Span::new(start_s.max(0.0), (start_s + length_s).min(duration_s))).collect()
    }
}

pub(super) struct Sources<'a> {
    pub(super) findings: &'a Findings,
    pub(super) labels: &'a [Label],
    pub(super) tally: Tally,
    /// All of them. The findings list only the longest.
    pub(super) pauses: Vec<Span>,
    pub(super) presses_s: Vec<f64>,
    pub(super) clock: Clock<'a>,
}

impl Sources<'_> {
    pub(super) fn duration_s(&self) -> f64 {
        self.findings.duration_s.min(crate::pipeline::LONGEST_S)
    }

    pub(super) fn periods(&self, length_s: f64) -> Vec<Period> {
        self.clock.spans(length_s, self.duration_s()).into_iter().map(|span| self.period(span)).collect()
    }

    pub(super) fn irregular(&self) -> impl Iterator<Item = Span> {
        self.findings.events.iter().filter(|event| event.kind == EventKind::Irregular).map(|event| event.span)
    }

    /// The places of the beats within `span`.
    pub(super) fn beats_in(&self, span: Span) -> std::ops::Range<usize> {
        let place = |t_s: f64| self.findings.beats.partition_point(|beat| beat.t_s < t_s).min(self.labels.len());
        place(span.start_s)..place(span.end_s.max(span.start_s))
    }

    pub(super) fn period(&self, span: Span) -> Period {
        // What happens in the recording's last instant belongs to its last period.
        let within = Span::new(span.start_s, if span.end_s >= self.duration_s() { f64::MAX } else { span.end_s });
        let labels = &self.labels[self.beats_in(within)];
        let count = |wanted| labels.iter().filter(|label| label.beat_type == wanted).count();
        let starting = |episodes: &[Episode]| {
            let before = |t_s: f64| episodes.partition_point(|episode| episode.span.start_s < t_s);
            before(within.end_s) - before(within.start_s)
        };
        let (narrow, ventricular) = (&self.tally.narrow, &self.tally.ventricular);
        let overlap_s = |other: Span| (other.end_s.min(span.end_s) - other.start_s.max(span.start_s)).max(0.0);
        let (mean_bpm, read_s) = self.mean_bpm(span);
        let minutes =
            (0..).map(|minute| span.start_s + MINUTE_S * f64::from(minute)).take_while(|&t_s| t_s < span.end_s);
        let minutes = minutes.map(|t_s| self.mean_bpm(Span::new(t_s, span.end_s.min(t_s + MINUTE_S))));
        let [low, high] = (minutes.filter(|&(_, read_s)| read_s >= FEWEST_SECONDS))
            .fold([mean_bpm; 2], |[low, high], (bpm, _)| [low.min(bpm), high.max(bpm)]);
        Period {
            span,
            label: self.clock.label(span.start_s),
            read_s,
            bpm: (read_s > 0).then_some([low, mean_bpm, high]),
            beats: labels.len(),
            narrow: count(BeatType::EarlyNarrow),
            ventricular: count(BeatType::Ventricular),
            pairs: starting(&narrow.pairs) + starting(&ventricular.pairs),
            runs: starting(&narrow.runs) + starting(&ventricular.runs),
            pauses: self.pauses.iter().filter(|pause| within.contains(pause.start_s)).count(),
            irregular_s: self.irregular().map(overlap_s).sum::<f64>() + 0.0,
            warnings: self.findings.dangers.iter().filter(|warning| within.contains(warning.raised_s)).count(),
            presses: self.presses_s.iter().filter(|&&t_s| within.contains(t_s)).count(),
        }
    }

    /// With the number of seconds that had a rate.
    fn mean_bpm(&self, span: Span) -> (f32, usize) {
        let series = &self.findings.heart_bpm;
        (series.mean_in(span).unwrap_or(f32::NAN), series.values_in(span).count())
    }
}
