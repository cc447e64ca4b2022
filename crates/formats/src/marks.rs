//! What Tactus writes into EDF and WFDB files and knows again when it reads them.

pub(crate) const MAKER: &str = "Tactus";
/// In a header, this word marks demo data.
pub(crate) const SIMULATED: &str = "SIMULATED_DEMO_DATA";
pub(crate) const BEAT: &str = "Beat";
/// Beside a beat that is not of the usual type, followed by its letter.
pub(crate) const BEAT_TYPE: &str = "Beat type: ";
pub(crate) const GAP: &str = "Gap: ";
/// Followed by the offset, as in `UTC+01:00`.
pub(crate) const ZONE: &str = "UTC";
/// Followed by seconds, ` s: ` and the text.
pub(crate) const NOTE: &str = "Note at ";
/// Followed by the sensor's clock reading.
pub(crate) const SENSOR_TIME: &str = "Sensor time: ";
