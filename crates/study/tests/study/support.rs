//! A WebDAV server and a phone in memory.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use tactus_record::*;
use tactus_study::*;

pub(crate) fn run<T>(future: impl Future<Output = T>) -> T {
    futures::FutureExt::now_or_never(future).expect("nothing here waits")
}

pub(crate) fn study(server: &str, collects_raw: bool) -> Study {
    let server = Address::parse(server).unwrap();
    let terms = Terms { title: "Walking".into(), contact: "The study office".into(), server, collects_raw };
    Study::create(terms, Settings::default()).unwrap()
}

type Fault = Box<dyn FnMut(&Request, &mut Response) -> Result<(), Problem>>;

#[derive(Default)]
pub(crate) struct Server {
    /// By path within the study's folder, each with the number of the request that wrote it.
    pub(crate) files: RefCell<BTreeMap<String, (usize, Vec<u8>)>>,
    pub(crate) log: RefCell<Vec<String>>,
    /// Runs once a request has taken effect, and may change or lose the answer.
    pub(crate) fault: RefCell<Option<Fault>>,
}

impl Server {
    pub(crate) fn of(study: &Study) -> Self {
        let server = Self::default();
        run(Coordinator::new(study, &server).publish_key()).unwrap();
        server
    }

    fn listing(&self, folder: &str) -> Vec<u8> {
        let mut versions = BTreeMap::<String, usize>::new();
        for (path, (version, _)) in self.files.borrow().iter() {
            if let Some(name) = path.strip_prefix(folder).and_then(|rest| rest.split('/').next()) {
                let newest = versions.entry(name.into()).or_default();
                *newest = (*newest).max(*version);
            }
        }
        let entry = |(name, version)| {
            format!("<d:response><d:href>/study/{folder}{name}</d:href><d:getetag>{version}</d:getetag></d:response>")
        };
        format!("<d:multistatus xmlns:d='DAV:'>{}</d:multistatus>", versions.iter().map(entry).collect::<String>())
            .into()
    }
}

impl Transport for Server {
    async fn send(&self, request: Request<'_>) -> Result<Response, Problem> {
        let path = request.url.split_once("/study/").unwrap().1;
        self.log.borrow_mut().push(format!("{} {path}", request.method));
        let (status, body) = match request.method {
            "PUT" => {
                self.files.borrow_mut().insert(path.into(), (self.log.borrow().len(), request.body.into()));
                (201, Vec::new())
            }
            "GET" => self.files.borrow().get(path).map_or((404, Vec::new()), |(_, bytes)| (200, bytes.clone())),
            "PROPFIND" => (207, self.listing(path)),
            _ => (405, Vec::new()),
        };
        let mut response = Response { status, body };
        self.fault.borrow_mut().as_mut().map_or(Ok(()), |fault| fault(&request, &mut response)).map(|()| response)
    }
}

/// Its recordings are of a heart-rate strap. The ledger passes through JSON, as it does across a reload.
pub(crate) struct TestPhone {
    pub(crate) membership: Membership,
    pub(crate) now: WallTime,
    pub(crate) battery_percent: u8,
    pub(crate) recordings: Vec<Recording>,
    pub(crate) pages: BTreeMap<RecordingId, BTreeMap<PageKey, Vec<u8>>>,
    pub(crate) diary: Vec<Entry>,
    saved: Cell<String>,
}

impl TestPhone {
    /// Its clock is an hour ahead of UTC.
    pub(crate) fn join(study: &Study, code: u32, now: WallTime) -> Self {
        let invitation = Invitation::parse(&study.invitation(Code(code)).token()).unwrap();
        Self {
            membership: Membership { invitation, joined: LocalTime { time: now, utc_offset_min: 60 }, phone: code },
            now,
            battery_percent: 80,
            recordings: Vec::new(),
            pages: BTreeMap::new(),
            diary: Vec::new(),
            saved: Cell::new(serde_json::to_string(&Ledger::default()).unwrap()),
        }
    }

    /// Records from now, a sample every `period_s`, and moves the clock to the end.
    pub(crate) fn wear(&mut self, minutes: u32, bpm: f64, period_s: f64) -> &mut Recording {
        let id = RecordingId(format!("recording {}", self.now.unix_ms));
        let raw = vec![bpm; (f64::from(minutes) * 60.0 / period_s) as usize];
        let mut pager = Pager::default();
        pager.push(&Chunk { channel: ChannelId(0), timing: Timing::Even { start_s: 0.0, period_s }, width: 1, raw });
        self.pages.insert(id.clone(), pager.take().into_iter().collect());
        self.recordings.push(Recording {
            id,
            name: "Private title".into(),
            start: self.now,
            duration_s: f64::from(minutes) * 60.0,
            devices: vec![Device { name: "Private strap".into(), site: Site::Chest, ..Device::default() }],
            channels: vec![Channel::new(ChannelId(0), DeviceId(0), Signal::HeartRate)],
            notes: vec![Note { t_s: 1.0, text: "Private note".into() }],
            ..Recording::default()
        });
        self.now = self.now.plus_s(f64::from(minutes) * 60.0);
        self.recordings.last_mut().unwrap()
    }

    pub(crate) fn note(&mut self, event: Event) {
        self.diary.push(Entry { at: LocalTime { time: self.now, utc_offset_min: 60 }, event });
    }

    pub(crate) fn ledger(&self) -> Ledger {
        let json = self.saved.take();
        self.saved.set(json.clone());
        serde_json::from_str(&json).unwrap()
    }

    pub(crate) fn sync(&self, server: &Server, wants_raw: bool) -> Progress {
        let mut ledger = self.ledger();
        if wants_raw {
            ledger.request_raw();
        }
        run(Uploader::new(&self.membership, &mut ledger, self, server).sync()).unwrap();
        self.ledger().progress
    }
}

impl Phone for TestPhone {
    fn now(&self) -> WallTime {
        self.now
    }

    fn utc_offset_min(&self, _: Option<&Recording>, _: WallTime) -> i32 {
        60
    }

    fn recordings(&self) -> &[Recording] {
        &self.recordings
    }

    async fn tally(&self, recording: &Recording, tally: &mut Tally) -> Result<(), Problem> {
        let bpm = decode_page(self.pages[&recording.id].values().next().unwrap()).unwrap()[0].raw[0] as f32;
        let battery_percent = Some(self.battery_percent);
        for second in 0..recording.duration_s as u32 {
            let start = LocalTime { time: recording.start.plus_s(second.into()), utc_offset_min: 60 };
            tally.push(start, Second { is_worn: true, heart_bpm: Some(bpm), steps: Some(second % 2), battery_percent });
        }
        Ok(())
    }

    async fn pages(&self, recording: &Recording, minutes: Range<i32>) -> Result<BTreeMap<PageKey, Vec<u8>>, Problem> {
        let pages = self.pages[&recording.id].iter().filter(|(key, _)| minutes.contains(&key.minute));
        Ok(pages.map(|(key, bytes)| (*key, bytes.clone())).collect())
    }

    fn diary(&self) -> &[Entry] {
        &self.diary
    }

    async fn is_withdrawn(&self, id: &RecordingId) -> Result<bool, Problem> {
        Ok(!self.pages.contains_key(id))
    }

    async fn save(&self, ledger: &Ledger) -> Result<(), Problem> {
        self.saved.set(serde_json::to_string(ledger).unwrap());
        Ok(())
    }
}
