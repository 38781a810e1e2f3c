//! Saves the keeper's choices by editing the settings file.
//!
//! The keeper may also edit that file by hand, so it is changed with `toml_edit`, which keeps its comments and the
//! order of its keys. [`edit_settings`] reads, checks and saves the file, and [`SettingsEditor`] has the single edits.

use std::io::Write;
use std::path::Path;

use lantai_index::settings_file::SettingsFile;
use lantai_schema::export::write_whole;
use lantai_schema::message::{Message, Result};
use lantai_schema::say;
use lantai_schema::table::{Role, Table, header_key};
use toml_edit::{Array, DocumentMut, Item, TableLike, Value};

use super::workspace::Workspace;

/// A form sends this in place of a meaning to remove a column's mapping, so that Lantai infers the meaning again.
pub const INFERRED: &str = "inferred";

/// The settings file while it is being edited.
pub struct SettingsEditor(DocumentMut);

/// Applies `edit` to the settings file and saves it, unless a build or a server would refuse the result.
pub fn edit_settings(
    workspace: &Workspace,
    edit: impl FnOnce(&mut SettingsEditor) -> Result<()>,
) -> Result<()> {
    let path = &workspace.settings_path;
    let before = workspace.settings_text()?;
    // If the file is faulty already, this reports the fault in both languages, which `toml_edit` would not.
    SettingsFile::parse(&before, path)?;
    let mut editor = SettingsEditor(before.parse().map_err(Message::quoting)?);
    edit(&mut editor)?;
    let mut after = editor.0.to_string();
    // A file with Windows line endings keeps them, on its new lines too.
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

/// The section of this name, which is added if it is missing. A new section that stays empty is not written.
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

/// Sets a key. If the key had a value, the comment after that value stays.
fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let mut value = value.into();
    let item = table.entry(key).or_insert(Item::None);
    if let Some(old) = item.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}

/// Removes the mappings of a header in all its spellings, such as `档号` ("reference code") and `档 号`. Returns
/// whether there were any.
fn remove_mapping(table: &mut dyn TableLike, header: &str) -> bool {
    let mapped = table
        .iter()
        .filter(|(key, item)| item.is_str() && header_key(key) == header_key(header));
    let keys: Vec<String> = mapped.map(|(key, _)| key.into()).collect();
    keys.iter().filter_map(|key| table.remove(key)).count() > 0
}

impl SettingsEditor {
    /// The list under a key, which is added if it is missing.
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

    /// Sets a key to a text, or removes the key if the text is empty.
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

    /// Sets a key to true only if it is missing, so that the keeper's own `false` stays.
    pub fn turn_on_by_default(&mut self, section_name: &str, key: &str) -> Result<()> {
        match section(self.0.as_table_mut(), section_name)?.contains_key(key) {
            true => Ok(()),
            false => self.turn_on(section_name, key),
        }
    }

    pub fn add_path(&mut self, path: &str) -> Result<()> {
        self.add_to_list("input", "paths", path)
    }

    /// Removes a path from `[input] paths`. The listed paths are relative to `folder`, and `path` includes that folder.
    pub fn remove_path(&mut self, folder: &Path, path: &Path) -> Result<()> {
        self.list("input", "paths")?.retain(|listed| {
            listed
                .as_str()
                .is_none_or(|listed| folder.join(listed) != path)
        });
        Ok(())
    }

    /// Lists a marking, such as `密级 = 待定` ("secrecy = undecided"), under `[access] open` or `closed`. None removes
    /// it from both lists.
    pub fn decide_marking(&mut self, marking: &str, is_open: Option<bool>) -> Result<()> {
        // The settings take a star for a wildcard. If a cell or header is itself a star, listing that marking would
        // open far more records than the keeper was shown.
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

    /// Sets the templates of a meaning in the section of `[tables]` with this pattern. With none, the meaning is
    /// removed, and so is a section that is then empty.
    pub fn set_templates(
        &mut self,
        pattern: &str,
        meaning: &str,
        templates: &[&str],
    ) -> Result<()> {
        let tables = section(self.0.as_table_mut(), "tables")?;
        let pattern = pattern.replace('\\', "/");
        let table = section(tables, &pattern)?;
        // The file may spell the meaning in another way, as 题名 for `title`.
        let column = |key: &str| Table::column_in_any(&header_key(key));
        let is_respelt = |key: &&str| *key != meaning && column(key) == column(meaning);
        let respelt: Vec<String> = table
            .iter()
            .map(|(key, _)| key)
            .filter(is_respelt)
            .map(String::from)
            .collect();
        respelt.iter().for_each(|key| drop(table.remove(key)));
        match templates {
            [] => drop(table.remove(meaning)),
            [only] => set(table, meaning, *only),
            several => set(table, meaning, Array::from_iter(several.iter().copied())),
        }
        if table.is_empty() {
            tables.remove(&pattern);
        }
        Ok(())
    }

    /// Gives a file's column a meaning under `[fields]`, or removes its mapping if the meaning is [`INFERRED`].
    ///
    /// A meaning that makes the column private, or that governs access, is saved for that header in every file. It then
    /// still holds when next year's file has another name. Any other meaning is saved for this file only.
    pub fn map_column(&mut self, file: &str, header: &str, meaning: &str) -> Result<()> {
        let fields = section(self.0.as_table_mut(), "fields")?;
        // The settings take a key under `[fields]` for a pattern of file names only if it has a dot or a star.
        let pattern = if file.contains('.') {
            file.replace('\\', "/")
        } else {
            format!("*/{file}")
        };
        // This file's own mapping is removed whatever the new meaning is, so that it cannot override the new one.
        let file_fields = fields.get_mut(&pattern).and_then(Item::as_table_like_mut);
        let was_mapped_for_file = file_fields.is_some_and(|table| remove_mapping(table, header));
        let role = Table::General
            .column(&header_key(meaning))
            .map(|column| column.role);
        if role.is_some_and(|role| role == Role::Private || role.governs_access()) {
            remove_mapping(fields, header);
            set(fields, header, meaning);
        } else if meaning != INFERRED {
            set(section(fields, &pattern)?, header, meaning);
        } else if !was_mapped_for_file {
            // A mapping for every file is removed only if this file had no mapping of its own to remove.
            remove_mapping(fields, header);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(text: &str, edit: impl FnOnce(&mut SettingsEditor) -> Result<()>) -> String {
        let mut editor = SettingsEditor(text.parse().unwrap());
        edit(&mut editor).unwrap();
        editor.0.to_string()
    }

    #[test]
    fn comments_are_kept_and_a_value_cannot_inject_toml() {
        // The file has comments above the section, above the key and after the value. The new name tries to close its
        // quotes and start a section.
        let before = "# 本馆设置\n[site]\n# 全称\nname = \"旧\" # 勿用简称\n";
        let after = edited(before, |editor| {
            editor.set_text("site", "name", "新\"\n[access]")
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
    fn a_private_column_is_private_in_every_file() {
        // 栏三 ("column 3") is mapped for this file only. So is 经手 ("handled by") at first, but making it private
        // moves it to the mappings of every file.
        let after = edited("", |editor| {
            editor.map_column("甲.xlsx", "栏三", "date")?;
            editor.map_column("甲.xlsx", "经手", "creator")?;
            editor.map_column("甲.xlsx", "经手", "private")
        });
        assert_eq!(
            after.trim(),
            "[fields]\n\"经手\" = \"private\"\n\n[fields.\"甲.xlsx\"]\n\"栏三\" = \"date\""
        );
    }

    #[test]
    fn a_marking_moves_between_the_lists_and_a_star_cannot_be_opened() {
        // The marking "secrecy = undecided" is listed as open, and is then decided to be closed.
        let after = edited("access = { open = [\"密级 = 待定\"] }", |editor| {
            editor.decide_marking("密级 = 待定", Some(false))
        });
        let access = SettingsFile::parse(&after, Path::new("")).unwrap().access;
        assert_eq!((access.open.len(), access.closed.len()), (0, 1));
        assert!(
            SettingsEditor(DocumentMut::new())
                .decide_marking("密级 = *", Some(true))
                .is_err()
        );
    }
}
