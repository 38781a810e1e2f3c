//! The links from one page of a long list to the others, which `paging.html` shows.

use super::{Choice, Link};

pub(super) struct Paging {
    /// The URL of the page before this one.
    pub previous: Option<String>,
    /// The first page, the last, and two on each side of the current one, as in `1 … 4 5 6 7 8 … 20`. A gap is a link
    /// without a URL. The list is empty if there is only one page.
    pub pages: Vec<Choice>,
    pub next: Option<String>,
}

impl Paging {
    /// Pages count from 1, and `url` gives each one's URL. If `current` is beyond `last`, `previous` leads to `last`.
    pub fn new(current: usize, last: usize, url: impl Fn(usize) -> String) -> Self {
        let mut numbers: Vec<usize> = [1, last]
            .into_iter()
            .chain(current.saturating_sub(2)..=current + 2)
            .filter(|page| last > 1 && (1..=last).contains(page))
            .collect();
        numbers.sort();
        numbers.dedup();
        let mut pages = Vec::new();
        for (at, &number) in numbers.iter().enumerate() {
            if at > 0 && numbers[at - 1] + 1 < number {
                pages.push(Link::text("…").into_choice(/* is_chosen */ false));
            }
            pages.push(Link::new(number.to_string(), url(number)).into_choice(number == current));
        }
        Paging {
            previous: (current > 1).then(|| url(last.clamp(1, current - 1))),
            pages,
            next: (current < last).then(|| url(current + 1)),
        }
    }
}
