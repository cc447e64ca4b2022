//! Serial-style services: byte pipes whose two ends are found by their properties.

use crate::driver::Output;
use crate::sim::{Board, battery_characteristic};
use crate::{Characteristic, Field, FieldKind, Request, Settings, Uuid};

pub(super) const NORDIC_UART: Uuid = Uuid(0x6e400001_b5a3_f393_e0a9_e50e24dcca9e);
const NORDIC_WRITE: Uuid = Uuid(0x6e400002_b5a3_f393_e0a9_e50e24dcca9e);
pub(super) const NORDIC_NOTIFY: Uuid = Uuid(0x6e400003_b5a3_f393_e0a9_e50e24dcca9e);
/// Nordic UART, HM-10 and Quintic.
pub(super) const SERVICES: &[Uuid] = &[NORDIC_UART, Uuid::short(0xFFE0), Uuid::short(0xFEE9)];
/// What a packet holds at the default MTU.
pub(super) const PACKET_BYTES: usize = 20;

pub(super) const SERVICE: Field =
    Field::new("service", "Service UUID", FieldKind::Uuid, "").help("Leave empty for Nordic UART, HM-10 or Quintic.");
pub(super) const NOTIFY: Field = Field::new("notify", "Data characteristic", FieldKind::Uuid, "")
    .help("Leave empty for the first one that notifies.");
pub(super) const WRITE: Field = Field::new("write", "Command characteristic", FieldKind::Uuid, "")
    .help("Leave empty for the first one that can be written.");

/// The UUIDs that a profile insists on.
#[derive(Clone, Copy)]
pub(super) struct Address {
    service: Option<Uuid>,
    notify: Option<Uuid>,
    write: Option<Uuid>,
}

#[derive(Clone, Copy)]
pub(super) struct Pipe {
    pub(super) service: Uuid,
    pub(super) notify: Uuid,
    pub(super) write: Option<Uuid>,
}

impl Address {
    pub(super) fn new(settings: &Settings) -> Self {
        Self { service: settings.uuid(&SERVICE), notify: settings.uuid(&NOTIFY), write: settings.uuid(&WRITE) }
    }

    pub(super) fn find(self, found: &[Characteristic]) -> Result<Pipe, String> {
        if found == [Characteristic::SERIAL_PORT] {
            return Ok(Pipe::SERIAL);
        }
        let suits = |service: Uuid| self.service.map_or(SERVICES.contains(&service), |wanted| wanted == service);
        let is = |wanted: Option<Uuid>, it: &Characteristic| wanted.is_none_or(|wanted| wanted == it.uuid);
        let data = found.iter().find(|it| suits(it.service) && it.notify && is(self.notify, it));
        let data =
            data.ok_or("The device has no data characteristic that matches its profile. Check the UUIDs there.")?;
        let command = found.iter().find(|it| it.service == data.service && it.write && is(self.write, it));
        Ok(Pipe { service: data.service, notify: data.uuid, write: command.map(|it| it.uuid) })
    }

    /// The pipe that a twin offers.
    pub(super) fn simulated(self) -> Pipe {
        let write = Some(self.write.unwrap_or(NORDIC_WRITE));
        Pipe { service: self.service.unwrap_or(NORDIC_UART), notify: self.notify.unwrap_or(NORDIC_NOTIFY), write }
    }
}

impl Pipe {
    pub(super) const SERIAL: Self =
        Self { service: Uuid::SERIAL_PORT, notify: Uuid::SERIAL_PORT, write: Some(Uuid::SERIAL_PORT) };

    pub(super) fn send(self, bytes: Vec<u8>, out: &mut Output) {
        out.requests.extend(self.write.filter(|_| !bytes.is_empty()).map(|to| Request::Write(to, bytes)));
    }

    /// Sends as much of a twin's byte stream as fills whole packets.
    pub(super) fn trickle(self, stream: &mut Vec<u8>, board: &mut Board) {
        let whole = stream.len() - stream.len() % PACKET_BYTES;
        stream[..whole].chunks(PACKET_BYTES).for_each(|packet| board.notify(self.notify, packet.to_vec()));
        stream.drain(..whole);
    }

    /// A twin's characteristics, the battery's among them.
    pub(super) fn characteristics(self) -> Vec<Characteristic> {
        let shared = self.write == Some(self.notify);
        let data = Characteristic::new(self.service, self.notify, if shared { "rwn" } else { "rn" });
        let command = self.write.filter(|_| !shared).map(|uuid| Characteristic::new(self.service, uuid, "w"));
        [data, battery_characteristic()].into_iter().chain(command).collect()
    }
}
