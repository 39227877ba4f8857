//! Many texts that grow side by side, and are read one after another, in bounded memory.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

const MOST_BYTES_HELD: usize = 16 << 20;

/// Each text is a list, mostly with commas between its items.
#[derive(Default)]
pub(in crate::formats) struct Spool {
    has_commas: bool,
    lanes: Vec<Vec<u8>>,
    bytes_held: usize,
    most_bytes_held: usize,
    /// What no longer fitted, as blocks. A block is the offset of each lane's part and of its end, and then the parts.
    overflow: Option<File>,
    blocks: Vec<u64>,
}

impl Spool {
    pub(in crate::formats) fn new(lanes: usize) -> Self {
        let lanes = vec![Vec::new(); lanes];
        Self { has_commas: true, lanes, most_bytes_held: MOST_BYTES_HELD, ..Self::default() }
    }

    /// With nothing between its items.
    pub(in crate::formats) fn joined(lanes: usize) -> Self {
        Self { has_commas: false, ..Self::new(lanes) }
    }

    pub(in crate::formats) fn push(&mut self, lane: usize, item: &[u8]) -> io::Result<()> {
        self.lanes[lane].extend(self.has_commas.then_some(b','));
        self.lanes[lane].extend_from_slice(item);
        self.bytes_held += 1 + item.len();
        if self.bytes_held > self.most_bytes_held { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = self.overflow.take().map_or_else(tempfile::tempfile, Ok)?;
        let mut file = BufWriter::new(self.overflow.insert(file));
        let block = file.seek(SeekFrom::End(0))?;
        let mut offset = block + 8 * (self.lanes.len() as u64 + 1);
        for length in self.lanes.iter().map(Vec::len).chain([0]) {
            file.write_all(&offset.to_le_bytes())?;
            offset += length as u64;
        }
        self.lanes.iter().try_for_each(|lane| file.write_all(lane))?;
        file.flush()?;
        self.lanes.iter_mut().for_each(Vec::clear);
        self.blocks.push(block);
        self.bytes_held = 0;
        Ok(())
    }

    /// Writes a lane's list. Returns whether it has any item.
    pub(in crate::formats) fn copy(&self, lane: usize, to: &mut impl Write) -> io::Result<bool> {
        let mut has_begun = false;
        // The first item has no comma before it.
        let mut comma = |length: u64| {
            u64::from(length > 0 && !std::mem::replace(&mut has_begun, true) && self.has_commas)
        };
        for (mut file, block) in self.overflow.iter().cycle().zip(&self.blocks) {
            let mut offsets = [[0; 8]; 2];
            file.seek(SeekFrom::Start(block + 8 * lane as u64))?;
            file.read_exact(offsets.as_flattened_mut())?;
            let [start, end] = offsets.map(u64::from_le_bytes);
            let start = file.seek(SeekFrom::Start(start + comma(end - start)))?;
            io::copy(&mut file.take(end - start), to)?;
        }
        let held = &self.lanes[lane];
        to.write_all(&held[comma(held.len() as u64) as usize..])?;
        Ok(has_begun)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_back_whole_however_often_they_have_spilled() {
        for most_bytes_held in [0, 7, 1000] {
            let mut spool = Spool { most_bytes_held, ..Spool::new(3) };
            for (lane, item) in [(0, "a"), (0, "bb"), (0, "ccc"), (2, "x"), (0, "d"), (2, "y")] {
                spool.push(lane, item.as_bytes()).unwrap();
            }
            assert!(spool.bytes_held <= most_bytes_held);
            for (lane, list) in ["a,bb,ccc,d", "", "x,y"].into_iter().enumerate() {
                let mut read = Vec::new();
                assert_eq!(
                    (spool.copy(lane, &mut read).unwrap(), &read[..]),
                    (!list.is_empty(), list.as_bytes())
                );
            }
        }
    }
}
