//! The wearables that Tactus knows.

mod abilities;
mod berry;
mod glasses;
mod movesense;
mod number;
mod own_board;
mod oximetry;
mod pinetime;
mod pipe;
mod polar;
mod standard;
mod total;
mod wellue;
mod wham;
mod wocket;
mod wristband;

pub(crate) use abilities::Gives;
pub use abilities::{Ability, Support};
pub(crate) use own_board::is_idle;
pub(crate) use polar::H10;

use crate::driver::Driver;
use crate::sim::Firmware;
use crate::{Characteristic, Field, Profile, Uuid};
use tactus_record::Site;

/// Where several would suit a device, the first is taken.
pub static WEARABLES: &[&Wearable] = &[
    &polar::H10,
    &polar::VERITY_SENSE,
    &polar::OH1,
    &polar::OTHER,
    &movesense::MOVESENSE,
    &wellue::ring::RING,
    &wellue::fingertip::PC_60,
    &berry::BERRY,
    &wellue::ecg::ER1,
    &wellue::ecg::ER2,
    &pinetime::PINETIME,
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
    /// A chooser lists the devices that advertise one of these.
    pub(crate) services: &'static [Uuid],
    pub(crate) marks: Marks,
    pub(crate) signals: Gives,
    pub(crate) transport: fn(&Profile) -> Transport,
    pub(crate) driver: fn(&Profile) -> Box<dyn Driver>,
    pub(crate) twin: fn(&Profile) -> Box<dyn Firmware>,
}

/// What else finds a wearable, and tells it from others with the same services.
#[derive(Debug)]
pub(crate) struct Marks {
    /// Its name holds one of these. They count only on a device that has one of its services.
    pub(crate) names: &'static [&'static str],
    /// A service that no other wearable has.
    pub(crate) own_service: Option<Uuid>,
    /// Services that it uses, but that are too common to look for.
    pub(crate) also_uses: &'static [Uuid],
}

impl Marks {
    const NONE: Self = Self { names: &[], own_service: None, also_uses: &[] };
}

impl PartialEq for Wearable {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Wearable {
    /// The wearable that a device is, when its name and services leave no doubt. Otherwise the user has to say.
    pub fn recognise(name: &str, found: &[Characteristic]) -> Option<&'static Self> {
        let has = |services: &[Uuid]| found.iter().any(|it| services.contains(&it.service));
        let by_name = |it: &Self| {
            let is_marked = it.marks.names.iter().any(|part| name.contains(part));
            it.name_prefix.is_some_and(|prefix| name.starts_with(prefix))
                || is_marked && (has(it.services) || has(it.marks.also_uses))
        };
        let by_own_service = |it: &Self| has(it.marks.own_service.as_slice());
        let by_service = |it: &Self| it.name_prefixes().next().is_none() && has(it.services);
        let certain = || WEARABLES.iter().copied().filter(|wearable| wearable.fields.is_empty());
        let ways: [&dyn Fn(&Self) -> bool; 3] = [&by_name, &by_own_service, &by_service];
        ways.iter().find_map(|matches| certain().find(|wearable| matches(wearable)))
    }

    /// How its Bluetooth name may begin. Many devices advertise no service, so a chooser must look for these too.
    pub fn name_prefixes(&self) -> impl Iterator<Item = &'static str> {
        self.name_prefix.into_iter().chain(self.marks.names.iter().copied())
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
        let mut services = Self::services_to_find(profiles);
        for &service in WEARABLES.iter().flat_map(|it| it.marks.also_uses).chain(&[Uuid::BATTERY_SERVICE]) {
            if !services.contains(&service) {
                services.push(service);
            }
        }
        services
    }
}

fn bluetooth(_: &Profile) -> Transport {
    Transport::Bluetooth
}
