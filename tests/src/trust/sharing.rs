//! Private works, branches and links; grabbing and freezing.

use std::time::Duration;

use entweave_sdk::{Edits, Ends, EventKind, Reason, Result, Sharing, Span, WorkRef};

use crate::harness::{Local, eventually, refused};

fn typing() -> Edits {
    Edits::new().insert(0, "x")
}

#[tokio::test]
async fn a_new_work_is_read_by_members_and_edited_by_its_creator() -> Result<()> {
    let admin = Local::start().await;
    let (alice, bob, anyone) =
        (admin.user("alice").await, admin.user("bob").await, admin.anonymous().await);
    alice.put("essay", "one").await?;
    alice.put("essay", "two").await?;
    refused(alice.put("essay", "secret").private(true), Reason::BadRequest, "not private").await;
    assert_eq!(bob.revisions("essay").await?.len(), 2);
    refused(bob.edit("essay", typing()), Reason::PermissionDenied, "may not edit").await;
    refused(anyone.text("essay"), Reason::WorkNotFound, "essay").await;

    alice.share("essay", Sharing::new().read("public").edit("public")).await?;
    assert_eq!(anyone.text("essay").await?, "two");
    refused(anyone.edit("essay", typing()), Reason::Unauthenticated, "token").await;
    bob.edit("essay", typing()).await?;
    refused(bob.share("essay", Sharing::new().read("bob")), Reason::PermissionDenied, "alice")
        .await;
    Ok(())
}

#[tokio::test]
async fn a_grab_keeps_others_out_until_it_is_released_or_runs_out() -> Result<()> {
    let admin = Local::start().await;
    let alice = admin.user("alice").await;
    let (bob, carol) = (admin.user("bob").await, admin.user("carol").await);
    alice.put("essay", "text").await?;
    alice.share("essay", Sharing::new().edit("members")).await?;

    bob.grab("essay", None).await?;
    bob.edit("essay", typing()).await?;
    for other in [&alice, &carol, &admin] {
        refused(other.edit("essay", typing()), Reason::WorkGrabbed, "bob").await;
        refused(other.rename("essay", "mine"), Reason::WorkGrabbed, "bob").await;
        refused(other.grab("essay", None), Reason::WorkGrabbed, "bob").await;
    }
    refused(carol.release("essay"), Reason::WorkGrabbed, "bob").await;
    assert_eq!(alice.release("essay").await?.permissions.grab, None);
    carol.edit("essay", typing()).await?;

    bob.grab("essay", Some(Duration::from_secs(1))).await?;
    tokio::time::sleep(Duration::from_millis(1100)).await;
    carol.edit("essay", typing()).await?;
    Ok(())
}

#[tokio::test]
async fn a_frozen_work_gets_no_revision_but_can_be_forked() -> Result<()> {
    let admin = Local::start().await;
    let alice = admin.user("alice").await;
    alice.put("essay", "text").await?;
    alice.freeze("essay").await?;
    alice.fork("essay", "next").await?;
    alice.edit("next", typing()).await?;
    refused(alice.merge("next", "essay"), Reason::WorkFrozen, "essay").await;
    refused(admin.put("essay", "other"), Reason::WorkFrozen, "essay").await;
    refused(alice.unfreeze("essay"), Reason::PermissionDenied, "administrators").await;
    admin.unfreeze("essay").await?;
    assert_eq!(alice.merge("next", "essay").await?.written.revision, 2);
    Ok(())
}

#[tokio::test]
async fn a_private_branch_is_neither_read_nor_listed_nor_watched() -> Result<()> {
    let admin = Local::start().await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    alice.put("essay", "text").await?;
    let notes = WorkRef::branch("essay", "notes");
    let mut watches = [alice.watch_all().await?, alice.watch(&notes).await?];

    refused(bob.edit(&notes, typing()), Reason::PermissionDenied, "may not edit").await;
    bob.edit(&notes, typing()).private(true).await?;
    bob.edit(WorkRef::branch("essay=notes", "more"), typing()).await?;
    assert_eq!(bob.text("essay=more").await?, "xxtext");
    for name in ["essay=notes", "essay=more"] {
        refused(alice.text(name), Reason::WorkNotFound, name).await;
        refused(alice.watch(name), Reason::WorkNotFound, name).await;
    }
    assert_eq!(alice.text(&notes).await?, "text");
    assert_eq!(alice.family("essay").await?.len(), 1);

    alice.put("essay", "more text").await?;
    for watch in &mut watches {
        let first = eventually(watch.next()).await?.kind;
        assert!(matches!(&first, EventKind::Revised { work, .. } if work == "essay"), "{first:?}");
    }
    Ok(())
}

#[tokio::test]
async fn a_link_is_seen_whole_or_not_at_all() -> Result<()> {
    let admin = Local::start().await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    alice.put("essay", "text").await?;
    alice.put("diary", "entry").private(true).await?;
    let on_essay = || Ends::new().span("on", "essay");
    let own = alice.create_link(on_essay(), &[]).private(true).await?;
    let half = alice.create_link(on_essay().span("from", "diary"), &[]).await?;
    let reply = alice.create_link(on_essay().link("to", &half.id), &[]).await?;
    assert_eq!(alice.links(["essay"]).await?.len(), 3);
    assert_eq!(bob.links(["essay"]).await?, []);
    for link in [&own, &half, &reply] {
        refused(bob.follow(&link.id, "on"), Reason::LinkNotFound, "no link").await;
    }

    alice.share("diary", Sharing::new().read("bob")).await?;
    assert_eq!(bob.links(["essay"]).await?, [half, reply]);
    let his = bob.create_link(on_essay().span("from", "diary"), &[]).await?;
    alice.share("diary", Sharing::new().read("alice")).await?;
    assert_eq!(bob.link(&his.id, None).await?.ends.len(), 1);
    Ok(())
}

#[tokio::test]
async fn a_quote_publishes_its_passage_and_nothing_around_it() -> Result<()> {
    let admin = Local::start().await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    alice.put("diary", "before the passage after").private(true).await?;
    let passage = || [Span::words("diary", "the passage")];
    alice.put("essay", "").await?;
    alice.edit("essay", Edits::new().quote_live(0, passage()).quote(0, passage())).await?;
    alice.share("essay", Sharing::new().edit("bob")).await?;
    alice.edit("diary", Edits::new().insert(11, "changed ")).await?;

    assert!(!bob.refresh("essay", None).await?.changed);
    assert_eq!(bob.text("essay").await?, "the passage\u{FFFC}");
    assert_eq!(bob.sources("essay").await?, []);
    assert!(bob.blame("essay").await?.iter().all(|credit| credit.work == "essay"));
    assert_eq!(bob.holders(["essay"]).history(true).indirect(true).await?.len(), 1);
    Ok(())
}
