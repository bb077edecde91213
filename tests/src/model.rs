//! Random edits against a naive model, in which each revision is a vector of ids.

use std::{collections::HashSet, ops::Range, path::Path};

use entweave_sdk::{Client, Edits, Ends, FollowStatus, LinkId, Span, Version};
use entweave_server::{Config, Server};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

/// Indexes into `Model::typed`.
type Text = Vec<usize>;

struct Typed {
    letter: char,
    author: &'static str,
    work: usize,
    revision: u32,
}

struct Model {
    rng: StdRng,
    typed: Vec<Typed>,
    works: Vec<Vec<Text>>,
    links: Vec<(LinkId, Text)>,
}

/// A part of one revision.
struct Pick {
    work: usize,
    revision: u32,
    range: Range<usize>,
}

fn name(work: usize) -> String {
    format!("w{work}")
}

fn wide(range: &Range<usize>) -> Range<u64> {
    range.start as u64..range.end as u64
}

/// Where `text` holds any of `content`.
fn ranges(text: &Text, content: &[usize]) -> Vec<Range<u64>> {
    let mut ranges: Vec<Range<u64>> = Vec::new();
    for (at, _) in (0..).zip(text).filter(|(_, id)| content.contains(id)) {
        match ranges.last_mut() {
            Some(last) if last.end == at => last.end += 1,
            _ => ranges.push(at..at + 1),
        }
    }
    ranges
}

/// Every longest stretch that is the same in both.
fn shared(a: &Text, b: &Text) -> Vec<(u64, u64, u64)> {
    let mut runs = Vec::new();
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        if a[i] == b[j] && (i == 0 || j == 0 || a[i - 1] != b[j - 1]) {
            let len = a[i..].iter().zip(&b[j..]).take_while(|(x, y)| x == y).count();
            runs.push((i as u64, j as u64, len as u64));
        }
    }
    runs
}

impl Pick {
    fn version(&self) -> Version {
        Version::revision(name(self.work), self.revision)
    }

    fn span(&self) -> Span {
        Span::range(self.version(), wide(&self.range))
    }
}

impl Model {
    fn text(&self, pick: &Pick) -> &Text {
        &self.works[pick.work][pick.revision as usize - 1]
    }

    fn content(&self, pick: &Pick) -> Text {
        self.text(pick)[pick.range.clone()].to_vec()
    }

    fn letters(&self, ids: &[usize]) -> String {
        ids.iter().map(|&id| self.typed[id].letter).collect()
    }

    fn range(&mut self, len: usize, most: usize) -> Range<usize> {
        let from = self.rng.random_range(0..=len);
        from..(from + self.rng.random_range(0..=most)).min(len)
    }

    fn pick(&mut self) -> Pick {
        let work = self.rng.random_range(0..self.works.len());
        let count = self.works[work].len();
        let index = if self.rng.random() { count - 1 } else { self.rng.random_range(0..count) };
        let range = self.range(self.works[work][index].len(), 25);
        Pick { work, revision: index as u32 + 1, range }
    }

    /// One batch. A few are long enough to have the tree packed into several pages.
    async fn edit(&mut self, client: &Client, work: usize) {
        let author = *["Alice", "Bob"].choose(&mut self.rng).unwrap();
        let mut text = self.works[work].last().unwrap().clone();
        let (revision, mut edits) = (self.works[work].len() as u32 + 1, Edits::new());
        for _ in 0..*[1, 1, 1, 2, 3, 8, 150].choose(&mut self.rng).unwrap() {
            let (range, at) = (self.range(text.len(), 4), self.rng.random_range(0..=text.len()));
            edits = match self.rng.random_range(0..10) {
                0 => {
                    let source = self.pick();
                    text.splice(at..at, self.content(&source));
                    edits.quote(at as u64, [source.span()])
                }
                1 | 2 if at <= range.start || at >= range.end => {
                    let moved: Text = text.drain(range.clone()).collect();
                    let to = if at <= range.start { at } else { at - moved.len() };
                    text.splice(to..to, moved);
                    edits.move_range(wide(&range), at as u64)
                }
                _ => {
                    let first = self.typed.len();
                    for _ in 0..self.rng.random_range(0..4) {
                        let letter = *['a', 'b', ' ', 'ñ', '😀'].choose(&mut self.rng).unwrap();
                        self.typed.push(Typed { letter, author, work, revision });
                    }
                    let new: Text = (first..self.typed.len()).collect();
                    text.splice(range.clone(), new.clone());
                    edits.splice(range.start as u64, range.len() as u64, self.letters(&new))
                }
            };
        }
        let written = client.edit(name(work), edits).author(author).await.unwrap().written;
        self.record(work, written.revision, text);
    }

    /// A write that makes no revision must have changed nothing.
    fn record(&mut self, work: usize, revision: u32, text: Text) {
        if revision as usize > self.works[work].len() {
            self.works[work].push(text.clone());
        }
        assert_eq!(
            (self.works[work].len(), self.works[work].last()),
            (revision as usize, Some(&text))
        );
    }

    async fn step(&mut self, client: &Client) {
        let pick = self.pick();
        match self.rng.random_range(0..20) {
            0 => {
                client.put(name(self.works.len()), "").await.unwrap();
                self.works.push(vec![Text::new()]);
            }
            1 | 2 => {
                client.fork(pick.version(), name(self.works.len())).await.unwrap();
                self.works.push(vec![self.text(&pick).clone()]);
            }
            3..6 => {
                let written = client.revert(name(pick.work), pick.revision).await.unwrap();
                self.record(pick.work, written.revision, self.text(&pick).clone());
            }
            6..9 if !pick.range.is_empty() => {
                let link = client.create_link(Ends::new().span("on", pick.span()), &[]).await;
                self.links.push((link.unwrap().id, self.content(&pick)));
            }
            _ => self.edit(client, pick.work).await,
        }
    }

    async fn compare_reads(&mut self, client: &Client) {
        let (pick, other) = (self.pick(), self.pick());
        let text = self.text(&pick);
        assert_eq!(client.text(pick.version()).await.unwrap(), self.letters(text));
        assert_eq!(client.text(pick.span()).await.unwrap(), self.letters(&self.content(&pick)));

        let pairs = client.compare(pick.version(), other.version()).await.unwrap();
        let pairs: Vec<_> = pairs.iter().map(|pair| (pair.a, pair.b, pair.length)).collect();
        assert_eq!(pairs, shared(text, self.text(&other)));

        let credits = client.blame(pick.version()).await.unwrap();
        let each = credits.iter().flat_map(|run| run.range.clone().map(move |at| (at, run)));
        let found = each.map(|(at, run)| (at, run.author.as_str(), run.work.clone(), run.revision));
        let origins = (0..).zip(text.iter().map(|&id| &self.typed[id]));
        let expected =
            origins.map(|(at, typed)| (at, typed.author, name(typed.work), typed.revision));
        assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
    }

    async fn compare_holders(&mut self, client: &Client) {
        let (pick, history) = (self.pick(), self.rng.random());
        let content = self.content(&pick);
        let mut expected = Vec::new();
        for (work, revisions) in self.works.iter().enumerate() {
            let first = if history { 0 } else { revisions.len() - 1 };
            for (revision, text) in (1..).zip(revisions).skip(first) {
                expected.push((name(work), revision, ranges(text, &content)));
            }
        }
        expected.retain(|(_, _, ranges)| !ranges.is_empty());
        let hits = client.holders([pick.span()]).history(history).page_size(5).await.unwrap();
        let mut found: Vec<_> =
            hits.into_iter().map(|hit| (hit.work, hit.revision, hit.ranges)).collect();
        found.sort_by_key(|(work, revision, _)| (work[1..].parse::<usize>().unwrap(), *revision));
        assert_eq!(found, expected);
    }

    async fn compare_links(&mut self, client: &Client) {
        let pick = self.pick();
        let content = self.content(&pick);
        let touching =
            self.links.iter().filter(|(_, end)| end.iter().any(|id| content.contains(id)));
        let found = client.links([pick.span()]).page_size(2).await.unwrap();
        let found: Vec<_> = found.iter().map(|link| &link.id).collect();
        assert_eq!(found, touching.map(|(id, _)| id).collect::<Vec<_>>());

        let Some((link, end)) = self.links.choose(&mut self.rng) else { return };
        let followed = client.follow_in(link, "on", pick.version()).await.unwrap();
        let text = self.text(&pick);
        let present: HashSet<bool> = end.iter().map(|id| text.contains(id)).collect();
        let status = match (present.contains(&true), present.contains(&false)) {
            (true, false) => FollowStatus::Intact,
            (true, true) => FollowStatus::Partial,
            _ => FollowStatus::Deleted,
        };
        let places: Vec<_> = followed.hits.into_iter().flat_map(|hit| hit.ranges).collect();
        assert_eq!((followed.status, places), (status, ranges(text, end)));
        assert_eq!(followed.original, self.letters(end));
    }

    /// Opens the store, and takes some steps. The store closes with the runtime.
    fn run(&mut self, data: &Path, cache_bytes: u64) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let mut config = Config::new(data);
            config.cache_bytes = cache_bytes;
            let server = Server::open(&config).unwrap();
            let client = entweave_sdk::unstable::client_on(server.channel().await.unwrap());
            let client = client.with_token(server.admin_token()).unwrap();
            client.put(name(self.works.len()), "").await.unwrap();
            self.works.push(vec![Text::new()]);
            for _ in 0..50 {
                self.step(&client).await;
                self.compare_reads(&client).await;
                self.compare_holders(&client).await;
                self.compare_links(&client).await;
            }
            // This verifies every edition's tree, and holds it against the weave.
            assert_eq!(client.check().await.unwrap().problems, []);
        });
    }
}

/// `ENTWEAVE_FUZZ_SEEDS` makes it run longer.
#[test]
fn every_answer_is_the_naive_models_on_old_and_new_revisions_and_after_reopening() {
    for seed in 0..std::env::var("ENTWEAVE_FUZZ_SEEDS").map_or(3, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        let rng = StdRng::seed_from_u64(seed);
        let mut model = Model { rng, typed: Vec::new(), works: Vec::new(), links: Vec::new() };
        let folder = tempfile::tempdir().unwrap();
        // The second opening has caches too small to keep much.
        [64 << 20, 64 << 10, 64 << 20]
            .into_iter()
            .for_each(|cache| model.run(folder.path(), cache));
    }
}
