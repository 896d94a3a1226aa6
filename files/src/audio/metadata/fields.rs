//! Reads the fields of a chunk or a block in turn. Each method returns `None` if the bytes run out.

pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub(super) fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.bytes(N)?.try_into().ok()
    }

    pub(super) fn big_u16(&mut self) -> Option<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub(super) fn big_u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub(super) fn little_u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Reads a length with `read_length`, and then that many bytes.
    pub(super) fn counted(&mut self, read_length: fn(&mut Self) -> Option<u32>) -> Option<&'a [u8]> {
        let length = read_length(self)?;
        self.bytes(length as usize)
    }
}

/// Decodes a text that ends at its first zero byte, as UTF-8 or else as Latin-1.
pub(super) fn text(bytes: &[u8]) -> String {
    silkgourd_dsp::text::decode(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}
