use entweave_sdk::{Client, Edits, Result, Span};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{assert_sound, pull};
use crate::harness::Local;

const AUTHORS: [&str; 3] = ["Ann", "Ben", "Cal"];

/// Each store's author types only their own initial, so the text says what the blame must.
async fn edit(client: &Client, author: &str, rng: &mut StdRng) -> Result<()> {
    let len = client.text("doc").await?.len() as u64;
    let mut places = [(); 3].map(|()| rng.random_range(0..=len));
    places.sort_unstable();
    let [from, to, at] = places;
    let edits = match rng.random_range(0..8) {
        0 | 1 => Edits::new().splice(from, (to - from).min(4), ""),
        2 => Edits::new().quote(at, [Span::range("doc", from..to.min(from + 5))]),
        3 => Edits::new().move_range(from..to, at),
        4 => {
            let back = rng.random_range(1..=client.work("doc").await?.head.revision);
            return client.revert("doc", back).author(author).await.map(drop);
        }
        _ => Edits::new().insert(to, author[..1].repeat(rng.random_range(1..6))),
    };
    client.edit("doc", edits).author(author).await.map(drop)
}

#[tokio::test]
async fn three_stores_that_edit_and_pull_at_random_end_with_one_text_and_one_blame() -> Result<()> {
    let stores = [Local::start().await, Local::start().await, Local::start().await];
    for seed in 0..3 {
        let mut rng = StdRng::seed_from_u64(seed);
        stores[0].put("doc", "AAAAAAAA").author(AUTHORS[0]).await?;
        pull(&stores[1], &stores[0], "doc").await?;
        pull(&stores[2], &stores[1], "doc").await?;
        for _ in 0..60 {
            let (here, there) = (rng.random_range(0..3), rng.random_range(0..6));
            match stores.get(there) {
                Some(peer) => drop(pull(&stores[here], peer, "doc").await?),
                None => edit(&stores[here], AUTHORS[here], &mut rng).await?,
            }
        }
        for (here, there) in [(0, 1), (0, 2), (1, 0), (2, 1)] {
            pull(&stores[here], &stores[there], "doc").await?;
        }

        let text = stores[0].text("doc").await?;
        for (store, own) in stores.iter().zip(AUTHORS) {
            assert_eq!(store.text("doc").await?, text, "seed {seed}");
            let mut blamed = String::new();
            for run in store.blame("doc").await? {
                assert_eq!(run.author.contains(" (at peer#"), !run.author.starts_with(own));
                blamed += &run.author[..1].repeat(run.range.count());
            }
            assert_eq!(blamed, text, "seed {seed}");
            let again = pull(store, &stores[1], "doc").await?;
            assert!(!again.written.changed && again.bytes < 400, "{again:?}");
        }
        for store in &stores {
            store.rename("doc", format!("doc {seed}")).await?;
        }
    }
    for store in &stores {
        assert_sound(store).await;
    }
    Ok(())
}
