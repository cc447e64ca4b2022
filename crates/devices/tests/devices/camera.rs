//! A fingertip on a camera, from pixels to a heart rate.

use crate::rig::*;
use tactus_analysis::pipeline::{Analysis, Settings};
use tactus_devices::*;
use tactus_record::{Edits, Reason, Signal, Span};

type Scene = Box<dyn FnMut(f64) -> Vec<u8>>;

const WIDTH: usize = 16;
const PIXELS: usize = 12 * WIDTH;

/// A frame of one colour, dithered as a sensor's noise would, so that its mean is finer than one level.
fn picture(colour: [f64; 3]) -> Vec<u8> {
    let pixel = |at: usize| {
        let [red, green, blue] = colour.map(|level| (level + (at * 77 % PIXELS) as f64 / PIXELS as f64) as u8);
        [red, green, blue, 255]
    };
    (0..PIXELS).flat_map(pixel).collect()
}

/// Films at 30 frames a second. Every frame comes up to 80 ms late, and one in eleven never does.
fn film(seconds: f64, mut scene: impl FnMut(f64) -> Vec<u8>) -> (Camera, Seen, Vec<Coaching>) {
    let (mut camera, mut rng, mut now) = (Camera::new(START), fastrand::Rng::with_seed(4), START);
    let mut advice = vec![];
    for frame in (1..(30.0 * seconds) as u32).filter(|frame| frame % 11 != 0) {
        let t_s = f64::from(frame) / 30.0;
        now.s = now.s.max(START.s + t_s + 0.08 * rng.f64());
        camera.frame(now, 77.0 + t_s, &Glimpse::of(&scene(t_s), WIDTH));
        camera.tick(now);
        advice.push(camera.coaching());
    }
    advice.dedup();
    let seen = Seen::of(camera.take_items());
    assert!(seen.times_s(Signal::Ppg).is_sorted_by(|a, b| a < b));
    (camera, seen, advice)
}

/// A finger of this colour whose pulse, at 72 a minute, takes `depth` of the light.
fn finger(colour: [f64; 3], depth: f64) -> impl FnMut(f64) -> Vec<u8> {
    let mut wearer = SimulatedPerson::new(3, START, |_| WearerState { heart_rate_bpm: 72.0, ..WearerState::default() });
    move |t_s| {
        let pulse = wearer.pulse(START.s + t_s);
        picture(colour.map(|level| level * (1.0 - depth * pulse)))
    }
}

#[test]
fn the_pulse_is_read_from_a_colour_that_is_neither_clipped_nor_black() {
    for (light, colour) in [([300.0, 90.0, 20.0], "green"), ([210.0, 3.0, 2.0], "red"), ([400.0, 250.0, 70.0], "green")]
    {
        let (camera, seen, advice) = film(30.0, finger(light, 0.015));
        assert_eq!((camera.colour(), &advice[1..]), (Some(colour), &[Coaching::Settling, Coaching::Good][..]));
        assert_eq!(seen.recording.channels.iter().map(|it| it.signal).collect::<Vec<_>>(), [Signal::Ppg]);
        let mut analysis = Analysis::new(Settings::default());
        for mut item in seen.items {
            item.shift(-START.s);
            analysis.push(&item);
        }
        let bpm = analysis.finish(&Edits::default()).heart_bpm.median_in(Span::new(12.0, 29.0));
        assert!(bpm.is_some_and(|bpm| (bpm - 72.0).abs() < 2.0), "{light:?} reads {bpm:?}");
    }
}

#[test]
fn samples_are_timed_by_their_frames_and_not_by_their_arrival() {
    let times_s = film(20.0, finger([200.0, 60.0, 20.0], 0.015)).1.times_s(Signal::Ppg);
    assert!(times_s.len() > 490);
    for pair in times_s.windows(2) {
        let frames = (pair[1] - pair[0]) * 30.0;
        assert!((frames - frames.round()).abs() < 0.005 && frames < 2.1, "{frames}");
    }
    assert!((times_s[times_s.len() - 1] - START.s - 19.85).abs() < 0.15);
}

#[test]
fn a_colour_that_comes_to_clip_is_changed_across_a_gap() {
    let (mut dim, mut bright) = (finger([220.0, 10.0, 4.0], 0.015), finger([330.0, 60.0, 9.0], 0.015));
    let (camera, seen, _) = film(20.0, |t_s| if t_s < 10.0 { dim(t_s) } else { bright(t_s) });
    assert_eq!((camera.colour(), seen.reasons(Signal::Ppg).last()), (Some("green"), Some(&Reason::Clipping)));
}

#[test]
fn place_and_pressure_are_coached() {
    let room =
        |_| (0..PIXELS).flat_map(|at| [(at * 37 % 200) as u8, (at * 37 % 190) as u8, 90, 255]).collect::<Vec<_>>();
    let half = move |t_s| [&picture([200.0, 40.0, 20.0])[..2 * PIXELS], &room(t_s)[2 * PIXELS..]].concat();
    let red_cloth = |_| (0..PIXELS).flat_map(|at| [(120 + at * 37 % 120) as u8, 30, 20, 255]).collect();
    let sliding = |t_s: f64| picture([160.0, 60.0, 20.0].map(|level| level * (1.0 + 0.3 * (4.0 * t_s).sin())));
    let mut steady = finger([200.0, 60.0, 20.0], 0.01);
    let jolted =
        move |t_s: f64| if t_s < 6.0 { steady(t_s) } else { picture([200.0, 60.0 + 5.0 * (6.0 * t_s).sin(), 20.0]) };
    let scenes: [(Scene, _, _); 8] = [
        (Box::new(room), Coaching::NoFinger, Some(Reason::NoContact)),
        (Box::new(half), Coaching::PartlyCovered, Some(Reason::NoContact)),
        (Box::new(red_cloth), Coaching::PartlyCovered, Some(Reason::NoContact)),
        (Box::new(finger([9.0, 2.0, 1.0], 0.015)), Coaching::TooDark, Some(Reason::WeakSignal)),
        (Box::new(finger([400.0, 2.0, 1.0], 0.015)), Coaching::TooBright, Some(Reason::Clipping)),
        (Box::new(finger([200.0, 60.0, 20.0], 0.0008)), Coaching::PressLighter, None),
        (Box::new(sliding), Coaching::HoldStill, None),
        (Box::new(jolted), Coaching::HoldStill, None),
    ];
    for (scene, coaching, reason) in scenes {
        let (camera, seen, _) = film(8.0, scene);
        assert_eq!((camera.coaching(), seen.raw(Signal::Ppg).is_empty()), (coaching, reason.is_some()));
        assert!(reason.is_none_or(|reason| seen.reasons(Signal::Ppg) == [reason]), "{coaching:?}");
        assert_eq!(camera.is_abandoned(START.plus_s(125.0)), reason.is_some());
    }
}

#[test]
fn a_hidden_page_leaves_a_gap_even_if_the_cameras_clock_stood_still() {
    let (mut camera, mut seen, _) = film(5.0, finger([200.0, 60.0, 20.0], 0.015));
    (5..15).for_each(|t_s| camera.tick(START.plus_s(t_s.into())));
    assert_eq!(camera.coaching(), Coaching::NoFrames);
    for t_s in (0..90).map(|frame| f64::from(frame) / 30.0) {
        camera.frame(START.plus_s(15.0 + t_s), 82.0 + t_s, &Glimpse::of(&picture([200.0, 60.0, 20.0]), WIDTH));
    }
    seen.add(camera.close());
    assert!(seen.gaps(Signal::Ppg).iter().any(|gap| gap.reason == Reason::NoData && gap.span.duration_s() > 8.0));
    assert!((seen.times_s(Signal::Ppg).last().unwrap() - START.s - 17.97).abs() < 0.01);
}

#[test]
fn no_frames_or_times_give_unsound_output() {
    let mut rng = fastrand::Rng::with_seed(9);
    let (mut camera, mut now, mut captured_s) = (Camera::new(START), START, 0.0);
    for _ in 0..20_000 {
        now = now.plus_s(0.1 * rng.f64().powi(3));
        captured_s += [-3.0, 0.0, 9.0].get(rng.usize(..300)).unwrap_or(&0.025);
        let noise = (0..rng.usize(..50)).map(|_| rng.u8(..)).collect();
        let pixels = if rng.u8(..) == 0 { noise } else { picture([200.0, 60.0, 20.0]) };
        camera.frame(now, if rng.u8(..) == 0 { f64::NAN } else { captured_s }, &Glimpse::of(&pixels, rng.usize(..20)));
        camera.tick(now);
    }
    let seen = Seen::of(camera.close());
    let times_s = seen.times_s(Signal::Ppg);
    assert!(times_s.len() > 1000 && times_s.is_sorted_by(|a, b| a < b) && seen.recording.duration_s < now.s + 2.0);
    assert!(seen.recording.gaps.iter().all(|gap| gap.span.duration_s() > 0.0));
}

/// The recordings hold one colour's mean for each frame, which is given here as the red of a whole picture.
#[test]
fn real_fingers_that_gave_a_pulse_are_seldom_told_to_change() {
    use std::io::{Read, Write};
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    for set in ["ppg-camera", "ppg-phone"] {
        let Ok(files) = std::fs::read_dir(data.join(set)) else {
            return writeln!(std::io::stderr(), "skipped: the camera's recordings need ../shared/data").unwrap();
        };
        let (mut good, mut all) = (0, 0);
        for path in files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "gz"))
        {
            let mut text = String::new();
            flate2::read::GzDecoder::new(std::fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
            let mut camera = Camera::new(START);
            for (t_s, light) in text.lines().skip(1).take(3600).filter_map(|line| line.split_once(',')) {
                let (t_s, light) = (t_s.parse().unwrap(), light.parse().unwrap());
                camera.frame(START.plus_s(t_s), t_s, &Glimpse::of(&picture([light, 1.0, 1.0]), WIDTH));
                all += u32::from(t_s > 6.0);
                good += u32::from(t_s > 6.0 && camera.coaching() == Coaching::Good);
            }
        }
        println!("{set}: good for {:.1}% of the time", 100.0 * f64::from(good) / f64::from(all));
        assert!(f64::from(good) > 0.95 * f64::from(all), "{set}: {good} of {all}");
    }
}
