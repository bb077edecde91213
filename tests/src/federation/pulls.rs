use std::io::Cursor;

use entweave_sdk::{Edits, Ends, FollowStatus, Reason, Result, Sharing, Span};

use super::{assert_sound, pull};
use crate::harness::{Local, places, quoting, refused, replace, type_after};

async fn two() -> (Local, Local) {
    (Local::start().await, Local::start().await)
}

#[tokio::test]
async fn a_pulled_work_has_its_revisions_and_can_be_reviewed_under_another_name() -> Result<()> {
    let (here, peer) = two().await;
    peer.put("essay", "one two").author("Ann").await?;
    type_after(&peer, "essay", "Ben", "two", " three").await;
    assert_eq!(pull(&here, &peer, "essay").await?.written.revision, 2);
    let blame = here.blame("essay").await?;
    assert_eq!(blame.iter().map(|run| run.revision).collect::<Vec<_>>(), [1, 2]);
    assert!(blame[0].author.starts_with("Ann (at peer#"));
    refused(here.put("fake", "x").author(&blame[0].author), Reason::BadName, "foreign").await;

    replace(&peer, "essay", "Ann", "one", "uno").await;
    replace(&here, "essay", "Cal", "three", "tres").await;
    assert_eq!(pull(&here, &peer, "essay").into_work("review").await?.changes, 1);
    assert_eq!(here.text("review").await?, "uno two three");
    here.merge("review", "essay").await?;
    assert_eq!(here.text("essay").await?, "uno two tres");

    replace(&peer, "essay", "Ann", "two", "due").await;
    replace(&here, "essay", "Cal", "two", "dos").await;
    assert_eq!(pull(&here, &peer, "essay").await?.conflicts, [4..10]);

    here.put("other", "one two").await?;
    let stranger = pull(&here, &peer, "essay").into_work("other");
    refused(stranger, Reason::DifferentFamilies, "share no history").await;
    assert_sound(&here).await;
    Ok(())
}

#[tokio::test]
async fn a_quote_keeps_its_identity_whether_its_source_comes_before_or_after() -> Result<()> {
    let (here, peer) = two().await;
    peer.put("essay", "an öld man by the sea").author("Ann").await?;
    quoting(&peer, "notes", Span::words("essay", "man")).await;
    pull(&here, &peer, "notes").await?;
    assert_eq!(here.text("notes").await?, "man");
    assert!(here.blame("notes").await?[0].author.starts_with("Ann (at"));
    assert_sound(&here).await;

    pull(&here, &peer, "essay").await?;
    assert_eq!(here.text("essay").await?, "an öld man by the sea");
    let holders = here.holders([Span::words("essay", "man")]).await?;
    assert_eq!(places(&holders), [("essay", vec![7..10]), ("notes", vec![0..3])]);

    quoting(&here, "reply", Span::words("essay", "the sea")).await;
    pull(&peer, &here, "reply").await?;
    assert_eq!(peer.blame("reply").await?[0].author, "Ann");
    assert_eq!(peer.sources("reply").await?[0].work, "essay");
    Ok(())
}

#[tokio::test]
async fn blobs_live_quotes_and_a_text_beyond_one_message_arrive() -> Result<()> {
    let (here, peer) = two().await;
    let long = "0123456789".repeat(500_000);
    peer.put("long", &long).await?;
    peer.put_blob("image", "image/png", [1, 2, 3]).await?;
    peer.put("page", "").await?;
    peer.edit("page", Edits::new().quote_live(0, [Span::range("long", 2..5)])).await?;
    for work in ["long", "image", "page"] {
        pull(&here, &peer, work).await?;
    }
    assert!(here.text("long").await? == long);
    assert_eq!(here.blob("image", 0).await?.data, [1, 2, 3]);
    assert_eq!(here.text("page").await?, "234");
    Ok(())
}

#[tokio::test]
async fn links_arrive_with_their_types_and_find_works_that_come_later() -> Result<()> {
    let (here, peer) = two().await;
    peer.put("essay", "an old man").await?;
    peer.put("notes", "who is he?").await?;
    let ends = Ends::new()
        .span("on", Span::words("essay", "old"))
        .span("says", Span::words("notes", "he"));
    let link = peer.create_link(ends, &["comment"]).await?.id;
    peer.endorse(&link, "admin", "approved").await?;
    peer.create_link(Ends::new().link("about", &link), &[]).await?;

    assert_eq!(pull(&here, &peer, "essay").await?.links, 2);
    let found = here.links(["essay"]).await?;
    assert_eq!(
        found[0].endorsements.iter().map(|e| e.to_string()).collect::<Vec<_>>(),
        ["type:comment"]
    );
    assert_eq!(places(&here.follow(&link, "on").await?.hits), [("essay", vec![3..6])]);
    assert_eq!(here.follow(&link, "says").await?.original, "he");
    assert_sound(&here).await;

    pull(&here, &peer, "notes").await?;
    assert_eq!(here.follow(&link, "says").await?.status, FollowStatus::Intact);
    here.remove_link(&link).await?;
    assert_eq!(pull(&peer, &here, "essay").await?.links, 0);
    assert!(!peer.link(&link, None).await?.removed);
    here.unremove_link(&link).await?;
    peer.remove_link(&link).await?;
    assert_eq!(pull(&here, &peer, "essay").await?.links, 1);
    assert!(here.link(&link, None).await?.removed);
    assert_sound(&here).await;
    Ok(())
}

#[tokio::test]
async fn a_pull_needs_the_history_and_tells_nothing_of_hidden_works() -> Result<()> {
    let (here, peer) = two().await;
    let bob = peer.user("bob").await;
    peer.put("diary", "BEFORE published AFTER").private(true).await?;
    quoting(&peer, "post", Span::words("diary", "published")).await;
    let ends = Ends::new().span("on", "post").span("says", Span::words("diary", "AFTER"));
    peer.create_link(ends, &[]).await?;
    let bundle =
        String::from_utf8_lossy(&bob.export_bundle("post", "").await?.concat()).into_owned();
    assert!(bundle.contains("published"));
    let id = peer.work("diary").await?.id.to_string();
    assert!(["diary", "BEFORE", "AFTER", "says", &id].iter().all(|word| !bundle.contains(word)));

    refused(pull(&here, &bob, "diary"), Reason::WorkNotFound, "diary").await;
    peer.fork("diary", "copy").await?;
    refused(pull(&here, &bob, "copy"), Reason::PermissionDenied, "history").await;
    peer.share("post", Sharing::new().history("admin")).await?;
    refused(pull(&here, &bob, "post"), Reason::PermissionDenied, "history").await;
    refused(
        pull(&here.user("eve").await, &peer, "post"),
        Reason::PermissionDenied,
        "administrators",
    )
    .await;
    Ok(())
}

#[tokio::test]
async fn redacted_text_neither_leaves_nor_comes_back() -> Result<()> {
    let (here, peer) = two().await;
    peer.put("essay", "call 555 now").await?;
    pull(&here, &peer, "essay").await?;
    here.redact([Span::words("essay", "555")]).await?;
    quoting(&peer, "notes", Span::words("essay", "555 now")).await;
    pull(&here, &peer, "notes").await?;
    here.import_bundle(peer.export_bundle("essay", "").await?.concat()).await?;
    assert_eq!([here.text("essay").await?, here.text("notes").await?], ["call ███ now", "███ now"]);

    let third = Local::start().await;
    pull(&third, &here, "essay").await?;
    assert_eq!(third.text("essay").await?, "call ███ now");
    type_after(&here, "essay", "Ann", "now", "!").await;
    peer.import_bundle(here.export_bundle("essay", "").await?.concat()).await?;
    assert_eq!(peer.text("essay").await?, "call 555 now!");
    assert_sound(&here).await;
    assert_sound(&third).await;
    Ok(())
}

#[tokio::test]
async fn a_restored_store_gives_out_new_ids_and_recovers_its_lost_edits_when_told_to() -> Result<()>
{
    let (lost, peer) = two().await;
    lost.put("essay", "one two").author("Ann").await?;
    let backup = lost.backup().await?.concat();
    type_after(&lost, "essay", "Ann", "two", " three").await;
    type_after(&lost, "essay", "Ben", "three", " four").await;
    pull(&peer, &lost, "essay").await?;

    let restored = Local::start().await;
    restored.restore(Cursor::new(backup)).await?;
    type_after(&restored, "essay", "Ann", "one", " and").await;
    pull(&peer, &restored, "essay").await?;
    assert_eq!(peer.text("essay").await?, "one and two three four");

    refused(pull(&restored, &peer, "essay"), Reason::BadRequest, "this store's own").await;
    pull(&restored, &peer, "essay").recover(true).await?;
    assert_eq!(restored.text("essay").await?, "one and two three four");
    assert_eq!(restored.blame(Span::words("essay", "four")).await?[0].author, "Ben");
    assert_sound(&restored).await;
    Ok(())
}
