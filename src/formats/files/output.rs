//! Writing files: errors that name the file, and writers that follow a run.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::scenario::InputError;
use crate::sim::Simulation;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}\n  fix: check the path, its permissions and the free disk space", path.display())]
pub(crate) struct OutputError {
    path: PathBuf,
    cause: io::Error,
}

impl OutputError {
    /// For `map_err`.
    pub(crate) fn at<E: Into<io::Error>>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self { path: path.to_owned(), cause: cause.into() }
    }

    /// Whether the program that was reading the file has had enough.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }

    /// For a temporary file, which has no name.
    pub(crate) fn in_scratch(cause: io::Error) -> Self {
        Self { path: std::env::temp_dir(), cause }
    }
}

/// Bad input, or a file that could not be written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum FileError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

/// Creates the folders on the way too.
pub(in crate::formats) fn create_file(path: &Path) -> Result<File, OutputError> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(OutputError::at(path))?;
    File::create(path).map_err(OutputError::at(path))
}

/// A file being written.
#[derive(Debug)]
pub(crate) struct Output {
    path: PathBuf,
    writer: BufWriter<File>,
}

impl Output {
    /// Creates the folders on the way too.
    pub(crate) fn create(path: &Path) -> Result<Self, OutputError> {
        Ok(Self { path: path.to_owned(), writer: BufWriter::new(create_file(path)?) })
    }

    pub(crate) fn write(
        &mut self,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        write(&mut self.writer).map_err(OutputError::at(&self.path))
    }

    pub(crate) fn flush(&mut self) -> Result<(), OutputError> {
        self.write(Write::flush)
    }

    /// Readers see the old file or the whole new one, whatever stops the writing.
    pub(crate) fn atomically(
        path: &Path,
        write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        let name = path.file_name().unwrap_or_default().display();
        let draft = path.with_file_name(format!(".{}-{name}", std::process::id()));
        let written =
            Self::create(&draft).and_then(|mut output| output.write(write).and_then(|()| output.flush()));
        let placed = written.map_err(|error| error.cause).and_then(|()| std::fs::rename(&draft, path));
        placed.inspect_err(|_| drop(std::fs::remove_file(&draft))).map_err(OutputError::at(path))
    }

    pub(crate) fn whole(path: &Path, content: &[u8]) -> Result<(), OutputError> {
        let mut output = Self::create(path)?;
        output.write(|writer| writer.write_all(content))?;
        output.flush()
    }
}

/// Writes something about a run as it goes.
pub(crate) trait Observer {
    /// Called at time 0 and after each tick.
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError>;

    /// Called once when the run ends, early or not.
    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError>;
}

impl Observer for Vec<Box<dyn Observer + Send>> {
    fn observe(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.iter_mut().try_for_each(|observer| observer.observe(simulation))
    }

    /// A file that cannot be written must not cost the others.
    fn finish(&mut self, simulation: &Simulation) -> Result<(), OutputError> {
        self.iter_mut().map(|observer| observer.finish(simulation)).fold(Ok(()), Result::and)
    }
}
