//! Follows one ECG lead beside the detector, and cuts each beat from it as the beat is found.

use super::average::{Average, Sample};
use super::evidence::TYPE_INPUTS;
use super::limits::LimitNets;
use super::recent::Recent;
use super::shape::Shape;
use super::typer::{self, TypeNet, Typer};
use super::waves::{AveragedBeat, LOWEST_RATE_HZ, SHORTEST_S};
use super::{BeatType, Holter, Label, Mark};
use crate::Beat;
use crate::hrv::SAME_BEAT_S;
use crate::pipeline::LONGEST_S;
use tactus_record::{Channel, Chunk, Reading, Reason, Span};

/// A beat is final within 2 s, and is cut from half a second before it.
const NEEDED_S: f64 = 4.0;

pub struct Reader {
    recent: Recent,
    typer: Typer,
    sample: Sample,
    scale: f32,
}

impl Default for Reader {
    fn default() -> Self {
        Self { recent: Recent::default(), typer: Typer::new(typer::shipped()), sample: Sample::default(), scale: 1.0 }
    }
}

/// All that a reader worked out, for the programs that fit its networks.
pub struct Workings {
    pub beats: Vec<(f64, BeatType)>,
    /// By the beat's place in `beats`. Plain beats have none.
    pub inputs: Vec<(usize, [f32; TYPE_INPUTS])>,
    pub average: Option<Average>,
}

impl Reader {
    /// A reader with other weights, which keeps what its network is shown.
    pub fn for_fitting(net: TypeNet) -> Self {
        let mut typer = Typer::new(net);
        typer.examples = Some(Vec::new());
        Self { typer, ..Self::default() }
    }

    pub fn push_samples(&mut self, channel: &Channel, chunk: &Chunk) {
        self.scale = channel.scale as f32;
        if chunk.span().is_some_and(|span| span.start_s < LONGEST_S) {
            self.recent.push(chunk, channel.rate_hz);
        }
    }

    pub fn push_beats(&mut self, beats: &[Beat]) {
        for beat in beats {
            let Some(around) = self.recent.around(beat.t_s) else { continue };
            self.sample.offer(self.typer.count(), &around);
            self.typer.push(beat, Shape::cut(&around));
        }
    }

    /// The detector has reported every second up to `t_s`.
    pub fn settled(&mut self, t_s: f64) {
        self.recent.forget_before(t_s - NEEDED_S);
    }

    /// `beats` are the recording's, which the user or another source may have added to or taken from.
    /// `irregular` are the stretches like atrial fibrillation, in order.
    pub fn finish(mut self, beats: &[Beat], irregular: &[Span], duration_s: f64) -> Holter {
        let (groups, places) = self.typer.finish().into_groups(&self.typer.typed, self.scale);
        let (typed, mut next) = (&self.typer.typed, 0);
        let mut is_kept = vec![false; typed.len()];
        let is_irregular = |t_s: f64| {
            irregular.get(irregular.partition_point(|span| span.end_s < t_s)).is_some_and(|span| span.start_s <= t_s)
        };
        let label = |beat: &Beat| {
            next += typed[next..].iter().take_while(|typed| typed.t_s < beat.t_s - SAME_BEAT_S).count();
            let Some(found) = typed.get(next).filter(|typed| typed.t_s <= beat.t_s + SAME_BEAT_S) else {
                return Label::new(BeatType::Unsure, None);
            };
            is_kept[next] = true;
            // Where no beat has a time that it is due, few can be called early.
            let is_chance = found.beat_type == BeatType::EarlyNarrow && !found.is_clear && is_irregular(beat.t_s);
            Label::new(if is_chance { BeatType::Usual } else { found.beat_type }, places[next])
        };
        let labels = beats.iter().map(label).collect();
        let mut average = self.averaged_beat(&places, &is_kept, duration_s);
        // What is left of fibrillation's ripples can pass for a P wave.
        if irregular.iter().map(|span| span.duration_s()).sum::<f64>() > duration_s / 2.0 {
            average.iter_mut().for_each(|average| average.doubt(Mark::POnset));
        }
        Holter { labels, groups, average }
    }

    pub fn into_workings(mut self, with_average: bool) -> Workings {
        let (_, places) = self.typer.finish().into_groups(&self.typer.typed, self.scale);
        Workings {
            average: with_average.then(|| self.average(&places, &vec![true; places.len()])).flatten(),
            beats: self.typer.typed.iter().map(|typed| (typed.t_s, typed.beat_type)).collect(),
            inputs: self.typer.examples.unwrap_or_default(),
        }
    }

    fn averaged_beat(&self, places: &[Option<u8>], is_kept: &[bool], duration_s: f64) -> Reading<AveragedBeat> {
        if self.sample.lowest_rate_hz.is_some_and(|rate_hz| rate_hz < LOWEST_RATE_HZ) {
            return Err(Reason::SlowSampling);
        }
        if duration_s < SHORTEST_S {
            return Err(Reason::TooShort);
        }
        let average = self.average(places, is_kept).ok_or(Reason::Unsure)?;
        Ok(AveragedBeat::new(&average, LimitNets::default().find(&average), self.scale))
    }

    /// Of the group that has the most beats which are neither early nor ventricular.
    fn average(&self, places: &[Option<u8>], is_kept: &[bool]) -> Option<Average> {
        let typed = &self.typer.typed;
        let is_usual = |at: usize| is_kept[at] && !typed[at].beat_type.is_early();
        let mut counts = [0; 256];
        (0..typed.len())
            .filter(|&at| is_usual(at))
            .filter_map(|at| places[at])
            .for_each(|place| counts[usize::from(place)] += 1);
        let commonest = (0..=u8::MAX).rev().max_by_key(|&place| counts[usize::from(place)]);
        self.sample.average(|at| {
            let interval_s = typed[at].t_s - typed[at.checked_sub(1)?].t_s;
            (is_usual(at) && places[at] == commonest && interval_s < 2.5).then_some(1000.0 * interval_s as f32)
        })
    }
}
