//! Parses the tokens of one date, and converts that date to the Gregorian calendar.
//!
//! There are three steps. Parts that say what they are, such as `8月` ("month 8"), are taken first. The bare numbers
//! that remain are then assigned to year, month and day. Conversion is a separate last step, because each end of a
//! range may first have to borrow parts from the other end, as in `光绪2-3年` (years 2 to 3 of the reign Guangxu).
//!
//! The tokens come from `date_tokens`. The caller, `date_grammar`, first tries them as one date, and tries them as a
//! range only if that fails. So some text is refused here in order that it be read as a range.

use super::PartialDate;
use super::characters::split_digits;
use super::date_error::Fault;
use super::date_span::{MAX_YEAR, Span, SpanResult};
use super::date_tokens::{Era, Token, Unit};
use super::reign::{self, Calendar};

/// A smaller number with no era is refused: `82` may be a year of the Republic of China, which counts from 1912, or
/// 1982 without its century.
const MIN_BARE_YEAR: i32 = 200;

/// One date, still in its own era and calendar. Numbers are kept as text, because some of their digits may be `?`.
#[derive(Default)]
pub(super) struct WrittenDate {
    era: Option<Era>,
    /// The year's index in the traditional cycle of sixty named years, if the text gives such a name. In `光绪甲午`,
    /// 光绪 is the reign and 甲午 names the year.
    cycle: Option<i32>,
    century: Option<String>,
    /// Whether `year` stands for a decade, as in `1950年代` ("the 1950s").
    is_decade: bool,
    year: Option<String>,
    /// Whether the text says in so many words that the month and day are lunar. A reign may imply it too.
    is_lunar: bool,
    /// Whether `month` is a leap month of the lunar calendar.
    is_leap: bool,
    month: Option<String>,
    day: Option<String>,
}

impl WrittenDate {
    pub(super) fn parse(tokens: &[Token]) -> Result<Self, Fault> {
        let (mut date, numbers) = Self::parse_labelled(tokens)?;
        date.assign_numbers(&numbers)?;
        Ok(date)
    }

    /// Parses the end of a range, which may leave out what it shares with the start: `1955.8-9` ends in 1955-09.
    pub(super) fn parse_range_end(tokens: &[Token], start: &Self) -> Result<Self, Fault> {
        let (mut date, numbers) = Self::parse_labelled(tokens)?;
        let is_unlabelled =
            date.era.is_none() && date.year.is_none() && date.month.is_none() && date.day.is_none();
        let is_abridged = is_unlabelled && numbers.iter().copied().all(is_short);
        match numbers[..] {
            [day] if is_abridged && start.day.is_some() => date.day = Some(day.into()),
            [month] if is_abridged && start.month.is_some() => date.month = Some(month.into()),
            [month, day] if is_abridged && start.day.is_some() => {
                date.month = Some(month.into());
                date.day = Some(day.into());
            }
            // The first of several short numbers can be a year only if the start has an era to count it in.
            [_, _, ..] if is_abridged && start.era.is_none() => return Err(Fault::Unreadable),
            _ => date.assign_numbers(&numbers)?,
        }
        date.complete_from_start(start);
        Ok(date)
    }

    /// Fills in the parts that the end of a range leaves out, from the range's start.
    fn complete_from_start(&mut self, start: &Self) {
        self.is_lunar |= start.is_lunar;
        // In `20世纪50-60年代` ("the 50s and 60s of the 20th century"), both decades are in the same century.
        if self.century.is_none() && self.is_decade && self.year.as_deref().is_some_and(is_short) {
            self.century.clone_from(&start.century);
        }
        if self.era.is_some() {
            return;
        }
        match (&self.year, &start.year) {
            // The end has a year of its own, or a century, although `year` is empty.
            (None, _) if self.cycle.is_some() || self.century.is_some() => {}
            (None, _) => {
                self.year = start.year.clone();
                self.cycle = start.cycle;
                if self.month.is_none() {
                    self.month = start.month.clone();
                    self.is_leap = start.is_leap;
                }
            }
            // A year of four digits does not take the start's era.
            (Some(year), _) if year.len() == 4 => return,
            // `1990-95` ends in 1995.
            (Some(year), Some(full)) if year.len() == 2 && is_abridgeable(full, start.era) => {
                self.year = Some(format!("{}{year}", &full[..full.len() - 2]));
            }
            _ => {}
        }
        self.era = start.era;
    }

    /// Fills in the parts that the start of a range leaves out, from the range's end: the era in `221-206 BC`, and the
    /// year in `Jan.-Mar. 1999`.
    pub(super) fn complete_from_end(&mut self, end: &Self) {
        if matches!(end.era, Some(Era::BeforeCommon | Era::Common)) {
            self.era = self.era.or(end.era);
        }
        if self.year.is_none() && self.month.is_some() {
            self.year.clone_from(&end.year);
        }
    }

    /// Makes a date of the parts that say what they are, such as `8月` or `March`. Also returns the remaining bare
    /// numbers.
    fn parse_labelled(mut tokens: &[Token]) -> Result<(Self, Vec<&str>), Fault> {
        let mut date = Self::default();
        let mut numbers = Vec::new();
        // The mark between the parts of the date, which must be the same throughout: `1955.8-9` is a range of two
        // months.
        let mut joiner = None;
        while let [token, rest @ ..] = tokens {
            tokens = rest;
            match (token, rest) {
                (Token::Number(number), [Token::Unit(unit), rest @ ..]) => {
                    tokens = rest;
                    date.is_decade |= *unit == Unit::Decade;
                    let part = match unit {
                        Unit::Century => &mut date.century,
                        Unit::Decade | Unit::Year => &mut date.year,
                        Unit::Month => &mut date.month,
                        Unit::Day => &mut date.day,
                    };
                    set_once(part, number.clone())?;
                }
                (Token::Number(number), _) => numbers.push(number.as_str()),
                (Token::MonthName(month), _) => set_once(&mut date.month, month.to_string())?,
                (Token::Era(era), _) => set_once(&mut date.era, *era)?,
                // A month or a day may have a cycle name too. Only the first name is taken, as that of the year.
                (Token::Cycle(index), _) => date.cycle = date.cycle.or(Some(*index)),
                (Token::Lunar, _) => date.is_lunar = true,
                (Token::Leap, _) => date.is_leap = true,
                // A full stop at the very end is only punctuation.
                (Token::Mark('.'), []) => {}
                // Once a year has its label, as in `1955年-1956年`, a mark is refused, and so is left to make a range.
                (Token::Mark(mark), [_, ..]) if date.year.is_none() => {
                    // A mark at the very start, as in `-1956`, joins nothing.
                    let follows_part = !numbers.is_empty() || date.month.is_some();
                    // After a reign, as in `光绪2-3`, one dash makes a range of two years, and not a year and a month.
                    // A year, month and day would have at least three more tokens: a number, a dash and a number.
                    let joins_years = *mark == '-'
                        && joiner.is_none()
                        && matches!(date.era, Some(Era::Reign(_)))
                        && rest.len() < 3;
                    if !follows_part || joins_years || *joiner.get_or_insert(*mark) != *mark {
                        return Err(Fault::Unreadable);
                    }
                }
                _ => return Err(Fault::Unreadable),
            }
        }
        // A number that no mark joins to the year is not a month. It may be a volume, as in `v. 3, 1999`, or the day
        // of a month whose name was not understood, as in `5 janvier 1999`.
        let has_full_year = numbers.iter().any(|number| number.len() == 4);
        if joiner.is_none() && date.month.is_none() && numbers.len() == 2 && has_full_year {
            numbers.retain(|number| number.len() == 4);
        }
        Ok((date, numbers))
    }

    /// Decides which of the bare numbers is the year, which the month and which the day.
    fn assign_numbers(&mut self, numbers: &[&str]) -> Result<(), Fault> {
        // After a cycle name and a month, a bare number is the day. Without the month, it is still taken as the year.
        let has_year = self.year.is_some() || (self.cycle.is_some() && self.month.is_some());
        // The two flags say whether the year and the month are known already.
        let (year, month, day) = match (has_year, self.month.is_some(), numbers) {
            (_, _, []) => return Ok(()),
            (true, true, &[day]) => (None, None, Some(day)),
            (true, false, &[month]) => (None, Some(month), None),
            (false, true, &[day]) if is_short(day) => (None, None, Some(day)),
            (false, true, &[day, year]) if is_short(day) => (Some(year), None, Some(day)),
            (false, true, &[year, day]) => (Some(year), None, Some(day)),
            // The parts are packed into one number: `195508` or `19550802`.
            (false, false, &[packed]) if matches!(packed.len(), 6 | 8) => (
                Some(&packed[..4]),
                Some(&packed[4..6]),
                Some(&packed[6..]).filter(|day| !day.is_empty()),
            ),
            (false, _, &[year]) => (Some(year), None, None),
            (false, false, &[month, year]) if is_short(month) && year.len() == 4 => {
                (Some(year), Some(month), None)
            }
            (false, false, &[year, month]) => (Some(year), Some(month), None),
            (false, false, &[a, b, year]) if is_short(a) && year.len() == 4 => {
                // `25/3/1999` and `3/25/1999` are clear, but `3/5/1999` may have its day or its month first.
                match (month_or_day(a)?, month_or_day(b)?) {
                    (Some(13..), _) => (Some(year), Some(b), Some(a)),
                    (month, day) if month == day || day > Some(12) => {
                        (Some(year), Some(a), Some(b))
                    }
                    _ => {
                        let year = year.parse().ok().filter(|&year| year <= MAX_YEAR);
                        return Err(Fault::Ambiguous { year });
                    }
                }
            }
            (false, false, &[year, month, day]) => (Some(year), Some(month), Some(day)),
            _ => return Err(Fault::Unreadable),
        };
        let set = |part, number: Option<&str>| number.map_or(Ok(()), |n| set_once(part, n.into()));
        set(&mut self.year, year)?;
        set(&mut self.month, month)?;
        set(&mut self.day, day)
    }

    /// The Gregorian dates that this date covers. A decade, a whole reign or a lunar month gives a range.
    pub(super) fn to_gregorian(&self) -> SpanResult {
        let month = self.month.as_deref().map_or(Ok(None), month_or_day)?;
        let day = self.day.as_deref().map_or(Ok(None), month_or_day)?;
        let (year, calendar) = match (self.era, self.year.as_deref(), self.cycle) {
            // A decade has no month. Failing here lets the grammar try `50-60年代` ("the 50s and 60s") as a range.
            _ if self.is_decade && month.is_some() => return Err(Fault::Unreadable),
            (Some(Era::Reign(name)), Some(year), _) if self.is_decade => {
                let (first, _) = name.year(number(year)?)?;
                return Span::years(first, first + 9);
            }
            // 民国1935 names the Republic beside a Gregorian year, since no reign is that long.
            (Some(Era::Reign(name)), Some(year), _) if year.len() == 4 => {
                let year = number(year)?;
                if !Span::years(year, year)?.is_within(name.whole_span()?) {
                    return Err(Fault::Impossible { year: None });
                }
                (year, Calendar::YearOnly)
            }
            (Some(Era::Reign(name)), Some(year), _) => name.year(number(year)?)?,
            (Some(Era::Reign(name)), None, Some(index)) => name.year_in_cycle(index)?,
            (Some(Era::Reign(name)), None, None) => return name.whole_span(),
            // The Republic began in 1912, so the first year before it is 1911. Only the year is kept, because such a
            // date does not say whether its month is lunar or solar.
            (Some(Era::BeforeRepublic), Some(year), _) => {
                (1912 - number(year)?, Calendar::YearOnly)
            }
            _ => match self.gregorian_years()? {
                (first, last) if first == last => (first, Calendar::Solar),
                (first, last) => return Span::years(first, last),
            },
        };
        let span = match (calendar, month) {
            (Calendar::YearOnly, _) | (_, None) => return Span::years(year, year),
            (Calendar::Solar, Some(_)) if !self.is_leap && !self.is_lunar => {
                PartialDate::new(year, month, day).map(Span::single)
            }
            // The date is lunar. A leap month implies that too, since only lunar years have leap months. Lunar dates
            // are converted only from 1368, when the Ming dynasty began.
            (_, Some(month)) if (1368..=MAX_YEAR).contains(&year) => {
                reign::lunar_days(year, month, self.is_leap, day)
            }
            _ => None,
        };
        span.ok_or(Fault::Impossible { year: Some(year) })
    }

    /// The first and last year of a date that is not counted by reign. They differ for a century, a decade, or a year
    /// with unknown digits such as `19??`.
    fn gregorian_years(&self) -> Result<(i32, i32), Fault> {
        let is_bce = self.era == Some(Era::BeforeCommon);
        let (first, count) = match (self.century.as_deref(), self.year.as_deref()) {
            // The 19th century is taken as 1800 to 1899, but the 3rd century BCE as 300 to 201 BCE.
            (Some(century), None) => ((number(century)? - 1) * 100 + i32::from(is_bce), 100),
            (Some(century), Some(year)) if year.len() <= 2 => {
                ((number(century)? - 1) * 100 + number(year)?, 1)
            }
            (None, Some(year)) if year.len() == 4 => {
                let (digits, unknown) = split_digits(year);
                let count = 10_i32.pow(unknown.len() as u32);
                (number(digits)? * count, count)
            }
            (None, Some(year)) if year.len() < 4 => match number(year)? {
                year if year < MIN_BARE_YEAR && self.era.is_none() => {
                    return Err(Fault::Unreadable);
                }
                year => (year, 1),
            },
            _ => return Err(Fault::Unreadable),
        };
        let last = first + if self.is_decade { 9 } else { count - 1 };
        match (first, last) {
            // `0000` and `9999` are placeholders. Once they are refused here, `DateRange::parse` reads them as unknown.
            (_, ..=0) | (9999, _) => Err(Fault::Unreadable),
            _ if is_bce => Ok((-last, -first)),
            _ if first > MAX_YEAR => Err(Fault::Impossible { year: None }),
            _ => Ok((first.max(1), last)),
        }
    }
}

/// Whether a number has few enough digits to be a month or a day.
fn is_short(number: &str) -> bool {
    number.len() <= 2
}

/// Whether the end of a range may leave out the century of this year. Years before the common era count down, and those
/// of a reign are short anyway.
fn is_abridgeable(year: &str, era: Option<Era>) -> bool {
    year.len() == 4 || (year.len() == 3 && matches!(era, None | Some(Era::Common)))
}

/// Sets a part of a date, and fails if the text has given that part already.
fn set_once<T>(part: &mut Option<T>, value: T) -> Result<(), Fault> {
    part.replace(value)
        .map_or(Ok(()), |_| Err(Fault::Unreadable))
}

fn number(digits: &str) -> Result<i32, Fault> {
    digits
        .parse::<u16>()
        .map(i32::from)
        .map_err(|_| Fault::Unreadable)
}

/// Parses the number of a month or a day. Gives `None` if the number is written as unknown: `00` or `??`.
fn month_or_day(digits: &str) -> Result<Option<u8>, Fault> {
    if digits.len() > 2 {
        return Err(Fault::Unreadable);
    }
    Ok(digits.parse().ok().filter(|&number| number > 0))
}
