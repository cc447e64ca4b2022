//! Three simulated months. Each day has a night, a morning's readings and a walk, all through the real drivers.

use crate::digest::Digest;
use crate::request::Request;
use tactus_analysis::pipeline::Settings;
use tactus_devices::{Gait, Input, Profile, Simulation, Wearer, WearerState};
use tactus_record::{ChannelId, Date, DeviceId, HostTime, Origin, Recording, RecordingId, WallTime};
use tactus_store::entries::{self, State};
use tactus_store::jobs::history::SimulateMonths;
use tactus_store::samples::Writer;
use tactus_store::{locks, new_recording, zone};

const DAYS: i32 = 91;
const HOUR_S: f64 = 3600.0;
/// Room for each device's own channel ids.
const CHANNELS_PER_DEVICE: u16 = 32;

struct Outing {
    name: &'static str,
    wearables: &'static [&'static str],
    start: WallTime,
    duration_s: f64,
    script: Box<dyn Fn(f64) -> WearerState>,
}

pub(super) async fn run(_: SimulateMonths, request: &Request) -> Result<(), String> {
    let today = Date::of(zone::now(), zone::local_offset_min(zone::now()));
    for day in 0..DAYS {
        let date = today.plus_days(day + 1 - DAYS);
        for outing in outings(date).into_iter().filter(|outing| outing.start.plus_s(outing.duration_s) < zone::now()) {
            let id = RecordingId(format!("{}{date}-{}", SimulateMonths::ID_PREFIX, outing.name.to_lowercase()));
            if !entries::entry(&id).await.is_ok_and(|entry| entry.is_listed()) {
                store(id, outing, date.0 as u64).await?;
            }
        }
        request.progress(f64::from(day + 1) / f64::from(DAYS));
    }
    Ok(())
}

fn outings(date: Date) -> Vec<Outing> {
    let mut rng = fastrand::Rng::with_seed(date.0 as u64);
    let mut about = move |mean: f64, spread: f64| mean + spread * (rng.f64() + rng.f64() - 1.0);
    // A cold every ten weeks, and a few days on which nothing is worn, give the trends something to show.
    let cold = (1.0 - f64::from(date.0.rem_euclid(70) - 30).abs() / 4.0).max(0.0);
    if date.0 % 17 == 0 {
        return Vec::new();
    }
    let at = |hours: f64| date.start(&zone::local_offset_min).plus_s(hours * HOUR_S);
    let lie_in_h = if date.weekday() >= 5 { 0.8 } else { 0.0 };
    let (bed_h, rise_h) = (about(-0.8, 0.8), about(6.7 + lie_in_h, 0.5));
    let extra_bpm = about(0.0, 2.5) + 2.0 * (f64::from(date.0) / 15.0).sin() + 9.0 * cold;
    let morning = WearerState {
        spo2_percent: about(97.5 - 2.0 * cold, 1.2),
        temperature_c: about(36.6 + 1.4 * cold, 0.25),
        pressure_mmhg: [about(119.0, 9.0), about(76.0, 6.0)],
        ..WearerState::default()
    };
    let night = move |t_s| {
        let state = WearerState::night(date.0 as u64, t_s);
        let variability_ms = state.variability_ms * (1.0 - extra_bpm / 25.0);
        WearerState { heart_rate_bpm: state.heart_rate_bpm + extra_bpm, variability_ms, ..state }
    };
    let walking = WearerState { heart_rate_bpm: 102.0, gait: Gait::Walking, ..WearerState::default() };
    let outing = |name, wearables, start_h, duration_s, script| Outing {
        name,
        wearables,
        start: at(start_h),
        duration_s,
        script,
    };
    vec![
        outing("Night", &["heart-rate"], bed_h, (rise_h - bed_h) * HOUR_S, Box::new(night)),
        outing(
            "Morning",
            &["oximeter", "thermometer", "blood-pressure"],
            rise_h + 0.3,
            90.0,
            Box::new(move |_| morning),
        ),
        outing(
            "Walk",
            &["wham"],
            about(17.5, 1.5),
            about(1.1 + lie_in_h, 0.6) * (1.0 - 0.8 * cold) * HOUR_S,
            Box::new(move |_| walking),
        ),
    ]
}

async fn store(id: RecordingId, outing: Outing, seed: u64) -> Result<(), String> {
    let Some(_lock) = locks::try_hold_recording(&id).await else { return Ok(()) };
    let Outing { name, start, duration_s, .. } = outing;
    let recording = Recording { id, ..new_recording(name, Origin::Demo, start) };
    let (mut writer, mut digest) = (Writer::new(recording), Digest::new(Settings::default()));
    let (zero, wearer) = (HostTime::default(), Wearer::new(seed, HostTime::default(), outing.script));
    let profiles = outing.wearables.iter().filter_map(|&wearable| Some((wearable, Profile::of(wearable)?)));
    let mut twins: Vec<_> = profiles
        .map(|(name, profile)| Simulation::new(&profile, &format!("Demo {name}"), wearer.clone(), zero))
        .collect();
    for twin in &mut twins {
        choose_pedometer(twin, zero);
    }
    for minute in 1..=(duration_s / 60.0).ceil() as u32 {
        for (device, twin) in (0..).zip(&mut twins) {
            let channel_id = |own: ChannelId| Some(ChannelId(device * CHANNELS_PER_DEVICE + own.0));
            let items = twin.items_until(zero.plus_s(duration_s.min(f64::from(minute) * 60.0)));
            for item in items.into_iter().filter_map(|item| item.renumbered(|_| Some(DeviceId(device)), channel_id)) {
                writer.push(&item);
                digest.push(&item);
            }
        }
    }
    writer.save(State::Importing).await?;
    Ok(digest.save(&writer.recording).await?)
}

/// A WHAM would otherwise send an ECG, which would make the months many times slower to simulate, and larger.
fn choose_pedometer(twin: &mut Simulation, now: HostTime) {
    for control in twin.link.controls() {
        if let Some(option) = control.options.iter().position(|option| *option == "Pedometer") {
            twin.link.handle(now, Input::Control(control.key.into(), option));
        }
    }
}
