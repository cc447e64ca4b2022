//! Several dated files as one recording.

use super::{Decode, Part};
use crate::error::{Result, refuse};
use crate::limits;
use std::collections::VecDeque;
use tactus_record::{ChannelId, Device, DeviceId, Item, Site, Start};

pub(super) fn join(parts: Vec<Part>) -> Result<Part> {
    if parts.iter().any(|part| part.start.time.is_none()) {
        refuse!("Only files that say when they start can be joined into one recording.");
    }
    if parts.windows(2).any(|pair| pair[0].start.utc_offset_min.is_some() != pair[1].start.utc_offset_min.is_some()) {
        refuse!("These files cannot be joined: some give their time zone and some do not.");
    }
    let first = parts.iter().map(|part| part.start).min_by_key(|start| start.time).unwrap_or_default();
    let start = Start { simulated: parts.iter().any(|part| part.start.simulated), ..first };
    let (mut opening, mut members) = (Vec::new(), Vec::new());
    let (mut devices, mut channels) = (Vec::<Device>::new(), 0);
    for part in parts {
        let shift_s = part.start.time.zip(first.time).map_or(0.0, |(own, first)| own.since_s(first));
        limits::check_duration(shift_s)?;
        let mut member = Member {
            decoder: part.decoder,
            shift_s,
            first_channel: channels,
            devices: vec![],
            held: VecDeque::new(),
            has_more: true,
        };
        for item in part.opening {
            match item {
                Item::Device(device) => member.devices.push(merge_device(&mut devices, device)),
                Item::Channel(_) => {
                    channels += 1;
                    limits::check_signals(channels.into())?;
                    opening.extend(member.adopt(item));
                }
                _ => opening.extend(member.adopt(item)),
            }
        }
        members.push(member);
    }
    opening.splice(..0, devices.into_iter().map(Item::Device));
    Ok(Part { start, opening, decoder: Box::new(Joined(members)) })
}

/// Files that name the same device share it.
fn merge_device(devices: &mut Vec<Device>, device: Device) -> DeviceId {
    let is_same = |known: &&mut Device| {
        known.name == device.name && (known.site == device.site || [known.site, device.site].contains(&Site::Unknown))
    };
    if let Some(known) = devices.iter_mut().find(is_same) {
        known.site = if known.site == Site::Unknown { device.site } else { known.site };
        return known.id;
    }
    let id = DeviceId(devices.len() as u16);
    devices.push(Device { id, ..device });
    id
}

struct Member {
    decoder: Box<dyn Decode>,
    shift_s: f64,
    /// Read but not yet given out, in order of time.
    held: VecDeque<Item>,
    has_more: bool,
    first_channel: u16,
    /// The recording's id for each of the file's own.
    devices: Vec<DeviceId>,
}

impl Member {
    fn adopt(&self, mut item: Item) -> Option<Item> {
        item.shift(self.shift_s);
        item.renumbered(
            |own| self.devices.get(usize::from(own.0)).copied(),
            |own| Some(ChannelId(own.0 + self.first_channel)),
        )
    }
}

struct Joined(Vec<Member>);

impl Decode for Joined {
    fn step(&mut self, items: &mut Vec<Item>) -> Result<bool> {
        for member in &mut self.0 {
            while member.held.is_empty() && member.has_more {
                let mut read = Vec::new();
                member.has_more = member.decoder.step(&mut read)?;
                member.held = in_order(read).into_iter().filter_map(|item| member.adopt(item)).collect();
            }
        }
        let next_s = |member: &Member| member.held.front().map_or(f64::INFINITY, begins_s);
        let earliest = self.0.iter_mut().min_by(|one, other| next_s(one).total_cmp(&next_s(other)));
        let item = earliest.and_then(|member| member.held.pop_front());
        let has_more = item.is_some();
        items.extend(item);
        Ok(has_more)
    }
}

/// Items without a length come before all others.
fn begins_s(item: &Item) -> f64 {
    match item {
        Item::Samples(chunk) => chunk.span().map_or(0.0, |span| span.start_s),
        Item::Gap(gap) => gap.span.start_s,
        _ => f64::NEG_INFINITY,
    }
}

/// Sorts by time and cuts long chunks, so that a format with long records still keeps its channels side by side.
pub(super) fn in_order(items: Vec<Item>) -> Vec<Item> {
    const SLICE_S: f64 = Item::MAX_SKEW_S / 2.0;
    let mut ordered = Vec::with_capacity(items.len());
    for item in items {
        match item {
            Item::Samples(chunk) if chunk.span().is_none_or(|span| span.duration_s() > SLICE_S) => {
                let mut from = 0;
                while from < chunk.len() {
                    let to = chunk.count_before(chunk.time_s(from) + SLICE_S).max(from + 1);
                    ordered.push(Item::Samples(chunk.slice(from..to)));
                    from = to;
                }
            }
            _ => ordered.push(item),
        }
    }
    ordered.sort_by(|one, other| begins_s(one).total_cmp(&begins_s(other)));
    ordered
}
