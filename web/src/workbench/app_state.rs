//! What all requests to the workbench share: the latest review, the background jobs, and the notices for the keeper.
//!
//! The workbench has one user, so there is one [`Session`] behind one lock. Its methods keep two promises. While a job
//! writes to the index or the clearances, nothing else changes the files or the settings. And a form acts only on the
//! review that its page showed, so that the keeper never publishes or clears records that they have not seen.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lantai_index::{Catalogue, Overrides};
use lantai_schema::message::{Message, Result};
use lantai_schema::{Lang, say};

use super::inputs::Inputs;
use super::jobs::{Activity, Job, Progress};
use super::public_site::PublicSite;
use super::review::Review;
use super::settings_editor::{SettingsEditor, edit_settings};
use super::workspace::Workspace;

pub struct AppState {
    pub workspace: Arc<Workspace>,
    /// Where the workbench itself listens.
    pub address: SocketAddr,
    /// The random secret with which every path begins. It is new at each start, and is unrelated to the keys of an
    /// index.
    pub key: String,
    session: Mutex<Session>,
    public_site: Mutex<Option<PublicSite>>,
}

/// What the workbench remembers from one request to the next. None of it is saved.
#[derive(Default)]
pub struct Session {
    /// None until a flag or the keeper chooses a language. Until then the browser's preference decides.
    pub lang: Option<Lang>,
    /// How the latest actions went. Each notice is shown once, on the next page.
    pub notices: Vec<Result<Message, Message>>,
    /// What the keeper typed into a form that failed, by the name of the field. The next page fills it in again.
    pub typed: BTreeMap<String, String>,
    review: Option<Arc<Review>>,
    reviews_started: u64,
    review_job: Option<Job<Review>>,
    /// A publication, a rollback, a withdrawal or a clearance that is under way.
    write_job: Option<Job<Message>>,
}

pub enum ReviewStatus {
    /// The catalogue has no files, so there is nothing to review.
    NoFiles,
    /// The review is being made, or waits for a job that writes.
    Pending,
    Ready(Arc<Review>),
}

impl AppState {
    pub fn open(overrides: Overrides, lang: Option<Lang>, address: SocketAddr) -> Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(Message::quoting)?;
        Ok(AppState {
            workspace: Workspace::open(overrides)?.into(),
            address,
            key: format!("{:032x}", u128::from_le_bytes(random)),
            session: Mutex::new(Session {
                lang,
                ..Session::default()
            }),
            public_site: Mutex::default(),
        })
    }

    /// The path by which a browser reaches a page: `columns` becomes `/KEY/columns`.
    pub fn path(&self, page: &str) -> String {
        format!("/{}/{page}", self.key)
    }

    /// Locks the session. If the job that writes has ended, its outcome first becomes a notice.
    pub fn lock_session(&self) -> MutexGuard<'_, Session> {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(job) = session.write_job.take_if(|job| job.is_finished()) {
            let outcome = job.outcome();
            if outcome.is_ok() {
                session.typed.clear();
            }
            session.notices.push(outcome);
        }
        session
    }

    /// The review of the files and settings as they are now. If the last review is out of date, this starts another.
    pub fn review(&self) -> Result<ReviewStatus> {
        let mut session = self.lock_session();
        if let Some(job) = session.review_job.take_if(|job| job.is_finished()) {
            session.review = Some(job.outcome()?.into());
        }
        if session.review_job.is_some() || session.write_job.is_some() {
            return Ok(ReviewStatus::Pending);
        }
        let catalogue = self.workspace.catalogue()?;
        let inputs = Inputs::of(&catalogue)?;
        // Forget a review that is out of date.
        session.review.take_if(|review| review.inputs != inputs);
        if let Some(review) = &session.review {
            return Ok(ReviewStatus::Ready(review.clone()));
        } else if inputs.files.is_empty() {
            return Ok(ReviewStatus::NoFiles);
        }
        session.reviews_started += 1;
        let (number, workspace) = (session.reviews_started, self.workspace.clone());
        session.review_job = Some(Job::start(move |progress| {
            Review::make(number, &workspace, &catalogue, inputs, progress)
        }));
        Ok(ReviewStatus::Pending)
    }

    /// What the background jobs are doing now, if anything. A review counts only if `with_review` is set, because a
    /// page that does not show the review need not wait for it.
    pub fn activity(&self, with_review: bool) -> Option<Activity> {
        let session = self.lock_session();
        match (&session.write_job, &session.review_job) {
            (Some(job), _) => Some(job.activity()),
            (None, Some(job)) if with_review && !job.is_finished() => Some(job.activity()),
            _ => None,
        }
    }

    /// Changes files or settings with the session locked, so that changes happen one at a time. It refuses while a job
    /// writes, because a running publication could otherwise publish a change that nobody has seen.
    pub fn change<T>(&self, change: impl FnOnce(&Workspace) -> Result<T>) -> Result<T> {
        let session = self.lock_session();
        session.refuse_if_writing()?;
        change(&self.workspace)
    }

    /// Makes a [`change`](Self::change) that touches only the settings file.
    pub fn change_settings(
        &self,
        edit: impl FnOnce(&mut SettingsEditor) -> Result<()>,
    ) -> Result<()> {
        self.change(|workspace| edit_settings(workspace, edit))
    }

    /// Starts a background job that writes to the index or the clearances. `work` returns the notice for the keeper.
    pub fn start_writing(
        self: &Arc<Self>,
        work: impl FnOnce(&AppState, &Progress) -> Result<Message> + Send + 'static,
    ) -> Result<()> {
        let mut session = self.lock_session();
        session.refuse_if_writing()?;
        let app = self.clone();
        session.write_job = Some(Job::start(move |progress| work(&app, progress)));
        Ok(())
    }

    /// Starts a job that acts on the review that the keeper saw, and refuses if the files or settings have changed
    /// since. `work` gets that review, and the catalogue that was found to match it.
    pub fn start_writing_as_reviewed(
        self: &Arc<Self>,
        review_number: u64,
        work: impl FnOnce(&AppState, &Catalogue, &Review, &Progress) -> Result<Message> + Send + 'static,
    ) -> Result<()> {
        let out_of_date = || {
            say!(
                "未发布，也未作改动：页面显示之后，文件或设置又有改动。请重新查看。",
                "Nothing was published or changed: the files or the settings have changed since that page was shown. Look at it again."
            )
        };
        let review = match self.review()? {
            ReviewStatus::Ready(review) if review.number == review_number => review,
            _ => return Err(out_of_date()),
        };
        self.start_writing(move |app, progress| {
            // The session was unlocked between the check above and the start of this job, so compare once more.
            let catalogue = app.workspace.catalogue()?;
            if Inputs::of(&catalogue)? != review.inputs {
                return Err(out_of_date());
            }
            work(app, &catalogue, &review, progress)
        })
    }

    /// Locks the public site, which is None while it is not being served.
    pub fn lock_public_site(&self) -> MutexGuard<'_, Option<PublicSite>> {
        self.public_site
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Stops the public site, and starts it again if the settings now ask for it.
    pub fn restart_public_site(&self) -> Result<()> {
        let mut site = self.lock_public_site();
        site.take().into_iter().for_each(PublicSite::stop);
        *site = PublicSite::start(&self.workspace.catalogue()?)?;
        Ok(())
    }

    /// Starts the public site if the settings ask for it and it is not running. A failure becomes a notice, because
    /// the caller's own work, such as a publication, has succeeded all the same.
    pub fn resume_public_site(&self) {
        let is_served = self.lock_public_site().is_some();
        if !is_served && let Err(error) = self.restart_public_site() {
            self.lock_session().notices.push(Err(error));
        }
    }

    /// Closes the preview's index, and deletes all temporary files.
    pub fn close(&self) {
        self.lock_session().review = None;
        self.workspace.clear_scratch();
    }
}

impl Session {
    fn refuse_if_writing(&self) -> Result<()> {
        if self.write_job.is_some() {
            return Err(say!(
                "正在更改目录，请等待其结束",
                "the catalogue is being changed; wait until that has finished"
            ));
        }
        Ok(())
    }
}
