//! One minute of activity, as it is stored. Nothing in it depends on height, weight or age, so those can change later.

use super::{Kind, Posture};
use serde::{Deserialize, Serialize};
use tactus_record::Site;

/// Heart rate is kept for each slot of this length.
pub(super) const HEART_SLOT_S: usize = 10;
const HEART_SLOTS: usize = 60 / HEART_SLOT_S;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<u32>", into = "Vec<u32>")]
pub struct Minute {
    /// Whole minutes since the recording began.
    pub index: u32,
    pub worn_s: u8,
    pub unworn_s: u8,
    /// The worn seconds in which steps could be counted. Without any, `steps` is unknown rather than zero.
    pub counted_s: u8,
    pub steps: u32,
    /// The distance of the steps, in hundredths of body height.
    pub(super) centiheights: u32,
    pub(super) device_distance_dm: u32,
    /// Seconds of each worn kind, in the order of [`Kind::ALL`].
    pub(super) kinds_s: [u8; 5],
    /// ActiGraph vector-magnitude counts.
    pub counts: Option<u32>,
    /// A Wocket's own count, which has another scale.
    pub wocket_counts: Option<u32>,
    pub enmo_mg: Option<u32>,
    /// Where the sensor behind `enmo_mg` was worn.
    pub site: Site,
    /// The posture held for longest.
    pub posture: Option<Posture>,
    /// Zero where there was no rate.
    pub(super) heart_bpm: [u8; HEART_SLOTS],
}

impl Minute {
    pub fn start_s(&self) -> f64 {
        f64::from(self.index) * 60.0
    }

    pub(super) fn kind_s(&self, kind: Kind) -> u8 {
        self.kinds_s.get(kind as usize).copied().unwrap_or(self.unworn_s)
    }

    /// What took up most of the minute.
    pub fn kind(&self) -> Option<Kind> {
        Kind::ALL.into_iter().max_by_key(|&kind| self.kind_s(kind)).filter(|&kind| self.kind_s(kind) > 0)
    }

    pub(super) fn mean_heart_bpm(&self) -> Option<f32> {
        let count = self.heart_rates_bpm().count();
        (count > 0).then(|| self.heart_rates_bpm().sum::<f32>() / count as f32)
    }

    pub(super) fn heart_rates_bpm(&self) -> impl Iterator<Item = f32> {
        self.heart_bpm.into_iter().filter(|&bpm| bpm > 0).map(f32::from)
    }
}

// Stored as a row of whole numbers, in which an optional one is raised by one so that zero means absent. Trailing zeros
// are left off, so a later version can add columns at the end.
impl From<Minute> for Vec<u32> {
    fn from(minute: Minute) -> Self {
        let optional = |value: Option<u32>| value.map_or(0, |value| value.saturating_add(1));
        let mut row = vec![minute.index];
        row.extend([minute.worn_s, minute.unworn_s, minute.counted_s].map(u32::from));
        row.extend([minute.steps, minute.centiheights, minute.device_distance_dm]);
        row.extend(minute.kinds_s.map(u32::from));
        row.extend([minute.counts, minute.wocket_counts, minute.enmo_mg].map(optional));
        row.extend([minute.site as u32, optional(minute.posture.map(|posture| posture as u32))]);
        row.extend(minute.heart_bpm.map(u32::from));
        row.truncate(row.iter().rposition(|&value| value > 0).map_or(0, |last| last + 1));
        row
    }
}

impl From<Vec<u32>> for Minute {
    fn from(row: Vec<u32>) -> Self {
        let mut columns = row.into_iter();
        let mut next = || columns.next().unwrap_or(0);
        let seconds = |value: u32| value.min(60) as u8;
        Self {
            index: next(),
            worn_s: seconds(next()),
            unworn_s: seconds(next()),
            counted_s: seconds(next()),
            steps: next(),
            centiheights: next(),
            device_distance_dm: next(),
            kinds_s: std::array::from_fn(|_| seconds(next())),
            counts: next().checked_sub(1),
            wocket_counts: next().checked_sub(1),
            enmo_mg: next().checked_sub(1),
            site: Site::ALL.get(next() as usize).copied().unwrap_or_default(),
            posture: next().checked_sub(1).and_then(|place| Posture::ALL.get(place as usize).copied()),
            heart_bpm: std::array::from_fn(|_| next().try_into().unwrap_or(0)),
        }
    }
}
