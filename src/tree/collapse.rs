//! Drops the nodes that give way to their only child, as those of Lark's `?rule` do.
//!
//! Invariant: a node that is dropped leaves one in its place, so no other node's number of children
//! changes, and each can be judged in the tree as it was built.

use super::lower::Lowered;
use super::shape::Record;

/// `records` without the nodes that collapse. The first `kept` of them stay whatever they are.
pub(super) fn collapsed(records: Box<[Record]>, lowered: &Lowered, kept: usize) -> Box<[Record]> {
    if lowered.collapses.is_empty() {
        return records;
    }
    let (mut records, mut length) = (records.into_vec(), 0_u32);
    // The new position and the old end of each open node. The assembler was charged for more.
    let mut open: Vec<(u32, u32)> = Vec::new();
    for index in 0..records.len() {
        let (record, after) = (records[index], index as u32 + records[index].size);
        let is_leaf = record.size == 1;
        let has_one_child = !is_leaf && records[index + 1].size == record.size - 1;
        if has_one_child && lowered.collapses[record.rule.index()] && index >= kept {
            continue;
        }
        records[length as usize] = record;
        open.extend((!is_leaf).then_some((length, after)));
        length += 1;
        while let Some((position, _)) = open.pop_if(|(_, end)| is_leaf && *end == after) {
            records[position as usize].size = length - position;
        }
    }
    records.truncate(length as usize);
    records.into()
}
