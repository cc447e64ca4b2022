//! A live session holds no more memory after days than after its first hour.
#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::f64::consts::TAU;
use tactus_analysis::motion::ActivityLog;
use tactus_analysis::pipeline::{Output, Pipeline, Second, Settings};
use tactus_record::{Channel, ChannelId, Chunk, DeviceId, Item, Signal, Span, Timing};

/// Small buffers may still round their sizes up. Three bytes a minute would pass this in a day.
const SLACK_BYTES: isize = 4096;
/// Every signal repeats after this long: five beats and one breath.
const PACKET_S: f64 = 5.0;

thread_local! {
    /// For each thread, since tests run side by side.
    static HELD_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HELD_BYTES.set(HELD_BYTES.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD_BYTES.set(HELD_BYTES.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn packet<const WIDTH: usize>(channel: u16, rate_hz: f64, sample: impl Fn(f64) -> [f64; WIDTH]) -> Chunk {
    let raw = (0..(PACKET_S * rate_hz) as u32).flat_map(|index| sample(f64::from(index) / rate_hz)).collect();
    let timing = Timing::Even { start_s: 0.0, period_s: 1.0 / rate_hz };
    Chunk { channel: ChannelId(channel), timing, width: WIDTH, raw }
}

/// One bump a second, whose height follows the breath.
fn bump(t_s: f64, at_s: f64, width_s: f64) -> f64 {
    (1.0 + 0.1 * (TAU * t_s / PACKET_S).sin()) * (-0.5 * ((t_s.fract() - at_s) / width_s).powi(2)).exp()
}

/// Drives the pipeline and the log as the app does.
struct Session {
    pipeline: Pipeline,
    log: ActivityLog,
    now_s: f64,
    newest: Option<Box<Second>>,
}

impl Session {
    fn new(signals: &[Signal]) -> Self {
        let mut pipeline = Pipeline::new(Settings::default());
        for (id, &signal) in (0..).zip(signals) {
            pipeline.push(&Item::Channel(Channel::new(ChannelId(id), DeviceId(0), signal)), &mut |_| {});
        }
        Self { pipeline, log: ActivityLog::rolling(), now_s: 0.0, newest: None }
    }

    /// Gives the most memory that was held between packets.
    fn play(&mut self, minutes: u32, packets: &[&Chunk]) -> isize {
        let mut take = |output: Output| {
            if let Output::Second(second) = output {
                self.log.push(second.tick.t_s, &second.activity);
                self.newest = Some(second);
            }
        };
        let mut most_bytes = 0;
        for _ in 0..minutes * (60.0 / PACKET_S) as u32 {
            for &packet in packets {
                let mut item = Item::Samples(packet.clone());
                item.shift(self.now_s);
                self.pipeline.push(&item, &mut take);
            }
            self.now_s += PACKET_S;
            self.pipeline.catch_up(self.now_s, &mut take);
            most_bytes = most_bytes.max(HELD_BYTES.get());
        }
        most_bytes
    }

    fn newest(&self) -> &Second {
        self.newest.as_ref().expect("a second has passed")
    }
}

#[test]
fn ecg_and_motion_stay_flat_through_a_walk_a_long_rest_and_a_silence() {
    let ecg = packet(0, 130.0, |t_s| [bump(t_s, 0.3, 0.011) + 0.3 * bump(t_s, 0.55, 0.045)]);
    let walking = packet(1, 25.0, |t_s| [90.0 * (TAU * t_s).sin(), 0.0, 1000.0 + 250.0 * (TAU * 2.0 * t_s).sin()]);
    let resting = packet(1, 25.0, |_| [0.0, 0.0, 1000.0]);
    let mut session = Session::new(&[Signal::Ecg, Signal::Acceleration]);
    let mut cycle = |rest_min, silence_min| {
        let most_bytes = session.play(silence_min, &[]).max(session.play(10, &[&ecg, &walking]));
        let most_bytes = most_bytes.max(session.play(rest_min, &[&ecg, &resting]));
        assert_eq!(session.newest().tick.heart_bpm.map(f32::round), Ok(60.0));
        most_bytes
    };
    let first_bytes = cycle(20, 0).max(cycle(20, 1));
    let later_bytes = cycle(14 * 60, 0).max(cycle(6 * 60, 4 * 60));
    assert!(later_bytes <= first_bytes + SLACK_BYTES, "{first_bytes} bytes, then {later_bytes}");
    assert!(session.log.steps() > Some(4500));
}

#[test]
fn light_and_reported_values_stay_flat() {
    let light = |channel, depth: f64| packet(channel, 25.0, |t_s| [1e4 * (1.0 - depth * bump(t_s, 0.4, 0.12))]);
    let packets = [light(0, 0.005), light(1, 0.01), packet(2, 1.0, |_| [1000.0]), packet(3, 1.0, |_| [60.0])];
    let mut session = Session::new(&[Signal::Red, Signal::Infrared, Signal::BeatInterval, Signal::HeartRate]);
    let [first_bytes, later_bytes] = [20, 100].map(|minutes| session.play(minutes, &packets.each_ref()));
    assert!(later_bytes <= first_bytes + SLACK_BYTES, "{first_bytes} bytes, then {later_bytes}");
    let Second { tick, vitals, .. } = session.newest();
    assert_eq!(tick.sources.iter().filter(|source| source.second.rate_bpm.is_ok()).count(), 3);
    assert!(vitals.spo2_percent.value.is_ok());
}

#[test]
fn a_rolling_log_keeps_a_week_of_minutes_and_every_step_in_the_same_memory() {
    const DAY_S: u32 = 86_400;
    let mut session = Session::new(&[Signal::Steps]);
    session.play(1, &[&packet(0, 1.0, |_| [2.0])]);
    let (second, mut log) = (session.newest().activity.clone(), ActivityLog::rolling());
    log.push(1.0, &second);
    let first_bytes = HELD_BYTES.get();
    for t_s in 2..=10 * DAY_S {
        log.push(t_s.into(), &second);
        if t_s > 8 * DAY_S && t_s % 3600 == 0 {
            // A week in which the clocks go back.
            let week = Span::new((t_s - 7 * DAY_S - 3600).into(), t_s.into());
            assert_eq!(log.within(week).len(), (7 * 24 + 1) * 60);
        }
    }
    assert_eq!((HELD_BYTES.get(), log.steps()), (first_bytes, Some(2 * 10 * DAY_S)));
}
