#![no_main]

use tactus_devices_fuzz::envelope;

const PROFILES: &[&str] = &[r#""wearable": "wellue-er1""#];

libfuzzer_sys::fuzz_target!(|data: &[u8]| tactus_devices_fuzz::fuzz_sealed(PROFILES, data, |bytes| envelope(
    0xA5, bytes
)));
