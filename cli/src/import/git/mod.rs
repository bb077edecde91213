//! Imports the history of a git repository's HEAD. `docs/importing.md` has the rules.

mod descent;
mod diffs;
mod graph;
mod passages;
mod replay;
mod repo;
mod trees;

use std::path::Path;

use anyhow::Result;
use entweave_sdk::{Client, ImportedDocument, MAX_IMPORT_LANDMARKS};

use self::{
    graph::{CommitIndex, Graph},
    repo::Repo,
};
use super::{
    Options, Prefix, Report,
    feed::{self, Target},
};

pub struct History {
    repo: Repo,
    graph: Graph,
    prefix: Prefix,
    options: Options,
}

/// Where a run takes over from those before it.
struct Start {
    /// The last trunk commit that is imported.
    after: Option<CommitIndex>,
    /// The import's documents, if they have gone on from there by commits that the trunk lacks.
    astray: Option<Vec<ImportedDocument>>,
}

impl History {
    pub fn read(folder: &Path, prefix: Prefix, options: Options) -> Result<Self> {
        let repo = Repo::open(folder)?;
        Ok(Self { graph: Graph::parse(&repo.ancestry()?)?, repo, prefix, options })
    }

    /// Left once a trunk commit is imported. The first is also the import's name.
    fn commit_landmark(&self, commit: CommitIndex) -> String {
        format!("git {} {}", self.graph.commits[commit].id, self.prefix.text)
    }

    /// Recognises a repository in which even the first commit has been rewritten.
    fn location_landmark(&self) -> String {
        format!("git {:?} {}", self.repo.location, self.prefix.text)
    }

    pub async fn import(self, client: &Client) -> Result<Report> {
        let trunk = Vec::from_iter(self.graph.trunk());
        let Some(&root) = trunk.first() else { return Ok(Report::default()) };
        let (import, done) = match self.find_progress(client, &trunk).await? {
            Some(progress) => progress,
            None => match client.find_import(vec![self.location_landmark()]).await? {
                Some(found) => (found.name, 0),
                None => (self.commit_landmark(root), 0),
            },
        };
        let state = client.read_import(&import).await?;

        // The checkpoint is the last trunk commit that was begun.
        let expected = &trunk[done.saturating_sub(1)..trunk.len().min(done + 1)];
        let follows =
            expected.iter().any(|&commit| self.graph.commits[commit].id == state.checkpoint);
        if follows && done == trunk.len() {
            return Ok(Report::default());
        }
        let start = Start {
            after: trunk[..done].last().copied(),
            astray: (state.batches > 0 && !follows).then_some(state.documents),
        };
        let commits = self.graph.commits.len() as u64;
        let template = "{wide_bar} {human_pos}/{human_len} commits";
        let bar = feed::progress_bar(Some(commits), template)?;
        let (target, options) = (Target { import, batches: state.batches }, self.options.clone());
        feed::run(client, target, &options, bar, move |feed| replay::run(&self, start, feed)).await
    }

    /// The import that has had a commit of the trunk, and the length of the trunk up to the last.
    async fn find_progress(
        &self,
        client: &Client,
        trunk: &[CommitIndex],
    ) -> Result<Option<(String, usize)>> {
        let mut rest = trunk.len();
        for commits in trunk.rchunks(MAX_IMPORT_LANDMARKS / 10) {
            let landmarks =
                commits.iter().rev().map(|&commit| self.commit_landmark(commit)).collect();
            if let Some(found) = client.find_import(landmarks).await? {
                return Ok(Some((found.name, rest.saturating_sub(found.index))));
            }
            rest -= commits.len();
        }
        Ok(None)
    }
}
