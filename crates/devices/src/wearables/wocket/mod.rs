//! MIT Wockets: accelerometers on a Bluetooth serial port, sending continuously or in a burst each minute.

mod counts;
mod scales;
mod twin;
mod wire;

use super::{Gives, Marks, Transport, Wearable};
use crate::driver::{Driver, Output, channel};
use crate::timing::{Placement, Stream};
use crate::{Characteristic, Control, Field, Profile, Request, Uuid};
use counts::{Ledger, Report};
use scales::{PER_G, Scales, ZERO};
use tactus_record::{Channel, ChannelId, Signal, Site};
use wire::*;

const ACCELERATION: ChannelId = ChannelId(0);
const COUNTS: ChannelId = ChannelId(1);
const BATTERY: ChannelId = ChannelId(2);

const RATES_HZ: [u8; 3] = [10, 20, 40];
const SAMPLES_KEPT: u32 = 3000;
/// After a batch the device listens for this long, and its radio is on again this long after the batch began.
const LISTENS_S: f64 = 2.0;
const RADIO_BACK_S: f64 = 48.0;
/// How long samples wait for the calibration, and a batch for its next byte.
const PATIENCE_S: f64 = 1.5;
const KEEP_ALIVE_S: f64 = 30.0;
/// It polls its input one byte at a time, with no flow control. This is the pace of its authors' own host.
const BYTE_EVERY_S: f64 = 0.02;

const TWIN_FIRMWARE: Field = Field::choice("demo_firmware", "Firmware of the demo twin", &["6", "4"])
    .help("A real Wocket's dialect is found from its packets.");

pub(super) static WOCKET: Wearable = Wearable {
    id: "wocket",
    name: "Wocket",
    gives: "Acceleration and minute counts",
    site: Site::Wrist,
    fields: &[ZERO, PER_G, TWIN_FIRMWARE],
    channel_fields: &[],
    name_prefix: None,
    services: &[],
    marks: Marks::NONE,
    signals: Gives::worn(&[Signal::Acceleration, Signal::WocketCounts]),
    transport: |_| Transport::Serial { baud_rate: 38_400 },
    driver: |profile| Box::new(Wocket::new(profile)),
    twin: |profile| Box::new(twin::WocketTwin::new(profile)),
};

struct Batch {
    began_s: f64,
    announced: u32,
    /// When its last sample or its end marker came.
    ended_s: Option<f64>,
}

struct Wocket {
    decoder: Decoder,
    dialect: Dialect,
    bursts: bool,
    rate_hz: u8,
    /// When the calibration was asked for, or minus infinity once it has come.
    calibration_asked_s: Option<f64>,
    scales: Scales,
    /// The last sample, unless something since may have been lost.
    base: Option<[i32; 3]>,
    /// Samples not yet given out. `None` stands for one that could not be rebuilt.
    samples: Vec<Option<[i32; 3]>>,
    batch: Option<Batch>,
    /// When the previous batch began, if all of it arrived.
    whole_batch_s: Option<f64>,
    report: Report,
    ledger: Ledger,
    /// When the present run of bytes began, and when its latest came.
    heard_s: Option<[f64; 2]>,
    /// Set when the device has finished a batch on this connection: when it began, and when it stops listening.
    listening_s: Option<[f64; 2]>,
    /// The user's commands: those that wait, and those that are being written and would be lost with the link.
    unsent: Vec<u8>,
    being_sent: Vec<u8>,
    keep_alive_s: f64,
}

impl Wocket {
    fn new(profile: &Profile) -> Self {
        Self {
            decoder: Decoder::default(),
            dialect: Dialect::New,
            bursts: false,
            rate_hz: 40,
            calibration_asked_s: None,
            scales: Scales::new(&profile.settings),
            base: None,
            samples: Vec::new(),
            batch: None,
            whole_batch_s: None,
            report: Report::default(),
            ledger: Ledger::default(),
            heard_s: None,
            listening_s: None,
            unsent: Vec::new(),
            being_sent: Vec::new(),
            keep_alive_s: 0.0,
        }
    }

    fn set_pace(&mut self, bursts: bool, rate_hz: u8, out: &mut Output) {
        if (bursts, rate_hz) != (self.bursts, self.rate_hz) {
            self.give_out_samples(out);
            out.streams.stop(ACCELERATION);
            (self.bursts, self.rate_hz, self.whole_batch_s) = (bursts, rate_hz, None);
        }
        let stream =
            Stream::counted(Channel { rate_hz: Some(rate_hz.into()), ..channel(ACCELERATION, Signal::Acceleration) });
        let kept_s = f64::from(SAMPLES_KEPT) / f64::from(rate_hz);
        out.streams.declare(if bursts { stream.every(61.0).delivered_within(kept_s + 5.0) } else { stream.every(0.5) });
    }

    fn packet(&mut self, packet: Packet, out: &mut Output) {
        match packet {
            Packet::Sample(sample) => self.sample(Some(sample), out),
            Packet::Change(change) => {
                let sample = self.base.map(|base| [0, 1, 2].map(|axis| base[axis] + change[axis]));
                self.sample(sample.filter(|sample| sample.iter().all(|value| (0..1024).contains(value))), out);
            }
            Packet::Broken => {
                out.garbled();
                self.report.damage();
                self.sample(None, out);
            }
            Packet::Batch { samples, dialect } => {
                self.give_out_samples(out);
                self.set_pace(true, self.rate_hz, out);
                // It was not listening to anything asked before its batch.
                self.calibration_asked_s.take_if(|asked_s| asked_s.is_finite());
                let began_s = self.heard_s.map_or(out.now_s(), |heard_s| heard_s[0]);
                (self.dialect, self.batch) = (dialect, Some(Batch { began_s, announced: samples, ended_s: None }));
            }
            Packet::EndOfBatch => self.end_batch(out),
            Packet::Count { sequence, count } => self.report.add(sequence, count),
            Packet::CountsProduced(produced) => self.report.produced = Some(produced as u16),
            Packet::SamplesSinceCount(samples) => {
                self.report.since_count_s = f64::from(samples) / f64::from(self.rate_hz)
            }
            Packet::Mode(mode) => self.set_pace(mode != 0, self.rate_hz, out),
            // A batch that is still held was taken at this rate too.
            Packet::Rate(rate_hz @ 5..) if self.batch.is_some() => self.rate_hz = rate_hz as u8,
            Packet::Rate(rate_hz @ 5..) => self.set_pace(self.bursts, rate_hz as u8, out),
            Packet::Calibration(readings) => {
                self.scales.calibrate(readings, out);
                self.calibration_asked_s = Some(f64::NEG_INFINITY);
            }
            Packet::BatteryLevels(levels) if levels.is_sorted_by(|a, b| a > b) => self.scales.battery_levels = levels,
            Packet::BatteryAdc(reading) => {
                out.spot_reading(BATTERY, Signal::Battery, &[self.scales.battery_percent(reading)])
            }
            Packet::BatteryPercent(percent @ ..=100) => out.spot_reading(BATTERY, Signal::Battery, &[percent.into()]),
            Packet::Sensitivity(code) => {
                out.fact("Range", format!("{} g", ["1.5", "2", "4", "6", "8", "?", "?", "12"][code as usize]))
            }
            Packet::Firmware(code) => out.fact(
                "Firmware version",
                match code {
                    9 => 3,
                    14 => 4,
                    _ => code,
                }
                .to_string(),
            ),
            _ => {}
        }
    }

    fn sample(&mut self, sample: Option<[i32; 3]>, out: &mut Output) {
        self.base = sample;
        match &self.batch {
            // In the old dialect, counts come between the announcement and the samples.
            Some(_) if sample.is_none() && self.samples.is_empty() => {}
            Some(Batch { ended_s: None, announced, .. }) => {
                self.samples.push(sample);
                if self.samples.len() >= *announced as usize {
                    self.end_batch(out);
                }
            }
            None if !self.bursts => self.samples.push(sample),
            _ => {}
        }
    }

    fn end_batch(&mut self, out: &mut Output) {
        let Some(batch) = self.batch.as_mut().filter(|batch| batch.ended_s.is_none()) else { return };
        batch.ended_s = Some(out.now_s());
        self.listening_s = Some([batch.began_s, out.now_s() + LISTENS_S]);
        let counts = self.ledger.take_new(&std::mem::take(&mut self.report), batch.began_s);
        for (start_s, count) in counts {
            let channel =
                Channel { rate_hz: Some(1.0 / 60.0), delivery_s: 125.0, ..channel(COUNTS, Signal::WocketCounts) };
            out.streams.declare(Stream::new(channel));
            out.streams.reading_at(COUNTS, start_s, &[count.into()]);
        }
        out.receipt = self.ledger.unstored().map(u32::from);
    }

    fn give_out_samples(&mut self, out: &mut Output) {
        let samples = std::mem::take(&mut self.samples);
        let runs = samples.chunk_by(|a, b| a.is_some() == b.is_some());
        let nominal_s = 1.0 / f64::from(self.rate_hz);
        let Some(Batch { began_s, announced, .. }) = self.batch.take() else {
            let mut later = samples.len();
            for run in runs {
                later -= run.len();
                let taken_s = self.heard_s.map_or(out.now_s(), |heard_s| heard_s[1]) - later as f64 * nominal_s;
                out.streams.counted_block(
                    ACCELERATION,
                    taken_s,
                    self.scales.in_mg(run),
                    if run[0].is_some() { 0 } else { run.len() },
                );
            }
            return;
        };
        // The samples reach back to the previous batch, unless the device's buffer overflowed in between.
        let spread_s = self.whole_batch_s.map(|previous_s| (began_s - previous_s) / f64::from(announced));
        let spread_s = spread_s
            .filter(|spread_s| (spread_s / nominal_s - 1.0).abs() < if announced < SAMPLES_KEPT { 0.1 } else { 0.01 });
        let (period_s, mut later) = (spread_s.unwrap_or(nominal_s), f64::from(announced));
        let mut after_loss = spread_s.is_none();
        for run in runs {
            later -= run.len() as f64;
            out.streams.placed(
                ACCELERATION,
                self.scales.in_mg(run),
                Placement { last_s: began_s - later * period_s, period_s, after_loss },
            );
            after_loss = true;
        }
        self.whole_batch_s = (later == 0.0 && samples.last().is_some_and(Option::is_some)).then_some(began_s);
    }

    fn speak(&mut self, out: &mut Output) {
        let now_s = out.now_s();
        let mut bytes = self.ledger.acknowledgement(self.dialect).unwrap_or_default();
        if self.calibration_asked_s.is_none() {
            self.calibration_asked_s = Some(now_s);
            bytes.extend([GET_RATE, GET_CALIBRATION, GET_SENSITIVITY, GET_FIRMWARE, GET_BATTERY_LEVELS]);
        }
        if !self.bursts && now_s >= self.keep_alive_s {
            self.keep_alive_s = now_s + KEEP_ALIVE_S;
            bytes.extend([KEEP_ALIVE, GET_BATTERY]);
        }
        bytes.extend(&self.unsent);
        self.being_sent.append(&mut self.unsent);
        out.requests.extend(bytes.into_iter().map(|byte| Request::Write(Uuid::SERIAL_PORT, vec![byte])));
    }
}

impl Driver for Wocket {
    fn connected(&mut self, _: &[Characteristic], out: &mut Output) -> Result<(), String> {
        (self.decoder, self.report, self.base, self.heard_s, self.listening_s) = Default::default();
        self.calibration_asked_s.take_if(|asked_s| asked_s.is_finite());
        self.set_pace(self.bursts, self.rate_hz, out);
        self.unsent.splice(..0, self.being_sent.drain(..));
        out.write_pause_s = BYTE_EVERY_S;
        out.request(Request::Subscribe(Uuid::SERIAL_PORT));
        Ok(())
    }

    fn notified(&mut self, _: Uuid, bytes: &[u8], out: &mut Output) {
        let now_s = out.now_s();
        let began_s =
            self.heard_s.filter(|heard_s| now_s - heard_s[1] < 2.0 * PATIENCE_S).map_or(now_s, |heard_s| heard_s[0]);
        self.heard_s = Some([began_s, now_s]);
        for packet in self.decoder.push(bytes) {
            self.packet(packet, out);
        }
        self.tick(out);
    }

    fn answered(&mut self, _: &Request, _: &[u8], out: &mut Output) {
        if out.requests.is_empty() {
            self.being_sent.clear();
        }
    }

    fn tick(&mut self, out: &mut Output) {
        let now_s = out.now_s();
        if self.heard_s.is_some_and(|heard_s| now_s - heard_s[1] > PATIENCE_S) {
            self.end_batch(out);
        }
        let is_sending_batch = self.batch.as_ref().is_some_and(|batch| batch.ended_s.is_none());
        let is_streaming = !self.bursts && (self.base.is_some() || self.heard_s.is_none());
        if is_sending_batch || !is_streaming && self.listening_s.is_none() {
            return;
        }
        self.speak(out);
        if self.calibration_asked_s.is_some_and(|asked_s| now_s - asked_s > PATIENCE_S) {
            self.give_out_samples(out);
        }
        if let Some([began_s, _]) = self.listening_s.filter(|listening_s| self.bursts && now_s > listening_s[1]) {
            out.return_at_s = Some(began_s + RADIO_BACK_S);
        }
    }

    fn disconnected(&mut self, out: &mut Output) {
        self.end_batch(out);
        self.give_out_samples(out);
        if self.bursts {
            out.return_at_s =
                Some(self.listening_s.map_or(out.now_s() + 1.0, |listening_s| listening_s[0] + RADIO_BACK_S));
        }
    }

    fn controls(&self) -> Vec<Control> {
        vec![
            Control::choice("mode", "Sends", &["Continuously", "A burst each minute"], Some(self.bursts.into())),
            Control::choice(
                "rate",
                "Sample rate",
                &["10 Hz", "20 Hz", "40 Hz"],
                RATES_HZ.iter().position(|&hz| hz == self.rate_hz),
            ),
            Control::choice("blink", "Find it", &["Blink its light"], None),
        ]
    }

    /// In burst mode the command waits for the end of the next batch.
    fn control(&mut self, key: &str, option: usize, _: &mut Output) {
        let set_mode = |bursts: bool| pack(SET_MODE, &[(if bursts { BURST_EACH_MINUTE.into() } else { 0 }, 3)]);
        self.unsent.extend(match key {
            "mode" => [set_mode(option == 1), vec![GET_MODE]].concat(),
            // Firmware 6 falls to 5 Hz unless the mode is set first.
            "rate" => [set_mode(self.bursts), vec![SET_RATE, RATES_HZ[option], GET_RATE]].concat(),
            _ => vec![BLINK, 0x45],
        });
    }

    fn stored(&mut self, receipt: u32, at_s: f64) {
        self.ledger.mark_stored(receipt as u16, at_s);
    }
}
