//! Endorsements, and the filters that combine them.

use entweave_sdk::{Edits, Ends, Result, Version};

use crate::harness::Local;

#[tokio::test]
async fn filters_select_as_boolean_logic_does() -> Result<()> {
    let client = Local::start().await;
    // Work n has the tags a, b and c by the bits of n. All of them show the same content.
    client.put("0", "text").await?;
    for n in 1..8 {
        let work = client.fork("0", n.to_string()).await?;
        let link = client.create_link(Ends::new().span(n.to_string(), "0"), &[]).await?;
        for (bit, tag) in ["a", "b", "c"].into_iter().enumerate() {
            if n >> bit & 1 == 1 {
                client.endorse(&work, "admin", tag).await?;
                client.endorse(&link, "admin", tag).await?;
            }
        }
    }
    client.create_link(Ends::new().span("0", "0"), &[]).await?;

    type Rule = fn(bool, bool, bool) -> bool;
    let rules: [(&str, Rule); 5] = [
        ("admin:a", |a, _, _| a),
        ("admin:a or admin:b and admin:c", |a, b, c| a || (b && c)),
        ("not admin:a and admin:b", |a, b, _| !a && b),
        ("admin:c and not (admin:a or admin:b)", |a, b, c| c && !(a || b)),
        ("not admin:*", |a, b, c| !(a || b || c)),
    ];
    for (filter, rule) in rules {
        let passes = (0..8).filter(|n| rule(n & 1 != 0, n & 2 != 0, n & 4 != 0));
        let expected: Vec<_> = passes.map(|n| n.to_string()).collect();
        let works = client.works().filter(filter).await?.into_iter().map(|work| work.name);
        let holders = client.holders(["0"]).filter(filter).await?.into_iter().map(|hit| hit.work);
        let links = client.links(["0"]).filter(filter).await?;
        let links = links.iter().map(|link| link.ends[0].name.clone());
        for mut names in [works.collect::<Vec<_>>(), holders.collect(), links.collect()] {
            names.sort();
            assert_eq!(names, expected, "{filter}");
        }
    }
    Ok(())
}

#[tokio::test]
async fn an_editions_endorsement_does_not_pass_to_later_ones() -> Result<()> {
    let client = Local::start().await;
    client.put("a", "text").await?;
    let first = Version::revision("a", 1);
    client.endorse(&first, "admin", "approved").await?;
    client.edit("a", Edits::new().insert(0, "more ")).await?;
    client.revert("a", 1).await?;

    assert_eq!(client.works().filter("admin:approved").await?, []);
    let approved = client.revisions("a").filter("admin:approved").await?;
    assert_eq!(approved.iter().map(|revision| revision.revision).collect::<Vec<_>>(), [1]);
    assert_eq!(client.retract(&first, "admin", "approved").await?, []);
    assert_eq!(client.revisions("a").filter("admin:approved").await?, []);
    Ok(())
}
