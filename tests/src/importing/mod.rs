//! `import git` and `import mediawiki`, and the calls that they make.

mod api;
mod git;
mod git_again;
mod git_branches;
mod repo;
mod wiki;

use entweave_sdk::{Client, Span, Version};

use crate::harness::{Served, Store};

const SEA: &str =
    "The old harbour master kept a ledger of every ship that had ever left the bay.\n";
const HILL: &str =
    "Nobody climbed the northern hill in winter, for the wind there split the stones.\n";
const MILL: &str =
    "Each autumn the miller counted his sacks twice and still mistrusted the total.\n";
const ROAD: &str = "A single lantern marked the crossing where two forgotten roads once parted.\n";

/// A served store, for commands and for a client that looks at what they did.
struct Scene {
    store: Store,
    client: Client,
    _served: Served,
}

impl Scene {
    async fn new() -> Self {
        let store = Store::new();
        let served = store.serve();
        Self { client: served.client().await, store, _served: served }
    }

    async fn names(&self) -> Vec<String> {
        self.client.works().await.unwrap().into_iter().map(|work| work.name).collect()
    }

    /// The text of every revision.
    async fn texts(&self, name: &str) -> Vec<String> {
        let mut texts = Vec::new();
        for number in 1..=self.client.work(name).await.unwrap().head.revision {
            texts.push(self.client.text(Version::revision(name, number)).await.unwrap());
        }
        texts
    }

    async fn authors(&self, name: &str) -> Vec<String> {
        let revisions = self.client.revisions(name).await.unwrap();
        revisions.into_iter().map(|revision| revision.author).collect()
    }

    /// Who first wrote some words and where, as `AUTHOR WORK@REVISION`.
    async fn credit(&self, name: &str, words: &str) -> String {
        let credits = self.client.blame(Span::words(name, words.trim())).await.unwrap();
        let each =
            credits.iter().map(|one| format!("{} {}@{}", one.author, one.work, one.revision));
        each.collect::<Vec<_>>().join(", ")
    }
}
