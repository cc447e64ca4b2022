//! The Bluetooth SIG's measurement formats. Each decoder gives `None` for a packet that is too short.

use crate::bytes::{Reader, bit, sign_extend};
use tactus_record::{Date, Reading, Reason};

const DATE_TIME_BYTES: usize = 7;
const DAY_S: f64 = 86_400.0;
const UNKNOWN_USER: u8 = 255;
const MMHG_PER_KPA: f64 = 7.500_62;

/// IEEE 11073 SFLOAT (2 bytes) or FLOAT (4 bytes): a decimal exponent and a mantissa, with five special values.
fn medical_float(reader: &mut Reader, width: usize) -> Option<Reading<f64>> {
    let word = reader.unsigned(width)?;
    let bits = 6 * width as u32;
    let (mantissa, exponent) = (sign_extend(word, bits), sign_extend(word >> bits, 2 * width as u32));
    Some(match word as i64 - (1 << (bits - 1)) {
        -2 | 2 | 0 => Err(Reason::OutOfRange),
        -1 | 1 => Err(Reason::Unsure),
        _ if exponent < 0 => Ok(mantissa as f64 / 10f64.powi(-exponent as i32)),
        _ => Ok(mantissa as f64 * 10f64.powi(exponent as i32)),
    })
}

fn within(value: Reading<f64>, low: f64, high: f64) -> Reading<f64> {
    value.and_then(|value| if (low..=high).contains(&value) { Ok(value) } else { Err(Reason::OutOfRange) })
}

/// Devices send a rate of zero while they have none.
pub(super) fn plausible_rate(bpm: Reading<f64>) -> Reading<f64> {
    if bpm == Ok(0.0) { Err(Reason::Settling) } else { within(bpm, 15.0, 300.0) }
}

/// When a reading was taken, by the device's own clock, and under which user number.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Origin {
    pub(super) taken_s: Option<f64>,
    pub(super) user: Option<u8>,
}

fn year_2000() -> Date {
    Date::new(2000, 1, 1)
}

/// A date and time as seconds since 2000. One with an unknown year, month or day is given a year that is long past.
pub(super) fn clock_s(bytes: &[u8]) -> Option<f64> {
    let &[year_low, year_high, month, day, hour, minute, second, ..] = bytes else { return None };
    let year = if month == 0 || day == 0 { 0 } else { u16::from_le_bytes([year_low, year_high]) };
    let days = Date::new(year.into(), month.into(), day.into()).0 - year_2000().0;
    Some(f64::from(days) * DAY_S + (f64::from(hour) * 60.0 + f64::from(minute)) * 60.0 + f64::from(second))
}

/// The Current Time service adds the weekday, a fraction of a second, and the reason for the change.
pub(super) fn clock_bytes(clock_s: f64, is_current_time: bool) -> Vec<u8> {
    let date = year_2000().plus_days((clock_s / DAY_S).floor().clamp(-1e6, 1e6) as i32);
    let ((year, month, day), into_s) = (date.parts(), clock_s.rem_euclid(DAY_S) as i32);
    let fields = [year, year >> 8, month, day, into_s / 3600, into_s / 60 % 60, into_s % 60, date.weekday() + 1, 0, 1];
    fields[..if is_current_time { fields.len() } else { DATE_TIME_BYTES }].iter().map(|&field| field as u8).collect()
}

/// `2026-08-11 18:31`, unless the date is unknown.
pub(super) fn clock_text(clock_s: f64) -> Option<String> {
    let (date, into_min) = (year_2000().plus_days((clock_s / DAY_S) as i32), (clock_s % DAY_S) as u32 / 60);
    (clock_s >= 0.0).then(|| format!("{date} {:02}:{:02}", into_min / 60, into_min % 60))
}

fn date_time(reader: &mut Reader, present: bool) -> Option<Option<f64>> {
    if present { reader.take(DATE_TIME_BYTES).map(clock_s) } else { Some(None) }
}

#[derive(Debug, PartialEq)]
pub(super) struct HeartRate {
    pub(super) bpm: u64,
    pub(super) contact: Option<bool>,
    pub(super) energy_kj: Option<u64>,
    /// In 1/1024 s, oldest first.
    pub(super) intervals: Vec<u64>,
}

pub(super) fn heart_rate(bytes: &[u8]) -> Option<HeartRate> {
    let mut reader = Reader(bytes);
    let flags = reader.u8()?;
    let bpm = reader.unsigned(if bit(flags, 0) { 2 } else { 1 })?;
    let energy_kj = reader.unsigned_if(bit(flags, 3), 2)?;
    let mut intervals = Vec::new();
    while bit(flags, 4) && !reader.is_empty() {
        intervals.push(reader.unsigned(2)?);
    }
    Some(HeartRate { bpm, contact: bit(flags, 2).then_some(bit(flags, 1)), energy_kj, intervals })
}

#[derive(Debug, PartialEq)]
pub(super) struct Oximetry {
    pub(super) spo2_percent: Reading<f64>,
    pub(super) pulse_bpm: Reading<f64>,
    pub(super) amplitude_percent: Option<f64>,
    pub(super) taken_s: Option<f64>,
    /// From the device's memory, or its demo or test data: not the wearer as they are now.
    pub(super) not_live: bool,
}

/// Status bits that withhold a reading, the most telling first.
const SENSOR_STATUS: [(u64, Reason); 6] = [
    (1 << 1 | 1 << 12 | 1 << 14 | 1 << 15, Reason::SensorFault),
    (1 << 11, Reason::NotWorn),
    (1 << 13, Reason::NoContact),
    (1 << 3 | 1 << 4 | 1 << 5 | 1 << 7, Reason::WeakSignal),
    (1 << 2 | 1 << 6 | 1 << 8 | 1 << 10, Reason::Noise),
    (1 << 9, Reason::Settling),
];
const MEASUREMENT_STATUS: [(u64, Reason); 2] =
    [(1 << 13 | 1 << 14 | 1 << 15, Reason::Unsure), (1 << 6 | 1 << 12, Reason::Settling)];
const CUFF_STATUS: [(u64, Reason); 2] = [(1 << 0, Reason::Motion), (1 << 1 | 1 << 5, Reason::NoContact)];

fn objection(status: Option<u64>, table: &[(u64, Reason)]) -> Reading<()> {
    table.iter().find(|(mask, _)| status.unwrap_or(0) & mask != 0).map_or(Ok(()), |&(_, reason)| Err(reason))
}

pub(super) fn oximetry(bytes: &[u8], continuous: bool) -> Option<Oximetry> {
    let mut reader = Reader(bytes);
    let flags = reader.u8()?;
    let (spo2, pulse) = (medical_float(&mut reader, 2)?, medical_float(&mut reader, 2)?);
    let taken_s = date_time(&mut reader, !continuous && bit(flags, 0))?;
    if continuous {
        // The fast and slow averages.
        reader.take(4 * (flags & 3).count_ones() as usize)?;
    }
    let flags = flags >> if continuous { 2 } else { 1 };
    let measurement = reader.unsigned_if(bit(flags, 0), 2)?;
    let sensor = reader.unsigned_if(bit(flags, 1), 3)?;
    let amplitude_percent = if bit(flags, 2) { medical_float(&mut reader, 2)?.ok() } else { None };
    let status = objection(sensor, &SENSOR_STATUS).and(objection(measurement, &MEASUREMENT_STATUS));
    Some(Oximetry {
        spo2_percent: status.and(within(spo2, 1.0, 100.0)),
        pulse_bpm: status.and(plausible_rate(pulse)),
        amplitude_percent,
        taken_s,
        not_live: measurement.is_some_and(|status| status >> 9 & 7 != 0),
    })
}

#[derive(Debug, PartialEq)]
pub(super) struct Temperature {
    pub(super) celsius: Reading<f64>,
    pub(super) taken_s: Option<f64>,
    pub(super) site: Option<&'static str>,
}

pub(super) fn temperature_site(code: u8) -> Option<&'static str> {
    const SITES: [&str; 9] = ["armpit", "body", "ear", "finger", "gut", "mouth", "rectum", "toe", "eardrum"];
    SITES.get(usize::from(code).checked_sub(1)?).copied()
}

pub(super) fn temperature(bytes: &[u8]) -> Option<Temperature> {
    let mut reader = Reader(bytes);
    let flags = reader.u8()?;
    let value = medical_float(&mut reader, 4)?;
    let celsius = within(value.map(|value| if bit(flags, 0) { (value - 32.0) / 1.8 } else { value }), 10.0, 50.0);
    let taken_s = date_time(&mut reader, bit(flags, 1))?;
    let site = reader.unsigned_if(bit(flags, 2), 1)?.and_then(|code| temperature_site(code as u8));
    Some(Temperature { celsius, taken_s, site })
}

#[derive(Debug, PartialEq)]
pub(super) struct Pressure {
    /// Systolic, diastolic and mean.
    pub(super) mmhg: Reading<[f64; 3]>,
    pub(super) pulse_bpm: Option<Reading<f64>>,
    pub(super) origin: Origin,
    pub(super) status: u64,
}

impl Pressure {
    /// Why the cuff itself doubts this reading.
    pub(super) fn objection(&self) -> Reading<()> {
        objection(Some(self.status), &CUFF_STATUS)
    }
}

pub(super) fn pressure(bytes: &[u8]) -> Option<Pressure> {
    // Beurer's BM85 has a big-endian pulse and status, and a user byte, counted from 0, that its flags do not announce.
    if let [0x56, ref head @ .., pulse_high, pulse_low, user, status_high, status_low] = *bytes
        && bytes.len() == 19
    {
        let tail = [pulse_low, pulse_high, user.saturating_add(1), status_low, status_high];
        return pressure(&[&[0x1E], head, &tail].concat());
    }
    let mut reader = Reader(bytes);
    let flags = reader.u8()?;
    let scale = if bit(flags, 0) { MMHG_PER_KPA } else { 1.0 };
    let mut next = || Some(within(medical_float(&mut reader, 2)?.map(|value| value * scale), 10.0, 350.0));
    let (systolic, diastolic, mean) = (next()?, next()?, next()?);
    // Many cuffs leave the mean out. The usual estimate lies a third of the way up from the diastolic pressure.
    let mmhg = systolic.and_then(|high| diastolic.map(|low| [high, low, mean.unwrap_or(low + (high - low) / 3.0)]));
    let taken_s = date_time(&mut reader, bit(flags, 1))?;
    let pulse_bpm = if bit(flags, 2) { Some(plausible_rate(medical_float(&mut reader, 2)?)) } else { None };
    let user = reader.unsigned_if(bit(flags, 3), 1)?.map(|user| user as u8).filter(|&user| user != UNKNOWN_USER);
    Some(Pressure {
        mmhg,
        pulse_bpm,
        origin: Origin { taken_s, user },
        status: reader.unsigned_if(bit(flags, 4), 2)?.unwrap_or(0),
    })
}

#[derive(Debug, PartialEq)]
pub(super) struct Stride {
    /// In 1/256 m/s.
    pub(super) speed: u64,
    pub(super) cadence_per_min: u8,
    pub(super) length_cm: Option<u64>,
    pub(super) total_dm: Option<u64>,
    pub(super) running: bool,
}

pub(super) fn stride(bytes: &[u8]) -> Option<Stride> {
    let mut reader = Reader(bytes);
    let flags = reader.u8()?;
    Some(Stride {
        speed: reader.unsigned(2)?,
        cadence_per_min: reader.u8()?,
        length_cm: reader.unsigned_if(bit(flags, 0), 2)?,
        total_dm: reader.unsigned_if(bit(flags, 1), 4)?,
        running: bit(flags, 2),
    })
}
