#![no_main]

const PROFILES: &[&str] = &[r#""wearable": "pinetime""#];

libfuzzer_sys::fuzz_target!(|data: &[u8]| tactus_devices_fuzz::fuzz(PROFILES, data));
