//! The model behind the fast wide warning, and how well both warnings do.

mod lessons;
mod report;

use crate::recordings::load;
use tactus_fit::Result;

pub(crate) fn run() -> Result<()> {
    let recordings = load(&["ecg-danger", "rhythm", "ecg-exercise", "ecg-arrhythmia", "ecg-noisy", "ecg-other"])?;
    let models = lessons::course(&recordings).models()?;
    for rate_hz in [None, Some(130.0)] {
        println!("{}", rate_hz.map_or("At the source's rate".into(), |rate_hz| format!("At {rate_hz} Hz")));
        report::report(&recordings, &models, rate_hz);
    }
    Ok(())
}
