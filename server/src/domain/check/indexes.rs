//! The second pass: each index holds the entries that its source table implies, and no others.

use std::collections::{BTreeMap, btree_map::Entry};

use entweave_core::IdSet;

use super::{
    audit::{Audit, Step},
    records::work_of,
};
use crate::{
    domain::{View, query::span_key, view::Sweep},
    error::Result,
    schema::{
        AnyTable, Table,
        records::{RevisionId, Title, Tree},
        tables::*,
    },
    store::Bytes,
};

type Entries = Vec<(Bytes, Bytes)>;

/// A table whose entries each follow from one record of another.
struct Index {
    table: AnyTable,
    source: AnyTable,
    /// The entries that a record of the source implies.
    entries: fn(&[u8], &[u8]) -> Result<Entries>,
    /// What the keys start with of the records that can imply an entry.
    origin: fn(&[u8], &[u8]) -> Result<Bytes>,
}

/// `Source(key, record) => Index: entries; (key, value) => start of the source's key;`
macro_rules! indexes {
    ($($source:ident($id:pat, $record:pat) => $table:ident: $entries:expr;
       ($key:pat, $value:pat) => $origin:expr;)*) => {
        const INDEXES: &[Index] = &[$(Index {
            table: AnyTable::of::<$table>(),
            source: AnyTable::of::<$source>(),
            entries: |key, stored| {
                let ($id, $record) = ($source::decode_key(key)?, $source::decode(key, stored)?);
                encoded::<$table>($entries)
            },
            origin: |key, stored| {
                let ($key, $value) = ($table::decode_key(key)?, $table::decode(key, stored)?);
                Ok($source::key(&$origin))
            },
        }),*];
    };
}

indexes! {
    Works(id, work) => Names: match work.title {
        Title::Named(name) => Some((name, id)),
        _ => None,
    };
    (_, id) => id;

    Works(id, work) => Branches: match work.title {
        Title::Branch { trunk, label } => Some(((trunk, label), id)),
        _ => None,
    };
    (_, id) => id;

    Works(id, work) => WorkUuids: [(work.uuid, id)];
    (_, id) => id;

    Works(id, work) => Forks: match work.forked_from {
        Some(from) => Some(((from.work, id), from.number)),
        None => (work.family != id).then_some(((work.family, id), 0)),
    };
    ((_, fork), _) => fork;

    Yarns(id, yarn) => YarnUuids: [(yarn.uuid, id)];
    (_, id) => id;

    Links(id, link) => LinkUuids: [(link.uuid, id)];
    (_, id) => id;

    Revisions(id, revision) => Sharers: match revision.tree {
        Tree::Shared(edition) => Some(((edition, id), ())),
        _ => None,
    };
    ((_, sharer), ()) => sharer;

    FamilyMarks(family, mark) => ForeignFamilies: [(mark, family)];
    (_, family) => family;

    Labels((trunk, label), record) => RevisionLabels: record.revision.map(|number| {
        ((RevisionId { work: record.work, number }, label, trunk), ())
    });
    ((_, label, trunk), ()) => (trunk, label);

    Embeds(id, embed) => Inclusions: embed.included_work().map(|work| ((work, id), ()));
    ((_, id), ()) => id;

    Endorsements(target, all) => Tagged: all.into_iter().map(|e| ((e.club, e.tag, target), ()));
    ((_, _, target), ()) => target;

    LinkRevisions((id, _), revision) => Backlinks:
        revision.ends.into_iter().flat_map(|end| end.links).map(|target| ((target, id), ()));
    ((_, id), ()) => id;

    LinkRevisions((id, _), revision) => Anchors: {
        let anchors = revision.ends.into_iter().flat_map(|end| end.anchors);
        let content: IdSet = anchors.flat_map(|anchor| anchor.content).collect();
        content.iter().map(|&span| ((span_key(span), id.0, ()), ())).collect::<Vec<_>>()
    };
    ((_, id, ()), ()) => id;
}

fn encoded<T: Table>(entries: impl IntoIterator<Item = (T::Key, T::Value)>) -> Result<Entries> {
    let encode = |(key, value)| {
        let key = T::key(&key);
        T::encode(&key, &value).map(|value| (key, value))
    };
    entries.into_iter().map(encode).collect()
}

pub fn audit(audit: &mut Audit<'_>) -> Result<()> {
    for index in INDEXES {
        let Index { table, source, .. } = index;
        audit.pages((table.tag, table.name), |step, rows| index.find_strays(step, rows))?;
        audit.pages((source.tag, source.name), |step, rows| index.find_missing(step, rows))?;
    }
    Ok(())
}

/// Unreadable records are passed over here, since the first pass reports them.
impl Index {
    fn find_missing(&self, step: &mut Step<'_>, records: Entries) -> Result<()> {
        let view = step.view;
        let mut wanted = Vec::new();
        for record in &records {
            let entries = (self.entries)(&record.0, &record.1).unwrap_or_default();
            wanted.extend(entries.into_iter().map(|entry| (entry, record)));
        }
        let keys: Vec<_> = wanted.iter().map(|((key, _), _)| key.clone()).collect();
        for (((key, value), record), found) in wanted.into_iter().zip(view.get_stored(&keys)?) {
            if found.as_ref() != Some(&value)
                && step
                    .flaw(work_of(view, &record.0), format!("{} lacks an entry", self.table.name))
            {
                view.expect_stored(record.0.clone(), Some(record.1.clone()));
                view.expect_stored(key.clone(), found);
                view.put_stored(key, Some(value));
            }
        }
        Ok(())
    }

    fn find_strays(&self, step: &mut Step<'_>, entries: Entries) -> Result<()> {
        let view = step.view;
        let mut origins = BTreeMap::new();
        for entry in entries {
            let Ok(origin) = (self.origin)(&entry.0, &entry.1) else { continue };
            let implied = match origins.entry(origin.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(self.implied(view, origin.clone())?),
            };
            if implied.as_ref().is_some_and(|implied| implied.binary_search(&entry).is_err())
                && step
                    .flaw(work_of(view, &origin), format!("{} has a stray entry", self.table.name))
            {
                view.expect_stored(origin.clone(), view.get_stored(&[origin])?.pop().flatten());
                view.expect_stored(entry.0.clone(), Some(entry.1));
                view.put_stored(entry.0, None);
            }
        }
        Ok(())
    }

    /// The entries, sorted, of the records whose keys start with `origin`. None if one is unreadable.
    fn implied(&self, view: &View<'_>, origin: Bytes) -> Result<Option<Entries>> {
        let (mut sweep, mut implied) = (Sweep::over(origin), Vec::new());
        while let Some(records) = view.sweep(&mut sweep)? {
            for (key, stored) in records {
                let Ok(entries) = (self.entries)(&key, &stored) else { return Ok(None) };
                implied.extend(entries);
            }
        }
        implied.sort_unstable();
        Ok(Some(implied))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Written by the walk over the revisions.
    const WOVEN: [u8; 2] = [TreePages::TAG, Arrivals::TAG];

    /// A store is sound without these, and a restored one must not have the original's.
    const DROPPED: [u8; 5] =
        [YarnTips::TAG, Sessions::TAG, PulledLinks::TAG, Requests::TAG, Log::TAG];

    #[test]
    fn every_table_is_carried_by_backups_or_derived_or_can_be_dropped() {
        for table in ALL {
            let ways = [
                table.is_truth(),
                INDEXES.iter().any(|index| index.table.tag == table.tag && index.source.is_truth()),
                WOVEN.contains(&table.tag),
                DROPPED.contains(&table.tag),
            ];
            let count = ways.into_iter().filter(|&way| way).count();
            assert_eq!(count, 1, "what does a restore do about {}?", table.name);
        }
    }

    #[test]
    fn no_two_tables_share_a_tag() {
        for table in ALL {
            assert_eq!(ALL.iter().filter(|t| t.tag == table.tag).count(), 1, "{}", table.name);
        }
    }
}
