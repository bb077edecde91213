//! Works, their revisions and their names.

use std::time::{Duration, SystemTime};

use entweave_sdk::{Edits, EmbedKind, Ends, FollowStatus, Reason, Result, Shared, Span, Version};

use crate::harness::{Local, places, quoting, refused};

#[tokio::test]
async fn a_revision_records_who_when_and_why() -> Result<()> {
    let client = Local::start().await;
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    let written = client.put("a", "né😀").author("Ann").message("Begin").time(time).await?;
    let head = client.work("a").await?.head;
    assert_eq!((head.revision, &*head.author, &*head.message), (1, "Ann", "Begin"));
    assert_eq!((head.time, head.length, head.edition), (time, 3, written.edition));
    Ok(())
}

#[tokio::test]
async fn a_batch_is_one_revision_and_an_idle_write_is_none() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two").await?;
    let batch = Edits::new().insert(7, " three").delete(0, 4).move_range(0..3, 9);
    assert_eq!(client.edit("a", batch).await?.written.revision, 2);
    assert_eq!(client.text("a").await?, " threetwo");
    let idle = client.put("a", " threetwo").await?;
    assert_eq!((idle.revision, idle.changed), (2, false));
    Ok(())
}

#[tokio::test]
async fn a_revert_brings_back_text_and_identity_as_a_new_revision() -> Result<()> {
    let client = Local::start().await;
    let first = client.put("a", "one two three").await?.version();
    client.edit("a", Edits::new().move_range(8..13, 0).splice(5, 3, "1")).await?;
    assert_eq!(client.revert("a", 1).await?.revision, 3);
    assert_eq!(client.compare("a", first).await?, [Shared::new(0, 0, 13)]);
    assert_eq!(client.text(Version::revision("a", 2)).await?, "three1 two ");
    Ok(())
}

#[tokio::test]
async fn links_and_quotes_hold_through_a_rename_and_a_retirement() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two").await?;
    quoting(&client, "q", Span::range("a", 4..7)).await;
    let link = client.create_link(Ends::new().span("on", Span::range("a", 0..3)), &[]).await?;

    client.rename("a", "b").await?;
    refused(client.text("a"), Reason::WorkNotFound, "a").await;
    assert_eq!(places(&client.follow(&link.id, "on").await?.hits), [("b", vec![0..3])]);
    assert_eq!(client.sources("q").await?[0].work, "b");

    client.retire("b").await?;
    assert_eq!(client.works().await?.len(), 1);
    assert_eq!(client.works().retired(true).await?[0].name, "b");
    assert_eq!(client.follow(&link.id, "on").await?.status, FollowStatus::Intact);
    refused(client.put("b", "x"), Reason::WorkRetired, "b").await;
    client.unretire("b").await?;
    assert_eq!(client.works().await?.len(), 2);
    Ok(())
}

#[tokio::test]
async fn a_blob_is_quoted_and_linked_like_a_character() -> Result<()> {
    let client = Local::start().await;
    let picture: Vec<u8> = (0..5 << 20).map(|n: u32| (n % 251) as u8).collect();
    client.put("a", "<>").await?;
    client.edit("a", Edits::new().blob(1, "image/png", picture.clone())).await?;
    let link = client.create_link(Ends::new().span("on", Span::range("a", 1..2)), &[]).await?;
    quoting(&client, "q", Span::range("a", 1..3)).await;

    let read = client.read("q").await?;
    assert_eq!(read.text, "\u{fffc}>");
    assert!(matches!(read.embeds[0].kind, EmbedKind::Blob { size, .. } if size == 5 << 20));
    let blob = client.blob("q", 0).await?;
    assert!(blob.media_type == "image/png" && blob.data == picture);
    assert_eq!(client.links(["q"]).await?, [link]);
    Ok(())
}

#[tokio::test]
async fn a_repeated_request_id_applies_once() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "").await?;
    let write = || client.edit("a", Edits::new().insert(0, "x")).request_id("once");
    assert_eq!(write().await?, write().await?);
    assert_eq!(client.text("a").await?, "x");
    Ok(())
}
