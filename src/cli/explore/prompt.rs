//! A line of text that is being typed.

use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::study::Parameter;

/// What the text is for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Value(Parameter),
    Property,
    Region,
    Report,
}

pub(super) struct Prompt {
    pub purpose: Purpose,
    /// The text on either side of the cursor.
    pub before: String,
    pub after: String,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: String) -> Prompt {
        Prompt { purpose, before: text, after: String::new() }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after).trim().to_string()
    }

    pub fn label(&self) -> String {
        match &self.purpose {
            Purpose::Value(parameter) => format!("{parameter} = "),
            Purpose::Property => "Try: ".to_string(),
            Purpose::Region => "Region over: ".to_string(),
            Purpose::Report => "Save as: ".to_string(),
        }
    }

    pub fn edit(&mut self, key: KeyEvent) {
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match (key.code, control) {
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Char('w'), true) => {
                let kept = self.before.trim_end().trim_end_matches(|c| c != ' ').len();
                self.before.truncate(kept);
            }
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                self.after.insert_str(0, &std::mem::take(&mut self.before));
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => {
                self.before.push_str(&std::mem::take(&mut self.after));
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.before.pop()),
            (KeyCode::Delete, _) => drop(self.take_next()),
            (KeyCode::Left, _) => {
                if let Some(letter) = self.before.pop() {
                    self.after.insert(0, letter);
                }
            }
            (KeyCode::Right, _) => {
                let next = self.take_next();
                self.before.extend(next);
            }
            (KeyCode::Char(letter), false) => self.before.push(letter),
            _ => {}
        }
    }

    fn take_next(&mut self) -> Option<char> {
        (!self.after.is_empty()).then(|| self.after.remove(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_in_the_middle_of_accented_text() {
        let mut prompt = Prompt::new(Purpose::Property, "prêt or x".to_string());
        let (home, right) = (KeyCode::Home, KeyCode::Right);
        for code in [home, right, right, KeyCode::Delete, KeyCode::Char('é'), KeyCode::End] {
            prompt.edit(code.into());
        }
        prompt.edit(KeyEvent::new(KeyCode::Char('w'), KeyModifiers::CONTROL));
        assert_eq!(prompt.text(), "prét or");
    }
}
