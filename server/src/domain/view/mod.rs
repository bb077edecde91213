//! One caller's view of one snapshot, with the writes that it has staged on top.

mod editions;
mod records;
mod stored;
mod texts;
mod weaves;

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

pub use editions::Edition;
use entweave_core::{Page, PageId, WorkId, text::Texts};
use rustc_hash::FxHashMap;
use serde_bytes::ByteBuf;
pub use stored::Sweep;
use tokio_util::sync::CancellationToken;

use super::{Call, Domain, caller::Caller, era::Era, format, limits::Limits, meter::Slot};
use crate::{
    error::Result,
    schema::{
        Table,
        records::{Event, RevisionId, StoreRecord},
        tables::{About, Chunks, Log},
    },
    store::{Batch, Bytes, Snapshot, StoreError},
};

pub struct View<'d> {
    pub(super) domain: &'d Domain,
    pub(super) caller: Caller,
    pub(super) era: Arc<Era>,
    snapshot: Box<dyn Snapshot + 'd>,
    cancel: CancellationToken,
    /// Counts the call among its caller's, if this is its first view.
    _slot: Option<Slot>,
    /// The characters that have been searched for words.
    pub(super) searched: Cell<usize>,
    /// Records read one by one, since a call asks for the same few again and again.
    recent: RefCell<FxHashMap<Bytes, Option<Bytes>>>,
    batch: RefCell<Batch>,
    staged: RefCell<Staged>,
    /// By family: the weaves that have staged changes.
    weaves: RefCell<FxHashMap<WorkId, weaves::Held>>,
}

/// What goes into the caches once it is committed, and not before.
#[derive(Default)]
struct Staged {
    events: Vec<Event>,
    pages: FxHashMap<PageId, Arc<Page>>,
    texts: Texts,
    editions: FxHashMap<RevisionId, Arc<Edition>>,
}

impl<'d> View<'d> {
    pub(super) fn new(domain: &'d Domain, call: &Call) -> Result<Self> {
        Self::in_era(domain, call, |about| domain.eras.of(about))
    }

    /// A view that uses the caches of whichever era `choose` gives for the snapshot's own record.
    pub(super) fn in_era(
        domain: &'d Domain,
        call: &Call,
        choose: impl FnOnce(StoreRecord) -> Result<Arc<Era>>,
    ) -> Result<Self> {
        let mut view = Self {
            domain,
            era: domain.eras.latest(),
            caller: Caller::default(),
            snapshot: domain.store.snapshot()?,
            cancel: call.cancel.clone(),
            _slot: None,
            searched: Cell::new(0),
            recent: RefCell::default(),
            batch: RefCell::default(),
            staged: RefCell::default(),
            weaves: RefCell::default(),
        };
        let about = view.stored(&About::key(&()))?.ok_or_else(records::missing::<About>)?;
        view.era = choose(format::decode(&about)?)?;
        view.guard::<About>(&())?;
        (view.caller, view._slot) = view.receive(call)?;
        Ok(view)
    }

    pub fn limits(&self) -> &Limits {
        &self.domain.limits
    }

    pub(super) fn has_staged(&self) -> bool {
        !self.batch.borrow().writes.is_empty()
    }

    /// Tells watches of something, once it is committed.
    pub(super) fn announce(&self, event: Event) {
        let events = &mut self.staged.borrow_mut().events;
        match (events.last_mut(), &event) {
            (Some(Event::Revised { work, count, .. }), Event::Revised { work: same, .. })
                if work == same =>
            {
                *count += 1;
            }
            _ => events.push(event),
        }
    }

    /// False if another write came first, in which case nothing is written.
    pub(super) fn commit(self) -> Result<bool> {
        if !self.has_staged() {
            return Ok(true);
        }
        self.check_cancelled()?;
        let Staged { events, pages, texts, editions } = self.staged.take();
        for (id, chunk) in &texts.chunks {
            self.put::<Chunks>(id, &ByteBuf::from(chunk.as_bytes()))?;
        }
        let mut batch = self.batch.take();
        if !events.is_empty() {
            batch.log = Some(Log::encode(&Log::key(&()), &events)?);
        }
        let Self { domain, era, snapshot, weaves, .. } = self;
        drop(snapshot);
        match domain.store.commit(batch) {
            Err(StoreError::Conflict) => return Ok(false),
            outcome => outcome?,
        }

        weaves.into_inner().into_values().for_each(weaves::Held::keep);
        let caches = &era.caches;
        pages
            .into_iter()
            .for_each(|(id, page)| caches.pages.insert(id, page.clone(), page.bytes()));
        for (id, chunk) in texts.chunks {
            caches.chunks.insert(id, chunk.clone(), chunk.size());
        }
        for (id, edition) in editions {
            caches.editions.insert(id, edition.clone(), edition.bytes());
        }
        Ok(true)
    }
}
