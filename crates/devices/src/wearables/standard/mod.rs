//! The Bluetooth SIG's health services. One driver serves whichever of them a device has.

mod decode;
mod memory;
mod rate;
mod twin;

use super::total::Total;
use super::{Gives, Marks, Wearable, bluetooth};
use crate::bytes::bit;
use crate::driver::{Driver, Output, channel};
use crate::timing::Stream;
use crate::{Characteristic, Request, Uuid, gatt};
use decode::Origin;
use memory::{Memory, Spot};
use rate::Rate;
use tactus_record::{ChannelId, Reading, Reason, Signal, Site};
pub(super) use twin::{RateHabit, StandardTwin};

pub(super) const HEART_RATE_SERVICE: Uuid = Uuid::short(0x180D);
const OXIMETER_SERVICE: Uuid = Uuid::short(0x1822);
const THERMOMETER_SERVICE: Uuid = Uuid::short(0x1809);
const PRESSURE_SERVICE: Uuid = Uuid::short(0x1810);
const RUNNING_SERVICE: Uuid = Uuid::short(0x1814);

const HEART_RATE: Uuid = Uuid::short(0x2A37);
const BODY_LOCATION: Uuid = Uuid::short(0x2A38);
const SPOT_OXIMETRY: Uuid = Uuid::short(0x2A5E);
const CONTINUOUS_OXIMETRY: Uuid = Uuid::short(0x2A5F);
const TEMPERATURE: Uuid = Uuid::short(0x2A1C);
const TEMPERATURE_SITE: Uuid = Uuid::short(0x2A1D);
const PRESSURE: Uuid = Uuid::short(0x2A35);
const STRIDE: Uuid = Uuid::short(0x2A53);

const RATE: ChannelId = ChannelId(0);
const INTERVALS: ChannelId = ChannelId(1);
const SPO2: ChannelId = ChannelId(2);
const PULSE: ChannelId = ChannelId(3);
const BODY_TEMPERATURE: ChannelId = ChannelId(4);
const SKIN_TEMPERATURE: ChannelId = ChannelId(5);
const BLOOD_PRESSURE: ChannelId = ChannelId(6);
const SPEED: ChannelId = ChannelId(7);
const CADENCE: ChannelId = ChannelId(8);
const DISTANCE: ChannelId = ChannelId(9);

/// Beurer's cuffs stay silent if they are subscribed to within 0.1 s of connecting.
const SETTLE_S: f64 = 0.3;

const fn standard(
    id: &'static str,
    name: &'static str,
    gives: &'static str,
    site: Site,
    services: &'static [Uuid],
    signals: Gives,
) -> Wearable {
    Wearable {
        id,
        name,
        gives,
        site,
        fields: &[],
        channel_fields: &[],
        name_prefix: None,
        services,
        marks: Marks { also_uses: &[memory::TIME_SERVICE], ..Marks::NONE },
        signals,
        transport: bluetooth,
        driver: |_| Box::new(Standard::new()),
        twin: |profile| Box::new(StandardTwin::new(profile.wearable().services[0], RateHabit::Strap)),
    }
}

pub(super) static STRAP: Wearable = standard(
    "heart-rate",
    "Heart-rate strap",
    "Heart rate and beat intervals",
    Site::Unknown,
    &[HEART_RATE_SERVICE],
    Gives::worn(&[Signal::HeartRate]).or_also(&[Signal::BeatInterval, Signal::PulseInterval]),
);
pub(super) static OXIMETER: Wearable = standard(
    "oximeter",
    "Pulse oximeter",
    "SpO2 and pulse",
    Site::Finger,
    &[OXIMETER_SERVICE],
    Gives::worn(&[Signal::Spo2, Signal::HeartRate]),
);
pub(super) static THERMOMETER: Wearable = standard(
    "thermometer",
    "Thermometer",
    "Body temperature",
    Site::Unknown,
    &[THERMOMETER_SERVICE],
    Gives::held(&[Signal::BodyTemperature]).or_also(&[Signal::SkinTemperature]),
);
pub(super) static CUFF: Wearable = standard(
    "blood-pressure",
    "Blood pressure cuff",
    "Blood pressure and pulse",
    Site::Arm,
    &[PRESSURE_SERVICE],
    Gives::held(&[Signal::BloodPressure, Signal::HeartRate]),
);
pub(super) static FOOT_POD: Wearable = standard(
    "foot-pod",
    "Running sensor",
    "Speed, cadence and distance",
    Site::Ankle,
    &[RUNNING_SERVICE],
    Gives::worn(&[Signal::Speed, Signal::Cadence, Signal::Distance]),
);

pub(super) struct Standard {
    pub(super) rate: Rate,
    /// It only takes spot readings, so it is normal for it to disconnect.
    sleeps: bool,
    oximetry_is_continuous: bool,
    temperature_site: Option<&'static str>,
    distance: Total,
    memory: Memory,
    /// Measurements that may come from its memory, and when to subscribe to them.
    unsubscribed: Option<(f64, Vec<Uuid>)>,
}

fn put(out: &mut Output, id: ChannelId, signal: Signal, every_s: Option<f64>, value: Reading<f64>) {
    let stream = Stream::new(channel(id, signal));
    out.streams.declare(if let Some(every_s) = every_s { stream.every(every_s) } else { stream });
    out.streams.reading(id, value.as_ref().map(std::slice::from_ref).map_err(|reason| *reason));
}

impl Standard {
    pub(super) fn new() -> Self {
        Self {
            rate: Rate::new(),
            sleeps: false,
            oximetry_is_continuous: false,
            temperature_site: None,
            distance: Total::new(1 << 32, 150.0),
            memory: Memory::default(),
            unsubscribed: None,
        }
    }

    fn oximetry(&self, bytes: &[u8], continuous: bool, out: &mut Output) -> Option<()> {
        let packet = decode::oximetry(bytes, continuous)?;
        if let Some(percent) = packet.amplitude_percent {
            out.fact("Pulse amplitude", format!("{percent:.1} %"));
        }
        if packet.not_live {
            out.streams.warn("The oximeter sent stored, demo or test readings, which were left out.".into());
        }
        let live = if packet.not_live { Err(Reason::NoData) } else { Ok(()) };
        let every_s = self.oximetry_is_continuous.then_some(2.0);
        put(out, SPO2, Signal::Spo2, every_s, live.and(packet.spo2_percent));
        put(out, PULSE, Signal::HeartRate, every_s, live.and(packet.pulse_bpm));
        Some(())
    }

    fn temperature(&self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let packet = decode::temperature(bytes)?;
        let site = packet.site.or(self.temperature_site);
        if let Some(site) = site {
            out.fact("Measured at", site.into());
        }
        // A finger or a toe is far colder than the body, and must never be scored as a fever or its absence.
        match site {
            Some("finger" | "toe") => put(out, SKIN_TEMPERATURE, Signal::SkinTemperature, None, packet.celsius),
            _ => put(out, BODY_TEMPERATURE, Signal::BodyTemperature, None, packet.celsius),
        }
        Some(())
    }

    fn pressure(bytes: &[u8], out: &mut Output) -> Option<()> {
        const REMARKS: [&str; 6] = [
            "movement",
            "a loose cuff",
            "an irregular pulse",
            "a pulse above its range",
            "a pulse below its range",
            "a wrong position",
        ];
        let packet = decode::pressure(bytes)?;
        let remarks: Vec<&str> = (0..).zip(REMARKS).filter(|it| bit(packet.status, it.0)).map(|it| it.1).collect();
        out.fact("Cuff reports", if remarks.is_empty() { "no problem".into() } else { remarks.join(", ") });
        if !remarks.is_empty() {
            out.streams.warn(format!("The blood pressure cuff reported {}.", remarks.join(", ")));
        }
        out.streams.declare(Stream::new(channel(BLOOD_PRESSURE, Signal::BloodPressure)));
        match packet.objection().and(packet.mmhg) {
            Ok(mmhg) => out.streams.reading(BLOOD_PRESSURE, Ok(&mmhg)),
            Err(reason) => out.streams.missing(BLOOD_PRESSURE, reason),
        }
        if let Some(bpm) = packet.pulse_bpm {
            let in_range = if packet.status >> 3 & 3 == 0 { Ok(()) } else { Err(Reason::OutOfRange) };
            put(out, PULSE, Signal::HeartRate, None, packet.objection().and(in_range).and(bpm));
        }
        Some(())
    }

    fn stride(&mut self, bytes: &[u8], out: &mut Output) -> Option<()> {
        let packet = decode::stride(bytes)?;
        put(out, SPEED, Signal::Speed, Some(2.0), Ok(packet.speed as f64 / 256.0));
        put(out, CADENCE, Signal::Cadence, Some(2.0), Ok(packet.cadence_per_min.into()));
        if let Some(total_dm) = packet.total_dm {
            put(out, DISTANCE, Signal::Distance, None, Ok(self.distance.growth(out.now_s(), total_dm) / 10.0));
        }
        out.fact(
            "Gait",
            if packet.running {
                "running"
            } else if packet.speed > 0 {
                "walking"
            } else {
                "still"
            }
            .into(),
        );
        if let Some(length_cm) = packet.length_cm {
            out.fact("Stride", format!("{length_cm} cm"));
        }
        Some(())
    }

    fn measurement(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        let decoded = match from {
            HEART_RATE => self.rate.notified(bytes, out),
            SPOT_OXIMETRY | CONTINUOUS_OXIMETRY => self.oximetry(bytes, from == CONTINUOUS_OXIMETRY, out),
            TEMPERATURE => self.temperature(bytes, out),
            PRESSURE => Self::pressure(bytes, out),
            STRIDE => self.stride(bytes, out),
            _ => Some(()),
        };
        if decoded.is_none() {
            out.garbled();
        }
    }

    fn settle(&mut self, flush: bool, out: &mut Output) {
        for spot in self.memory.settle(flush, out) {
            self.measurement(spot.from, &spot.bytes, out);
        }
    }
}

/// The reading in a packet, if it has a date or a user and so may come from the device's memory.
fn spot(from: Uuid, bytes: &[u8], came_s: f64) -> Option<Spot> {
    let dated = |taken_s| Origin { taken_s, user: None };
    let (origin, text) = match from {
        SPOT_OXIMETRY => decode::oximetry(bytes, false)
            .map(|it| (dated(it.taken_s), it.spo2_percent.map(|percent| format!("an SpO2 of {percent:.0} %"))))?,
        TEMPERATURE => decode::temperature(bytes)
            .map(|it| (dated(it.taken_s), it.celsius.map(|celsius| format!("{celsius:.1} °C"))))?,
        PRESSURE => decode::pressure(bytes)
            .map(|it| (it.origin, it.mmhg.map(|[high, low, _]| format!("{high:.0}/{low:.0} mmHg"))))?,
        _ => return None,
    };
    (origin != Origin::default()).then(|| Spot { from, bytes: bytes.to_vec(), origin, text: text.ok(), came_s })
}

impl Driver for Standard {
    fn connected(&mut self, found: &[Characteristic], out: &mut Output) -> Result<(), String> {
        let has = |uuid: Uuid| gatt::find(found, uuid).is_some();
        let measurements = [HEART_RATE, CONTINUOUS_OXIMETRY, STRIDE, SPOT_OXIMETRY, TEMPERATURE, PRESSURE];
        if !measurements.into_iter().any(has) {
            return Err("The device offers no measurement that Tactus can read.".into());
        }
        self.sleeps = !measurements[..3].iter().copied().any(has);
        self.oximetry_is_continuous = has(CONTINUOUS_OXIMETRY);
        out.requests.extend([BODY_LOCATION, TEMPERATURE_SITE].into_iter().filter(|&uuid| has(uuid)).map(Request::Read));
        out.requests.extend(measurements[..3].iter().copied().filter(|&uuid| has(uuid)).map(Request::Subscribe));
        let spots: Vec<Uuid> = measurements[3..].iter().copied().filter(|&uuid| has(uuid)).collect();
        if !spots.is_empty() {
            self.memory.connected(found, out);
            self.unsubscribed = Some((out.now_s() + SETTLE_S, spots));
        }
        if has(HEART_RATE) {
            self.rate.connected(found, out);
        }
        // A recording begins with its first channel, and so must not begin with its only reading.
        for (uuid, id, signal) in [
            (SPOT_OXIMETRY, SPO2, Signal::Spo2),
            (TEMPERATURE, BODY_TEMPERATURE, Signal::BodyTemperature),
            (PRESSURE, BLOOD_PRESSURE, Signal::BloodPressure),
        ] {
            if has(uuid) {
                out.streams.declare(Stream::new(channel(id, signal)));
            }
        }
        if self.oximetry_is_continuous {
            out.streams.declare(Stream::new(channel(SPO2, Signal::Spo2)).every(2.0));
        }
        Ok(())
    }

    fn notified(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match spot(from, bytes, out.now_s()) {
            Some(spot) => self.memory.add(spot, out),
            None => self.measurement(from, bytes, out),
        }
    }

    fn read(&mut self, from: Uuid, bytes: &[u8], out: &mut Output) {
        match (from, bytes) {
            (BODY_LOCATION, _) => self.rate.location(bytes, out),
            (TEMPERATURE_SITE, &[code]) => self.temperature_site = decode::temperature_site(code),
            _ => {}
        }
    }

    fn answered(&mut self, request: &Request, bytes: &[u8], out: &mut Output) {
        self.rate.answered(request, bytes, out);
        self.memory.answered(request, bytes, out);
    }

    fn survives(&mut self, refused: &Request, _: &mut Output) -> bool {
        self.rate.refused(refused);
        matches!(refused, Request::Read(_)) || matches!(refused, Request::Write(to, _) if self.memory.is_clock(*to))
    }

    fn tick(&mut self, out: &mut Output) {
        if let Some((_, spots)) = self.unsubscribed.take_if(|waiting| out.now_s() >= waiting.0 && out.is_idle()) {
            self.memory.set_clock(out);
            out.requests.extend(spots.into_iter().map(Request::Subscribe));
        }
        self.rate.tick(out);
        self.settle(false, out);
    }

    fn question(&self, now_s: f64) -> Option<String> {
        self.memory.question(now_s)
    }

    fn answer(&mut self, yes: bool, out: &mut Output) {
        if let Some(spot) = self.memory.answer(yes, out) {
            self.measurement(spot.from, &spot.bytes, out);
        }
    }

    fn disconnected(&mut self, out: &mut Output) {
        self.settle(true, out);
        if self.sleeps {
            out.return_at_s = Some(out.now_s() + 2.0);
        }
    }
}
