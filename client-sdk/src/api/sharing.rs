//! Who may do what with a work.

use std::time::{Duration, SystemTime};

use entweave_proto::v1::{self as pb, access_service_client::AccessServiceClient as Service};

use super::account::seconds;
use crate::{
    Client, Result, Work, WorkRef, client::rpc, error::required, history::time_from_wire,
    ids::present,
};

/// Who may do what with a work, besides its owner and the administrators.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Permissions {
    /// Who may share and freeze it.
    pub owner: String,
    /// The club that may read its current text.
    pub read: String,
    /// The club that may edit it, and so read it.
    pub edit: String,
    /// The club whose members may see its past, if they may read it.
    pub history: String,
    /// The caller may edit it, unless it is frozen or grabbed.
    pub may_edit: bool,
    /// The caller may see its past.
    pub may_see_history: bool,
    /// The caller may share and freeze it.
    pub may_share: bool,
    /// It gets no more revisions.
    pub frozen: bool,
    /// Who alone may change it for now.
    pub grab: Option<Grab>,
}

/// One user's hold on a work.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Grab {
    /// The user.
    pub holder: String,
    /// When the lease runs out.
    pub until: SystemTime,
}

/// The clubs to give rights to. A right that is not named stays as it is.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Sharing(pb::ShareRequest);

impl Sharing {
    /// Changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets this club read the current text.
    pub fn read(self, club: impl Into<String>) -> Self {
        Self(pb::ShareRequest { read: club.into(), ..self.0 })
    }

    /// Lets this club edit, and so read.
    pub fn edit(self, club: impl Into<String>) -> Self {
        Self(pb::ShareRequest { edit: club.into(), ..self.0 })
    }

    /// Lets the readers in this club see old revisions and deleted text.
    pub fn history(self, club: impl Into<String>) -> Self {
        Self(pb::ShareRequest { history: club.into(), ..self.0 })
    }
}

/// # Sharing
impl Client {
    /// Sets who may read a work, edit it, and see its history. For its owner.
    pub async fn share(&self, work: impl Into<WorkRef>, sharing: Sharing) -> Result<Work> {
        let request = pb::ShareRequest { work: Some(work.into().0), ..sharing.0 };
        Work::from_wire(required(rpc!(self, Service.share(request)).await?.work)?)
    }

    /// Keeps other users from changing a work for `lease`, by default a quarter of an hour.
    /// Grabbing it again renews the lease.
    pub async fn grab(&self, work: impl Into<WorkRef>, lease: Option<Duration>) -> Result<Work> {
        let request = pb::GrabRequest { work: Some(work.into().0), seconds: seconds(lease) };
        Work::from_wire(required(rpc!(self, Service.grab(request)).await?.work)?)
    }

    /// Ends a grab: one's own, or any on a work that one owns.
    pub async fn release(&self, work: impl Into<WorkRef>) -> Result<Work> {
        let request = pb::ReleaseRequest { work: Some(work.into().0) };
        Work::from_wire(required(rpc!(self, Service.release(request)).await?.work)?)
    }

    /// Ends the editing of a work. For its owner.
    pub async fn freeze(&self, work: impl Into<WorkRef>) -> Result<Work> {
        self.set_frozen(work.into(), true).await
    }

    /// Lets a frozen work be edited again. For administrators only.
    pub async fn unfreeze(&self, work: impl Into<WorkRef>) -> Result<Work> {
        self.set_frozen(work.into(), false).await
    }

    async fn set_frozen(&self, work: WorkRef, frozen: bool) -> Result<Work> {
        let request = pb::FreezeRequest { work: Some(work.0), undo: !frozen };
        Work::from_wire(required(rpc!(self, Service.freeze(request)).await?.work)?)
    }
}

impl Permissions {
    pub(crate) fn from_wire(wire: pb::Permissions) -> Self {
        let until = time_from_wire(wire.grabbed_until);
        Self {
            owner: wire.owner,
            read: wire.read,
            edit: wire.edit,
            history: wire.history,
            may_edit: wire.may_edit,
            may_see_history: wire.may_see_history,
            may_share: wire.may_share,
            frozen: wire.frozen,
            grab: present(wire.grabbed_by).map(|holder| Grab { holder, until }),
        }
    }
}
