//! A check's vitals, each from its best source.

use super::report::FAST_OVER_BPM;
use super::{Bedside, Taken};
use crate::danger::WarningKind;
use crate::dsp::median;
use crate::pipeline::{Findings, Series};
use crate::rhythm::Verdict;
use tactus_record::report::{Amount, Observation, Standing, Vital};
use tactus_record::{Channel, DeviceId, Reading, Reason, Recording, Signal, Span};

/// With a number for less of the check than this, the number does not stand for the check.
const LEAST_CLEAR_SHARE: f64 = 0.4;
const FROM_BEATS: [Vital; 3] = [Vital::HeartRate, Vital::Rmssd, Vital::BreathingRate];

pub(super) struct Sources<'a> {
    pub(super) recording: &'a Recording,
    pub(super) findings: &'a Findings,
    pub(super) bedside: &'a Bedside,
}

impl Sources<'_> {
    /// A typed value wins, then the latest from a device. Absent when nothing measures the vital.
    pub(super) fn observation(&self, vital: Vital) -> Option<Observation> {
        let (recorded, measured) = (self.recorded(vital), self.bedside.measured(vital).map(observation_of));
        let from_device = recorded.into_iter().chain(measured).max_by_key(|candidate| {
            (candidate.amount.is_ok(), candidate.standing == Standing::Measured, candidate.time)
        });
        let mut best = self.bedside.typed(vital).map(observation_of).or(from_device)?;
        best.amount = best.amount.and_then(|amount| vital.screen(amount));
        match best.amount {
            Err(_) => best.quality.clear(),
            Ok(amount) if best.standing == Standing::Estimated => {
                if self.bedside.confirmed_breaths_per_min == Some(amount.value) {
                    (best.standing, best.quality) = (Standing::Measured, "Estimated, then confirmed".into());
                }
            }
            Ok(_) => {}
        }
        Some(best)
    }

    pub(super) fn beat_channel(&self) -> Option<&Channel> {
        self.recording.channel(self.findings.beat_channel?)
    }

    fn recorded(&self, vital: Vital) -> Option<Observation> {
        let Self { recording, findings, .. } = *self;
        let over_the_check = |channel: &Channel, value: Reading<f64>, standing, quality: String| Observation {
            vital,
            amount: value.map(|value| Amount { value, diastolic: None }),
            standing,
            source: source_name(recording, channel),
            time: recording.end(),
            quality,
        };
        let readable = readable(findings);
        if !findings.dangers.is_empty() && FROM_BEATS.contains(&vital) {
            let bpm = if vital == Vital::HeartRate { strip_bpm(findings) } else { Err(Reason::NoClearBeats) };
            return Some(over_the_check(self.beat_channel()?, bpm, Standing::Measured, "During the warning".into()));
        }
        match vital {
            Vital::HeartRate => {
                let channel = self.beat_channel().or(recording.first_channel(Signal::HeartRate))?;
                Some(over_the_check(channel, strip_bpm(findings), Standing::Measured, clear_text(&findings.heart_bpm)))
            }
            Vital::Rmssd => {
                let channel = self.beat_channel()?;
                let hrv = readable.and(findings.hrv.as_ref().map_err(|reason| *reason));
                let hrv = hrv.and_then(|hrv| self.has_sinus_beats().map(|()| hrv));
                let excluded_percent = hrv.map_or(0.0, |hrv| hrv.excluded_percent);
                let quality = format!("{excluded_percent:.0}% of intervals excluded");
                Some(over_the_check(channel, hrv.map(|hrv| hrv.rmssd_ms), Standing::Measured, quality))
            }
            Vital::BreathingRate => {
                // An estimate needs most of a check, so a few seconds of one are all there can be.
                let series = &findings.breaths_per_min;
                let per_min = readable
                    .and(self.has_sinus_beats())
                    .and(middle_value(series).ok_or_else(|| series.commonest_reason()));
                let quality = "Estimated, not confirmed".into();
                Some(over_the_check(self.beat_channel()?, per_min, Standing::Estimated, quality))
            }
            Vital::Spo2 => {
                let channel = recording.first_channel(Signal::Spo2).or(recording.first_channel(Signal::Red))?;
                let series = &findings.spo2_percent;
                // An oximeter may send a single spot reading, which is no less sound for being brief.
                let percent =
                    middle_value(series).filter(|_| channel.signal == Signal::Spo2).map_or(typical(series), Ok);
                Some(match (findings.spo2_uncalibrated, channel.signal) {
                    (true, _) => over_the_check(channel, percent, Standing::Uncalibrated, UNCALIBRATED_QUALITY.into()),
                    (_, Signal::Spo2) => over_the_check(channel, percent, Standing::Measured, DEVICE_QUALITY.into()),
                    _ => over_the_check(channel, percent, Standing::Measured, clear_text(series)),
                })
            }
            Vital::BodyTemperature | Vital::SkinTemperature | Vital::BloodPressure => {
                let mut taken = findings.spots.iter().rev().filter_map(|spot| {
                    let (device, time) = (device_name(recording, spot.device), recording.start.plus_s(spot.t_s));
                    Taken::from_device(spot.signal, &spot.values.map(f64::from), time, device)
                });
                taken.find(|taken| taken.vital == vital).as_ref().map(observation_of)
            }
        }
    }

    /// RMSSD and the breathing estimate rest on the sinus node, and mean nothing in a rhythm that it may not be driving.
    fn has_sinus_beats(&self) -> Reading<()> {
        if self.findings.rhythm == Some(Verdict::Irregular) { Err(Reason::Irregular) } else { Ok(()) }
    }
}

fn readable(findings: &Findings) -> Reading<()> {
    if findings.rhythm == Some(Verdict::Unreadable) { Err(Reason::Unsure) } else { Ok(()) }
}

/// The heart rate of a recording that is short enough to be a check.
pub(crate) fn strip_bpm(findings: &Findings) -> Reading<f64> {
    let Some(warning) = findings.dangers.last() else {
        let shown_bpm = typical(&findings.heart_bpm)?;
        return readable(findings).map(|()| counted_bpm(findings).unwrap_or(shown_bpm));
    };
    // The calm seconds before a warning must not speak for the check.
    let during = Span::new(warning.raised_s - 1.0, warning.span.end_s);
    let mut fast_bpm: Vec<f64> = findings.heart_bpm.values_in(during).map(f64::from).collect();
    fast_bpm.retain(|&bpm| warning.kind == WarningKind::FastWide && bpm > FAST_OVER_BPM);
    // Fibrillation repeats for a moment now and then, which is no rate.
    let is_steady = fast_bpm.len() as f64 >= LEAST_CLEAR_SHARE * during.duration_s();
    median(&mut fast_bpm).filter(|_| is_steady).ok_or(Reason::NoClearBeats)
}

/// Beats over time, as one would count them on the strip. Optical beats are too often missed for this.
fn counted_bpm(findings: &Findings) -> Option<f64> {
    let joined = findings.beats.windows(2).filter(|pair| pair[1].joined && !findings.beats_optical);
    let (count, total_s) = joined.fold((0.0, 0.0), |(count, sum), pair| (count + 1.0, sum + pair[1].t_s - pair[0].t_s));
    (total_s > LEAST_CLEAR_SHARE * findings.duration_s).then(|| 60.0 * count / total_s)
}

const UNCALIBRATED_QUALITY: &str = "Uncalibrated: can miss a low value";
const DEVICE_QUALITY: &str = "The device's own reading";

fn observation_of(taken: &Taken) -> Observation {
    let quality = match (taken.vital, &taken.device) {
        (Vital::SkinTemperature, _) => "Not body temperature",
        (_, Some(_)) => DEVICE_QUALITY,
        (_, None) => "As entered",
    };
    Observation {
        vital: taken.vital,
        amount: Ok(taken.amount),
        standing: Standing::Measured,
        source: taken.device.clone().unwrap_or_else(|| "Typed in".into()),
        time: taken.time,
        quality: quality.into(),
    }
}

fn device_name(recording: &Recording, id: DeviceId) -> &str {
    let names = recording.device(id).into_iter().flat_map(|device| [&device.name, &device.model]);
    names.map(String::as_str).find(|name| !name.is_empty()).unwrap_or("Sensor")
}

pub(super) fn source_name(recording: &Recording, channel: &Channel) -> String {
    format!("{}, {}", device_name(recording, channel.device), channel.label)
}

fn middle_value(series: &Series) -> Option<f64> {
    series.median_in(Span::new(0.0, f64::INFINITY)).map(f64::from)
}

/// The share of the seconds that had a number, from the first in which the analyser had settled.
fn clear_share(series: &Series) -> f64 {
    let warm_up_s = series.0.iter().take_while(|reading| matches!(reading, Err(Reason::Settling | Reason::NoData)));
    let judged_s = series.0.len() - warm_up_s.count();
    series.0.iter().flatten().count() as f64 / judged_s.max(1) as f64
}

fn clear_text(series: &Series) -> String {
    format!("Clear signal {:.0}% of the time", 100.0 * clear_share(series))
}

fn typical(series: &Series) -> Reading<f64> {
    middle_value(series).filter(|_| clear_share(series) >= LEAST_CLEAR_SHARE).ok_or_else(|| series.commonest_reason())
}
