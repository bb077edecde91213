//! Texts and answers that are too deep for a stack or too large for one message.

use entweave_sdk::{Edits, Ends, Result, Span, Splice, Version};
use rand::{RngExt, SeedableRng, rngs::StdRng};

use crate::harness::Local;

#[tokio::test]
async fn two_hundred_thousand_appends_and_one_delete_overflow_no_stack() -> Result<()> {
    const APPENDS: u64 = 200_000;
    const BATCH: u64 = 10_000;
    let client = Local::start().await;
    client.put("long", "").await?;
    // Typing one character too many, and deleting it, keeps each append a run of its own.
    let append = |at| [Splice::new(at, 0, "a_"), Splice::new(at + 1, 1, "")];
    for from in (0..APPENDS).step_by(BATCH as usize) {
        client.edit("long", (from..from + BATCH).flat_map(append).collect()).await?;
    }
    let full = client.work("long").await?.head;

    assert!(client.text("long").await? == "a".repeat(APPENDS as usize));

    client.edit("long", Edits::new().delete(1, APPENDS - 2)).await?;
    assert_eq!(client.text("long").await?, "aa");
    assert_eq!(client.text(Version::revision("long", full.revision)).await?.len() as u64, APPENDS);
    Ok(())
}

#[tokio::test]
async fn fifty_megabytes_go_in_and_come_out_whole() -> Result<()> {
    let mut rng = StdRng::seed_from_u64(1);
    let words = ["sea ", "Bär ", "море ", "海", "😀", "\r\n"];
    let line: String = (0..1000).map(|_| words[rng.random_range(0..words.len())]).collect();
    let mut text = String::new();
    while text.len() < 50_000_000 {
        text += &format!("{} {line}", text.len());
    }

    let client = Local::start().await;
    let length = client.put("big", text.clone()).await?.length;
    assert_eq!(length, text.chars().count() as u64);
    assert!(client.text("big").await? == text);
    assert_eq!(
        client.text(Span::range("big", length - line.chars().count() as u64..length)).await?,
        line
    );
    Ok(())
}

#[tokio::test]
async fn a_hit_with_very_many_ranges_arrives_as_one() -> Result<()> {
    const COPIES: u64 = 1 << 16;
    let client = Local::start().await;
    let first = client.put("a", "x.").await?.version();
    let link = client.create_link(Ends::new().span("on", Span::range(&first, 0..1)), &[]).await?;
    for _ in 0..COPIES.ilog2() {
        client.edit("a", Edits::new().quote(0, ["a"])).await?;
    }
    let expected: Vec<_> = (0..COPIES).map(|n| 2 * n..2 * n + 1).collect();
    let holders = client.holders([Span::range(&first, 0..1)]).await?;
    for hits in [holders, client.follow(&link.id, "on").await?.hits] {
        assert_eq!(hits.len(), 1);
        assert!(hits[0].ranges == expected);
    }
    assert_eq!(client.compare("a", &first).await?.len() as u64, COPIES);
    Ok(())
}
