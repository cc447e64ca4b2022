#![no_main]

use tactus_devices_fuzz::envelope;

const PROFILES: &[&str] = &[r#""wearable": "wellue-ring""#];

libfuzzer_sys::fuzz_target!(|data: &[u8]| tactus_devices_fuzz::fuzz_sealed(PROFILES, data, |bytes| envelope(
    0x55, bytes
)));
