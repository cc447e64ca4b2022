//! What a link has and has not received, in plain words.

use super::Phase;
use super::log::REPORT_HEADING;
use crate::Link;
use crate::timing::Arrival;
use tactus_record::{Reason, Signal};

/// A device has this long after connecting to start everything.
const STARTING_S: f64 = 12.0;
const GARBLED_SHARE: f64 = 0.05;
const MANY_DISCONNECTIONS_AN_HOUR: f64 = 12.0;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// The signals that are arriving, or that did.
    pub received: Vec<String>,
    /// Those that should be and are not, each with what is known of why.
    pub not_received: Vec<String>,
    /// Sentences on the link itself.
    pub remarks: Vec<String>,
    /// Whether the device misbehaves. One that is only off the skin, or still starting, does not.
    pub is_troubled: bool,
}

impl Account {
    pub fn sentences(&self) -> Vec<String> {
        let listed = |what: &str, list: &[String]| (!list.is_empty()).then(|| format!("{what}: {}.", list.join("; ")));
        let received = listed("Received", &self.received).or_else(|| Some("No measurement has been received.".into()));
        received.into_iter().chain(listed("Not received", &self.not_received)).chain(self.remarks.clone()).collect()
    }
}

impl Link {
    pub fn account(&self) -> Account {
        let mut account = Account::default();
        let mut is_silent = false;
        for (channel, arrival) in self.out.streams.arrivals().filter(|it| it.0.signal != Signal::Other) {
            let label = &channel.label;
            match arrival {
                Arrival::Flowing(None | Some(Reason::NoData)) => account.received.push(label.clone()),
                Arrival::Flowing(Some(reason)) => {
                    account.received.push(format!("{label}, with no value ({})", reason.text().to_lowercase()));
                }
                Arrival::NotExpected if channel.signal == Signal::Battery => {}
                Arrival::NotExpected => account.not_received.push(format!("{label} (no reading yet)")),
                Arrival::Never => account.not_received.push(label.clone()),
                Arrival::Stopped { for_s } => {
                    account.received.push(format!("{label}, earlier"));
                    account.not_received.push(format!("{label}, for the last {}", length(for_s)));
                }
            }
            is_silent |= matches!(arrival, Arrival::Never | Arrival::Stopped { .. });
        }
        for signal in self.driver.awaited() {
            let name = signal.name().to_owned();
            is_silent = true;
            if !account.not_received.iter().any(|known| known.starts_with(&name)) {
                account.not_received.push(name);
            }
        }
        let faults = self.faults();
        let has_started = self.phase == Phase::Up && self.out.now_s() - self.up_since_s >= STARTING_S;
        let has_failed = self.problem.is_some() || self.counters().disconnections > 0;
        account.is_troubled = !faults.is_empty() || is_silent && (has_started || has_failed) && !self.is_pairing();
        account.remarks = [faults, self.out.streams.warnings.clone()].concat();
        account
    }

    /// The account, what the device says of itself, and the packet log. It replays as a log does.
    pub fn report(&self, browser: &str) -> String {
        let (wearable, counters) = (self.log.profile().wearable(), self.counters());
        let head = [
            format!("Device: {}, taken for {}", self.device.name, wearable.name),
            format!("Tactus: {}", env!("CARGO_PKG_VERSION")),
            format!("Browser: {browser}"),
            format!("State: {:?}", self.state()),
        ];
        let facts = self.facts().iter().map(|(label, value)| format!("{label}: {value}"));
        let counts = format!(
            "Counts: {} packets, {} garbled, {} losses, {} failed requests, {} timeouts, {} disconnections",
            counters.packets,
            counters.garbled,
            counters.losses,
            counters.failures,
            counters.timeouts,
            counters.disconnections
        );
        let lines = head.into_iter().chain(self.problem.clone()).chain(self.account().sentences()).chain(facts);
        let lines: Vec<String> = lines.chain([counts]).map(|line| line.replace(char::is_control, " ")).collect();
        format!("{REPORT_HEADING}\n{}\n\n{}", lines.join("\n"), self.log.to_text())
    }

    fn faults(&self) -> Vec<String> {
        let counters = self.counters();
        let hours = ((self.out.now_s() - self.log.start_s) / 3600.0).max(0.25);
        let mut faults = Vec::new();
        if counters.garbled >= 5 && counters.garbled as f64 > GARBLED_SHARE * counters.packets as f64 {
            faults.push(format!(
                "Much of what it sends cannot be read: {} faults in {} packets. It may be another model, or have other firmware.",
                counters.garbled, counters.packets
            ));
        }
        if counters.disconnections as f64 >= MANY_DISCONNECTIONS_AN_HOUR * hours {
            faults.push(format!(
                "The link has dropped {} times. Bring the device closer, check its battery, and close any other app that uses it.",
                counters.disconnections
            ));
        }
        faults
    }
}

fn length(seconds: f64) -> String {
    if seconds < 120.0 { format!("{seconds:.0} s") } else { format!("{:.0} min", seconds / 60.0) }
}
