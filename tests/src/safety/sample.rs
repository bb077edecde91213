//! A store with some of everything, and all that it answers.

use entweave_sdk::{
    Client, Edits, Ends, Reason, Relative, Result, Sharing, Span, Version, WorkRef,
};
use rand::{RngExt, SeedableRng, rngs::StdRng};

const WORDS: [&str; 6] = ["sea ", "old man ", "Übersicht ", "😀", "x", "\n"];
const AUTHORS: [&str; 4] = ["Alice", "Ann", "Arno", "Bob"];

struct Scribe<'c> {
    client: &'c Client,
    rng: StdRng,
    works: Vec<String>,
}

pub async fn fill(client: &Client, seed: u64, steps: usize) {
    let mut scribe = Scribe { client, rng: StdRng::seed_from_u64(seed), works: Vec::new() };
    for name in ["a", "b"] {
        client.put(name, "There was an old man who lived by the sea.").await.unwrap();
        scribe.works.push(name.to_owned());
    }
    client.put_blob("picture", "image/png", vec![7; 600_000]).await.unwrap();
    for step in 0..steps {
        // Steps are blind, so some ask for what the rules forbid.
        if let Err(error) = scribe.step(step).await {
            use Reason::*;
            let expected = [BadRequest, OutOfRange, DifferentFamilies, InclusionCycle];
            assert!(expected.contains(&error.reason()), "step {step}: {error}");
        }
    }
    client.create_club("editors", None).await.unwrap();
    client.share("a", Sharing::new().edit("editors")).await.unwrap();
    client.rename("picture", "harbour").await.unwrap();
    client.retire("harbour").await.unwrap();
}

impl Scribe<'_> {
    fn pick<T: Clone>(&mut self, from: &[T]) -> T {
        from[self.rng.random_range(0..from.len())].clone()
    }

    async fn version(&mut self, work: &str) -> Result<(u32, u64)> {
        let number = self.rng.random_range(1..=self.client.work(work).await?.head.revision);
        Ok((number, self.client.locate(Version::revision(work, number)).await?.range.end))
    }

    fn typing(&mut self, mut len: u64, count: usize) -> Edits {
        let mut edits = Edits::new();
        for _ in 0..count {
            let (at, word) = (self.rng.random_range(0..=len), self.pick(&WORDS));
            let delete = self.rng.random_range(0..=(len - at).min(3));
            len = len - delete + word.chars().count() as u64;
            edits = edits.splice(at, delete, word);
        }
        edits
    }

    async fn step(&mut self, step: usize) -> Result<()> {
        let (client, works, author) = (self.client, self.works.clone(), self.pick(&AUTHORS));
        let (work, other) = (&self.pick(&works), &self.pick(&works));
        let len = client.read(work).unexpanded(true).await?.text.chars().count() as u64;
        let (old, old_len) = self.version(work).await?;
        let (theirs, their_len) = self.version(other).await?;
        let theirs = Version::revision(other, theirs);
        let from = self.rng.random_range(0..=their_len);
        let passage = Span::range(&theirs, from..their_len.min(from + 12));
        let (at, name) = (self.rng.random_range(0..=len), format!("w{step}"));
        match self.rng.random_range(0..16) {
            0 => drop(client.edit(work, self.typing(len, 200)).author(author).await?),
            1 => drop(client.edit(work, self.typing(len, 2)).author(author).label(name).await?),
            2 => {
                let edits = self.typing(old_len, 3);
                let own =
                    client.edit(work, edits).base_revision(old).author(author).await?.own_weft;
                self.works.push(client.fork(Version::weft(work, own), name).await?.work);
            }
            3 => drop(client.edit(work, Edits::new().quote(at, [passage])).await?),
            4 => drop(client.edit(work, Edits::new().quote(at, [passage]).delete(at, 2)).await?),
            5 => drop(client.edit(work, Edits::new().move_range(at..len.min(at + 9), 0)).await?),
            6 => self.works.push(client.fork(theirs, name).await?.work),
            7 | 8 => drop(client.merge(theirs, work).await?),
            9 => drop(client.revert(work, old).author(author).await?),
            10 => {
                let edition = client.build_edition_on(work, self.typing(len, 2)).await?;
                client.revise(work, &edition).await?;
            }
            11 => {
                let branch = client.edit(WorkRef::branch(work, name), self.typing(len, 1)).await?;
                self.works.push(branch.written.work);
            }
            12 => {
                let first = client.create_link(Ends::new().span("on", &passage), &["note"]).await?;
                let second = client.create_link(Ends::new().link("on", &first.id), &[]).await?;
                client.revise_link(&second.id, Ends::new().span("also", work), &[]).await?;
            }
            13 => drop(client.endorse(theirs, "admin", "approved").await?),
            14 => drop(client.edit(work, Edits::new().quote_live(at, [passage])).await?),
            _ => drop(client.rebase(other, work).author(author).await?),
        }
        Ok(())
    }
}

/// Answers that rest on every table, one a line.
pub async fn portrait(client: &Client) -> Result<Vec<String>> {
    let mut lines = vec![format!("{:?}", client.clubs().await?)];
    lines.push(format!("{:?}", client.works().filter("admin:approved").await?));
    lines.push(format!("{:?}", client.blob("harbour", 0).await?));
    for work in client.works().retired(true).await? {
        lines.push(format!("{work:?}"));
        for Relative { work, .. } in client.family(&work.name).await?.into_iter().take(3) {
            lines.push(format!("{:?}", client.read(&work.name).unexpanded(true).await?));
        }
        let name = &work.name;
        for revision in client.revisions(name).await? {
            let text = client.read(&revision.edition).unexpanded(true).await?.text;
            let start = Span::range(Version::revision(name, revision.revision), 0..1);
            let address = client.specify(start).await.map_err(|error| error.to_string());
            lines.push(format!("{revision:?} {text} {address:?}"));
        }
        lines.push(format!("{:?}", client.blame(name).await?));
        lines.push(format!("{:?}", client.holders([name]).history(true).await?));
        lines.push(format!("{:?}", client.holders([name]).indirect(true).await?));
        for link in client.links([name]).await? {
            lines.push(format!("{link:?} {:?}", client.links_to(&link.id).await?));
        }
    }
    Ok(lines)
}
