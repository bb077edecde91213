//! The names by which specifiers know a work's yarns, atoms and versions.

use std::{collections::hash_map::Entry, sync::Arc};

use entweave_core::{
    AtomId, WorkId, YarnId,
    specifier::{Codes, atom_name},
};
use rustc_hash::FxHashMap;

use crate::{
    domain::{View, gate::Work},
    error::{Error, Result},
    schema::{
        records::{RevisionId, Tree},
        tables::{Joiners, Revisions, Works},
    },
};

/// About the memory that one yarn's code takes, both ways.
const CODE_BYTES: usize = 128;

/// A work's yarn codes. They follow from the order in which yarns came into it, or into the works
/// that it was forked from, so they are never reassigned.
#[derive(Default)]
pub struct YarnCodes {
    by_yarn: FxHashMap<YarnId, String>,
    by_code: FxHashMap<String, YarnId>,
}

impl YarnCodes {
    pub fn yarn(&self, code: &str) -> Option<YarnId> {
        self.by_code.get(code).copied()
    }

    pub fn name(&self, atom: AtomId) -> Result<String> {
        let code = self.by_yarn.get(&atom.yarn);
        Ok(atom_name(code.ok_or_else(|| Error::damaged("a work's yarn has no code"))?, atom.serial))
    }
}

impl View<'_> {
    /// They change only when a yarn joins, so they are cached by the last revision in which one did.
    pub(super) fn codes(&self, work: &Work) -> Result<Arc<YarnCodes>> {
        if self.has_staged() {
            return self.assign_codes(work).map(Arc::new);
        }
        let key = self.last::<Joiners>(&work.id)?.map_or(work.revision(0), |(id, _)| id);
        if let Some(codes) = self.era.caches.codes.get(&key) {
            return Ok(codes);
        }
        let codes = Arc::new(self.assign_codes(work)?);
        self.era.caches.codes.insert(key, codes.clone(), codes.by_yarn.len() * CODE_BYTES);
        Ok(codes)
    }

    fn assign_codes(&self, work: &Work) -> Result<YarnCodes> {
        let mut lineage = vec![work.head()];
        let mut source = work.record.forked_from;
        while let Some(revision) = source {
            lineage.push(revision);
            source = self.need::<Works>(&revision.work)?.forked_from;
        }
        let (mut table, mut codes) = (YarnCodes::default(), Codes::default());
        let mut yarns = Vec::new();
        for last in lineage.into_iter().rev() {
            self.keep_inherited(&mut yarns, last.work)?;
            let joiners = self.all::<Joiners>(&last.work)?.into_iter();
            yarns.extend(joiners.take_while(|(id, _)| *id <= last).flat_map(|(_, yarns)| yarns));
        }
        for yarn in yarns {
            if let Entry::Vacant(entry) = table.by_yarn.entry(yarn) {
                let code = entry.insert(codes.assign(&self.yarn(yarn)?.author));
                table.by_code.insert(code.clone(), yarn);
            }
        }
        Ok(table)
    }

    /// A fork of a weft lacks some of its source's yarns. Their codes would tell who wrote there.
    fn keep_inherited(&self, yarns: &mut Vec<YarnId>, fork: WorkId) -> Result<()> {
        if yarns.is_empty() {
            return Ok(());
        }
        let first = self.need::<Revisions>(&RevisionId { work: fork, number: 1 })?;
        if matches!(first.tree, Tree::Shared(_)) {
            return Ok(());
        }
        self.weave(self.need::<Works>(&fork)?.family, &first.frontier, |weave| {
            let start = weave.version(&first.frontier)?;
            yarns.retain(|&yarn| weave.includes(&start, AtomId::new(yarn, 0)));
            Ok(())
        })
    }
}
