//! Fits and cross-validates the ECG beat detector, the beats' types and the waves' limits.

mod beats;
mod chance;
mod clip;
mod material;
mod recordings;
mod simulate;
mod splice;
mod teach;
mod types;
mod waves;

fn main() -> tactus_fit::Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("validate-beats") => beats::cross_validate(),
        Some("fit-beats") => beats::fit(),
        Some("validate-types") => types::cross_validate(),
        Some("fit-types") => types::fit(),
        Some("validate-waves") => waves::cross_validate(),
        Some("fit-waves") => waves::fit(),
        _ => Err("give validate- or fit-, followed by beats, types or waves".into()),
    }
}
