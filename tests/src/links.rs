//! Links through edits, revisions and removal.

use entweave_sdk::{Edits, Ends, FollowStatus, Reason, Result, Span};

use crate::harness::{Local, places, quoting, refused, replace};

#[tokio::test]
async fn an_end_is_intact_then_partial_then_deleted() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two three").await?;
    let link =
        client.create_link(Ends::new().span("on", Span::words("a", "two three")), &[]).await?;

    client.edit("a", Edits::new().move_range(8..13, 0)).await?;
    let found = client.follow(&link.id, "on").await?;
    assert_eq!(found.status, FollowStatus::Intact);
    assert_eq!(places(&found.hits), [("a", vec![0..5, 9..13])]);

    replace(&client, "a", "Ann", "three", "").await;
    assert_eq!(client.follow(&link.id, "on").await?.status, FollowStatus::Partial);

    replace(&client, "a", "Ann", "two ", "two ").await;
    let found = client.follow(&link.id, "on").await?;
    assert_eq!((found.status, found.hits.len()), (FollowStatus::Deleted, 0));
    assert_eq!(found.original, "two three");
    Ok(())
}

#[tokio::test]
async fn a_link_is_found_from_any_work_that_shows_its_content() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two three").await?;
    let ends =
        Ends::new().span("first", Span::words("a", "one")).span("last", Span::words("a", "three"));
    let link = client.create_link(ends, &[]).await?;
    quoting(&client, "q", Span::words("a", "two three")).await;

    assert_eq!(client.links(["q"]).end("first").await?, []);
    assert_eq!(client.links([Span::words("q", "two")]).await?, []);
    assert_eq!(places(&client.follow_in(&link.id, "last", "q").await?.hits), [("q", vec![4..9])]);
    assert_eq!(client.links(["q"]).end("last").await?, [link]);
    Ok(())
}

#[tokio::test]
async fn a_revised_link_keeps_its_id_its_types_and_its_past() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two three").await?;
    let word = |word| Span::words("a", word);
    let ends = Ends::new().span("on", word("one")).span("see", word("two"));
    let first = client.create_link(ends, &["note"]).await?;

    let second =
        client.revise_link(&first.id, Ends::new().span("on", word("three")), &["see"]).await?;
    assert_eq!((&second.id, second.revision, second.ends.len()), (&first.id, 2, 1));
    assert_eq!(client.links([word("one"), word("two")]).await?, []);
    assert_eq!(client.links([word("three")]).filter("type:note").await?, [second]);
    assert_eq!(client.link(&first.id, Some(1)).await?.ends, first.ends);
    let stale = client.revise_link(&first.id, Ends::new().span("on", "a"), &[]).if_revision(1);
    refused(stale, Reason::StaleRevision, "2").await;

    assert!(client.remove_link(&first.id).await?.removed);
    assert_eq!(client.links(["a"]).await?, []);
    client.unremove_link(&first.id).await?;
    assert_eq!(client.links(["a"]).await?.len(), 1);
    Ok(())
}

#[tokio::test]
async fn a_link_can_be_linked_to() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "claim reply").await?;
    let claim = client.create_link(Ends::new().span("on", Span::range("a", 0..5)), &[]).await?;
    let ends = Ends::new().link("about", &claim.id).span("reply", Span::range("a", 6..11));
    let reply = client.create_link(ends, &[]).await?;
    assert_eq!(client.follow(&reply.id, "about").await?.links, std::slice::from_ref(&claim.id));
    assert_eq!(client.links_to(&claim.id).await?, [reply]);
    Ok(())
}
