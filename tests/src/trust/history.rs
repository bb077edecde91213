//! What a caller without history rights can get at, also through forks of their own.

use std::fmt::Debug;

use entweave_sdk::{
    Client, Edits, Ends, ImportStep, Reason, Result, Sharing, Span, Splice, Version, Weft, WorkRef,
};

use crate::harness::{Local, Store, refused};

const SECRET: &str = "The password is swordfish, as it has been since the winter. ";

/// Alice's `plan`, whose current text every member may read, and whose history is hers alone.
struct Plan {
    admin: Local,
    alice: Client,
    bob: Client,
}

impl Plan {
    async fn new() -> Result<Self> {
        let admin = Local::start().await;
        let (alice, bob) = (admin.user("alice").await, admin.user("bob").await);
        alice.put("plan", "We meet at noon.").await?;
        alice.share("plan", Sharing::new().history("alice")).await?;
        Ok(Self { admin, alice, bob })
    }

    /// Types the secret and takes it out again. Gives the version that had it.
    async fn slip(&self) -> Result<Weft> {
        let typed = self.alice.edit("plan", Edits::new().insert(0, SECRET)).label("slip").await?;
        self.alice.edit("plan", Edits::new().splice(0, SECRET.len() as u64, "So. ")).await?;
        Ok(typed.written.weft)
    }

    /// Asks for the past of a work in every way there is.
    async fn assert_sealed(&self, work: &str, slip: &Weft) -> Result<()> {
        let bob = &self.bob;
        let old = || Version::weft(work, slip.clone());
        assert!(bob.text(old()).await.is_err(), "{work}");
        assert!(bob.fork(old(), "out").await.is_err(), "{work}");
        assert!(bob.build_edition_on(old(), Edits::new()).await.is_err(), "{work}");
        let step = ImportStep::new([]).base(vec![], vec![slip.clone()]);
        assert!(bob.import_edits(work, [step]).await.is_err(), "{work}");
        assert!(bob.edit(work, Edits::new()).base_weft(slip.clone()).await.is_err(), "{work}");
        keeps_secret(bob.weave(work).await);
        keeps_secret(bob.patch(work, old()).await);
        for specifier in ["*", "!al0z", "$al0z*", "$al01*", "!'slip'", "$'slip'*", ":al0H-al0z*"] {
            keeps_secret(bob.show(work, specifier).await);
        }
        for revision in bob.revisions(work).await? {
            let version = Version::revision(work, revision.revision);
            keeps_secret(bob.changes(work, &version).await);
            keeps_secret(bob.weave(&version).await);
            let _ = bob.undo(work, revision.revision).await;
            keeps_secret(bob.text(work).await);
        }
        // A guess that came back as Alice's text would confirm it.
        if bob.put(work, format!("{SECRET}{}", bob.text(work).await?)).await.is_ok() {
            let credits = bob.blame(Span::words(work, "swordfish")).await?;
            assert!(credits.iter().all(|credit| credit.author == "bob"), "{work}: {credits:?}");
        }
        Ok(())
    }
}

#[track_caller]
fn keeps_secret(answer: Result<impl Debug>) {
    let told = format!("{answer:?}");
    assert!(!told.contains("password"), "{told}");
}

#[tokio::test]
async fn the_owner_gets_the_secret_in_the_ways_that_are_tried() -> Result<()> {
    let plan = Plan::new().await?;
    let slip = plan.slip().await?;
    plan.alice.fork("plan", "hers").await?;
    assert!(plan.alice.text(Version::weft("hers", slip)).await?.contains(SECRET));
    for specifier in ["*", "!al0z", "$al0z*", "$al01*"] {
        assert!(plan.alice.show("hers", specifier).await?.text.contains("password"), "{specifier}");
    }
    plan.alice.share("hers", Sharing::new().edit("bob")).await?;
    plan.admin.put("hers", format!("{SECRET}So. We meet at noon.")).await?;
    assert_eq!(plan.bob.blame(Span::words("hers", "swordfish")).await?[0].author, "alice");
    Ok(())
}

#[tokio::test]
async fn neither_editing_nor_forking_opens_the_past() -> Result<()> {
    let plan = Plan::new().await?;
    let slip = plan.slip().await?;
    let Plan { alice, bob, .. } = &plan;
    alice.fork("plan", "hers").await?;
    bob.fork("plan", "his").await?;
    bob.edit("his", Edits::new().insert(0, "Well. ")).await?;
    bob.fork("his", "again").await?;
    bob.edit(WorkRef::branch("plan", "own"), Edits::new().insert(0, "x")).private(true).await?;
    let draft = bob.build_edition_on("plan", Edits::new().insert(0, "x")).await?;
    bob.fork(&draft.id, "drafted").await?;
    alice.share("plan", Sharing::new().edit("bob")).await?;

    assert_eq!(bob.text(Version::revision("his", 1)).await?, "So. We meet at noon.");
    for work in ["hers", "again", "drafted", "his", "plan=own", "plan"] {
        plan.assert_sealed(work, &slip).await?;
    }
    Ok(())
}

#[tokio::test]
async fn what_happened_between_two_forks_does_not_pass_from_one_to_the_other() -> Result<()> {
    let plan = Plan::new().await?;
    let bob = &plan.bob;
    let branch = |label| bob.edit(WorkRef::branch("plan", label), Edits::new().insert(0, label));
    bob.fork("plan", "early").await?;
    branch("early").private(true).await?;
    let slip = plan.slip().await?;
    bob.fork("plan", "late").await?;
    branch("late").private(true).await?;

    let denied = Reason::PermissionDenied;
    refused(bob.merge("plan", "early"), denied, "history of plan").await;
    refused(bob.merge("late", "early"), denied, "before it was forked").await;
    refused(bob.rebase("late", "early"), denied, "before it was forked").await;
    refused(bob.rebase("early", "late"), denied, "before it was forked").await;
    let blend = WorkRef::blend("plan", ["early", "late"]);
    refused(bob.text(Version::weft(&blend, slip.clone())), denied, "before it was forked").await;
    refused(bob.edit(&blend, Edits::new().insert(0, "x")), denied, "before it was forked").await;
    keeps_secret(bob.changes("late", "early").await);
    keeps_secret(bob.patch("early", "late").await);
    keeps_secret(bob.patch("late", "early").await);

    bob.revise("early", "late").await?;
    assert_eq!(bob.text("early").await?, "So. We meet at noon.");
    bob.merge("plan=early", "late").await?;
    for work in ["early", "late", "plan=early"] {
        plan.assert_sealed(work, &slip).await?;
    }
    Ok(())
}

#[tokio::test]
async fn an_edit_made_on_the_hidden_past_does_not_show_it() -> Result<()> {
    let plan = Plan::new().await?;
    let slip = plan.slip().await?;
    plan.alice.fork("plan", "hers").await?;
    let step = ImportStep::new([Splice::new(0, 20, "")]).base(vec![], vec![slip]);
    plan.alice.import_edits("hers", [step]).await?;
    let first = Version::revision("hers", 1);
    assert!(plan.alice.changes("hers", &first).await?[0].text.contains("password"));
    keeps_secret(plan.bob.changes("hers", &first).await);
    Ok(())
}

/// The restart empties the caches, and the fork's own atoms do not lead to where its history stops.
#[tokio::test]
async fn a_fork_from_within_the_hidden_past_refuses_older_wefts_after_a_restart() -> Result<()> {
    let store = Store::new();
    let served = store.serve();
    let admin = served.client().await;
    let alice = admin.clone().with_token(&admin.add_user("alice", None).await?.secret)?;
    let bobs_token = admin.add_user("bob", None).await?.secret;
    let slip = alice.put("plan", SECRET).await?.weft;
    alice.share("plan", Sharing::new().history("alice")).await?;
    let edits = Edits::new().splice(0, SECRET.len() as u64, "At noon.");
    let clean = alice.edit("plan", edits).await?.written.weft;
    alice.edit("plan", Edits::new().insert(0, "So. ")).await?;
    alice.fork("plan", "hers").await?;
    alice.fork(Version::weft("hers", clean), "earlier").await?;
    served.kill();

    let served = store.serve();
    let bob = served.client().await.with_token(&bobs_token)?;
    let old = bob.text(Version::weft("earlier", slip));
    refused(old, Reason::VersionNotFound, "no version of earlier").await;
    assert_eq!(bob.text("earlier").await?, "At noon.");
    Ok(())
}

#[tokio::test]
async fn links_inclusions_and_blame_tell_only_of_the_current_revision() -> Result<()> {
    let Plan { alice, bob, admin: _admin } = Plan::new().await?;
    let slip = alice.edit("plan", Edits::new().insert(0, SECRET)).await?.written;
    let link = alice.create_link(Ends::new().span("on", "plan"), &[]).await?;
    alice.put("frame", "").await?;
    let edits = Edits::new().include(0, slip.version()).quote(0, [Span::words("plan", "noon")]);
    alice.edit("frame", edits).await?;
    alice.edit("plan", Edits::new().delete(0, SECRET.len() as u64)).await?;

    assert_eq!(bob.follow(&link.id, "on").await?.original, "We meet at noon.");
    let made_on = &bob.link(&link.id, None).await?.ends[0].made_on[0];
    assert_eq!((made_on.revision, &made_on.ranges[..]), (3, &[0..16][..]));
    assert_eq!(bob.text("frame").await?, "noon\u{FFFC}");
    assert_eq!(bob.sources("frame").await?[0].revision, 0);
    assert_eq!(bob.blame("plan").await?.iter().map(|run| run.revision).collect::<Vec<_>>(), [3]);
    assert_eq!(bob.holders(["plan"]).history(true).await?.len(), 2);
    refused(bob.text(&slip.edition), Reason::VersionNotFound, "no edition").await;
    refused(bob.text(Span::words(slip.version(), "s")), Reason::PermissionDenied, "history").await;
    Ok(())
}

#[tokio::test]
async fn a_public_fork_has_no_code_or_number_of_its_private_source() -> Result<()> {
    let Plan { alice, bob, admin } = Plan::new().await?;
    alice.share("plan", Sharing::new().history("members")).await?;
    alice.fork("plan", "hidden").private(true).await?;
    let early = alice.edit("hidden", Edits::new().insert(0, "x")).await?.written.weft;
    admin.edit("hidden", Edits::new().insert(0, "y")).author("mole").await?;
    alice.fork(Version::weft("hidden", early), "shown").await?;

    refused(bob.show("shown", "@mo"), Reason::BadSpecifier, "no yarn").await;
    let family = bob.family("shown").await?;
    assert_eq!(family.iter().map(|one| &*one.tree_prefix).collect::<Vec<_>>(), ["", "1.1."]);
    Ok(())
}
