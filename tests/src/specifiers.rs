//! The examples of "Referencing within evolving hypertext", section 4.2.

use entweave_sdk::{
    Atom, Edits,
    MarkKind::{Added, Removed, Selected},
    Reason, Result, Span, Version,
};

use crate::harness::{Local, marked, refused, replace, type_after};

/// Alice wrote "Hallo wrld" (Al01 to Al0A), and Bob corrected it (Bo01 to Bo03).
async fn hello() -> Local {
    let client = Local::start().await;
    client.put("hello", "Hallo wrld").author("Alice").await.unwrap();
    let corrections = Edits::new().splice(1, 1, "e").insert(7, "o");
    client.edit("hello", corrections).author("Bob").await.unwrap();
    client
}

#[tokio::test]
async fn a_version_is_named_by_its_last_atoms() -> Result<()> {
    let client = hello().await;
    for (specifier, text) in [
        ("!Al0A+Bo03", "Hello world"),
        ("!Al0A", "Hallo wrld"),
        ("!Al05", "Hallo"),
        ("!Al0A+Bo01", "Hllo wrld"),
        ("", "Hello world"),
    ] {
        assert_eq!(client.show("hello", specifier).await?.text, text, "{specifier}");
    }
    Ok(())
}

#[tokio::test]
async fn a_range_shows_what_stands_between_its_bounds_now() -> Result<()> {
    let client = hello().await;
    assert_eq!(client.show("hello", ":Al01-Al06").await?.text, "Hello");
    assert_eq!(client.show("hello", "!Al0A:Al01-Al06").await?.text, "Hallo");
    assert_eq!(client.show("hello", ":-Al01+Al06").await?.text, "ello ");
    Ok(())
}

#[tokio::test]
async fn a_fragment_selects() -> Result<()> {
    let shown = hello().await.show("hello", "#Bo02-Al05").await?;
    assert_eq!(shown.text, "Hello world");
    assert_eq!(marked(&shown, Selected), ["ell"]);
    Ok(())
}

#[tokio::test]
async fn a_baseline_marks_what_came_after_it() -> Result<()> {
    let shown = hello().await.show("hello", "$Al06!Al0A").await?;
    assert_eq!(shown.text, "Hallo wrld");
    assert_eq!(marked(&shown, Added), ["wrld"]);
    Ok(())
}

#[tokio::test]
async fn an_authors_marks_can_be_taken_away() -> Result<()> {
    let client = hello().await;
    for specifier in ["$Al08@-Al", "$Al08@-'Alice'"] {
        let shown = client.show("hello", specifier).await?;
        assert_eq!(shown.text, "Hello world");
        assert_eq!(marked(&shown, Added), ["e", "o"], "{specifier}");
    }
    Ok(())
}

#[tokio::test]
async fn a_change_status_recovers_deleted_text() -> Result<()> {
    let shown = hello().await.show("hello", "$Al0A*+AlBo").await?;
    assert_eq!(shown.text, "Heallo world");
    assert_eq!(marked(&shown, Removed), ["a"]);
    assert_eq!(marked(&shown, Added), ["e", "o"]);
    Ok(())
}

#[tokio::test]
async fn labels_stand_for_versions_and_atoms() -> Result<()> {
    let client = hello().await;
    client.label(Version::revision("hello", 1), "Draft").await?;
    client.label(Span::words("hello", "world"), "second").await?;
    client.edit("hello", Edits::new().insert(0, "Oh. ")).label("Final").await?;
    assert_eq!(client.show("hello", "!'Draft'").await?.text, "Hallo wrld");
    assert_eq!(client.show("hello", "!'Final':'second'+Al0A").await?.text, "world");
    refused(client.label("hello", "Draft"), Reason::NameTaken, "Draft").await;
    Ok(())
}

#[tokio::test]
async fn a_permanent_address_follows_edits_unless_it_names_a_revision() -> Result<()> {
    let client = hello().await;
    let following = client.specify(Span::words("hello", "world")).await?;
    let pinned = client.specify(Span::words(Version::revision("hello", 2), "world")).await?;
    type_after(&client, "hello", "Carol", "wor", "-wor").await;
    replace(&client, "hello", "Carol", "Hello", "Goodbye,").await;

    let shown = client.show("hello", &following.specifier).await?;
    assert_eq!(marked(&shown, Selected), ["wor-world"]);
    let shown = client.show("hello", &pinned.specifier).await?;
    assert_eq!((&*shown.text, marked(&shown, Selected)), ("Hello world", vec!["world".into()]));
    Ok(())
}

#[tokio::test]
async fn a_fork_inherits_the_yarn_codes() -> Result<()> {
    let client = hello().await;
    client.fork("hello", "fork").await?;
    type_after(&client, "fork", "Albert", "world", "!").await;
    assert_eq!(client.show("fork", "!Al0A+Bo03").await?.text, "Hello world");
    Ok(())
}

#[tokio::test]
async fn a_weft_reads_the_text_between_two_revisions() -> Result<()> {
    let client = Local::start().await;
    let written = client.put("hello", "Hallo wrld").await?;
    let [last] = written.weft.atoms() else { panic!("one author has one yarn") };
    let weft = [Atom::new(last.yarn.clone(), 4)].into_iter().collect();
    assert_eq!(client.text(Version::weft("hello", weft)).await?, "Hall");
    Ok(())
}

#[tokio::test]
async fn the_weave_tells_who_wrote_and_who_deleted() -> Result<()> {
    let strands = hello().await.weave("hello").await?;
    let strands: Vec<_> =
        strands.iter().map(|s| (&*s.text, &*s.author, s.deleted_by.concat())).collect();
    let expected = [
        ("H", "Alice", ""),
        ("e", "Bob", ""),
        ("a", "Alice", "Bob"),
        ("llo w", "Alice", ""),
        ("o", "Bob", ""),
        ("rld", "Alice", ""),
    ];
    assert_eq!(strands, expected.map(|(text, author, by)| (text, author, by.to_owned())));
    Ok(())
}

#[tokio::test]
async fn a_malformed_specifier_is_pointed_at() {
    let client = hello().await;
    refused(client.show("hello", "!Al0A?Bo03"), Reason::BadSpecifier, "?").await;
    refused(client.show("hello", "!Zz01"), Reason::BadSpecifier, "Zz").await;
    refused(client.show("hello", "!'nowhere'"), Reason::BadSpecifier, "nowhere").await;
}
