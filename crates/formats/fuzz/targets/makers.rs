//! Makers' formats and health exports. The first byte chooses which, and packs the rest as that format would.

#![no_main]

use std::io::{Cursor, Write};

const NAMES: [&str; 7] =
    ["a.bin", "a.AWD", "export.xml", "steps-1.json", "raw_hr_hr.csv", "com.samsung.health.heart_rate.csv", "a.atr"];
const ARCHIVES: [&[&str]; 3] = [
    &["info.txt", "log.bin"],
    &["info.txt", "activity.bin"],
    &["xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/1.xml", "xl/sharedStrings.xml", "xl/styles.xml"],
];

/// A form feed separates the members.
fn archive(names: &[&str], bytes: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, member) in names.iter().zip(bytes.splitn(names.len(), |byte| *byte == 0x0c)) {
        writer.start_file(*name, zip::write::SimpleFileOptions::default())?;
        writer.write_all(member)?;
    }
    Ok(writer.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    match usize::from(choice) % (NAMES.len() + ARCHIVES.len()) {
        plain if plain < NAMES.len() => tactus_formats_fuzz::exercise(&[(NAMES[plain], bytes)]),
        packed => tactus_formats_fuzz::exercise(&[("a.zip", &archive(ARCHIVES[packed - NAMES.len()], bytes).unwrap())]),
    }
});
