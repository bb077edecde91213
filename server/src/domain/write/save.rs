//! Whole-text saves, in which what happened has to be inferred.

use entweave_core::{
    Ent, NoPages, Part, Run, Strand,
    infer::{self, Inference, Origin},
    text::{ERASED, split_chars},
};
use entweave_proto::v1 as pb;

use super::Head;
use crate::{
    domain::{
        View,
        gate::{State, Work},
        input::{Body, Options, WorkRef},
    },
    error::{Error, Result},
    schema::{
        records::Embed,
        tables::{Embeds, Revisions},
    },
};

/// How many revisions back a save looks for its very text, before it searches the whole weave.
const REVERT_REACH: usize = 16;

/// Where a save looks for the text that the current revision does not explain.
pub struct Search<'s> {
    /// In the work's deleted text, which costs as much as there is of it.
    pub history: bool,
    pub others: &'s [State],
}

impl<'v> View<'v> {
    pub fn put_body(
        &'v self,
        work: &WorkRef,
        body: &Body,
        options: &Options,
    ) -> Result<pb::Written> {
        let (author, _) = self.signature(options)?;
        let mut head = self.open_or_create(work, options)?;
        let record = &head.work.record;
        if options.private && record.access.as_ref().is_none_or(|clubs| clubs.read != record.owner)
        {
            return Err(Error::bad_request(format!("{} is not private", head.work.name))
                .hint("change who may read it with `entweave share`, or save under another name"));
        }
        match body {
            Body::Text(text) => {
                self.save(&mut head, &author, text, Search { history: true, others: &[] })?;
            }
            Body::Blob { media_type, data } => {
                let ent = head.ent()?.clone();
                if !self.is_just_blob(&ent, media_type, data)? {
                    head.edit(&author, false, |batch| {
                        batch.splice(0, ent.len().into(), "")?;
                        self.add_blob(batch, 0, media_type, data)
                    })?;
                }
            }
        }
        head.finish(options)
    }

    fn is_just_blob(&self, ent: &Ent, media_type: &str, data: &[u8]) -> Result<bool> {
        if ent.len() != 1 {
            return Ok(false);
        }
        let id = ent.element(0, self)?.content;
        let alike = matches!(self.get::<Embeds>(&id)?, Some(Embed::Blob { media_type: stored, size })
            if stored == media_type && size == data.len() as u64);
        Ok(alike && self.blob_bytes(id)? == data)
    }

    /// Makes the work's text `text`. What stayed, moved or came back keeps its atoms, and what
    /// came from one of `others` is quoted.
    pub(crate) fn save(
        &self,
        head: &mut Head<'_>,
        author: &str,
        text: &str,
        Search { history, others }: Search<'_>,
    ) -> Result<()> {
        let ent = head.ent()?.clone();
        let read = |ent: &Ent| self.text_to_match(&ent.contents(0..ent.len(), self)?, text);
        let content = ent.contents(0..ent.len(), self)?;
        let current = self.text_to_match(&content, text)?;
        if current == text || text.contains(ERASED) && self.text(&content)? == text {
            return Ok(());
        }
        if head.frontier().is_empty() && others.is_empty() {
            return head.edit(author, true, |batch| Ok(batch.splice(0, 0, text)?));
        }

        let (strands, past_text, past_strands, other_texts);
        let mut inference = Inference::new(&current, text);
        let mut past = Ent::default();
        if history && inference.wants_more() && head.work.may_see_history {
            if let Some(runs) = self.recent_runs_reading(&head.work, text)? {
                let (wanted, threads) = (runs.into_iter().map(Part::Kept), head.threads()?);
                let wanted = Vec::from_iter(wanted);
                return head.edit(
                    author,
                    true,
                    |batch| Ok(batch.reshape(&wanted, Some(&threads))?),
                );
            }
            strands = self.known_strands(&head.work, head.frontier())?;
            // A past that is too large to read only goes unsearched: it must not stop the save.
            let size = strands.iter().map(|strand| strand.run.len as usize).sum();
            let fits = self.limits().expanded.check(size).is_ok();
            if fits && strands.iter().any(|strand| !strand.deleted_by.is_empty()) {
                past = Ent::from_runs(&strands.iter().map(|strand| strand.run).collect::<Vec<_>>());
                past_text = read(&past)?;
                past_strands = with_text(&strands, &past_text);
                inference.restore(&past_strands);
            }
        }
        if !others.is_empty() && inference.wants_others() {
            let texts = others.iter().map(|other| read(&other.edition.ent));
            other_texts = texts.collect::<Result<Vec<_>>>()?;
            inference.borrow(&other_texts.iter().map(String::as_str).collect::<Vec<_>>());
        }

        let (mut wanted, mut rest, mut done, mut restores) = (Vec::new(), text, 0, false);
        for found in inference.finish() {
            let (typed, after) = split_chars(rest, (found.to - done) as usize);
            wanted.push(Part::Typed(typed));
            (rest, done) = (split_chars(after, found.len as usize).1, found.to + found.len);
            let range = found.from..found.from + found.len;
            let kept = |runs: Vec<Run>| runs.into_iter().map(Part::Kept);
            match found.origin {
                Origin::Current => wanted.extend(kept(ent.runs(range, self)?)),
                Origin::Past => wanted.extend(kept(past.runs(range, &NoPages)?)),
                Origin::Other(index) => {
                    let other = &others[index];
                    let content = other.edition.ent.contents(range, self)?;
                    wanted.push(Part::Quoted(content, Some(other.source(found.from)?)));
                }
            }
            restores |= matches!(found.origin, Origin::Past);
        }
        wanted.push(Part::Typed(rest));
        let threads = restores.then(|| head.threads()).transpose()?;
        head.edit(author, true, |batch| Ok(batch.reshape(&wanted, threads.as_deref())?))
    }

    /// The runs of the latest of a work's last revisions that reads exactly `text`. Most reverts
    /// are found so, without reading any deleted text but what they bring back.
    fn recent_runs_reading(&self, work: &Work, text: &str) -> Result<Option<Vec<Run>>> {
        let len = text.chars().count();
        for number in (1..=work.record.head).rev().take(REVERT_REACH) {
            if self.need::<Revisions>(&work.revision(number))?.len as usize != len {
                continue;
            }
            let state = self.at_revision(work.clone(), number)?;
            let ent = &state.edition.ent;
            if self.text_to_match(&ent.contents(state.whole(), self)?, text)? == text {
                return Ok(Some(ent.all_runs(self)?));
            }
        }
        Ok(None)
    }
}

fn with_text<'t>(strands: &[Strand], mut all: &'t str) -> Vec<infer::Strand<'t>> {
    let next = |strand: &Strand| {
        let text;
        (text, all) = split_chars(all, strand.run.len as usize);
        infer::Strand { text, born: strand.born, died: strand.deleted_by.last().map(|by| by.1) }
    };
    strands.iter().map(next).collect()
}
