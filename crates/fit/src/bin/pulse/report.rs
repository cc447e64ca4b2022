//! Scores shown rates as the scorer does.

use crate::recordings::{Label, Recording};
use tactus_analysis::model::Network;

const FIRST_SCORED_S: usize = 10;
const FAR_OFF_BPM: f32 = 20.0;

#[derive(Default)]
pub(crate) struct Tally {
    asked: usize,
    errors_bpm: Vec<f32>,
    /// Seconds without a pulse, and those of them with a number.
    empty: [usize; 2],
}

pub(crate) fn shown(recording: &Recording, network: &'static Network) -> Vec<Option<f32>> {
    recording.play(network, |analyser, t_s| analyser.second(t_s).rate_bpm.ok())
}

impl Tally {
    pub(crate) fn add(&mut self, recording: &Recording, shown: &[Option<f32>]) {
        for (label, shown) in recording.labels.iter().zip(shown).skip(FIRST_SCORED_S - 1) {
            match label {
                Label::Bpm(bpm) => {
                    self.asked += 1;
                    self.errors_bpm.extend(shown.map(|shown| (shown - bpm).abs()));
                }
                Label::NoPulse => self.empty = [self.empty[0] + 1, self.empty[1] + usize::from(shown.is_some())],
                Label::Unknown => {}
            }
        }
    }

    pub(crate) fn error_bpm(&self) -> f32 {
        self.errors_bpm.iter().sum::<f32>() / self.errors_bpm.len() as f32
    }

    pub(crate) fn shown_percent(&self) -> f32 {
        percent(self.errors_bpm.len(), self.asked)
    }

    pub(crate) fn far_off_percent(&self) -> f32 {
        percent(self.errors_bpm.iter().filter(|&&error_bpm| error_bpm > FAR_OFF_BPM).count(), self.errors_bpm.len())
    }

    pub(crate) fn invented_percent(&self) -> f32 {
        percent(self.empty[1], self.empty[0])
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (error, shown, far_off) = (self.error_bpm(), self.shown_percent(), self.far_off_percent());
        write!(out, "error {error:5.2}, shown {shown:5.1}%, far off {far_off:5.2}%")?;
        if self.empty[0] > 0 { write!(out, ", shown without a pulse {:.1}%", self.invented_percent()) } else { Ok(()) }
    }
}

fn percent(part: usize, whole: usize) -> f32 {
    100.0 * part as f32 / whole.max(1) as f32
}
