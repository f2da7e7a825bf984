//! The exception for each error of the library.

use std::fmt::Display;
use std::io;
use std::path::Path;

use pyo3::exceptions::{PyFileExistsError, PyFileNotFoundError, PyOSError, PyValueError};
use pyo3::{PyErr, import_exception};
use zech::{code, container, par2, sidecar};

import_exception!(zech._errors, Error);
import_exception!(zech._errors, LostError);
import_exception!(zech._errors, ReedSolomonError);

/// A request that cannot be met.
pub fn invalid(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

pub fn of_code(error: code::Error) -> PyErr {
    match error {
        code::Error::Uncorrectable => ReedSolomonError::new_err(error.to_string()),
        _ => invalid(error),
    }
}

/// An `OSError`, of the subclass that Python gives to the error's number.
pub fn of_file(path: &Path, error: io::Error) -> PyErr {
    match error.raw_os_error() {
        Some(number) if cfg!(unix) => {
            let message = error.to_string().replace(&format!(" (os error {number})"), "");
            PyOSError::new_err((number, message, path.as_os_str().to_owned()))
        }
        _ => io::Error::new(error.kind(), format!("{path:?}: {error}")).into(),
    }
}

/// `path` names the container, if it is a file.
pub fn of_container(error: container::Error, path: Option<&Path>) -> PyErr {
    use container::Error::*;
    match (error, path) {
        (Read(error) | Write(error), Some(path)) => of_file(path, error),
        (Read(error) | Write(error), None) => error.into(),
        (Unrecorded(path, error), _) => of_file(&path, error),
        (error @ Lost(_), _) => LostError::new_err(error.to_string()),
        (error @ (Field(_) | Code { .. } | Redundancy(_) | Burst { .. }), _) => invalid(error),
        (error, Some(path)) => Error::new_err(format!("{path:?}: {error}")),
        (error, None) => Error::new_err(error.to_string()),
    }
}

pub fn of_sidecar(error: sidecar::Error) -> PyErr {
    use sidecar::Error::*;
    match error {
        Read(path, error) | Write(path, error) | Unrecorded(path, error) => of_file(&path, error),
        Output(error) => error.into(),
        Exists(_) => PyFileExistsError::new_err(error.to_string()),
        Absent(_) => PyFileNotFoundError::new_err(error.to_string()),
        IndexLost => LostError::new_err(error.to_string()),
        Field(_) | Redundancy(_) | Pattern(_) | NoMatch | Overlap(_) => invalid(error),
        _ => Error::new_err(error.to_string()),
    }
}

pub fn of_par2(error: par2::Error) -> PyErr {
    match error {
        par2::Error::Files(error) => of_sidecar(error),
        par2::Error::IndexLost => LostError::new_err(error.to_string()),
        _ => Error::new_err(error.to_string()),
    }
}
