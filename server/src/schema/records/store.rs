//! The store's own record.

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use uuid::Uuid;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StoreRecord {
    /// It stays the first field for ever, so that every release can read it.
    pub format: u32,
    /// Names this store to others.
    pub uuid: Uuid,
    /// Seals edition ids and cursors, which would otherwise tell how much else the store holds.
    pub secret: [u8; 32],
    /// Changes when the log loses entries, as in a restore. Cursors hold within one incarnation.
    pub incarnation: Uuid,
    /// Grows with every change to this record, and so tells servers to empty their caches.
    pub epoch: u64,
    pub restoring: Option<Restoring>,
}

/// A restore that has begun and not ended. Nobody else may use the store meanwhile.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Restoring {
    /// Tells one restore from another.
    pub ticket: Uuid,
    /// The keys that were there before it. None until it may write, so that nothing is to be undone.
    pub kept: Option<Vec<ByteBuf>>,
}
