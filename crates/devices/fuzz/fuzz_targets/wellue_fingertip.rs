#![no_main]

/// Frames a group, a type and data, with the length and the CRC-8/MAXIM.
fn seal(bytes: &[u8]) -> Vec<u8> {
    let [group, rest @ ..] = bytes else { return Vec::new() };
    let mut frame = [&[0xAA, 0x55, *group, rest.len() as u8 + 1], rest].concat();
    frame.push(frame.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, |crc, _| (crc >> 1) ^ ((crc & 1) * 0x8C))));
    frame
}

const PROFILES: &[&str] = &[r#""wearable": "wellue-pc60""#];

libfuzzer_sys::fuzz_target!(|data: &[u8]| tactus_devices_fuzz::fuzz_sealed(PROFILES, data, seal));
