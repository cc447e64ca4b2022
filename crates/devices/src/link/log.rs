//! A link's recent traffic, as text that a person can read and a link can replay.

use crate::bytes::{from_hex, to_hex};
use crate::{Characteristic, Input, Profile, Request, Uuid};
use tactus_record::report::DEMO_NOTICE;

const HEADING: &str = "Tactus packet log 1";
/// A report is some lines for people, an empty one, and then a log.
pub(super) const REPORT_HEADING: &str = "Tactus device report";
/// A power of two, as the capacity of a growing list is.
const MAX_ENTRIES: usize = 8192;
/// A connection's opening exchange is kept however old it is, since nothing after it replays without it.
const OPENING_ENTRIES: usize = 100;
const MAX_TIME_S: f64 = 1e8;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Event {
    In(Input),
    Out(Request),
    /// Entries were left out here.
    Cut,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PacketLog {
    profile: Profile,
    pub(super) start_s: f64,
    pub(super) is_simulated: bool,
    /// With seconds since the link was made.
    pub(super) entries: Vec<(f64, Event)>,
}

impl PacketLog {
    pub(super) fn new(profile: Profile, start_s: f64) -> Self {
        Self { profile, start_s, is_simulated: false, entries: Vec::new() }
    }

    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Whether the traffic is a twin's.
    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    pub(super) fn add(&mut self, now_s: f64, event: Event) {
        self.entries.push((now_s - self.start_s, event));
        if self.entries.len() >= MAX_ENTRIES {
            let keep_from = MAX_ENTRIES / 2;
            let is_opening = |entry: &(f64, Event)| matches!(entry.1, Event::In(Input::Connected(_)));
            let opening = self.entries[..keep_from].iter().rposition(is_opening).unwrap_or(0);
            let cut = opening + OPENING_ENTRIES..keep_from;
            if !cut.is_empty() {
                let resumes_s = self.entries[keep_from].0;
                self.entries.splice(cut, [(resumes_s, Event::Cut)]);
            }
            self.entries.drain(..opening);
        }
    }

    /// The newest `count` entries, oldest first.
    pub fn last_lines(&self, count: usize) -> Vec<String> {
        let newest = &self.entries[self.entries.len().saturating_sub(count)..];
        newest.iter().map(|(t_s, event)| format!("{t_s:.4} {}", describe(event)).trim_end().into()).collect()
    }

    pub fn to_text(&self) -> String {
        let profile = self.profile.to_json().replace('\n', "");
        let demo = if self.is_simulated { format!("{DEMO_NOTICE}\n") } else { String::new() };
        format!("{HEADING}\n{demo}{profile}\n{}\n", self.last_lines(usize::MAX).join("\n"))
    }

    /// Reads a log, or the log in a [`crate::Link::report`].
    pub fn from_text(text: &str) -> Result<Self, String> {
        if text.contains('\0') {
            return Err("This packet log cannot be read. Save it as UTF-8 text.".into());
        }
        let text = text.trim_start_matches('\u{feff}');
        let is_report = text.starts_with(REPORT_HEADING);
        let lines = text.lines().map(str::trim).zip(1..).skip_while(|(line, _)| is_report && *line != HEADING);
        let mut lines = lines.filter(|(line, _)| !line.is_empty()).peekable();
        if lines.next().is_none_or(|(line, _)| line != HEADING) {
            return Err(format!("This is not a packet log that this version can read: it should begin \"{HEADING}\"."));
        }
        let is_simulated = lines.next_if(|(line, _)| *line == DEMO_NOTICE).is_some();
        let profile = Profile::from_json(lines.next().map_or("", |(line, _)| line))?;
        let mut log = Self { is_simulated, ..Self::new(profile, 0.0) };
        for (line, number) in lines {
            let earliest_s = log.entries.last().map_or(0.0, |entry| entry.0);
            let entry = parse(line).filter(|entry| (earliest_s..MAX_TIME_S).contains(&entry.0));
            log.entries.push(entry.ok_or_else(|| format!("Line {number} of the packet log is damaged."))?);
        }
        Ok(log)
    }
}

fn describe(event: &Event) -> String {
    match event {
        Event::Cut => "cut".into(),
        Event::Out(Request::Connect) => "connect".into(),
        Event::Out(Request::Disconnect) => "disconnect".into(),
        Event::Out(Request::Read(uuid)) => format!("read {}", uuid.brief()),
        Event::Out(Request::Subscribe(uuid)) => format!("subscribe {}", uuid.brief()),
        Event::Out(Request::Write(uuid, bytes)) => format!("write {} {}", uuid.brief(), to_hex(bytes)),
        Event::In(Input::Connected(found)) => found.iter().fold("connected".into(), |line, found| {
            format!("{line} {}/{}/{}", found.service.brief(), found.uuid.brief(), found.access())
        }),
        Event::In(Input::Done(bytes)) => format!("done {}", to_hex(bytes)),
        Event::In(Input::Failed(why)) => format!("failed {}", why.replace(['\n', '\r'], " ")),
        Event::In(Input::Notified(uuid, bytes)) => format!("packet {} {}", uuid.brief(), to_hex(bytes)),
        Event::In(Input::Disconnected) => "disconnected".into(),
        Event::In(Input::Control(key, option)) => format!("control {key} {option}"),
        Event::In(Input::Stored { receipt, ago_s }) => format!("stored {receipt} {ago_s}"),
        Event::In(Input::Close) => "close".into(),
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(' ').unwrap_or((text, ""))
}

fn parse(line: &str) -> Option<(f64, Event)> {
    let (time, rest) = first_word(line);
    let (verb, rest) = first_word(rest);
    let (subject, detail) = first_word(rest);
    let event = match verb {
        "cut" => Event::Cut,
        "connect" => Event::Out(Request::Connect),
        "disconnect" => Event::Out(Request::Disconnect),
        "read" => Event::Out(Request::Read(Uuid::parse(rest)?)),
        "subscribe" => Event::Out(Request::Subscribe(Uuid::parse(rest)?)),
        "write" => Event::Out(Request::Write(Uuid::parse(subject)?, from_hex(detail)?)),
        "connected" => Event::In(Input::Connected(rest.split_whitespace().map(characteristic).collect::<Option<_>>()?)),
        "done" => Event::In(Input::Done(from_hex(rest)?)),
        "failed" => Event::In(Input::Failed(rest.into())),
        "packet" => Event::In(Input::Notified(Uuid::parse(subject)?, from_hex(detail)?)),
        "disconnected" => Event::In(Input::Disconnected),
        "control" => Event::In(Input::Control(subject.into(), detail.parse().ok()?)),
        "stored" => Event::In(Input::Stored { receipt: subject.parse().ok()?, ago_s: detail.parse().ok()? }),
        "close" => Event::In(Input::Close),
        _ => return None,
    };
    Some((time.parse().ok()?, event))
}

fn characteristic(word: &str) -> Option<Characteristic> {
    let mut parts = word.split('/');
    Some(Characteristic::new(Uuid::parse(parts.next()?)?, Uuid::parse(parts.next()?)?, parts.next()?))
}
