//! The invented catalogue that `lantai demo` serves. Its files, in `schema/samples`, are compiled into the program.

use crate::formats::Source;
use crate::places::LocalName;

macro_rules! embedded {
    ($($name:literal,)*) => { vec![$(Source::bytes($name, include_bytes!(concat!("../samples/", $name)).as_slice()),)*] };
}

/// The sample files, ready to be indexed.
pub fn samples() -> Vec<Source> {
    embedded![
        "archive-list.csv",
        "archives.mrk",
        "geoscience-articles.csv",
        "geoscience-books.csv",
        "geoscience-conference-papers.csv",
        "geoscience-holdings.csv",
        "geoscience-institutions.csv",
        "geoscience-journals.csv",
        "geoscience-maps.csv",
        "geoscience-proceedings.csv",
        "geoscience-standards.csv",
        "geoscience-theses.csv",
        "library.mrk",
        "standards.csv",
    ]
}

/// The invented places that the samples mention, with invented coordinates so that they appear on the map.
pub fn sample_places() -> Vec<LocalName> {
    // Each place has a name, the larger place that it lies within, and perhaps its longitude and latitude.
    let places = [
        ("澜江市", "湖北", Some([113.6, 29.9])),
        ("澜江县", "澜江市", None),
        ("澜江府", "澜江市", None),
        ("云溪", "澜江市", Some([114.4, 29.4])),
        ("石门山", "澜江市", Some([112.8, 30.6])),
        ("白沙洲", "澜江市", Some([113.0, 29.6])),
        ("云岭边区", "江西", Some([115.3, 26.6])),
    ];
    let local_name = |(name, within, point): (&str, &str, _)| LocalName {
        name: name.into(),
        within: within.into(),
        point,
    };
    places.map(local_name).into()
}
