//! Links and their revisions.

use entweave_core::{IdSpan, Source};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Time;

/// A link's number within one store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LinkId(pub u32);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkRecord {
    pub uuid: Uuid,
    pub owner: String,
    pub private: bool,
    pub removed: bool,
    /// Its current revision.
    pub head: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkRevision {
    pub author: String,
    pub time: Time,
    pub ends: Vec<End>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct End {
    pub name: String,
    pub anchors: Vec<Anchor>,
    pub links: Vec<LinkId>,
}

/// One passage of an end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Anchor {
    /// In a pulled link the revision is 0 if no revision here shows the passage whole. The work is
    /// then the nearest counterpart, and decides who may see the passage.
    pub made_on: Source,
    pub content: Vec<IdSpan>,
}

/// Where a foreign link was made.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkOrigin {
    pub store: Uuid,
    /// The revision there that was last pulled.
    pub revision: u32,
}
