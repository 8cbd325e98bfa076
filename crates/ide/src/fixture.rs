//! What the tests of the features share.

use herbrand_db::{Place, fixture::Fixture};

use crate::Position;

/// The fixture, and its `$0`.
pub(crate) fn at_cursor(text: &str) -> (Fixture, Position) {
    let fixture = Fixture::new(text);
    let (file, offset) = fixture.cursor.expect("the fixture has a `$0`");
    (fixture, Position { file, offset })
}

/// Checks that a feature gives exactly the places that the fixture puts between `«` and `»`.
#[track_caller]
pub(crate) fn check_places(text: &str, find: impl Fn(&Fixture, Position) -> Vec<Place>) {
    let (fixture, position) = at_cursor(&text.replace(['«', '»'], ""));
    let places = find(&fixture, position);
    let marked = edited(&fixture, &places, |old| format!("«{old}»"));
    assert_eq!(marked, edited(&Fixture::new(text), &[], str::to_owned));
}

/// The text of all the files, with each place rewritten.
pub(crate) fn edited(
    fixture: &Fixture,
    places: &[Place],
    rewrite: impl Fn(&str) -> String,
) -> String {
    let texts = fixture.files.iter().map(|&file| {
        let mut text = file.text(&fixture.db).to_owned();
        let mut ranges: Vec<_> =
            places.iter().filter(|it| it.file == file).map(|it| it.range).collect();
        ranges.sort_by_key(|range| range.start());
        for range in ranges.into_iter().rev() {
            text.replace_range(std::ops::Range::<usize>::from(range), &rewrite(&text[range]));
        }
        text
    });
    texts.collect()
}
