//! `import annotations`: anchors each annotation once, as a link.

use std::{
    collections::{BTreeSet, HashSet},
    path::PathBuf,
};

use anyhow::Result;
use entweave_sdk::{Client, LinkId, Reason, Span, Write, escape_name};
use serde_json::{Value, json};

use super::{
    anchor::Miss,
    file,
    model::{Annotation, Resource},
    plan::{Plan, Planned, Planner},
};
use crate::{
    args::{Branches, RefArg},
    context::Context,
    failure::{failed, warn, wrong_usage},
    input::{Charset, Input},
    output::{Cell, Output, Table, count, json, shorten, style},
};

/// The most places of an ambiguous quote, and the most sources, that a message lists.
const LISTED: usize = 10;

/// W3C Web Annotations or a Hypothesis export, as links
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Each body becomes a work under NAME/notes/. Annotations that are ambiguous or
not found are listed, and those that were imported before are skipped.

Examples:
  entweave import annotations notes.jsonld --on essay
  entweave import annotations hypothesis.json --on essay@3 --source https://example.org/essay"
)]
pub struct Args {
    /// The file, or - for standard input
    file: PathBuf,
    /// The text to anchor in [default: the work that each target's address names]
    #[arg(long, value_name = "REF", alias = "name")]
    on: Option<RefArg>,
    /// Take only the annotations on this address; repeat it for several
    #[arg(long = "source", value_name = "URL")]
    sources: Vec<String>,
    /// Leave out the file's authors and dates, which only an administrator may record
    #[arg(long)]
    unattributed: bool,
    /// Keep the links and notes to their creator
    #[arg(long)]
    private: bool,
    /// The file's encoding, if it should not be detected
    #[arg(long, value_name = "NAME")]
    encoding: Option<Charset>,
}

#[derive(Default)]
struct Report<'a> {
    made: Vec<(String, LinkId)>,
    present: Vec<(String, LinkId)>,
    missed: Vec<(String, &'a Annotation<'a>, Miss)>,
    on_other_sources: usize,
}

pub async fn run(args: Args, cx: &mut Context<'_>) -> Result<()> {
    let input = Input::read(&args.file)?.unpacked()?;
    let name = input.name().to_owned();
    let contents = file::read(&input.into_text(args.encoding, "annotations come as JSON")?);
    let annotations: Vec<_> = contents.annotations.iter().map(Annotation::of).collect();
    let broken =
        |hint| contents.stopped.as_ref().map(|error| failed(format!("{name}: {error}"), hint));
    if annotations.iter().all(|annotation| annotation.targets.is_empty()) {
        broken("correct the file there; nothing was imported").map_or(Ok(()), Err)?;
        if !annotations.is_empty() {
            let hint = "it should hold W3C Web Annotations or a Hypothesis export";
            return Err(failed(format!("nothing in {name} has a \"target\""), hint));
        }
    }
    for address in contents.elsewhere.iter().take(LISTED) {
        warn(format!("{name} refers to {}, which is not fetched", shorten(address)));
    }

    let ids: HashSet<_> = annotations.iter().filter_map(|annotation| annotation.id).collect();
    let is_reply = |target: &Resource<'_>| {
        target.is_annotation || target.source.is_some_and(|source| ids.contains(source))
    };
    let documents = |annotation: &Annotation<'_>| -> Vec<String> {
        let targets = annotation.targets.iter().filter(|target| !is_reply(target));
        targets.filter_map(Resource::document).map(str::to_owned).collect()
    };
    check_sources(&args, &annotations.iter().flat_map(documents).collect())?;

    let client = cx.client().await?;
    let chosen = args.on.as_ref().map(|on| on.version(&Branches::default()));
    let mut planner = Planner::new(client.clone(), chosen).await?;
    let writer = Writer { client, args: &args, author: cx.global.author.as_deref() };
    let mut report = Report::default();
    let mut waiting: Vec<_> = annotations.iter().zip(1..).collect();
    // A reply may stand before what it answers, so replies are tried again while any link is made.
    loop {
        let settled = planner.settled.len();
        let (mut replies, mut orphans) = (Vec::new(), Vec::new());
        for (annotation, place) in waiting {
            let label = annotation.id.map_or_else(|| format!("#{place}"), str::to_owned);
            if !args.sources.is_empty()
                && documents(annotation).iter().any(|d| !args.sources.contains(d))
            {
                report.on_other_sources += 1;
                continue;
            }
            match planner.plan(annotation, is_reply).await? {
                Planned::Present(link) => report.present.push((label, link)),
                Planned::Ready(plan) => {
                    planner
                        .settled
                        .insert(annotation.key.clone(), (plan.id.clone(), plan.home.clone()));
                    let context =
                        || format!("the import stopped at the annotation {}", shorten(&label));
                    let link = anyhow::Context::with_context(
                        writer.write(annotation, plan).await,
                        context,
                    )?;
                    report.made.push((label, link));
                }
                Planned::Missed(miss) if annotation.targets.iter().any(is_reply) => {
                    replies.push((annotation, place));
                    orphans.push((label, annotation, miss));
                }
                Planned::Missed(miss) => report.missed.push((label, annotation, miss)),
            }
        }
        if replies.is_empty() || planner.settled.len() == settled {
            report.missed.extend(orphans);
            break;
        }
        waiting = replies;
    }
    report.print(cx.out);
    broken("the annotations before that are imported; correct the file and import it again")
        .map_or(Ok(()), Err)
}

/// Annotations of several pages would find lookalikes in a text that is only one of them.
fn check_sources(args: &Args, found: &BTreeSet<String>) -> Result<()> {
    let listed = || found.iter().take(LISTED).map(|one| format!("\n  {one}")).collect::<String>();
    if let Some(absent) = args.sources.iter().find(|source| !found.contains(*source)) {
        let message = format!("no annotation is on {absent}; the file's sources are:{}", listed());
        return Err(wrong_usage(message, "give --source one of these"));
    }
    if args.on.is_some() && args.sources.is_empty() && found.len() > 1 {
        let message = format!("the annotations are on {} sources:{}", found.len(), listed());
        return Err(failed(message, "say with --source which of them the work is"));
    }
    Ok(())
}

struct Writer<'a> {
    client: Client,
    args: &'a Args,
    author: Option<&'a str>,
}

impl Writer<'_> {
    /// The notes come first, under names that follow from the link's id, so that an import that
    /// broke off in between takes them up again.
    async fn write(&self, annotation: &Annotation<'_>, plan: Plan<'_>) -> Result<LinkId> {
        if let Some(created) = annotation.created.filter(|_| annotation.time().is_none()) {
            warn(format!(
                "the date \"{}\" is not like 2024-03-01T12:00:00Z, and is left out",
                shorten(created)
            ));
        }
        let (mut ends, stem) = (plan.ends, plan.id.as_str().split_at(13).0);
        for ((end, texts), place) in plan.notes.into_iter().zip(1..) {
            let suffix = if place == 1 { String::new() } else { format!("-{place}") };
            let name = escape_name(&format!("{}/notes/{stem}{suffix}", plan.home));
            let note = self.send(self.client.put(name, texts.join("\n\n")), annotation).await?;
            ends = ends.span(end, Span::from(note.version()));
        }
        let types: Vec<_> = annotation.types.iter().filter_map(|text| tag(text)).collect();
        let types: Vec<_> = types.iter().map(String::as_str).collect();
        Ok(self.send(self.client.create_link(ends, &types).id(&plan.id), annotation).await?.id)
    }

    async fn send<T, X>(&self, mut write: Write<T, X>, annotation: &Annotation<'_>) -> Result<T> {
        let attributed = !self.args.unattributed;
        if let Some(author) = annotation.author.filter(|_| attributed).or(self.author) {
            write = write.author(word(author.split_whitespace(), " "));
        }
        if let Some(time) = annotation.time().filter(|_| attributed) {
            write = write.time(time);
        }
        write = write.private(self.args.private || annotation.is_private);
        write.await.map_err(|error| match error.reason() {
            Reason::PermissionDenied if attributed => {
                failed(error, "--unattributed leaves out the file's authors and dates")
            }
            _ => error.into(),
        })
    }
}

/// Parts joined, and cut to the 256 bytes that a tag or an author's name may have.
fn word<'t>(parts: impl Iterator<Item = &'t str>, joint: &str) -> String {
    let mut word = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(joint);
    word.retain(|c| !c.is_control());
    word.truncate(word.floor_char_boundary(256));
    word
}

/// A tag that a filter can name.
fn tag(text: &str) -> Option<String> {
    let parts = text.split(|c: char| c.is_whitespace() || "()*".contains(c));
    Some(word(parts, "-")).filter(|tag| !tag.is_empty())
}

impl Report<'_> {
    fn print(&self, out: &mut Output) {
        let (mut ambiguous, mut not_found) = (Vec::<Value>::new(), Vec::<Value>::new());
        let mut table = Table::default();
        for (label, annotation, miss) in &self.missed {
            let exact = annotation.targets.iter().find_map(Resource::exact);
            let (verdict, why) = match miss {
                Miss::Ambiguous(places) => {
                    let ranges = json::list(places, |place| json!([place.start, place.end]));
                    ambiguous.push(json!({"id": label, "exact": exact, "ranges": ranges}));
                    let listed: Vec<_> =
                        places.iter().take(LISTED).map(|place| format!("{place:?}")).collect();
                    ("ambiguous", format!("{} places fit: {}", places.len(), listed.join(" ")))
                }
                Miss::NotFound(why) => {
                    not_found.push(json!({"id": label, "exact": exact, "reason": why}));
                    ("not found", why.clone())
                }
            };
            let words = Cell::plain(shorten(exact.unwrap_or_default()));
            table.row([
                Cell::new(style::BAD, verdict),
                Cell::new(style::ADDRESS, label),
                words,
                Cell::faint(why),
            ]);
        }
        if out.wants_json {
            let link = |(id, link): &(String, LinkId)| json!({"id": id, "link": link.as_str()});
            return out.json(json!({
                "imported": json::list(&self.made, link),
                "present": json::list(&self.present, link),
                "ambiguous": ambiguous,
                "not_found": not_found,
                "on_other_sources": self.on_other_sources,
            }));
        }
        let mut summary = format!("imported {}", count(self.made.len() as u64, "annotation"));
        for (number, what) in [
            (self.present.len(), "here already"),
            (ambiguous.len(), "ambiguous"),
            (not_found.len(), "not found"),
            (self.on_other_sources, "on other sources"),
        ] {
            summary.extend((number > 0).then(|| format!(", {number} {what}")));
        }
        out.line(summary);
        if !self.missed.is_empty() {
            table.print(out, "");
        }
    }
}
