//! SIGKILL at random moments.

use std::{
    io::{Cursor, Read},
    time::Duration,
};

use entweave_sdk::{Client, Edits, Reason, Result, Span};
use futures_util::future::join_all;
use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{assert_sound, backup_of};
use crate::harness::{Local, Store, eventually};

/// Two writers share the first work, and each of the others has one alone.
const WORKS: [&str; 4] = ["shared", "shared", "one", "two"];

/// A check reads the whole store, so a long run starts afresh after this many rounds.
const ROUNDS_PER_STORE: u64 = 50;

const QUOTED: &str = "|";

/// One write adds text, a quote and a label, which go to many tables.
async fn write(client: &Client, writer: usize, count: usize) -> Result<u32> {
    let id = format!("{writer}.{count}");
    let edits = Edits::new()
        .insert(0, format!("{id}>"))
        .quote(0, [Span::range("source", 0..1)])
        .insert(0, format!("<{id}"));
    let edit = client.edit(WORKS[writer], edits).label(format!("l{id}")).request_id(id);
    Ok(edit.await?.written.revision)
}

/// The work shows each writer's first `counts` writes, whole, once and in order, and no other.
async fn assert_exactly(client: &Client, work: &str, counts: &[usize; 4]) {
    let (text, mut seen) = (client.text(work).await.unwrap(), [0; 4]);
    for part in text.split_inclusive('>').rev() {
        let writer: usize = part[1..2].parse().unwrap();
        let id = format!("{writer}.{}", seen[writer]);
        assert_eq!(part, format!("<{id}{QUOTED}{id}>"));
        seen[writer] += 1;
    }
    let expected =
        std::array::from_fn(|writer| counts[writer] * usize::from(WORKS[writer] == work));
    assert_eq!(seen, expected);
    assert_eq!(
        client.work(work).await.unwrap().head.revision as usize,
        1 + seen.iter().sum::<usize>()
    );
}

/// `ENTWEAVE_KILL_ROUNDS` makes it run longer.
#[tokio::test(flavor = "multi_thread")]
async fn under_concurrent_writers_each_write_is_there_whole_and_once() -> Result<()> {
    let rounds = std::env::var("ENTWEAVE_KILL_ROUNDS").map_or(4, |count| count.parse().unwrap());
    let (mut acknowledged, mut applied_unanswered) = (0, 0);
    for first in (0..rounds).step_by(ROUNDS_PER_STORE as usize) {
        let (store, mut counts) = (Store::new(), [0; 4]);
        let mut served = store.serve();
        store.put("source", QUOTED);
        WORKS.iter().for_each(|work| store.put(work, ""));
        for round in first..rounds.min(first + ROUNDS_PER_STORE) {
            let client = served.client().await.with_retries(0);
            let writers: [_; 4] = std::array::from_fn(|writer| {
                let (client, mut count) = (client.clone(), counts[writer]);
                tokio::spawn(async move {
                    loop {
                        match write(&client, writer, count).await {
                            Ok(_) => count += 1,
                            Err(error) if error.reason() == Reason::Unavailable => return count,
                            Err(error) => panic!("{error}"),
                        }
                    }
                })
            });
            let moment = StdRng::seed_from_u64(round).random_range(0..150_000);
            tokio::time::sleep(Duration::from_micros(moment)).await;
            served.kill();
            let answered = eventually(join_all(writers)).await;

            served = store.serve();
            let client = served.client().await;
            assert_sound(&client).await;
            for (writer, count) in answered.into_iter().map(|count| count.unwrap()).enumerate() {
                acknowledged += count - counts[writer];
                let before = client.work(WORKS[writer]).await?.head.revision;
                applied_unanswered += usize::from(write(&client, writer, count).await? <= before);
                counts[writer] = count + 1;
            }
            for work in &WORKS[1..] {
                assert_exactly(&client, work, &counts).await;
            }
        }
    }
    println!(
        "{rounds} kills, {acknowledged} acknowledged, {applied_unanswered} applied unanswered"
    );
    Ok(())
}

#[tokio::test(flavor = "multi_thread")]
async fn a_restore_that_is_killed_leaves_the_store_empty() -> Result<()> {
    let original = Local::start().await;
    original.put("a", "text").await?;
    let mut noise = vec![0u8; 6 << 20];
    StdRng::seed_from_u64(1).fill(&mut noise[..]);
    original.put_blob("noise", "application/octet-stream", noise).await?;
    let backup = backup_of(&original).await;

    let store = Store::embedded();
    let served = store.serve();
    let client = served.client().await.with_retries(0);
    let records = client.check().await?.records;
    let (never, _unwritten) = std::io::pipe().unwrap();
    let stalled = Cursor::new(backup[..backup.len() - 1].to_vec()).chain(never);
    let restorer = client.clone();
    let restoring = tokio::spawn(async move { restorer.restore(stalled).await });
    let logged = || {
        let files = std::fs::read_dir(store.data().join("store")).unwrap();
        files.filter_map(|file| file.ok()?.metadata().ok()).map(|file| file.len()).sum::<u64>()
    };
    eventually(async {
        while logged() < 4 << 20 {
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    })
    .await;
    assert!(client.works().await.unwrap_err().to_string().contains("being restored"));
    served.kill();
    eventually(restoring).await.unwrap().unwrap_err();

    let served = store.serve();
    let client = served.client().await;
    assert_eq!(client.check().await?.records, records);
    client.restore(Cursor::new(backup)).await?;
    assert_eq!(client.text("a").await?, "text");
    Ok(())
}
