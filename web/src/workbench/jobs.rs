//! Background jobs, and their progress.
//!
//! A review or a publication can take minutes, so it runs on its own thread and goes on even if the keeper closes the
//! tab. Meanwhile the page's script polls `/progress` for the job's [`Activity`].

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use lantai_index::indexer::{Observer, Stage};
use lantai_schema::finding::Report;
use lantai_schema::message::Result;
use lantai_schema::{Label, say};

/// What a job is doing at the moment, as the progress bar shows it.
#[derive(Clone, Copy)]
pub struct Activity {
    pub name: Label,
    /// How much is done, from 0 to 1. None if the amount of work is not known.
    pub done: Option<f64>,
}

/// Where a job's thread reports its activity, for requests to read.
pub struct Progress(Mutex<Activity>);

impl Progress {
    fn lock(&self) -> MutexGuard<'_, Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Names the next part of the work, and starts the progress bar again.
    pub fn begin(&self, name: Label) {
        *self.lock() = Activity { name, done: None };
    }
}

impl Observer for Progress {
    /// Warnings and rejections are ignored here, because the Check page lists them.
    fn report(&self, _: &Report) {}

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        /// Reading the files takes about this share of a build's time, and writing the index takes the rest.
        const READING_SHARE: f64 = 0.25;
        let share = total.map(|total| done as f64 / total.max(1) as f64);
        self.lock().done = share.map(|share| match stage {
            Stage::Reading => READING_SHARE * share,
            Stage::Writing => READING_SHARE + (1.0 - READING_SHARE) * share,
        });
    }
}

/// Work on a thread of its own, which ends with a `T` or an error.
pub struct Job<T> {
    progress: Arc<Progress>,
    thread: JoinHandle<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let name = Label::new("正在开始", "Starting");
        let progress = Arc::new(Progress(Mutex::new(Activity { name, done: None })));
        let shared = progress.clone();
        Job {
            progress,
            thread: std::thread::spawn(move || work(&shared)),
        }
    }

    pub fn activity(&self) -> Activity {
        *self.progress.lock()
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the job to end. If its thread panicked, the panic's message is already on the console.
    pub fn outcome(self) -> Result<T> {
        self.thread.join().unwrap_or_else(|_| {
            Err(say!(
                "程序出错，原因见运行窗口",
                "Lantai has failed; its window says why"
            ))
        })
    }
}
