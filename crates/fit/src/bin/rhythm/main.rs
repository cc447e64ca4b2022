//! Fits and cross-validates the rhythm models: irregular stretches, the fast wide warning, and a strip's verdict.

#[path = "../ecg/chance.rs"]
#[allow(dead_code, reason = "each program draws in some of these ways")]
mod chance;
mod fast_wide;
mod irregular;
mod recordings;
mod simulate;
mod teach;
mod verdict;

fn main() -> tactus_fit::Result<()> {
    match std::env::args().nth(1).as_deref() {
        Some("irregular") => irregular::run(),
        Some("fast-wide") => fast_wide::run(),
        Some("verdict") => verdict::run(),
        _ => Err("give irregular, fast-wide or verdict; with --check it cross-validates, and ships nothing".into()),
    }
}
