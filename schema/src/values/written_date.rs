use super::PartialDate;
use super::date_error::Fault;
use super::date_span::{LATEST_YEAR, Reading, Span};
use super::date_tokens::{Era, Token, Unit};
use super::reign::{self, Calendar};
use super::spelling::split_digits;

/// A shorter number with no era may be a year of the Republic, or one that lost its century.
const EARLIEST_BARE_YEAR: i32 = 200;

/// One date, still in its own era and calendar. Numbers keep their digits, of which some may be `?`.
#[derive(Default)]
pub(super) struct Written {
    era: Option<Era>,
    cycle: Option<i32>,
    century: Option<String>,
    is_decade: bool,
    year: Option<String>,
    is_lunar: bool,
    is_leap: bool,
    month: Option<String>,
    day: Option<String>,
}

impl Written {
    pub(super) fn read(tokens: &[Token]) -> Result<Self, Fault> {
        let (mut date, numbers) = Self::read_labelled(tokens)?;
        date.place(&numbers)?;
        Ok(date)
    }

    /// Reads the end of a range, which leaves out what it shares with the start.
    pub(super) fn read_after(tokens: &[Token], start: &Self) -> Result<Self, Fault> {
        let (mut date, numbers) = Self::read_labelled(tokens)?;
        let is_bare =
            date.era.is_none() && date.year.is_none() && date.month.is_none() && date.day.is_none();
        let is_short = is_bare && numbers.iter().all(|number| number.len() <= 2);
        match numbers[..] {
            [day] if is_short && start.day.is_some() => date.day = Some(day.into()),
            [month] if is_short && start.month.is_some() => date.month = Some(month.into()),
            [month, day] if is_short && start.day.is_some() => {
                date.month = Some(month.into());
                date.day = Some(day.into());
            }
            [_, _, ..] if is_short && start.era.is_none() => return Err(Fault::Unreadable),
            _ => date.place(&numbers)?,
        }
        date.is_lunar |= start.is_lunar;
        if date.century.is_none()
            && date.is_decade
            && date.year.as_ref().is_some_and(|year| year.len() <= 2)
        {
            date.century.clone_from(&start.century);
        }
        if date.era.is_some() {
            return Ok(date);
        }
        match (&date.year, &start.year) {
            (None, _) if date.cycle.is_some() || date.century.is_some() => {}
            (None, _) => {
                date.year = start.year.clone();
                date.cycle = start.cycle;
                if date.month.is_none() {
                    date.month = start.month.clone();
                    date.is_leap = start.is_leap;
                }
            }
            (Some(year), _) if year.len() == 4 => return Ok(date),
            (Some(year), Some(full)) if year.len() == 2 && full.len() == 4 => {
                date.year = Some(format!("{}{year}", &full[..2]));
            }
            _ => {}
        }
        Ok(Self {
            era: start.era,
            ..date
        })
    }

    /// `221-206 BC` and `Jan.-Mar. 1999` say once, at the end, what holds for the start too.
    pub(super) fn complete_from(&mut self, end: &Self) {
        if end.era == Some(Era::BeforeCommon) {
            self.era = self.era.or(end.era);
        }
        if self.year.is_none() && self.month.is_some() {
            self.year.clone_from(&end.year);
        }
    }

    /// Takes the parts that say what they are, and returns the numbers that do not.
    fn read_labelled(mut tokens: &[Token]) -> Result<(Self, Vec<&str>), Fault> {
        let mut date = Self::default();
        let mut numbers = Vec::new();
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
                (Token::Cycle(place), _) => date.cycle = date.cycle.or(Some(*place)),
                (Token::Lunar, _) => date.is_lunar = true,
                (Token::Leap, _) => date.is_leap = true,
                (Token::Mark('.'), []) => {}
                (Token::Mark(mark), [_, ..]) if date.year.is_none() => {
                    let follows_part = !numbers.is_empty() || date.month.is_some();
                    // `光绪2-3` is two years, and `1955.8-9` two months.
                    let joins_years =
                        *mark == '-' && matches!(date.era, Some(Era::Reign(_))) && rest.len() < 3;
                    let is_first = joiner.is_none();
                    if !follows_part
                        || (joins_years && is_first)
                        || *joiner.get_or_insert(*mark) != *mark
                    {
                        return Err(Fault::Unreadable);
                    }
                }
                _ => return Err(Fault::Unreadable),
            }
        }
        // A number merely beside a year is no month: `5 janvier 1999`, `v. 3, 1999`.
        if joiner.is_none()
            && date.month.is_none()
            && numbers.len() == 2
            && numbers.iter().any(|n| n.len() == 4)
        {
            numbers.retain(|number| number.len() == 4);
        }
        Ok((date, numbers))
    }

    /// Decides which of the unlabelled numbers is year, month and day.
    fn place(&mut self, numbers: &[&str]) -> Result<(), Fault> {
        let is_short = |number: &str| number.len() <= 2;
        let has_year = self.year.is_some() || (self.cycle.is_some() && self.month.is_some());
        let (year, month, day) = match (has_year, self.month.is_some(), numbers) {
            (_, _, []) => return Ok(()),
            (true, true, &[day]) => (None, None, Some(day)),
            (true, false, &[month]) => (None, Some(month), None),
            (false, true, &[day]) if is_short(day) => (None, None, Some(day)),
            (false, true, &[day, year]) if is_short(day) => (Some(year), None, Some(day)),
            (false, true, &[year, day]) => (Some(year), None, Some(day)),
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
                match (known(a)?, known(b)?) {
                    (Some(13..), _) => (Some(year), Some(b), Some(a)),
                    (month, day) if month == day || day > Some(12) => {
                        (Some(year), Some(a), Some(b))
                    }
                    _ => {
                        return Err(Fault::Ambiguous {
                            year: year.parse().ok().filter(|&year| year <= LATEST_YEAR),
                        });
                    }
                }
            }
            (false, false, &[year, month, day]) => (Some(year), Some(month), Some(day)),
            _ => return Err(Fault::Unreadable),
        };
        for (part, number) in [
            (&mut self.year, year),
            (&mut self.month, month),
            (&mut self.day, day),
        ] {
            number.map_or(Ok(()), |number| set_once(part, number.into()))?;
        }
        Ok(())
    }

    pub(super) fn resolve(&self) -> Reading {
        let month = self.month.as_deref().map_or(Ok(None), known)?;
        let day = self.day.as_deref().map_or(Ok(None), known)?;
        let (year, calendar) = match (self.era, self.year.as_deref(), self.cycle) {
            // The 50 of `50-60年代` is no month.
            _ if self.is_decade && month.is_some() => return Err(Fault::Unreadable),
            (Some(Era::Reign(name)), Some(year), _) if self.is_decade => {
                let (first, _) = name.year(number(year)?)?;
                return Span::years(first, first + 9);
            }
            (Some(Era::Reign(name)), Some(year), _) => name.year(number(year)?)?,
            (Some(Era::Reign(name)), None, Some(place)) => name.year_in_cycle(place)?,
            (Some(Era::Reign(name)), None, None) => return name.whole(),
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
                PartialDate::new(year, month, day).map(Span::at)
            }
            // Only lunar years have leap months.
            (_, Some(month)) if (1368..=LATEST_YEAR).contains(&year) => {
                reign::lunar_days(year, month, self.is_leap, day)
            }
            _ => None,
        };
        span.ok_or(Fault::Impossible { year: Some(year) })
    }

    /// The first and last year that may be meant.
    fn gregorian_years(&self) -> Result<(i32, i32), Fault> {
        let is_before = self.era == Some(Era::BeforeCommon);
        let (first, count) = match (self.century.as_deref(), self.year.as_deref()) {
            (Some(century), None) => ((number(century)? - 1) * 100 + i32::from(is_before), 100),
            (Some(century), Some(year)) if year.len() <= 2 => {
                ((number(century)? - 1) * 100 + number(year)?, 1)
            }
            (None, Some(year)) if year.len() == 4 => {
                let (digits, unknown) = split_digits(year);
                let count = 10_i32.pow(unknown.len() as u32);
                (number(digits)? * count, count)
            }
            (None, Some(year)) if year.len() < 4 => match number(year)? {
                year if year < EARLIEST_BARE_YEAR && self.era.is_none() => {
                    return Err(Fault::Unreadable);
                }
                year => (year, 1),
            },
            _ => return Err(Fault::Unreadable),
        };
        let last = first + if self.is_decade { 9 } else { count - 1 };
        match (first, last) {
            (_, ..=0) | (9999, _) => Err(Fault::Unreadable),
            _ if is_before => Ok((-last, -first)),
            _ if first > LATEST_YEAR => Err(Fault::Impossible { year: None }),
            _ => Ok((first.max(1), last)),
        }
    }
}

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

/// A month or day, unless it is given as unknown: `00` or `??`.
fn known(digits: &str) -> Result<Option<u8>, Fault> {
    if digits.len() > 2 {
        return Err(Fault::Unreadable);
    }
    Ok(digits.parse().ok().filter(|&number| number > 0))
}
