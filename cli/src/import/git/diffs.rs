//! What each commit changed against its first parent, from one `git diff-tree`.

use std::{
    fmt::Write as _,
    io::{BufRead, Write},
    thread,
};

use anyhow::{Context, Result};

use super::{
    graph::Graph,
    repo::{Plumbing, Repo},
};
use crate::import::Skipped;

pub struct FileChange {
    pub path: String,
    pub renamed_from: Option<String>,
    pub now: Content,
}

pub enum Content {
    /// A regular file, by the id of its bytes.
    Blob(String),
    /// A symbolic link or a submodule.
    Other(Skipped),
    Deleted,
}

pub struct Diffs {
    process: Plumbing,
    /// The field that ended the last commit's changes.
    next_header: Option<String>,
}

impl Diffs {
    pub fn start(repo: &Repo, graph: &Graph) -> Result<Self> {
        let flags = "diff-tree --stdin --always --root -r -z --raw --no-abbrev -M -l5000 \
            --ignore-submodules=none";
        let (mut input, process) = repo.spawn(&Vec::from_iter(flags.split_whitespace()))?;
        let mut pairs = String::new();
        for commit in &graph.commits {
            match commit.parents.first() {
                Some(&parent) => writeln!(pairs, "{} {}", commit.id, graph.commits[parent].id)?,
                None => writeln!(pairs, "{}", commit.id)?,
            }
        }
        // If git stops reading, its output ends too, and the failure is reported there.
        thread::spawn(move || input.write_all(pairs.as_bytes()));
        Ok(Self { process, next_header: None })
    }

    /// The changes of the graph's next commit, which has this id.
    pub fn next(&mut self, commit: &str, is_last: bool) -> Result<Vec<FileChange>> {
        match self.read(commit) {
            Ok(changes) if !is_last || self.process.succeeded() => Ok(changes),
            _ => Err(self.process.failure(&format!("commit {commit}"))),
        }
    }

    fn read(&mut self, commit: &str) -> Result<Vec<FileChange>> {
        let header = match self.next_header.take() {
            Some(header) => Some(header),
            None => self.field()?,
        };
        anyhow::ensure!(header.as_deref() == Some(commit), "another commit");
        let mut changes = Vec::new();
        while let Some(field) = self.field()? {
            // :OLD_MODE NEW_MODE OLD_ID NEW_ID STATUS, and then one path or two.
            let Some(entry) = field.strip_prefix(':') else {
                self.next_header = Some(field);
                break;
            };
            let [_, mode, _, blob, status] = Vec::from_iter(entry.split(' '))[..] else {
                anyhow::bail!("not an entry");
            };
            let renamed_from = if status.starts_with('R') { self.field()? } else { None };
            let now = match mode {
                "000000" => Content::Deleted,
                "120000" => Content::Other(Skipped::SymbolicLink),
                "160000" => Content::Other(Skipped::Submodule),
                _ => Content::Blob(blob.to_owned()),
            };
            changes.push(FileChange { path: self.field()?.context("no path")?, renamed_from, now });
        }
        Ok(changes)
    }

    /// Bytes that are not UTF-8 are percent-encoded, so that different paths stay apart.
    fn field(&mut self) -> Result<Option<String>> {
        let mut bytes = Vec::new();
        self.process.output.read_until(0, &mut bytes)?;
        let Some(last) = bytes.pop() else { return Ok(None) };
        anyhow::ensure!(last == 0, "cut short");
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            chunk.invalid().iter().try_for_each(|byte| write!(text, "%{byte:02X}"))?;
        }
        Ok(Some(text))
    }
}
