//! Heart-rate variability, edits, reported intervals and agreement.

use std::f64::consts::TAU;
use tactus_analysis::Beat;
use tactus_analysis::hrv::{self, IntervalAnalyser};
use tactus_record::{Edits, Reason, Span};

fn beats(count: usize, mut interval_ms: impl FnMut(usize, f64) -> f64) -> Vec<Beat> {
    let mut t_s = 0.0;
    let mut next = |index| {
        let beat = Beat::at(t_s);
        t_s += interval_ms(index, t_s) / 1000.0;
        beat
    };
    (0..count).map(&mut next).collect()
}

/// Every step between intervals is 20 ms.
fn alternating(count: usize) -> Vec<Beat> {
    beats(count, |index, _| [800.0, 820.0][index % 2])
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn time_domain_measures_match_their_definitions() {
    let hrv = hrv::analyse(&beats(401, |index, _| [800.0, 850.0, 910.0, 850.0][index % 4])).unwrap();
    assert_near(hrv.mean_nn_ms, 852.5, 1e-6);
    assert_near(hrv.rmssd_ms, 55.24, 0.01);
    assert_near(hrv.sdnn_ms, 39.02, 0.01);
    assert_near(hrv.pnn50_percent, 50.0, 1e-9);
    assert_near(hrv.sd1_ms, 39.11, 0.01);
    assert_eq!((hrv.intervals, hrv.excluded_percent), (400, 0.0));
}

#[test]
fn ectopic_missed_extra_and_odd_beats_leave_rmssd_alone() {
    type Spoil = fn(&mut Vec<Beat>);
    let spoilers: [(Spoil, usize); 5] = [
        (|beats| beats[50].t_s -= 0.25, 2),
        (|beats| _ = beats.remove(50), 1),
        (|beats| beats.insert(50, Beat::at(beats[50].t_s - 0.4)), 3),
        (|beats| beats[50].typical = false, 2),
        (|beats| beats[50].joined = false, 0),
    ];
    for (spoil, excluded) in spoilers {
        let mut beats = alternating(100);
        spoil(&mut beats);
        assert_near(hrv::rmssd_ms(&beats).unwrap(), 20.0, 1e-6);
        assert_eq!(hrv::intervals(&beats).iter().filter(|interval| !interval.normal).count(), excluded);
    }
}

#[test]
fn intervals_either_side_of_a_gap_are_not_differenced() {
    let mut beats = beats(60, |index, _| if index < 30 { 800.0 } else { 860.0 });
    beats[30].joined = false;
    assert_near(hrv::rmssd_ms(&beats).unwrap(), 0.0, 1e-6);
}

#[test]
fn deep_breathing_is_kept_and_an_irregular_rhythm_is_withheld() {
    let deep = hrv::analyse(&beats(200, |_, t_s| 1000.0 + 220.0 * (TAU * 0.1 * t_s).sin())).unwrap();
    assert_eq!(deep.excluded_percent, 0.0);
    let mut random = fastrand::Rng::with_seed(1);
    assert_eq!(hrv::analyse(&beats(300, |_, _| 400.0 + 600.0 * random.f64())), Err(Reason::Irregular));
    assert_eq!(hrv::analyse(&beats(100, |index, _| [550.0, 1100.0][index % 2])), Err(Reason::TooManyExcluded));
}

#[test]
fn band_powers_are_those_of_the_sines_put_in() {
    let swing = |t_s: f64| 800.0 + 40.0 * (TAU * 0.1 * t_s).sin() + 20.0 * (TAU * 0.25 * t_s).sin();
    let hrv = hrv::analyse(&beats(800, |_, t_s| swing(t_s))).unwrap();
    assert_near(hrv.lf_ms2.unwrap(), 800.0, 16.0);
    assert_near(hrv.hf_ms2.unwrap(), 200.0, 8.0);
    assert_near(hrv.lf_hf.unwrap(), 4.0, 0.2);
}

#[test]
fn each_measure_waits_for_enough_beats() {
    let present = |count| {
        hrv::analyse(&alternating(count))
            .map(|hrv| [hrv.hf_ms2, hrv.dfa_alpha1, hrv.lf_ms2].map(|value| value.is_some()))
    };
    assert_eq!(present(0), Err(Reason::TooShort));
    assert_eq!(present(11), Err(Reason::TooShort));
    assert_eq!(present(40), Ok([false; 3]));
    assert_eq!(present(80), Ok([true, true, false]));
    assert_eq!(present(150), Ok([true; 3]));
}

#[test]
fn edits_remove_add_and_cut_out_noise() {
    let found: Vec<Beat> = [1.0, 2.0, 2.5, 3.0, 5.0, 6.0, 7.0, 8.0, 9.0].map(Beat::at).into();
    let edits = Edits {
        added_beats_s: vec![4.0, 1.02, f64::NAN],
        removed_beats_s: vec![2.54, 4.5],
        noise: vec![Span::new(5.5, 6.5), Span::new(8.2, 8.4)],
    };
    let edited: Vec<_> = hrv::apply_edits(&found, &edits).iter().map(|beat| (beat.t_s, beat.joined)).collect();
    let joined = |t_s| (t_s, true);
    assert_eq!(edited[..5], [1.02, 2.0, 3.0, 4.0, 5.0].map(joined));
    assert_eq!(edited[5..], [(7.0, false), (8.0, true), (9.0, false)]);
}

fn reported(times_s: impl IntoIterator<Item = f64>) -> (Vec<Beat>, IntervalAnalyser) {
    let mut analyser = IntervalAnalyser::default();
    times_s.into_iter().for_each(|t_s| analyser.push(t_s, 800.0));
    (analyser.second(0.0).beats, analyser)
}

#[test]
fn reported_intervals_stay_exact_when_their_times_jitter() {
    let (beats, mut analyser) = reported((1..=100).map(|index| (0.8 * f64::from(index)).ceil()));
    assert!(beats[1..].iter().all(|beat| beat.joined));
    assert_near(hrv::rmssd_ms(&beats).unwrap(), 0.0, 1e-6);
    assert_eq!(analyser.second(81.0).rate_bpm, Ok(75.0));
    assert_eq!(analyser.second(86.0).rate_bpm, Err(Reason::NoData));
}

#[test]
fn a_lost_interval_breaks_the_chain() {
    let (beats, _) = reported((1..=40).filter(|&index| index != 20).map(|index| 0.8 * f64::from(index)));
    let breaks: Vec<_> = beats.iter().filter(|beat| !beat.joined).map(|beat| beat.t_s.round()).collect();
    assert_eq!(breaks, [0.0, 16.0]);
}

#[test]
fn agreement_gives_r_bias_and_limits() {
    let pairs: Vec<_> = (0..100).map(|index| [f64::from(index), f64::from(index + 1 + 2 * (index % 2))]).collect();
    let agreement = hrv::agreement(&pairs).unwrap();
    assert_near(agreement.bias, 2.0, 1e-9);
    assert_near(agreement.limits[1], 2.0 + 1.96 * (100.0f64 / 99.0).sqrt(), 1e-9);
    assert_near(agreement.pearson_r.unwrap(), 0.99940, 1e-5);
    assert_eq!(hrv::agreement(&[[60.1, 61.0]; 20]).unwrap().pearson_r, None);
    assert_eq!(hrv::agreement(&[[f64::NAN, 61.0]; 20]), Err(Reason::TooShort));
}

#[test]
fn hostile_times_cause_no_panic_and_nothing_infinite() {
    const HOSTILE: [f64; 7] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e300, 0.0, 1e-9];
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut spoil = |value: f64| if random.u32(..40) == 0 { HOSTILE[random.usize(..7)] } else { value };
        let beats: Vec<_> = alternating(300).iter().map(|beat| Beat::at(spoil(beat.t_s))).collect();
        let noise = vec![Span::new(spoil(10.0), spoil(20.0))];
        let edits = Edits { added_beats_s: vec![spoil(3.0)], removed_beats_s: vec![spoil(4.0)], noise };
        if let Ok(hrv) = hrv::analyse(&hrv::apply_edits(&beats, &edits)) {
            assert!(!serde_json::to_string(&hrv).unwrap().contains("null"), "{hrv:?}");
        }
        let mut analyser = IntervalAnalyser::default();
        beats.iter().for_each(|beat| analyser.push(beat.t_s, spoil(800.0)));
        assert!(analyser.second(243.0).beats.windows(2).all(|pair| pair[0].t_s < pair[1].t_s));
    }
}

#[test]
fn a_sudden_slowing_that_fades_is_kept() {
    let breath_ms = [1000.0, 980.0, 960.0, 950.0, 1300.0, 1200.0, 1100.0, 1040.0];
    assert_eq!(hrv::analyse(&beats(200, |index, _| breath_ms[index % 8])).unwrap().excluded_percent, 0.0);
}
