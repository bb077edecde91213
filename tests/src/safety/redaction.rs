//! Redacted text is gone from every answer and every file, and positions hold.

use std::{fs, io::Cursor, path::Path};

use entweave_sdk::{Client, Edits, Ends, FollowStatus, Reason, Result, Span, Version};

use entweave_server::{Config, Server};

use super::{assert_sound, backup_of};
use crate::harness::{Local, Store, places, quoting, refused};

#[tokio::test]
async fn a_passage_becomes_marks_in_every_revision_quote_and_link() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "the word is sé😀same, friend").await?;
    let secret = Span::range(Version::revision("a", 1), 12..19);
    quoting(&client, "q", Span::range("a", 9..20)).await;
    client.fork("a", "f").await?;
    client.put("twin", "sé😀same").await?;
    let link = client.create_link(Ends::new().span("on", &secret), &[]).await?;
    client.edit("a", Edits::new().delete(12, 3)).await?;
    assert_eq!(client.text("q").await?, "is sé😀same,");

    assert_eq!(client.redact([&secret]).await?.newly_erased, 7);
    let copy = Local::start().await;
    copy.restore(Cursor::new(backup_of(&client).await)).await?;
    for client in [&client, &copy] {
        assert_eq!(client.text("a").await?, "the word is ████, friend");
        assert_eq!(client.text(&secret).await?, "███████");
        assert_eq!(client.text("f").await?, "the word is ███████, friend");
        assert_eq!(client.text("q").await?, "is ███████,");
        assert_eq!(client.text("twin").await?, "sé😀same");
        let followed = client.follow_in(&link.id, "on", "q").await?;
        assert_eq!((followed.status, &*followed.original), (FollowStatus::Intact, "███████"));
        assert_eq!(places(&followed.hits), [("q", vec![3..10])]);

        let again = client.redact([Span::range("f", 10..14)]).await?;
        assert_eq!((again.length, again.newly_erased), (4, 2));
        client.revert("a", 1).await?;
        assert_eq!(client.text("a").await?, "the word i█████████, friend");
        assert_sound(client).await;
    }
    Ok(())
}

#[tokio::test]
async fn one_redaction_takes_as_many_characters_as_its_limit_and_no_more() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut config = Config::new(folder.path());
    config.limits.redacted.most = 5;
    let server = Server::open(&config).unwrap();
    let client = entweave_sdk::unstable::client_on(server.channel().await.unwrap());
    let client = client.with_token(server.admin_token())?;
    client.put("a", "secret").await?;
    refused(client.redact(["a"]), Reason::LimitExceeded, "in one redaction").await;
    assert_eq!(client.text("a").await?, "secret");
    client.redact([Span::range("a", 0..5)]).await?;
    assert_eq!(client.text("a").await?, "█████t");
    Ok(())
}

#[tokio::test]
async fn blobs_and_inclusions_are_erased_too() -> Result<()> {
    let client = Local::start().await;
    client.put("other", "kept").await?;
    client.put("a", "<>").await?;
    client.edit("a", Edits::new().blob(1, "image/png", [1, 2, 3]).include(2, "other")).await?;
    client.redact([Span::range("a", 1..3)]).await?;
    assert_eq!(client.text("a").await?, "<██>");
    refused(client.blob("a", 1), Reason::BadRequest, "no blob").await;
    assert_eq!(client.text("other").await?, "kept");
    assert_sound(&client).await;
    Ok(())
}

#[tokio::test]
async fn a_saved_text_takes_no_identity_from_marks() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "Here is the whole of a long secret sentence, and what follows it.").await?;
    let secret = Span::range(Version::revision("a", 1), 8..43);
    client.redact([&secret]).await?;
    let shown = client.text("a").await?;
    assert_eq!(client.put("a", &shown).await?.revision, 1);

    // First against the current text, then against what was deleted.
    for text in [format!("{shown} More."), "Nothing.".to_owned(), shown.clone()] {
        client.put("a", &text).await?;
        assert_eq!(client.text("a").await?, text);
        assert_eq!(client.holders([&secret]).await?, []);
    }
    // The words around the marks were kept by the first save.
    let shared = client.compare(Version::revision("a", 1), Version::revision("a", 2)).await?;
    assert_eq!(Vec::from_iter(shared.iter().map(|s| s.a..s.a + s.length)), [0..8, 43..65]);
    Ok(())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_writer_of_the_same_chunk_does_not_bring_it_back() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "s".repeat(30)).await?;
    let writer = Client::clone(&client);
    let writing = tokio::spawn(async move {
        for at in 30.. {
            writer.edit("a", Edits::new().insert(at, ".")).await.unwrap();
            writer.text("a").await.unwrap();
        }
    });
    for at in 0..30 {
        client.redact([Span::range("a", at..at + 1)]).await?;
        assert_eq!(client.text(Span::range("a", 0..at + 1)).await?, "█".repeat(at as usize + 1));
    }
    assert!(!writing.is_finished());
    writing.abort();
    assert_sound(&client).await;
    Ok(())
}

/// Whether any file holds these bytes: as they are, or in a zstd frame that starts anywhere in it.
fn holds(path: &Path, wanted: &str) -> bool {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().any(|entry| holds(&entry.unwrap().path(), wanted));
    }
    let has = |bytes: &[u8]| bytes.windows(wanted.len()).any(|part| part == wanted.as_bytes());
    let bytes = fs::read(path).unwrap_or_default();
    let starts = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(&[0x28, 0xB5, 0x2F, 0xFD]));
    let decoded = |at| {
        let mut frame = zstd::Decoder::new(&bytes[at..]).unwrap().single_frame();
        let mut plain = Vec::new();
        let _ = std::io::copy(&mut frame, &mut plain);
        plain
    };
    has(&bytes) || starts.map(decoded).any(|plain| has(&plain))
}

#[test]
fn after_compact_it_is_in_no_file_and_no_new_backup() {
    let store = Store::embedded();
    let backup = store.data().with_file_name("backup");
    let filler = "so that the page is worth compressing, ".repeat(50);
    // Each is left at another stage: compacted, flushed by an opening, and in the log alone.
    store.put("old", &format!("{filler}plainly kept, ancient secret"));
    store.write("blob", "pixels of a secret");
    store.ok(&["put", "picture", "blob", "--blob", "--media-type", "image/png"]);
    store.ok(&["compact"]);
    store.put("recent", "flushed secret");
    let _served = store.serve();
    store.put("new", "logged secret");

    let secrets = ["ancient secret", "pixels of a secret", "flushed secret", "logged secret"];
    store.ok(&["backup", "backup"]);
    for secret in secrets {
        assert!(holds(&store.data(), secret) && holds(&backup, secret), "{secret}");
    }
    store.ok(&["redact", r#"old:"ancient secret""#, "picture", "recent", "new"]);
    store.ok(&["compact"]);
    store.ok(&["backup", "backup"]);
    for secret in secrets {
        assert!(!holds(&store.data(), secret) && !holds(&backup, secret), "{secret}");
    }
    assert!(holds(&store.data(), "plainly kept") && holds(&backup, "plainly kept"));
    store.ok(&["check"]);
}
