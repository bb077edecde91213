//! Several servers on one PostgreSQL.

use std::{io::Cursor, time::Duration};

use entweave_sdk::{Client, Edits, EventKind, Reason, Result, Sharing, Span};
use entweave_test_cluster::{Cluster, database};
use futures_util::future::join_all;
use tokio::sync::watch;

use crate::harness::{Local, Ran, Relay, Store, eventually, refused};

const TOKEN: &str = "one-token-for-all";

async fn server_on(url: &str) -> Local {
    Local::start_with(|config| {
        (config.store, config.admin_token) = (Some(url.to_owned().into()), Some(TOKEN.to_owned()));
    })
    .await
}

const WRITERS: usize = 4;

/// Goes on until it is told to stop, and counts the writes that were acknowledged.
async fn write_lines(
    index: usize,
    client: Client,
    counts: watch::Sender<[usize; WRITERS]>,
    stopping: watch::Receiver<bool>,
) {
    while !*stopping.borrow() {
        let line = format!("{index}:{}\n", counts.borrow()[index]);
        client.edit("tally", Edits::new().insert(0, line)).await.unwrap();
        counts.send_modify(|counts| counts[index] += 1);
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_acknowledged_is_lost_when_a_server_and_then_the_database_are_killed() -> Result<()>
{
    let mut cluster = Cluster::new();
    let url = cluster.database();
    let folders = [Store::on(&url), Store::on(&url)];
    let first = folders[0].serve();
    std::fs::create_dir(folders[1].data()).unwrap();
    std::fs::write(folders[1].data().join("admin.token"), &first.token).unwrap();
    let second = folders[1].serve();
    let relay = Relay::to(&first).await;
    let clients = [relay.client().await, second.client().await].map(|c| c.with_retries(200));
    clients[0].put("tally", "").await?;
    let mut watcher = clients[1].watch("tally").await?;

    let ((stop, stopping), counts) = (watch::channel(false), watch::Sender::new([0; WRITERS]));
    let start = |n: usize| {
        tokio::spawn(write_lines(n, clients[n % 2].clone(), counts.clone(), stopping.clone()))
    };
    let writers: Vec<_> = (0..WRITERS).map(start).collect();
    let all_write_on = async || {
        let before = *counts.borrow();
        let is_ahead =
            |now: &[usize; WRITERS]| now.iter().zip(before).all(|(now, then)| *now > then + 5);
        drop(eventually(counts.subscribe().wait_for(is_ahead)).await);
    };

    all_write_on().await;
    first.kill();
    let first = folders[0].serve();
    relay.reconnect_to(&first);
    all_write_on().await;
    cluster.kill();
    cluster.restart();
    all_write_on().await;
    stop.send_replace(true);
    eventually(join_all(writers)).await.into_iter().for_each(|ended| ended.unwrap());

    let counts = *counts.borrow();
    let mut expected: Vec<_> =
        (0..WRITERS).flat_map(|n| (0..counts[n]).map(move |line| format!("{n}:{line}"))).collect();
    expected.sort();
    for client in &clients {
        let text = client.text("tally").await?;
        let mut lines: Vec<_> = text.lines().collect();
        lines.sort_unstable();
        assert_eq!(lines, expected);
        assert_eq!(client.check().await?.problems, []);
    }
    for number in 2..expected.len() as u32 + 2 {
        let event = eventually(watcher.next()).await?.kind;
        assert!(
            matches!(event, EventKind::Revised { revision, .. } if revision.revision == number)
        );
    }
    Ok(())
}

#[tokio::test]
async fn what_one_server_decides_holds_at_once_on_another() -> Result<()> {
    let url = database();
    let (one, other) = (server_on(&url).await, server_on(&url).await);
    assert_eq!(one.tokens().await?.len(), 1);
    let bob = other.user("bob").await;
    one.put("essay", "call 555 now").await?;
    let cursor = one.watch("essay").await?.cursor();
    assert_eq!(bob.text("essay").await?, "call 555 now");

    one.share("essay", Sharing::new().edit("members")).await?;
    let typing = || bob.edit("essay", Edits::new().insert(12, "!"));
    typing().await?;
    refused(one.put("essay", "").if_revision(1), Reason::StaleRevision, "revision 2").await;
    let event = eventually(other.watch("essay").after(cursor).await?.next()).await?.kind;
    assert!(matches!(event, EventKind::Revised { revision, .. } if revision.author == "bob"));

    one.grab("essay", None).await?;
    assert!(typing().await.unwrap_err().to_string().contains("admin"));
    one.release("essay").await?;
    one.redact([Span::words("essay", "555")]).await?;
    assert_eq!(bob.text("essay").await?, "call ███ now!");
    one.share("essay", Sharing::new().read("admin").edit("admin").history("admin")).await?;
    refused(bob.text("essay"), Reason::WorkNotFound, "essay").await;
    one.revoke_tokens_of("bob").await?;
    refused(bob.who_am_i(), Reason::Unauthenticated, "revoked").await;
    Ok(())
}

#[tokio::test]
async fn a_backup_moves_a_store_from_one_engine_to_the_other_and_back() -> Result<()> {
    let embedded = || Local::start_with(|config| config.store = None);
    let stores = [embedded().await, server_on(&database()).await, embedded().await];
    stores[0].put("essay", "0").await?;
    for (step, pair) in (1..).zip(stores.windows(2)) {
        pair[1].restore(Cursor::new(pair[0].backup().await?.concat())).await?;
        pair[1].edit("essay", Edits::new().insert(step, step.to_string())).await?;
        assert_eq!(pair[1].check().await?.problems, []);
    }
    assert_eq!(stores[2].text("essay").await?, "012");
    Ok(())
}

#[tokio::test]
async fn a_joining_server_makes_no_token_and_its_folder_no_store() -> Result<()> {
    let url = database();
    let first = server_on(&url).await;
    let folder = Store::on(&url);
    let mut config = entweave_server::Config::new(folder.data());
    (config.store, config.admin_token) = (Some(url.into()), None);
    drop(entweave_server::Server::open(&config).unwrap());
    assert_eq!(first.tokens().await?.len(), 1);

    let alone = Ran::of(folder.command(&["ls"]).env_remove("ENTWEAVE_STORE"));
    assert!(alone.status == 1 && alone.stderr.contains("is in PostgreSQL"), "{alone:?}");
    first.put("essay", "shared").await?;
    assert_eq!(folder.ok(&["cat", "essay"]), "shared");
    Ok(())
}
