//! The wearables that Tactus knows.

mod glasses;
mod number;
mod own_board;
mod pipe;
mod polar;
mod standard;
mod total;
mod wham;
mod wocket;
mod wristband;

pub(crate) use own_board::is_idle;

use crate::driver::Driver;
use crate::sim::Firmware;
use crate::{Characteristic, Field, Profile, Uuid};
use tactus_record::Site;

/// Where several would suit a device, the first is taken.
pub static WEARABLES: &[&Wearable] = &[
    &polar::H10,
    &polar::VERITY_SENSE,
    &polar::OH1,
    &standard::OXIMETER,
    &standard::CUFF,
    &standard::THERMOMETER,
    &standard::STRAP,
    &standard::FOOT_POD,
    &wristband::WRISTBAND,
    &wham::WHAM,
    &glasses::GLASSES,
    &wocket::WOCKET,
    &own_board::OWN_BOARD,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Bluetooth,
    Serial { baud_rate: u32 },
}

#[derive(Debug)]
pub struct Wearable {
    /// Stored in profiles, so it never changes.
    pub id: &'static str,
    pub name: &'static str,
    /// What it measures, in a few words.
    pub gives: &'static str,
    /// Where it is usually worn.
    pub site: Site,
    /// What its profile can say. For a prototype, these are the things that its authors did not publish.
    pub fields: &'static [Field],
    /// What its profile can say of each channel; empty when the channels are fixed.
    pub channel_fields: &'static [Field],
    /// How its Bluetooth name begins, if that tells it apart.
    pub name_prefix: Option<&'static str>,
    pub(crate) services: &'static [Uuid],
    pub(crate) transport: fn(&Profile) -> Transport,
    pub(crate) driver: fn(&Profile) -> Box<dyn Driver>,
    pub(crate) twin: fn(&Profile) -> Box<dyn Firmware>,
}

impl PartialEq for Wearable {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Wearable {
    /// The wearable that a device is, when its name and services leave no doubt. Otherwise the user has to say.
    pub fn recognise(name: &str, found: &[Characteristic]) -> Option<&'static Self> {
        let offers = |wearable: &Self| found.iter().any(|it| wearable.services.contains(&it.service));
        let certain = || WEARABLES.iter().copied().filter(|wearable| wearable.fields.is_empty());
        let named = certain().find(|wearable| wearable.name_prefix.is_some_and(|prefix| name.starts_with(prefix)));
        let unnamed_polar = polar::has_measurement_service(found).then_some(&polar::H10);
        named
            .or(unnamed_polar)
            .or_else(|| certain().find(|wearable| wearable.name_prefix.is_none() && offers(wearable)))
    }

    /// The services that mark a device as one of the known wearables or of these profiles.
    pub fn services_to_find(profiles: &[Profile]) -> Vec<Uuid> {
        let own = profiles.iter().filter_map(|profile| profile.settings.uuid(&pipe::SERVICE));
        let mut services = Vec::new();
        for service in WEARABLES.iter().flat_map(|wearable| wearable.services).copied().chain(own) {
            if !services.contains(&service) {
                services.push(service);
            }
        }
        services
    }

    /// Every service that a driver may then use. A browser hides those that were not asked for.
    pub fn services_to_use(profiles: &[Profile]) -> Vec<Uuid> {
        [Self::services_to_find(profiles), vec![Uuid::BATTERY_SERVICE]].concat()
    }
}

fn bluetooth(_: &Profile) -> Transport {
    Transport::Bluetooth
}
