//! Text in a shell command.

/// Words that the shell takes as text, whatever is in them.
pub(crate) fn words(words: &[impl AsRef<std::ffi::OsStr>]) -> String {
    let words: Vec<_> = words.iter().map(|word| word.as_ref().to_string_lossy()).collect();
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter.join(words.iter().map(|word| &**word)).expect("only a NUL is ever refused")
}
