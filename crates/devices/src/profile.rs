//! Profiles: which wearable a device is, and whatever about it the user can change.

use crate::bytes::from_hex;
use crate::{Transport, Uuid, Wearable};
use serde_json::Value;

const VERSION: u64 = 1;
const MAX_CHANNELS: usize = 16;
const MEMBERS: [&str; 5] = ["tactus_profile", "name", "wearable", "settings", "channels"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FieldKind {
    Choice(&'static [&'static str]),
    /// From the first bound to the second.
    Number(f64, f64),
    Integer(u32, u32),
    Uuid,
    /// Hex bytes.
    Bytes,
    /// `name = hex bytes`, separated by semicolons.
    Commands,
    Text,
}

/// One thing that a profile can say. A field whose default is empty may be left empty.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    pub kind: FieldKind,
    pub default: &'static str,
    pub help: &'static str,
}

impl Field {
    pub(crate) const fn new(key: &'static str, label: &'static str, kind: FieldKind, default: &'static str) -> Self {
        Self { key, label, kind, default, help: "" }
    }

    /// The first option is the default.
    pub(crate) const fn choice(key: &'static str, label: &'static str, options: &'static [&'static str]) -> Self {
        Self::new(key, label, FieldKind::Choice(options), options[0])
    }

    pub(crate) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    /// Says what is wrong with a value.
    pub fn check(&self, text: &str) -> Result<(), String> {
        let fits_a_packet = |bytes: &Vec<u8>| bytes.len() <= 20;
        let (valid, wanted) = match self.kind {
            FieldKind::Choice(options) => (options.contains(&text), format!("one of: {}", options.join(", "))),
            FieldKind::Number(low, high) => (
                number(text).is_some_and(|value| (low..=high).contains(&value)),
                format!("a number from {low} to {high}"),
            ),
            FieldKind::Integer(low, high) => (
                text.parse().is_ok_and(|value| (low..=high).contains(&value)),
                format!("a whole number from {low} to {high}"),
            ),
            FieldKind::Uuid => (Uuid::parse(text).is_some(), "a UUID of 4 or 32 hex digits".into()),
            FieldKind::Bytes => {
                (from_hex(text).as_ref().is_some_and(fits_a_packet), "up to 20 hex bytes, such as 52 0A".into())
            }
            FieldKind::Commands => (
                commands(text).is_some_and(|list| list.iter().all(|command| fits_a_packet(&command.1))),
                "names and hex bytes, such as Low = 47 01; High = 47 02".into(),
            ),
            FieldKind::Text => (text.chars().count() <= 40, "at most 40 characters".into()),
        };
        if valid || text.is_empty() { Ok(()) } else { Err(format!("{} must be {wanted}.", self.label)) }
    }
}

fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok()
}

fn commands(text: &str) -> Option<Vec<(String, Vec<u8>)>> {
    let command = |entry: &str| {
        let (name, bytes) = entry.split_once('=')?;
        Some((name.trim().to_owned(), from_hex(bytes)?)).filter(|(name, bytes)| !name.is_empty() && !bytes.is_empty())
    };
    text.split(';').filter(|entry| !entry.trim().is_empty()).map(command).collect()
}

/// Values for some fields. They are always valid, and a field with none has its default.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings(Vec<(&'static str, String)>);

impl Settings {
    pub fn get(&self, field: &Field) -> &str {
        self.0.iter().find(|entry| entry.0 == field.key).map_or(field.default, |entry| &entry.1)
    }

    /// An empty value restores the default.
    pub fn set(&mut self, field: &Field, text: &str) -> Result<(), String> {
        let text = text.trim();
        let options = if let FieldKind::Choice(options) = field.kind { options } else { &[] };
        let text = options.iter().copied().find(|option| option.eq_ignore_ascii_case(text)).unwrap_or(text);
        field.check(text)?;
        self.0.retain(|entry| entry.0 != field.key);
        if !text.is_empty() && text != field.default {
            self.0.insert(self.0.partition_point(|entry| entry.0 < field.key), (field.key, text.into()));
        }
        Ok(())
    }

    pub(crate) fn number(&self, field: &Field) -> Option<f64> {
        number(self.get(field))
    }

    pub(crate) fn integer(&self, field: &Field) -> usize {
        self.get(field).parse().unwrap_or(0)
    }

    pub(crate) fn is_default(&self, field: &Field) -> bool {
        self.get(field) == field.default
    }

    pub(crate) fn uuid(&self, field: &Field) -> Option<Uuid> {
        Uuid::parse(self.get(field))
    }

    pub(crate) fn bytes(&self, field: &Field) -> Vec<u8> {
        from_hex(self.get(field)).unwrap_or_default()
    }

    pub(crate) fn commands(&self, field: &Field) -> Vec<(String, Vec<u8>)> {
        commands(self.get(field)).unwrap_or_default()
    }

    fn to_json(&self, fields: &[Field], separator: &str) -> String {
        let members = fields.iter().filter(|field| !self.get(field).is_empty()).map(|field| {
            let value = match (field.kind, self.number(field)) {
                (FieldKind::Number(..) | FieldKind::Integer(..), Some(value)) => value.to_string(),
                _ => Value::from(self.get(field)).to_string(),
            };
            format!("\"{}\": {value}", field.key)
        });
        members.collect::<Vec<_>>().join(separator)
    }

    fn from_json(json: &Value, fields: &[Field]) -> Result<Self, String> {
        let mut settings = Self::default();
        for (key, value) in
            json.as_object().ok_or("A profile's settings and each of its channels must be JSON objects.")?
        {
            let field = fields.iter().find(|field| field.key == key);
            let keys = || fields.iter().map(|field| field.key).collect::<Vec<_>>().join(", ");
            let field = field.ok_or_else(|| format!("There is no setting \"{key}\" among those here ({}).", keys()))?;
            match value {
                Value::Null => {}
                Value::String(text) => settings.set(field, text)?,
                other => settings.set(field, &other.to_string())?,
            }
        }
        Ok(settings)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    wearable: &'static Wearable,
    pub name: String,
    /// For [`Wearable::fields`].
    pub settings: Settings,
    /// For [`Wearable::channel_fields`], in the order that the device sends its values.
    pub channels: Vec<Settings>,
}

impl Profile {
    /// A wearable as it comes, with every assumption at its default.
    pub fn new(wearable: &'static Wearable) -> Self {
        let channels = vec![Settings::default(); usize::from(!wearable.channel_fields.is_empty())];
        Self { wearable, name: wearable.name.into(), settings: Settings::default(), channels }
    }

    /// The default profile of the wearable with this [`Wearable::id`].
    pub fn of(id: &str) -> Option<Self> {
        crate::WEARABLES.iter().find(|wearable| wearable.id == id).map(|wearable| Self::new(wearable))
    }

    /// The Polar H10's. Unlike [`Self::of`], it brings no other driver into a program.
    pub fn polar_h10() -> Self {
        Self::new(&crate::wearables::H10)
    }

    pub fn wearable(&self) -> &'static Wearable {
        self.wearable
    }

    pub fn transport(&self) -> Transport {
        (self.wearable.transport)(self)
    }

    /// Whether one of its fields or channel fields has any effect, given how the others are set.
    pub fn uses(&self, field: &Field) -> bool {
        !crate::wearables::is_idle(self, field)
    }

    /// Says what is wrong with the profile as a whole.
    pub fn check(&self) -> Result<(), String> {
        if !(1..=60).contains(&self.name.trim().chars().count()) {
            return Err("A profile needs a name of up to 60 characters.".into());
        }
        if !self.wearable.channel_fields.is_empty() && !(1..=MAX_CHANNELS).contains(&self.channels.len()) {
            return Err(format!("A profile needs from 1 to {MAX_CHANNELS} channels."));
        }
        Ok(())
    }

    pub fn to_json(&self) -> String {
        let mut members = vec![
            format!("\"tactus_profile\": {VERSION}"),
            format!("\"name\": {}", Value::from(self.name.as_str())),
            format!("\"wearable\": \"{}\"", self.wearable.id),
            format!("\"settings\": {{\n    {}\n  }}", self.settings.to_json(self.wearable.fields, ",\n    ")),
        ];
        if !self.channels.is_empty() {
            let line = |channel: &Settings| format!("{{ {} }}", channel.to_json(self.wearable.channel_fields, ", "));
            let lines: Vec<String> = self.channels.iter().map(line).collect();
            members.push(format!("\"channels\": [\n    {}\n  ]", lines.join(",\n    ")));
        }
        format!("{{\n  {}\n}}\n", members.join(",\n  "))
    }

    pub fn from_json(text: &str) -> Result<Self, String> {
        // What is left of another encoding once it has been read as UTF-8.
        if text.contains(['\0', char::REPLACEMENT_CHARACTER]) {
            return Err("This profile cannot be read. Save it as UTF-8 text.".into());
        }
        let json: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
            .map_err(|error| format!("This is not a profile, since it is not valid JSON: {error}."))?;
        match json["tactus_profile"].as_u64() {
            Some(VERSION) => {}
            Some(_) => return Err("This profile was made by a newer Tactus. Update the app to use it.".into()),
            None => return Err("This is not a profile: it has no \"tactus_profile\": 1.".into()),
        }
        let mut keys = json.as_object().into_iter().flat_map(|members| members.keys());
        if let Some(key) = keys.find(|key| !MEMBERS.contains(&key.as_str())) {
            return Err(format!("A profile has no member \"{key}\". Its members are {}.", MEMBERS.join(", ")));
        }
        let id = json["wearable"].as_str().unwrap_or_default();
        let mut profile = Self::of(id).ok_or_else(|| format!("The profile is for an unknown wearable, \"{id}\"."))?;
        let wearable = profile.wearable;
        profile.name = json["name"].as_str().unwrap_or(wearable.name).trim().into();
        if !json["settings"].is_null() {
            profile.settings = Settings::from_json(&json["settings"], wearable.fields)?;
        }
        if !wearable.channel_fields.is_empty() {
            let channel = |(json, number): (&Value, usize)| {
                Settings::from_json(json, wearable.channel_fields).map_err(|why| format!("Channel {number}: {why}"))
            };
            let channels = json["channels"].as_array().into_iter().flatten().zip(1..);
            profile.channels = channels.map(channel).collect::<Result<_, _>>()?;
        }
        profile.check().map(|()| profile)
    }
}
