//! The answers that several commands give alike.

use std::ops::Range;

use anyhow::Result;
use entweave_sdk::{Client, EmbedKind, Endorsement, Hit, Link, Span, Written};
use futures_util::future::try_join_all;
use serde_json::json;

use super::{Cell, Output, Table, count, excerpts, json, local_time, spaced, style};

impl Output {
    /// Answers a write. `done` says what happened, and is followed by the new revision.
    pub fn written(&mut self, done: &str, written: &Written) {
        if self.wants_json {
            return self.json(json::written(written));
        }
        let done = if written.changed { done } else { "nothing changed; still at" };
        self.cells([
            Cell::plain(format!("{done} ")),
            Cell::revision(&written.work, written.revision),
            Cell::faint(format!(" ({})", count(written.length, "character"))),
        ]);
    }

    /// Answers a write that makes no revision.
    pub fn managed(&mut self, done: impl AsRef<str>, written: &Written) {
        if self.wants_json { self.json(json::written(written)) } else { self.line(done) }
    }

    pub fn endorsements(&mut self, endorsements: &[Endorsement]) {
        if self.wants_json {
            self.json(json!({"endorsements": json::strings(endorsements)}));
        } else if endorsements.is_empty() {
            self.line("it has no endorsements now");
        } else {
            self.cells([Cell::plain("it now has "), Cell::new(style::TAG, spaced(endorsements))]);
        }
    }

    pub async fn hits(&mut self, client: &Client, hits: &[Hit], if_empty: &str) -> Result<()> {
        let mut table = Table::default();
        for hit in hits {
            passages(client, hit).await?.into_iter().for_each(|row| table.row(row));
        }
        table.print(self, if_empty);
        Ok(())
    }

    /// The places of a merge's result that both sides changed.
    pub async fn conflicts(
        &mut self,
        client: &Client,
        written: &Written,
        conflicts: &[Range<u64>],
    ) -> Result<()> {
        if conflicts.is_empty() {
            return Ok(());
        }
        let mut table = Table::default();
        let texts = excerpts(client, &written.version(), conflicts).await?;
        for (range, text) in conflicts.iter().zip(texts) {
            let both = Cell::new(style::DOUBTFUL, "both sides changed");
            table.row([both, Cell::span(&written.work, range), Cell::plain(text)]);
        }
        table.print(self, "");
        Ok(())
    }

    /// A link with each of its ends, as it was made.
    pub async fn link(&mut self, client: &Client, link: &Link) -> Result<()> {
        if self.wants_json {
            self.json(json::link(link));
            return Ok(());
        }
        let mut heading = Table::default();
        heading.row([
            Cell::new(style::ADDRESS, link.id.as_str()),
            Cell::new(style::TAG, spaced(&link.endorsements)),
            Cell::new(style::AUTHOR, &link.author),
            Cell::faint(local_time(link.time)),
            Cell::faint(match link.revision {
                1 => String::new(),
                revision => format!("revision {revision}"),
            }),
            Cell::new(style::BAD, if link.removed { "removed" } else { "" }),
        ]);
        heading.print(self, "");

        let mut ends = Table::default();
        for end in &link.ends {
            let name = || Cell::plain(format!("  {}", end.name));
            for hit in &end.made_on {
                for [span, passage] in passages(client, hit).await? {
                    ends.row([name(), span, passage]);
                }
            }
            for held in &end.links {
                ends.row([name(), Cell::new(style::ADDRESS, held.as_str()), Cell::faint("a link")]);
            }
        }
        ends.print(self, "  no end that you may read");
        Ok(())
    }
}

/// Each range of a hit as a SPAN, with its text or with what it includes.
async fn passages(client: &Client, hit: &Hit) -> Result<Vec<[Cell; 2]>> {
    let texts = if hit.revision == 0 && hit.edition.as_str().is_empty() {
        // A blend or a weft: the hit does not say which, so there is nothing to read it by.
        vec![String::new(); hit.ranges.len()]
    } else if hit.indirect {
        try_join_all(hit.ranges.iter().map(|range| included(client, hit, range))).await?
    } else {
        excerpts(client, &hit.version(), &hit.ranges).await?
    };
    let rows = hit.ranges.iter().zip(texts);
    Ok(rows.map(|(range, text)| [Cell::span(&reference(hit), range), Cell::plain(text)]).collect())
}

async fn included(client: &Client, hit: &Hit, range: &Range<u64>) -> Result<String> {
    const MOST_NAMED: u64 = 3;
    let named = range.start..range.end.min(range.start + MOST_NAMED);
    let rest = if named.end < range.end { ", …" } else { "" };
    let embeds = client.read(Span::range(hit.version(), named)).unexpanded(true).await?.embeds;
    let names = embeds.iter().map(|embed| match &embed.kind {
        EmbedKind::Inclusion { shows: Some(shown), .. } => reference(shown),
        _ => "another text".to_owned(),
    });
    Ok(format!("through {}{rest}", names.collect::<Vec<_>>().join(", ")))
}

fn reference(hit: &Hit) -> String {
    match hit.revision {
        0 if hit.work.is_empty() => format!("edition {}", hit.edition),
        0 => hit.work.clone(),
        revision => format!("{}@{revision}", hit.work),
    }
}
