//! Several optical channels and ambient light, through the pipeline.

use crate::signals::*;
use tactus_analysis::pipeline::{Analysis, Findings, Settings};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Edits, Item, Signal, Timing};

const SECONDS: usize = 90;

/// The channels have the labels that a Polar's driver and its files give them.
fn analyse(channels: &[(Signal, &str, Vec<f32>)]) -> Findings {
    let mut analysis = Analysis::new(Settings::default());
    for ((signal, label, _), id) in channels.iter().zip(0..) {
        let channel = Channel::new(ChannelId(id), DeviceId(0), *signal);
        analysis.push(&Item::Channel(Channel { label: (*label).into(), rate_hz: Some(50.0), ..channel }));
    }
    for ((.., values), id) in channels.iter().zip(0..) {
        let (timing, raw) = (Timing::Even { start_s: 0.0, period_s: 0.02 }, values.iter().map(|&value| value.into()));
        analysis.push(&Item::Samples(Chunk { channel: ChannelId(id), timing, width: 1, raw: raw.collect() }));
    }
    analysis.finish(&Edits::default())
}

/// A pulse of 72 a minute of this size, in noise of this one.
fn light(size: f64, noisiness: f64, seed: u64) -> Vec<f32> {
    let (beats_s, mut noise) = (beat_times(SECONDS, |_| 60.0 / 72.0), noise(seed));
    sample(50, SECONDS, |t_s| 500.0 + size * pulse_wave(&beats_s, t_s) + noisiness * noise())
}

/// Of the last minute's seconds.
fn right(findings: &Findings) -> usize {
    findings.heart_bpm.0[SECONDS - 60..].iter().flatten().filter(|&bpm| (bpm - 72.0).abs() < 4.0).count()
}

#[test]
fn a_dead_or_noisy_first_channel_is_made_up_for_by_another() {
    for first in [light(0.0, 0.0, 1), light(0.0, 5.0, 1)] {
        assert_eq!(right(&analyse(&[(Signal::Ppg, "Pulse wave", first.clone())])), 0);
        for (signal, label) in [(Signal::Other, "Pulse wave 2"), (Signal::Other, "PPG 3"), (Signal::Infrared, "IR")] {
            let findings =
                analyse(&[(Signal::Ppg, "Pulse wave", first.clone()), (signal, label, light(-1.0, 0.02, 2))]);
            assert_eq!(right(&findings), 60, "{label}");
            assert!(findings.beats.len() > 60, "{label}");
        }
    }
}

#[test]
fn channels_that_are_each_too_faint_add_up_even_when_one_is_upside_down() {
    let faint = |size: f64, seed| (Signal::Ppg, "Pulse wave", light(size, 2.0, seed));
    let alone = (1..=3).map(|seed| right(&analyse(&[faint(1.0, seed)]))).sum::<usize>() / 3;
    let together = right(&analyse(&[faint(1.0, 1), faint(1.0, 2), faint(-1.0, 3), faint(1.0, 4)]));
    assert!(alone < 30 && together >= 55, "{alone}, {together}");
}

#[test]
fn flickering_daylight_is_taken_away_and_its_peaks_are_no_pulses() {
    let daylight = sample(50, SECONDS, |t_s| 40.0 + 6.0 * sine(1.9, t_s));
    let lit: Vec<f32> =
        light(1.0, 0.02, 1).iter().zip(&daylight).map(|(pulse, daylight)| pulse + 0.9 * daylight).collect();
    assert_eq!(right(&analyse(&[(Signal::Ppg, "Pulse wave", lit.clone())])), 0);
    let findings = analyse(&[(Signal::Ppg, "Pulse wave", lit), (Signal::Other, "ambient light", daylight)]);
    assert_eq!((right(&findings), findings.beats.len()), (60, 0));
}

#[test]
fn daylight_with_a_faint_pulse_of_its_own_takes_nothing_away() {
    let findings = analyse(&[
        (Signal::Ppg, "Pulse wave", light(1.0, 0.02, 1)),
        (Signal::Other, "Ambient light", light(0.05, 0.0, 2)),
    ]);
    assert_eq!(right(&findings), 60);
    assert!(findings.beats.len() > 95);
}

#[test]
fn a_wave_that_is_not_light_is_left_alone() {
    let findings =
        analyse(&[(Signal::Ppg, "Pulse wave", light(0.0, 5.0, 1)), (Signal::Other, "EMG", light(1.0, 0.0, 2))]);
    assert_eq!(right(&findings), 0);
}
