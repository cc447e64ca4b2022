//! GENEActiv's `.bin`, which is text: settings, then pages that each have a time and a line of hexadecimal samples.

use super::DAMAGED;
use crate::Answers;
use crate::calendar::{DateOrder, parse_offset_min, parse_start, set_zone};
use crate::error::{Error, Result, refuse};
use crate::limits::is_sane;
use crate::read::files::Files;
use crate::read::formats::Format;
use crate::read::names::site_in;
use crate::read::packets::Packets;
use crate::read::sampled::signed;
use crate::read::text::Lines;
use crate::read::{CUT_OFF, Decode, Part};
use std::collections::BTreeMap;
use tactus_record::{Item, Note, WallTime};

pub(in crate::read) const FORMAT: Format = Format {
    extensions: &["bin"],
    recognises: |probe| probe.mentions("Device Identity") && probe.mentions("Device Unique Serial Code:"),
    open,
};

const PAGE_TIME: &str = "Page Time";
const MAX_HEADER_LINES: u64 = 200;
const SAMPLE_DIGITS: usize = 12;
const PAGE_SAMPLES: usize = 300;
/// The axes differ in calibration, so samples are kept calibrated, in steps of this size.
const STEP_MG: f64 = 0.1;

fn open(files: &Files, name: &str, _: &Answers) -> Result<Part> {
    let (mut lines, mut settings) = (Lines::new(files.stream(name)?)?, BTreeMap::new());
    while !settings.contains_key(PAGE_TIME) {
        let Some(line) = lines.next()?.filter(|line| line.number < MAX_HEADER_LINES) else {
            refuse!("The GENEActiv file holds no page of samples.");
        };
        let setting = line.text.split_once(':');
        settings.extend(setting.map(|(key, value)| (key.to_owned(), value.trim_matches([' ', '\0']).to_owned())));
    }
    let text = |key: &str| settings.get(key).map_or("", String::as_str);
    let number = |key: &str| {
        let number = text(key).trim_end_matches("Hz").trim().replace(',', ".").parse().ok();
        let is_usable = |number: &f64| is_sane(*number) && (number.abs() >= 1.0 || key.ends_with("offset"));
        number.filter(is_usable).ok_or_else(|| Error::Refused(format!("The GENEActiv file has no usable \"{key}\".")))
    };
    let line = |axis: char| Result::Ok((number(&format!("{axis} gain"))?, number(&format!("{axis} offset"))?));
    let calibration = [line('x')?, line('y')?, line('z')?];
    let mut start = parse_start(text(PAGE_TIME), DateOrder::Ymd);
    let Some(zero) = start.time else { refuse!("The GENEActiv file's first page has no time.") };
    if let Some(offset_min) = parse_offset_min(text("Time Zone")).filter(|_| !text("Time Zone").is_empty()) {
        set_zone(&mut start, offset_min);
    }
    let (site, rate_hz) = (site_in(text("Device Location Code")), number("Measurement Frequency")?);
    let (packets, opening) = Packets::new("GENEActiv", site, rate_hz, STEP_MG)?;
    let pages = Pages { lines, packets, calibration, rate_hz, zero, page_s: Some(0.0), is_pressed: false };
    Ok(Part { start, opening, decoder: Box::new(pages) })
}

struct Pages {
    lines: Lines,
    packets: Packets,
    /// Each axis's gain and offset.
    calibration: [(f64, f64); 3],
    rate_hz: f64,
    zero: WallTime,
    /// The time of the page whose samples come next.
    page_s: Option<f64>,
    is_pressed: bool,
}

impl Decode for Pages {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        let Some(line) = self.lines.next()? else {
            items.extend((self.lines.is_cut() || self.page_s.is_some()).then(|| Item::Warning(CUT_OFF.into())));
            self.packets.end_at(0.0, items);
            return Ok(false);
        };
        let text = line.text.trim();
        if let Some((key, value)) = text.split_once(':') {
            if key == PAGE_TIME {
                self.page_s = parse_start(value, DateOrder::Ymd).time.map(|time| time.since_s(self.zero));
            }
            return Ok(true);
        } else if text.len() < SAMPLE_DIGITS || text == "Recorded Data" {
            return Ok(true);
        }
        let word = |digits: &[u8]| u64::from_str_radix(std::str::from_utf8(digits).ok()?, 16).ok();
        let words: Option<Vec<_>> = text.as_bytes().chunks_exact(SAMPLE_DIGITS).map(word).collect();
        let Some((page_s, words)) = self.page_s.take().zip(words) else {
            items.push(Item::Warning(DAMAGED.into()));
            return Ok(true);
        };
        items.extend((line.is_open && words.len() < PAGE_SAMPLES).then(|| Item::Warning(CUT_OFF.into())));
        let mut raw = Vec::with_capacity(3 * words.len());
        // Twelve bits for each axis, ten for light, and one for the button.
        for (word, index) in words.into_iter().zip(0u32..) {
            raw.extend([36, 24, 12].into_iter().zip(self.calibration).map(|(shift, (gain, offset))| {
                ((f64::from(signed((word >> shift) as u32, 12)) * 100.0 - offset) / gain * 1000.0 / STEP_MG).round()
            }));
            if !std::mem::replace(&mut self.is_pressed, word & 2 != 0) && self.is_pressed {
                items.push(Item::Note(Note { t_s: page_s + f64::from(index) / self.rate_hz, text: "Button".into() }));
            }
        }
        self.packets.push(page_s, &raw, items);
        Ok(true)
    }
}
