//! What a column's name or a signal's label says it holds.

use tactus_record::{Signal, Site};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// One value of a signal's sample; `axis` is zero unless the sample has several.
    Value {
        signal: Signal,
        axis: usize,
    },
    Time,
    Date,
    SensorTime,
    Note,
    /// Present in an export of demo data.
    Simulated,
    /// The time of each beat, from which the intervals follow.
    BeatTime,
    Ignored,
    Unknown,
}

impl Role {
    pub(super) fn of(signal: Signal) -> Self {
        Self::Value { signal, axis: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Name {
    pub(super) role: Role,
    pub(super) site: Site,
    pub(super) unit: Option<&'static str>,
}

/// Each unit's spellings, its own first.
const UNITS: &[&str] = &[
    "s sec secs second seconds",
    "ms msec millis millisecond milliseconds",
    "us usec micros microseconds",
    "ns nanos nanoseconds",
    "1024ths",
    "min minutes",
    "h hours",
    "days",
    "samples",
    "v volt volts",
    "mv millivolt millivolts",
    "uv microv microvolt microvolts",
    "raw adc adu au nu",
    "g",
    "mg",
    "mps2",
    "bpm",
    "pct percent",
    "c degc celsius",
    "f degf fahrenheit",
    "mmhg",
    "m",
    "km",
    "mps",
    "kmh",
    "rpm spm",
];
const SYMBOLS: &[(&str, &str)] = &[
    ("µ", "u"),
    ("μ", "u"),
    ("²", "2"),
    ("^", ""),
    ("1/1024 seconds", " 1024ths"),
    ("1/1024 sec", " 1024ths"),
    ("1/1024 s", " 1024ths"),
    ("1/1024s", " 1024ths"),
    ("1/1024", " 1024ths"),
    ("m/(s2)", " mps2"),
    ("m/sec2", " mps2"),
    ("m/s/s", " mps2"),
    ("m/s2", " mps2"),
    ("ms-2", " mps2"),
    ("m_s2", " mps2"),
    ("m/s", " mps"),
    ("km/h", " kmh"),
    ("count/min", " bpm"),
    ("beats per minute", " bpm"),
    ("beats/min", " bpm"),
    ("/min", " rpm"),
    ("%", " pct"),
    ("hh:mm:ss.mmm", ""),
    ("hh:mm:ss", ""),
];
/// Words that add nothing to what a column holds.
const FILLERS: &str =
    "raw signal value values data lead channel ch filtered wave left right in of utc local iso unix cal";
const LEADS: &str = "i ii iii avr avl avf v v1 v2 v3 v4 v5 v6 mli mlii mliii ml2 ml5 mcl mcl1 mv1 mv2 cm2 cm4 cm5 cc5";
/// Each signal's names, for each axis.
const SIGNALS: &[(Signal, &[&str])] = &[
    (Signal::Ecg, &["ecg ekg electrocardiogram"]),
    (Signal::Ppg, &["ppg pleth plethwv plethysmogram bvp pulsewave ppggreen green photoplethysmogram"]),
    (Signal::Red, &["red ppgred redppg redled"]),
    (Signal::Infrared, &["ir infrared ppgir irppg irled"]),
    (Signal::Acceleration, &["x", "y", "z"]),
    (
        Signal::BeatInterval,
        &["rr rri rrinterval rrintervals rrs rtor ibi nn nni nninterval nnintervals interbeatinterval beatinterval"],
    ),
    (Signal::PulseInterval, &["pp ppi ppinterval pulseinterval"]),
    (Signal::HeartRate, &["hr hrate heartrate bpm pulse pulserate herzfrequenz puls"]),
    (Signal::Counts, &["counts activitycounts activitycount vectormagnitude"]),
    (Signal::WocketCounts, &["wocketcounts"]),
    (Signal::Steps, &["steps stepcount"]),
    (Signal::Distance, &["distancestep"]),
    (Signal::Cadence, &["cadence"]),
    (Signal::Speed, &["speed"]),
    (Signal::Spo2, &["spo2 sao2 osat oxygensaturation oxygenlevel bloodoxygen o2saturation"]),
    (Signal::BodyTemperature, &["bodytemperature bodytemp"]),
    (Signal::SkinTemperature, &["skintemperature skintemp"]),
    (Signal::BloodPressure, &["systolic", "diastolic", "meanpressure"]),
    (Signal::Battery, &["battery"]),
];
const ROLES: &[(Role, &str)] = &[
    (Role::Time, "t ts time times timestamp timestamps datetime elapsed elapsedtime timeelapsed secondselapsed"),
    (Role::Time, "phonetimestamp headertimestamp unixtime epoch epochtime zeit uhrzeit zeitstempel temps tiempo"),
    (Role::Time, "starttime startdate timestampformatted dateandtime timer systemtime sampletime relativetime"),
    (Role::Date, "date day datum fecha"),
    (Role::SensorTime, "sensortime sensortimestamp"),
    (Role::Note, "note notes comment comments marker event annotation"),
    (Role::BeatTime, "beat beats beattime beattimes rpeak rpeaks rpeaktime rpeaktimes peak peaks peaktime peaktimes"),
    (Role::Simulated, "simulated"),
    (Role::Ignored, "index idx id n no row sample samplenumber unnamed gap line"),
];

pub(super) fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

pub(super) fn words(text: &str) -> Vec<String> {
    let plain = SYMBOLS.iter().fold(text.to_lowercase(), |text, (symbol, word)| text.replace(symbol, word));
    plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

fn unit_of(word: &str) -> Option<&'static str> {
    UNITS.iter().find(|spellings| has(spellings, word))?.split(' ').next()
}

/// The unit that a text such as "[µV]" names.
pub(super) fn parse_unit(text: &str) -> Option<&'static str> {
    unit_of(&words(text).concat())
}

fn site_of(word: &str) -> Option<Site> {
    let site = Site::ALL.into_iter().find(|site| site.name() == word);
    site.or(has("thigh", word).then_some(Site::Leg)).or(has("waist", word).then_some(Site::Hip))
}

/// The site that free text such as "right+wrist" names.
pub(super) fn site_in(text: &str) -> Site {
    words(text).iter().find_map(|word| site_of(word)).unwrap_or_default()
}

pub(super) fn is_interval(signal: Signal) -> bool {
    matches!(signal, Signal::BeatInterval | Signal::PulseInterval)
}

/// Devices write zero, or the largest number that they can, when they have no reading.
pub(super) fn is_reading(signal: Signal, value: f64) -> bool {
    match signal {
        Signal::HeartRate => value > 0.0 && value != 255.0 && value < 511.0,
        Signal::Spo2 => value > 0.0 && value <= 100.5,
        Signal::BeatInterval | Signal::PulseInterval => value > 0.0 && value != 65_535.0,
        Signal::Steps | Signal::Counts => value >= 0.0,
        _ => true,
    }
}

fn role_of(stem: &str) -> Option<Role> {
    let bare =
        ["accelerometer", "acceleration", "accel", "acc", "axis"].iter().fold(stem.to_owned(), |s, w| s.replace(w, ""));
    let value = SIGNALS.iter().find_map(|&(signal, axes)| {
        let stem = if signal == Signal::Acceleration { bare.strip_prefix('a').unwrap_or(&bare) } else { stem };
        axes.iter().position(|names| has(names, stem)).map(|axis| Role::Value { signal, axis })
    });
    value.or_else(|| ROLES.iter().find(|(_, names)| has(names, stem)).map(|(role, _)| *role))
}

/// Whether a name is an ECG lead's and nothing more. Alone, "I" or "V1" could be anything.
pub(crate) fn is_lead(name: &str) -> bool {
    let mut words = words(name);
    words.retain(|word| !has("lead mv uv", word));
    has(LEADS, &words.concat())
}

impl Name {
    /// For values that are in their signal's own unit already.
    pub(super) fn in_own_unit(role: Role, site: Site) -> Self {
        let unit = if let Role::Value { signal, .. } = role { parse_unit(signal.unit()) } else { None };
        Self { role, site, unit }
    }

    /// A column's name. Every word must be understood, so that `ecg_quality` is not taken for an ECG.
    pub(super) fn of_column(name: &str) -> Self {
        let mut words = words(name);
        // NN50 counts intervals, and is not the fiftieth column of them.
        let is_count = words.concat().starts_with("nn") && name.contains(|c: char| c.is_ascii_digit());
        let site = words.iter().find_map(|word| site_of(word)).unwrap_or_default();
        words.retain(|word| site_of(word).is_none() && (word.len() > 3 || word.parse::<u32>().is_err()));
        let unit = words.last().and_then(|word| unit_of(word));
        words.truncate(words.len() - usize::from(unit.is_some()));
        let is_ecg = words.iter().any(|word| has("ecg ekg", word));
        words.retain(|word| !(has(FILLERS, word) || is_ecg && has(LEADS, word)));
        let stem = words.concat();
        let role = match (stem.as_str(), unit) {
            _ if words.first().is_some_and(|word| word == "other") => Role::of(Signal::Other),
            _ if is_count && !matches!(unit, Some("1024ths")) => Role::Unknown,
            ("", Some("bpm")) => Role::of(Signal::HeartRate),
            ("", Some("s" | "ms" | "us" | "ns")) => Role::Time,
            ("", Some("samples")) => Role::Ignored,
            ("", None) if matches!(name.trim(), "" | "-" | "#") => Role::Ignored,
            _ if is_lead(name) && (stem.len() > 1 && !stem.starts_with('v') || name.len() > 3) => Role::of(Signal::Ecg),
            _ => role_of(&stem).or_else(|| role_of(stem.trim_end_matches(char::is_numeric))).unwrap_or(Role::Unknown),
        };
        Self { role, site, unit }
    }

    /// An EDF or WFDB signal's label, which is free text with its unit beside it.
    pub(super) fn of_signal(label: &str, unit: &str) -> Self {
        let (column, unit) = (Self::of_column(label), parse_unit(unit));
        let mentions =
            |names: &str| words(label).iter().any(|word| has(names, word.trim_end_matches(char::is_numeric)));
        let role = match column.role {
            // In a monitor's recording RR is the breathing rate.
            Role::Value { signal: Signal::BeatInterval | Signal::PulseInterval, .. } => Role::of(Signal::Other),
            Role::Value { signal: Signal::HeartRate, .. } if !matches!(unit, None | Some("bpm" | "rpm")) => {
                Role::of(Signal::Other)
            }
            Role::Value { .. } => column.role,
            _ if label.eq_ignore_ascii_case("pr") && matches!(unit, Some("bpm" | "rpm")) => Role::of(Signal::HeartRate),
            _ if matches!(unit, Some("v" | "mv" | "uv")) && (mentions("ecg ekg") || is_lead(label)) => {
                Role::of(Signal::Ecg)
            }
            _ if mentions("ppg pleth plethwv") => Role::of(Signal::Ppg),
            _ => Role::of(Signal::Other),
        };
        Self { role, site: column.site, unit }
    }
}

pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    let units = [
        ("s", 1.0),
        ("ms", 1e-3),
        ("us", 1e-6),
        ("ns", 1e-9),
        ("min", 60.0),
        ("h", 3600.0),
        ("days", 86_400.0),
        ("1024ths", 1.0 / 1024.0),
    ];
    units.iter().find(|known| known.0 == unit).map(|known| known.1)
}

/// The scale and offset that bring `unit` to the signal's own; nothing if the two do not go together.
pub(super) fn conversion(signal: Signal, unit: Option<&str>) -> Option<(f64, f64)> {
    use Signal::*;
    let scale = match (signal, unit) {
        (Ecg, Some("mv")) | (Acceleration, Some("mg")) => 1.0,
        (Ecg, Some("v")) | (Acceleration, Some("g")) | (Distance, Some("km")) => 1000.0,
        (Ecg, Some("uv")) => 0.001,
        (Acceleration, Some("mps2")) => 1000.0 / 9.806_65,
        (BeatInterval | PulseInterval, Some(unit)) => seconds_in(unit)? * 1000.0,
        (BodyTemperature | SkinTemperature, Some("f")) => return Some((5.0 / 9.0, -160.0 / 9.0)),
        (BodyTemperature | SkinTemperature, Some("c")) | (Speed, Some("mps")) | (Distance, Some("m")) => 1.0,
        (Speed, Some("kmh")) => 1.0 / 3.6,
        (HeartRate | Cadence, None | Some("bpm" | "rpm")) | (Spo2 | Battery, None | Some("pct")) => 1.0,
        (BloodPressure, None | Some("mmhg")) | (Counts | WocketCounts | Steps, None) => 1.0,
        (Ppg | Red | Infrared | Other, _) => 1.0,
        _ => return None,
    };
    Some((scale, 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_known_by_name_and_unit() {
        let y = Role::Value { signal: Signal::Acceleration, axis: 1 };
        for (name, role, unit) in [
            ("ECG Lead II (µV)", Role::of(Signal::Ecg), Some("uv")),
            ("'MLII'", Role::of(Signal::Ecg), None),
            ("R-R interval [s]", Role::of(Signal::BeatInterval), Some("s")),
            ("heartRate", Role::of(Signal::HeartRate), None),
            ("AccY (m/s^2)", y, Some("mps2")),
            ("leg_y_mg", y, Some("mg")),
            ("SpO2 %", Role::of(Signal::Spo2), Some("pct")),
            ("Time (ms)", Role::Time, Some("ms")),
            ("ecg_quality", Role::Unknown, None),
            ("gyro_y", Role::Unknown, None),
            ("Nn50", Role::Unknown, None),
            ("NN 20", Role::Unknown, None),
            ("rr (1/1024 s)", Role::of(Signal::BeatInterval), Some("1024ths")),
            ("V1", Role::Unknown, None),
        ] {
            let parsed = Name::of_column(name);
            assert_eq!((parsed.role, parsed.unit), (role, unit), "{name}");
        }
    }
}
