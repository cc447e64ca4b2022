//! Everything that is derived from a recording's samples: findings, overviews and the summary.

use std::collections::BTreeMap;
use tactus_analysis::pipeline::{Analysis, Findings, Settings, Summary};
use tactus_record::{ChannelId, Edits, Item, Overview, Recording};
use tactus_store::findings::Parts;
use tactus_store::{Result, documents, findings, zone};

pub(crate) struct Digest {
    analysis: Analysis,
    overviews: BTreeMap<ChannelId, Overview>,
}

impl Digest {
    pub(crate) fn new(settings: Settings) -> Self {
        Self { analysis: Analysis::new(settings), overviews: BTreeMap::new() }
    }

    pub(crate) fn push(&mut self, item: &Item) {
        match item {
            Item::Channel(channel) if channel.signal.is_wave() => _ = self.overviews.entry(channel.id).or_default(),
            Item::Samples(chunk) => self.overviews.get_mut(&chunk.channel).into_iter().for_each(|to| to.push(chunk)),
            _ => {}
        }
        self.analysis.push(item);
    }

    /// Stores it all beside `recording`, which must be stored already, and marks that ready.
    pub(crate) async fn save(self, recording: &Recording) -> Result<()> {
        let edits = documents::get::<Edits>(&recording.id.0).await?.unwrap_or_default();
        let (found, parts) = self.finish(&edits)?;
        save(recording, &found, &parts).await
    }

    /// The findings, and all that is to be stored of them.
    pub(crate) fn finish(self, edits: &Edits) -> Result<(Findings, Parts)> {
        let overviews: Vec<_> = self.overviews.into_iter().map(|(id, overview)| (id, overview.finish())).collect();
        let mut found = self.analysis.finish(edits);
        let parts = findings::pack(&mut found, &overviews)?;
        Ok((found, parts))
    }
}

pub(crate) async fn save(recording: &Recording, found: &Findings, parts: &Parts) -> Result<()> {
    let summary = Summary::new(found, recording.start, &zone::offsets_in(&recording.zone, recording.utc_offset_min));
    findings::save(&recording.id, parts, Some(&summary)).await
}
