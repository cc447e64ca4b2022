//! The PineTime with InfiniTime: a rate, steps and acceleration, each sent only when it changes. Nothing is ever written.

use super::standard::{HEART_RATE_SERVICE, RateHabit, Standard, StandardTwin};
use super::total::{MAX_STEPS_PER_S, Total};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::bytes::{Reader, put};
use crate::driver::{Driver, Output, channel};
use crate::sim::{Board, Firmware, Timer};
use crate::timing::{Placement, Stream};
use crate::{Characteristic, Request, Uuid, gatt};
use tactus_record::{Channel, ChannelId, Reason, Signal, Site};

const SERVICE: Uuid = Uuid(0x00030000_78fc_48fe_8e23_433b3a1942d0);
const STEP_COUNT: Uuid = Uuid(0x00030001_78fc_48fe_8e23_433b3a1942d0);
const MOTION: Uuid = Uuid(0x00030002_78fc_48fe_8e23_433b3a1942d0);

const STEPS: ChannelId = ChannelId(16);
const ACCELERATION: ChannelId = ChannelId(17);
const MG_PER_UNIT: f64 = 1000.0 / 1024.0;
const PERIOD_S: f64 = 0.1;
/// How far the radio may move a sample from its turn.
const JITTER_S: f64 = 0.325;
/// Noise alone changes a reading sooner. A watch that is silent for longer has stopped sampling, and is not lying still.
const UNCHANGED_S: f64 = 2.0;
const CHUNK_SAMPLES: usize = 5;

pub(super) static PINETIME: Wearable = Wearable {
    id: "pinetime",
    name: "PineTime",
    gives: "Heart rate, steps and acceleration",
    site: Site::Wrist,
    fields: &[],
    channel_fields: &[],
    name_prefix: Some("InfiniTime"),
    services: &[HEART_RATE_SERVICE, SERVICE],
    marks: Marks { own_service: Some(SERVICE), ..Marks::NONE },
    signals: Gives::worn(&[Signal::HeartRate, Signal::Steps, Signal::Acceleration]),
    transport: bluetooth,
    driver: |_| Box::new(PineTime::new()),
    twin: |_| Box::new(PineTimeTwin::new()),
};

struct PineTime {
    standard: Standard,
    steps: Total,
    /// The newest sample and its time, unless the watch has fallen silent.
    last: Option<(f64, [f64; 3])>,
    /// Samples not yet given out; the last of them is the newest.
    held: Vec<f64>,
    follows_a_break: bool,
    silence_marked_s: f64,
}

impl PineTime {
    fn new() -> Self {
        let steps = Total::new(1 << 32, MAX_STEPS_PER_S);
        Self {
            standard: Standard::new(),
            steps,
            last: None,
            held: Vec::new(),
            follows_a_break: false,
            silence_marked_s: f64::MAX,
        }
    }

    fn step_count(&mut self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let total = Reader(bytes).unsigned(4)?;
        out.spot_reading(STEPS, Signal::Steps, &[self.steps.growth(out.now_s(), total)]);
        Some(())
    }

    /// Each sample takes the next turn. Turns that passed in silence had the same value as the one before.
    fn motion(&mut self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let mut reader = Reader(bytes);
        let sample = [reader.signed(2)? as f64, reader.signed(2)? as f64, reader.signed(2)? as f64];
        let now_s = out.now_s();
        let mut t_s = now_s;
        self.follows_a_break |= self.last.is_none();
        if let Some((last_s, last)) = self.last {
            if last == sample || last_s > now_s + JITTER_S {
                return Some(());
            }
            let skipped = ((now_s - last_s - JITTER_S) / PERIOD_S).clamp(0.0, UNCHANGED_S / PERIOD_S) as usize;
            self.held.extend(last.repeat(skipped));
            t_s = last_s + (skipped + 1) as f64 * PERIOD_S;
        }
        self.held.extend(sample);
        (self.last, self.silence_marked_s) = (Some((t_s, sample)), now_s);
        if self.held.len() >= 3 * CHUNK_SAMPLES {
            self.give_out(out);
        }
        Some(())
    }

    fn give_out(&mut self, out: &mut Output) {
        if let Some((last_s, _)) = self.last.filter(|_| !self.held.is_empty()) {
            let at = Placement { last_s, period_s: PERIOD_S, after_loss: std::mem::take(&mut self.follows_a_break) };
            out.streams.placed(ACCELERATION, std::mem::take(&mut self.held), at);
        }
    }
}

impl Driver for PineTime {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let has = |uuid: Uuid| gatt::find(found, uuid).is_some();
        let standard = self.standard.connected(found, out);
        if !has(STEP_COUNT) || !has(MOTION) {
            out.streams.warn("This PineTime offers no steps or motion. A newer InfiniTime adds them.".into());
            return standard;
        }
        let motion = Channel {
            scale: MG_PER_UNIT,
            rate_hz: Some(1.0 / PERIOD_S),
            ..channel(ACCELERATION, Signal::Acceleration)
        };
        out.streams.declare(Stream::new(motion).every(UNCHANGED_S).delivered_within(UNCHANGED_S));
        out.requests.extend([Request::Read(STEP_COUNT), Request::Subscribe(STEP_COUNT), Request::Subscribe(MOTION)]);
        Ok(())
    }

    fn notified(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match from {
            STEP_COUNT => self.step_count(bytes, out).unwrap_or_else(|| out.garbled()),
            MOTION => self.motion(bytes, out).unwrap_or_else(|| out.garbled()),
            _ => self.standard.notified(from, bytes, out),
        }
    }

    fn read(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        if from == STEP_COUNT {
            self.notified(from, bytes, out);
        }
    }

    fn answered(&mut self, request: &Request, bytes: &[u8], out: &mut Output) {
        self.standard.answered(request, bytes, out);
    }

    fn survives(&mut self, refused: &Request, out: &mut Output) -> bool {
        self.standard.survives(refused, out)
    }

    fn tick(&mut self, out: &mut Output) {
        self.standard.tick(out);
        if out.now_s() - self.silence_marked_s > UNCHANGED_S {
            self.give_out(out);
            (self.last, self.silence_marked_s) = (None, out.now_s());
            out.streams.missing(ACCELERATION, Reason::NoData);
        }
    }

    fn disconnected(&mut self, out: &mut Output) {
        self.give_out(out);
        (self.last, self.silence_marked_s) = (None, f64::MAX);
    }
}

struct PineTimeTwin {
    standard: StandardTwin,
    sampler: Timer,
    /// What each characteristic last sent.
    sent: [Vec<u8>; 2],
}

impl PineTimeTwin {
    fn new() -> Self {
        let standard = StandardTwin::new(HEART_RATE_SERVICE, RateHabit::OnChange);
        Self { standard, sampler: Timer::default(), sent: Default::default() }
    }

    fn step_count(t_s: f64, board: &mut Board) -> Vec<u8> {
        const EARLIER_TODAY: u32 = 4321;
        (EARLIER_TODAY + board.wearer.steps(t_s) as u32).to_le_bytes().into()
    }
}

impl Firmware for PineTimeTwin {
    fn characteristics(&self) -> Vec<Characteristic> {
        let own = [STEP_COUNT, MOTION].map(|uuid| Characteristic::new(SERVICE, uuid, "rn"));
        [&self.standard.characteristics()[..], &own].concat()
    }

    fn accept(&mut self, board: &mut Board) -> bool {
        self.sampler = board.timer(1.0 / PERIOD_S);
        self.standard.accept(board)
    }

    fn read(&mut self, from: Uuid, board: &mut Board) -> Option<Vec<u8>> {
        if from == STEP_COUNT { Some(Self::step_count(board.now_s, board)) } else { self.standard.read(from, board) }
    }

    fn run(&mut self, board: &mut Board) {
        self.standard.run(board);
        while let Some(t_s) = self.sampler.tick(board.now_s) {
            let mut motion = Vec::new();
            for mg in board.wearer.acceleration_mg(t_s, board.site) {
                put(&mut motion, (mg / MG_PER_UNIT).round() as i64, 2);
            }
            let packets = [(STEP_COUNT, Self::step_count(t_s, board)), (MOTION, motion)];
            for ((from, packet), sent) in packets.into_iter().zip(&mut self.sent) {
                if std::mem::replace(sent, packet.clone()) != packet {
                    board.notify(from, packet);
                }
            }
        }
    }

    fn step_s(&self) -> f64 {
        0.05
    }
}
