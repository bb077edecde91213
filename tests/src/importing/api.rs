//! The calls that the importers are built on.

use entweave_sdk::{Reason, Result, TextBatch, TextSave, TextStep};

use super::{SEA, Scene};
use crate::harness::refused;

fn batch(checkpoint: &str, names: &[&str]) -> TextBatch {
    let save = |name: &&str| {
        let mut save = TextSave::new(*name, SEA);
        save.stamp = checkpoint.into();
        TextStep::from(save)
    };
    let mut batch = TextBatch::default();
    batch.steps = names.iter().map(save).collect();
    batch.checkpoint = checkpoint.into();
    batch.landmarks = vec![format!("after {checkpoint}")];
    batch
}

#[tokio::test]
async fn a_batch_and_its_checkpoint_are_saved_together_or_not_at_all() -> Result<()> {
    let scene = Scene::new().await;
    let client = &scene.client;
    client.import_texts("shelf", batch("one", &["a"])).if_batches(0).await?;
    refused(client.import_texts("shelf", batch("two", &["a", "b", "c@1"])), Reason::BadName, "c@1")
        .await;
    let late = client.import_texts("shelf", batch("two", &["b"])).if_batches(0);
    refused(late, Reason::StaleRevision, "another run").await;

    assert_eq!(scene.names().await, ["a"]);
    assert_eq!(scene.texts("a").await, [SEA]);
    let state = client.read_import("shelf").await?;
    assert_eq!((state.batches, &*state.checkpoint, state.documents.len()), (1, "one", 1));
    let found = client.find_import(vec!["after two".into(), "after one".into()]).await?.unwrap();
    assert_eq!((found.index, &*found.name), (1, "shelf"));
    Ok(())
}
