//! The records. Postcard stores fields and variants by their order, so that order is the format,
//! also in the core's types that stand in them. `docs/design.md` says how a record may grow.

mod events;
mod imports;
mod links;
mod store;
mod users;
mod works;
mod yarns;

use entweave_core::WorkId;
use serde::{Deserialize, Serialize};

pub use self::{events::*, imports::*, links::*, store::*, users::*, works::*, yarns::*};

/// Milliseconds since 1970.
pub type Time = i64;

/// From the year 1 to the year 9999, as in the API.
pub const TIMES: std::ops::Range<Time> = -62_135_596_800_000..253_402_300_800_000;

/// What can be endorsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    Work(WorkId),
    Edition(RevisionId),
    Link(LinkId),
}
