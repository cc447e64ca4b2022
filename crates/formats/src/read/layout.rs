//! From a file's columns or signals to devices and channels.

use super::names::{Name, Role, conversion};
use crate::error::{Result, refuse};
use crate::{Answers, Topic};
use tactus_record::{Channel, ChannelId, Device, DeviceId, Item, Signal, Site};

/// One series of numbers in a file.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) label: String,
    pub(super) name: Name,
    /// The unit as the file spells it, which a signal that is not analysed keeps.
    pub(super) unit: String,
    /// From the stored number to that unit.
    pub(super) scale: f64,
    pub(super) offset: f64,
    pub(super) rate_hz: Option<f64>,
    pub(super) rails: Option<[f64; 2]>,
    /// The numbers add up what the signal gives one by one: steps so far, or the time of each beat.
    pub(super) is_running_total: bool,
    /// Acceleration as phones log it, whose size says nothing of its unit.
    pub(super) lacks_gravity: bool,
}

impl Column {
    pub(super) fn new(label: &str, name: Name, unit: &str) -> Self {
        Self {
            label: label.into(),
            name,
            unit: unit.into(),
            scale: 1.0,
            offset: 0.0,
            rate_hz: None,
            rails: None,
            is_running_total: false,
            lacks_gravity: false,
        }
    }

    pub(super) fn signal(&self) -> Option<Signal> {
        match self.name.role {
            Role::Value { signal, .. } => Some(signal),
            _ => None,
        }
    }

    pub(super) fn is_analysed(&self) -> bool {
        self.signal().is_some_and(|signal| signal != Signal::Other)
    }

    /// From the stored number to the signal's own unit.
    fn calibration(&self, signal: Signal) -> Option<(f64, f64)> {
        conversion(signal, self.name.unit).map(|(scale, offset)| (self.scale * scale, self.offset * scale + offset))
    }
}

/// The topic that settles a signal's unit.
pub(super) fn unit_topic(signal: Signal) -> Option<Topic> {
    match signal {
        Signal::Ecg => Some(Topic::EcgUnit),
        Signal::Acceleration => Some(Topic::AccelerationUnit),
        Signal::BeatInterval | Signal::PulseInterval => Some(Topic::IntervalUnit),
        _ => None,
    }
}

/// Puts the user's names and units in place of the file's.
pub(super) fn apply_answers(columns: &mut [Column], answers: &Answers) -> Result<()> {
    if let Some(given) = answers.get(&Topic::Columns) {
        let names: Vec<_> = given.split(',').collect();
        if names.len() > columns.len() {
            refuse!("{} column names were given, but the file has {}.", names.len(), columns.len());
        }
        for (index, column) in columns.iter_mut().enumerate() {
            let text = names.get(index).map_or("-", |name| name.trim());
            if text.is_empty() {
                continue;
            }
            let name = Name::of_column(text);
            if name.role == Role::Unknown {
                refuse!("\"{text}\" is not a column name that Tactus knows, such as t_s, ecg_mv, ppg, rr_ms or x_g.");
            }
            let site = if name.site == Site::Unknown { column.name.site } else { name.site };
            column.name = Name { role: name.role, site, unit: name.unit.or(column.name.unit) };
        }
    }
    for column in columns {
        if let Some(topic) = column.signal().and_then(unit_topic) {
            column.name.unit = topic.chosen(answers)?.or(column.name.unit);
        }
    }
    Ok(())
}

/// A channel and the columns that feed it.
pub(super) struct Track {
    pub(super) channel: Channel,
    pub(super) columns: Vec<usize>,
    /// For each column, when they differ in calibration and so cannot stay raw.
    pub(super) calibrations: Option<Vec<(f64, f64)>>,
    pub(super) is_running_total: bool,
}

impl Track {
    pub(super) fn raw(&self, axis: usize, stored: f64) -> f64 {
        self.calibrations.as_ref().map_or(stored, |each| stored * each[axis].0 + each[axis].1)
    }
}

/// The tracks, and the items that declare them.
pub(super) fn arrange(columns: &[Column], model: &str) -> (Vec<Track>, Vec<Item>) {
    let mut sites: Vec<Site> = Vec::new();
    let mut tracks = Vec::new();
    for (signal, members) in group_axes(columns) {
        let site = site_of(&columns[members[0]], columns);
        let device = sites.iter().position(|known| *known == site).unwrap_or_else(|| {
            sites.push(site);
            sites.len() - 1
        });
        let channel = Channel::new(ChannelId(tracks.len() as u16), DeviceId(device as u16), signal);
        tracks.push(calibrate(channel, members, columns));
    }
    let devices = sites.iter().zip(0..).map(|(&site, id)| {
        let name =
            if sites.len() > 1 && site != Site::Unknown { format!("{model} ({})", site.name()) } else { model.into() };
        Item::Device(Device { id: DeviceId(id), name, model: model.into(), site, spo2_calibration: None })
    });
    let items = devices.chain(tracks.iter().map(|track| Item::Channel(track.channel.clone()))).collect();
    (tracks, items)
}

/// A column with no site belongs to the only site named, unless it is an ECG's and that is no place for one.
fn site_of(column: &Column, columns: &[Column]) -> Site {
    let mut named = columns.iter().filter(|other| other.signal().is_some()).map(|other| other.name.site);
    let only =
        named.find(|site| *site != Site::Unknown).filter(|first| named.all(|s| s == *first || s == Site::Unknown));
    let is_electrical = column.signal().is_some_and(Signal::is_electrical);
    match only {
        Some(site) if column.name.site == Site::Unknown && (site == Site::Chest || !is_electrical) => site,
        _ => column.name.site,
    }
}

/// Joins x, y and z. An axis without its fellows, or a reading in an unknown unit, is kept as another signal.
fn group_axes(columns: &[Column]) -> Vec<(Signal, Vec<usize>)> {
    let mut groups: Vec<(Signal, Vec<usize>)> = Vec::new();
    let mut is_free = vec![true; columns.len()];
    for (index, column) in columns.iter().enumerate() {
        let Some(signal) = column.signal().filter(|_| is_free[index]) else { continue };
        let fellow = |axis| {
            (index..columns.len()).find(|&other| {
                let Column { name, rate_hz, .. } = &columns[other];
                let is_alike = name.site == column.name.site && *rate_hz == column.rate_hz;
                is_free[other] && is_alike && name.role == Role::Value { signal, axis }
            })
        };
        let members: Option<Vec<_>> = (0..signal.width()).map(fellow).collect();
        let is_usable = |members: &Vec<usize>| {
            signal == Signal::Ecg || members.iter().all(|&member| columns[member].calibration(signal).is_some())
        };
        let group = members.filter(is_usable).map_or((Signal::Other, vec![index]), |members| (signal, members));
        group.1.iter().for_each(|&member| is_free[member] = false);
        groups.push(group);
    }
    groups
}

fn calibrate(mut channel: Channel, members: Vec<usize>, columns: &[Column]) -> Track {
    let (first, signal) = (&columns[members[0]], channel.signal);
    if signal.width() == 1 && !first.label.is_empty() {
        channel.label = first.label.clone();
    }
    if signal == Signal::Other {
        channel.unit = first.unit.clone();
    } else if first.calibration(signal).is_none() {
        channel.unit.clear();
    }
    let calibration = |column: &Column| column.calibration(signal).unwrap_or((column.scale, column.offset));
    let each: Vec<_> = members.iter().map(|&member| calibration(&columns[member])).collect();
    let is_shared = each.iter().all(|calibration| *calibration == each[0]);
    if is_shared {
        (channel.scale, channel.offset) = each[0];
        channel.rails = first.rails;
    }
    channel.rate_hz = first.rate_hz;
    Track {
        channel,
        columns: members,
        calibrations: (!is_shared).then_some(each),
        is_running_total: first.is_running_total,
    }
}
