//! The keeper's choices, as edits of the settings file. Its comments and its order stay.

use std::io::Write;
use std::path::Path;

use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use lantai_schema::table::{Role, Table, header_key};
use toml_edit::{Array, DocumentMut, Item, TableLike, Value};

use super::workspace::Workspace;
use lantai_index::settings_file::SettingsFile;
use lantai_schema::export::write_whole;

/// The meaning that leaves a column to be inferred.
pub const INFERRED: &str = "inferred";

pub struct Choices(DocumentMut);

/// Saves the change, unless it leaves settings that a build or a server would refuse.
pub fn choose(
    workspace: &Workspace,
    change: impl FnOnce(&mut Choices) -> Result<()>,
) -> Result<()> {
    let path = &workspace.settings_path;
    let before = workspace.settings_text()?;
    SettingsFile::parse(&before, path)?;
    let mut choices = Choices(before.parse().map_err(Message::quoting)?);
    change(&mut choices)?;
    let mut after = choices.0.to_string();
    if before.contains("\r\n") {
        after = after.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    let settings = SettingsFile::parse(&after, path)?;
    settings.rules()?;
    settings.site.checked()?;
    write_whole(path, |file| {
        file.write_all(after.as_bytes())?;
        Ok(file.sync_all()?)
    })
}

fn section<'a>(parent: &'a mut dyn TableLike, name: &str) -> Result<&'a mut dyn TableLike> {
    let mut new = toml_edit::Table::new();
    new.set_implicit(true);
    let item = parent.entry(name).or_insert(Item::Table(new));
    let table = item.as_table_like_mut();
    table.ok_or_else(|| {
        say!(
            "设置中的 {name} 应是一个小节",
            "{name} in the settings should be a section"
        )
    })
}

/// A value that is replaced keeps the comment after it.
fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let mut value = value.into();
    let item = table.entry(key).or_insert(Item::None);
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

/// Removes a header's mapping however the header is spelled, and says whether it had one.
fn unmap(table: &mut dyn TableLike, header: &str) -> bool {
    let mapped = table
        .iter()
        .filter(|(key, item)| item.is_str() && header_key(key) == header_key(header));
    let keys: Vec<String> = mapped.map(|(key, _)| key.into()).collect();
    keys.iter().filter_map(|key| table.remove(key)).count() > 0
}

impl Choices {
    fn list(&mut self, section_name: &str, key: &str) -> Result<&mut Array> {
        let item = section(self.0.as_table_mut(), section_name)?
            .entry(key)
            .or_insert(toml_edit::value(Array::new()));
        item.as_array_mut().ok_or_else(|| {
            say!(
                "设置中的 {key} 应是一个列表",
                "{key} in the settings should be a list"
            )
        })
    }

    fn add_to_list(&mut self, section_name: &str, key: &str, text: &str) -> Result<()> {
        let list = self.list(section_name, key)?;
        if !list.iter().any(|listed| listed.as_str() == Some(text)) {
            list.push(text);
        }
        Ok(())
    }

    /// An empty text takes the key out.
    pub fn set_text(&mut self, section_name: &str, key: &str, text: &str) -> Result<()> {
        let table = section(self.0.as_table_mut(), section_name)?;
        match text {
            "" => drop(table.remove(key)),
            _ => set(table, key, text),
        }
        Ok(())
    }

    pub fn turn_on(&mut self, section_name: &str, key: &str) -> Result<()> {
        set(section(self.0.as_table_mut(), section_name)?, key, true);
        Ok(())
    }

    /// The same, unless the keeper has written the key.
    pub fn turn_on_by_default(&mut self, section_name: &str, key: &str) -> Result<()> {
        match section(self.0.as_table_mut(), section_name)?.contains_key(key) {
            true => Ok(()),
            false => self.turn_on(section_name, key),
        }
    }

    pub fn add_path(&mut self, path: &str) -> Result<()> {
        self.add_to_list("input", "paths", path)
    }

    /// `folder` is the one that the paths start from.
    pub fn remove_path(&mut self, folder: &Path, path: &Path) -> Result<()> {
        self.list("input", "paths")?.retain(|listed| {
            listed
                .as_str()
                .is_none_or(|listed| folder.join(listed) != path)
        });
        Ok(())
    }

    /// Lists a marking as open or closed, or with no verdict as neither.
    pub fn settle(&mut self, marking: &str, is_open: Option<bool>) -> Result<()> {
        // A star that is written in a cell would be read as "any", and open far more than was shown.
        if is_open == Some(true) && marking.split('=').any(|side| side.trim() == "*") {
            return Err(say!(
                "星号在设置中表示任意标记，因此不能定为开放；请在原文件中改用其他标记",
                "a star cannot be settled as open, because in the settings it means any marking; change it in the file"
            ));
        }
        for key in ["open", "closed"] {
            let access = self.0.get_mut("access").and_then(Item::as_table_like_mut);
            if let Some(list) = access.and_then(|access| access.get_mut(key)?.as_array_mut()) {
                list.retain(|listed| listed.as_str() != Some(marking));
            }
        }
        match is_open {
            Some(is_open) => {
                self.add_to_list("access", if is_open { "open" } else { "closed" }, marking)
            }
            None => Ok(()),
        }
    }

    /// Gives a file's column a meaning.
    ///
    /// A meaning that keeps something back holds for that header in every file, so that it still holds when next
    /// year's file comes under another name. Any other is for the one file.
    pub fn map_column(&mut self, file: &str, header: &str, meaning: &str) -> Result<()> {
        let fields = section(self.0.as_table_mut(), "fields")?;
        // A key is taken for a pattern of file names only if it has a point or a star.
        let pattern = if file.contains('.') {
            file.replace('\\', "/")
        } else {
            format!("*/{file}")
        };
        let own = fields.get_mut(&pattern).and_then(Item::as_table_like_mut);
        let had_own = own.is_some_and(|own| unmap(own, header));
        let role = Table::General
            .column(&header_key(meaning))
            .map(|column| column.role);
        if role.is_some_and(|role| role == Role::Private || role.governs_access()) {
            unmap(fields, header);
            set(fields, header, meaning);
        } else if meaning != INFERRED {
            set(section(fields, &pattern)?, header, meaning);
        } else if !had_own {
            unmap(fields, header);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, change: impl FnOnce(&mut Choices) -> Result<()>) -> String {
        let mut choices = Choices(text.parse().unwrap());
        change(&mut choices).unwrap();
        choices.0.to_string()
    }

    #[test]
    fn comments_stay_and_text_stays_text() {
        let before = "# 本馆设置\n[site]\n# 全称\nname = \"旧\" # 勿用简称\n";
        let after = edited(before, |choices| {
            choices.set_text("site", "name", "新\"\n[access]")
        });
        assert!(
            after.starts_with("# 本馆设置\n[site]\n# 全称\nname = ")
                && after.ends_with(" # 勿用简称\n"),
            "{after}"
        );
        let settings = SettingsFile::parse(&after, Path::new("lantai.toml")).unwrap();
        assert_eq!(settings.site.name.unwrap(), "新\"\n[access]");
    }

    #[test]
    fn what_keeps_something_back_holds_for_every_file() {
        let after = edited("", |choices| {
            choices.map_column("甲.xlsx", "栏三", "date")?;
            choices.map_column("甲.xlsx", "经手", "creator")?;
            choices.map_column("甲.xlsx", "经手", "private")
        });
        assert_eq!(
            after.trim(),
            "[fields]\n\"经手\" = \"private\"\n\n[fields.\"甲.xlsx\"]\n\"栏三\" = \"date\""
        );
    }

    #[test]
    fn a_marking_is_in_one_list_and_a_star_opens_nothing() {
        let after = edited("access = { open = [\"密级 = 待定\"] }", |choices| {
            choices.settle("密级 = 待定", Some(false))
        });
        let access = SettingsFile::parse(&after, Path::new("")).unwrap().access;
        assert_eq!((access.open.len(), access.closed.len()), (0, 1));
        assert!(
            Choices(DocumentMut::new())
                .settle("密级 = *", Some(true))
                .is_err()
        );
    }
}
