//! Excel workbooks. A sheet is turned into lines of text, and read as any other table.

use super::files::Files;
use super::formats::Format;
use super::text::{Blocks, Lines};
use super::xml::{Node, Xml};
use super::{Part, table};
use crate::Answers;
use crate::calendar::{DAY_S, SPREADSHEET_EPOCH_S, clock_text};
use crate::error::{Error, Result, excerpt, refuse};
use crate::limits::{MAX_HELD_BYTES, MAX_LINE_BYTES};
use std::collections::BTreeMap;
use std::rc::Rc;
use tactus_record::Item;

pub(super) const FORMAT: Format = Format { extensions: &["xlsx", "xlsm"], recognises: |probe| probe.holds(BOOK), open };

const BOOK: &str = "xl/workbook.xml";
const MAX_SHEETS: usize = 20;
const MAX_COLUMNS: usize = 16_384;
const MAX_STYLES: usize = 1 << 16;
/// Some workbooks count their days from 1904.
const LATER_EPOCH_DAYS: f64 = 1462.0;

/// What cells refer to.
#[derive(Default)]
struct Book {
    /// Each one's name and file.
    sheets: Vec<(String, String)>,
    strings: Vec<String>,
    /// For each style, whether it shows a number as a date or a time.
    is_time: Vec<bool>,
    epoch_days: f64,
}

/// Reads the first sheet that holds a recording.
fn open(files: &Files, name: &str, answers: &Answers) -> Result<Part> {
    let (files, members) = files.container(name)?;
    let book = Rc::new(Book::read(&files, &members)?);
    let mut failure = None;
    for (title, path) in &book.sheets {
        let cells = || Ok(Cells { xml: Xml::new(files.stream(path)?, "<")?, book: book.clone(), row: Row::default() });
        match table::read(&|| cells().map(Lines::of), name, answers) {
            Ok(mut part) => {
                let only = format!("Of the workbook's sheets, only \"{}\" is read.", excerpt(title));
                part.opening.extend((book.sheets.len() > 1).then_some(Item::Warning(only)));
                return Ok(part);
            }
            Err(error @ Error::Unclear(_)) if !matches!(failure, Some(Error::Unclear(_))) => failure = Some(error),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    Err(failure.unwrap_or(Error::Refused("The workbook has no sheets.".into())))
}

impl Book {
    fn read(files: &Files, members: &[String]) -> Result<Self> {
        let walk = |path: &str, take: &mut dyn FnMut(Node) -> Result<()>| {
            if members.iter().any(|member| member == path) && !Xml::new(files.stream(path)?, "<")?.walk(take)? {
                refuse!("The workbook is cut off.");
            }
            Ok(())
        };
        let mut book = Self::default();
        walk(BOOK, &mut |node| {
            let Node::Open(tag) = node else { return Ok(()) };
            let text = |name| tag.get(name).unwrap_or_default().into_owned();
            match tag.name() {
                "sheet" if book.sheets.len() < MAX_SHEETS => book.sheets.push((text("name"), text("id"))),
                "workbookPr" if ["1", "true"].contains(&&*text("date1904")) => book.epoch_days = LATER_EPOCH_DAYS,
                _ => {}
            }
            Ok(())
        })?;
        walk("xl/_rels/workbook.xml.rels", &mut |node| {
            if let Node::Open(tag) = node
                && let (Some(id), Some(target)) = (tag.get("Id"), tag.get("Target"))
                && let Some((_, path)) = book.sheets.iter_mut().find(|(_, known)| *known == id)
            {
                *path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
            }
            Ok(())
        })?;
        let (mut string, mut held_bytes) = (String::new(), 0);
        walk("xl/sharedStrings.xml", &mut |node| {
            match node {
                Node::Close("t", text) => {
                    string += text;
                    held_bytes += text.len();
                }
                Node::Close("si", _) => {
                    book.strings.push(std::mem::take(&mut string));
                    held_bytes += size_of::<String>();
                }
                _ => {}
            }
            if held_bytes > MAX_HELD_BYTES {
                refuse!("The workbook holds over {} MB of text. Save it as CSV and open that.", MAX_HELD_BYTES >> 20);
            }
            Ok(())
        })?;
        let (mut own_formats, mut is_in_cells) = (BTreeMap::new(), false);
        walk("xl/styles.xml", &mut |node| {
            match node {
                Node::Open(tag) => match (tag.name(), tag.get("numFmtId").and_then(|id| id.parse::<u16>().ok())) {
                    ("numFmt", Some(id)) => {
                        _ = own_formats.insert(id, shows_time(&tag.get("formatCode").unwrap_or_default()))
                    }
                    ("cellXfs", _) => is_in_cells = true,
                    ("xf", id) if is_in_cells && book.is_time.len() < MAX_STYLES => {
                        let id = id.unwrap_or(0);
                        book.is_time.push(own_formats.get(&id).copied().unwrap_or(matches!(id, 14..=22 | 45..=47)));
                    }
                    _ => {}
                },
                Node::Close(name, _) => is_in_cells &= name != "cellXfs",
            }
            Ok(())
        })?;
        Ok(book)
    }

    /// A spreadsheet's number of days, as a date and time or else as a length of time.
    fn time_text(&self, days: f64) -> Option<String> {
        /// Below this a number is a length of time: nothing was recorded in the spring of 1900.
        const FIRST_DATE_DAYS: f64 = 100.0;
        if days >= FIRST_DATE_DAYS {
            let text = clock_text((days + self.epoch_days) * DAY_S - SPREADSHEET_EPOCH_S)?;
            return Some(text.trim_end_matches("T00:00:00.000").into());
        }
        let ms = Some((days * DAY_S * 1e3).round()).filter(|ms| *ms >= 0.0)? as u64;
        Some(format!("{}:{:02}:{:02}.{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000))
    }
}

/// Whether a number format has a part of a date or time outside its quotes, colours and escapes.
fn shows_time(code: &str) -> bool {
    let unquoted: String = code.replace("&quot;", "\"").to_lowercase().split('"').step_by(2).collect();
    let plain: String = unquoted.split(['[', ']']).step_by(2).collect();
    let mut pieces = plain.split('\\');
    let has_part = |piece: &str| piece.contains(['y', 'd', 'h', 's']);
    pieces.next().is_some_and(has_part) || pieces.any(|piece| piece.get(1..).is_some_and(has_part))
}

struct Cells {
    xml: Xml,
    book: Rc<Book>,
    row: Row,
}

#[derive(Default)]
struct Row {
    line: String,
    /// How many cells the line has.
    columns: usize,
    is_shared: bool,
    is_time: bool,
}

impl Row {
    fn take(&mut self, node: Node, book: &Book, out: &mut Vec<u8>) {
        match node {
            Node::Open(tag) if tag.name() == "c" => {
                let place = tag.get("r").unwrap_or_default();
                let letters = place.bytes().take_while(u8::is_ascii_uppercase).take(3);
                let column = letters.fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1);
                let column = column.max(self.columns + 1).min(MAX_COLUMNS);
                self.line.extend(std::iter::repeat_n('\t', column - self.columns.max(1)));
                self.columns = column;
                let kind = tag.get("t").unwrap_or_default();
                let style = tag.get("s").and_then(|style| book.is_time.get(style.parse::<usize>().ok()?));
                (self.is_shared, self.is_time) = (kind == "s", matches!(&*kind, "" | "n") && style == Some(&true));
            }
            Node::Close("v" | "t", text) if self.line.len() <= MAX_LINE_BYTES => {
                let meant = match (self.is_shared, self.is_time) {
                    (true, _) => text.parse().ok().and_then(|index: usize| book.strings.get(index).cloned()),
                    (_, true) => text.parse().ok().and_then(|days| book.time_text(days)),
                    _ => None,
                };
                self.line += &meant.as_deref().unwrap_or(text).replace(['\t', '\n', '\r'], " ");
            }
            Node::Close("row", _) => out.extend(std::mem::take(self).line.bytes().chain([b'\n'])),
            _ => {}
        }
    }
}

impl Blocks for Cells {
    fn next_block(&mut self) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        while out.len() < 1 << 16 {
            let mut take = |node: Node| {
                self.row.take(node, &self.book, &mut out);
                Ok(())
            };
            if self.xml.is_cut || !self.xml.step(&mut take)? {
                break;
            }
        }
        Ok(out)
    }

    fn is_cut(&self) -> bool {
        self.xml.is_cut
    }
}
