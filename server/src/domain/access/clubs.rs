//! Clubs. A user is a club too, so the two share one table and cannot share a name.

use std::collections::BTreeMap;

use entweave_core::{filter, text::split_chars};
use entweave_proto::v1 as pb;

use crate::{
    domain::{
        View,
        caller::{ADMIN, MEMBERS, PUBLIC},
        endorsements::TYPE,
        input::ClubChange,
    },
    error::{Error, Reason, Result},
    schema::{
        records::{ClubKind, ClubRecord},
        tables::{Clubs, Memberships, Tagged},
    },
};

/// The most members that the description of a club lists.
const LISTED_MEMBERS: usize = 10_000;

/// Administrators sign for the clubs that everyone is in, or anyone could retract for them.
fn built_in(name: &str) -> Option<ClubRecord> {
    let kind = match name {
        ADMIN => ClubKind::User,
        PUBLIC | MEMBERS => ClubKind::Group,
        _ => return None,
    };
    Some(ClubRecord { kind, owner: ADMIN.to_owned(), signers: ADMIN.to_owned() })
}

impl View<'_> {
    pub(crate) fn find_club(&self, name: &str) -> Result<Option<ClubRecord>> {
        if !filter::is_club_name(name) {
            return Ok(None);
        }
        Ok(self.get::<Clubs>(&name.to_owned())?.or_else(|| built_in(name)))
    }

    /// A right is given only to a club that exists, or whoever made it later would get the right.
    pub(super) fn club(&self, name: &str) -> Result<ClubRecord> {
        self.find_club(name)?.ok_or_else(|| {
            let shown = split_chars(name, 256).0;
            Error::new(Reason::ClubNotFound, format!("there is no user or club {shown:?}"))
                .hint("`entweave club ls` lists them")
        })
    }

    pub(super) fn add_club(&self, name: &str, record: &ClubRecord) -> Result<()> {
        if !filter::is_club_name(name) {
            let most = filter::MAX_NAME_BYTES;
            let rule = format!("a user's or club's name has 1 to {most} bytes");
            let message = format!("{rule}, without spaces, parentheses, `*` or `:`");
            return Err(Error::new(Reason::BadName, message));
        }
        let key = name.to_owned();
        let is_reserved = [ADMIN, PUBLIC, MEMBERS, TYPE].contains(&name.to_lowercase().as_str());
        // Administrators can endorse for a club that nobody has made, and only they may then make it.
        let has_signed = !self.caller.is_admin() && self.last::<Tagged>(&key)?.is_some();
        if is_reserved || has_signed || self.find_club(name)?.is_some() {
            return Err(Error::new(Reason::NameTaken, format!("the name {name:?} is taken"))
                .hint("users and clubs share their names"));
        }
        self.update::<Clubs>(&key, record)
    }

    pub fn create_club(&self, name: &str, signers: Option<&str>) -> Result<pb::Club> {
        let owner = self.user()?.to_owned();
        // Every call walks its caller's clubs, and an owner can put anyone into theirs.
        if !self.caller.is_admin() {
            let clubs = self.all::<Clubs>(&())?.into_iter().map(|(_, club)| club);
            let owned = clubs.filter(|club| club.kind == ClubKind::Group && club.owner == owner);
            self.limits().clubs.check(owned.count() + 1)?;
        }
        let signers = signers.unwrap_or(name).to_owned();
        let record = ClubRecord { kind: ClubKind::Group, owner, signers };
        self.add_club(name, &record)?;
        self.club(&record.signers)?;
        Ok(self.describe_club(name.to_owned(), record, Vec::new()))
    }

    pub fn change_club(&self, name: &str, change: &ClubChange) -> Result<pb::Club> {
        let mut record = self.club(name)?;
        if !self.caller.is_in(&record.owner) {
            return Err(Error::denied(format!("only {} may change the club {name}", record.owner)));
        }
        if [PUBLIC, MEMBERS].contains(&name) && !matches!(change, ClubChange::Signers(_)) {
            return Err(Error::bad_request(format!("who is in {name} is built in")));
        }
        match change {
            ClubChange::Add(member) => {
                self.club(member)?;
                if record.kind == ClubKind::User && [PUBLIC, MEMBERS].contains(&member.as_str()) {
                    let message = format!("that would give everyone the rights of {name}");
                    return Err(Error::bad_request(message).hint("share single works instead"));
                }
                self.put::<Memberships>(&(member.clone(), name.to_owned()), &())?;
            }
            ClubChange::Remove(member) => {
                self.club(member)?;
                self.delete::<Memberships>(&(member.clone(), name.to_owned()));
            }
            ClubChange::Signers(signers) => {
                self.club(signers)?;
                record.signers.clone_from(signers);
                self.update::<Clubs>(&name.to_owned(), &record)?;
            }
        }
        let members = self.members()?.remove(name).unwrap_or_default();
        Ok(self.describe_club(name.to_owned(), record, members))
    }

    pub fn list_clubs(&self) -> Result<Vec<pb::Club>> {
        self.user()?;
        let mut clubs = BTreeMap::from_iter(self.all::<Clubs>(&())?);
        clubs.insert(ADMIN.to_owned(), self.club(ADMIN)?);
        clubs.retain(|name, _| ![PUBLIC, MEMBERS].contains(&name.as_str()));
        let mut members = self.members()?;
        let describe = |(name, record)| {
            let members = members.remove(&name).unwrap_or_default();
            self.describe_club(name, record, members)
        };
        Ok(clubs.into_iter().map(describe).collect())
    }

    /// The direct members of each club. Linear in all memberships, which are kept by member.
    fn members(&self) -> Result<BTreeMap<String, Vec<String>>> {
        let mut members = BTreeMap::<_, Vec<_>>::new();
        for ((member, club), ()) in self.all::<Memberships>(&())? {
            members.entry(club).or_default().push(member);
        }
        Ok(members)
    }

    fn describe_club(&self, name: String, club: ClubRecord, mut members: Vec<String>) -> pb::Club {
        let ClubRecord { kind, owner, signers } = club;
        let is_told = self.caller.is_in(&name) || self.caller.is_in(&owner);
        members.truncate(if is_told { LISTED_MEMBERS } else { 0 });
        pb::Club { name, is_user: kind == ClubKind::User, owner, signers, members }
    }
}
