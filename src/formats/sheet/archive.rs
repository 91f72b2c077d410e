//! The XML parts of a zipped workbook, as streams.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{BufReader, Cursor, Read};

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::error::{Error, Result};
use crate::model::limits;

pub(super) fn damaged(file: &str, cause: impl Display) -> Error {
    Error::input(file, format!("it is not a readable workbook: {cause}"))
}

/// Elements and attributes go by their names without a prefix.
pub(super) enum Node<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Close(&'a str),
    Text(&'a str),
}

pub(super) fn attribute<'a>(element: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut all = element.attributes();
    let found = all.with_checks(false).flatten().find(|a| a.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok()
}

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    file: &'a str,
}

impl<'a> Archive<'a> {
    /// Fails if the parts would unpack to more than the limits.
    pub fn open(bytes: &'a [u8], file: &'a str) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(file, error))?;
        let mut total = 0u64;
        for index in 0..zip.len() {
            let part = zip.by_index_raw(index).map_err(|error| damaged(file, error))?;
            let is_text = part.name_raw().to_ascii_lowercase().ends_with(b"sharedstrings.xml");
            total = total.saturating_add(part.size());
            limits::within(total, limits::FILE_BYTES as usize, "bytes, once unpacked,")
                .and(limits::within(
                    part.size() * u64::from(is_text),
                    limits::SHEET_TEXT,
                    "bytes of text",
                ))
                .map_err(|cause| Error::input(file, cause))?;
        }
        Ok(Self { zip, file })
    }

    /// The outermost part whose path ends in `name`, in any letter case.
    pub fn find(&self, name: &str) -> Option<String> {
        let name = format!("/{}", name.to_lowercase());
        let is_it = |path: &Cow<str>| {
            format!("/{}", path.to_lowercase().replace('\\', "/")).ends_with(&name)
        };
        self.zip
            .file_names()
            .flatten()
            .filter(is_it)
            .min_by_key(|path| path.len())
            .map(String::from)
    }

    pub fn stream(&mut self, name: &str) -> Result<impl Read> {
        let path =
            self.find(name).ok_or_else(|| damaged(self.file, format!("{name} is missing")))?;
        let part = self.zip.by_name(&path).map_err(|error| damaged(self.file, error))?;
        Ok(part.take(limits::FILE_BYTES))
    }

    /// Shows `visit` every node of a part in turn.
    pub fn walk(&mut self, name: &str, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
        let file = self.file;
        let mut reader =
            quick_xml::Reader::from_reader(BufReader::with_capacity(1 << 16, self.stream(name)?));
        let mut buffer = Vec::new();
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(|error| damaged(file, error))? {
                Event::Start(element) => {
                    visit(Node::Open(element.local_name().as_ref(), &element))?
                }
                Event::End(element) => visit(Node::Close(element.local_name().as_ref()))?,
                Event::Empty(element) => {
                    visit(Node::Open(element.local_name().as_ref(), &element))?;
                    visit(Node::Close(element.local_name().as_ref()))?;
                }
                Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
                Event::GeneralRef(entity) => {
                    let letter = entity.resolve_char_ref().ok().flatten().map(String::from);
                    let text = letter.as_deref().or(resolve_xml_entity(entity.as_ref()));
                    visit(Node::Text(text.ok_or_else(|| damaged(file, "an entity is unknown"))?))?;
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }
}
