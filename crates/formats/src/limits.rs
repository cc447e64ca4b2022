//! Bounds above any real use. docs/files.md lists them.

use crate::error::{Result, refuse};

pub(crate) const MAX_DAYS: f64 = 62.0;
const MAX_RATE_HZ: f64 = 20_000.0;
const MAX_SIGNALS: usize = 1024;
pub(crate) const MAX_LINE_BYTES: usize = 1 << 16;
pub(crate) const MAX_RECORD_BYTES: usize = 16 << 20;
/// Of what cannot be streamed: a FIT file, rows that must be sorted, a workbook's texts, a file inside two archives.
pub(crate) const MAX_HELD_BYTES: usize = 64 << 20;
pub(crate) const MAX_READINGS: usize = 4_000_000;
pub(crate) const MAX_NOTES: usize = 100_000;
pub(crate) const MAX_GAPS: usize = 200_000;
pub(crate) const MAX_MEMBERS: usize = 50_000;
/// A compressed file may expand to this many bytes, plus [`MAX_EXPANSION`] for each of its own.
pub(crate) const FREE_EXPANSION_BYTES: u64 = 16 << 20;
pub(crate) const MAX_EXPANSION: u64 = 500;

pub(crate) fn check_duration(duration_s: f64) -> Result<()> {
    if duration_s.is_nan() || duration_s > MAX_DAYS * 86_400.0 {
        refuse!("The recording would last over {MAX_DAYS} days, which is the limit. Check its times and rate.");
    }
    Ok(())
}

pub(crate) fn check_rate(rate_hz: f64) -> Result<f64> {
    if !(1.0 / 86_400.0..=MAX_RATE_HZ).contains(&rate_hz) {
        refuse!("The sample rate is {rate_hz:?} Hz; it must lie between one a day and {MAX_RATE_HZ} Hz.");
    }
    Ok(rate_hz)
}

pub(crate) fn check_signals(count: usize) -> Result<()> {
    if count > MAX_SIGNALS {
        refuse!("The file claims {count} signals; the limit is {MAX_SIGNALS}.");
    }
    Ok(())
}

/// Whether a number can be a sample or a calibration: no sensor gives more, and squares stay finite.
pub(crate) fn is_sane(value: f64) -> bool {
    value.abs() < 1e19
}
