//! What the workbench's requests share: the latest review, the jobs under way, and what to tell the keeper.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lantai_schema::message::{Message, Result};
use lantai_schema::{Lang, say};

use super::choices::{Choices, choose};
use super::jobs::{Job, Progress, Step};
use super::public_site::PublicSite;
use super::review::Review;
use super::workspace::Workspace;
use lantai_index::Overrides;

pub struct AppState {
    pub workspace: Arc<Workspace>,
    pub address: SocketAddr,
    pub key: String,
    state: Mutex<State>,
    site: Mutex<Option<PublicSite>>,
}

#[derive(Default)]
pub struct State {
    /// None until the keeper chooses one.
    pub lang: Option<Lang>,
    /// Shown once, on the next page.
    pub notices: Vec<Result<Message, Message>>,
    /// What was typed into a form that failed, by field. It is shown with the notices.
    pub typed: BTreeMap<String, String>,
    /// With its number, by which a form says which review the keeper saw.
    review: Option<(u64, Arc<Review>)>,
    reviews_made: u64,
    reviewing: Option<Job<Review>>,
    /// A publication, a rollback, a withdrawal or a clearance.
    writing: Option<Job<Message>>,
}

pub enum Reviewed {
    NoFiles,
    NotYet,
    Ready(u64, Arc<Review>),
}

impl AppState {
    pub fn open(overrides: Overrides, lang: Option<Lang>, address: SocketAddr) -> Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(Message::quoting)?;
        Ok(AppState {
            workspace: Workspace::open(overrides)?.into(),
            address,
            key: format!("{:032x}", u128::from_le_bytes(random)),
            state: Mutex::new(State {
                lang,
                ..State::default()
            }),
            site: Mutex::default(),
        })
    }

    /// A page's address, with the key.
    pub fn path(&self, page: &str) -> String {
        format!("/{}/{page}", self.key)
    }

    /// With the outcome of each job that has ended.
    pub fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(job) = state.writing.take_if(|job| job.is_finished()) {
            let outcome = job.outcome();
            if outcome.is_ok() {
                state.typed.clear();
            }
            state.notices.push(outcome);
        }
        state
    }

    /// The review of the files and settings as they are now. If there is none, one is begun.
    pub fn review(&self) -> Result<Reviewed> {
        let mut state = self.state();
        if let Some(job) = state.reviewing.take_if(|job| job.is_finished()) {
            state.reviews_made += 1;
            state.review = Some((state.reviews_made, job.outcome()?.into()));
        }
        if state.reviewing.is_some() || state.writing.is_some() {
            return Ok(Reviewed::NotYet);
        }
        let inputs = self.workspace.inputs()?;
        state.review.take_if(|(_, review)| review.inputs != inputs);
        if let Some((number, review)) = &state.review {
            return Ok(Reviewed::Ready(*number, review.clone()));
        } else if inputs.files.is_empty() {
            return Ok(Reviewed::NoFiles);
        }
        let workspace = self.workspace.clone();
        state.reviewing = Some(Job::start(move |progress| {
            Review::of(&workspace, inputs, progress)
        }));
        Ok(Reviewed::NotYet)
    }

    /// Works in the background on what the keeper saw in a review, unless the files or settings have changed since.
    pub fn write_as_reviewed(
        self: &Arc<Self>,
        number: u64,
        work: impl FnOnce(&AppState, &Review, &Progress) -> Result<Message> + Send + 'static,
    ) -> Result<()> {
        let unseen = || {
            say!(
                "未发布，也未作改动：页面显示之后，文件或设置又有改动。请重新查看。",
                "Nothing was published or changed: the files or the settings have changed since that page was shown. Look at it again."
            )
        };
        let review = match self.review()? {
            Reviewed::Ready(current, review) if current == number => review,
            _ => return Err(unseen()),
        };
        self.write(move |app, progress| {
            if app.workspace.inputs()? != review.inputs {
                return Err(unseen());
            }
            work(app, &review, progress)
        })
    }

    /// What is being done now. A review counts only if it is asked about.
    pub fn step(&self, with_review: bool) -> Option<Step> {
        let state = self.state();
        let reviewing = state
            .reviewing
            .as_ref()
            .filter(|job| with_review && !job.is_finished());
        let progress = state
            .writing
            .as_ref()
            .map(|job| &job.progress)
            .or(reviewing.map(|job| &job.progress));
        progress.map(|progress| progress.step())
    }

    /// Changes files or settings, one change at a time. During a publication that could publish what nobody has seen.
    pub fn change<T>(&self, change: impl FnOnce(&Workspace) -> Result<T>) -> Result<T> {
        let state = self.state();
        state.refuse_if_writing()?;
        change(&self.workspace)
    }

    /// A change of the settings alone.
    pub fn choose(&self, change: impl FnOnce(&mut Choices) -> Result<()>) -> Result<()> {
        self.change(|workspace| choose(workspace, change))
    }

    /// Changes the live catalogue in the background. `work` gives what to tell the keeper.
    pub fn write(
        self: &Arc<Self>,
        work: impl FnOnce(&AppState, &Progress) -> Result<Message> + Send + 'static,
    ) -> Result<()> {
        let mut state = self.state();
        state.refuse_if_writing()?;
        let app = self.clone();
        state.writing = Some(Job::start(move |progress| work(&app, progress)));
        Ok(())
    }

    pub fn site(&self) -> MutexGuard<'_, Option<PublicSite>> {
        self.site.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Serves the public site as the settings now say.
    pub fn restart_public_site(&self) -> Result<()> {
        let mut site = self.site();
        site.take().into_iter().for_each(PublicSite::stop);
        *site = PublicSite::start(&self.workspace)?;
        Ok(())
    }

    /// The same unless it is being served. A failure becomes a notice, since it is not that of what was asked for.
    pub fn resume_public_site(&self) {
        let is_served = self.site().is_some();
        if !is_served && let Err(error) = self.restart_public_site() {
            self.state().notices.push(Err(error));
        }
    }

    pub fn close(&self) {
        self.state().review = None;
        self.workspace.clear_scratch();
    }
}

impl State {
    fn refuse_if_writing(&self) -> Result<()> {
        if self.writing.is_some() {
            return Err(say!(
                "正在更改目录，请等待其结束",
                "the catalogue is being changed; wait until that has finished"
            ));
        }
        Ok(())
    }
}
