//! Steps, activity, counts, wear and posture from acceleration.
//!
//! A `MotionSensor` describes each second of one accelerometer, `Activity` joins the sensors and devices' own
//! counters, [`ActivityLog`] keeps the result by the minute, and [`Totals`] sums minutes for a given [`Body`].

mod activity;
mod alerts;
mod body;
mod bout;
mod counts;
mod features;
mod grid;
mod intensity;
mod kind;
mod log;
mod merge;
mod meters;
mod minute;
mod model;
mod posture;
mod rhythm;
mod sensor;
mod totals;
mod upright;
mod vector;
mod wear;

pub use activity::ActivitySecond;
pub use alerts::{Alert, AlertLimits, Alerts};
pub use body::{Body, CALIBRATION_STEPS, Sex};
pub use intensity::Intensity;
pub use kind::Kind;
pub use log::ActivityLog;
pub use merge::merged_minutes;
pub use minute::Minute;
pub use posture::{Posture, PostureCalibration, posture, steady_gravity};
pub use sensor::SensorSecond;
pub use totals::Totals;
pub(crate) use wear::is_worn;
#[doc(hidden)]
pub use {
    activity::{Activity, Effort},
    merge::{DatedLog, daily_minutes},
    sensor::MotionSensor,
};

/// What the fitting program needs. It changes with the model.
#[doc(hidden)]
pub mod fitting {
    pub use super::features::{FEATURES, Movement};
    pub use super::model::{CLASSES, CYCLING, MOVEMENT, ON_THE_SPOT, RATE_FACTORS, RUNNING, WALKING, opinion};
    pub use super::sensor::Gait;
}
