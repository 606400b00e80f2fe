//! Checks that what has been released keeps working. `tests/released/README.md` describes the data.

mod command;
mod facts;
mod library;
mod stored;
