//! Live quotes, and works that hold other works.

use entweave_sdk::{Edits, Reason, Result, Span, Version};

use crate::harness::{Local, places, refused, replace, type_after};

#[tokio::test]
async fn a_live_quote_shows_what_stands_between_its_bounds() -> Result<()> {
    let client = Local::start().await;
    client.put("prices", "Tea. [Cake 3] Soup.").await?;
    client.put("menu", "<>").await?;
    client.edit("menu", Edits::new().quote_live(1, [Span::words("prices", "[Cake 3]")])).await?;
    assert_eq!(client.read("menu").unexpanded(true).await?.text, "<\u{fffc}>");

    replace(&client, "prices", "Ann", "3", "4.50").await;
    assert_eq!(client.text("menu").await?, "<[Cake 4.50]>");
    client.edit("prices", Edits::new().move_range(5..16, 0)).await?;
    assert_eq!(client.text("menu").await?, "<[Cake 4.50]>");
    replace(&client, "prices", "Ann", "[", "").await;
    replace(&client, "prices", "Ann", "]", "").await;
    assert_eq!(client.text("menu").await?, "<Cake 4.50>");
    assert_eq!(client.work("menu").await?.head.revision, 2);
    Ok(())
}

#[tokio::test]
async fn a_book_follows_its_works_and_pins_its_revisions() -> Result<()> {
    let client = Local::start().await;
    client.put("one", "First.").await?;
    client.put("two", "Second.").await?;
    client.put("book", "").await?;
    client
        .edit("book", Edits::new().include(0, "one").include(1, Version::revision("two", 1)))
        .await?;
    client.put("shelf", "").await?;
    client.edit("shelf", Edits::new().include(0, "book")).await?;
    type_after(&client, "one", "Ann", "First", " of all").await;
    type_after(&client, "two", "Ann", "Second", " of all").await;
    assert_eq!(client.text("shelf").await?, "First of all.Second.");

    let second = [Span::words("two", "Second")];
    assert_eq!(places(&client.holders(&second).await?), [("two", vec![0..6])]);
    let hits = client.holders(&second).indirect(true).await?;
    assert_eq!(places(&hits), [("book", vec![1..2]), ("shelf", vec![0..1]), ("two", vec![0..6])]);
    assert!(hits.iter().all(|hit| hit.indirect == (hit.work != "two")));
    Ok(())
}

#[tokio::test]
async fn a_work_cannot_include_itself() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "A").await?;
    refused(client.edit("a", Edits::new().include(0, "a")), Reason::InclusionCycle, "itself").await;
    client.edit("a", Edits::new().include(1, Version::revision("a", 1))).await?;
    assert_eq!(client.text("a").await?, "AA");
    Ok(())
}

#[tokio::test]
async fn a_longer_cycle_is_cut_off_where_an_inclusion_meets_itself() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "(x) end").await?;
    client.put("b", "<>").await?;
    client.edit("b", Edits::new().quote_live(1, [Span::range("a", 0..3)])).await?;
    client.edit("a", Edits::new().include(2, "b")).await?;
    assert_eq!(client.text("a").await?, "(x<(x\u{fffc})>) end");
    assert_eq!(client.text("b").await?, "<(x<\u{fffc}>)>");
    let holders = client.holders([Span::words("a", "x")]).indirect(true).await?;
    assert!(holders.iter().any(|hit| hit.work == "b" && hit.indirect), "{holders:?}");
    Ok(())
}
