//! Between the client's paths, lines and columns, and the places of a database.

use std::path::PathBuf;

use herbrand_db::{Db, File, Place, TextSize, Unit, line_index};
use serde_json::{Value, json};

#[derive(Clone)]
pub(crate) struct Sources {
    /// Relative paths start here.
    pub(crate) folder: PathBuf,
    /// The number of the first line, and of the first column.
    pub(crate) first: (u32, u32),
    /// What the client calls a program that is not on the disk.
    pub(crate) unsaved: Option<String>,
}

impl Sources {
    pub(crate) fn file(&self, db: &dyn Db, path: &str) -> File {
        db.file(&self.folder.join(path))
    }

    /// With no column it is the start of the line.
    pub(crate) fn offset(
        &self,
        db: &dyn Db,
        file: File,
        line: u32,
        column: Option<u32>,
    ) -> TextSize {
        let column = column.map_or(0, |it| it.saturating_sub(self.first.1));
        line_index(db, file).offset(
            file.text(db),
            line.saturating_sub(self.first.0),
            column,
            Unit::Utf16,
        )
    }

    /// `line`, `column`, `endLine` and `endColumn`.
    pub(crate) fn range(&self, db: &dyn Db, Place { file, range }: Place) -> Value {
        let [(line, column), (end_line, end_column)] = [range.start(), range.end()].map(|offset| {
            let (line, column) =
                line_index(db, file).line_and_column(file.text(db), offset, Unit::Utf16);
            (line + self.first.0, column + self.first.1)
        });
        json!({ "line": line, "column": column, "endLine": end_line, "endColumn": end_column })
    }

    /// The same, with the `source`.
    pub(crate) fn location(&self, db: &dyn Db, place: Place) -> Value {
        let (mut location, path) = (self.range(db, place), place.file.path(db));
        let unsaved = self.unsaved.clone().filter(|it| self.file(db, it) == place.file);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let path = unsaved.unwrap_or_else(|| path.to_string_lossy().into_owned());
        location["source"] = json!({ "name": name, "path": path });
        location
    }
}
