//! Bytes, text, sheets and tables, whatever they hold.

pub(crate) mod lookup;
pub(crate) mod output;
pub(crate) mod sheet;
pub(crate) mod shell;
pub(crate) mod spool;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod workbook;
