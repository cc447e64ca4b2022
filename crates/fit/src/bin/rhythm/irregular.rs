//! The model behind irregular stretches.

use crate::chance::Chance;
use crate::recordings::{FOLDS, Recording, covered, is_inside, load};
use crate::simulate::{beats, jittered, sinus_intervals_s};
use crate::teach::{Course, Lesson, percent};
use fastrand::Rng;
use std::collections::BTreeMap;
use tactus_analysis::Beat;
use tactus_analysis::ecg::{Detector, EcgAnalyser};
use tactus_analysis::rhythm::fitting::{DISORDER, DisorderNet, Unevenness, Windows};
use tactus_fit::Result;

type Irregular = Course<{ DISORDER.input_count() }, 1>;

pub(crate) fn run() -> Result<()> {
    let recordings = load(&["af-long"])?;
    let nets: Vec<DisorderNet> = course(&recordings).models()?.iter().map(DisorderNet::new).collect();
    report(&recordings, &nets);
    Ok(())
}

pub(crate) fn intervals_s(recording: &Recording) -> Vec<f64> {
    recording.values.iter().map(|&ms| f64::from(ms) / 1000.0).collect()
}

fn course(recordings: &[Recording]) -> Irregular {
    let (hidden, groups, rng) = (&DisorderNet::HIDDEN, BTreeMap::new(), &mut Rng::with_seed(1));
    let mut course = Course { spec: DISORDER, hidden, networks: 1, draws: 600_000, decay: 0.05, blur: 0.05, groups };
    for recording in recordings.iter().filter(|recording| recording.rate_hz == 0.0) {
        let (own_s, is_healthy) = (intervals_s(recording), recording.source.starts_with("nsr"));
        add(&mut course, recording, &beats(&own_s), 1.0);
        if !is_healthy {
            // The healthy were all timed at 128 Hz, which must not be what tells them apart.
            let pace = rng.scale(0.85, 1.25);
            let mut coarse = beats(&jittered(&own_s.iter().map(|length_s| pace * length_s).collect::<Vec<_>>(), rng));
            coarse.iter_mut().for_each(|beat| beat.t_s = (beat.t_s * 128.0).round() / 128.0);
            add(&mut course, recording, &coarse, pace);
        }
    }
    for index in 0..4000 {
        let mut windows = Windows::default();
        for window in beats(&sinus_intervals_s(48, rng)).iter().filter_map(|beat| windows.push(beat)) {
            course.add("simulated", 0.4, Lesson { inputs: window.inputs, wanted: [Some(0.0)], fold: index % FOLDS });
        }
    }
    course
}

/// `pace` is how much slower the beats are than their labels.
fn add(course: &mut Irregular, recording: &Recording, beats: &[Beat], pace: f64) {
    let (mut windows, unscored) = (Windows::default(), [&recording.ignore_s[..], &recording.flutter_s].concat());
    let is_healthy = recording.source.starts_with("nsr");
    for (index, window) in beats.iter().filter_map(|beat| windows.push(beat)).enumerate() {
        let span = [window.span.start_s / pace, window.span.end_s / pace];
        // Of the many healthy windows, all the uneven ones are kept.
        let is_kept = !is_healthy || index % 8 == 0 || window.inputs[4] > -0.75;
        if is_kept && covered(&unscored, span) < 0.1 {
            let (wanted, fold) = ([Some(covered(&recording.af_s, span) as f32)], recording.fold);
            let (group, say) = if is_healthy { ("healthy", 1.5) } else { (recording.source.as_str(), 1.0) };
            course.add(group, say, Lesson { inputs: window.inputs, wanted, fold });
        }
    }
}

/// By time, every 5 s. Flutter counts neither way.
fn report(recordings: &[Recording], nets: &[DisorderNet]) {
    let (mut counts, mut healthy) = (BTreeMap::<&str, [[usize; 2]; 2]>::new(), [0, 0]);
    for recording in recordings {
        let beats = match recording.rate_hz {
            0.0 => beats(&intervals_s(recording)),
            rate_hz => EcgAnalyser::new(rate_hz, None, Detector::Tactus).play(rate_hz, &recording.values).0,
        };
        let listed = Unevenness::by(&nets[recording.fold], &beats).listed();
        let said: Vec<_> = listed.iter().map(|span| [span.start_s, span.end_s]).collect();
        for t_s in (2..recording.duration_s as u32).step_by(5).map(f64::from) {
            if !is_inside(&recording.ignore_s, t_s) && !is_inside(&recording.flutter_s, t_s) {
                let [truth, said] = [&recording.af_s, &said].map(|spans| usize::from(is_inside(spans, t_s)));
                ["all", &recording.source].into_iter().for_each(|key| counts.entry(key).or_default()[truth][said] += 1);
            }
        }
        if recording.source.starts_with("nsr") {
            healthy = [healthy[0] + usize::from(!said.is_empty()), healthy[1] + 1];
        }
    }
    for (source, [[calm, invented], [missed, found]]) in counts {
        let [sensitivity, specificity] = [percent(found, found + missed), percent(calm, calm + invented)];
        println!("{source}: sensitivity {sensitivity:.1}, specificity {specificity:.2}");
    }
    println!("healthy days with any stretch: {} of {}", healthy[0], healthy[1]);
}
