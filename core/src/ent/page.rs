//! The stored form of the Ent: balanced subtrees, flattened into pages that editions share.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Ent, balance, node::Node};
use crate::{Error, Position, Result, Run, WorkId, coalesce};

/// The most entries in a page.
const FULL: usize = 128;

/// Fewer loose entries than this take in a neighbouring page, so that pages stay well filled.
const SPARSE: usize = 32;

/// The `serial`th page that a work wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PageId {
    pub work: WorkId,
    pub serial: u32,
}

/// A page, and what its parent needs to know without loading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PageRef {
    pub id: PageId,
    pub len: Position,
    pub runs: u32,
    /// 0 for a page of runs, and otherwise one more than its children's.
    pub level: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Page {
    Runs(#[serde(with = "crate::run_list")] Vec<Run>),
    Pages(Vec<PageRef>),
}

/// Where an Ent loads its pages from.
pub trait Pages {
    fn page(&self, id: PageId) -> Result<Arc<Page>>;

    /// Says that all of these are about to be asked for, so that they can be fetched together.
    fn expect(&self, _pages: &[PageRef]) -> Result<()> {
        Ok(())
    }
}

/// The source of pages for a tree that lives in memory alone.
pub struct NoPages;

impl Pages for NoPages {
    fn page(&self, _: PageId) -> Result<Arc<Page>> {
        Err(Error::Malformed("a tree in memory refers to a stored page"))
    }
}

impl PageRef {
    /// Loads the page as a subtree that can be edited.
    pub(super) fn open(self, pages: &dyn Pages) -> Result<Node> {
        let opened = match &*pages.page(self.id)? {
            Page::Runs(runs) => balance::of_runs(runs),
            Page::Pages(children) => {
                balance::of_nodes(&children.iter().copied().map(Node::Page).collect::<Vec<_>>())
            }
        };
        let wrong = Error::Malformed("a page is not as long as its parent says");
        opened.filter(|opened| opened.len() == self.len).ok_or(wrong)
    }
}

/// What a page lists.
#[derive(Clone, Copy)]
enum Entry {
    Run(Run),
    Page(PageRef),
}

impl Entry {
    /// Runs are tier 0, their pages tier 1, and so on.
    fn tier(self) -> u8 {
        if let Self::Page(page) = self { page.level + 1 } else { 0 }
    }
}

impl Page {
    fn entries(&self) -> Vec<Entry> {
        match self {
            Self::Runs(runs) => runs.iter().copied().map(Entry::Run).collect(),
            Self::Pages(pages) => pages.iter().copied().map(Entry::Page).collect(),
        }
    }

    pub(super) fn summary(&self, id: PageId) -> PageRef {
        match self {
            Self::Runs(runs) => {
                let len = runs.iter().map(|run| run.len).sum();
                PageRef { id, len, runs: runs.len() as u32, level: 0 }
            }
            Self::Pages(pages) => PageRef {
                id,
                len: pages.iter().map(|page| page.len).sum(),
                runs: pages.iter().map(|page| page.runs).sum(),
                level: pages.first().map_or(0, |page| page.level) + 1,
            },
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Runs(runs) => size_of_val(runs.as_slice()),
            Self::Pages(pages) => size_of_val(pages.as_slice()),
        }
    }
}

impl Ent {
    /// Writes what is loose as new pages through `store`, and returns the root. Pages that no edit
    /// has opened are kept, so the cost follows the edits since the last packing.
    pub fn pack(
        &self,
        pages: &dyn Pages,
        store: &mut dyn FnMut(Page) -> PageId,
    ) -> Result<Option<PageRef>> {
        let mut entries = Vec::new();
        if let Some(root) = &self.root {
            flatten(root, &mut entries);
        }
        for tier in 0.. {
            match entries.as_slice() {
                [] => break,
                [Entry::Page(root)] => return Ok(Some(*root)),
                _ => entries = pack_tier(entries, tier, pages, store)?,
            }
        }
        Ok(None)
    }
}

fn flatten(node: &Node, entries: &mut Vec<Entry>) {
    match node {
        Node::Branch(branch) => {
            flatten(&branch.left, entries);
            flatten(&branch.right, entries);
        }
        Node::Leaf(leaf) => entries.extend(leaf.runs().iter().copied().map(Entry::Run)),
        Node::Page(page) => entries.push(Entry::Page(*page)),
    }
}

/// Gathers all entries of the lowest tier into pages of the next.
fn pack_tier(
    mut entries: Vec<Entry>,
    tier: u8,
    pages: &dyn Pages,
    store: &mut dyn FnMut(Page) -> PageId,
) -> Result<Vec<Entry>> {
    entries.reverse();
    let (mut packed, mut loose) = (Vec::new(), Vec::new());
    while let Some(entry) = entries.pop() {
        match entry {
            _ if entry.tier() == tier => loose.push(entry),
            Entry::Page(next) if (1..SPARSE).contains(&loose.len()) => {
                entries.extend(pages.page(next.id)?.entries().into_iter().rev());
            }
            _ => {
                write_pages(&std::mem::take(&mut loose), &mut packed, store);
                packed.push(entry);
            }
        }
    }
    write_pages(&loose, &mut packed, store);
    Ok(packed)
}

/// Spreads entries of one tier evenly over as few pages as hold them.
fn write_pages(loose: &[Entry], packed: &mut Vec<Entry>, store: &mut dyn FnMut(Page) -> PageId) {
    let (mut runs, mut children) = (Vec::new(), Vec::new());
    for entry in loose {
        match entry {
            Entry::Run(run) => runs.push(*run),
            Entry::Page(page) => children.push(*page),
        }
    }
    let runs = coalesce(runs);
    let share = |count: usize| count.div_ceil(count.div_ceil(FULL).max(1)).max(1);
    let of_runs = runs.chunks(share(runs.len())).map(|part| Page::Runs(part.to_vec()));
    let of_pages = children.chunks(share(children.len())).map(|part| Page::Pages(part.to_vec()));
    for page in of_runs.chain(of_pages) {
        let summary = page.summary(PageId { work: WorkId(0), serial: 0 });
        packed.push(Entry::Page(PageRef { id: store(page), ..summary }));
    }
}
