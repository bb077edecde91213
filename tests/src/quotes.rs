//! Pinned quotes: who wrote them, who shows them, and how they stand to their sources.

use entweave_sdk::{Edits, Result, SourceStatus, Span};

use crate::harness::{Local, places, quoting, replace, type_after};

#[tokio::test]
async fn a_quote_of_a_quote_credits_the_first_author_and_names_its_own_source() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two three").author("Ann").await?;
    quoting(&client, "b", Span::words("a", "two three")).await;
    quoting(&client, "c", Span::words("b", "three")).await;

    let runs = client.blame("c").await?;
    let runs: Vec<_> =
        runs.iter().map(|r| (r.range.clone(), &*r.author, &*r.work, r.revision)).collect();
    assert_eq!(runs, [(0..5, "Ann", "a", 1)]);
    assert_eq!(client.sources("c").await?[0].work, "b");
    Ok(())
}

#[tokio::test]
async fn back_following_finds_content_and_not_lookalikes() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two").await?;
    client.put("lookalike", "one two").await?;
    quoting(&client, "b", Span::words("a", "two")).await;
    let two = [Span::words("b", "two")];
    assert_eq!(places(&client.holders(&two).await?), [("a", vec![4..7]), ("b", vec![0..3])]);

    replace(&client, "a", "Ann", " two", "").await;
    assert_eq!(places(&client.holders(&two).await?), [("b", vec![0..3])]);
    let ever = client.holders(&two).history(true).await?;
    let mut ever: Vec<_> = ever.iter().map(|hit| (&*hit.work, hit.revision)).collect();
    ever.sort();
    assert_eq!(ever, [("a", 1), ("b", 2)]);
    Ok(())
}

#[tokio::test]
async fn a_refresh_updates_changed_quotes_and_keeps_deleted_ones() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "[stays] [grows] [goes]").await?;
    client.put("q", "||").await?;
    let quote = |edits: Edits, at, words| edits.quote(at, [Span::words("a", words)]);
    let edits = quote(quote(quote(Edits::new(), 2, "[goes]"), 1, "[grows]"), 0, "[stays]");
    client.edit("q", edits).await?;
    type_after(&client, "a", "Ann", "grows", " up").await;
    replace(&client, "a", "Ann", "[goes]", "").await;

    use SourceStatus::{Changed, Current, Deleted};
    let statuses = async || -> Result<Vec<_>> {
        Ok(client.sources("q").await?.iter().map(|quote| quote.status).collect())
    };
    assert_eq!(client.text("q").await?, "[stays]|[grows]|[goes]");
    assert_eq!(statuses().await?, [Current, Changed, Deleted]);

    assert!(!client.refresh("q", Some(0..7)).await?.changed);
    assert_eq!(client.refresh("q", None).await?.revision, 3);
    assert_eq!(client.text("q").await?, "[stays]|[grows up]|[goes]");
    assert_eq!(statuses().await?, [Current, Current, Deleted]);
    Ok(())
}

#[tokio::test]
async fn the_base_of_an_edition_is_not_listed_as_one_outside_works() -> Result<()> {
    let client = Local::start().await;
    client.put("essay", "old man").await?;
    let built = client.build_edition_on("essay", Edits::new().insert(0, "An ")).await?;
    let hits = client.holders(["essay"]).editions(true).await?;
    assert_eq!(places(&hits), [("", vec![3..10]), ("essay", vec![0..7])]);
    assert_eq!(client.text(&built).await?, "An old man");
    Ok(())
}
