//! Yarns, and what their atoms hold.

use entweave_core::{AtomId, Change, Source, WorkId};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::RevisionId;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct YarnRecord {
    pub uuid: Uuid,
    /// As shown here. A foreign author's name ends with their store's.
    pub author: String,
    /// The work that it grows in. None for one that came by a pull: of that, the store may hold
    /// only the first changes, or none, and the text of any atoms that were quoted.
    pub home: Option<WorkId>,
}

/// Where a foreign yarn was started.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct YarnOrigin {
    /// That store's [`StoreRecord::uuid`].
    pub store: Uuid,
    /// Its author's name there.
    pub author: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChangeRecord {
    pub change: Change,
    /// The revision that first had it.
    pub revision: RevisionId,
}

/// What an element that is not a character holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Embed {
    Blob {
        media_type: String,
        size: u64,
    },
    /// A work as it is now.
    Work(WorkId),
    /// A passage that never changes.
    Pinned {
        source: Source,
        len: u32,
    },
    /// What stands now between the bounds of a passage.
    Live {
        source: Source,
        len: u32,
    },
}

impl Embed {
    /// The work that it shows, unless it is a blob.
    pub fn included_work(&self) -> Option<WorkId> {
        match self {
            Self::Blob { .. } => None,
            Self::Work(work) => Some(*work),
            Self::Pinned { source, .. } | Self::Live { source, .. } => Some(source.work),
        }
    }
}

/// The next free atom of each yarn that an author may go on with in a work, the last used first.
pub type Tips = Vec<AtomId>;
