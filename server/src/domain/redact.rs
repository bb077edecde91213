//! Erases content for good.
//!
//! Text is stored once, by content id, so overwriting it there takes it out of every revision, quote
//! and link. Its atoms stay, and so do all positions.

use entweave_core::{IdSet, IdSpan, text::ERASED};
use entweave_proto::v1 as pb;
use rustc_hash::FxHashSet;

use super::{View, input::Span, view::Sweep};
use crate::{
    error::Result,
    schema::{
        Table,
        tables::{BlobParts, Embeds, Inclusions, Redactions},
    },
    store::Order,
};

impl View<'_> {
    pub fn redact(&self, spans: &[Span]) -> Result<pb::RedactResponse> {
        self.require_admin("redact")?;
        let content = self.content_of(spans)?;
        let erased = self.redacted(&content)?;
        let fresh: IdSet = content.iter().flat_map(|&span| erased.outside(span)).collect();
        self.limits().redacted.check(fresh.count() as usize)?;
        if !fresh.is_empty() {
            self.erase(&fresh)?;
            self.begin_era(|_| ())?;
        }
        Ok(pb::RedactResponse { length: content.count(), newly_erased: fresh.count() })
    }

    /// Overwrites content that is not redacted yet, and records that it is.
    pub(super) fn erase(&self, content: &IdSet) -> Result<()> {
        for &span in content.iter() {
            self.put::<Redactions>(&span.last(), &span)?;
            self.write_text(span.start, &ERASED.to_string().repeat(span.len as usize))?;
            let keys = Embeds::key(&span.start)..Embeds::key(&span.end());
            for (id, embed) in self.scan_between::<Embeds>(keys, Order::Ascending, usize::MAX)? {
                self.delete::<Embeds>(&id);
                if let Some(work) = embed.included_work() {
                    self.delete::<Inclusions>(&(work, id));
                }
                let mut parts = Sweep::over(BlobParts::key(&id));
                while let Some(rows) = self.sweep(&mut parts)? {
                    rows.into_iter().for_each(|(key, _)| self.put_stored(key, None));
                }
            }
        }
        Ok(())
    }

    /// The part of some content that is redacted. One seek for each yarn, and for each gap in it.
    pub(crate) fn redacted(&self, content: &IdSet) -> Result<IdSet> {
        let mut found = Vec::new();
        for mut spans in content.by_yarn() {
            let mut from = spans[0].start;
            while let Some((_, erased)) = self.scan::<Redactions>(&from.yarn, &from, 1)?.pop() {
                found.extend(content.within(erased));
                spans = &spans[spans.partition_point(|span| span.end() <= erased.end())..];
                let Some(next) = spans.first() else { break };
                from = next.start.max(erased.end());
            }
        }
        Ok(found.into_iter().collect())
    }

    /// The text of content, for matching against `new`. In place of each mark it has a character
    /// that `new` lacks, since one mark looks like any other.
    pub(crate) fn text_to_match(&self, content: &[IdSpan], new: &str) -> Result<String> {
        let text = self.text(content)?;
        if !(text.contains(ERASED) && new.contains(ERASED)) {
            return Ok(text);
        }
        let used: FxHashSet<char> = new.chars().collect();
        let stranger = ('\u{E000}'..=char::MAX).find(|c| !used.contains(c)).unwrap_or('\0');
        let erased = self.redacted(&content.iter().copied().collect())?;
        let (mut masked, mut characters) = (String::with_capacity(text.len()), text.chars());
        for (part, is_erased) in content.iter().flat_map(|&span| erased.partition(span)) {
            let own = characters.by_ref().take(part.len as usize);
            masked.extend(own.map(|character| if is_erased { stranger } else { character }));
        }
        Ok(masked)
    }

    /// Whether the store holds nothing but marks for some content.
    pub(super) fn is_erased(&self, content: IdSpan) -> Result<bool> {
        let embed = self.scan::<Embeds>(&content.start.yarn, &content.start, 1)?.pop();
        Ok(embed.is_none_or(|(id, _)| !content.contains(id))
            && self.text(&[content])?.chars().all(|character| character == ERASED))
    }
}
