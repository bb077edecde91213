//! Merges, whole and selective, edits on old versions, and undoing.

use entweave_sdk::{ChangeKind, Choice, Edits, Reason, Result, Shared, Span, Version};

use crate::harness::{Local, apply, refused, replace, type_after};

/// The work `a` and its fork `b`.
async fn forked(text: &str) -> Local {
    let client = Local::start().await;
    client.put("a", text).await.unwrap();
    client.fork("a", "b").await.unwrap();
    client
}

/// In `b`, Bob types and deletes, and Eve types.
async fn proposed() -> Local {
    let client = forked("red green blue").await;
    type_after(&client, "b", "Bob", "red", "dish").await;
    replace(&client, "b", "Bob", " green", "").await;
    type_after(&client, "b", "Eve", "blue", " spam").await;
    client
}

#[tokio::test]
async fn passages_typed_at_one_spot_do_not_interleave() -> Result<()> {
    for positions in [[1, 2, 3], [1, 1, 1]] {
        let client = forked("[]").await;
        for (work, letter) in [("a", "x"), ("b", "y")] {
            for at in positions {
                client.edit(work, Edits::new().insert(at, letter)).await?;
            }
        }
        let merged = client.merge("b", "a").await?;
        let text = client.text("a").await?;
        assert!(["[xxxyyy]", "[yyyxxx]"].contains(&&*text), "{text}");
        assert_eq!(merged.conflicts, [1..7]);
        client.merge("a", "b").await?;
        assert_eq!(client.text("b").await?, text);
    }
    Ok(())
}

#[tokio::test]
async fn an_edit_follows_a_passage_that_the_other_side_moved() -> Result<()> {
    let client = forked("One fish. Two birds. ").await;
    client.edit("a", Edits::new().move_range(0..10, 21)).await?;
    type_after(&client, "b", "Bob", "One ", "red ").await;
    client.merge("b", "a").await?;
    assert_eq!(client.text("a").await?, "Two birds. One red fish. ");
    assert!(!client.merge("b", "a").await?.written.changed);
    Ok(())
}

#[tokio::test]
async fn only_a_family_merges() -> Result<()> {
    let client = forked("text").await;
    client.put("stranger", "text").await?;
    refused(client.merge("stranger", "a"), Reason::DifferentFamilies, "stranger").await;
    Ok(())
}

#[tokio::test]
async fn single_changes_can_be_accepted_or_refused() -> Result<()> {
    let client = proposed().await;
    let changes = client.changes("b", "a").await?;
    let listed: Vec<_> = changes.iter().map(|c| (&*c.author, c.kind, &*c.text)).collect();
    use ChangeKind::{Delete, Insert};
    assert_eq!(
        listed,
        [("Bob", Insert, "dish"), ("Bob", Delete, " green"), ("Eve", Insert, " spam")]
    );

    let deletion = [Choice::Change(changes[1].id.clone())];
    client.fork("a", "c").await?;
    client.merge("b", "a").accept(deletion.clone()).await?;
    assert_eq!(client.text("a").await?, "red blue");
    client.merge("b", "c").refuse(deletion).await?;
    assert_eq!(client.text("c").await?, "reddish green blue spam");
    Ok(())
}

#[tokio::test]
async fn a_refused_authors_changes_do_not_come_again() -> Result<()> {
    let client = proposed().await;
    client.merge("b", "a").refuse([Choice::Author("Eve".into())]).await?;
    assert_eq!(client.text("a").await?, "reddish blue");
    type_after(&client, "b", "Bob", "reddish", ",").await;
    client.merge("b", "a").await?;
    assert_eq!(client.text("a").await?, "reddish, blue");
    Ok(())
}

#[tokio::test]
async fn an_edit_on_an_old_version_is_merged_into_the_head() -> Result<()> {
    let client = forked("one three").await;
    type_after(&client, "a", "Ann", "one", " and a half").await;
    let first =
        client.edit("a", Edits::new().insert(4, "two ")).author("Bob").base_revision(1).await?;
    let own = Version::weft("a", first.own_weft.clone());
    assert_eq!(client.text(&own).await?, "one two three");
    client.edit("a", Edits::new().insert(7, ",")).author("Bob").base_weft(first.own_weft).await?;
    assert_eq!(client.text("a").await?, "one and a half two, three");

    let mut text: Vec<char> = "one two three".chars().collect();
    client.patch(own, "a").await?.splices.iter().for_each(|splice| apply(&mut text, splice));
    assert_eq!(String::from_iter(text), "one and a half two, three");
    Ok(())
}

#[tokio::test]
async fn undoing_one_revision_keeps_the_later_ones() -> Result<()> {
    let client = forked("one two three").await;
    replace(&client, "a", "Eve", "two", "2").await;
    type_after(&client, "a", "Ann", "three", " four").await;
    assert_eq!(client.undo("a", 2).await?.revision, 4);
    assert_eq!(client.text("a").await?, "one two three four");
    assert_eq!(client.compare("a", "b").await?, [Shared::new(0, 0, 13)]);
    Ok(())
}

#[tokio::test]
async fn undeleted_text_is_the_same_content() -> Result<()> {
    let client = forked("one two three").await;
    replace(&client, "a", "Eve", " two three", "").await;
    client.undelete("a", Span::words(Version::revision("a", 1), "one two")).await?;
    assert_eq!(client.text("a").await?, "one two");
    assert_eq!(client.compare("a", "b").await?, [Shared::new(0, 0, 7)]);
    Ok(())
}
