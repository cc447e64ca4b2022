//! Makers' own formats, from files built here. tests/python/test_makers.py compares real ones with independent readers.

use crate::samples::*;
use tactus_record::{Signal, Site};

/// The numbers `index² % 97 - 48` for forty samples, as libFLAC packs them.
pub(crate) const FLAC: &[u8] = b"\
    \x66\x4c\x61\x43\x80\x00\x00\x22\x10\x00\x10\x00\x00\x00\x2f\x00\x00\x2f\x17\x70\x00\xf0\x00\x00\x00\x28\x12\xd3\
    \xbe\xdc\x5b\x52\xea\x0b\xc4\x82\xb9\x04\x3a\x03\xc9\x68\xff\xf8\x6b\x08\x00\x27\xc4\x10\x01\x4f\xcf\x4d\xcb\x5f\
    \xad\xde\x24\x04\x47\x2b\xe1\x60\x76\x87\xc3\xef\x56\x13\xd4\x20\x9c\xda\x93\xc9\x0b\xd1\x29\x30\xb1\x99\x97\x5c\
    \x94\x96\x24\x5f\x2a";
const FIT_TEN_O_CLOCK: u32 = (TEN_O_CLOCK_MS / 1000 - 631_065_600) as u32;

/// A record with an app's own field, one in big-endian order with a compressed time, and intervals around a pause.
pub(crate) fn fit_messages() -> Vec<u8> {
    let record =
        |after_s: u32, bpm: u8| [&[0][..], &(FIT_TEN_O_CLOCK + after_s).to_le_bytes(), &[bpm, 80, 9, 9]].concat();
    let intervals = |ms: [u16; 2]| [vec![2], ms.map(u16::to_le_bytes).concat()].concat();
    [
        vec![0x60, 0, 0, 20, 0, 3, 253, 4, 0x86, 3, 1, 2, 4, 1, 2, 1, 0, 2, 0],
        vec![0x41, 0, 1, 0, 20, 2, 3, 1, 2, 6, 2, 0x84],
        vec![0x42, 0, 0, 78, 0, 1, 0, 4, 0x84],
        vec![0x43, 0, 0, 18, 0, 1, 5, 1, 0],
        record(0, 120),
        intervals([500, 510]),
        record(1, 255),
        vec![0xa0 | ((FIT_TEN_O_CLOCK + 2) & 31) as u8, 122, 0x0b, 0xb8],
        record(60, 130),
        intervals([450, 0xffff]),
        vec![3, 1],
    ]
    .concat()
}

pub(crate) fn fit(messages: &[u8]) -> Vec<u8> {
    let bytes = [&[12, 16, 0, 0][..], &(messages.len() as u32).to_le_bytes(), b".FIT", messages].concat();
    let crc = bytes
        .iter()
        .fold(0, |crc, byte| (0..8).fold(crc ^ u16::from(*byte), |crc, _| (crc >> 1) ^ ((crc & 1) * 0xa001)));
    [bytes, crc.to_le_bytes().into()].concat()
}

#[test]
fn fit_has_rates_and_beat_intervals() {
    let mut bytes = fit(&fit_messages());
    let loaded = read("a.fit", &bytes).unwrap();
    assert_eq!(
        (loaded.recording.start.unix_ms, loaded.values(Signal::HeartRate)),
        (TEN_O_CLOCK_MS, vec![120.0, 122.0, 130.0])
    );
    assert_eq!((loaded.series(Signal::Speed), loaded.values(Signal::Cadence)[0]), (vec![(2.0, 3.0)], 160.0));
    assert_eq!(loaded.series(Signal::BeatInterval), [(0.5, 500.0), (1.01, 510.0), (60.0, 450.0)]);
    assert!(loaded.gaps_s().contains(&[1.01, 59.55]));
    assert!(read("a.fit", &bytes[..bytes.len() - 6]).unwrap().is_cut_off());
    bytes[70] ^= 1;
    assert!(refusal(read("a.fit", bytes)).contains("checksum"));
}

pub(crate) fn tcx() -> String {
    let point = |at: usize| {
        let extension = "<Extensions><x:TPX><x:Speed>3.5</x:Speed><x:RunCadence>80</x:RunCadence></x:TPX></Extensions>";
        format!(
            "<Trackpoint><Time>2024-03-01T10:00:0{at}Z</Time><DistanceMeters>{}</DistanceMeters><HeartRateBpm><Value>14{at}</Value></HeartRateBpm>{extension}</Trackpoint>",
            3 * at
        )
    };
    let lap = "<AverageHeartRateBpm><Value>99</Value></AverageHeartRateBpm>";
    format!(
        "<?xml version=\"1.0\"?><TrainingCenterDatabase><Lap>{lap}{}</Lap></TrainingCenterDatabase>",
        [0, 1, 2].map(point).concat()
    )
}

#[test]
fn workouts_in_xml() {
    let loaded = read("a.tcx", tcx()).unwrap();
    assert_eq!(loaded.series(Signal::HeartRate), [(0.0, 140.0), (1.0, 141.0), (2.0, 142.0)]);
    assert_eq!((loaded.values(Signal::Distance), loaded.values(Signal::Cadence)[0]), (vec![0.0, 3.0, 3.0], 160.0));
    let cut = read("a.tcx", &tcx()[..tcx().len() - 60]).unwrap();
    assert!(cut.is_cut_off() && cut.values(Signal::HeartRate).len() == 2);
    let gpx = "<gpx><trkpt><time>2024-03-01T10:00:00Z</time><extensions><g:hr>88</g:hr></extensions></trkpt></gpx>";
    assert_eq!(read("a.gpx", gpx).unwrap().values(Signal::HeartRate), [88.0]);
    assert!(refusal(read("a.gpx", "<gpx><trkpt/></gpx>")).contains("no heart rate"));
    assert!(refusal(read("a.gpx", "<gpx>".repeat(100))).contains("nested"));
}

pub(crate) fn atc() -> Vec<u8> {
    let block = |name: &[u8], body: &[u8]| {
        let bytes = [name, &(body.len() as u32).to_le_bytes(), body].concat();
        let sum: u32 = bytes.iter().map(|byte| u32::from(*byte)).sum();
        [bytes, sum.to_le_bytes().into()].concat()
    };
    [
        b"ALIVE\0\0\0\x04\0\0\0".to_vec(),
        block(b"info", format!("{:\0<264}", "2024-03-01T11:00:00.000+01:00").as_bytes()),
        block(b"fmt ", &[1, 44, 1, 244, 1, 0, 0, 0]),
        block(b"ecg ", &[208, 7, 48, 248]),
        block(b"ecg2", &[1, 0, 2, 0]),
    ]
    .concat()
}

#[test]
fn kardia_has_a_block_for_each_lead() {
    let mut bytes = atc();
    let loaded = read("a.atc", &bytes).unwrap();
    assert_same(&loaded.series(Signal::Ecg), &[(0.0, 1.0), (1.0 / 300.0, -1.0)], 1e-9, "lead I");
    assert_eq!((&*loaded.recording.channels[1].label, loaded.recording.start.unix_ms), ("II", TEN_O_CLOCK_MS));
    *bytes.iter_mut().nth_back(5).unwrap() ^= 1;
    assert!(refusal(read("a.atc", bytes)).contains("checksum"));
}

/// Blocks of 120 packed samples at a nominal 100 Hz that start 1.25 s apart, and then one after a pause.
pub(crate) fn cwa_blocks() -> Vec<u8> {
    let block = |(second, offset): (u32, i16)| {
        let mut bytes = vec![0; 30];
        bytes[..2].copy_from_slice(b"AX");
        bytes[14..18].copy_from_slice(&(24 << 26 | 3 << 22 | 1 << 17 | 10 << 12 | second).to_le_bytes());
        bytes[24..30].copy_from_slice(&[[0x4a, 0x30], offset.to_le_bytes(), [120, 0]].concat());
        [bytes, (2u32 << 30 | 64 << 20 | 0x3f0).to_le_bytes().repeat(120), vec![0, 0]].concat()
    };
    [(0, 0), (1, -25), (2, -50), (30, 0)].map(block).concat()
}

pub(crate) fn cwa(blocks: &[u8]) -> Vec<u8> {
    let mut bytes = [&b"MD\xfc\x03"[..], &[0; 60], format!("{:960}", "_p=left+ankle").as_bytes(), blocks].concat();
    for block in bytes[1024..].chunks_exact_mut(512) {
        let sum =
            block[..510].chunks(2).fold(0u16, |sum, pair| sum.wrapping_sub(u16::from_le_bytes([pair[0], pair[1]])));
        block[510..].copy_from_slice(&sum.to_le_bytes());
    }
    bytes
}

#[test]
fn axivity_is_timed_by_its_blocks() {
    let mut bytes = cwa(&cwa_blocks());
    let loaded = read("a.cwa", &bytes).unwrap();
    assert_eq!((loaded.recording.start.unix_ms, loaded.recording.devices[0].site), (TEN_O_CLOCK_MS, Site::Ankle));
    assert_eq!(
        (&loaded.chunks[0].raw[..3], loaded.values(Signal::Acceleration)),
        (&[-64.0, 0.0, 256.0][..], vec![-250.0; 480])
    );
    assert_eq!(loaded.gaps_s(), [[3.7, 30.0]]);
    bytes[1024 + 600] ^= 1;
    let damaged = read("a.cwa", bytes).unwrap();
    assert!(damaged.warns("damaged") && damaged.gaps_s()[0] == [1.2, 2.5]);
}

pub(crate) fn geneactiv() -> String {
    let page = |time: &str, samples: &str| {
        format!("Recorded Data\r\nPage Time:2024-03-01 11:00:{time}\r\nMeasurement Frequency:100.0\r\n{samples}\r\n")
    };
    let settings = "Device Identity\r\nDevice Unique Serial Code:1\r\nMeasurement Frequency:100 Hz\r\nTime Zone:GMT +01:00\r\n\
        x gain:25000\r\nx offset:600\r\ny gain:25600\r\ny offset:0\r\nz gain:25600\r\nz offset:0\r\n";
    [settings.into(), page("00:000", &"100F00000000".repeat(30)), page("06:500", &"100F00000002".repeat(30))].concat()
}

#[test]
fn geneactiv_is_calibrated_and_timed_by_its_pages() {
    let loaded = read("a.bin", geneactiv()).unwrap();
    assert_eq!(
        (loaded.recording.start.unix_ms, loaded.values(Signal::Acceleration)),
        (TEN_O_CLOCK_MS, vec![1000.0; 60])
    );
    assert_eq!(
        (loaded.chunks[0].raw[1], loaded.gaps_s(), loaded.recording.notes.len()),
        (-10_000.0, vec![[0.3, 6.5]], 1)
    );
}

pub(crate) const GT3X_SETTINGS: &str =
    "Serial Number: NEO1\r\nSample Rate: 2\r\nStart Date: 638448660000000000\r\nTimeZone: -05:00:00\r\nLimb: Wrist\r\n";
/// Twice y = -1, x = 341 and z = 2.
const PACKED: [u8; 9] = [0xff, 0xf1, 0x55, 0x00, 0x2f, 0xff, 0x15, 0x50, 0x02];

pub(crate) fn gt3x_log() -> Vec<u8> {
    let record = |kind: u8, after_s: u32, body: &[u8]| {
        let local_s = (TEN_O_CLOCK_MS / 1000) as u32 - 5 * 3600 + after_s;
        let bytes = [&[0x1e, kind][..], &local_s.to_le_bytes(), &(body.len() as u16).to_le_bytes(), body].concat();
        [bytes.clone(), vec![!bytes.iter().fold(0, |sum, byte| sum ^ byte)]].concat()
    };
    let wide = [341i16, -1, 2].map(i16::to_le_bytes).concat().repeat(2);
    [
        record(0, 0, &PACKED),
        record(2, 1, &[0, 16]),
        vec![0; 3],
        record(26, 1, &wide),
        record(0, 2, &[90]),
        record(26, 9, &wide),
    ]
    .concat()
}

pub(crate) fn gt3x(settings: &[u8], log: &[u8]) -> Vec<u8> {
    zip(&[("info.txt", settings), ("log.bin", log)])
}

#[test]
fn actigraph_in_each_packing_and_inside_an_archive() {
    let bytes = gt3x(GT3X_SETTINGS.as_bytes(), &gt3x_log());
    let loaded = read("a.gt3x", &bytes).unwrap();
    assert_eq!((loaded.recording.start.unix_ms, loaded.gaps_s()), (TEN_O_CLOCK_MS, vec![[2.0, 9.0]]));
    assert_eq!(
        (&loaded.chunks[0].raw, loaded.values(Signal::Acceleration)),
        (&[341.0, -1.0, 2.0].repeat(4), vec![1000.0; 6])
    );
    assert_eq!(read("all.zip", zip(&[("week/a.gt3x", &bytes)])).unwrap(), loaded);
    let old =
        read("a.gt3x", zip(&[("info.txt", GT3X_SETTINGS.as_bytes()), ("activity.bin", &PACKED.repeat(2))])).unwrap();
    assert_eq!(old.chunks[0], loaded.chunks[0]);
}

/// A time in column A and a heart rate in column C.
pub(crate) fn sheet() -> String {
    let row = |at: u32| {
        format!(
            "<row><c r=\"A9\" s=\"1\"><v>{}</v></c><c r=\"C9\"><f>1+1</f><v>7{at}</v></c></row>",
            45_352.0 + f64::from(36_000 + at) / 86_400.0
        )
    };
    let header =
        "<row><c t=\"s\"><v>0</v></c><c t=\"s\"><v>1</v></c><c t=\"inlineStr\"><is><t>h</t><t>r</t></is></c></row>";
    format!("<worksheet><sheetData>{header}{}</sheetData></worksheet>", [0, 1, 2].map(row).concat())
}

pub(crate) fn xlsx(sheet: &[u8]) -> Vec<u8> {
    zip(&[
        ("xl/workbook.xml", br#"<workbook><sheet name="Cover" r:id="a"/><sheet name="Data" r:id="b"/></workbook>"#),
        ("xl/_rels/workbook.xml.rels", br#"<R><Relationship Id="b" Target="/xl/2.xml"/><Relationship Id="a" Target="1.xml"/></R>"#),
        ("xl/sharedStrings.xml", b"<sst><si><t>time</t></si><si><t>this &amp; that</t></si></sst>"),
        ("xl/styles.xml", br#"<s><numFmt numFmtId="164" formatCode="d/m/yy\ h:mm"/><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></s>"#),
        ("xl/1.xml", b"<worksheet/>"),
        ("xl/2.xml", sheet),
    ])
}

#[test]
fn a_workbook_is_read_from_its_first_sheet_with_a_recording() {
    let loaded = read("a.xlsx", xlsx(sheet().as_bytes())).unwrap();
    assert_eq!(loaded.series(Signal::HeartRate), [(0.0, 70.0), (1.0, 71.0), (2.0, 72.0)]);
    assert!(loaded.recording.start.unix_ms == TEN_O_CLOCK_MS && loaded.warns("only \"Data\""));
}

#[test]
fn wfdb_in_flac() {
    let record = |flac| read_all(&disk(&[("a.hea", b"a 1 100 20\na.dat 516x2 100 16 0 0 0 0 II\n"), ("a.dat", flac)]));
    let expected: Vec<_> =
        (0..40).map(|index| (f64::from(index) / 200.0, f64::from(index * index % 97 - 48) / 100.0)).collect();
    assert_same(&record(FLAC).unwrap().series(Signal::Ecg), &expected, 1e-9, "FLAC");
    assert!(refusal(record(&FLAC[..FLAC.len() - 9])).contains("cut off"));
}
