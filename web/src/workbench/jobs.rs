//! Work that goes on in the background, whatever becomes of the page that asked for it.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use lantai_index::indexer::{Observer, Stage};
use lantai_schema::finding::Report;
use lantai_schema::message::{Message, Result};
use lantai_schema::{Label, say};

#[derive(Clone, Copy)]
pub struct Step {
    pub name: Label,
    /// From 0 to 1, if it can be told.
    pub done: Option<f64>,
}

pub struct Progress(Mutex<Step>);

impl Progress {
    pub fn step(&self) -> Step {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, name: Label) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Step { name, done: None };
    }
}

impl Observer for Progress {
    /// The check has a page of its own for these.
    fn report(&self, _: &Report) {}

    fn progress(&self, stage: Stage, done: u64, total: Option<u64>) {
        /// Reading is about this share of a build.
        const READING: f64 = 0.25;
        let share = total.map(|total| done as f64 / total.max(1) as f64);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).done =
            share.map(|share| match stage {
                Stage::Reading => READING * share,
                Stage::Writing => READING + (1.0 - READING) * share,
            });
    }
}

pub struct Job<T> {
    pub progress: Arc<Progress>,
    thread: JoinHandle<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let name = Label::new("正在开始", "Starting");
        let progress = Arc::new(Progress(Mutex::new(Step { name, done: None })));
        let shared = progress.clone();
        Job {
            progress,
            thread: std::thread::spawn(move || work(&shared)),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn outcome(self) -> Result<T, Message> {
        match self.thread.join() {
            Ok(outcome) => outcome,
            Err(_) => Err(say!(
                "程序出错，原因见运行窗口",
                "Lantai has failed; its window says why"
            )),
        }
    }
}
