//! Plays a packet log through a fresh link, at its original pace.

use super::Phase;
use super::log::Event;
use crate::{Input, Link, PacketLog, Request};
use std::collections::VecDeque;
use tactus_record::HostTime;

pub struct Replay {
    pub link: Link,
    /// With the host time at which each is due.
    events: VecDeque<(HostTime, Event)>,
}

impl Replay {
    pub fn new(log: PacketLog, name: &str, now: HostTime) -> Self {
        let link = Link::new(log.profile(), name, now).marked_simulated(log.is_simulated());
        let (mut due, mut previous_s) = (now, None);
        let events = log.entries.into_iter().map(|(t_s, event)| {
            let wait_s = previous_s.replace(t_s).map_or(0.0, |previous_s| t_s - previous_s);
            due = due.plus_s(if event == Event::Cut { 0.0 } else { wait_s });
            (due, event)
        });
        Self { link, events: events.collect() }
    }

    /// Plays everything due by `now`. The link closes at the end of the log.
    pub fn advance(&mut self, now: HostTime) {
        while let Some(&(due, _)) = self.events.front().filter(|(due, _)| *due <= now) {
            match self.events.pop_front() {
                Some((_, Event::In(input))) => self.link.handle(due, input),
                Some((_, Event::Out(request))) => self.link.follow(due, request),
                _ => self.link.pending = None,
            }
            if self.events.is_empty() {
                self.link.handle(due, Input::Close);
            }
        }
        if self.events.is_empty() {
            self.stop(now);
        } else {
            self.link.pass_time(now);
        }
    }

    /// Leaves the rest unplayed.
    pub fn stop(&mut self, now: HostTime) {
        self.events.clear();
        self.link.handle(now, Input::Close);
        self.link.handle(now, Input::Done(Vec::new()));
        while self.link.poll(now).is_some() {
            self.link.handle(now, Input::Done(Vec::new()));
        }
    }
}

impl Link {
    /// Makes the logged request in place of its own, so that each logged answer meets its question.
    fn follow(&mut self, now: HostTime, request: Request) {
        self.pass_time(now);
        match (&request, self.phase) {
            (Request::Connect, Phase::Down { .. }) => self.phase = Phase::Connecting,
            (Request::Disconnect, Phase::Up | Phase::Closing) => self.drop_connection(None),
            _ => {}
        }
        self.out.requests.clear();
        self.begin(request);
    }
}
