//! What imports remember, so that they can go on where they stopped.

use entweave_core::WorkId;
use serde::{Deserialize, Serialize};

use super::RevisionId;

/// Stands in a key for names of any length.
pub type Digest = [u8; 16];

/// The first bytes of the BLAKE3 hash of the parts, each after its length.
pub fn digest(parts: &[&str]) -> Digest {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_be_bytes()).update(part.as_bytes());
    }
    let mut digest = Digest::default();
    hasher.finalize_xof().fill(&mut digest);
    digest
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ImportRecord {
    pub batches: u32,
    /// In the importer's own terms.
    pub checkpoint: String,
}

/// A file or page of an import's source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DocumentRecord {
    pub name: String,
    pub work: WorkId,
    /// The source's last text. It is the work's head until someone edits the work, and from the next
    /// save on a revision of a draft.
    pub tip: RevisionId,
    pub stamp: String,
    pub deleted: bool,
}
