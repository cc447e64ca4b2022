#![no_main]

const PROFILES: &[&str] = &[
    r#""wearable": "polar-h10""#,
    r#""wearable": "polar-verity-sense""#,
    r#""wearable": "polar-oh1""#,
    r#""wearable": "polar""#,
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| tactus_devices_fuzz::fuzz(PROFILES, data));
