//! Draws a random sample of the records for people to check by hand, as section 7.3.3 of DD 2019-13 asks.
//!
//! The same share is drawn from each hundred consecutive records. So the sample is spread over all the files, and the
//! number of records need not be known beforehand.
//!
//! DD 2019-13 is the standard for catalogues of geological literature.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use lantai_schema::Entry;
use lantai_schema::finding::Position;

/// A record in the sample, with what a person needs to find it in its file.
pub struct SampledRecord {
    pub file: Arc<str>,
    /// The record's number or row in the file.
    pub number: Option<u64>,
    pub id: String,
    pub title: String,
    pub creators: String,
}

/// Draws the sample. It is offered each record in turn, and keeps `percent` of every hundred.
pub struct Sampler {
    percent: usize,
    /// The records that have been offered since the last draw.
    hundred: Vec<SampledRecord>,
    drawn: Vec<SampledRecord>,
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
            self.hundred.push(SampledRecord {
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

    /// Moves a random share of `hundred`, rounded up, into the sample. The records keep their order.
    fn draw(&mut self) {
        // Sorting by a randomly seeded hash shuffles the indexes.
        let hasher = RandomState::new();
        let mut chosen = (0..self.hundred.len()).collect::<Vec<_>>();
        chosen.sort_by_key(|&index| hasher.hash_one(index));
        chosen.truncate((chosen.len() * self.percent).div_ceil(100));
        for (index, record) in self.hundred.drain(..).enumerate() {
            if chosen.contains(&index) {
                self.drawn.push(record);
            }
        }
    }

    pub fn finish(mut self) -> Vec<SampledRecord> {
        self.draw();
        self.drawn
    }
}
