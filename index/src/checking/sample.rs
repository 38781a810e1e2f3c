//! Drawing a share of the records for checking by hand (DD 2019-13, 7.3.3).

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use lantai_schema::Entry;
use lantai_schema::finding::Position;

pub struct Drawn {
    pub file: Arc<str>,
    pub number: Option<u64>,
    pub id: String,
    pub title: String,
    pub creators: String,
}

/// Draws at random from each hundred records, so that the sample is spread over all files.
pub struct Sampler {
    percent: usize,
    hundred: Vec<Drawn>,
    drawn: Vec<Drawn>,
}

impl Sampler {
    pub fn new(percent: u8) -> Self {
        Sampler {
            percent: percent.into(),
            hundred: Vec::new(),
            drawn: Vec::new(),
        }
    }

    pub fn offer(&mut self, file: &Arc<str>, position: Position, entry: &Entry) {
        if self.percent > 0 {
            let id = entry.id.clone();
            let title = entry.title.clone();
            let creators = entry.creators.join("；");
            self.hundred.push(Drawn {
                file: file.clone(),
                number: position.number(),
                id,
                title,
                creators,
            });
        }
        if self.hundred.len() == 100 {
            self.draw();
        }
    }

    fn draw(&mut self) {
        let chance = RandomState::new();
        let mut lots = (0..self.hundred.len()).collect::<Vec<_>>();
        lots.sort_by_key(|&lot| chance.hash_one(lot));
        lots.truncate((lots.len() * self.percent).div_ceil(100));
        self.drawn.extend(
            self.hundred
                .drain(..)
                .enumerate()
                .filter(|(lot, _)| lots.contains(lot))
                .map(|(_, drawn)| drawn),
        );
    }

    pub fn finish(mut self) -> Vec<Drawn> {
        self.draw();
        self.drawn
    }
}
