//! Lays JSON out for people as well as programs: one field or record a line.

use std::io::{Result, Write};

use serde::Serialize;
use serde_json::ser::Formatter;

/// Breaks lines in objects down to the second level and in lists of objects, and nowhere else.
#[derive(Default)]
struct Lines {
    /// For each open list and object, whether its items stand on lines of their own.
    broken: Vec<bool>,
    /// Whether each open container is a list.
    lists: Vec<bool>,
}

impl Lines {
    fn new_line(&self, out: &mut (impl Write + ?Sized)) -> Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.broken.len())
    }

    fn open(&mut self, out: &mut (impl Write + ?Sized), list: bool) -> Result<()> {
        let in_list = self.lists.last() == Some(&true);
        if in_list && !list && self.lists.iter().filter(|&&list| list).count() == 1 {
            *self.broken.last_mut().expect("a list is open") = true;
            self.new_line(out)?;
        }
        self.broken.push(!list && !self.lists.contains(&true));
        self.lists.push(list);
        out.write_all(if list { b"[" } else { b"{" })
    }

    fn close(&mut self, out: &mut (impl Write + ?Sized), bracket: &[u8]) -> Result<()> {
        self.lists.pop();
        if self.broken.pop() == Some(true) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Lines {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, true)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.open(out, false)
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        self.close(out, b"}")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        if self.broken.last() == Some(&true) {
            self.new_line(out)
        } else {
            out.write_all(if first { b"" } else { b" " })
        }
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> Result<()> {
        out.write_all(b": ")
    }
}

/// `value` as JSON, with a final line end.
pub(crate) fn json(value: &impl Serialize) -> String {
    let mut text = Vec::new();
    let mut writer = serde_json::Serializer::with_formatter(&mut text, Lines::default());
    value.serialize(&mut writer).expect("our types have string keys, and memory takes any write");
    text.push(b'\n');
    String::from_utf8(text).expect("JSON is UTF-8")
}
