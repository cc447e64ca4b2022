//! XML as a stream of tags and text, in bounded memory.

use super::files::Stream;
use super::pull::Pull;
use super::text::blocks;
use crate::error::{Result, refuse};
use quick_xml::events::{BytesStart, Event};

const MAX_DEPTH: usize = 64;
/// Of one tag, or of the text between two.
const MAX_NODE_BYTES: usize = 4 << 20;

/// Names are without their namespace.
pub(super) enum Node<'a> {
    Open(Tag<'a>),
    /// With the text since the tag before.
    Close(&'a str, &'a str),
}

pub(super) struct Tag<'a> {
    start: &'a BytesStart<'a>,
    /// The root's is 1.
    pub(super) depth: usize,
}

impl Tag<'_> {
    pub(super) fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// As it is written, with any entities still escaped.
    pub(super) fn get(&self, name: &str) -> Option<std::borrow::Cow<'_, str>> {
        let mut attributes = self.start.attributes();
        let mut attributes = attributes.with_checks(false).map_while(|attribute| attribute.ok());
        attributes.find(|attribute| attribute.key.local_name().into_inner() == name).map(|attribute| attribute.value)
    }
}

pub(super) struct Xml {
    reader: quick_xml::Reader<Pull>,
    buffer: Vec<u8>,
    text: String,
    depth: usize,
    /// The file ended inside an element.
    pub(super) is_cut: bool,
}

impl Xml {
    /// It starts at `root`, if that comes early. Nothing is needed from the definitions before it, which may be faulty.
    pub(super) fn new(stream: Stream, root: &str) -> Result<Self> {
        let mut source = Pull::new(blocks(stream)?);
        source.skip_to(root.as_bytes())?;
        let mut reader = quick_xml::Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        Ok(Self { reader, buffer: Vec::new(), text: String::new(), depth: 0, is_cut: false })
    }

    /// Shows `take` the next node, if what comes next is one, and says whether more may follow.
    pub(super) fn step(&mut self, take: &mut dyn FnMut(Node) -> Result<()>) -> Result<bool> {
        self.buffer.clear();
        self.reader.get_mut().allowed_bytes = MAX_NODE_BYTES as u64;
        match self.reader.read_event_into(&mut self.buffer) {
            Ok(Event::Start(start)) => {
                self.depth += 1;
                if self.depth > MAX_DEPTH {
                    refuse!("The XML is nested over {MAX_DEPTH} deep, which is the limit.");
                }
                self.text.clear();
                take(Node::Open(Tag { start: &start, depth: self.depth }))?;
            }
            Ok(Event::End(end)) => {
                self.depth = self.depth.saturating_sub(1);
                take(Node::Close(end.local_name().into_inner(), &self.text))?;
                self.text.clear();
            }
            Ok(Event::Text(text)) if self.text.len() < MAX_NODE_BYTES => self.text += &text.into_inner(),
            Ok(Event::GeneralRef(name)) if self.text.len() < MAX_NODE_BYTES => {
                self.text += &quick_xml::escape::unescape(&format!("&{};", name.into_inner())).unwrap_or_default();
            }
            Ok(Event::Eof) => {
                self.is_cut = self.depth > 0;
                return Ok(false);
            }
            Ok(_) => {}
            Err(error) => {
                let at_byte = self.reader.error_position();
                let source = self.reader.get_mut();
                source.check()?;
                if !source.has_ended {
                    let cause = crate::error::excerpt(&error.to_string());
                    refuse!("The XML is damaged near byte {at_byte}: {cause}.");
                }
                self.is_cut = true;
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Shows `take` every node, and tells whether the file was whole.
    pub(super) fn walk(mut self, take: &mut dyn FnMut(Node) -> Result<()>) -> Result<bool> {
        while self.step(take)? {}
        Ok(!self.is_cut)
    }
}
