//! The scenarios of "Referencing within evolving hypertext", section 5.

use entweave_sdk::{Client, MarkKind, Result, Span, WorkRef};

use crate::harness::{Local, eventually, marked, replace, type_after};

const SKELETON: &str = "Tides:\nCurrents:\n";

async fn authors(client: &Client, span: impl Into<Span>) -> Result<Vec<String>> {
    let mut authors: Vec<_> = client.blame(span).await?.into_iter().map(|run| run.author).collect();
    authors.sort();
    authors.dedup();
    Ok(authors)
}

#[tokio::test]
async fn scribes_transcribe_a_lecture_on_a_branch() -> Result<()> {
    let client = Local::start().await;
    client.put("Lecture", SKELETON).author("Alice").await?;

    let scribes = WorkRef::branch("Lecture", "Scribes");
    let mut sam = client.editor(&scribes).author("Sam").await?;
    let mut sue = client.editor(&scribes).author("Sue").await?;
    sam.insert(6, " the mon pulls")?;
    sue.insert(16, " the wind pushes")?;
    sam.flush().await?;
    sue.sync().await?;
    assert_eq!(sue.text(), "Tides: the mon pulls\nCurrents: the wind pushes\n");
    assert_eq!(client.text("Lecture").await?, SKELETON);
    assert_eq!(client.show("Lecture", "='Scribes'").await?.text, sue.text());

    replace(&client, &scribes, "Bob", "mon", "moon").await;
    client.merge(&scribes, "Lecture").author("Bob").await?;
    assert_eq!(client.text("Lecture").await?, "Tides: the moon pulls\nCurrents: the wind pushes\n");
    assert_eq!(authors(&client, "Lecture").await?, ["Alice", "Bob", "Sam", "Sue"]);

    let citation = client.specify(Span::words("Lecture", "the wind pushes")).await?;
    type_after(&client, "Lecture", "Alice", "Tides:", " twice a day").await;
    let shown = client.show(citation.work, &citation.specifier).await?;
    assert_eq!(marked(&shown, MarkKind::Selected), ["the wind pushes"]);
    Ok(())
}

#[tokio::test]
async fn private_remarks_reach_the_trunk_without_their_history() -> Result<()> {
    let client = Local::start().await;
    client.put("Lecture", SKELETON).author("Alice").await?;
    let scribes = WorkRef::branch("Lecture", "Scribes");
    type_after(&client, &scribes, "Sam", "Tides:", " the moon").await;

    let blend = WorkRef::blend("Lecture", ["Notes", "Scribes"]);
    let mut carol = client.editor(&blend).author("Carol").private(true).await?;
    carol.insert(15, " (sloppy!)")?;
    carol.flush().await?;
    type_after(&client, &scribes, "Sam", "Currents:", " the wind").await;
    eventually(carol.next_change()).await?;
    assert_eq!(carol.text(), "Tides: the moon (sloppy!)\nCurrents: the wind\n");
    assert_eq!(client.show("Lecture", "='Notes'='Scribes'").await?.text, carol.text());
    assert_eq!(client.text(&scribes).await?, "Tides: the moon\nCurrents: the wind\n");

    carol.splice(15, 10, " and the sun")?;
    carol.flush().await?;
    client.merge(&scribes, "Lecture").await?;
    client.rebase(WorkRef::branch("Lecture", "Notes"), "Lecture").author("Carol").await?;
    assert_eq!(client.text("Lecture").await?, "Tides: the moon and the sun\nCurrents: the wind\n");
    let ever_written: String = client.weave("Lecture").await?.into_iter().map(|s| s.text).collect();
    assert!(!ever_written.contains("sloppy"), "{ever_written}");
    Ok(())
}

#[tokio::test]
async fn bob_comes_back_and_shares_what_has_changed() -> Result<()> {
    let client = Local::start().await;
    client.put("Status", "Plan: survey.").author("Bob").await?;
    type_after(&client, "Status", "Dave", "survey", ", then dredge").await;
    type_after(&client, "Status", "Alice", "Plan", " for May").await;

    // Bob's last visit ended with his own thirteenth atom.
    let since = client.show("Status", "$Bo0D").await?;
    assert_eq!(marked(&since, MarkKind::Added), [" for May", ", then dredge"]);
    assert_eq!(since.marks.iter().map(|mark| &mark.author).collect::<Vec<_>>(), ["Alice", "Dave"]);

    let selection = client.specify(Span::words("Status", "dredge")).await?.specifier;
    let daves_view = client.show("Status", &format!("$Bo0D{selection}")).await?;
    assert_eq!(marked(&daves_view, MarkKind::Added), marked(&since, MarkKind::Added));
    assert_eq!(marked(&daves_view, MarkKind::Selected), ["dredge"]);
    Ok(())
}
