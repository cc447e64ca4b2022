//! WFDB records. A form feed separates their files.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let names = ["a.hea", "a.dat", "b.hea", "b.dat", "a.atr"];
    tactus_formats_fuzz::exercise(&names.into_iter().zip(bytes.splitn(5, |byte| *byte == 0x0c)).collect::<Vec<_>>());
});
