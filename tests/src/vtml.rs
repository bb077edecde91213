//! VTML, in and out.

use std::collections::BTreeMap;

use entweave_sdk::{Choice, Client, Edits, ImportedVtml, Reason, Result, Span, Version};
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};

use crate::harness::{Local, refused};

/// Imports markup in which `[TAG]` stands for a tag.
async fn import(client: &Client, name: &str, short: &str) -> Result<ImportedVtml> {
    client.import_vtml(short.replace('[', "<!--{").replace(']', "}-->")).name(name).await
}

async fn shown(client: &Client, work: &str, number: &str) -> String {
    client.show(work, &format!("!'{number}'")).await.unwrap().text
}

/// Who wrote each character.
async fn authors(client: &Client, span: impl Into<Span>) -> Vec<String> {
    let credits = client.blame(span).await.unwrap();
    credits.iter().flat_map(|credit| credit.range.clone().map(|_| credit.author.clone())).collect()
}

const MERGED: &str = "[ATTR ID=1 vers=1 author=A][ATTR ID=2 vers=1.1 author=B]\
    [ATTR ID=3 vers=3 author=C][INS ATT=1]a[MERGE ATT=3][INS ATT=2]b[/INS][/MERGE]\
    [INS ATT=2]c[INS vers=1.1.1 author=D]x[/INS][/INS][DEL vers=2][MERGE ATT=3]d[/MERGE]e[/DEL][/INS]";

#[tokio::test]
async fn a_merge_takes_single_changes_with_their_identity_and_author() -> Result<()> {
    let client = Local::start().await;
    let imported = import(&client, "doc", MERGED).await?;
    assert_eq!((imported.documents[0].versions, imported.documents[0].branches), (5, 2));
    for (number, text) in
        [("1", "ade"), ("2", "a"), ("1.1", "abcde"), ("1.1.1", "abcxde"), ("3", "abd")]
    {
        assert_eq!(shown(&client, "doc", number).await, text);
    }
    assert_eq!(authors(&client, "doc").await, ["A", "B", "A"]);
    let shared = client.compare("doc", "doc=1.1").await?;
    assert_eq!(shared.iter().map(|run| run.length).sum::<u64>(), 3);
    // What was refused stays refused.
    assert!(!client.merge("doc=1.1", "doc").await?.written.changed);
    Ok(())
}

#[tokio::test]
async fn version_numbers_hold_through_edits_and_another_round() -> Result<()> {
    let client = Local::start().await;
    import(&client, "doc", MERGED).await?;
    client.edit("doc=1.1", Edits::new().insert(0, "!")).await?;
    client.fork(Version::revision("doc", 1), "fork").await?;
    let file = client.export_vtml("doc").forks(true).await?;
    assert_eq!(client.import_vtml(file.text).name("copy").await?.documents[0].versions, 7);
    for (number, text) in [("3", "abd"), ("1.1.1", "abcxde"), ("1.2", "!abcde"), ("1.2.1", "ade")] {
        assert_eq!(shown(&client, "copy", number).await, text);
    }
    Ok(())
}

#[tokio::test]
async fn external_tags_add_versions_to_a_work_or_change_nothing() -> Result<()> {
    let client = Local::start().await;
    client.put("doc", "one two").await?;
    let tags =
        "[EXTINS vers=CURRENT POS=4 LENGTH=3 author=Bob]2[/EXTINS][EXTDEL vers=1.1 POS=0 LENGTH=4]";
    let beyond = format!("{tags}[EXTDEL vers=1.2 POS=2 LENGTH=2]");
    refused(import(&client, "doc", &beyond), Reason::OutOfRange, "version 1.2").await;
    assert_eq!(client.text("doc").await?, "one two");

    import(&client, "doc", tags).await?;
    assert_eq!(client.text("doc").await?, "one 2");
    assert_eq!(shown(&client, "doc", "1.1").await, "two");
    assert_eq!(authors(&client, Span::range("doc", 3..5)).await, ["admin", "Bob"]);
    let again = "[EXTDEL vers=1.1 POS=0 LENGTH=1]";
    refused(import(&client, "doc", again), Reason::BadRequest, "has version 1.1 already").await;
    refused(import(&client, "doc", MERGED), Reason::NameTaken, "exists already").await;
    Ok(())
}

#[tokio::test]
async fn the_documents_before_a_break_are_kept() -> Result<()> {
    let client = Local::start().await;
    let file = "<!--{VTML NAME=a}-->one<!--{/VTML}-->\n<!--{VTML NAME=b}-->two<!--{/VTML}-->\n\
                <!--{VTML NAME=c}-->thr<!--{INS ve";
    let imported = client.import_vtml(file).await?;
    assert!(imported.stopped.unwrap().starts_with("line 3"));
    assert_eq!((client.text("a").await?, client.text("b").await?), ("one".into(), "two".into()));
    refused(client.text("c"), Reason::WorkNotFound, "c").await;
    Ok(())
}

const WORDS: [&str; 8] =
    ["<!--", "{/INS}-->", "<!--{DEL vers=1}-->", "word ", "\r\n", "é😀", "\0", "{"];
const AUTHORS: [&str; 3] = ["Alice", "Bob \"}--> & Co", "Zoë"];

/// Edits, moves, quotes, reverts, forks and merges, whole and in part.
async fn grow(client: &Client, rng: &mut StdRng, name: &str) -> Result<()> {
    client.put(name, "The old text of it all.").author("Alice").await?;
    let mut works = vec![name.to_owned()];
    for step in 0..30 {
        let (work, other) =
            (works.choose(rng).unwrap().clone(), works.choose(rng).unwrap().clone());
        let (head, author) = (client.work(&work).await?.head, *AUTHORS.choose(rng).unwrap());
        let mut places: [u64; 3] = std::array::from_fn(|_| rng.random_range(0..=head.length));
        places.sort_unstable();
        let [first, from, to] = places;
        let past = rng.random_range(1..=head.revision);
        let typing = Edits::new().splice(from, (to - from).min(4), *WORDS.choose(rng).unwrap());
        let edit =
            |edits| client.edit(&work, edits).author(author).message(format!("step\n{step}"));
        match rng.random_range(0..12) {
            0 | 1 => drop(edit(Edits::new().move_range(from..to, first)).await?),
            2 => drop(edit(Edits::new().quote(first, [Span::range(&work, from..to)])).await?),
            3 => drop(client.revert(&work, past).author(author).await?),
            4 => works.push(
                client.fork(Version::revision(&work, past), format!("{name}-{step}")).await?.work,
            ),
            5 => {
                let branch = entweave_sdk::WorkRef::branch(&work, format!("b{step}"));
                works.push(client.edit(branch, typing).author(author).await?.written.work);
            }
            6..=8 => {
                let changes = client.changes(&other, &work).await?.into_iter();
                let refusals =
                    changes.filter(|_| rng.random_ratio(1, 4)).map(|c| Choice::Change(c.id));
                client.merge(&other, &work).refuse(Vec::from_iter(refusals)).author(author).await?;
            }
            _ => drop(edit(typing).await?),
        }
    }
    Ok(())
}

/// Each revision of a family by its number: its text, its authors, and what its log says.
async fn versions(client: &Client, name: &str, by_label: bool) -> Result<BTreeMap<String, String>> {
    let mut found = BTreeMap::new();
    for relative in client.family(name).await? {
        for revision in client.revisions(&relative.work).await? {
            let version = Version::revision(&relative.work, revision.revision);
            let (text, authors) = (client.text(&version).await?, authors(client, &version).await);
            let kept: u64 =
                client.compare(&version, name).await?.iter().map(|run| run.length).sum();
            let log = (&revision.author, revision.time, &revision.message);
            let number = match by_label {
                true => revision.labels.concat(),
                false => format!("{}{}", relative.tree_prefix, revision.revision),
            };
            found.insert(number, format!("{text:?} by {authors:?}, {kept} in the head, {log:?}"));
        }
    }
    Ok(found)
}

#[tokio::test]
async fn export_then_import_gives_every_version_back() -> Result<()> {
    let client = Local::start().await;
    for seed in 0..8 {
        let (name, copy) = (format!("old{seed}"), format!("new{seed}"));
        grow(&client, &mut StdRng::seed_from_u64(seed), &name).await?;
        let head = client.work(&name).await?.head.revision;
        let mut export = client.export_vtml(&name).forks(true);
        if seed % 2 == 1 && head > 1 {
            export = export.external_from(head / 2 + 1);
        }
        let file = export.await?.text;
        assert_eq!(client.import_vtml(&*file).name(&copy).await?.warnings, [""; 0]);
        let (old, new) =
            (versions(&client, &name, false).await?, versions(&client, &copy, true).await?);
        assert_eq!(new, old, "seed {seed}:\n{file}");
    }
    Ok(())
}

#[tokio::test]
async fn the_answer_for_a_file_of_many_documents_can_pass_four_mebibytes() -> Result<()> {
    let client = Local::start().await;
    let file = "<!--{VTML}--><!--{INS vers=1}-->a<!--{/INS}--><!--{/VTML}-->".repeat(4200);
    let imported = client.import_vtml(file).default_name("n".repeat(1000)).await?;
    let names = imported.documents.iter().map(|document| document.written.work.len());
    assert!(names.sum::<usize>() > 4 << 20);
    Ok(())
}
