//! Bundles that are damaged or wrong.

use entweave_proto::v1::{
    Bundle,
    bundle::{Id, Ids, op::Kind},
};
use entweave_sdk::{Client, Reason, Result, Span};
use prost::Message;

use super::{assert_sound, pull};
use crate::harness::{Local, quoting, refused, replace, type_after};

const MAGIC: &[u8] = b"entweave bundle 1\n";

async fn export(client: &Client, work: &str) -> Result<Bundle> {
    let bytes = client.export_bundle(work, "peer").await?.concat();
    Ok(Bundle::decode(&bytes[MAGIC.len() + 8..bytes.len() - 32]).unwrap())
}

fn altered(bundle: &Bundle, alter: impl FnOnce(&mut Bundle)) -> Vec<u8> {
    let mut bundle = bundle.clone();
    alter(&mut bundle);
    let message = bundle.encode_to_vec();
    let bytes = [MAGIC, &(message.len() as u64).to_be_bytes(), &message].concat();
    [&bytes, &blake3::hash(&bytes).as_bytes()[..]].concat()
}

#[tokio::test]
async fn a_wrong_bundle_is_refused_whole_and_a_shuffled_one_is_put_in_order() -> Result<()> {
    let (here, peer) = (Local::start().await, Local::start().await);
    peer.put("essay", "abcd").author("Ann").await?;
    replace(&peer, "essay", "Ann", "d", "").await;
    type_after(&peer, "essay", "Ann", "c", "e").await;
    let bundle = export(&peer, "essay").await?;

    let whole = altered(&bundle, |_| ());
    for len in [0, 5, 20, whole.len() / 2, whole.len() - 1] {
        refused(here.import_bundle(&whole[..len]), Reason::BadRequest, "truncated").await;
    }
    let mut flipped = whole.clone();
    flipped[40] ^= 1;
    refused(here.import_bundle(flipped), Reason::BadRequest, "hash").await;

    type Fault = fn(&mut Bundle);
    let faults: [(Fault, &str); 8] = [
        (|b| b.changes[0].parents = vec![Id { yarn: 0, serial: 5 }], "cycle"),
        (|b| drop(b.changes.remove(1)), "builds on changes"),
        (|b| b.changes[2].ops[0].after = Some(Id { yarn: 0, serial: 4 }), "no element"),
        (|b| b.changes[2].ops[0].kind = Some(Kind::Insert(2)), "miscounts"),
        (|b| b.changes[2].lamport = u32::MAX, "later than"),
        (|b| b.changes[2].atoms = Some(Ids { yarn: 0, serial: u32::MAX, length: 1 }), "no yarn"),
        (|b| drop(b.texts.pop()), "lacks the text"),
        (|b| b.texts[0].text.push('x'), "not as long"),
    ];
    for (fault, reason) in faults {
        refused(here.import_bundle(altered(&bundle, fault)), Reason::BadRequest, reason).await;
    }
    refused(here.work("essay"), Reason::WorkNotFound, "essay").await;

    here.import_bundle(altered(&bundle, |b| b.changes.reverse())).await?;
    let faults: [(Fault, &str); 3] = [
        (|b| b.texts[0].text = "wxyz".into(), "at odds with the text"),
        (|b| b.changes[2].ops[0].after = None, "at odds with the atoms"),
        (|b| b.yarns[0].author = "Ben".into(), "credits"),
    ];
    for (fault, reason) in faults {
        refused(here.import_bundle(altered(&bundle, fault)), Reason::BadRequest, reason).await;
    }
    assert_eq!(here.text("essay").await?, "abce");
    assert_sound(&here).await;
    Ok(())
}

#[tokio::test]
async fn a_bundle_neither_writes_as_a_local_author_nor_draws_out_local_text() -> Result<()> {
    let (here, peer) = (Local::start().await, Local::start().await);
    here.put("essay", "abc").author("Ann").await?;
    pull(&peer, &here, "essay").await?;
    type_after(&peer, "essay", "Ann", "c", "d").await;
    let bundle = export(&peer, "essay").await?;

    let as_local = altered(&bundle, |b| b.yarns[1].store = b.yarns[0].store);
    refused(here.import_bundle(as_local), Reason::BadRequest, "this store's own").await;
    let extending = altered(&bundle, |b| {
        let ids = Some(Ids { yarn: 0, serial: 3, length: 1 });
        (b.changes[1].atoms, b.texts[1].ids) = (ids, ids);
        let end = &mut b.offer.as_mut().unwrap().weft.as_mut().unwrap().atoms[0];
        (end.yarn, end.serial) = (b.yarns[0].id.clone(), 4);
    });
    refused(here.import_bundle(&*extending), Reason::BadRequest, "this store's own").await;
    refused(here.import_bundle(extending).recover(true), Reason::BadRequest, "still written").await;

    here.fork("essay", "draft").private(true).await?;
    type_after(&here, "draft", "Ann", "c", "secret").await;
    let draft = export(&here, "draft").await?.offer.unwrap();
    let naming = altered(&bundle, |b| b.offer.as_mut().unwrap().weft = draft.weft);
    refused(here.import_bundle(naming), Reason::BadRequest, "builds on changes").await;

    quoting(&peer, "notes", Span::words("essay", "ab")).await;
    let unspelled = altered(&export(&peer, "notes").await?, |b| b.texts[0].text.clear());
    refused(here.import_bundle(unspelled), Reason::BadRequest, "has redacted").await;
    assert_eq!(here.text("essay").await?, "abc");
    Ok(())
}
