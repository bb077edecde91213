//! Declared edits: typing, quoting, moving, and putting in blobs and inclusions.

use entweave_core::{AtomId, Batch, IdSpan, Run, Source, Thread, text::EMBED};
use entweave_proto::v1 as pb;
use serde_bytes::ByteBuf;

use crate::{
    domain::{
        View,
        gate::Work,
        input::{At, Edit, Options, Splice, VersionRef, WorkRef, check_word},
        limits,
    },
    error::{Error, Reason, Result},
    schema::{
        records::{Embed, Title},
        tables::{BlobParts, Embeds, Inclusions},
    },
};

const BLOB_PART_BYTES: usize = 256 << 10;

/// An edit whose sources have been read. They are all read before any edit is applied.
enum Step<'e> {
    Splice(&'e Splice),
    Move { from: u64, to: u64, before: u64 },
    Quote { at: u64, content: Vec<IdSpan>, source: Source },
    Reinsert { at: u64, runs: Vec<Run> },
    Blob { at: u64, media_type: &'e str, data: &'e [u8] },
    Include { at: u64, embed: Embed },
}

impl<'v> View<'v> {
    fn read_sources<'e>(&self, edits: &'e [Edit], into: &Work) -> Result<Vec<Step<'e>>> {
        self.limits().edits.check(edits.len())?;
        let (mut steps, mut span_count, mut runs) = (Vec::new(), 0, 0);
        for edit in edits {
            match *edit {
                Edit::Splice(ref splice) => steps.push(Step::Splice(splice)),
                Edit::Move { from, to, before } => steps.push(Step::Move { from, to, before }),
                Edit::Reinsert { at, ref span } if steps.is_empty() => {
                    let (state, range) = self.passage(span)?;
                    steps.push(Step::Reinsert { at, runs: state.edition.ent.runs(range, self)? });
                }
                Edit::Reinsert { .. } => {
                    return Err(Error::bad_request("only a request's first edit can reinsert")
                        .hint("send the edits before it as a request of their own"));
                }
                Edit::Blob { at, ref media_type, ref data } => {
                    steps.push(Step::Blob { at, media_type, data });
                }
                Edit::Include { at, ref version } => {
                    span_count += 1;
                    limits::SPANS.check(span_count)?;
                    steps.push(self.inclusion(at, version, into)?);
                }
                Edit::Quote { mut at, ref spans, live } => {
                    span_count += spans.len();
                    limits::SPANS.check(span_count)?;
                    for span in spans {
                        let (state, range) = self.passage(span)?;
                        let (source, len) = (state.source(range.start)?, range.len() as u32);
                        if !live {
                            let content = state.edition.ent.contents(range, self)?;
                            runs += content.len();
                            self.limits().runs.check(runs)?;
                            steps.push(Step::Quote { at, content, source });
                        } else if len > 0 {
                            let embed = Embed::Live { source, len };
                            steps.push(Step::Include { at, embed });
                        } else {
                            let message = format!("a live quote of {state} needs bounds");
                            return Err(Error::bad_request(message)
                                .hint("select at least one character, or include the whole work"));
                        }
                        at = at.saturating_add(if live { 1 } else { len.into() });
                    }
                }
            }
        }
        Ok(steps)
    }

    fn inclusion<'e>(&self, at: u64, version: &VersionRef, into: &Work) -> Result<Step<'e>> {
        let state = self.state(version)?;
        let source = state.source(0)?;
        let embed = match version {
            VersionRef::Work(_, At::Head) if source.work == into.id => {
                let message = format!("{} cannot include itself", into.name);
                return Err(Error::new(Reason::InclusionCycle, message).hint("name a revision"));
            }
            VersionRef::Work(_, At::Head) => Embed::Work(source.work),
            _ => Embed::Pinned { source, len: state.edition.ent.len() },
        };
        Ok(Step::Include { at, embed })
    }

    /// The weave at `base`, if the steps need it.
    fn threads_for(&self, steps: &[Step<'_>], work: &Work, base: &[AtomId]) -> Result<Vec<Thread>> {
        if !matches!(steps.first(), Some(Step::Reinsert { .. })) {
            return Ok(Vec::new());
        }
        self.weave(work.record.family, base, |weave| {
            weave.seek(&weave.version(base)?)?;
            Ok(weave.threads())
        })
    }

    fn apply(&self, steps: Vec<Step<'_>>, threads: &[Thread], batch: &mut Batch<'_>) -> Result<()> {
        for step in steps {
            self.check_cancelled()?;
            match step {
                Step::Splice(splice) => batch.splice(splice.at, splice.delete, &splice.insert)?,
                Step::Move { from, to, before } => batch.move_passage(from, to, before)?,
                Step::Quote { at, content, source } => batch.quote(at, content, Some(source))?,
                Step::Reinsert { at, runs } => {
                    if !batch.reinsert(at, runs, threads)? {
                        return Err(Error::bad_request(
                            "the passage is not all deleted text of this work",
                        )
                        .hint("move or quote what still shows"));
                    }
                }
                Step::Blob { at, media_type, data } => {
                    self.add_blob(batch, at, media_type, data)?
                }
                Step::Include { at, embed } => {
                    self.store_embed(batch.insert_element(at, EMBED)?, &embed)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn add_blob(
        &self,
        batch: &mut Batch<'_>,
        at: u64,
        media_type: &str,
        data: &[u8],
    ) -> Result<()> {
        self.store_blob(batch.insert_element(at, EMBED)?, media_type, data)
    }

    pub(crate) fn store_embed(&self, id: AtomId, embed: &Embed) -> Result<()> {
        if let Some(work) = embed.included_work() {
            self.put::<Inclusions>(&(work, id), &())?;
        }
        self.put::<Embeds>(&id, embed)
    }

    pub(crate) fn store_blob(&self, id: AtomId, media_type: &str, data: &[u8]) -> Result<()> {
        check_word(media_type, "the media type")?;
        if !media_type.is_ascii() || !media_type.contains('/') {
            let message = format!("{media_type:?} is no media type, such as image/png");
            return Err(Error::new(Reason::BadName, message));
        }
        let blob = Embed::Blob { media_type: media_type.to_owned(), size: data.len() as u64 };
        self.store_embed(id, &blob)?;
        let mut parts = (0..).zip(data.chunks(BLOB_PART_BYTES));
        parts
            .try_for_each(|(index, part)| self.put::<BlobParts>(&(id, index), &ByteBuf::from(part)))
    }

    pub fn edit(
        &'v self,
        reference: &WorkRef,
        edits: &[Edit],
        base: &At,
        options: &Options,
    ) -> Result<pb::EditResponse> {
        let (author, _) = self.signature(options)?;
        let mut head = self.open(reference, options)?;
        let steps = self.read_sources(edits, &head.work)?;
        let (work, others) = match reference.branches.len() {
            0 | 1 => (head.work.clone(), Vec::new()),
            _ => self.blend(reference)?,
        };
        let base = match base {
            At::Head => self.blended(work, others.clone())?.edition.frontier.clone(),
            At::Revision(number) => self.at_revision(work, *number)?.edition.frontier.clone(),
            At::Weft(weft) => {
                let atoms = self.atoms_of(&work, weft)?;
                self.frontier_within(&self.blended(work, others.clone())?, &atoms)?
            }
        };
        // The first branch of a blend takes in what its author saw, and no more.
        if !others.is_empty() && !steps.is_empty() {
            head.take_in(&base, None)?;
        }
        let threads = self.threads_for(&steps, &head.work, &base)?;
        let own = match steps.is_empty() {
            true => base,
            false => head.edit_on(&base, &author, |batch| self.apply(steps, &threads, batch))?,
        };
        Ok(pb::EditResponse {
            written: Some(head.finish(options)?),
            own_weft: Some(self.weft(&own)?),
        })
    }

    /// Editions outside any work are the revisions of a draft: a nameless work of their maker's.
    pub fn build_edition(
        &'v self,
        base: Option<&VersionRef>,
        edits: &[Edit],
        options: &Options,
    ) -> Result<pb::BuildEditionResponse> {
        let (author, _) = self.signature(options)?;
        let options = &Options { if_revision: None, labels: Vec::new(), ..options.clone() };
        let mut head = match base.map(|base| self.state(base)).transpose()? {
            Some(state)
                if state.work.is_draft()
                    && state.work.record.owner == self.user()?
                    && state.revision == Some(state.work.record.head) =>
            {
                self.reopen(state.work, options)?
            }
            base => self.create(Title::Draft, base.as_ref(), options)?,
        };
        let steps = self.read_sources(edits, &head.work)?;
        let threads = self.threads_for(&steps, &head.work, head.frontier())?;
        head.edit(&author, false, |batch| self.apply(steps, &threads, batch))?;
        let pb::Written { edition, length, .. } = head.finish(options)?;
        Ok(pb::BuildEditionResponse { edition, length })
    }
}
