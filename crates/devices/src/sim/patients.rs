//! The simulated patients of the demo.

use super::{SimulatedPerson, WearerState};
use tactus_record::HostTime;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub enum DemoPatient {
    #[default]
    Healthy,
    EarlyBeats,
    Irregular,
    LowOxygen,
}

impl DemoPatient {
    pub const NAMED: [(Self, &str); 4] = [
        (Self::Healthy, "Healthy"),
        (Self::EarlyBeats, "Early beats"),
        (Self::Irregular, "Irregular rhythm"),
        (Self::LowOxygen, "Low oxygen"),
    ];

    /// The ids of the wearables that show what this patient has.
    pub fn wearables(self) -> &'static [&'static str] {
        if self == Self::LowOxygen { &["polar-h10", "oximeter"] } else { &["polar-h10"] }
    }

    /// They sit still throughout.
    pub fn person(self, start: HostTime) -> SimulatedPerson {
        let well = WearerState::default();
        let state = match self {
            Self::Healthy => well,
            Self::EarlyBeats => WearerState { heart_rate_bpm: 74.0, variability_ms: 22.0, ..well },
            Self::Irregular => WearerState { heart_rate_bpm: 96.0, irregular: true, ..well },
            Self::LowOxygen => WearerState {
                heart_rate_bpm: 114.0,
                variability_ms: 12.0,
                breaths_per_min: 24.0,
                spo2_percent: 88.0,
                ..well
            },
        };
        let person = SimulatedPerson::new(1, start, move |_| state);
        if self == Self::EarlyBeats { person.with_early_beats(9) } else { person }
    }
}
