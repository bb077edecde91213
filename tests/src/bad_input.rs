//! A bad request gets a reason and a message that names the cause, and writes nothing.

use entweave_sdk::{EditionId, Edits, Ends, LinkId, Reason::*, Result, Span, Version};

use crate::harness::{Local, refused};

#[tokio::test]
async fn a_refused_write_leaves_everything_as_it_was() -> Result<()> {
    let client = Local::start().await;
    client.put("essay", "the sea, the sea").await?;
    client.put("notes", "").await?;
    let before = client.works().await?;
    // The first edit of each batch is sound, and must not stay.
    let sound = || Edits::new().insert(0, "x");

    refused(client.edit("essay", sound().insert(99, "x")), OutOfRange, "99").await;
    refused(client.edit("essay", sound().delete(10, 89)), OutOfRange, "17").await;
    refused(client.edit("essay", sound().delete(2, u64::MAX)), OutOfRange, "17").await;
    refused(client.edit("essay", sound().move_range(0..2, 99)), OutOfRange, "99").await;
    let quote = |span: Span| client.edit("notes", sound().quote(0, [span]));
    refused(quote(Span::range("essay", 3..99)), OutOfRange, "99").await;
    refused(quote("nowhere".into()), WorkNotFound, "nowhere").await;
    refused(quote(Version::revision("essay", 7).into()), VersionNotFound, "7").await;
    refused(quote(Span::words("essay", "the sky")), WordsNotFound, "the sky").await;
    refused(quote(Span::words("essay", "the sea")), WordsAmbiguous, "9..16").await;
    refused(client.edit("nowhere", sound()), WorkNotFound, "nowhere").await;
    refused(client.edit("essay", sound()).if_revision(5), StaleRevision, "5").await;
    refused(client.edit("essay", sound()).base_revision(7), VersionNotFound, "7").await;
    refused(client.put("essay", "x").if_revision(0), StaleRevision, "essay").await;
    refused(client.put("essay@2", "x"), BadName, "@2").await;
    refused(client.put("a\nb", "x"), BadName, "control").await;
    refused(client.fork("essay", "notes"), NameTaken, "notes").await;
    refused(client.rename("essay", "notes"), NameTaken, "notes").await;
    refused(client.revert("essay", 7), VersionNotFound, "7").await;
    refused(client.create_link(Ends::new(), &[]), BadRequest, "end").await;
    let ends = Ends::new().span("a", "essay").span("b", Span::range("essay", 0..99));
    refused(client.create_link(ends, &[]), OutOfRange, "99").await;

    assert_eq!(client.works().await?, before);
    assert_eq!(client.links(["essay"]).await?, []);
    Ok(())
}

#[tokio::test]
async fn a_bad_read_names_its_cause() -> Result<()> {
    let client = Local::start().await;
    client.put("essay", "text").await?;
    let link = client.create_link(Ends::new().span("on", "essay"), &[]).await?;

    refused(client.text(Span::range("essay", 2..9)), OutOfRange, "9").await;
    refused(client.text(&EditionId::new("junk")), VersionNotFound, "junk").await;
    refused(client.blame("nowhere"), WorkNotFound, "nowhere").await;
    refused(client.compare("essay", Version::revision("essay", 7)), VersionNotFound, "7").await;
    refused(client.follow(&LinkId::new("junk"), "on"), LinkNotFound, "junk").await;
    refused(client.follow(&link.id, "elsewhere"), LinkNotFound, "elsewhere").await;
    refused(client.works().filter("a:b and (c:d"), BadFilter, ")").await;
    refused(client.holders(["essay"]).filter("approved"), BadFilter, "approved").await;
    refused(client.links(["essay"]).filter("a:b or"), BadFilter, "found its end").await;
    Ok(())
}

#[tokio::test]
async fn only_the_right_token_writes() -> Result<()> {
    let admin = Local::start().await;
    admin.put("essay", "text").await?;
    let anonymous = entweave_sdk::unstable::client_on(admin.server.channel().await.unwrap());
    refused(anonymous.put("mine", "x"), Unauthenticated, "token").await;
    assert!(anonymous.text("essay").await.is_err());
    refused(anonymous.with_token("guess")?.text("essay"), Unauthenticated, "token").await;
    Ok(())
}
