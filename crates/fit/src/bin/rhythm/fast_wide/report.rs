//! Plays each recording to the watch, with the model of its fold.

use crate::recordings::{Recording, is_inside};
use crate::teach::percent;
use std::borrow::Cow;
use std::collections::BTreeMap;
use tactus_analysis::Run;
use tactus_analysis::danger::Warning;
use tactus_analysis::danger::fitting::{DangerWatch, note};
use tactus_analysis::ecg::{Detector, EcgAnalyser};
use tactus_analysis::model::Model;

const DUE_S: f64 = 10.0;
/// Warnings this close to an episode are not counted as false.
const NEAR_S: f64 = 15.0;

/// The warnings, and the rate shown at the end of each second.
fn play(recording: &Recording, model: &Model, rate_hz: Option<f64>) -> (Vec<Warning>, Vec<Option<f32>>) {
    let rate_hz = rate_hz.unwrap_or(recording.rate_hz);
    let samples = recording.resampled(rate_hz, 1.0);
    let mut analyser = EcgAnalyser::new(rate_hz, None, Detector::Tactus);
    let (mut watch, mut warnings, mut shown) = (DangerWatch::with(Cow::Owned(model.clone())), Vec::new(), Vec::new());
    for t_s in (1..=(samples.len() as f64 / rate_hz) as u32).map(f64::from) {
        let [from, to] = [t_s - 1.0, t_s].map(|t_s| (t_s * rate_hz) as usize);
        analyser.push(Run { start_s: from as f64 / rate_hz, period_s: 1.0 / rate_hz, values: &samples[from..to] });
        let mut second = analyser.second(t_s);
        watch.second(t_s, analyser.sight(), false, &mut second).into_iter().for_each(|it| note(&mut warnings, it));
        shown.push(second.rate_bpm.ok());
    }
    (warnings, shown)
}

/// Dangerous spans that follow one another are one episode.
fn episodes(recording: &Recording) -> Vec<[f64; 2]> {
    let mut episodes: Vec<[f64; 2]> = Vec::new();
    for &(start_s, end_s, ..) in recording.spans.iter().filter(|span| span.2 != "other") {
        match episodes.last_mut() {
            Some(last) if start_s - last[1] < 0.1 => last[1] = end_s,
            _ => episodes.push([start_s, end_s]),
        }
    }
    episodes
}

pub(super) fn report(recordings: &[Recording], models: &[Model], rate_hz: Option<f64>) {
    let (mut count, mut late, mut calm, mut outside) = (0, Vec::new(), [0, 0], [0, 0]);
    let mut worst = Vec::new();
    let mut others = BTreeMap::<String, (usize, Vec<String>)>::new();
    for recording in recordings {
        let (warnings, shown) = play(recording, &models[recording.fold], rate_hz);
        if recording.spans.is_empty() {
            let (files, warned) = others.entry(format!("{} {}", recording.set, recording.rhythm)).or_default();
            *files += 1;
            warned.extend(warnings.first().map(|it| format!("{} {:?} {}", recording.file, it.kind, it.raised_s)));
            continue;
        }
        let (episodes, on) = (episodes(recording), warnings.iter().map(|it| [it.raised_s, it.span.end_s]));
        let on: Vec<_> = on.collect();
        for &[start_s, end_s] in &episodes {
            let is_in_time = on.iter().any(|&[raised_s, until_s]| raised_s <= start_s + DUE_S && until_s >= start_s);
            count += usize::from(end_s - start_s >= DUE_S);
            late.extend((end_s - start_s >= DUE_S && !is_in_time).then(|| format!("{} {start_s:.0}", recording.file)));
            for second in start_s as usize + 6..(end_s as usize).min(shown.len()) {
                let is_calm = shown[second - 1].is_some_and(|bpm| (50.0..=100.0).contains(&bpm));
                calm = [calm[0] + usize::from(is_calm && !is_inside(&on, second as f64)), calm[1] + 1];
            }
        }
        let near = episodes.iter().map(|[start_s, end_s]| [start_s - NEAR_S, end_s + NEAR_S]);
        let near: Vec<_> = near.chain(recording.ignore_s.iter().copied()).collect();
        let far = (0..shown.len()).map(|second| second as f64).filter(|&t_s| !is_inside(&near, t_s));
        let warned_s = far.clone().filter(|&t_s| is_inside(&on, t_s)).count();
        outside = [outside[0] + warned_s, outside[1] + far.count()];
        worst.extend((warned_s >= 20).then(|| format!("{} {warned_s} s", recording.file)));
    }
    println!("  warned of in time: {} of {count} episodes; late or never: {late:?}", count - late.len());
    println!("  calm: {:.2}%; warned outside: {:.2}%", percent(calm[0], calm[1]), percent(outside[0], outside[1]));
    println!("  most warned outside: {worst:?}");
    for (set, (files, warned)) in others {
        println!("  {set}: {} of {files} with a warning {warned:?}", warned.len());
    }
}
