//! Every list gives the same items whatever the size of its pages.

use std::fmt::Debug;

use entweave_sdk::{Cursor, Edits, Ends, Listing, Reason, Result};

use crate::harness::{Local, refused};

async fn check_pages<T, Q>(listing: Listing<T, Q>, count: usize) -> Result<()>
where
    T: Debug + PartialEq + Clone + Send + Sync + 'static,
    Q: Clone + Send + Sync + 'static,
{
    let whole = listing.clone().await?;
    assert_eq!(whole.len(), count);
    for size in [1, 3, count as u32] {
        let paged = listing.clone().page_size(size);
        let first = paged.page(None).await?;
        assert_eq!(first.items, whole[..size as usize]);
        assert_eq!(paged.await?, whole);
    }
    Ok(())
}

#[tokio::test]
async fn pages_join_up_to_the_whole_list() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "text").await?;
    for n in 0..7 {
        client.fork("a", format!("fork{n}")).await?;
        client.edit("a", Edits::new().insert(4, "!")).await?;
        client.create_link(Ends::new().span("on", "a"), &[]).await?;
    }
    check_pages(client.works(), 8).await?;
    check_pages(client.works().prefix("fork"), 7).await?;
    check_pages(client.works().contains("ORK"), 7).await?;
    check_pages(client.revisions("a"), 8).await?;
    check_pages(client.revisions("a").newest_first(true), 8).await?;
    check_pages(client.holders(["a"]), 8).await?;
    check_pages(client.holders(["a"]).history(true), 15).await?;
    check_pages(client.links(["a"]), 7).await
}

#[tokio::test]
async fn a_cursor_belongs_to_its_request() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "").await?;
    client.put("ab", "").await?;
    let cursor = client.works().page_size(1).page(None).await?.next;
    refused(client.works().prefix("a").page(cursor.clone()), Reason::BadCursor, "cursor").await;
    refused(client.revisions("a").page(cursor), Reason::BadCursor, "cursor").await;
    refused(client.works().page(Some(Cursor::new("junk"))), Reason::BadCursor, "cursor").await;
    Ok(())
}
