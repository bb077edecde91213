//! Events come in order, and none is lost.

use entweave_proto::v1::{self as pb, watch_service_client::WatchServiceClient};
use entweave_sdk::{Edits, Ends, EventKind, ImportStep, Reason, Result, Span, Splice, Watcher};

use crate::harness::{Local, Relay, Store, eventually, quoting, refused};

async fn next_revision(watcher: &mut Watcher) -> Result<(String, u32)> {
    match eventually(watcher.next()).await?.kind {
        EventKind::Revised { work, revision, .. } => Ok((work, revision.revision)),
        other => panic!("not a revision: {other:?}"),
    }
}

#[tokio::test]
async fn revisions_come_in_the_order_of_their_commits() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "before").await?;
    let (mut one, mut all) = (client.watch("a").await?, client.watch_all().await?);
    for (work, text) in [("a", "1"), ("b", "2"), ("a", "3")] {
        client.put(work, text).await?;
    }
    for (work, revision) in [("a", 2), ("b", 1), ("a", 3)] {
        assert_eq!(next_revision(&mut all).await?, (work.to_owned(), revision));
    }
    assert_eq!([next_revision(&mut one).await?.1, next_revision(&mut one).await?.1], [2, 3]);
    refused(client.watch("b").after(one.cursor()), Reason::BadCursor, "cursor").await;
    Ok(())
}

#[tokio::test]
async fn a_standing_query_tells_of_quotes_and_links_that_pass_its_filter() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "watched ignored").await?;
    let (watched, ignored) = (Span::words("a", "watched"), Span::words("a", "ignored"));
    let mut any = client.watch_content([&watched]).await?;
    let mut approved = client.watch_content([&watched]).filter("admin:approved").await?;

    quoting(&client, "elsewhere", &ignored).await;
    client.create_link(Ends::new().span("on", &ignored), &[]).await?;
    quoting(&client, "q", &watched).await;
    let link = client.create_link(Ends::new().span("on", &watched), &[]).await?;

    let EventKind::Quoted(hit) = eventually(any.next()).await?.kind else { panic!("not a quote") };
    assert_eq!((&*hit.work, &hit.ranges), ("q", &vec![0..7]));
    assert_eq!(eventually(any.next()).await?.kind, EventKind::Linked(link.clone()));

    client.endorse(&link, "admin", "approved").await?;
    let kind = eventually(approved.next()).await?.kind;
    assert!(matches!(&kind, EventKind::Linked(told) if told.id == link.id), "{kind:?}");
    Ok(())
}

#[tokio::test]
async fn a_watch_resumes_after_a_restart_with_none_lost() -> Result<()> {
    let store = Store::new();
    store.put("a", "1");
    let served = store.serve();
    let relay = Relay::to(&served).await;
    let mut watcher = relay.client().await.watch("a").await?;
    store.put("a", "2");
    assert_eq!(next_revision(&mut watcher).await?.1, 2);
    let cursor = watcher.cursor();

    served.kill();
    store.put("a", "3");
    let served = store.serve();
    relay.reconnect_to(&served);
    store.put("a", "4");
    let by_cursor = served.client().await.watch("a").after(cursor).await?;
    for mut watcher in [watcher, by_cursor] {
        assert_eq!(
            [next_revision(&mut watcher).await?.1, next_revision(&mut watcher).await?.1],
            [3, 4]
        );
    }
    Ok(())
}

#[tokio::test]
async fn a_watcher_that_stops_reading_holds_up_nobody() -> Result<()> {
    const REVISIONS: u32 = 3000;
    let store = Store::new();
    let served = store.serve();
    let client = served.client().await;
    client.put("a", "").await?;
    let mut slow = served.client().await.watch("a").await?;
    let mut quick = client.watch("a").await?;

    // Twelve megabytes of events are more than the buffers on the way can hold.
    let step = ImportStep::new([Splice::new(0, 0, "x")]).message("why ".repeat(1000));
    for from in (2..REVISIONS + 2).step_by(100) {
        eventually(client.import_edits("a", vec![step.clone(); 100])).await?;
        for revision in from..from + 100 {
            assert_eq!(next_revision(&mut quick).await?.1, revision);
        }
    }
    eventually(client.edit("a", Edits::new().insert(0, "last"))).await?;
    for revision in 2..=REVISIONS + 2 {
        assert_eq!(next_revision(&mut slow).await?.1, revision);
    }
    Ok(())
}

#[tokio::test]
async fn a_watcher_that_takes_nothing_for_too_long_is_dropped() -> Result<()> {
    let client = Local::start_with(|config| config.limits.watch_lag.most = 0).await;
    let subject = Some(pb::watch_request::Subject::Revisions(Default::default()));
    let mut request = tonic::Request::new(pb::WatchRequest { subject, ..Default::default() });
    let bearer = format!("Bearer {}", client.server.admin_token()).parse().unwrap();
    request.metadata_mut().insert("authorization", bearer);
    // The SDK would resume, and so hide the drop.
    let mut watches = WatchServiceClient::new(client.server.channel().await.unwrap());
    let mut events = watches.watch(request).await.unwrap().into_inner();

    let step = ImportStep::new([Splice::new(0, 0, "x")]).message("why ".repeat(4000));
    for _ in 0..10 {
        client.import_edits("a", vec![step.clone(); 100]).await?;
    }
    let ended = loop {
        match eventually(events.message()).await {
            Ok(event) => assert!(event.is_some()),
            Err(status) => break status,
        }
    };
    assert_eq!(ended.message(), "the watcher did not keep up");
    Ok(())
}
