//! The worked examples of the Abora report. It counts positions from 1, and we count from 0.

use std::process::Command;

use entweave_sdk::{Edits, Ends, Result, Shared, Span};

use crate::harness::{Local, Ran, Store, built, places};

fn shared(a: u64, b: u64, length: u64) -> Shared {
    Shared::new(a, b, length)
}

#[tokio::test]
async fn the_walk_through_of_the_api_gives_the_reports_transcript() -> Result<()> {
    let client = Local::start().await;
    let original = client.build_edition(Edits::new().insert(0, "1234567890")).await?;
    let work1 = client.fork(&original, "work1").await?;
    assert_eq!(client.text(&work1).await?, "1234567890");

    let edition1 = client.build_edition_on(&original, Edits::new().insert(10, "abc")).await?;
    let edition1 = client.build_edition_on(&edition1, Edits::new().delete(3, 2)).await?;
    let edition1 = client.build_edition_on(&edition1, Edits::new().insert(2, "def")).await?;
    assert_eq!(client.revise(&work1, &edition1).await?.edition, edition1.id);
    assert_eq!(client.text(&work1).await?, "12def367890abc");
    assert_eq!(client.text(&original).await?, "1234567890");

    let edition2 =
        client.build_edition(Edits::new().quote(0, [Span::range(&edition1, 2..10)])).await?;
    let work2 = client.fork(&edition2, "work2").await?;
    assert_eq!(client.text(&work2).await?, "def36789");
    assert_eq!(client.compare(&edition2, &original).await?, [shared(3, 2, 1), shared(4, 5, 4)]);

    let edition3 = client.build_edition(Edits::new().insert(0, "Test comment")).await?;
    let ends = Ends::new().span("from", Span::range(&edition1, 2..7)).span("to", &edition3);
    let link = client.create_link(ends, &["comment"]).await?;
    assert_eq!(client.follow(&link.id, "from").await?.original, "def36");
    assert_eq!(client.follow(&link.id, "to").await?.original, "Test comment");

    let holders = client.holders([&original]).await?;
    assert_eq!(places(&holders), [("work1", vec![0..2, 5..11]), ("work2", vec![3..8])]);
    let with_editions = client.holders([&original]).editions(true).await?;
    assert!(with_editions.iter().any(|hit| hit.work.is_empty()), "{with_editions:?}");
    assert_eq!(client.links([&original]).filter("type:comment").await?, [link]);

    let edition1 = client.build_edition_on(&edition1, Edits::new().insert(14, "ghij")).await?;
    client.revise(&work1, &edition1).await?;
    let mut texts = Vec::new();
    for revision in client.revisions(&work1).await? {
        texts.push(client.text(&revision.edition).await?);
    }
    assert_eq!(texts, ["1234567890", "12def367890abc", "12def367890abcghij"]);
    Ok(())
}

/// The report's offsets take the sentence for 44 characters; it has 42.
#[tokio::test]
async fn the_old_man_maps_twice_onto_the_base_edition() -> Result<()> {
    let client = Local::start().await;
    let base = client.put("sea", "There was an old man who lived by the sea.").await?.version();
    assert_eq!(client.compare("sea", &base).await?, [shared(0, 0, 42)]);

    let insertions =
        Edits::new().insert(6, "really ").insert(48, " and fished all day long").insert(73, " The");
    client.edit("sea", insertions).await?;
    let mut mapping = vec![shared(0, 0, 6), shared(13, 6, 35), shared(72, 41, 1)];
    assert_eq!(client.compare("sea", &base).await?, mapping);

    let old_man = Span::words("sea", " old man");
    client.edit("sea", Edits::new().insert(77, " was so happy.").quote(77, [old_man])).await?;
    assert_eq!(
        client.text("sea").await?,
        "There really was an old man who lived by the sea and fished all day long. \
         The old man was so happy."
    );
    mapping.push(shared(77, 12, 8));
    assert_eq!(client.compare("sea", &base).await?, mapping);
    Ok(())
}

#[test]
fn the_sdks_example_runs() {
    let store = Store::new();
    let served = store.serve();
    let mut example = Command::new(built("examples/abora"));
    let ran =
        Ran::of(example.env("ENTWEAVE_SERVER", &served.url).env("ENTWEAVE_TOKEN", &served.token));
    assert_eq!(ran.stderr, "");
    assert_eq!(
        ran.stdout,
        "work1: 12def367890abc\n\
         work2: def36789\n\
         shared: [Shared { a: 3, b: 2, length: 1 }, Shared { a: 4, b: 5, length: 4 }]\n\
         link: def36\n\
         approved holder: abora/work2 at [3..8]\n"
    );
}
