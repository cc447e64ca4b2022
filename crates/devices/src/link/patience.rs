//! How long a request may take.
//!
//! A browser pairs inside the first protected operation, which stays pending while the person answers a prompt. Nothing
//! says which operation that will be, so each has a minute until it has been seen to work.

use crate::{Request, Uuid};

const CONNECT_S: f64 = 20.0;
pub(super) const USUAL_S: f64 = 5.0;
const PAIRING_S: f64 = 60.0;
/// An untried operation that has taken this long is probably waiting for the person.
const PROMPT_AFTER_S: f64 = 3.0;

/// The request that the transport is working on.
pub(super) struct Pending {
    pub(super) request: Request,
    pub(super) began_s: f64,
    pub(super) allowed_s: f64,
}

impl Pending {
    pub(super) fn is_pairing(&self, now_s: f64) -> bool {
        self.allowed_s == PAIRING_S && now_s - self.began_s >= PROMPT_AFTER_S
    }
}

pub(super) struct Patience {
    can_pair: bool,
    /// A read that comes after a connection's opening requests only fetches data or tests the link.
    pub(super) is_opening: bool,
    proven: Vec<Operation>,
}

type Operation = (std::mem::Discriminant<Request>, Uuid);

fn operation(request: &Request) -> Option<Operation> {
    match request {
        Request::Read(uuid) | Request::Write(uuid, _) | Request::Subscribe(uuid) => {
            Some((std::mem::discriminant(request), *uuid))
        }
        Request::Connect | Request::Disconnect => None,
    }
}

impl Patience {
    pub(super) fn new(can_pair: bool) -> Self {
        Self { can_pair, is_opening: false, proven: Vec::new() }
    }

    pub(super) fn begin(&self, request: Request, now_s: f64) -> Pending {
        let is_untried = operation(&request).is_some_and(|operation| !self.proven.contains(&operation));
        let allowed_s = match request {
            Request::Connect => CONNECT_S,
            Request::Read(_) if !self.is_opening => USUAL_S,
            _ if is_untried && self.can_pair => PAIRING_S,
            _ => USUAL_S,
        };
        Pending { request, began_s: now_s, allowed_s }
    }

    pub(super) fn worked(&mut self, request: &Request) {
        let new = operation(request).filter(|operation| !self.proven.contains(operation));
        self.proven.extend(new);
    }

    /// A device that has lost its keys asks to pair again.
    pub(super) fn timed_out(&mut self, request: &Request) {
        self.proven.retain(|&proven| Some(proven) != operation(request));
    }

    /// Nobody waits for a prompt once they have asked to stop.
    pub(super) fn end(&mut self) {
        self.can_pair = false;
    }
}
