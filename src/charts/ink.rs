//! Colours come from the stylesheet, so that each signal has one everywhere and themes need no code.

use leptos::prelude::*;
use tactus_record::Signal;

/// A CSS custom property that holds a colour for each theme, and an opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ink(pub(crate) &'static str, pub(crate) f64);

impl Ink {
    pub(crate) const TEXT: Self = Self("--text", 1.0);
    pub(crate) const MUTED: Self = Self("--muted", 1.0);
    pub(crate) const LINE: Self = Self("--line", 1.0);
    pub(crate) const CARD: Self = Self("--card", 1.0);
    pub(crate) const ACCENT: Self = Self("--accent", 1.0);
    pub(crate) const WARNING: Self = Self("--warning", 1.0);
    pub(crate) const PAPER: Self = Self("--paper", 1.0);
    pub(crate) const ECG: Self = Self("--ecg", 1.0);
    pub(crate) const PULSE: Self = Self("--pulse", 1.0);
    pub(crate) const HEART: Self = Self("--heart", 1.0);
    pub(crate) const HRV: Self = Self("--hrv", 1.0);
    pub(crate) const OXYGEN: Self = Self("--oxygen", 1.0);
    pub(crate) const MOTION: Self = Self("--motion", 1.0);
    pub(crate) const SLEEP: Self = Self("--sleep", 1.0);
    pub(crate) const TEMPERATURE: Self = Self("--temperature", 1.0);
    pub(crate) const PRESSURE: Self = Self("--pressure", 1.0);

    pub(crate) fn of(signal: Signal) -> Self {
        use Signal::*;
        match signal {
            Ecg => Self::ECG,
            Ppg | Red | Infrared => Self::PULSE,
            HeartRate => Self::HEART,
            BeatInterval | PulseInterval => Self::HRV,
            Spo2 => Self::OXYGEN,
            Acceleration | Counts | WocketCounts | Steps | Distance | Cadence | Speed => Self::MOTION,
            BodyTemperature | SkinTemperature => Self::TEMPERATURE,
            BloodPressure => Self::PRESSURE,
            Battery | Other => Self::MUTED,
        }
    }

    pub(crate) fn faded(self, opacity: f64) -> Self {
        Self(self.0, self.1 * opacity)
    }

    /// Red, green and blue in the current theme.
    pub(crate) fn rgb(self) -> [u8; 3] {
        let style = document().document_element().and_then(|root| window().get_computed_style(&root).ok()?);
        let value = style.and_then(|style| style.get_property_value(self.0).ok()).unwrap_or_default();
        let theme = usize::from(crate::preferences::is_dark().get_untracked());
        let digits = value.split('#').nth(1 + theme).and_then(|colour| colour.get(..6)).unwrap_or_default();
        let [_, rgb @ ..] = u32::from_str_radix(digits, 16).unwrap_or(0).to_be_bytes();
        rgb
    }

    /// For drawing on a canvas directly.
    pub(crate) fn css(self) -> String {
        let [red, green, blue] = self.rgb();
        format!("rgb({red} {green} {blue} / {})", self.1)
    }
}
