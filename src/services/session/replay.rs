//! Plays a stored recording as if it were live. Nothing is stored again.

use super::{Feed, FeedOptions, LinkStatus};
use crate::services::lock;
use crate::ui;
use gloo_timers::future::TimeoutFuture;
use leptos::prelude::*;
use std::collections::VecDeque;
use tactus_record::{Chunk, Item, Origin, Recording, Span};
use tactus_store::samples::Reader;
use tactus_ward::Wearer;
use tactus_ward::lock::hides;

const STEP_MS: u32 = 100;
/// Pages are a minute long and come in order of minute, so reading this far ahead has every channel's next samples.
const READ_AHEAD_S: f64 = 2.0 * tactus_record::PAGE_S;

global!(fn playbacks() -> StoredValue<u32> = StoredValue::new(0));

/// A wearer of its own keeps what is played apart from real sessions and from other replays.
pub(crate) fn playback() -> Wearer {
    *playbacks().write_value() += 1;
    Wearer::Playback(playbacks().get_value())
}

pub(crate) fn replay(recording: Recording, from_s: f64) {
    let feed = Feed::reserve(playback()).start(FeedOptions {
        name: format!("Replay of {}", recording.name),
        origin: if recording.origin == Origin::Demo { Origin::Demo } else { Origin::File },
        driven_from: None,
    });
    feed.set_link(LinkStatus::Connected);
    ui::attempt(async move {
        let result = play(feed, recording, from_s).await;
        feed.close();
        result
    });
}

async fn play(feed: Feed, mut recording: Recording, from_s: f64) -> Result<(), String> {
    recording.channels.iter_mut().for_each(|channel| channel.delivery_s = 0.3);
    let mut reader = Reader::new(&recording, Some(Span::new(from_s, recording.duration_s + 1.0)));
    let (mut waiting, mut read_s, mut played_s) = (VecDeque::<Chunk>::new(), f64::MIN, from_s);
    let mut shift_s = None;
    let is_hidden = || untrack(lock::is_closed) && hides(recording.person.as_ref(), recording.purpose);
    while played_s <= recording.duration_s && super::feeds().read_untracked().contains(&feed) && !is_hidden() {
        while read_s < played_s + READ_AHEAD_S {
            match reader.next_item().await? {
                Some(Item::Samples(chunk)) => {
                    read_s = chunk.time_s(0);
                    waiting.push_back(chunk);
                }
                Some(item @ (Item::Device(_) | Item::Channel(_))) => feed.send(item),
                Some(_) => {}
                None => read_s = f64::INFINITY,
            }
        }
        let shift_s = *shift_s.get_or_insert(feed.now().s - from_s);
        let due = Span::new(played_s, feed.now().s - shift_s);
        for mut chunk in waiting.iter().map(|chunk| chunk.within(due)).filter(|chunk| !chunk.is_empty()) {
            chunk.shift(shift_s);
            feed.send(Item::Samples(chunk));
        }
        played_s = due.end_s;
        waiting.retain(|chunk| chunk.count_before(played_s) < chunk.len());
        TimeoutFuture::new(STEP_MS).await;
    }
    Ok(())
}
