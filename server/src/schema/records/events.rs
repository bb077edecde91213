//! The entries of the log.

use entweave_core::{WorkId, filter::Endorsement};
use serde::{Deserialize, Serialize};

use super::{LinkId, Target};

/// What a commit did, as far as watches care.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    Revised {
        work: WorkId,
        first: u32,
        count: u32,
    },
    Linked {
        link: LinkId,
        revision: u32,
    },
    /// The endorsements of a target went from one list to the other.
    Endorsed {
        target: Target,
        before: Vec<Endorsement>,
        after: Vec<Endorsement>,
    },
}
