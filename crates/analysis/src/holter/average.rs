//! A recording's typical beat, averaged from an even sample of its usual ones.

use super::recent::Around;
use super::shape::Likeness;
use crate::dsp::median_of;

pub const STEP_MS: f32 = 4.0;
pub const LENGTH: usize = 288;
/// The place of the beat itself.
pub const CENTRE: usize = 112;
const SLACK: usize = 6;
const QRS: std::ops::Range<usize> = CENTRE - 24..CENTRE + 24;
const MOST_KEPT: usize = 192;
const FEWEST: usize = 3;
/// QT follows the rate, so beats whose interval is further than this share from the median would blur the T wave.
const INTERVAL_SPREAD: f32 = 0.15;
const ALIKE: f32 = 0.85;

type Wide = [f32; LENGTH + 2 * SLACK];

#[derive(Default)]
pub(super) struct Sample {
    /// Each with its number among the recording's beats.
    kept: Vec<(usize, Box<Wide>)>,
    /// One beat in two to the power of this is kept.
    thinning: u32,
    pub(super) lowest_rate_hz: Option<f64>,
}

/// What the marks are found on.
#[derive(Clone)]
pub struct Average {
    pub wave: [f32; LENGTH],
    pub beats: usize,
    pub interval_ms: f32,
    /// How far a point of the wave may be off, judged by how its beats differ.
    pub noise: f32,
}

/// Scrambled, since every second beat of a bigeminy is of one type.
fn rarity(number: usize) -> u32 {
    (number as u32).wrapping_add(1).wrapping_mul(0x9e37_79b9).leading_zeros()
}

impl Sample {
    pub(super) fn offer(&mut self, number: usize, around: &Around) {
        if rarity(number) < self.thinning || !around.covers(-0.3, 0.5) {
            return;
        }
        let step_s = f64::from(STEP_MS) / 1000.0;
        self.kept.push((number, Box::new(around.means(-((CENTRE + SLACK) as f64 + 0.5) * step_s, step_s))));
        self.lowest_rate_hz = Some(self.lowest_rate_hz.map_or(around.rate_hz, |lowest| lowest.min(around.rate_hz)));
        if self.kept.len() > MOST_KEPT {
            self.thinning += 1;
            self.kept.retain(|(number, _)| rarity(*number) >= self.thinning);
        }
    }

    /// `interval_ms` gives the interval before a beat, if the beat is one to average.
    pub(super) fn average(&self, interval_ms: impl Fn(usize) -> Option<f32>) -> Option<Average> {
        let mut beats: Vec<(f32, &Wide)> =
            self.kept.iter().filter_map(|(number, wide)| Some((interval_ms(*number)?, &**wide))).collect();
        let interval_ms = median_of(beats.iter().map(|beat| beat.0))?;
        let misfit = |beat: &(f32, &Wide)| (beat.0 / interval_ms - 1.0).abs();
        beats.sort_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        beats.truncate(beats.partition_point(|beat| misfit(beat) < INTERVAL_SPREAD).max(6));

        let mut rough = [0.0; LENGTH];
        for (_, wide) in &beats {
            rough.iter_mut().zip(&wide[SLACK..]).for_each(|(mean, value)| *mean += value / beats.len() as f32);
        }
        let waves: Vec<[f32; LENGTH]> = beats.iter().filter_map(|(_, wide)| laid_over(wide, &rough)).collect();
        if waves.len() < FEWEST {
            return None;
        }
        let (mut column, mut spreads) = (Vec::new(), Vec::new());
        let wave = std::array::from_fn(|at| {
            column.clear();
            column.extend(waves.iter().map(|wave| wave[at]));
            column.sort_unstable_by(f32::total_cmp);
            let middle = &column[column.len() / 4..column.len() - column.len() / 4];
            spreads.push(middle[middle.len() - 1] - middle[0]);
            middle.iter().sum::<f32>() / middle.len() as f32
        });
        let noise = median_of(spreads.into_iter())? / (waves.len() as f32).sqrt();
        Some(Average { wave, beats: waves.len(), interval_ms, noise })
    }
}

/// The beat moved in time and tilted to lie best on `model`, unless it is unlike that.
fn laid_over(wide: &Wide, model: &[f32; LENGTH]) -> Option<[f32; LENGTH]> {
    let fits = (0..=2 * SLACK).map(|start| (start, Likeness::of(&wide[start..][QRS], &model[QRS]).correlation));
    let (start, _) = fits.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|fit| fit.1 > ALIKE)?;
    let from_middle = |at: usize| at as f32 - (LENGTH - 1) as f32 / 2.0;
    let (mut level, mut tilt) = (0.0, 0.0);
    for (at, (value, model)) in wide[start..].iter().zip(model).enumerate() {
        level += (value - model) / LENGTH as f32;
        tilt += (value - model) * from_middle(at) * (12.0 / LENGTH.pow(3) as f32);
    }
    Some(std::array::from_fn(|at| wide[start + at] - level - tilt * from_middle(at)))
}
