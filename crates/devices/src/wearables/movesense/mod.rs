//! Movesense sensors, through the GATT SensorData protocol.
//!
//! The only commands here subscribe and unsubscribe. Opcode 5 erases the sensor's logs, and must never be sent.

mod twin;

use super::standard::{HEART_RATE_SERVICE, Standard};
use super::{Gives, Marks, Wearable, bluetooth};
use crate::bytes::Reader;
use crate::driver::{Driver, Output, channel};
use crate::timing::Stream;
use crate::{Characteristic, Request, Uuid, gatt};
use std::collections::VecDeque;
use tactus_record::{Channel, ChannelId, Reason, SensorTime, Signal, Site};

const SERVICE: Uuid = Uuid(0x34802252_7185_4d5d_b431_630e7050e8f0);
const WRITE: Uuid = Uuid(0x34800001_7185_4d5d_b431_630e7050e8f0);
const NOTIFY: Uuid = Uuid(0x34800002_7185_4d5d_b431_630e7050e8f0);

const SUBSCRIBE: u8 = 1;
const UNSUBSCRIBE: u8 = 2;
const STATUS: u8 = 1;
const DATA: u8 = 2;
const MORE_DATA: u8 = 3;
const OUT_OF_SLOTS: u64 = 429;

const ECG: ChannelId = ChannelId(16);
const ACCELERATION: ChannelId = ChannelId(17);
const INTERVALS: ChannelId = ChannelId(18);
const RATE: ChannelId = ChannelId(19);

const ECG_HZ: f64 = 200.0;
const ECG_SAMPLES: usize = 16;
const MV_PER_COUNT: f64 = 0.000_381_47;
const ACCELERATION_HZ: f64 = 52.0;
const MG_PER_M_S2: f64 = 1000.0 / 9.806_65;
const REPLY_DEADLINE_S: f64 = 5.0;
/// It sends a rate with each beat, and so nothing while it finds none.
const NO_BEAT_S: f64 = 3.0;

pub(super) static MOVESENSE: Wearable = Wearable {
    id: "movesense",
    name: "Movesense",
    gives: "ECG, acceleration and beat intervals",
    site: Site::Chest,
    fields: &[],
    channel_fields: &[],
    name_prefix: Some("Movesense"),
    services: &[HEART_RATE_SERVICE, SERVICE],
    marks: Marks { own_service: Some(SERVICE), ..Marks::NONE },
    signals: Gives::worn(&[Signal::Ecg, Signal::Acceleration, Signal::BeatInterval, Signal::HeartRate]),
    transport: bluetooth,
    driver: |_| Box::new(Movesense::default()),
    twin: |_| Box::new(twin::MovesenseTwin::default()),
};

/// What can be subscribed to. Its number is its reference in commands and packets.
#[derive(Clone, Copy, PartialEq)]
enum Topic {
    /// 16-bit microvolts, which older firmware lacks.
    Ecg = 1,
    EcgCounts,
    Acceleration,
    Beats,
}

impl Topic {
    const ALL: [Self; 4] = [Self::Ecg, Self::EcgCounts, Self::Acceleration, Self::Beats];

    fn path(self) -> &'static str {
        ["/Meas/ECG/200/mV", "/Meas/ECG/200", "/Meas/Acc/52", "/Meas/HR"][self as usize - 1]
    }

    fn signal(self) -> Signal {
        [Signal::Ecg, Signal::Ecg, Signal::Acceleration, Signal::BeatInterval][self as usize - 1]
    }

    /// Whether a body of this length needs no second packet.
    fn is_whole(self, length: usize) -> bool {
        match self {
            Self::Ecg => length >= 4 + 2 * ECG_SAMPLES,
            Self::EcgCounts => length >= 4 + 4 * ECG_SAMPLES,
            Self::Acceleration => length > 4 && (length - 4).is_multiple_of(12),
            Self::Beats => true,
        }
    }
}

#[derive(Default)]
struct Movesense {
    /// For firmware without the protocol, which still has the standard heart rate.
    plain: Option<Standard>,
    unasked: VecDeque<Topic>,
    /// A request that is never answered takes up a slot until the sensor reboots, so none is made twice or overlaps.
    awaited: Option<(Topic, f64)>,
    asked: Vec<Topic>,
    /// The start of a body that goes on in the next packet.
    part: Option<(Topic, Vec<u8>)>,
    flowing: Vec<Signal>,
    beat_s: Option<f64>,
}

fn float(reader: &mut Reader) -> Option<f64> {
    Some(f32::from_bits(reader.unsigned(4)? as u32).into()).filter(|value: &f64| value.abs() < 1e6)
}

impl Movesense {
    fn status(&mut self, topic: Topic, status: u64, out: &mut Output) {
        if self.awaited.take_if(|awaited| awaited.0 == topic).is_none() || (200..300).contains(&status) {
            return;
        }
        self.asked.retain(|&asked| asked != topic);
        match status {
            OUT_OF_SLOTS => {
                out.streams.warn("The Movesense takes no more requests. Take its battery out and put it back.".into())
            }
            _ if topic == Topic::Ecg => self.unasked.push_front(Topic::EcgCounts),
            _ => out.streams.warn(format!("The Movesense would not send {}: status {status}.", topic.path())),
        }
    }

    fn body(&mut self, topic: Topic, body: &[u8], out: &mut Output) -> Option<()> {
        let mut reader = Reader(body);
        let (id, scale, rate_hz) = match topic {
            Topic::Ecg => (ECG, 1e-3, ECG_HZ),
            Topic::EcgCounts => (ECG, MV_PER_COUNT, ECG_HZ),
            Topic::Acceleration => (ACCELERATION, MG_PER_M_S2, ACCELERATION_HZ),
            Topic::Beats => return self.beats(reader, out),
        };
        // Whether this is the first sample's time or the last's is not known. The clock's fit takes up the difference.
        let stamp = SensorTime { ns: reader.unsigned(4)? * 1_000_000 };
        let mut raw = Vec::new();
        while !reader.is_empty() {
            raw.push(match topic {
                Topic::Acceleration => float(&mut reader)?,
                _ => reader.signed(if topic == Topic::Ecg { 2 } else { 4 })? as f64,
            });
        }
        if id == ECG && raw.len() != ECG_SAMPLES {
            // The maker documents floats on this path, and sensors send integers. The other path is not in doubt.
            if topic == Topic::Ecg && raw.len() == 2 * ECG_SAMPLES && !self.flowing.contains(&Signal::Ecg) {
                self.asked.retain(|&asked| asked != topic);
                out.request(Request::Write(WRITE, vec![UNSUBSCRIBE, topic as u8]));
                self.unasked.push_back(Topic::EcgCounts);
            }
            return None;
        }
        let channel = Channel { scale, rate_hz: Some(rate_hz), ..channel(id, topic.signal()) };
        out.streams.declare(Stream::stamped(channel).every(0.25));
        out.streams.stamped(id, stamp, raw);
        Some(())
    }

    fn beats(&mut self, mut reader: Reader, out: &mut Output) -> Option<()> {
        let bpm = [(float(&mut reader)? * 10.0).round() / 10.0];
        let mut intervals_ms = Vec::new();
        while !reader.is_empty() {
            intervals_ms.push(reader.unsigned(2)? as f64);
        }
        if out.skips_repeat() {
            return Some(());
        }
        self.beat_s = Some(out.now_s());
        out.streams.declare(Stream::new(channel(RATE, Signal::HeartRate)).every(2.0));
        out.streams.declare(Stream::beats(channel(INTERVALS, Signal::BeatInterval)).every(1.0));
        out.streams.reading(RATE, if (15.0..=300.0).contains(&bpm[0]) { Ok(&bpm) } else { Err(Reason::Unsure) });
        if intervals_ms.iter().all(|interval| (150.0..6000.0).contains(interval)) {
            out.streams.beats(INTERVALS, &intervals_ms);
        } else {
            out.streams.missing(INTERVALS, Reason::OutOfRange);
        }
        Some(())
    }

    fn packet(&mut self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let (&[kind, reference], rest) = bytes.split_first_chunk()?;
        let topic = Topic::ALL.into_iter().find(|&topic| topic as u8 == reference)?;
        let body = match (kind, self.part.take()) {
            (STATUS, _) => return Reader(rest).unsigned(2).map(|status| self.status(topic, status, out)),
            _ if !self.asked.contains(&topic) => return Some(()),
            (DATA, None) => rest.to_vec(),
            (DATA, Some(_)) => {
                out.garbled();
                rest.to_vec()
            }
            (MORE_DATA, Some((begun, start))) if begun == topic && start.len() < 512 => [&start, rest].concat(),
            _ => return None,
        };
        if !topic.is_whole(body.len()) {
            self.part = Some((topic, body));
            return Some(());
        }
        self.body(topic, &body, out)?;
        if !self.flowing.contains(&topic.signal()) {
            self.flowing.push(topic.signal());
        }
        Some(())
    }
}

impl Driver for Movesense {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        *self = Self { beat_s: self.beat_s.map(|_| out.now_s()), ..Self::default() };
        if gatt::find(found, WRITE).and(gatt::find(found, NOTIFY)).is_none() {
            out.streams.warn("This Movesense offers only its heart rate. Newer firmware adds its raw signals.".into());
            return self.plain.insert(Standard::new()).connected(found, out);
        }
        self.unasked = [Topic::Ecg, Topic::Acceleration, Topic::Beats].into();
        out.request(Request::Subscribe(NOTIFY));
        // A recording begins with its first channel, and one that never sends must be seen to stall.
        let acceleration = channel(ACCELERATION, Signal::Acceleration);
        let acceleration = Channel { scale: MG_PER_M_S2, rate_hz: Some(ACCELERATION_HZ), ..acceleration };
        out.streams.declare(Stream::stamped(acceleration).every(0.25));
        Ok(())
    }

    fn notified(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match &mut self.plain {
            Some(plain) => plain.notified(from, bytes, out),
            None => self.packet(bytes, out).unwrap_or_else(|| out.garbled()),
        }
    }

    fn read(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        self.plain.iter_mut().for_each(|plain| plain.read(from, bytes, out));
    }

    fn answered(&mut self, request: &Request, _: &[u8], out: &mut Output) {
        if let (Request::Write(..), Some((_, deadline_s))) = (request, &mut self.awaited) {
            *deadline_s = out.now_s() + REPLY_DEADLINE_S;
        }
    }

    fn survives(&mut self, refused: &Request, _: &mut Output) -> bool {
        matches!(refused, Request::Read(_))
    }

    fn tick(&mut self, out: &mut Output) {
        let now_s = out.now_s();
        if self.awaited.take_if(|awaited| now_s > awaited.1).is_some() {
            out.streams.counters.timeouts += 1;
        }
        if self.awaited.is_none()
            && out.is_idle()
            && let Some(topic) = self.unasked.pop_front()
        {
            self.awaited = Some((topic, f64::MAX));
            self.asked.push(topic);
            out.request(Request::Write(WRITE, [&[SUBSCRIBE, topic as u8], topic.path().as_bytes(), &[0]].concat()));
        }
        // The waves show whether the link is alive. A heart that pauses must not be taken for a link that has.
        if self.plain.is_none() && self.beat_s.is_some_and(|beat_s| now_s - beat_s > NO_BEAT_S) {
            self.beat_s = Some(now_s - NO_BEAT_S + 1.0);
            [RATE, INTERVALS].into_iter().for_each(|id| out.streams.missing(id, Reason::NoData));
        }
    }

    fn closing(&mut self, out: &mut Output) {
        out.requests.extend(self.asked.drain(..).map(|topic| Request::Write(WRITE, vec![UNSUBSCRIBE, topic as u8])));
    }

    fn awaited(&self) -> Vec<Signal> {
        [Signal::Ecg, Signal::Acceleration].into_iter().filter(|signal| !self.flowing.contains(signal)).collect()
    }
}
