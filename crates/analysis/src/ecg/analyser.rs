//! Joins the detector, the signal checks and the rate, a second at a time.

use super::classic::{self, Classic};
use super::contact::{Baseline, Contact, Electrodes};
use super::finder::{Examples, Finder, Found, Nets, REFRACTORY_S};
use super::input::Input;
use super::rate::{OVERDUE_S, Rate};
use super::resample::RATES_HZ;
use crate::danger::Sight;
use crate::{Beat, HeartSecond, Run};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;
use tactus_record::{Reading, Reason, Span};

/// Larger values are no measurement, and their squares would overflow.
const LARGEST_VALUE: f32 = 1e12;
/// Older peaks are decided now, since at the next second they could be 2 s old.
pub(super) const DECIDED_AFTER_S: f64 = 0.92;
/// A longer interval is a pause only if the signal was quiet throughout.
const LONGEST_PLAIN_INTERVAL_S: f64 = 2.2;
/// Beyond this, a pause cannot be told from electrodes that came off quietly.
const LONGEST_PAUSE_S: f64 = 8.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Detector {
    #[default]
    Tactus,
    /// The ECG glasses' threshold at 60% of the maximum.
    Threshold,
    /// The ECG glasses' two clusters of peaks.
    Clustering,
}

pub struct EcgAnalyser {
    detector: Detector,
    /// Absent while the sample rate is one that cannot be analysed.
    input: Option<Input>,
    /// It judges the signal even when a classic detector gives the beats.
    finder: Finder,
    classic: Option<Classic>,
    electrodes: Electrodes,
    /// In the last whole second.
    contact: Contact,
    baseline: Baseline,
    /// The ends of the last seconds in which the baseline lurched.
    lurches_s: [f64; 2],
    rate: Rate,
    found: Vec<Found>,
    /// Final, and not yet reported.
    beats: Vec<Beat>,
    /// Recent stretches in which a beat could have gone unseen.
    blind: VecDeque<Span>,
    /// Those of the last two seconds that cannot have held a beat.
    dead: [Option<Span>; 2],
    first_sample_s: Option<f64>,
}

impl EcgAnalyser {
    /// `rails` are the lowest and highest value that the converter can give, in the samples' unit.
    pub fn new(rate_hz: f64, rails: Option<[f32; 2]>, detector: Detector) -> Self {
        Self {
            detector,
            input: RATES_HZ.contains(&rate_hz).then(|| Input::new(rate_hz)),
            finder: Finder::new(Nets::default()),
            classic: classic_for(detector),
            electrodes: Electrodes::new(rails),
            contact: Contact::Absent,
            baseline: Baseline::default(),
            lurches_s: [f64::NEG_INFINITY; 2],
            rate: Rate::default(),
            found: Vec::new(),
            beats: Vec::new(),
            blind: VecDeque::new(),
            dead: [None; 2],
            first_sample_s: None,
        }
    }

    /// An analyser with other weights, which keeps what its networks are shown.
    pub fn for_fitting(rate_hz: f64, nets: Nets) -> Self {
        let mut finder = Finder::new(nets);
        finder.examples = Some(Examples::default());
        Self { finder, ..Self::new(rate_hz, None, Detector::Tactus) }
    }

    /// An analyser with other weights, which otherwise works as the shipped one does.
    pub fn with_nets(rate_hz: f64, nets: Nets) -> Self {
        Self { finder: Finder::new(nets), ..Self::new(rate_hz, None, Detector::Tactus) }
    }

    pub fn into_examples(self) -> Examples {
        self.finder.examples.unwrap_or_default()
    }

    pub fn push(&mut self, run: Run<f32>) {
        // A lone sample of a channel without a nominal rate has no period.
        let own_period_s = self.input.as_ref().filter(|_| run.period_s == 0.0).map(|input| 1.0 / input.rate_hz);
        let run = Run { period_s: own_period_s.unwrap_or(run.period_s), ..run };
        if !(run.period_s > 0.0 && run.end_s().is_finite()) {
            return;
        }
        self.follow_rate(1.0 / run.period_s);
        let usable = |value: &f32| value.abs() < LARGEST_VALUE;
        if run.values.iter().fold(0, |faults, value| faults | u32::from(!usable(value))) == 0 {
            return self.push_usable(run);
        }
        let mut skipped = 0;
        for values in run.values.split(|value| !usable(value)) {
            self.push_usable(Run { start_s: run.start_s + run.period_s * skipped as f64, values, ..run });
            skipped += values.len() + 1;
        }
    }

    /// Call at each whole second, gaps included, once every sample before it has been pushed.
    pub fn second(&mut self, t_s: f64) -> HeartSecond {
        self.advance(t_s, DECIDED_AFTER_S);
        if self.electrodes.hum_took_over(&self.finder.trace.wave) {
            // The edge of the hum gets through the filter, and can pass for an odd beat.
            self.found.retain(|found| found.typical);
        }
        let contact = self.electrodes.second(self.finder.trace.swing, self.finder.context.beat_strength);
        self.contact = contact;
        self.baseline.second(&self.finder.trace.wave, self.finder.trace.swing);
        if self.baseline.lurched {
            self.lurches_s = [self.lurches_s[1], t_s];
        }
        self.dead =
            [self.dead[1], matches!(contact, Contact::Stuck | Contact::Empty).then(|| Span::new(t_s - 1.0, t_s))];
        self.report_found();
        let quality = self.quality(t_s, contact);
        if quality.is_err_and(|reason| !matches!(reason, Reason::NoData | Reason::WeakSignal)) {
            // Noise is judged at the peaks just decided, which lie a second back.
            let end_s = if quality == Err(Reason::Noise) { t_s - DECIDED_AFTER_S } else { t_s };
            self.mark_blind(Span::new(end_s - 1.0, end_s));
        }
        let rate_bpm = quality.and_then(|()| self.rate.bpm(t_s));
        HeartSecond { beats: std::mem::take(&mut self.beats), rate_bpm, quality }
    }

    /// The signal as of the last call to [`Self::second`].
    pub fn sight(&self) -> Sight<'_> {
        let has_samples = self.input.is_some() && !matches!(self.contact, Contact::Absent | Contact::Stuck);
        let (is_live, Baseline { lurched, is_level, .. }) = (!matches!(self.contact, Contact::Empty), &self.baseline);
        Sight { wave: &self.finder.trace.wave, has_samples, is_live, lurched: *lurched, is_level: *is_level }
    }

    /// The beats that were still undecided when the recording ended.
    pub fn finish(&mut self) -> Vec<Beat> {
        self.advance(f64::INFINITY, 0.0);
        self.report_found();
        std::mem::take(&mut self.beats)
    }

    /// Streams a whole signal from second zero. Gives its beats, and the quality of each whole second.
    pub fn play(&mut self, rate_hz: f64, samples: &[f32]) -> (Vec<Beat>, Vec<Reading<()>>) {
        let (mut beats, mut quality, mut next) = (Vec::new(), Vec::new(), 0);
        while next < samples.len() {
            let t_s = quality.len() as f64 + 1.0;
            let end = ((t_s * rate_hz - 1e-6).ceil() as usize).max(next + 1);
            let values = &samples[next..end.min(samples.len())];
            self.push(Run { start_s: next as f64 / rate_hz, period_s: 1.0 / rate_hz, values });
            if end <= samples.len() {
                let second = self.second(t_s);
                beats.extend(second.beats);
                quality.push(second.quality);
            }
            next = end;
        }
        beats.extend(self.finish());
        (beats, quality)
    }

    /// Starts afresh when the measured rate is far from the one that the filters were made for.
    fn follow_rate(&mut self, rate_hz: f64) {
        let suits = |input: &Input| (0.8..1.25).contains(&(rate_hz / input.rate_hz));
        if self.input.as_ref().map_or(RATES_HZ.contains(&rate_hz), |input| !suits(input)) {
            self.beats = self.finish();
            self.input = RATES_HZ.contains(&rate_hz).then(|| Input::new(rate_hz));
            self.finder = Finder::new(Nets::default());
            self.classic = classic_for(self.detector);
            self.first_sample_s = None;
        }
    }

    fn push_usable(&mut self, run: Run<f32>) {
        self.electrodes.push(run.values);
        let Some(input) = self.input.as_mut().filter(|_| !run.values.is_empty()) else { return };
        if input.push(run) || self.first_sample_s.is_none() {
            self.mark_blind(Span::new(run.start_s - run.period_s, run.start_s));
        }
        self.first_sample_s.get_or_insert(run.start_s);
    }

    fn advance(&mut self, t_s: f64, decided_after_s: f64) {
        let Some(input) = &mut self.input else { return };
        input.wait_until(t_s);
        let until_s = input.clock_s() - decided_after_s;
        self.finder.advance(input, until_s, &mut self.found);
        if let Some(classic) = &mut self.classic {
            self.found.clear();
            classic.advance(&self.finder.trace, until_s, &mut self.found);
        }
    }

    fn quality(&self, t_s: f64, contact: Contact) -> Reading<()> {
        let newest_s = self.first_sample_s.map(|first_s| first_s.max(self.rate.last_beat_s.unwrap_or(first_s)));
        let since_beat_s = newest_s.map_or(0.0, |newest_s| t_s - newest_s);
        match contact {
            Contact::Absent => Err(Reason::NoData),
            _ if self.input.is_none() => Err(Reason::OutOfRange),
            Contact::Stuck => Err(Reason::NoContact),
            // A slow heart also leaves a second empty.
            Contact::Empty if since_beat_s > DECIDED_AFTER_S + LONGEST_PLAIN_INTERVAL_S => Err(Reason::NoContact),
            Contact::Clipping => Err(Reason::Clipping),
            _ if self.finder.legibility < 0.5 => Err(Reason::Noise),
            _ if since_beat_s > OVERDUE_S => Err(Reason::WeakSignal),
            _ => Ok(()),
        }
    }

    fn mark_blind(&mut self, span: Span) {
        while self.blind.front().is_some_and(|old| old.end_s < span.end_s - 2.0 * LONGEST_PAUSE_S) {
            self.blind.pop_front();
        }
        self.blind.push_back(span);
    }

    fn report_found(&mut self) {
        let Some(input) = &self.input else { return };
        for found in self.found.drain(..) {
            let Some(t_s) = input.time_s(found.clock_s) else { continue };
            let interval = Span::new(self.rate.last_beat_s.unwrap_or(f64::NEG_INFINITY), t_s);
            let is_dead = self.dead.iter().flatten().any(|span| span.contains(t_s));
            if is_dead || interval.duration_s() < 0.75 * f64::from(REFRACTORY_S) {
                continue;
            }
            let lurched = self.lurches_s.iter().any(|&end_s| end_s > interval.start_s);
            let longest_s = if found.after_disturbance || lurched { LONGEST_PLAIN_INTERVAL_S } else { LONGEST_PAUSE_S };
            let joined = interval.duration_s() < longest_s && !self.blind.iter().any(|span| span.overlaps(interval));
            let beat = Beat { t_s, joined, typical: found.typical, amplitude: found.amplitude };
            self.rate.push(&beat);
            self.beats.push(beat);
        }
    }
}

fn classic_for(detector: Detector) -> Option<Classic> {
    match detector {
        Detector::Tactus => None,
        Detector::Threshold => Some(Classic::new(classic::threshold)),
        Detector::Clustering => Some(Classic::new(classic::clustering)),
    }
}
