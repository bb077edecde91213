//! What an import did, and what it left out.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use entweave_sdk::{ImportNotice, ImportNoticeKind, TextSave};
use serde_json::json;

use crate::{
    failure::note,
    output::{Output, count},
};

/// More notes of one topic are only counted, unless the output is JSON.
const SHOWN_NOTES: usize = 5;

/// What an import leaves out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skipped {
    BinaryFile,
    OversizedFile,
    RevisionlessPage,
    Submodule,
    SymbolicLink,
    TextlessRevision,
    UndecodableFile,
}

impl Skipped {
    fn noun(self) -> &'static str {
        match self {
            Self::BinaryFile => "binary file",
            Self::OversizedFile => "oversized file",
            Self::RevisionlessPage => "revisionless page",
            Self::Submodule => "submodule",
            Self::SymbolicLink => "symbolic link",
            Self::TextlessRevision => "textless revision",
            Self::UndecodableFile => "undecodable file",
        }
    }

    /// Scripts rely on these, while the nouns may change.
    fn field(self) -> &'static str {
        match self {
            Self::BinaryFile => "binary_files",
            Self::OversizedFile => "oversized_files",
            Self::RevisionlessPage => "revisionless_pages",
            Self::Submodule => "submodules",
            Self::SymbolicLink => "symbolic_links",
            Self::TextlessRevision => "textless_revisions",
            Self::UndecodableFile => "undecodable_files",
        }
    }
}

#[derive(Default)]
pub struct Report {
    pub revisions: u64,
    works: HashSet<String>,
    skipped: BTreeMap<Skipped, HashSet<String>>,
    /// By topic.
    notes: BTreeMap<&'static str, BTreeSet<String>>,
}

impl Report {
    pub fn saved(&mut self, save: &TextSave) {
        if let Some(old_name) = &save.renamed_from {
            self.works.remove(old_name);
        }
        self.works.insert(save.name.clone());
    }

    pub fn skip(&mut self, kind: Skipped, name: &str) {
        self.skipped.entry(kind).or_default().insert(name.to_owned());
    }

    pub fn note(&mut self, topic: &'static str, text: String) {
        self.notes.entry(topic).or_default().insert(text);
    }

    pub fn add_notices(&mut self, notices: Vec<ImportNotice>) {
        for ImportNotice { kind, name, work, .. } in notices {
            let (topic, text) = match kind {
                ImportNoticeKind::NameTaken => {
                    ("taken names", format!("another work is named {name}, so this one is {work}"))
                }
                ImportNoticeKind::Merged => (
                    "edited works",
                    format!("{work} has been edited here; the import is merged in"),
                ),
                ImportNoticeKind::Kept => (
                    "kept works",
                    format!(
                        "the source deleted {name}, but {work} has been edited here, and stays"
                    ),
                ),
                ImportNoticeKind::Revived => {
                    ("retired works", format!("{work} was retired, and is back for new revisions"))
                }
                ImportNoticeKind::Displaced => {
                    ("reused names", format!("{name} was renamed over; the earlier one is {work}"))
                }
                _ => ("other notices", format!("the server did something unusual with {work}")),
            };
            self.note(topic, text);
        }
    }

    pub fn say_notes(&self) {
        for (topic, notes) in &self.notes {
            notes.iter().take(SHOWN_NOTES).for_each(note);
            if notes.len() > SHOWN_NOTES {
                note(format!("and {} more notes on {topic}", notes.len() - SHOWN_NOTES));
            }
        }
    }

    /// For an import that failed.
    pub fn say_kept(&self) {
        if self.revisions > 0 {
            let revisions = count(self.revisions, "revision");
            note(format!("imported {revisions} before the error; another run goes on from there"));
        }
    }

    pub fn print(&self, out: &mut Output) {
        let works = self.works.len() as u64;
        if out.wants_json {
            let counts = self.skipped.iter();
            let skipped: BTreeMap<_, _> =
                counts.map(|(kind, names)| (kind.field(), names.len())).collect();
            let notes: Vec<_> = self.notes.values().flatten().collect();
            let revisions = self.revisions;
            return out.json(
                json!({"works": works, "revisions": revisions, "skipped": skipped, "notes": notes}),
            );
        }
        out.line(match self.revisions {
            0 => "no new revisions to import".to_owned(),
            some => format!("imported {} of {}", count(some, "revision"), count(works, "work")),
        });
        for (kind, names) in &self.skipped {
            out.line(format!("skipped {}", count(names.len() as u64, kind.noun())));
        }
    }
}
