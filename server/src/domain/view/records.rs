//! Typed reads and writes. Reads see the view's own staged writes.

use std::{collections::BTreeMap, ops::Range, sync::atomic::Ordering};

use super::View;
use crate::{
    error::{Error, Reason, Result},
    schema::{
        Key, Table, after_prefix,
        tables::{Links, Works, Yarns},
    },
    store::{Bytes, Order},
};

/// The most single records that a view remembers.
const RECENT: usize = 1024;

pub type Rows<T> = Vec<(<T as Table>::Key, <T as Table>::Value)>;

/// A table whose keys are numbers that are given out in turn.
pub trait Numbered: Table {
    const COUNTER: usize;
}

impl Numbered for Works {
    const COUNTER: usize = 0;
}

impl Numbered for Yarns {
    const COUNTER: usize = 1;
}

impl Numbered for Links {
    const COUNTER: usize = 2;
}

impl View<'_> {
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        let gone = || Error::new(Reason::Unavailable, "the call was cancelled");
        (!self.cancel.is_cancelled()).then_some(()).ok_or_else(gone)
    }

    /// What the snapshot holds, whatever is staged.
    pub(super) fn stored(&self, key: &Bytes) -> Result<Option<Bytes>> {
        self.check_cancelled()?;
        let mut recent = self.recent.borrow_mut();
        if let Some(value) = recent.get(key) {
            return Ok(value.clone());
        }
        let value = self.snapshot.get(std::slice::from_ref(key))?.pop().flatten();
        if recent.len() >= RECENT {
            recent.clear();
        }
        recent.insert(key.clone(), value.clone());
        Ok(value)
    }

    pub(crate) fn get<T: Table>(&self, key: &T::Key) -> Result<Option<T::Value>> {
        let key = T::key(key);
        let decode = |value: Option<&Bytes>| value.map(|value| T::decode(&key, value)).transpose();
        match self.batch.borrow().writes.get(&key) {
            Some(staged) => decode(staged.as_ref()),
            None => decode(self.stored(&key)?.as_ref()),
        }
    }

    /// A record that another refers to, so that its absence is damage.
    pub(crate) fn need<T: Table>(&self, key: &T::Key) -> Result<T::Value> {
        self.get::<T>(key)?.ok_or_else(missing::<T>)
    }

    /// Several committed records, in one read.
    pub(super) fn need_stored<T: Table>(&self, keys: &[T::Key]) -> Result<Vec<T::Value>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        self.check_cancelled()?;
        let keys: Vec<_> = keys.iter().map(T::key).collect();
        let rows = keys.iter().zip(self.snapshot.get(&keys)?);
        rows.map(|(key, value)| T::decode(key, &value.ok_or_else(missing::<T>)?)).collect()
    }

    pub(super) fn is_staged<T: Table>(&self, key: &T::Key) -> bool {
        self.has_staged() && self.batch.borrow().writes.contains_key(&T::key(key))
    }

    /// The first `limit` records between two stored keys.
    pub(crate) fn scan_between<T: Table>(
        &self,
        range: Range<Bytes>,
        order: Order,
        limit: usize,
    ) -> Result<Rows<T>> {
        if range.is_empty() {
            return Ok(Vec::new());
        }
        self.check_cancelled()?;
        let batch = self.batch.borrow();
        let staged: Vec<_> = batch.writes.range(range.clone()).collect();
        let enough = limit.saturating_add(staged.len());
        let mut rows = self.snapshot.scan(&range.start[..]..&range.end[..], order, enough)?;
        if !staged.is_empty() {
            let mut merged = BTreeMap::from_iter(rows);
            for (key, value) in staged {
                match value {
                    Some(value) => merged.insert(key.clone(), value.clone()),
                    None => merged.remove(key),
                };
            }
            rows = match order {
                Order::Ascending => merged.into_iter().take(limit).collect(),
                Order::Descending => merged.into_iter().rev().take(limit).collect(),
            };
        }
        rows.iter().map(|(key, value)| Ok((T::decode_key(key)?, T::decode(key, value)?))).collect()
    }

    /// The first `limit` records whose keys start with `prefix`, from the key `from` on.
    pub(crate) fn scan<T: Table>(
        &self,
        prefix: &impl Key,
        from: &impl Key,
        limit: usize,
    ) -> Result<Rows<T>> {
        self.scan_between::<T>(T::key(from)..after_prefix(T::key(prefix)), Order::Ascending, limit)
    }

    /// All records whose keys start with `prefix`.
    pub(crate) fn all<T: Table>(&self, prefix: &impl Key) -> Result<Rows<T>> {
        self.scan::<T>(prefix, prefix, usize::MAX)
    }

    /// The last record whose key starts with `prefix`.
    pub(crate) fn last<T: Table>(&self, prefix: &impl Key) -> Result<Option<(T::Key, T::Value)>> {
        let range = T::key(prefix)..after_prefix(T::key(prefix));
        Ok(self.scan_between::<T>(range, Order::Descending, 1)?.pop())
    }

    pub(crate) fn put<T: Table>(&self, key: &T::Key, value: &T::Value) -> Result<()> {
        let key = T::key(key);
        let value = T::encode(&key, value)?;
        self.batch.borrow_mut().writes.insert(key, Some(value));
        Ok(())
    }

    pub(crate) fn delete<T: Table>(&self, key: &T::Key) {
        self.batch.borrow_mut().writes.insert(T::key(key), None);
    }

    /// Makes the commit depend on a record still being as the snapshot has it.
    pub(crate) fn guard<T: Table>(&self, key: &T::Key) -> Result<()> {
        let key = T::key(key);
        let stored = self.stored(&key)?;
        self.batch.borrow_mut().expects.insert(key, stored);
        Ok(())
    }

    /// Writes a record, unless another write gets to it first.
    pub(crate) fn update<T: Table>(&self, key: &T::Key, value: &T::Value) -> Result<()> {
        self.guard::<T>(key)?;
        self.put::<T>(key, value)
    }

    /// A number that no record has. Another server may pick the same, so write it with `update`.
    pub(crate) fn allocate<T: Numbered>(&self) -> Result<u32> {
        let last = self.last::<T>(&())?.and_then(|(key, _)| u32::read(&mut &T::key(&key)[1..]));
        let counter = &self.domain.counters[T::COUNTER];
        counter.fetch_max(last.unwrap_or(0), Ordering::Relaxed);
        // The greatest number is never given out, so that the core can use it as a stand-in.
        let next = |last: u32| (last < u32::MAX - 1).then_some(last + 1);
        let spent = format!("past the limit of {} {} in a store", u32::MAX - 1, T::NAME);
        let last = counter.fetch_update(Ordering::Relaxed, Ordering::Relaxed, next);
        last.map(|last| last + 1).map_err(|_| Error::new(Reason::LimitExceeded, spent))
    }
}

pub(super) fn missing<T: Table>() -> Error {
    Error::damaged(format!("a record in {} is missing", T::NAME))
}
