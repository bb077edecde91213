//! Looking after the store.

use entweave_proto::v1::{self as pb, store_service_client::StoreServiceClient as Service};

use crate::{Client, Result, Span, client::rpc, place::spans_to_wire};

/// What a compaction gained.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Compacted {
    /// The store's size before.
    pub bytes_before: u64,
    /// Its size now.
    pub bytes_after: u64,
}

/// What a check found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checked {
    /// The first 1000 things that are wrong. Empty for a sound store.
    pub problems: Vec<Problem>,
    /// How many there are in all.
    pub problem_count: u64,
    /// The flaws that a rebuild mended.
    pub mended: u64,
    /// The records that were read.
    pub records: u64,
    /// The works that were walked, with branches and the holders of editions outside works.
    pub works: u64,
    /// Their revisions.
    pub revisions: u64,
}

/// One thing that is wrong with a store.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The work that it is in: its name, or `#` and a number if it has none. Empty if unknown.
    pub work: String,
    /// What is wrong, and where.
    pub message: String,
    /// It lies in derived data, so [`Client::rebuild`] mends it.
    pub derived: bool,
}

/// What a redaction erased.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redacted {
    /// The distinct elements in the passages.
    pub length: u64,
    /// Those of them that were not erased before.
    pub newly_erased: u64,
}

/// # The store
impl Client {
    /// Shrinks the store on disk. For administrators only.
    pub async fn compact(&self) -> Result<Compacted> {
        let reply = rpc!(self, Service.compact(pb::CompactRequest {})).await?;
        Ok(Compacted { bytes_before: reply.bytes_before, bytes_after: reply.bytes_after })
    }

    /// Verifies the whole store. What is wrong is in the answer, and is no error. For
    /// administrators only.
    ///
    /// It reads every record, so its time grows with the store.
    pub async fn check(&self) -> Result<Checked> {
        self.check_with(pb::CheckRequest { rebuild: false }).await
    }

    /// Derives anew all editions and indexes that are missing or wrong, and then checks.
    pub async fn rebuild(&self) -> Result<Checked> {
        self.check_with(pb::CheckRequest { rebuild: true }).await
    }

    async fn check_with(&self, request: pb::CheckRequest) -> Result<Checked> {
        let reply = rpc!(self, Service.check(request)).await?;
        let pb::CheckResponse { problems, problem_count, mended, records, works, revisions } =
            reply;
        let problem = |pb::Problem { work, message, derived }| Problem { work, message, derived };
        let problems = problems.into_iter().map(problem).collect();
        Ok(Checked { problems, problem_count, mended, records, works, revisions })
    }

    /// Erases content from every revision, quote and link, for good. Each element becomes `█`.
    /// It stays in the store's files until [`compact`](Self::compact). For administrators only.
    pub async fn redact(
        &self,
        spans: impl IntoIterator<Item = impl Into<Span>>,
    ) -> Result<Redacted> {
        let request = pb::RedactRequest { spans: spans_to_wire(spans) };
        let pb::RedactResponse { length, newly_erased } =
            rpc!(self, Service.redact(request)).await?;
        Ok(Redacted { length, newly_erased })
    }
}
