//! Runs a whole recording through the pipeline, and keeps what comes out.

use super::findings::STRIP_S;
use super::{Findings, LONGEST_S, Measure, Output, Pipeline, Second, Series, Settings, SourceRate};
use crate::danger::{self, Warning};
use crate::holter::Reader;
use crate::motion::{ActivityLog, Kind};
use crate::rhythm::{self, Strip, Unevenness, Verdict};
use crate::sleep::SleepLog;
use crate::{Beat, Spot, hrv};
use std::collections::BTreeMap;
use tactus_record::{ChannelId, Chunk, Edits, Item, Note, Reading, Reason, Recording, Signal, Span};

const SKIN_TEMPERATURE_EVERY_S: f64 = 60.0;

pub struct Analysis {
    pipeline: Pipeline,
    recording: Recording,
    /// The ECG of the first two minutes.
    strip: Vec<Chunk>,
    log: Log,
}

#[derive(Default)]
struct Log {
    beats: Vec<Beat>,
    beat_counts: BTreeMap<ChannelId, usize>,
    /// One for each ECG lead that is analysed.
    readers: BTreeMap<ChannelId, Reader>,
    heart_bpm: Series,
    breaths_per_min: Series,
    spo2_percent: Series,
    spo2_channels: Vec<ChannelId>,
    source_rates: BTreeMap<ChannelId, Series>,
    strip_quality: Vec<Reading<()>>,
    dangers: Vec<Warning>,
    was_doubtful: bool,
    spots: Vec<Spot>,
    next_skin_temperature_s: f64,
    kinds: Vec<Option<Kind>>,
    activity: ActivityLog,
    sleep: SleepLog,
}

impl Analysis {
    pub fn new(settings: Settings) -> Self {
        Self { pipeline: Pipeline::new(settings), recording: Recording::default(), strip: vec![], log: Log::default() }
    }

    pub fn push(&mut self, item: &Item) {
        self.recording.absorb(item);
        if let Item::Samples(chunk) = item
            && self.recording.duration_s <= STRIP_S
            && self.recording.channel(chunk.channel).is_some_and(|channel| channel.signal == Signal::Ecg)
        {
            self.strip.push(chunk.clone());
        }
        if let Item::Samples(chunk) = item
            && let Some(channel) = self.recording.channel(chunk.channel).filter(|channel| channel.signal == Signal::Ecg)
            && self.pipeline.sources().any(|source| source.channel == channel.id)
        {
            self.log.readers.entry(channel.id).or_default().push_samples(channel, chunk);
        }
        self.pipeline.push(item, &mut |output| self.log.take(output));
    }

    /// What the items so far have said about the recording: its channels, gaps and notes.
    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    pub fn finish(mut self, edits: &Edits) -> Findings {
        let last_beats = self.pipeline.finish(&mut |output| self.log.take(output));
        if let Some(reader) = self.pipeline.beats.current.and_then(|channel| self.log.readers.get_mut(&channel)) {
            reader.push_beats(&last_beats);
        }
        self.log.beats.extend(last_beats);
        if let Some(epoch) = self.pipeline.last_epoch() {
            self.log.sleep.push(&epoch);
        }
        let duration_s = self.recording.duration_s;
        let beats = hrv::apply_edits(&self.log.beats, edits);
        let beat_channel = self.log.beat_counts.iter().max_by_key(|(_, count)| **count).map(|(channel, _)| *channel);
        let beat_signal = beat_channel.and_then(|id| Some(self.recording.channel(id)?.signal));
        let rhythm = beat_channel.filter(|_| duration_s <= STRIP_S).and_then(|channel| self.verdict(channel, &beats));
        // What the user marked as noise is not the heart's doing.
        let is_marked = |span: Span| edits.noise.iter().any(|noise| noise.contains(span.start_s.midpoint(span.end_s)));
        self.log.dangers.retain(|warning| !is_marked(warning.span));
        let rhythm = rhythm.map(|verdict| verdict.beside(!self.log.dangers.is_empty(), self.log.was_doubtful));
        let unevenness = Unevenness::of(&beats);
        let unsteady = match rhythm {
            Some(Verdict::Irregular) => vec![Span::new(0.0, duration_s)],
            _ => unevenness.withheld(),
        };
        let irregular = if rhythm == Some(Verdict::Irregular) { unsteady.clone() } else { unevenness.listed() };
        let reader = beat_channel.and_then(|channel| self.log.readers.remove(&channel));
        let spo2_uncalibrated = self.log.spo2_channels.iter().any(|&id| !self.recording.gives_calibrated_spo2(id));

        let paced = paced(&self.recording.notes, duration_s);
        let mut warnings = self.recording.warnings;
        if duration_s > LONGEST_S {
            warnings.push(format!("Only the first {} days were analysed.", LONGEST_S / 86_400.0));
        }
        let hrv = match beat_channel {
            None => Err(Reason::NoSensor),
            Some(_) if rhythm.is_some() && !self.log.dangers.is_empty() => Err(Reason::NoClearBeats),
            Some(_) => hrv::analyse_outside(&beats, &unsteady),
        };
        let log = self.log;
        let breaths_unsteady =
            if matches!(beat_signal, Some(Signal::Ppg | Signal::Infrared)) { &[] } else { &unsteady[..] };
        let finished = |series: Series| finish_series(series, duration_s, edits);
        let has_several_sources = log.source_rates.len() > 1;
        let source_rates = log.source_rates.into_iter().filter(|_| has_several_sources);
        let beats_optical = beat_signal.is_some_and(|signal| !signal.is_electrical());
        let spo2_percent = finished(log.spo2_percent);
        let (timed, calibrated) = (if beats_optical { &[] } else { &beats[..] }, &spo2_percent.0[..]);
        let sleep = log.sleep.finish_with(timed, if spo2_uncalibrated { &[] } else { calibrated });
        Findings {
            version: Findings::VERSION,
            duration_s,
            hrv,
            events: if rhythm.is_none() { rhythm::events_with(&beats, &unevenness) } else { Vec::new() },
            dangers: log.dangers,
            irregular_percent: unevenness.listed_percent().filter(|_| rhythm.is_none()),
            unread_s: rhythm.map_or(0.0, |_| rhythm::unread(&beats, duration_s).iter().map(|it| it.duration_s()).sum()),
            paced,
            holter: reader.map(|reader| reader.finish(&beats, &irregular, duration_s)),
            rhythm,
            beats,
            beat_channel,
            beats_optical,
            heart_bpm: finished(log.heart_bpm),
            breaths_per_min: withheld(finished(log.breaths_per_min), breaths_unsteady, Reason::Irregular),
            spo2_percent,
            spo2_uncalibrated,
            source_rates: source_rates.map(|(channel, bpm)| SourceRate { channel, bpm: finished(bpm) }).collect(),
            spots: log.spots,
            kinds: log.kinds,
            activity: log.activity,
            sleep,
            warnings,
        }
    }

    fn verdict(&self, id: ChannelId, beats: &[Beat]) -> Option<Verdict> {
        let channel = self.recording.channel(id)?;
        let chunks = || self.strip.iter().filter(|chunk| chunk.channel == id);
        let measured_hz = || chunks().find_map(|chunk| Some(chunk.len() as f64 / chunk.span()?.duration_s()));
        let rate_hz = channel.rate_hz.or_else(measured_hz).filter(|rate_hz| (1.0..=20_000.0).contains(rate_hz));
        let mut wave: Vec<f32> = Vec::new();
        for (t_s, raw) in chunks().flat_map(Chunk::samples) {
            let value = channel.value(raw[0]) as f32;
            wave.resize((t_s * rate_hz.unwrap_or(0.0)).round() as usize, wave.last().copied().unwrap_or(value));
            wave.push(value);
        }
        let wave = rate_hz.filter(|_| channel.signal == Signal::Ecg).map(|rate_hz| (rate_hz, wave.as_slice()));
        Some(rhythm::verdict(&Strip { beats, quality: &self.log.strip_quality, wave }))
    }
}

/// A stretch whose end was never noted lasts to the end of the recording.
fn paced(notes: &[Note], duration_s: f64) -> Vec<Span> {
    let times_s = |text| notes.iter().filter(move |note| note.text == text).map(|note| note.t_s);
    let end_s = |start_s: f64| times_s(Note::PACED_ENDED).filter(|&t_s| t_s >= start_s).fold(duration_s, f64::min);
    times_s(Note::PACED).filter(|&t_s| t_s < duration_s).map(|t_s| Span::new(t_s, end_s(t_s))).collect()
}

/// Drops the last, partial second, and blanks what the user marked as noise.
fn finish_series(mut series: Series, duration_s: f64, edits: &Edits) -> Series {
    series.0.truncate((duration_s + 1e-6) as usize);
    withheld(series, &edits.noise, Reason::MarkedNoise)
}

fn withheld(mut series: Series, spans: &[Span], reason: Reason) -> Series {
    for span in spans {
        let marked = series.0.iter_mut().take(span.end_s.ceil() as usize).skip(span.start_s as usize);
        marked.for_each(|reading| *reading = Err(reason));
    }
    series
}

/// Appends the reading for the second that ends at `t_s`. A series starts only once it has a source.
fn append(series: &mut Series, t_s: f64, measure: Measure) {
    if measure.channel.is_some() {
        series.0.resize(t_s as usize - 1, Err(Reason::NoData));
        series.0.push(measure.value);
    }
}

impl Log {
    fn take(&mut self, output: Output) {
        let second = match output {
            Output::Second(second) => second,
            Output::Beats(channel, beats) => {
                return self.readers.get_mut(&channel).into_iter().for_each(|reader| reader.push_beats(beats));
            }
        };
        self.readers.values_mut().for_each(|reader| reader.settled(second.tick.t_s));
        let Second { tick, vitals, beat_channel, activity, epoch } = *second;
        append(&mut self.heart_bpm, tick.t_s, vitals.heart_bpm);
        append(&mut self.breaths_per_min, tick.t_s, vitals.breaths_per_min);
        append(&mut self.spo2_percent, tick.t_s, vitals.spo2_percent);
        if let Measure { value: Ok(_), channel: Some(channel) } = vitals.spo2_percent
            && !self.spo2_channels.contains(&channel)
        {
            self.spo2_channels.push(channel);
        }
        for source in &tick.sources {
            source.warning.into_iter().for_each(|warning| danger::note(&mut self.dangers, warning));
            self.was_doubtful |= source.doubtful;
            let measure = Measure { value: source.second.rate_bpm, channel: Some(source.channel) };
            append(self.source_rates.entry(source.channel).or_default(), tick.t_s, measure);
            if Some(source.channel) == beat_channel {
                *self.beat_counts.entry(source.channel).or_default() += tick.beats.len();
                if tick.t_s <= STRIP_S {
                    self.strip_quality.resize(tick.t_s as usize - 1, Err(Reason::NoData));
                    self.strip_quality.push(source.second.quality);
                }
            }
        }
        // What is not finite could not be stored.
        for spot in tick.spots.iter().filter(|spot| spot.values.iter().all(|value| value.is_finite())) {
            match spot.signal {
                Signal::BloodPressure | Signal::BodyTemperature => self.spots.push(*spot),
                Signal::SkinTemperature if spot.t_s >= self.next_skin_temperature_s => {
                    self.next_skin_temperature_s = spot.t_s + SKIN_TEMPERATURE_EVERY_S;
                    self.spots.push(*spot);
                }
                _ => {}
            }
        }
        self.beats.extend(tick.beats);
        self.kinds.push(activity.kind);
        self.activity.push(tick.t_s, &activity);
        if let Some(epoch) = epoch {
            self.sleep.push(&epoch);
        }
    }
}
