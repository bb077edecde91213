//! Branches, blends and the family tree.

use entweave_sdk::{Edits, Reason, Result, Version, WorkRef};

use crate::harness::{Local, refused, type_after};

#[tokio::test]
async fn a_branch_is_created_by_its_first_edit() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "trunk").await?;
    let draft = WorkRef::branch("a", "Draft");
    assert_eq!(client.text(&draft).await?, "trunk");
    assert_eq!(client.family("a").await?.len(), 1);

    assert_eq!(client.edit(&draft, Edits::new().insert(5, " twig")).await?.written.work, "a=Draft");
    assert_eq!(client.text("a=Draft").await?, "trunk twig");
    assert_eq!(client.text("a").await?, "trunk");
    assert_eq!(client.work(&draft).await?.branch.as_deref(), Some("Draft"));
    Ok(())
}

#[tokio::test]
async fn a_branch_and_a_work_never_share_a_name() -> Result<()> {
    let client = Local::start().await;
    let grow = |work, label| client.edit(WorkRef::branch(work, label), Edits::new().insert(0, "x"));
    for name in ["a", "a=b", "other"] {
        client.put(name, name).await?;
    }
    refused(grow("a", "b"), Reason::NameTaken, "a=b").await;
    grow("a=b", "c").await?;
    refused(grow("a", "b=c"), Reason::NameTaken, "a=b=c").await;
    refused(client.fork("a", "a=b=c"), Reason::NameTaken, "a=b=c").await;

    grow("other", "b").await?;
    client.rename("a", "old").await?;
    refused(client.rename("other", "a"), Reason::NameTaken, "a=b").await;
    client.rename("a=b", "older").await?;
    client.rename("other", "a").await?;
    assert_eq!(client.text("a=b").await?, "xother");
    Ok(())
}

#[tokio::test]
async fn of_a_branch_and_a_work_that_race_for_a_name_one_gets_it() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "trunk").await?;
    for label in (0..20).map(|round| round.to_string()) {
        let (branch, work) = tokio::join!(
            client.edit(WorkRef::branch("a", &label), Edits::new().insert(0, "x")),
            client.fork("a", format!("a={label}")),
        );
        assert_ne!(branch.is_ok(), work.is_ok(), "{branch:?} {work:?}");
    }
    Ok(())
}

#[tokio::test]
async fn a_refused_rename_does_not_tell_the_label_of_a_private_branch() -> Result<()> {
    let admin = Local::start().await;
    let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
    alice.put("a", "trunk").await?;
    bob.edit(WorkRef::branch("a", "secret"), Edits::new().insert(0, "x")).private(true).await?;
    bob.put("b=secret", "").private(true).await?;
    let error = alice.rename("a", "b").await.unwrap_err();
    assert_eq!(error.reason(), Reason::NameTaken);
    assert!(!format!("{error:?}").contains("secret"), "{error:?}");
    Ok(())
}

#[tokio::test]
async fn an_edit_of_a_blend_goes_to_the_first_branch_with_what_its_author_saw() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two").await?;
    type_after(&client, WorkRef::branch("a", "Draft"), "Ann", "one", " A").await;
    type_after(&client, "a", "Bob", "two", " B").await;
    let blend = WorkRef::blend("a", ["Draft", ""]);
    assert_eq!(client.text(&blend).await?, "one A two B");
    assert_eq!(client.text("a=Draft").await?, "one A two");

    type_after(&client, &blend, "Ann", "B", "!").await;
    assert_eq!(client.text("a=Draft").await?, "one A two B!");
    assert_eq!(client.text("a").await?, "one two B");
    Ok(())
}

#[tokio::test]
async fn a_branch_goes_on_after_a_rebase_without_doubling() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "one two").await?;
    type_after(&client, WorkRef::branch("a", "Draft"), "Ann", "one", " A").await;
    type_after(&client, "a", "Bob", "two", " B").await;
    client.rebase("a=Draft", "a").await?;
    assert_eq!(client.text("a").await?, "one A two B");

    type_after(&client, "a=Draft", "Ann", "B", " C").await;
    client.rebase("a=Draft", "a").await?;
    assert_eq!(client.text("a").await?, "one A two B C");
    Ok(())
}

#[tokio::test]
async fn forks_get_tree_numbers() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "1").await?;
    client.put("a", "2").await?;
    client.fork("a", "b").await?;
    client.fork("a", "c").await?;
    client.put("b", "3").await?;
    client.fork(Version::revision("b", 2), "d").await?;

    let family = client.family("d").await?;
    let mut numbers: Vec<_> = family.iter().map(|r| (&*r.work.name, &*r.tree_prefix)).collect();
    numbers.sort();
    assert_eq!(numbers, [("a", ""), ("b", "2.1."), ("c", "2.2."), ("d", "2.1.2.1.")]);
    Ok(())
}
