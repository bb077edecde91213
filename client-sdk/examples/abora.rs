//! The walk-through of the Abora report's "Programmers API", with positions counted from 0.
//!
//! Start `entweave serve`, set `ENTWEAVE_TOKEN` to what `admin.token` in its data folder holds, and
//! run `cargo run --example abora`.

use entweave_sdk::{Client, Edits, Ends, Result, Span};

#[tokio::main]
async fn main() -> Result<()> {
    let client = Client::from_env().await?;
    let original = client.build_edition(Edits::new().insert(0, "1234567890")).await?;
    let work1 = client.fork(&original, "abora/work1").await?;

    let edits = Edits::new().insert(10, "abc").delete(3, 2).insert(2, "def");
    let edition1 = client.build_edition_on(&original, edits).await?;
    client.revise(&work1, &edition1).await?;
    println!("work1: {}", client.text(&work1).await?);

    let edition2 =
        client.build_edition(Edits::new().quote(0, [Span::range(&work1, 2..10)])).await?;
    let work2 = client.fork(&edition2, "abora/work2").await?;
    println!("work2: {}", client.text(&work2).await?);
    println!("shared: {:?}", client.compare(&edition2, &original).await?);

    let comment = client.put("abora/comment", "Test comment").await?;
    let ends = Ends::new().span("about", Span::range(&work1, 2..7)).span("comment", &comment);
    let link = client.create_link(ends, &["comment"]).await?;
    println!("link: {}", client.follow(&link.id, "about").await?.original);

    client.endorse(&work2, "admin", "approved").await?;
    for hit in client.holders([&original]).filter("admin:approved").await? {
        println!("approved holder: {} at {:?}", hit.work, hit.ranges);
    }
    Ok(())
}
